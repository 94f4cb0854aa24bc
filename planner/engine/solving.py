"""From a scenario to a verified plan."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from planner.engine.candidates import measured, offered_candidates
from planner.engine.checks import verify
from planner.engine.footprint import is_layered, require_memory
from planner.engine.translation import Translation
from planner.errors import InputError, UnreachableError
from planner.events import Decision, Improvement, Observer, Started
from planner.model import Design, Link, Plan, Scenario
from planner.model.scenario import CHOICES
from solver import events, planning
from solver.compilation import make_ready
from solver.design.job import Settings, StuckError
from solver.routing.router import STEADY, Router
from solver.watch import Watch

_BP_METHODS = ("auto", "decimation", "reinforcement", "exact")


def methods_for(task: str) -> tuple[str, ...]:
    if task == "route":
        return ("auto", "exact")
    # Building the links that fewest paths would use is no baseline worth beating.
    return tuple(m for m in CHOICES["method"] if (task, m) != ("grow", "reverse-betweenness"))


def solve(
    scenario: Scenario, observer: Observer | None = None, cancel: threading.Event | None = None
) -> Plan:
    """The plan for `scenario`. Setting `cancel` ends the run early, still with a valid plan."""
    make_ready()  # first, so that neither the time limit nor `seconds` counts it
    watch = Watch(None, cancel, scenario.time_limit)
    translation, settings = prepare(scenario, watch)
    watch = watch.telling(observer and _relay(translation, observer))
    try:
        result = planning.run(
            translation.problem, scenario.method, settings, watch, scenario.router == "bp"
        )
    except StuckError as stuck:
        raise _unreachable(translation, stuck.made, watch.cut_short) from None
    design = translation.design(result.best)
    ran_bp = translation.problem.k > 0 and scenario.method in _BP_METHODS
    plan = Plan(
        removed=design.removed,
        added=design.added,
        routes=design.routes,
        blocked=design.blocked,
        scenario=scenario,
        before=translation.design(result.before),
        found_by=result.best.found_by or _router_name(scenario),
        seconds=watch.seconds,
        candidates=translation.links[len(scenario.network.links) :],
        bp_model=("layered" if settings.layered else "one-layer") if ran_bp else None,
        stopped=watch.cut_short,
        notes=(*_notes(translation, watch.cut_short), *result.notes),
    )
    plan = _with_bound(plan, translation, result)
    verify(scenario, plan)
    return plan


def tighten(plan: Plan, seconds: float, cancel: threading.Event | None = None) -> Plan:
    """The same plan, with whatever higher lower bound HiGHS proves in `seconds`."""
    if plan.optimal or not plan.routes:
        return plan
    translation = Translation(plan.scenario, plan.candidates)
    before, best = translation.solution(plan.before), translation.solution(plan)
    result = planning.tightened(translation.problem, before, best, Watch(None, cancel, seconds))
    tighter = _with_bound(plan, translation, result)
    return tighter if (tighter.lower_bound or 0.0) >= (plan.lower_bound or 0.0) else plan


def route_design(
    scenario: Scenario,
    removed: Iterable[str] = (),
    added: Iterable[Link] = (),
    start: Design | None = None,
) -> Design:
    """Quick routes on any design. Those of `start` stay, unless a shorter one is free."""
    translation = Translation(scenario, measured(scenario, tuple(added)))
    require_memory(scenario, len(translation.links), layers=0)
    router = Router(translation.problem, np.random.default_rng(scenario.seed), Watch())
    present = ~translation.mask(removed)
    if start is None:
        solution = router.route(present, STEADY)
    else:
        effort = replace(STEADY, shortening=0)
        solution = router.route(present, effort, translation.solution(start).routes)
    design = translation.design(solution)
    verify(scenario, design)
    return design


def prepare(scenario: Scenario, watch: Watch) -> tuple[Translation, Settings]:
    """The scenario in the solver's terms, or an InputError if it cannot be run."""
    if not scenario.lightpath_count:
        raise InputError("There are no demands to route.")
    if scenario.method not in methods_for(scenario.task):
        choices = ", ".join(methods_for(scenario.task))
        raise InputError(f"The {scenario.method} method cannot {scenario.task}: use {choices}.")
    offered = offered_candidates(scenario, watch) if scenario.task == "grow" else ()
    translation = Translation(scenario, offered)
    problem, links = translation.problem, len(translation.links)
    layered = is_layered(scenario, links)
    layers = int(problem.k > 0 and scenario.method in _BP_METHODS)
    if (layers and layered) or scenario.router == "bp":
        layers = problem.wavelengths
    require_memory(scenario, links, layers)
    _require_feasible_constraints(translation)
    _require_joined(translation)
    return translation, Settings(scenario.beta, layered, scenario.epsilon, int(scenario.seed))


