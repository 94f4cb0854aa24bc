"""The router: a path and a wavelength for each demand, on any design."""

from dataclasses import dataclass, replace

import numpy as np

from solver.chance import new_dice
from solver.problem import Problem
from solver.routing.ejection import LONGEST_CHAIN, Annealing, anneal
from solver.routing.packer import SIFTING, Packer
from solver.routing.paths import ROUNDING, Routes, copy_routes, new_search, no_routes, route_all
from solver.routing.seeking import Lightpaths, new_labels
from solver.routing.service import HASTY, serve_everyone, service_of
from solver.routing.settling import adopt, settle
from solver.routing.spectrum import empty_spectrum
from solver.routing.terms import new_terms
from solver.solution import Solution
from solver.watch import Watch

_SLICE = 400_000  # search steps between looks at the clock
_GRACE, _PACKING_GRACE = 2_000_000, 8_000_000  # search steps after a stop
_COOLING = np.geomspace(1, 0.1, 12)


@dataclass(frozen=True)
class Effort:
    """Search steps for each demand: to unblock demands, and then to shorten routes."""

    unblocking: int
    shortening: int
    heat: float = 0.05  # the starting temperature, in mean link lengths
    hasty: bool = False  # whether hard searches for a pair are cut short


AS_THEY_ARE = Effort(unblocking=0, shortening=0)
_PROBE = Effort(unblocking=300, shortening=0, hasty=True)
GLANCE = Effort(unblocking=1_000, shortening=300, hasty=True)
STEADY = Effort(unblocking=20_000, shortening=1_000)
THOROUGH = Effort(unblocking=60_000, shortening=40_000, heat=0.3)
# Past this many demands the effort is shared out, so that time stays bounded.
_DEMANDS_AT_FULL_EFFORT = 150
_SMALL_DEMANDS, _SMALL_LINKS = 25, 75


def effort_share(problem: Problem) -> int:
    """How many demands' worth of effort a problem gets. A small one has few states to try."""
    size = min(1.0, problem.demands / _SMALL_DEMANDS) * min(1.0, problem.links / _SMALL_LINKS)
    return max(1, round(size * min(problem.demands, _DEMANDS_AT_FULL_EFFORT)))


