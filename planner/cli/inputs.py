"""From the options of a command to the network and scenario that they describe."""

import difflib
from argparse import Namespace
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from planner import formats
from planner.cli.console import note
from planner.errors import InputError
from planner.files import explained
from planner.model import Demand, Link, Network, Scenario
from planner.storage import is_saved_file, load_workspace
from planner.traffic import random_demands

_LINK_FIELDS = ("locked", "required", "forbidden")
_HEAD_BYTES = 65_536


def open_network(sources: Sequence[str]) -> tuple[Network, Scenario | None]:
    """The network in `sources`, with its scenario if they are a saved plan or workspace."""
    path = Path(sources[0])
    with explained("read", path):
        if len(sources) == 1 and path.is_file():
            with path.open("rb") as file:
                if is_saved_file(file.read(_HEAD_BYTES)):
                    scenario = load_workspace(path).scenario
                    return scenario.network, scenario
    return formats.load_network(*sources), None


def build_scenario(options: Namespace) -> Scenario:
    """The flags that were given, over the saved scenario if there is one, over the defaults."""
    network, saved = open_network(options.network)
    note(*network.notes)
    given = {
        field.name: value
        for field in fields(Scenario)
        if field.kw_only and (value := getattr(options, field.name, None)) is not None
    }
    link_names = {field: given.pop(field) for field in _LINK_FIELDS if field in given}
    base = saved or Scenario(network, ())
    if base.task != options.command:
        base = replace(base, task=options.command, k=0, method="auto")
    resumed = base is saved
    if not (options.command == "route" or "k" in given or resumed or wants_largest_k(options)):
        raise InputError(f"Say how many links to {options.command} with -k K.")

    counts_wavelengths = "wavelengths" in given or options.capacity or options.fewest_wavelengths
    if counts_wavelengths and base.routing == "shortest":
        given.setdefault("routing", "edge-disjoint")
    if options.site_costs_file:
        given["site_costs"] = formats.load_site_costs(options.site_costs_file, network)
    if sources := getattr(options, "candidate_sources", None):
        given |= _candidates(sources, network)
    # The settings are checked first, since drawing demands needs a valid seed.
    scenario = replace(base, demands=(), **given)
    scenario = replace(scenario, demands=_demands(options, scenario, saved))
    return _with_named_links(scenario, link_names)


def wants_largest_k(options: Namespace) -> bool:
    return getattr(options, "largest_k", False)


def _demands(options: Namespace, scenario: Scenario, saved: Scenario | None) -> tuple[Demand, ...]:
    network = scenario.network
    if options.demands_file:
        source = options.demands_file
        listed, notes = formats.read_demands(source, network)
        note(*notes)
        if not listed:
            raise InputError(f"{source} lists no demands.")
    else:
        source = options.network[0]
        listed = () if options.random_demands else (saved or network).demands
    if not listed:
        count = options.m or len(network.sites)
        note(f"Drew {count:,} demands at random, with seed {scenario.seed}.")
        return tuple(random_demands(network, count, scenario.seed))
    if options.m and options.m > len(listed):
        raise InputError(f"-m asks for {options.m:,} demands, but {source} has {len(listed):,}.")
    return tuple(listed[: options.m])


def _candidates(sources: Iterable[str], network: Network) -> dict[str, Any]:
    counts = [int(source) for source in sources if source.removeprefix("-").isdecimal()]
    files = [source for source in sources if not source.removeprefix("-").isdecimal()]
    if len(counts) > 1 or len(files) > 1:
        raise InputError("--candidates takes one file, one count, or one of each.")
    listed: Sequence[Link] = ()
    if files:
        listed, notes = formats.read_candidates(files[0], network)
        note(*notes)
        if not listed:
            raise InputError(f"{files[0]} lists no candidates.")
    return {"candidates": listed, "candidate_count": counts[0] if counts else None}


def _with_named_links(scenario: Scenario, names: dict[str, list[str]]) -> Scenario:
    network = scenario.network
    ids: dict[str, Any] = {}
    if "locked" in names:
        ids["locked"] = [
            link.id for name in names["locked"] for link in _existing_links(name, network)
        ]
    for field in names.keys() & {"required", "forbidden"}:
        ids[field] = [_candidate_id(name, scenario) for name in names[field]]
    return replace(scenario, **{field: tuple(dict.fromkeys(ids[field])) for field in ids})


def _existing_links(name: str, network: Network) -> list[Link]:
    """The link with this id, or all the links between these two sites."""
    if by_id := [link for link in network.links if link.id == name]:
        return by_id
    ends = _site_pair(name, network)
    if between := [link for link in network.links if {link.a, link.b} == set(ends)]:
        return between
    first, second = (network.site_by_id[site].name for site in ends)
    raise InputError(f"No link joins {first} and {second}.")


def _candidate_id(name: str, scenario: Scenario) -> str:
    from planner.engine import new_link, offered_candidates

    if any(link.id == name for link in scenario.candidates):
        return name
    if "," not in name and any(link.id == name for link in offered_candidates(scenario)):
        return name
    ends = _site_pair(name, scenario.network)
    listed = (link for link in scenario.candidates if {link.a, link.b} == set(ends))
    return (next(listed, None) or new_link(scenario.network, *ends)).id


def _site_pair(name: str, network: Network) -> tuple[str, str]:
    """The ids of the sites in "SITE,SITE". A site's own name may hold commas."""
    parts = name.split(",")
    if len(parts) < 2:
        raise InputError(f"No link has the id {name!r}; give an id, or two sites as SITE,SITE.")
    faults = []
    for cut in range(1, len(parts)):
        first, second = ",".join(parts[:cut]), ",".join(parts[cut:])
        try:
            return _site_id(first.strip(), network), _site_id(second.strip(), network)
        except InputError as fault:
            faults.append(fault)
    raise faults[len(faults) // 2]


def _site_id(name: str, network: Network) -> str:
    if name in network.site_by_id:
        return name
    matches = [site.id for site in network.sites if site.name.casefold() == name.casefold()]
    if len(matches) > 1:
        raise InputError(f"Several sites are called {name!r}; use an id: {', '.join(matches)}.")
    if not matches:
        nearest = difflib.get_close_matches(name, [site.name for site in network.sites], n=1)
        hint = f" (the nearest is {nearest[0]!r})" if nearest else ""
        raise InputError(f"The network has no site {name!r}{hint}.")
    return matches[0]
