"""Finding spare wavelengths for the lightpaths on a cut link, while all others stay put."""

from collections.abc import Sequence

import numpy as np

from planner.engine.translation import Translation
from planner.model import Design, Link, Route, Scenario
from solver.chance import new_dice
from solver.routing.ejection import adopt
from solver.routing.paths import copy_routes
from solver.routing.spectrum import (
    NOBODY,
    Lightpaths,
    empty_spectrum,
    hand_over,
    new_labels,
    place_freely,
)


class Restoration:
    """A design's spectrum, kept between cuts: routing afresh for each would take minutes."""

    def __init__(self, scenario: Scenario, design: Design) -> None:
        translation = Translation(scenario, design.added)
        solution = translation.solution(design)
        problem = translation.problem.fixed_to(solution.present)
        self._link_index = translation.link_index
        self._state = state = Lightpaths(
            problem.graph,
            problem.cost_on(solution.present),
            problem.traffic,
            copy_routes(solution.routes, problem.sites),
            empty_spectrum(problem),
            new_labels(problem),
            new_dice(np.random.default_rng(scenario.seed)),
        )
        adopt(state)
        # No two routes share a wavelength on a link, so one link and the wavelength name a route.
        self._row = {
            (int(state.routes.links[row, 0]), int(state.routes.wavelength[row])): row
            for row in np.flatnonzero(state.routes.hops).tolist()
        }

    def lost_by_cutting(self, link: Link, hit: Sequence[Route]) -> list[Route]:
        """Those of `hit`, the routes on `link`, that find no way round. The shortest try first."""
        state, cut = self._state, self._link_index[link.id]
        ordered = sorted(hit, key=lambda route: route.length)
        rows = [self._row[self._link_index[r.links[-1]], r.wavelength or 0] for r in ordered]
        cost, state.cost[cut] = state.cost[cut], np.inf
        routes = [array[rows] for array in state.routes]
        holder, free = state.spectrum.holder.copy(), state.spectrum.free.copy()
        for row in rows:
            hand_over(state.graph, state.spectrum, state.routes, row, NOBODY)
        placed = [place_freely(state, row, np.inf) for row in rows]
        for array, values in zip(state.routes, routes, strict=True):
            array[rows] = values
        state.spectrum.holder[:], state.spectrum.free[:] = holder, free
        state.cost[cut] = cost
        return [route for route, found in zip(ordered, placed, strict=True) if not found]
