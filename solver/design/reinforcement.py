"""Reinforcement (Eqs. 4, B8 and C5; steps a to f): push every link toward its likelier state."""

import math
from dataclasses import replace

import numpy as np

from solver.design.draft import Draft
from solver.design.guide import Guide, leave_open
from solver.design.job import Job
from solver.events import LinkFixed
from solver.routing.router import Router

_SWEEPS_A_CHECK = 10
_MOST_CHECKS = 80
_GROWTH = 0.05  # of log ε, each sweep
_STRONGEST = 100.0  # |log η(1) / η(0)|


def reinforce(job: Job, router: Router) -> Draft:
    problem, watch = job.problem, job.watch
    draft = furthest = Draft(job, router)
    guide = Guide(job, draft, "reinforcement")
    undecided, log_eta = draft.undecided(), np.zeros(problem.links)
    # Links in series have equal probabilities, and equal pushes would never part them.
    spread = job.settings.rng("ε").uniform(0.7, 1.3, problem.links)
    log_epsilon, presence = math.log(job.settings.epsilon) * spread, guide.beliefs.presence
    for check in range(_MOST_CHECKS):
        if watch.should_stop():
            break
        for age in range(check * _SWEEPS_A_CHECK, (check + 1) * _SWEEPS_A_CHECK):
            push = log_epsilon * (1 + _GROWTH * age)
            _apply(guide, log_eta, np.where(presence > 0.5, push, -push), undecided)
            watch.tell(guide.beliefs.sweep())
        chosen = undecided & ((presence > 0.5) != problem.original)
        if any((chosen & side.links).sum() != side.count for side in problem.sides):
            continue
        draft, ranking = _resumed(job, router, draft, chosen), _additions_first(job, guide)
        while draft.try_first(ranking[chosen[ranking]]):
            pass
        if not draft.left:
            return _with_every_step(draft)
        # Step f. BP knows neither the keep rule nor the router, and would offer the same
        # links again, so those that were refused are taken out of its hands.
        furthest = draft if draft.left <= furthest.left else furthest
        undecided &= ~(chosen & ~problem.required & (draft.present == problem.original))
        if any((undecided & side.links).sum() < (side.count or 0) for side in problem.sides):
            break
        leave_open(guide.beliefs, problem, problem.original, undecided)
        log_eta[~undecided] = 0.0
        log_eta *= 0.5
    job.notes.append(
        "Reinforcement did not settle on K links that obey the rules, so links were taken "
        "in the order of its last probabilities."
    )
    ranking = _additions_first(job, guide)
    while furthest.left:
        furthest.change_first(ranking)
    return _with_every_step(furthest)


def _apply(guide: Guide, log_eta: np.ndarray, push: np.ndarray, undecided: np.ndarray) -> None:
    """η weighs the link's state, and the routes on it. On routes it is held to at most 1:
    more would make a link's length negative, and messages would circle for ever."""
    np.clip(log_eta + push * undecided, -_STRONGEST, _STRONGEST, out=log_eta)
    guide.beliefs.log_bias[:] = guide.worth + log_eta
    guide.beliefs.factors.toll[:] = np.exp(np.minimum(log_eta, 0.0))


def _resumed(job: Job, router: Router, draft: Draft, chosen: np.ndarray) -> Draft:
    """Removals that were possible together still are, so only new ones need the router."""
    if job.problem.new.is_open:
        return Draft(job, router)
    present = draft.present | (job.problem.original & ~chosen)
    return Draft(job, router, replace(draft.solution, present=present))


def _additions_first(job: Job, guide: Guide) -> np.ndarray:
    """Links from the surest change down. A removal may rely on any of the additions."""
    return np.lexsort((-guide.urge(), job.problem.original))


def _with_every_step(draft: Draft) -> Draft:
    """A resumed draft lacks its first steps. Its routes hold on each design along the way, and
    the router is not asked again: it might fail to find them."""
    if len(draft.steps) < draft.made:
        present, draft.steps = draft.problem.original, []
        for made, link in enumerate(np.flatnonzero(present & ~draft.present).tolist(), 1):
            present = present.copy()
            present[link] = False
            draft.steps.append(LinkFixed(made, link, replace(draft.solution, present=present)))
    return draft
