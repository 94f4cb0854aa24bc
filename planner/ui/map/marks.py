"""How each link, route and site of a scene looks: colours, widths and dashes, as columns."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner import wording
from planner.analysis.recording import moved_routes
from planner.cartography import Palette, shades, wavelength_colour
from planner.cartography.layout import FEW_ROUTES
from planner.model import Design, Route
from planner.ui.state.scene import Scene
from planner.ui.state.workbench import Selection, Shading

# More routes than this are a blur on the map, and slow to paint.
MOST_ROUTES = 1500
_CROWDED_LINKS = 400
_DOTS, _DASHES, _LONG_DASHES = "2 3", "6 4", "12 4"
_ON_OFFER = ("candidate", "required", "forbidden")


class Stroke(NamedTuple):
    colour: str
    width: float
    alpha: float = 1.0
    dash: str = "solid"


@dataclass(frozen=True, eq=False)
class Look:
    """A scene as the user has chosen to see it.

    `previous` is the design that moved routes are measured from. `flash` is a link that was just
    decided, and `pulse` how far its flash has got, in seconds.
    """

    scene: Scene
    palette: Palette
    overlay: str = "probability"
    shading: Shading | None = None
    selection: Selection | None = None
    previous: Design | None = None
    flash: tuple[str, ...] = ()
    pulse: float = 0.0

    @property
    def crowded(self) -> bool:
        return len(self.scene.network.links) >= _CROWDED_LINKS

    @property
    def scale(self) -> float:
        """Large networks are drawn with a finer pen."""
        return 0.55 if self.crowded else 1.0

    @property
    def full_load(self) -> int:
        scenario = self.scene.scenario
        if scenario.routing == "shortest":
            return max(self.scene.design.load.values(), default=1)
        return scenario.wavelengths

    @cached_property
    def probability(self) -> dict[str, float]:
        if self.shading is None:
            return {}
        return dict(zip(self.shading.links, self.shading.values.tolist(), strict=True))

    @cached_property
    def picked_routes(self) -> list[Route]:
        if self.selection is None or self.selection.kind != "demand":
            return []
        return [r for r in self.scene.design.routes if str(r.demand) == self.selection.key]

    @cached_property
    def moved_routes(self) -> list[Route]:
        return list(moved_routes(self.previous, self.scene.design)) if self.previous else []


def link_strokes(look: Look) -> list[Stroke]:
    palette, scene, pen = look.palette, look.scene, look.scale
    fixed = {
        "cut": Stroke(palette.removed, 1.6, 0.8, _DOTS),
        "removed": Stroke(palette.removed, 2.2, 1.0, _DASHES),
        "added": Stroke(palette.added, 4.2),
        "tried": Stroke(palette.added, 3.2, 1.0, _LONG_DASHES),
        "required": Stroke(palette.added, 2.0, 0.9, _DOTS),
        "forbidden": Stroke(palette.removed, 1.0, 0.45, _DOTS),
        "candidate": Stroke(palette.link, 1.0, 0.5 if scene.kind == "what-if" else 0.25, _DOTS),
    }
    status = scene.status
    kept = Stroke(palette.link, 1.9 * pen)
    if look.overlay == "routes":
        kept = Stroke(palette.faint, 1.0 * pen)
    strokes = [fixed.get(name, kept) for name in status.values()]
    if look.overlay == "load":
        shares = [scene.design.load[link] / look.full_load for link in status]
        colours = shades(palette.load, shares)
        for index, name in enumerate(status.values()):
            if name not in fixed:
                strokes[index] = Stroke(colours[index], (1.6 + 3.4 * shares[index]) * pen)
    elif look.overlay != "routes" and look.shading:
        values = [look.probability.get(link, math.nan) for link in status]
        colours = shades(palette.probability, values)
        task = scene.scenario.task if look.overlay == "probability" else ""
        for index, (name, value) in enumerate(zip(status.values(), values, strict=True)):
            if math.isnan(value):
                continue
            # The eye is drawn to what may change: a link in doubt, or a candidate in favour.
            if name in _ON_OFFER:
                dash = _DASHES if value > 0.05 else _DOTS
                strokes[index] = Stroke(
                    colours[index], 1.1 + 3.2 * value, 0.35 + 0.65 * value**0.5, dash
                )
            elif not task and name not in ("cut", "removed"):
                strokes[index] = Stroke(colours[index], (1.3 + 4 * value) * pen, 0.5 + value / 2)
            elif name not in fixed and task != "grow":
                strokes[index] = Stroke(colours[index], (4.4 - 2.5 * value) * pen)
    return strokes


def link_facts(look: Look) -> dict[str, list[str]]:
    """The tooltips' columns, but for the probability."""
    scene = look.scene
    links, load = scene.links.values(), scene.design.load
    limit = "" if scene.scenario.routing == "shortest" else f" of {scene.scenario.wavelengths}"
    return {
        "name": [scene.network.label(link) for link in links],
        "length": [
            "–" if k.length_km is None else wording.length(k.length_km, "km") for k in links
        ],
        "load": [f"{load[link.id]}{limit}" for link in links],
        "status": list(scene.status.values()),
    }


