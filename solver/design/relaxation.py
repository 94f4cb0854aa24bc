"""The Lagrangian relaxation, which gives the quick lower bound and the congestion prices.

Two rules tie the demands together: a route uses only links that are there, and at most Q routes
share a link or site. Charge for each in place of enforcing it, and the problem falls apart into
one shortest path a demand and one greedy choice of links. Any charges give a lower bound; the
volume algorithm (Barahona and Anbil, 2000) looks for those that give the highest.
"""

from dataclasses import dataclass

import numpy as np

from solver.graph import Graph
from solver.jit import kernel
from solver.problem import Keep, Problem, Sharing
from solver.routing.paths import Routes, Search, Traffic, new_search, no_routes, reroute
from solver.routing.prices import Prices, no_prices, prices_from
from solver.solution import Solution
from solver.watch import Watch

# Past this many demands × links, routes use changeable links free of charge.
_MOST_RENTS = 4_000_000
_PRICE_ROUNDS = 120


@dataclass(frozen=True, eq=False)
class Relaxed:
    """No plan's length, plus `prices.block_cost` for each blocked demand, is under `value`."""

    value: float
    prices: Prices
    rent: np.ndarray  # [demands or 0, links] what a demand pays a changeable link
    entry: np.ndarray  # [demands] what a demand pays at its end sites, whatever its route


def congestion_prices(problem: Problem, routed: Solution, watch: Watch) -> Prices:
    """Prices on the design of `routed`."""
    if not problem.limited:
        return no_prices(problem)
    return relax(problem.fixed_to(routed.present), routed, _PRICE_ROUNDS, watch).prices


def relax(problem: Problem, known: Solution, rounds: int, watch: Watch) -> Relaxed:
    """The highest bound found in `rounds`, steering by the cost of a `known` plan."""
    relaxation = _Relaxation(problem, known)
    goal = known.total + (known.blocked and known.blocked * relaxation.block_cost)
    charges = np.zeros(relaxation.size)
    best, direction = relaxation.evaluate(charges)
    pace, failures = 0.3, 0
    for _ in range(rounds):
        if proves(problem, best.value, goal) or pace < 1e-3 or watch.should_stop():
            break
        step = np.where((charges > 0) | (direction > 0), direction, 0.0)
        # A plain sum: BLAS would add in an order that depends on its threads.
        norm = np.square(step).sum()
        if norm < 1e-12:
            break
        trial = np.maximum(charges + pace * (goal - best.value) / norm * step, 0.0)
        result, slope = relaxation.evaluate(trial)
        direction += 0.08 * (slope - direction)
        if result.value > best.value:
            best, charges, failures, pace = result, trial, 0, min(2.0, pace * 1.15)
        elif (failures := failures + 1) % 12 == 0:
            pace *= 0.66
    return best


def proves(problem: Problem, bound: float, total: float) -> bool:
    """Whether `bound` leaves no room for a plan shorter than `total`."""
    return bound > next_below(problem, total)


def next_below(problem: Problem, total: float) -> float:
    """The most that a plan can cost and still count as shorter than `total`."""
    return total - (0.999 if problem.whole_lengths and total < 1e9 else 1e-8 * total + 1e-12)


