"""Between names and arrays."""

import math
from collections.abc import Iterable

import numpy as np

from planner.model import Blocked, Design, Link, Route, Scenario
from solver.design.reach import parts
from solver.graph import build_graph
from solver.problem import Keep, Problem, Sharing
from solver.routing.paths import no_routes
from solver.solution import Solution

# A budget that is the sum of some lengths must cover them, in whatever order they are added.
BUDGET_ROUNDING = 1 + 1e-9


def link_length(scenario: Scenario, link: Link) -> float:
    """A link's length in the scenario's unit."""
    return 1.0 if scenario.unit == "hops" else link.length_km or 0.0


def route_length(scenario: Scenario, links: Iterable[Link], sites: Iterable[str]) -> float:
    costs = scenario.cost_by_site
    lengths = [link_length(scenario, link) for link in links]
    return math.fsum(lengths + [costs[site] for site in sites if site in costs])


class Translation:
    """A scenario as the solver's `problem`. `links` are the network's, then `candidates`."""

    def __init__(self, scenario: Scenario, candidates: Iterable[Link] = ()) -> None:
        self.scenario = scenario
        self.links = scenario.network.links + tuple(candidates)
        self.link_index = {link.id: index for index, link in enumerate(self.links)}
        self.site_ids = [site.id for site in scenario.network.sites]
        counts = [scenario.lightpaths(demand) for demand in scenario.demands]
        self.demand_of = np.repeat(np.arange(len(counts)), counts)
        self.site_cost = np.array([scenario.cost_by_site.get(site, 0.0) for site in self.site_ids])
        self.problem = self._problem()

    def _problem(self) -> Problem:
        scenario, links = self.scenario, self.links
        index = {site: number for number, site in enumerate(self.site_ids)}
        graph = build_graph(len(index), np.array([(index[k.a], index[k.b]) for k in links]))
        pairs = [(index[demand.source], index[demand.target]) for demand in scenario.demands]
        source, target = np.array(pairs, np.int64).reshape(-1, 2)[self.demand_of].T.copy()
        original = np.arange(len(links)) < len(scenario.network.links)
        growing = scenario.task != "prune"
        # A route passes a site by two links, so each carries half of the site's cost.
        tolls = self.site_cost[graph.ends].mean(axis=1)
        return Problem(
            graph,
            np.array([link_length(scenario, link) for link in links]) + tolls,
            original,
            changeable=~original if growing else original & ~self.mask(scenario.locked),
            required=self.mask(scenario.required) & ~original,
            fibre=np.array([link.length_km or 0.0 for link in links]) * ~original,
            source=source,
            target=target,
            weight=np.array([scenario.weight(d) for d in scenario.demands], float)[self.demand_of],
            sharing=Sharing[scenario.routing.upper().replace("-", "_")],
            wavelengths=1 if scenario.routing == "shortest" else int(scenario.wavelengths),
            growing=growing,
            k=0 if scenario.task == "route" else int(scenario.k),
            keep=Keep[scenario.keep.upper()],
            budget=((growing and scenario.budget_km) or math.inf) * BUDGET_ROUNDING,
        )

    def mask(self, ids: Iterable[str]) -> np.ndarray:
        chosen = np.zeros(len(self.links), bool)
        chosen[[self.link_index[link] for link in ids if link in self.link_index]] = True
        return chosen

    def present(self, design: Design) -> np.ndarray:
        changed = self.mask(link.id for link in design.removed + design.added)
        return self.problem.original ^ changed

    def end_costs(self, carried: int) -> float:
        """The least that `carried` routes pay at their ends, which the solver's lengths omit."""
        problem = self.problem
        costs = problem.weight * (self.site_cost[problem.source] + self.site_cost[problem.target])
        return float(np.sort(costs[np.isfinite(problem.shortest)])[:carried].sum() / 2)

    def design(self, solution: Solution) -> Design:
        problem, found = self.problem, solution.routes
        part = parts(problem, solution.present) if solution.blocked else np.zeros(problem.sites)
        joined = (part[problem.source] == part[problem.target]).tolist()
        routes, blocked = [], []
        rows = zip(
            found.links.tolist(), found.hops.tolist(), found.wavelength.tolist(), strict=True
        )
        for index, (row, hops, wavelength), is_joined in zip(
            self.demand_of.tolist(), rows, joined, strict=True
        ):
            demand = self.scenario.demands[index]
            if hops:
                routes.append(self._route(index, row[hops - 1 :: -1], wavelength))
            else:
                blocked.append(
                    Blocked(
                        demand=index,
                        source=demand.source,
                        target=demand.target,
                        reason="no-wavelength" if is_joined else "disconnected",
                    )
                )
        return Design(
            removed=self._links_in(problem.original & ~solution.present),
            added=self._links_in(solution.present & ~problem.original),
            routes=tuple(routes),
            blocked=tuple(blocked),
        )

    def _links_in(self, mask: np.ndarray) -> tuple[Link, ...]:
        return tuple(self.links[index] for index in np.flatnonzero(mask))

    def _route(self, index: int, indices: list[int], wavelength: int) -> Route:
        demand, links = self.scenario.demands[index], [self.links[link] for link in indices]
        sites = [demand.source]
        for link in links:
            sites.append(link.b if link.a == sites[-1] else link.a)
        return Route(
            demand=index,
            sites=tuple(sites),
            links=tuple(link.id for link in links),
            wavelength=wavelength if self.problem.limited else None,
            length=route_length(self.scenario, links, sites),
            weight=self.scenario.weight(demand),
        )

    def solution(self, design: Design) -> Solution:
        """The design's routes that still fit this scenario, which may have been edited since."""
        problem = self.problem
        routes = no_routes(problem.demands, max((len(r.links) for r in design.routes), default=0))
        waiting: dict[tuple[str, str], list[int]] = {}
        for row, index in reversed(list(enumerate(self.demand_of.tolist()))):
            demand = self.scenario.demands[index]
            waiting.setdefault((demand.source, demand.target), []).append(row)
        for route in filter(self._fits, design.routes):
            if rows := waiting.get((route.source, route.target)):
                row, links = rows.pop(), [self.link_index[link] for link in reversed(route.links)]
                routes.links[row, : len(links)], routes.hops[row] = links, len(links)
                routes.length[row] = problem.length[links].sum()
                routes.wavelength[row] = -1 if route.wavelength is None else route.wavelength
        return Solution.of(self.present(design), routes, problem.weight)

    def _fits(self, route: Route) -> bool:
        for link_id, a, b in zip(route.links, route.sites, route.sites[1:], strict=False):
            index = self.link_index.get(link_id)
            if index is None or {self.links[index].a, self.links[index].b} != {a, b}:
                return False
        return True
