"""What the map and the charts share: HoloViews builds a plot once, and its sources are kept."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
from bokeh.core.properties import field

FONT = "Inter, system-ui, sans-serif"
Columns = dict[str, list[Any]]


class Layer:
    """One element of a plot. `columns` names the column of each visual property that varies."""

    renderer: Any

    def __init__(
        self, element: hv.Element, columns: dict[str, str] | None = None, **fixed: Any
    ) -> None:
        self._columns = columns or {}
        self._fixed = fixed
        self._shown: Columns = {}
        self.element = element

    def show(self, **columns: list[Any]) -> None:
        """Send the browser only the columns that changed."""
        changed = {
            name: values for name, values in columns.items() if values != self._shown.get(name)
        }
        if len(changed) == len(columns) and columns.keys() >= self._shown.keys():
            self.renderer.data_source.data = dict(columns)
        elif changed:
            self.renderer.data_source.data.update(changed)
        self._shown |= columns

    def style(self, **glyph: Any) -> None:
        self.renderer.glyph.update(**glyph)

    def adopt(self, renderer: Any) -> None:
        self.renderer = renderer
        self.renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
        self.style(**self._fixed, **{name: field(column) for name, column in self._columns.items()})
        source = self.renderer.data_source
        source.data = {column: [] for column in (*source.data, *self._columns.values())}


def render(layers: Sequence[Layer], **options: Any) -> Any:
    """The layers as a Bokeh figure that fills its pane."""
    overlay = hv.Overlay([layer.element for layer in layers]).opts(
        responsive=True,
        toolbar=None,
        default_tools=[],
        show_legend=False,
        shared_axes=False,
        backend="bokeh",
        **options,
    )
    plot = hv.renderer("bokeh").get_plot(overlay)
    # Not by hooks: HoloViews caches those for ever, and each would keep a closed page's data.
    for layer, subplot in zip(layers, plot.subplots.values(), strict=True):
        layer.adopt(subplot.handles["glyph_renderer"])
    figure = plot.state
    # HoloViews turns WebGL on, which is ten times slower on a machine without a GPU.
    figure.update(output_backend="canvas", outline_line_color=None, border_fill_color=None)
    figure.update(context_menu=None, title=None)
    return figure
