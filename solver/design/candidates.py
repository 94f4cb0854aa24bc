"""The paper's greedy choice of candidates: take the pair that shortens routes most, and repeat."""

from typing import NamedTuple

import numpy as np

from solver.design.relaxation import congestion_prices
from solver.jit import kernel
from solver.problem import Problem
from solver.routing.paths import distance_table
from solver.routing.prices import Prices, no_prices
from solver.routing.router import GLANCE, Router
from solver.watch import Watch

_SHORTLIST = 4000  # pairs that are weighed again after each choice
_MOST_SITES = 1500
_BUDGET = 2e9  # sites² × demands
_RELIEF_ROUNDS = 20


class _Distances(NamedTuple):
    between: np.ndarray  # [sites, sites]
    from_source: np.ndarray  # [sites, demands]
    to_target: np.ndarray  # [sites, demands]
    weight: np.ndarray  # [demands]
    paid: np.ndarray  # [demands] weight × length, or the cost of being blocked


def promising_sites(problem: Problem) -> np.ndarray:
    """The sites between which to look: all, or on a huge job those where most traffic ends."""
    most = min(_MOST_SITES, int((_BUDGET / max(problem.demands, 1)) ** 0.5))
    ends = np.concatenate([problem.source, problem.target])
    traffic = np.bincount(ends, np.tile(problem.weight, 2), problem.sites)
    return np.sort(np.argsort(-traffic, kind="stable")[:most])


def select_candidates(
    problem: Problem, sites: np.ndarray, length: np.ndarray, count: int, watch: Watch
) -> list[tuple[int, int]]:
    """Up to `count` pairs of `sites`. `length` is [sites, sites], infinite where none may go.

    While demands are blocked, lengths carry congestion prices, so the first pairs are those
    that relieve a bottleneck, and may run beside an existing link.
    """
    open_pairs = np.triu(np.isfinite(length), 1)
    chosen: list[tuple[int, int]] = []
    grown, rng = problem, np.random.default_rng(0)
    while problem.limited and len(chosen) < count and not watch.should_stop():
        routed = Router(grown, rng, watch).route(grown.original, GLANCE)
        if not routed.blocked:
            break
        # Only the first of a batch is built, so the others are alternatives to later ones.
        batch = min(-(-count // _RELIEF_ROUNDS), count - len(chosen))
        prices = congestion_prices(grown, routed, watch)
        relief = _greedy(grown, prices, sites, length, open_pairs, batch)
        if not relief:
            break
        chosen += relief
        grown = grown.with_link(sites[list(relief[0])], length[relief[0]])
    linked = np.zeros((problem.sites, problem.sites), bool)
    linked[tuple(problem.graph.ends.T)] = True
    beside = open_pairs & (linked | linked.T)[np.ix_(sites, sites)]
    open_pairs &= ~beside
    # When the chosen links leave nothing to gain, start again from the network as it is.
    while more := _greedy(
        problem, no_prices(problem), sites, length, open_pairs, count - len(chosen)
    ):
        chosen += more
    # Then the shortest pairs that gain nothing; a second fibre only where all sites are linked.
    spare = open_pairs if open_pairs.any() or chosen else beside
    shortest_first = np.argwhere(spare)[np.argsort(length[spare], kind="stable")]
    chosen += map(tuple, shortest_first[: count - len(chosen)])
    return [(int(sites[a]), int(sites[b])) for a, b in chosen]


def _greedy(
    problem: Problem,
    prices: Prices,
    sites: np.ndarray,
    length: np.ndarray,
    open_pairs: np.ndarray,
    count: int,
) -> list[tuple[int, int]]:
    """Choose pairs while they gain anything, and strike them from `open_pairs`."""
    if not count or not open_pairs.any():
        return []
    cost = problem.cost_on(problem.original) + prices.link
    table, traffic = distance_table(problem.graph, cost, sites), problem.traffic_under(cost)
    paid = problem.weight * traffic.to_target[traffic.row, problem.source]
    between, behind, ahead = (table[:, to].copy() for to in (sites, problem.source, problem.target))
    distances = _Distances(
        between, behind, ahead, problem.weight, np.minimum(paid, prices.block_cost)
    )
    pairs = np.argwhere(open_pairs).copy()
    chosen: list[tuple[int, int]] = []
    while len(chosen) < count and len(pairs):
        gain = np.empty(len(pairs))
        _weigh(distances, length, pairs, gain)
        ranked = np.argsort(-gain, kind="stable")[:_SHORTLIST]
        if gain[ranked[0]] <= 1e-9 * problem.mean_link:
            break
        (a, b), pairs = pairs[ranked[0]].tolist(), pairs[ranked[1:]]
        chosen.append((a, b))
        open_pairs[a, b] = False
        _join(distances, a, b, length[a, b])
    return chosen


@kernel
def _weigh(distances: _Distances, length: np.ndarray, pairs: np.ndarray, gain: np.ndarray) -> None:
    behind, ahead = distances.from_source, distances.to_target
    for pair in range(len(pairs)):
        a, b, total = pairs[pair, 0], pairs[pair, 1], 0.0
        for demand in range(len(distances.paid)):
            rest = min(behind[a, demand] + ahead[b, demand], behind[b, demand] + ahead[a, demand])
            through = distances.weight[demand] * (rest + length[a, b])
            total += max(distances.paid[demand] - through, 0.0)
        gain[pair] = total


def _join(distances: _Distances, a: int, b: int, length: float) -> None:
    between, behind, ahead, weight, paid = distances
    through = np.minimum(behind[a] + ahead[b], behind[b] + ahead[a]) + length
    np.minimum(paid, weight * through, out=paid)
    to_a, to_b = between[:, [a]] + length, between[:, [b]] + length
    for table in (between, behind, ahead):
        np.minimum(table, np.minimum(to_a + table[b], to_b + table[a]), out=table)
