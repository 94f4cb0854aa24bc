"""A whole run: route the network as it is, design, and bound."""

from dataclasses import dataclass, replace

import numpy as np

from solver.design.bounds import MOST_COLUMNS, Bounds
from solver.design.job import Job, Settings, StuckError
from solver.design.methods import find_design, first_design, prove
from solver.design.reach import ceiling
from solver.events import BetterDesign, LinkFixed, Routed
from solver.problem import Problem
from solver.routing.by_beliefs import route_by_beliefs
from solver.routing.router import AS_THEY_ARE, STEADY, Router, polished
from solver.solution import Solution
from solver.watch import Watch


@dataclass(frozen=True)
class Result:
    before: Solution
    best: Solution
    lower_bound: float
    optimal: bool
    notes: tuple[str, ...] = ()


def run(problem: Problem, method: str, settings: Settings, watch: Watch, bp_router: bool) -> Result:
    """Raises StuckError where K cannot be reached."""
    before = first_routes(problem, settings, watch)
    watch.tell(Routed(before))
    job, active = open_job(problem, before, settings, watch)
    if not active.any() and not problem.k:
        return Result(before, before, 0.0, True)
    bounds = Bounds(job)
    find_design(job, method, bounds)
    _polish_before(job)
    if bp_router:
        _route_by_beliefs(job)
        bounds.may_change = False
    prove(job, method, bounds)
    assert job.best is not None
    best, before = job.best.among(active), job.before.among(active)
    if len(job.problem.waiting):
        router = Router(problem, settings.rng("left out"), watch)
        best = router.route(best.present, AS_THEY_ARE, best.routes).credited_to(best.found_by)
    # Routes on fewer links hold on more, so the unpruned network is never shown as worse.
    if not problem.k or (not problem.growing and not bp_router and best.beats(before)):
        before = replace(best, present=problem.original)
    optimal = bounds.optimal and not len(job.problem.waiting)
    return Result(before, best, bounds.length, optimal, tuple(job.notes))


def tightened(problem: Problem, before: Solution, best: Solution, watch: Watch) -> Result:
    """What HiGHS can prove of `best` before `watch` stops it."""
    job, active = open_job(problem, before, Settings(), watch)
    job.best = best.only(active, job.problem.weight)
    bounds = Bounds(job)
    bounds.may_change = False
    bounds.relax()
    bounds.solve_program(False, MOST_COLUMNS // 10, None)
    return Result(before, best, bounds.length, bounds.optimal and not len(job.problem.waiting))


def most_removable(
    problem: Problem, method: str, settings: Settings, watch: Watch
) -> tuple[int, bool]:
    """The largest K that `method` reaches, and whether no method could reach more."""
    before, most = first_routes(problem, settings, watch), ceiling(problem)

    def reach(k: int) -> int:
        job, _ = open_job(replace(problem, k=k), before, settings, watch)
        try:
            first_design(job, method)
        except StuckError as stuck:
            return stuck.made
        return k

    reached = reach(most) if most else 0
    if method in ("decimation", "reinforcement") and reached < most:
        # BP's choices depend on K, so a K counts only when a run that aims at it gets there.
        while reached and (made := reach(reached)) < reached:
            reached = made
        while reached + 1 < most and not watch.should_stop() and reach(reached + 1) > reached:
            reached += 1
    return reached, reached == most


def first_routes(problem: Problem, settings: Settings, watch: Watch) -> Solution:
    """Quick routes on the unchanged network, so that the run can start; thorough ones if some
    demands are blocked, because pruning must then know which to keep carrying."""
    router = Router(problem, settings.rng("before"), watch)
    before = router.route(problem.original, STEADY)
    if before.blocked > router.unlimited(problem.original).blocked:
        return polished(problem, before, settings.rng("overload"), watch)
    return before


def open_job(
    problem: Problem, before: Solution, settings: Settings, watch: Watch
) -> tuple[Job, np.ndarray]:
    """A job for the demands that matter, and their mask.

    Pruning must carry those that are carried now. Growth leaves out those that no design joins.
    """
    if not problem.k:
        problem = problem.fixed_to(problem.original)
    active = np.isfinite(problem.shortest) if problem.growing else before.routes.hops > 0
    part = problem
    if not active.all():
        ends = np.stack([problem.source, problem.target], axis=1)
        waiting = ends[~active & np.isfinite(problem.shortest)]
        part = replace(problem.with_demands(active), waiting=waiting)

    def tell(event: object) -> None:
        if isinstance(event, LinkFixed | BetterDesign):
            event = replace(event, solution=event.solution.among(active))
        watch.tell(event)

    job = Job(part, before.only(active, part.weight), settings, watch.telling(tell))
    return job, active


def _polish_before(job: Job) -> None:
    """Route the unchanged network as well as the plan, so that the two compare fairly."""
    assert job.best is not None
    job.before = job.polish(job.before)
    if job.problem.growing and job.before.beats(job.best):
        job.best = replace(job.before, present=job.best.present, found_by=job.best.found_by)


def _route_by_beliefs(job: Job) -> None:
    assert job.best is not None
    problem, settings = job.problem, job.settings
    watch = job.watch.telling(None) if problem.k else job.watch
    routed = route_by_beliefs(
        problem.fixed_to(job.best.present), settings.beta, settings.rng("bp routes"), watch
    )
    if problem.k and routed.blocked > job.best.blocked:
        job.notes.append(
            f"Routing by BP blocked {routed.blocked - job.best.blocked} more lightpaths on this "
            "design, so the routes are the default router's."
        )
        return
    job.best = routed.credited_to(job.best.found_by)
    if problem.k:
        job.notes.append("The plan's routes are by BP; those before it by the default router.")
