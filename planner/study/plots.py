"""Plots with error bars, each with the table of its points."""

import io
import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from msgspec import structs

from planner.files import write_atomically
from planner.model import SETTINGS
from planner.study import statistics
from planner.study.columns import LABELS, LENGTHS, MEASURED, Row
from planner.study.definition import Plot, Study
from planner.study.runner import write_table
from planner.study.statistics import Key, Point

# Okabe and Ito's colours, which stay distinct with any common colour blindness.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "os^DvP*X"
_LINES = ("-", "--", ":", "-.")
_SYMBOLS = {"sites": "N", "k": "K", "q": "Q", "m": "M", "beta": "β", "epsilon": "ε"}
_MOST_LEGEND_ENTRIES = 24


@dataclass(frozen=True)
class Drawn:
    """A plot that was written, and what its fit found."""

    path: Path
    findings: list[str]


def write_plots(study: Study, table: Sequence[Row], folder: Path) -> Iterator[Drawn]:
    names: list[str] = []
    for asked in study.plots or _default_plots(study):
        plot, rows = _stacked(asked, table)
        if not (curves := statistics.series(plot, rows)):
            continue
        names.append(name := f"{study.name}-{plot.name or plot.y}")
        if names.count(name) > 1:
            name += f"-{names.count(name)}"
        _write_points(folder / f"{name}.csv", plot, curves)
        findings = _findings(plot, rows, curves)
        y_label = _axis_label(plot.y, rows)
        if plot.fit == "alpha" and findings:
            curves = _collapsed(plot, rows)
            y_label = "L/M over $[\\ln(E - K)]^\\alpha$"
        figure = _figure(plot, curves, findings)
        figure.suptitle(_literal(plot.title or study.title or study.name), x=0.01, ha="left")
        figure.axes[0].set(xlabel=_axis_label(plot.x, rows), ylabel=y_label)
        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=110)
        write_atomically(folder / f"{name}.png", image.getvalue())
        yield Drawn(folder / f"{name}.png", findings)


def _default_plots(study: Study) -> list[Plot]:
    """Each measure against the axis with the most numbers; the other axes make the series."""
    values = {axis: {cell.get(axis) for cell in study.cells} for axis in study.axes}
    varying = [axis for axis in values if axis != "seed" and len(values[axis]) > 1]
    numeric = [a for a in varying if all(isinstance(value, int | float) for value in values[a])]
    x = max(numeric or varying or ["network"], key=lambda axis: len(values[axis]))
    by = tuple(axis for axis in varying if axis != x)
    shown = {measure: MEASURED[measure][0] for measure in study.measures}
    if "plan" in shown and values.get("objective") in ({"cost"}, {"wavelengths"}):
        shown["plan"] = "objective_value"
    return [Plot(x, y, by) for y in shown.values()]


def _stacked(plot: Plot, rows: Sequence[Row]) -> tuple[Plot, Sequence[Row]]:
    """Each column of `plot.beside` as one more series of `plot.y`."""
    if not plot.beside:
        return plot, rows
    stacked = [
        row | {"figure": column.replace("_", " "), plot.y: row.get(column)}
        for column in (plot.y, *plot.beside)
        for row in rows
    ]
    return structs.replace(plot, by=(*plot.by, "figure")), stacked


def _write_points(path: Path, plot: Plot, curves: dict[Key, list[Point]]) -> None:
    along = plot.along or plot.x
    rows = [
        asdict(point)
        | dict(zip(plot.by, key, strict=True))
        | {along: point.at, plot.x: point.x, plot.y: point.mean}
        for key, points in curves.items()
        for point in points
    ]
    columns = (*plot.by, along, plot.x, plot.y, "standard_error", "samples", "tried")
    write_table(path, list(dict.fromkeys(columns)), rows)


