"""The stages of compilation. Each reaches its kernels by solving a tiny network in one way."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from solver import planning
from solver.bp.propagation import Model, Propagation
from solver.design.bounds import Bounds
from solver.design.candidates import Pairs, select_candidates
from solver.design.job import Settings
from solver.design.methods import first_design
from solver.design.patterns import pattern_bound
from solver.design.refinement import refine
from solver.design.relaxation import relax
from solver.design.swaps import close_link, new_swaps, open_link
from solver.graph import build_graph
from solver.problem import Problem, Sharing
from solver.routing.auction import Auction
from solver.routing.capacity import fewest_wavelengths
from solver.routing.packer import HASTY
from solver.routing.paths import no_routes
from solver.routing.reach import new_reach, route_cost
from solver.watch import Watch


class Stage(NamedTuple):
    """Stages `apart` share only the `first` one's kernels, so a second process can compile them.
    The `last` needs theirs."""

    share: float  # of the time, roughly
    rehearse: Callable[[], object]
    turn: Literal["first", "usual", "apart", "last"] = "usual"


def _pruning(**values: object) -> Problem:
    ends = np.array([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (2, 4), (4, 3)])
    length, links = 1 + np.arange(7) / 7, np.ones(7, bool)
    source, target = np.vstack([ends, (1, 4), (0, 4), (0, 4)]).T.copy()
    graph, weight = build_graph(5, ends), np.ones(len(source))
    problem = Problem(graph, length, links, links, ~links, length, source, target, weight, remove=1)
    return replace(problem, **values)  # type: ignore[arg-type]


_TIGHT = {"sharing": Sharing.NODE_DISJOINT, "wavelengths": 2}
_PROTECTED = {"mate": np.array([-1] * 8 + [9, 8])}


def _route(problem: Problem, bp_router: bool = False) -> None:
    fixed = problem.fixed_to(problem.original)
    planning.run(fixed, "auto", Settings(), Watch(), bp_router)
    if problem.limited or not problem.plain_service:
        relax(fixed, 100.0, (0, 0), 2, Watch())


def _pack() -> None:
    problem, rng = _pruning(**_TIGHT), np.random.default_rng(0)
    fewest = fewest_wavelengths(problem, rng, Watch(), patience=HASTY)
    Auction(fewest.solution, rng, Watch()).shortest(problem.length, 1000, None)


def _sweep(problem: Problem, model: Model) -> None:
    Propagation(problem, model, 1.0, np.random.default_rng(0)).sweep()


def _design(problem: Problem, method: str = "greedy") -> None:
    before = planning.first_routes(problem, Settings(), Watch())
    job, _ = planning.open_job(problem, before, Settings(), Watch())
    job.best = first_design(job, method)
    if method == "greedy":
        refine(job, job.best, Bounds(job), "swaps")
        swaps = new_swaps(problem, problem.original, np.random.default_rng(0))
        close_link(swaps, 0)
        open_link(swaps, 0, True)
        relax(problem, 100.0, (0, 0), 2, Watch())


def _grow() -> None:
    select_candidates(_pruning(), Pairs(np.arange(5), *np.ones((3, 5, 5))), 1, Watch())


def _serve() -> None:
    problem = _pruning(**_PROTECTED)
    _route(problem)
    route_cost(new_reach(problem.graph, problem.span, 1.0), problem.length, no_routes(1, 1), 0)


def _design_pairs() -> None:
    _sweep(_pruning(**_PROTECTED), "one-layer")
    _design(_pruning(**_PROTECTED, max_detour=9.0))


# Those that the page needs first come first.
STAGES = {
    "shortest paths": Stage(2, lambda: _route(_pruning()), "first"),
    "wavelength routing": Stage(12, lambda: _route(_pruning(**_TIGHT))),
    "packing": Stage(9, _pack),
    "belief propagation": Stage(7, lambda: _route(_pruning(), bp_router=True), "apart"),
    "counting": Stage(4, lambda: _sweep(_pruning(**_TIGHT), "counting"), "apart"),
    "layers": Stage(1, lambda: _route(_pruning(**_TIGHT), bp_router=True), "last"),
    "refinement with distances": Stage(14, lambda: _design(_pruning(max_detour=9.0))),
    "refinement": Stage(8, lambda: _design(_pruning())),
    "patterns": Stage(3, lambda: pattern_bound(_pruning(), 1, Watch()), "apart"),
    "growth": Stage(1, _grow),
    "baselines": Stage(1, lambda: _design(_pruning(), "betweenness")),
    "protection and reach": Stage(12, _serve),
    "protected wavelengths": Stage(10, lambda: _route(_pruning(**_PROTECTED, **_TIGHT))),
    "protected designs": Stage(18, _design_pairs),
}
