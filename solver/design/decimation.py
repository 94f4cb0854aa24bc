"""Decimation (Appendices A.3 and D): converge, fix the surest link, repeat."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from solver.bp.schedule import converge
from solver.design.draft import Draft, best_first
from solver.design.guide import Guide
from solver.design.job import Job, StuckError
from solver.design.outlook import prices_dwarf_routes
from solver.routing.packer import BRISK, Packer
from solver.routing.router import GLANCE

_SWEEPS_A_STEP = 20
_TOLERANCE = 1e-3
# Link × lane updates for all steps together; a larger job fixes several links a step.
_BUDGET = 6e8
_FREE_SHARE = 8  # one in so many of the links with a free count is decided at each step
_FREE_STEPS = 30  # about as many steps as that takes
NEAR_MISS = 8  # routes without a wavelength
_SPARE_WAVELENGTHS = (1, 0, 1, 0)  # in each further attempt


def decimate(job: Job, draft: Draft) -> Draft:
    guide, problem = Guide(job, draft, "decimation"), job.problem
    if not (guide.beliefs.counting and problem.new.is_open and not job.before.complete):
        _follow_beliefs(job, draft, guide)
        return draft
    # A count cannot see that a route keeps one wavelength, so the router judges the design.
    # What is told cannot be taken back, and waits until it is known which attempt stands.
    best, events = _attempt(job, draft, guide)
    for number, spare in enumerate(_SPARE_WAVELENGTHS):
        ideal = job.router("ideal").unlimited(best.present, hasty=True)
        missing = sum(best.solution.shortfall) - sum(ideal.shortfall)
        if not 0 < missing <= NEAR_MISS or job.watch.should_stop():
            break
        stage, quiet = f"decimation {number}", replace(job, watch=job.watch.telling(None))
        draft = Draft(job, job.router(stage))
        with suppress(StuckError):
            draft, told = _attempt(job, draft, Guide(quiet, draft, stage, spare))
            if draft.solution.beats(best.solution):
                best, events = draft, told
    for event in events:
        job.watch.tell(event)
    return best


def _attempt(job: Job, draft: Draft, guide: Guide) -> tuple[Draft, list[object]]:
    events: list[object] = []
    _follow_beliefs(replace(job, watch=job.watch.telling(events.append)), draft, guide)
    if not draft.solution.complete:
        router, routes = job.router("judge"), draft.solution.routes
        ideal = router.unlimited(draft.present, routes, hasty=True)
        packer = Packer(ideal, job.settings.rng("judge"), job.watch)
        routes = packer.fit(job.problem.wavelengths, BRISK, routes) or routes
        draft.solution = router.route(draft.present, GLANCE, routes)
    return draft, events


def _follow_beliefs(job: Job, draft: Draft, guide: Guide) -> None:
    problem, watch = job.problem, job.watch
    free = np.zeros(problem.links, bool)
    for side in problem.sides:
        free |= side.links & side.is_free
    steps = draft.left + _FREE_STEPS * free.any()
    pace = 1 + int(steps * _SWEEPS_A_STEP * guide.beliefs.size / _BUDGET)
    while True:
        converge(guide.beliefs, _SWEEPS_A_STEP, _TOLERANCE, watch)
        if job.best is not None and watch.cut_short and not problem.limited:
            # A design is in hand, and with room to spare an unsettled ranking will not beat it.
            raise StuckError(draft.made, problem.new.is_open)
        urge, decided = guide.urge(), draft.made + draft.settled.sum()
        for _ in range(min(pace, draft.left)):
            _change_surest(job, draft, urge)
        if free.any() and not (problem.required & ~draft.present).any():
            _decide_free(job, draft, urge, free & draft.undecided(), pace)
        goes_on = free.any() and draft.made + draft.settled.sum() > decided
        if not (draft.left or (goes_on and (free & draft.undecided()).any())):
            break
        if not watch.should_stop():
            guide.follow(draft)
    if problem.old.is_free and prices_dwarf_routes(problem):
        _drop_what_does_not_pay(job, draft, urge)


def _change_surest(job: Job, draft: Draft, urge: np.ndarray) -> None:
    """One of the counted changes. A removal that is not yet possible waits for the additions."""
    problem, ranking = job.problem, best_first(urge)
    counted, favoured = problem.required.copy(), problem.required.copy()
    undecided = draft.undecided() if len(problem.sides) > 1 else problem.changeable
    for side in problem.sides:
        if left := side.left(draft.present):
            counted |= side.links
            favoured[ranking[(side.links & undecided)[ranking]][:left]] = True
    order = np.concatenate([ranking[favoured[ranking]], ranking[(counted & ~favoured)[ranking]]])
    if problem.new.is_free and problem.new.is_open:
        # Rather than give a removal up, build what it may rely on.
        unbuilt = ranking[problem.new.links[ranking]]
        wanted = int((urge[unbuilt] > 0).sum())
        first = int(favoured.sum())
        order = np.concatenate([order[:first], unbuilt[:wanted], order[first:], unbuilt[wanted:]])
    job.watch.tell(draft.change_first(order))


def _decide_free(job: Job, draft: Draft, urge: np.ndarray, links: np.ndarray, pace: int) -> None:
    """Change the surest of `links`, or settle them as they are."""
    ranking, problem = best_first(np.abs(urge)), job.problem
    quota = -(-int(links.sum()) * pace // _FREE_SHARE)
    for link in ranking[links[ranking]].tolist():
        if not quota or job.watch.should_stop():
            return
        if urge[link] > 0:
            if step := draft.try_first([link]):
                job.watch.tell(step)
                quota -= 1
        # While removals are owed, any new link may yet be what they need.
        elif problem.original[link] or not problem.old.left(draft.present):
            draft.settled[link] = True
            quota -= 1


def _drop_what_does_not_pay(job: Job, draft: Draft, urge: np.ndarray) -> None:
    """On a nearly bare network BP freezes, and takes every link in use to be essential."""
    router, kept = job.router("paying"), draft.settled & job.problem.original
    draft.settled &= ~kept
    ranking, now = best_first(urge), router.unlimited(draft.present, hasty=True)
    for link in ranking[kept[ranking]].tolist():
        if job.watch.should_stop():
            return
        present = draft.present.copy()
        present[link] = False
        without = router.unlimited(present, now.routes, hasty=True)
        if without.beats(now) and (step := draft.try_first([link])):
            job.watch.tell(step)
            now = without
