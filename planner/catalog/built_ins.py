"""The networks in `data/networks`, which `data/make_networks.py` writes."""

import json
import re
from functools import lru_cache

from planner.catalog.regular import random_regular
from planner.errors import InputError
from planner.model import Demand, Link, Network, Site
from planner.resources import DATA

BUILT_INS = {
    "coronet-conus": "CORONET continental US",
    "coronet-global": "CORONET Global",
    "nsfnet": "NSFNET",
    "janos-us": "Janos US",
    "geant": "GÉANT 2012",
    "cost266": "COST 266 Europe",
    "nobel-eu": "NOBEL Europe",
    "germany50": "Germany 50",
}
_RANDOM_REGULAR = re.compile(r"random-regular-(\d{1,9})(?:-(\d{1,9})(?:-(\d{1,18}))?)?")


def is_built_in(name: str) -> bool:
    return name.lower() in BUILT_INS or bool(_RANDOM_REGULAR.fullmatch(name.lower()))


@lru_cache(maxsize=16)
def built_in(name: str) -> Network:
    """One of `BUILT_INS`, or "random-regular-N[-DEGREE[-SEED]]"."""
    name = name.lower()
    if match := _RANDOM_REGULAR.fullmatch(name):
        return random_regular(*(int(number) for number in match.groups() if number))
    if name not in BUILT_INS:
        raise InputError(
            f"No built-in network is called {name!r}: choose from {', '.join(BUILT_INS)} "
            "or random-regular-N."
        )
    stored = json.loads((DATA / "networks" / f"{name}.json").read_bytes())
    return Network(
        tuple(Site(site, site.replace("_", " "), lon, lat) for site, lon, lat in stored["sites"]),
        tuple(Link(f"L{n}", *link) for n, link in enumerate(stored["links"], start=1)),
        name=BUILT_INS[name],
        coordinates="geographic",
        demands=tuple(Demand(a, b, volume=volume) for a, b, volume in stored["demands"]),
        credit=stored["credit"],
    )
