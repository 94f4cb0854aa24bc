"""Fitting every route of one design into a number of wavelengths."""

from dataclasses import dataclass

import numpy as np

from solver.chance import new_dice
from solver.problem import Problem
from solver.routing.lanes import LANES, new_lanes
from solver.routing.packing import FEWEST_WAITING, LEAST_WEIGHT, MOVES, WAITING, Packing, pack
from solver.routing.paths import Routes, Search, Traffic, copy_routes, new_search, no_routes
from solver.routing.spectrum import empty_spectrum
from solver.routing.terms import new_terms
from solver.routing.tolls import new_sweep
from solver.solution import Solution
from solver.watch import Watch

_SLICE = 1_000_000  # search steps between looks at the clock
_FEWEST_DEMANDS = 30  # a smaller problem gets the moves of this many
_HOPELESS = 0.03  # a run that never has a smaller share waiting is not followed by another


@dataclass(frozen=True)
class Patience:
    # Moves for each demand, and insistence. Each run starts with new weights and prices. A strong
    # insistence gets routes through a bottleneck; a weak one suits a spectrum that is evenly full.
    runs: tuple[tuple[int, float], ...]
    work: float  # the most search steps in all
    strictness: float = 1.0  # each run must come this many times nearer, or it is the last


HASTY = Patience(((40, 1.5),), 2e7)
# For trying hundreds of designs, most of which do not fit.
SIFTING = Patience(((40, 4.0), (60, 4.0), (200, 0.6)), 1e7, strictness=1.6)
BRISK = Patience(((100, 4.0), (300, 0.6)), 1e7)
DOGGED = Patience(((200, 0.6), (200, 4.0), (600, 0.4), (600, 2.0)), 2e8)


class Packer:
    """`ideal` is the routing without a wavelength limit. What it leaves out, so does this."""

    def __init__(self, ideal: Solution, rng: np.random.Generator, watch: Watch) -> None:
        self._ideal, self._rng, self._watch = ideal, rng, watch
        self.work = 0  # the search steps of the last fit

    def fit(
        self,
        wavelengths: int,
        patience: Patience,
        start: Routes | None = None,
        chosen: np.ndarray | bool = True,
    ) -> Routes | None:
        """Routes for the `chosen` demands, without their lengths; None if the search gives up.

        `start` is a valid routing of some demands, on any number of wavelengths.
        """
        wanted = (self._ideal.routes.hops > 0) & chosen
        problem = self._ideal.problem.with_demands(wanted)
        routes, terms = self._first_routes(wanted, start, wavelengths), new_terms(problem)
        search, near = new_search(problem.graph), 2 + problem.demands * _HOPELESS
        for moves, insistence in patience.runs:
            packing = self._new_packing(problem, routes, wavelengths, search)
            counters, last = packing.counters, moves * max(problem.demands, _FEWEST_DEMANDS)
            while counters[WAITING] and counters[MOVES] < last:
                if search.work[0] > patience.work or self._watch.should_stop():
                    return None
                pack(packing, terms, insistence, last, int(min(_SLICE, patience.work)))
                self.work = int(search.work[0])
            if not counters[WAITING]:
                return self._among_all(routes, wanted)
            near /= patience.strictness
            if counters[FEWEST_WAITING] > max(near, 1):
                break
        return None

    def _new_packing(
        self, problem: Problem, routes: Routes, wavelengths: int, search: Search
    ) -> Packing:
        graph, spectrum = problem.graph, empty_spectrum(problem, wavelengths)
        targets, row = np.unique(problem.target, return_inverse=True)
        source, target = problem.source.astype(np.uint32), problem.target.astype(np.uint32)
        table = np.zeros((len(targets), problem.sites))
        resources, waits = spectrum.holder.shape[1], routes.wavelength[:-1] < 0
        return Packing(
            graph,
            graph._replace(arc_link=graph.arc_back),
            Traffic(source, target, problem.weight, row.astype(np.uint32), table),
            targets,
            routes,
            spectrum,
            new_lanes(-(-wavelengths // LANES), resources, 2),
            np.ones(resources),
            problem.cost_on(self._ideal.present)[graph.arc_link],
            np.full(problem.demands, LEAST_WEIGHT),
            np.argsort(~waits, kind="stable"),
            np.array([waits.sum(), waits.sum(), 0]),
            new_sweep(problem.sites),
            search,
            new_dice(self._rng),
        )

    def _among_all(self, routes: Routes, wanted: np.ndarray) -> Routes:
        """A row for every demand, from those of the `wanted` ones and their spare."""
        fitted = no_routes(len(wanted), self._ideal.problem.sites)
        for array, part in zip(fitted, routes, strict=True):
            array[wanted] = part[:-1]
        return copy_routes(fitted)

    def _first_routes(self, wanted: np.ndarray, start: Routes | None, wavelengths: int) -> Routes:
        problem = self._ideal.problem
        routes = copy_routes(self._ideal.routes, problem.sites)
        routes.wavelength[:] = -1
        if start is not None:
            # Half a pair is not kept, since it may leave no way for the other half.
            missing = (start.hops == 0) & wanted
            kept = (start.hops > 0) & ~(missing[problem.mate] & (problem.mate >= 0))
            for array, given in zip(routes, copy_routes(start, problem.sites), strict=True):
                array[kept] = given[kept]
            routes.wavelength[routes.wavelength >= wavelengths] = -1
        with_spare = np.append(np.flatnonzero(wanted), 0)
        return Routes(*(array[with_spare] for array in routes))
