"""A design that is built one link at a time. All methods obey the rules through it."""

from collections.abc import Iterable

import numpy as np

from solver.design.job import Job, StuckError
from solver.design.keep import new_cuts, removable
from solver.events import LinkFixed
from solver.routing.router import GLANCE, STEADY, Router
from solver.solution import Solution


class Draft:
    def __init__(self, job: Job, router: Router, start: Solution | None = None) -> None:
        self.problem, self.solution = job.problem, start or job.before
        self.steps: list[LinkFixed] = []
        # A link that the demands need now is needed after further removals too.
        self.refused = np.zeros(self.problem.links, bool)
        self._router, self._cuts = router, new_cuts(self.problem, self.problem.keep)

    @property
    def present(self) -> np.ndarray:
        return self.solution.present

    @property
    def made(self) -> int:
        return int((self.present != self.problem.original).sum())

    @property
    def left(self) -> int:
        return self.problem.k - self.made

    def undecided(self) -> np.ndarray:
        """The links that could still be among the changes."""
        problem = self.problem
        if not problem.growing:
            return removable(problem, self.present, self._cuts) & ~self.refused
        unbuilt = problem.changeable & ~self.present
        optional, owed = unbuilt & ~problem.required, unbuilt & problem.required
        others = np.sort(problem.fibre[optional])[: max(self.left - owed.sum() - 1, 0)].sum()
        spare = problem.budget - problem.fibre[self.present | owed].sum() - others
        return owed | (optional & (problem.fibre <= spare))

    def change_first(self, ranking: Iterable[int]) -> LinkFixed:
        """Change the first link in `ranking` that the rules allow."""
        allowed = self.undecided()
        if (allowed & self.problem.required).any():
            allowed &= self.problem.required
        for link in ranking:
            if allowed[link] and self._try_change(int(link)):
                return self.steps[-1]
        raise StuckError(self.made)

    def _try_change(self, link: int) -> bool:
        present, start = self.present.copy(), self.solution.routes
        present[link] = self.problem.growing
        if self.problem.growing:
            changed = self._router.route(present, GLANCE, start)
        else:
            changed = self._router.unlimited(present, start)
            if self.problem.limited and not changed.blocked:
                changed = self._router.route(present, STEADY, start)
            if changed.blocked:
                self.refused[link] = True
                return False
        self.solution = changed
        self.steps.append(LinkFixed(self.made, link, changed))
        return True


def best_first(score: np.ndarray) -> np.ndarray:
    return np.argsort(-score, kind="stable")
