"""From the options of a command to the scenario that they describe."""

from argparse import Namespace
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from typing import Any

from planner import formats
from planner.cli.console import note
from planner.cli.link_names import with_named_links
from planner.cli.opening import open_network
from planner.errors import InputError
from planner.model import Demand, Link, Network, Scenario
from planner.traffic import random_demands

_LINK_FIELDS = ("locked", "required", "forbidden")


def build_scenario(options: Namespace) -> Scenario:
    """The flags that were given, over the saved scenario if there is one, over the defaults."""
    network, saved = open_network(options)
    note(*network.notes)
    given = {
        field.name: value
        for field in fields(Scenario)
        if field.kw_only and (value := getattr(options, field.name, None)) is not None
    }
    link_names = {field: given.pop(field) for field in _LINK_FIELDS if field in given}
    # A plan holds the demands that it was made for; a long list need not be saved beside them.
    base = saved or Scenario(replace(network, demands=()), ())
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
    if network.demands and not (options.demands_file or saved):
        # They came with the network, so the user may have no way to leave one out.
        given["allow_disconnected"] = True
    # The settings are checked first, since drawing demands needs a valid seed.
    scenario = replace(base, demands=(), **given)
    scenario = replace(scenario, demands=_demands(options, network, scenario.seed))
    return with_named_links(scenario, link_names)


def wants_largest_k(options: Namespace) -> bool:
    return getattr(options, "largest_k", False)


def _demands(options: Namespace, network: Network, seed: int) -> tuple[Demand, ...]:
    listed, source = network.demands, options.demands_file or options.network[0]
    if options.random_demands or not listed:
        count = options.m or len(network.sites)
        demands = random_demands(network, count, seed)
        note(f"Drew {count:,} demands at random, with seed {seed}.")
        return demands
    if options.m and options.m > len(listed):
        raise InputError(f"-m asks for {options.m:,} demands, but {source} has {len(listed):,}.")
    return listed[: options.m]


def _candidates(sources: Iterable[str], network: Network) -> dict[str, Any]:
    counts = [int(source) for source in sources if source.removeprefix("-").isdecimal()]
    files = [source for source in sources if not source.removeprefix("-").isdecimal()]
    if len(counts) > 1 or len(files) > 1:
        raise InputError("--candidates takes one file, one count, or one of each.")
    listed: Sequence[Link] = ()
    if files:
        listed, notes = formats.read_candidates(files[0], network)
        note(*notes)
    return {"candidates": listed, "candidate_count": counts[0] if counts else None}