class Router:
    """Routes one problem's demands on design after design. For one thread."""

    def __init__(self, problem: Problem, rng: np.random.Generator, watch: Watch) -> None:
        self.problem, self._rng, self._watch = problem, rng, watch
        self._search = new_search(problem.graph)
        self._labels = new_labels(problem)
        self._service = service_of(problem)
        self._grace, self._packing_grace, self._packing_work = _GRACE, _PACKING_GRACE, 0
        self._terms = None if problem.plain_service else new_terms(problem)

    @property
    def work(self) -> int:
        return int(self._search.work[0] + self._labels.work[0]) + self._packing_work

    def unlimited(
        self, present: np.ndarray, start: Routes | None = None, hasty: bool = False
    ) -> Solution:
        """The cheapest service, as if wavelengths were no limit. Haste cuts hard searches short."""
        problem, routes, search = self.problem, self._roomy(start), self._search
        if self._service is None:
            route_all(problem.graph, problem.cost_on(present), problem.traffic, routes, search)
        else:
            service = self._service._replace(patience=HASTY) if hasty else self._service
            serve_everyone(problem, present, routes, service, search, self._watch)
        return Solution.of(problem, present, copy_routes(routes))

    def route(self, present: np.ndarray, effort: Effort, start: Routes | None = None) -> Solution:
        """The best routing found; never worse than `start` where that is valid on the design."""
        problem = self.problem
        if not problem.limited or not problem.demands:
            return self.unlimited(present, start)
        # The search for a pair can give up, so it is told of those that are known.
        ideal = self.unlimited(present, start if problem.protects else None, effort.hasty).routes
        annealing, share = self._annealing(ideal), effort_share(problem)
        work = effort.unblocking * share // (2 if problem.protects else 1)
        self._unblock(present, annealing, start, work)
        if problem.protects and work and annealing.best_score[3]:
            # Not all fit, so the working routes get the spectrum to themselves first.
            alone = ideal._replace(length=np.where(problem.is_backup, np.inf, ideal.length))
            working = self._annealing(alone)
            self._unblock(present, working, annealing.best, work)
            annealing.penalty[~problem.is_backup] = problem.block_cost
            self._unblock(present, annealing, working.best, work)
        annealing.penalty[:] = problem.block_cost
        annealing.penalty[problem.is_backup] = problem.unprotected_cost
        state = self._state(present, ideal, annealing.best)
        for heat in effort.heat * _COOLING:
            self._anneal(state, annealing, effort.shortening * share // len(_COOLING), heat)
        routes = self._settled(present, ideal, annealing.best).routes
        return Solution.of(problem, present, _cheaper_first(problem, copy_routes(routes)))

    def fit_all(self, ideal: Solution, start: Routes) -> Solution:
        """Quick routes for all that `ideal` serves, if they fit; otherwise for fewer.

        To this yes-or-no question eviction finds more answers than annealing, and gives up sooner.
        """
        probed = self.route(ideal.present, _PROBE, start)
        fits = probed.shortfall <= ideal.shortfall
        routes = probed.routes if fits else self._packed(ideal, probed.routes)
        return self.route(ideal.present, GLANCE, routes) if routes else probed

    def _packed(self, ideal: Solution, start: Routes) -> Routes | None:
        packer, wavelengths = Packer(ideal, self._rng, self._watch), self.problem.wavelengths
        routes = packer.fit(wavelengths, SIFTING, start)
        self._packing_work += packer.work
        if routes or not self._watch.cut_short or self._packing_grace < _SLICE:
            return routes
        # The run still needs a valid plan, so packing goes on, ever more briefly.
        packer = Packer(ideal, self._rng, Watch())
        routes = packer.fit(wavelengths, replace(SIFTING, work=self._packing_grace // 4), start)
        self._packing_grace -= packer.work
        return routes

    def _annealing(self, ideal: Routes) -> Annealing:
        problem = self.problem
        return Annealing(
            ideal,
            ideal.length + 3 * problem.mean_link + problem.regenerator,
            np.zeros(LONGEST_CHAIN, np.int64),
            no_routes(LONGEST_CHAIN, problem.sites),
            self._roomy(None),
            np.full(4, problem.demands + 1.0),
            problem.mean_link,
        )

    def _unblock(
        self, present: np.ndarray, annealing: Annealing, start: Routes | None, work: int
    ) -> None:
        state = self._settled(present, annealing.ideal, start)
        anneal(state, self._terms, annealing, 0, 0.0, 0.0)  # takes stock
        self._anneal(state, annealing, work, 0.3, insistence=0.5)

    def _anneal(
        self, state: Lightpaths, annealing: Annealing, work: int, heat: float, insistence: float = 0
    ) -> None:
        unit, shortest = self.problem.mean_link, annealing.ideal.length
        least = shortest[np.isfinite(shortest)].sum() * (1 + ROUNDING)
        for left in range(work, 0, -_SLICE):
            total, missing = annealing.best_score[2:]
            if not missing and (insistence or total <= least):
                return
            steps, stopped = min(left, _SLICE), self._watch.should_stop()
            if stopped and not (insistence and left == work):
                return
            if stopped:
                # The run still needs a valid plan, so unblocking goes on, ever more briefly.
                steps = min(steps, max(self._grace // 4, _SLICE // 50))
                self._grace -= steps
            anneal(state, self._terms, annealing, steps, heat * unit, insistence * unit)

    def _settled(self, present: np.ndarray, ideal: Routes, start: Routes | None) -> Lightpaths:
        state = self._state(present, ideal, start)
        # Short routes first carries the most when not all fit; unblocking mends the rest.
        settle(state, self._terms, ideal, np.argsort(ideal.length, kind="stable"))
        return state

    def _state(self, present: np.ndarray, ideal: Routes, start: Routes | None) -> Lightpaths:
        problem = self.problem
        state = Lightpaths(
            problem.graph,
            problem.cost_on(present),
            problem.traffic,
            self._roomy(start),
            empty_spectrum(problem, problem.wavelengths),
            self._labels,
            new_dice(self._rng),
        )
        adopt(state, self._terms, ideal.length)
        return state

    def _roomy(self, start: Routes | None) -> Routes:
        sites = self.problem.sites
        return (
            no_routes(self.problem.demands, sites) if start is None else copy_routes(start, sites)
        )


def _cheaper_first(problem: Problem, routes: Routes) -> Routes:
    """Of each pair, the cheaper route works."""
    if not problem.protects:
        return routes
    row, mate = np.arange(problem.demands), problem.mate
    swapped = problem.is_backup & (routes.length < routes.length[mate])
    row[swapped], row[mate[swapped]] = mate[swapped], row[swapped]
    return Routes(*(array[row] for array in routes))