def link_probabilities(look: Look) -> list[str]:
    known = look.probability
    return [f"{known[link]:.3f}" if link in known else "–" for link in look.scene.links]


def halos(look: Look) -> dict[str, Stroke]:
    """Wide, soft strokes under the links that have just taken traffic, been decided or picked."""
    palette, scene = look.palette, look.scene
    found = {}
    if look.previous and look.overlay != "routes":
        moved = {route.demand for route in look.moved_routes}
        used = {(r.demand, k) for r in look.previous.routes if r.demand in moved for k in r.links}
        detours = (k for r in look.moved_routes for k in r.links if (r.demand, k) not in used)
        found = dict.fromkeys(detours, Stroke(palette.moved, 10 * look.scale, 0.42))
    for link in look.flash:
        colour = palette.added if scene.status.get(link) in ("added", "kept") else palette.removed
        found[link] = Stroke(colour, 16 + 7 * math.cos(16 * look.pulse), 0.4)
    picked = [link for route in look.picked_routes for link in route.links]
    if look.selection and look.selection.kind == "link":
        picked = [look.selection.key]
    found |= dict.fromkeys(picked, Stroke(palette.selected, 13, 0.38))
    return {link: stroke for link, stroke in found.items() if link in scene.links}


def route_strokes(look: Look, routes: tuple[Route, ...]) -> list[Stroke]:
    stressed = set(look.picked_routes or look.moved_routes)
    rest = 0.3 if look.picked_routes else 0.6 if stressed else 0.9
    width = 3.0 if len(routes) <= FEW_ROUTES else 1.3
    return [
        Stroke(
            wavelength_colour(route.demand if route.wavelength is None else route.wavelength),
            *((width + 1.7, 1.0) if route in stressed else (width, rest)),
        )
        for route in routes
    ]


def site_columns(look: Look) -> dict[str, list]:
    palette, scene, picked = look.palette, look.scene, look.selection
    ends = set()
    if picked and picked.kind == "site":
        ends = {picked.key}
    elif picked and picked.kind == "demand" and int(picked.key) < len(scene.scenario.demands):
        demand = scene.scenario.demands[int(picked.key)]
        ends = {demand.source, demand.target}
    sites = scene.network.sites
    size = max(4.0, min(7.0, 58 / math.sqrt(len(sites) or 1)))
    solid = [palette.selected if site.id in ends else palette.site for site in sites]
    hollow = np.array([site.estimated and scene.network.coordinates != "none" for site in sites])
    return {
        "name": [
            s.name + (" (position estimated)" if h else "")
            for s, h in zip(sites, hollow, strict=True)
        ],
        "size": [13.0 if site.id in ends else size for site in sites],
        "fill": np.where(hollow, palette.land, solid).tolist(),
        "edge": np.where(hollow, solid, palette.land).tolist(),
    }


def badges(look: Look) -> dict[str, tuple[str, str]]:
    """A marker and its colour for the middle of each link whose status must not rest on colour."""
    palette = look.palette
    markers = {
        "removed": ("circle_x", palette.removed),
        "cut": ("circle_x", palette.removed),
        "added": ("circle_cross", palette.added),
        "tried": ("circle_cross", palette.added),
        "locked": ("square_dot", palette.site),
        "required": ("square_dot", palette.added),
    }
    return {link: markers[name] for link, name in look.scene.status.items() if name in markers}