def _require_feasible_constraints(translation: Translation) -> None:
    problem = translation.problem
    required, fibre = problem.required.sum(), problem.fibre[problem.required].sum()
    if required > problem.k:
        raise InputError(f"{required} links must be built, which is more than K = {problem.k}.")
    if fibre > problem.budget:
        raise InputError(
            f"The links that must be built take {fibre:,.0f} km, "
            f"over the budget of {problem.budget:,.0f} km."
        )


def _require_joined(translation: Translation) -> None:
    scenario, apart = translation.scenario, ~np.isfinite(translation.problem.shortest)
    if apart.any() and (not scenario.allow_disconnected or (apart.all() and translation.problem.k)):
        demand = scenario.demands[translation.demand_of[apart.argmax()]]
        source, target = (
            scenario.network.site_by_id[s].name for s in (demand.source, demand.target)
        )
        even = ", even with every candidate built" if scenario.task == "grow" else ""
        raise InputError(
            f"No path joins the ends of the demand from {source!r} to {target!r}{even}."
        )


def _relay(translation: Translation, observer: Observer) -> Callable[[object], None]:
    def relay(event: object) -> None:
        match event:
            case events.Routed(solution):
                observer(Started(translation.links, translation.design(solution)))
            case events.LinkFixed(step, link, solution):
                observer(Decision(step, translation.links[link], translation.design(solution)))
            case events.BetterDesign(solution):
                observer(Improvement(translation.design(solution), solution.found_by))
            case events.Iteration() | events.PhaseStarted() | events.BoundRaised():
                observer(event)

    return relay


def _with_bound(plan: Plan, translation: Translation, result: planning.Result) -> Plan:
    # With site costs the solver does not see what a route pays at its ends, which matters only
    # in choosing whom to block.
    optimal = result.optimal and not (plan.blocked and translation.site_cost.any())
    bound = result.lower_bound + translation.end_costs(
        len(plan.before.routes if plan.removed else plan.routes)
    )
    total = plan.total_length
    return replace(plan, lower_bound=total if optimal else min(bound, total), optimal=optimal)


def _router_name(scenario: Scenario) -> str:
    if scenario.router == "bp":
        return "BP routing"
    return "shortest paths" if scenario.routing == "shortest" else "the annealing router"


def _notes(translation: Translation, stopped: bool) -> Iterable[str]:
    scenario = translation.scenario
    if stopped:
        yield "The run was cut short; this is the best valid plan that it had reached."
    if translation.site_cost.any():
        yield "Route lengths include the costs of the sites that they touch."
    given = {link.id for link in scenario.candidates if link.length_km is not None}
    estimated = {link.id for link in translation.links[len(scenario.network.links) :]} - given
    if estimated and scenario.unit == "km" and scenario.network.coordinates == "none":
        yield "The sites have no coordinates, so new links' lengths are guesses from the drawing."


def _unreachable(translation: Translation, largest: int, stopped: bool) -> UnreachableError:
    scenario = translation.scenario
    links = "1 link" if scenario.k == 1 else f"{scenario.k} links"
    if scenario.task == "grow":
        offered = len(translation.links) - len(scenario.network.links)
        within = f" within {scenario.budget_km:,g} km" if scenario.budget_km else ""
        goal = f"add {links} from the {offered} on offer{within}"
    else:
        kept = "" if scenario.keep == "demands" else f" on a {scenario.keep} network"
        goal = f"remove {links} and still carry the demands{kept}"
    found = "found before the run was cut short" if stopped else "found"
    return UnreachableError(f"Cannot {goal}: the largest K {found} is {largest}.", largest)
