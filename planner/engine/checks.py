"""Checking a design against its scenario, by names and with none of the solver's searches."""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

import networkx as nx

from planner.engine.translation import BUDGET_ROUNDING, route_length
from planner.errors import InputError
from planner.model import Blocked, Design, Link, Plan, Route, Scenario
from planner.model.network import require_distinct


def verify(scenario: Scenario, design: Design) -> None:
    """Raise InputError unless every route is real, and a plan also meets K and the rules."""
    network = scenario.network
    _require(set(design.removed) <= set(network.links), "it removes a link that is not there")
    require_distinct((link.id for link in design.removed), "removed links")
    links = {link.id: link for link in design.applied_to(network).links}
    asked = Counter(dict(enumerate(map(scenario.lightpaths, scenario.demands))))
    lightpaths: list[Route | Blocked] = [*design.routes, *design.blocked]
    served = Counter(item.demand for item in lightpaths)
    _require(asked == served, "its routes and blocked lightpaths are not the demands")
    for item in lightpaths:
        demand = scenario.demands[item.demand]
        ends = (item.source, item.target)
        _require(ends == (demand.source, demand.target), "a route has the wrong ends")
    for route in design.routes:
        _verify_route(scenario, route, links)
    if scenario.routing != "shortest":
        on_links = scenario.routing == "edge-disjoint"
        held = [
            (route.wavelength, place)
            for route in design.routes
            for place in (route.links if on_links else route.sites)
        ]
        _require(len(held) == len(set(held)), "two routes share a wavelength")
    if isinstance(design, Plan):
        _verify_plan(design)


def _verify_route(scenario: Scenario, route: Route, links: dict[str, Link]) -> None:
    _require(all(link in links for link in route.links), "a route uses a link that is not there")
    used = [links[link] for link in route.links]
    hops = [set(hop) for hop in pairwise(route.sites)]
    _require(hops == [{link.a, link.b} for link in used], "a route's links do not join its sites")
    _require(len(set(route.sites)) == len(route.sites), "a route visits a site twice")
    length = route_length(scenario, used, route.sites)
    _require(math.isclose(route.length, length, rel_tol=1e-9), "a route has the wrong length")
    weight = scenario.weight(scenario.demands[route.demand])
    _require(route.weight == weight, "a route has the wrong weight")
    allowed = [None] if scenario.routing == "shortest" else range(scenario.wavelengths)
    _require(route.wavelength in allowed, "a wavelength is out of range")


def _verify_plan(plan: Plan) -> None:
    scenario = plan.scenario
    verify(scenario, plan.before)
    wanted = (scenario.k * (scenario.task == "prune"), scenario.k * (scenario.task == "grow"))
    _require((len(plan.removed), len(plan.added)) == wanted, "it does not change K links")
    _require(set(plan.added) <= set(plan.candidates), "it adds a link that is no candidate")
    removed = [link.id for link in plan.removed]
    _require(obeys_rules(scenario, removed, plan.added), "it breaks a rule of its scenario")
    if scenario.task == "prune":
        lost = Counter(r.demand for r in plan.before.routes) - Counter(
            r.demand for r in plan.routes
        )
        _require(not lost, "it blocks a demand that the network carried")
    bound = plan.lower_bound or 0.0
    _require(bound <= plan.total_length * (1 + 1e-9), "its lower bound is above its length")


def obeys_rules(scenario: Scenario, removed: Iterable[str], added: Iterable[Link]) -> bool:
    """Whether the changes respect the keep rule and every constraint. K is not checked."""
    gone, built = set(removed), list(added)
    lengths, ids = [link.length_km or 0.0 for link in built], {link.id for link in built}
    if scenario.task == "grow" and (
        not ids >= set(scenario.required)
        or ids & set(scenario.forbidden)
        or max(lengths, default=0.0) > (scenario.max_link_km or math.inf)
        or sum(lengths) > (scenario.budget_km or math.inf) * BUDGET_ROUNDING**2
    ):
        return False
    return not gone or (gone.isdisjoint(scenario.locked) and _keeps(scenario, gone, built))


def _keeps(scenario: Scenario, gone: set[str], built: list[Link]) -> bool:
    links = scenario.network.links
    after = [link for link in links if link.id not in gone] + built
    if scenario.keep == "demands":
        pairs = [(d.source, d.target) for d in scenario.demands if scenario.lightpaths(d)]
    else:
        pairs = [(link.a, link.b) for link in links]
    for survive_a_cut in (False, True) if scenario.keep == "survivable" else (False,):
        was, now = (_parts(scenario, design, survive_a_cut) for design in (links, after))
        if any(was[a] == was[b] and now[a] != now[b] for a, b in pairs):
            return False
    return True


def _parts(scenario: Scenario, links: Iterable[Link], survive_a_cut: bool) -> dict[str, int]:
    graph = nx.MultiGraph((link.a, link.b) for link in links)
    graph.add_nodes_from(scenario.network.site_by_id)
    if survive_a_cut:
        graph.remove_edges_from(list(nx.bridges(graph)))
    return {site: n for n, part in enumerate(nx.connected_components(graph)) for site in part}


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise InputError(f"The plan is not valid: {fault}.")
