"""A network or a plan as a map in a notebook."""

import sys
from dataclasses import replace

import panel as pn

from planner.cartography import LIGHT, Bounds
from planner.model import Design, Network, Plan, Scenario
from planner.ui import panels
from planner.ui.map.marks import Look
from planner.ui.map.view import MapView
from planner.ui.shell import STYLES
from planner.ui.state.draft import Draft
from planner.ui.state.scene import Scene

_WIDTH, _HEIGHT = 820, 520


def show(subject: Network | Plan) -> pn.viewable.Viewable:
    """An interactive map, with a plan's figures under it. It needs no server."""
    if "ipykernel" in sys.modules and not pn.extension._loaded:
        pn.extension(inline=True)
    if isinstance(subject, Plan):
        scene = Scene.of_plan(Draft.of_scenario(subject.scenario), subject)
    else:
        draft = Draft.of_scenario(Scenario(subject, ()))
        scene = Scene(kind="what-if", draft=draft, scenario=draft.scenario, design=Design())
    look = Look(scene, LIGHT)
    if scene.plan and scene.scenario.task == "route":
        look = replace(look, overlay="load")
    view = MapView()
    view.draw(look)
    left, bottom, right, top = view.layout.bounds
    pixel = 1.2 * max((right - left) / _WIDTH, (top - bottom) / _HEIGHT)
    x, y = (left + right) / 2, (bottom + top) / 2
    across, up = pixel * _WIDTH / 2, pixel * _HEIGHT / 2
    view.figure.x_range.update(start=x - across, end=x + across)
    view.figure.y_range.update(start=y - up, end=y + up)
    view.figure.update(sizing_mode="fixed", width=_WIDTH, height=_HEIGHT)
    view.draw_labels(Bounds(x - across, y - up, x + across, y + up), _WIDTH)
    caption = pn.pane.HTML(panels.caption(look), stylesheets=[STYLES], width=_WIDTH, margin=0)
    return pn.Column(pn.pane.Bokeh(view.figure, margin=0), caption)
