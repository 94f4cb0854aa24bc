"""The named methods, each a sequence of stages."""

import contextlib

from solver.design.baselines import follow
from solver.design.bounds import MOST_COLUMNS, Bounds
from solver.design.decimation import NEAR_MISS, decimate
from solver.design.draft import Draft
from solver.design.feasibility import any_design, beyond_ceiling, ceiling, ceiling_is_reached
from solver.design.job import Job, StuckError
from solver.design.refinement import refine, thin
from solver.design.reinforcement import reinforce
from solver.events import PhaseStarted
from solver.solution import Solution


def find_design(job: Job, method: str, bounds: Bounds) -> None:
    """Leave the method's design in `job.best`, or raise StuckError."""
    if not job.problem.sides:
        job.best = job.before
    elif method in ("auto", "exact"):
        _search(job, bounds, method == "exact")
    else:
        job.best = job.polish(first_design(job, method))


def prove(job: Job, method: str, bounds: Bounds) -> None:
    job.watch.tell(PhaseStarted("bound"))
    bounds.relax()
    if method == "auto":
        bounds.solve_quickly()
    elif method == "exact":
        _solve_exactly(job, bounds)


def first_design(job: Job, method: str) -> Solution:
    """A design with all its changes by one method alone, with working routes."""
    problem, watch = job.problem, job.watch
    if (side := beyond_ceiling(problem)) and ceiling_is_reached(problem, side):
        raise StuckError(ceiling(problem, side), side.arrives)
    if method in ("auto", "exact"):
        watch.tell(PhaseStarted("baseline"))
        return any_design(job)
    draft = Draft(job, job.router(method))
    if method == "decimation":
        watch.tell(PhaseStarted("decimation"))
        draft = decimate(job, draft)
    elif method == "reinforcement":
        watch.tell(PhaseStarted("reinforcement"))
        draft = reinforce(job, job.router(method))
        for step in draft.steps:
            watch.tell(step)
    else:
        watch.tell(PhaseStarted("baseline"))
        follow(job, method, draft, watch)
    return draft.solution.credited_to(method)


def _search(job: Job, bounds: Bounds, exact: bool) -> None:
    """Greedy first, so that Stop always has a plan; then BP proposes and swaps refine."""
    watch, proposals, stuck = job.watch, [], StuckError(0, adding=False)
    try:
        proposals.append(first_design(job, "auto"))
        job.offer(proposals[0])
    except StuckError as error:
        if beyond_ceiling(job.problem):
            raise
        stuck = error
    with contextlib.suppress(StuckError):
        if not watch.should_stop():
            proposals.append(first_design(job, "decimation"))
    if not proposals:
        if exact:
            _solve_exactly(job, bounds)
        if job.best is None:
            raise stuck
        return
    watch.tell(PhaseStarted("refinement"))
    # Polished just as they are when run alone, so that `auto` is never worse than either.
    start = job.polish(proposals.pop())
    job.offer(start)
    for other in proposals:
        is_near = sum(other.shortfall) <= sum(start.shortfall) + NEAR_MISS
        if is_near and job.router("check").unlimited(other.present, hasty=True).beats(job.best):
            job.offer(job.polish(other))
    improve(job, start, bounds)


def improve(job: Job, start: Solution, bounds: Bounds) -> None:
    bounds.relax()
    if not bounds.optimal and not job.watch.should_stop():
        refine(job, start, bounds, f"swaps from {start.found_by}")
    thin(job)


def _solve_exactly(job: Job, bounds: Bounds) -> None:
    job.watch.tell(PhaseStarted("exact"))
    fits = bounds.solve_program(False, MOST_COLUMNS, None)
    if fits and job.problem.limited:
        fits = bounds.solve_program(True, MOST_COLUMNS, None)
    if bounds.optimal:
        bounds.seek_less_fibre()
    else:
        why = "did not finish" if fits else "is too large for HiGHS to take on"
        job.notes.append(f"The integer program {why}, so this plan is not proved optimal.")