class _Relaxation:
    def __init__(self, problem: Problem, known: Solution) -> None:
        self._problem = problem
        self._search, self._routes = (
            new_search(problem.graph),
            no_routes(problem.demands, problem.sites),
        )
        self._on_sites = problem.sharing == Sharing.NODE_DISJOINT
        self._resources = (problem.sites if self._on_sites else problem.links) * problem.limited
        rented = problem.changeable.any() and problem.demands * problem.links <= _MOST_RENTS
        self._rent_shape = (problem.demands * rented, problem.links)
        self.size = self._resources + problem.demands * problem.links * rented
        # A load can be out by Q where a rent's slope is out by 1.
        self._price_scale = problem.wavelengths**-0.5
        self.block_cost = np.inf
        if known.blocked:
            longest = problem.shortest[np.isfinite(problem.shortest)].max(initial=0.0)
            moderate = 3 * longest + 10 * problem.mean_link
            self.block_cost = moderate if problem.limited else problem.block_cost

    def evaluate(self, charges: np.ndarray) -> tuple[Relaxed, np.ndarray]:
        """The bound at these charges, and its slope in each of them."""
        problem, resources, ends = self._problem, self._resources, self._problem.graph.ends
        per_resource = charges[:resources] * self._price_scale
        rent = charges[resources:].reshape(self._rent_shape)
        prices = prices_from(
            problem, per_resource if resources else 0 * problem.length, self.block_cost
        )
        entry = np.zeros(problem.demands)
        if self._on_sites:
            entry = (per_resource[problem.source] + per_resource[problem.target]) / 2
        slope = np.zeros(self.size)
        used, load = slope[resources:].reshape(self._rent_shape), np.zeros(problem.links)
        cost = np.where(problem.fullest, problem.length + prices.link, np.inf)
        cost, paid = np.stack([cost, cost]), self.block_cost - entry
        _route_for_rent(
            problem.graph, cost, rent, problem.traffic, paid, used, load, self._routes, self._search
        )
        carried = paid < self.block_cost - entry
        income = rent.sum(axis=0) + prices.worth
        present = self._richest_design(income)
        value = (paid + entry).sum() - income[present].sum()
        used -= present
        used *= problem.changeable
        if self._on_sites:
            value -= problem.wavelengths * per_resource.sum()
            visits = np.bincount(ends.ravel(), np.repeat(load, 2), problem.sites)
            for end in (problem.source, problem.target):
                visits += np.bincount(end[carried], minlength=problem.sites)
            slope[:resources] = (visits / 2 - problem.wavelengths) * self._price_scale
        elif resources:
            slope[:resources] = (load - problem.wavelengths * present) * self._price_scale
        return Relaxed(float(value), prices, rent, entry), slope

    def _richest_design(self, income: np.ndarray) -> np.ndarray:
        """The design that earns the most. It may break the budget, or survivability."""
        problem = self._problem
        present = problem.original.copy()
        if not problem.k:
            return present
        certain = problem.required if problem.growing else ~problem.changeable
        order = np.argsort(np.where(certain, -np.inf, -income), kind="stable")
        spare = problem.changeable.copy()
        if not problem.growing and problem.keep != Keep.DEMANDS:
            _strike_forest(problem.graph.ends, order, np.arange(problem.sites), spare)
        order = order[spare[order]]
        present[(order if problem.growing else order[::-1])[: problem.k]] = problem.growing
        return present


@kernel
def _strike_forest(
    ends: np.ndarray, order: np.ndarray, leader: np.ndarray, spare: np.ndarray
) -> None:
    """Kruskal's algorithm: the links of the first spanning forest in `order` are not spare."""
    for link in order:
        a, b = np.int64(ends[link, 0]), np.int64(ends[link, 1])
        while leader[a] != a:
            leader[a] = leader[leader[a]]
            a = leader[a]
        while leader[b] != b:
            leader[b] = leader[leader[b]]
            b = leader[b]
        if a != b:
            leader[a], spare[link] = b, False


@kernel
def _route_for_rent(
    graph: Graph,
    cost: np.ndarray,
    rent: np.ndarray,
    traffic: Traffic,
    paid: np.ndarray,
    used: np.ndarray,
    load: np.ndarray,
    routes: Routes,
    search: Search,
) -> None:
    """Lower each demand's `paid` to the cost of its cheapest route, and count the links used.

    `cost` holds the links' costs twice; the second row is scratch.
    """
    own_cost = cost[1]
    for demand in range(len(paid)):
        weight = traffic.weight[demand]
        if len(rent):
            for link in range(len(own_cost)):
                own_cost[link] = cost[0, link] + rent[demand, link] / weight
        reroute(graph, own_cost, traffic, demand, routes, search)
        if weight * routes.length[demand] < paid[demand]:
            paid[demand] = weight * routes.length[demand]
            for hop in range(routes.hops[demand]):
                load[routes.links[demand, hop]] += 1
                if len(rent):
                    used[demand, routes.links[demand, hop]] = 1
