"""How many links can be changed at all, and a search for more when greedy runs out."""

import numpy as np

from solver.design.baselines import follow
from solver.design.draft import Draft
from solver.design.job import Job, StuckError
from solver.problem import Keep, Problem
from solver.routing.paths import distance_table
from solver.routing.router import GLANCE, effort_share
from solver.solution import Solution

_ROUNDS_A_LINK = 10
_MOST_ROUNDS = 1500
_WORK = 400_000  # search steps for each demand's worth of effort


def ceiling(problem: Problem) -> int:
    """A K that no design exceeds."""
    if problem.growing:
        optional = np.sort(problem.fibre[problem.changeable & ~problem.required])
        spent = problem.fibre[problem.required].sum() + np.cumsum(optional)
        return int(problem.required.sum() + (spent <= problem.budget).sum())
    changeable = int(problem.changeable.sum())
    if problem.keep == Keep.DEMANDS:
        return changeable
    # Each part that the locked links leave needs one more link to join the rest.
    locked = problem.original & ~problem.changeable
    return (
        changeable - len(set(parts(problem, locked))) + len(set(parts(problem, problem.original)))
    )


def ceiling_is_reached(problem: Problem) -> bool:
    return problem.growing or (problem.keep == Keep.CONNECTED and not problem.limited)


def parts(problem: Problem, present: np.ndarray) -> np.ndarray:
    """For each site, the lowest site that it can reach."""
    part, cost = np.full(problem.sites, -1), problem.cost_on(present)
    for site in range(problem.sites):
        if part[site] < 0:
            part[np.isfinite(distance_table(problem.graph, cost, np.array([site]))[0])] = site
    return part


def any_design(job: Job) -> Solution:
    """Greedy's design or, where greedy is stuck, one from a walk that trades removals.

    Its moves do not depend on K, so the K that it reports can be had by asking for it.
    """
    draft = Draft(job, job.router("greedy"))
    try:
        follow(job, "greedy", draft, job.watch.telling(None))
    except StuckError:
        return _walk(job, draft).credited_to("a search for any valid design")
    return draft.solution.credited_to("greedy")


def _walk(job: Job, stuck: Draft) -> Solution:
    """Restore a few links, remove as many as will go, and keep the result unless it is fewer."""
    problem, rng, router = job.problem, job.settings.rng("walk"), job.router("walk")
    furthest, work = stuck, _WORK * effort_share(problem)
    for _ in range(min(_MOST_ROUNDS, _ROUNDS_A_LINK * problem.links)):
        if not furthest.made or router.work > work or job.watch.should_stop():
            break
        removed = np.flatnonzero(problem.original & ~furthest.present)
        restored = rng.permutation(removed)[: rng.integers(1, 4)]
        present = furthest.present.copy()
        present[restored] = True
        draft = Draft(job, router, router.route(present, GLANCE, furthest.solution.routes))
        others = rng.permutation(np.flatnonzero(furthest.present))
        ranking = np.concatenate([others, restored])
        try:
            while draft.left:
                draft.change_first(ranking)
            return draft.solution
        except StuckError:
            furthest = draft if draft.made >= furthest.made else furthest
    raise StuckError(furthest.made)
