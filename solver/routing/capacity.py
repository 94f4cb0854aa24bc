"""How many demands fit, and on how few wavelengths. Found by search; proved by the load bound."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from solver.problem import Problem
from solver.routing.load import load_bound
from solver.routing.packer import BRISK, DOGGED, HASTY, Packer, Patience
from solver.routing.paths import Routes, copy_routes
from solver.routing.router import STEADY, Effort, Router
from solver.solution import Solution
from solver.watch import Watch

_ONE_PASS = Patience(((6, 4.0),), np.inf)


@dataclass(frozen=True)
class Fewest:
    solution: Solution  # on the wavelengths from 0 up
    wavelengths: int
    bound: int  # no routing of the same lightpaths and backups on this design has fewer

    @property
    def proved(self) -> bool:
        return self.bound >= self.wavelengths


def fewest_wavelengths(
    problem: Problem,
    rng: np.random.Generator,
    watch: Watch,
    start: Routes | None = None,
    patience: Patience = DOGGED,
    effort: Effort = STEADY,
) -> Fewest:
    """Route all that the unchanged network can serve, on as few wavelengths as can be found.

    That may be more than the problem allows. `start` is a routing on this design or one like it,
    and `effort` goes into shortening the routes afterwards. If stopped, it still routes them all.
    """
    present = problem.original
    ideal = Router(problem, rng, watch).unlimited(present)
    wanted = ideal.routes.hops > 0
    if not wanted.any():
        return Fewest(ideal, 0, 0)
    routes = _first_fit(ideal, _still_valid(ideal, start), rng)
    packer, most = Packer(ideal, rng, watch), wavelengths_in(routes)
    bound = load_bound(problem.with_demands(wanted), 0, most, watch)

    def fits(wavelengths: int, patience: Patience) -> bool:
        nonlocal routes
        fitted = packer.fit(wavelengths, patience, routes)
        routes = fitted or routes
        return fitted is not None

    _frontier(most, bound - 1, bound, fits, lambda _: False, patience)
    routes = renumbered(routes)
    narrow = replace(problem, wavelengths=wavelengths_in(routes))
    routes = renumbered(Router(narrow, rng, watch).route(present, effort, routes).routes)
    solution = Solution.of(problem, present, routes).credited_to("the eviction search")
    return Fewest(solution, wavelengths_in(routes), bound)


def longest_prefix(
    problem: Problem, prefixes: np.ndarray, rng: np.random.Generator, watch: Watch
) -> tuple[int, bool]:
    """The last of the rising lightpath counts `prefixes` that fits, and whether the next cannot.

    Backups must fit too, where the network has any.
    """
    ideal = Router(problem, rng, watch).unlimited(problem.original)
    wanted = ideal.routes.hops > 0
    lightpath = np.cumsum(~problem.is_backup) - 1
    lightpath[problem.is_backup] = lightpath[problem.mate[problem.is_backup]]
    joined = np.append(wanted[~problem.is_backup], False).argmin()
    too_many = int(np.searchsorted(prefixes, joined, side="right"))
    if not problem.limited:
        return too_many - 1, True
    packer, routes = Packer(ideal, rng, watch), None

    def fits(index: int, patience: Patience) -> bool:
        nonlocal routes
        fitted = packer.fit(problem.wavelengths, patience, routes, lightpath < prefixes[index])
        routes = fitted or routes
        return fitted is not None

    def cannot_fit(index: int) -> bool:
        part = problem.with_demands(wanted & (lightpath < prefixes[index]))
        return load_bound(part, room := problem.wavelengths, room + 1, watch) > room

    empty = int(np.searchsorted(prefixes, 0, side="right")) - 1
    return _frontier(empty, too_many, 4 * problem.wavelengths, fits, cannot_fit, BRISK)


def _frontier(
    easy: int,
    impossible: int,
    guess: int,
    fits: Callable[[int, Patience], bool],
    cannot_fit: Callable[[int], bool],
    patience: Patience,
) -> tuple[int, bool]:
    """The value nearest to `impossible` that fits, and whether the next is proved not to."""
    onward = 1 if impossible > easy else -1
    hard, stride = impossible, max(1, guess // 16)
    while abs(hard - easy) > 1:
        if not min(easy, hard) < guess < max(easy, hard):
            guess = (easy + hard) // 2
        if fits(guess, HASTY):
            easy, guess = guess, guess + onward * stride
        else:
            hard, guess = guess, guess - onward * stride
        stride *= 2
    while easy + onward != impossible and not cannot_fit(easy + onward):
        if patience is HASTY or not fits(easy + onward, patience):
            return easy, False
        easy += onward
        while easy + onward != impossible and fits(easy + onward, HASTY):
            easy += onward
    return easy, True


def _still_valid(ideal: Solution, start: Routes | None) -> Routes | None:
    """`start` without the routes that cross a link which the design lacks."""
    if start is None:
        return None
    start, absent = copy_routes(start), np.isinf(ideal.problem.cost_on(ideal.present))
    used = np.arange(start.links.shape[1]) < start.hops[:, None]
    broken = (absent[start.links] & used).any(axis=1)
    start.hops[broken], start.wavelength[broken] = 0, -1
    return renumbered(start)


def _first_fit(ideal: Solution, start: Routes | None, rng: np.random.Generator) -> Routes:
    """Any full routing, in a time too short to need stopping."""
    wavelengths = int(ideal.load.max())
    # A full `start` fits at once on its own number of wavelengths, so that is never passed over.
    known = 0 if start is None else wavelengths_in(start)
    wavelengths, packer = min(wavelengths, known or wavelengths), Packer(ideal, rng, Watch())
    while (fitted := packer.fit(wavelengths, _ONE_PASS, start)) is None:
        more = 1 + wavelengths * 3 // 2
        wavelengths = min(more, known) if wavelengths < known else more
    return renumbered(fitted)


def wavelengths_in(routes: Routes) -> int:
    return int(routes.wavelength.max()) + 1


def renumbered(routes: Routes) -> Routes:
    """Without unused wavelengths among the used ones."""
    lit = routes.wavelength >= 0
    routes.wavelength[lit] = np.unique(routes.wavelength[lit], return_inverse=True)[1]
    return routes
