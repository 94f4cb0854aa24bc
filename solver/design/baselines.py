"""The simple methods that BP is compared with. Each ranks the links afresh at every step."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from solver.design.draft import Draft, best_first
from solver.design.job import Job
from solver.design.swaps import (
    close_link,
    list_closable,
    new_swaps,
    next_to_close,
    open_link,
    opening_gain,
)
from solver.graph import Graph
from solver.jit import kernel
from solver.problem import Problem
from solver.routing.paths import ROUNDING, distance_table
from solver.watch import Watch

Ranking = Callable[[Draft], Iterable[int]]


def follow(job: Job, name: str, draft: Draft, watch: Watch) -> None:
    """Complete `draft` by the baseline `name`, telling `watch` of each link."""
    ranking = _RANKINGS[name](job)
    while draft.left:
        watch.tell(draft.change_first(ranking(draft)))


def _random(job: Job) -> Ranking:
    order = job.settings.rng("random").permutation(job.problem.links)
    return lambda _draft: order


def _greedy(job: Job) -> Ranking:
    """The link whose change leaves the least total length on shortest paths."""
    problem = job.problem
    swaps = new_swaps(problem, problem.original, job.settings.rng("greedy"))
    gain = np.full(problem.links, np.inf)

    def to_remove(draft: Draft) -> Iterator[int]:
        for link in np.flatnonzero(np.isfinite(swaps.cost) & ~draft.present).tolist():
            close_link(swaps, link)
        list_closable(swaps, 0.0)
        swaps.choice.allowed[draft.refused] = False
        while (link := next_to_close(swaps, np.inf)) >= 0:
            yield link

    def to_add(draft: Draft) -> np.ndarray:
        for link in np.flatnonzero(np.isinf(swaps.cost) & draft.present).tolist():
            open_link(swaps, link)
        if not draft.made or not job.watch.should_stop():
            for link in np.flatnonzero(draft.undecided()).tolist():
                gain[link] = opening_gain(swaps, link)
        return best_first(gain)

    return to_add if problem.growing else to_remove


def _by_betweenness(sign: int) -> Callable[[Job], Ranking]:
    def prepare(job: Job) -> Ranking:
        problem = job.problem
        score = sign * betweenness(problem, problem.fullest)

        def ranking(draft: Draft) -> np.ndarray:
            if draft.made and not problem.growing and not job.watch.should_stop():
                score[:] = sign * betweenness(problem, draft.present)
            return best_first(score)

        return ranking

    return prepare


def betweenness(problem: Problem, present: np.ndarray) -> np.ndarray:
    """Eq. C6, over ordered pairs of sites, by Brandes's algorithm."""
    # A floor on lengths keeps "nearer to the origin" an order among neighbours.
    cost = np.maximum(problem.cost_on(present), 1e-6 * problem.mean_link)
    score, scratch = np.zeros(problem.links), np.empty((2, problem.sites))
    for origin in range(problem.sites):
        distance = distance_table(problem.graph, cost, np.array([origin]))[0]
        order = np.argsort(distance)[: np.isfinite(distance).sum()]
        _add_paths_from(problem.graph, cost, distance, order, scratch, score)
    return score


@kernel
def _add_paths_from(
    graph: Graph,
    cost: np.ndarray,
    distance: np.ndarray,
    order: np.ndarray,
    scratch: np.ndarray,
    score: np.ndarray,
) -> None:
    scratch[:] = 0.0
    paths, through = scratch[0], scratch[1]
    paths[order[0]] = 1.0
    for site in order:
        for arc in range(graph.first_arc[site], graph.first_arc[site + 1]):
            head = graph.arc_head[arc]
            if (
                distance[site] + cost[graph.arc_link[arc]]
                <= distance[head] * (1 + ROUNDING)
                < np.inf
            ):
                paths[head] += paths[site]
    for site in order[::-1]:
        for arc in range(graph.first_arc[site], graph.first_arc[site + 1]):
            head, link = graph.arc_head[arc], graph.arc_link[arc]
            if distance[site] + cost[link] <= distance[head] * (1 + ROUNDING) < np.inf:
                share = paths[site] / paths[head] * (1 + through[head])
                score[link] += share
                through[site] += share


_RANKINGS: dict[str, Callable[[Job], Ranking]] = {
    "greedy": _greedy,
    "random": _random,
    "betweenness": _by_betweenness(1),
    "reverse-betweenness": _by_betweenness(-1),
}