def _findings(plot: Plot, rows: Sequence[Row], curves: dict[Key, list[Point]]) -> list[str]:
    if plot.fit == "alpha":
        by = [column for column in plot.by if column != "sites"]
        errors = statistics.alpha_errors(plot, rows)
        found = {
            key: f"α = {alpha:.3f}" + (f" ± {errors[key]:.3f}" if key in errors else "")
            for key, alpha in statistics.alphas(plot, rows).items()
        }
    elif plot.fit == "ground-state":
        by = list(plot.by)
        found = {
            key: f"ground state L/M = {statistics.ground_state(points):.3f}"
            for key, points in curves.items()
        }
    else:
        return []
    return [f"{_series_label(by, key)}: {text}" if by else text for key, text in found.items()]


def _collapsed(plot: Plot, rows: Sequence[Row]) -> dict[Key, list[Point]]:
    """The curves with each length divided by [ln(E − K)]^α, on which the sizes should coincide."""
    alphas = statistics.alphas(plot, rows)

    def scaled(row: Row) -> Row:
        alpha = alphas.get(tuple(row.get(column) for column in plot.by if column != "sites"))
        if alpha is None or row.get(plot.y) is None or row["designed_links"] < 2:
            return row | {plot.y: None}
        return row | {plot.y: row[plot.y] / math.log(row["designed_links"]) ** alpha}

    return statistics.series(plot, map(scaled, rows))


def _figure(plot: Plot, curves: dict[Key, list[Point]], findings: list[str]) -> Figure:
    figure = Figure(figsize=(7.6, 4.2))
    figure.set_layout_engine("constrained", h_pad=0.08, w_pad=0.08)
    axes = figure.add_subplot()
    _draw_curves(axes, plot, curves)
    axes.grid(color="0.92")
    axes.spines[["top", "right"]].set_visible(False)
    if plot.fit == "ground-state":
        axes.axhline(0, color="0.4", linewidth=0.8)
    counts = sorted({point.samples for points in curves.values() for point in points})
    span = f"{counts[0]}" if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
    caption = "; ".join([*findings, f"mean ± standard error, n = {span}"])
    axes.set_title(_literal(caption), loc="left", fontsize=9, color="0.3")
    if plot.by and len(curves) <= _MOST_LEGEND_ENTRIES:
        figure.legend(loc="outside right center", frameon=False, fontsize=9)
    return figure


def _draw_curves(axes: Axes, plot: Plot, curves: dict[Key, list[Point]]) -> None:
    # The first column of `by` picks the colour, and the others the marker and the dashes.
    firsts = list(dict.fromkeys(key[:1] for key in curves))
    rests = list(dict.fromkeys(key[1:] for key in curves))
    xs = [point.x for points in curves.values() for point in points]
    named = any(isinstance(x, str | bool) for x in xs)
    for key, points in curves.items():
        colour, style = firsts.index(key[:1]), rests.index(key[1:])
        if named:
            points = [replace(point, x=_literal(str(point.x))) for point in points]
        axes.errorbar(
            [point.x for point in points],
            [point.mean for point in points],
            yerr=[point.standard_error or 0 for point in points],
            label=_literal(_series_label(plot.by, key)),
            color=_COLOURS[colour % len(_COLOURS)],
            marker=_MARKERS[(style if len(rests) > 1 else colour) % len(_MARKERS)],
            linestyle="" if named else _LINES[style % len(_LINES)],
            linewidth=1.3,
            markersize=4.5,
            capsize=2.5,
        )
    if all(type(x) is int for x in xs):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))


def _series_label(columns: Sequence[str], key: Key) -> str:
    return ", ".join(
        value if isinstance(value, str) else f"{_SYMBOLS.get(column, column)} = {value}"
        for column, value in zip(columns, key, strict=True)
        if value is not None
    )


def _axis_label(column: str, rows: Sequence[Row]) -> str:
    plain = column.replace("_", " ").capitalize()
    label = LABELS.get(column, SETTINGS[column].title if column in SETTINGS else plain)
    units = sorted({row["unit"] for row in rows if "unit" in row})
    return f"{label} ({' or '.join(units)})" if column in LENGTHS else label


def _literal(text: str) -> str:
    """Matplotlib would set whatever stands between two dollar signs as mathematics."""
    return text.replace("$", r"\$")
