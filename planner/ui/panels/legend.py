"""The colour bar and the key to the map's lines."""

from typing import NamedTuple

from planner.ui.map.marks import MOST_ROUTES, Look
from planner.ui.panels.templates import fill

_KEYS = {
    "removed": "Removed",
    "added": "Added",
    "cut": "Cut",
    "tried": "Tried",
    "locked": "Locked",
    "candidate": "Candidate",
    "required": "Required",
    "forbidden": "Forbidden",
}


class ColourBar(NamedTuple):
    title: str
    colours: tuple[str, ...]
    high: str


def legend(look: Look) -> str:
    scene, palette = look.scene, look.palette
    present = set(scene.status.values())
    titles = _KEYS
    if scene.kind == "difference":
        titles = _KEYS | {"removed": "Only in the first", "added": "Only in the second"}
    keys: dict[str, str] = {name: title for name, title in titles.items() if name in present}
    if look.overlay != "routes" and (scene.kind == "run" or look.moved_routes):
        keys["moved"] = "Rerouted"
    network = scene.network
    if network.coordinates != "none" and any(site.estimated for site in network.sites):
        keys["estimated"] = "Position estimated"
    bar, note = None, ""
    limited = scene.scenario.routing != "shortest"
    if look.overlay == "load":
        title = "Wavelengths in use" if limited else "Routes on the link"
        bar = ColourBar(title, palette.load, f"{look.full_load:,}")
    elif look.overlay == "routes":
        note = f"One line a route, coloured by {'wavelength' if limited else 'demand'}"
        if len(scene.design.routes) > MOST_ROUTES:
            note += f" (the first {MOST_ROUTES:,})"
    elif look.shading:
        bar = ColourBar(look.shading.title, palette.probability, "1")
    return fill("legend", bar=bar, note=note, keys=keys)
