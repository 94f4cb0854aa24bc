"""The page's controls, as parameters: their labels, tooltips and legal values."""

import math
from typing import Any

import param

from planner.errors import InputError
from planner.model.scenario import BETA_RANGE, MAX_LIGHTPATHS, MAX_WAVELENGTHS

METHOD_TITLES = {
    "auto": "BP and refinement",
    "decimation": "BP decimation",
    "reinforcement": "BP reinforcement",
    "greedy": "Greedy",
    "random": "Random",
    "betweenness": "Betweenness",
    "reverse-betweenness": "Reverse betweenness",
    "exact": "Exact",
}


def _choice(label: str, doc: str, titles: dict[str, str], default: str = "") -> Any:
    objects = {title: value for value, title in titles.items()}
    return param.Selector(
        label=label, doc=doc, objects=objects, default=default or next(iter(titles))
    )


def _optional(label: str, doc: str) -> Any:
    return param.Number(None, bounds=(0.1, 1e9), label=label, doc=doc)


class Settings(param.Parameterized):
    """Never changed in place: `changed` makes a copy, which is what lets Undo work.

    A parameter that has a scenario field's name is that field.
    """

    task = _choice(
        "Task",
        "Remove links, add links, or only route the demands.",
        {"prune": "Prune", "grow": "Grow", "route": "Route"},
    )
    k = param.Integer(8, bounds=(0, None), label="Links K", doc="How many links the plan changes.")
    routing = _choice(
        "Routing",
        "What two routes on the same wavelength may not share: a link, a site, or no limit.",
        {
            "edge-disjoint": "Edge-disjoint wavelengths",
            "node-disjoint": "Node-disjoint wavelengths",
            "shortest": "Shortest path, no limit",
        },
    )
    wavelengths = param.Integer(
        32,
        bounds=(1, MAX_WAVELENGTHS),
        softbounds=(1, 96),
        label="Wavelengths Q",
        doc="How many wavelengths each link carries.",
    )
    beta = param.Number(
        4.0,
        bounds=BETA_RANGE,
        softbounds=(0.1, 12),
        step=0.1,
        label="Sharpness β",
        doc="How strongly belief propagation prefers short routes; 2 to 5 works well.",
    )
    method = _choice("Method", "The algorithm that chooses the links.", METHOD_TITLES)
    seed = param.Integer(
        0, bounds=(0, None), label="Seed", doc="The same seed gives the same demands and plan."
    )

    traffic = _choice(
        "Pattern",
        "Where the demands come from.",
        {"uniform": "Uniform", "all-pairs": "All pairs", "hub": "Hub", "listed": "Listed"},
    )
    count = param.Integer(
        100,
        bounds=(0, MAX_LIGHTPATHS),
        softbounds=(1, 300),
        label="Demands M",
        doc="How many demands are drawn, or taken from the top of the list.",
    )
    hub = param.String("", label="Hub", doc="The site that every other site talks to.")
    growth = param.Number(
        1.0, bounds=(0.01, 100), label="Growth factor", doc="Multiplies all the traffic."
    )
    line_rate = param.Number(
        100.0,
        bounds=(1e-9, 1e15),
        label="Line rate",
        doc="The volume that one lightpath carries, in the unit of the demands' volumes.",
    )

    keep = _choice(
        "Keep",
        "What pruning must preserve.",
        {
            "connected": "Sites connected",
            "demands": "Demands only",
            "survivable": "Survivability",
        },
    )
    candidate_count = param.Integer(
        60,
        bounds=(0, 5000),
        label="Suggested candidates",
        doc="How many possible new links the planner suggests, besides your own.",
    )
    max_link_km = _optional("Longest link, km", "No new link may be longer than this.")
    budget_km = _optional("Fibre budget, km", "The new links together may not exceed this.")

    metric = _choice("Length in", "What makes a route short.", {"km": "km", "hops": "Hops"})
    bp_model = _choice(
        "BP model",
        "Layered is the paper's form, with a layer for each wavelength; one layer is faster.",
        {"auto": "By size", "layered": "Layered", "one-layer": "One layer"},
    )
    router = _choice(
        "Router",
        "What finds the routes and wavelengths on the finished design.",
        {"annealing": "Annealing", "bp": "BP"},
    )
    epsilon = param.Number(
        1.02,
        bounds=(1.0001, 10),
        label="Reinforcement ε",
        doc="How fast reinforcement commits to what it already believes.",
    )
    site_cost = param.Number(
        0.0,
        bounds=(0, 1e9),
        label="Site cost",
        doc="Extra length charged to a route for each site that it touches.",
    )
    time_limit = _optional("Time limit, s", "Stop then, and keep the best plan so far.")

    def values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in SETTING_NAMES}

    def changed(self, **values: Any) -> "Settings":
        """A copy with these values; a number out of bounds becomes the nearest legal one."""
        legal = {name: _clamped(name, value) for name, value in values.items()}
        return Settings(**self.values() | legal)


SETTING_NAMES = tuple(name for name in Settings.param if name != "name")


def parse_setting(name: str, text: str) -> Any:
    """The value that `text`, from a control or a link, stands for."""
    parameter = Settings.param[name]
    if isinstance(parameter, param.Selector) and text not in parameter.objects:
        choices = ", ".join(parameter.objects)
        raise InputError(f"{parameter.label} must be one of {choices}, not {text!r}.")
    if not isinstance(parameter, param.Number):
        return text
    if not text.strip() and parameter.default is None:
        return None
    value = parse_number(text, parameter.label or name)
    if isinstance(parameter, param.Integer):
        # A long seed does not survive the trip through a float.
        return int(text) if text.isdecimal() else round(value)
    return value


def parse_number(text: str, label: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{label} must be a number.")
    return value


def _clamped(name: str, value: Any) -> Any:
    bounds = getattr(Settings.param[name], "bounds", None)
    if value is None or bounds is None:
        return value
    low, high = bounds
    return max(low, value if high is None else min(value, high))
