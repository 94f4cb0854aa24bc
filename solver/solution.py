"""A design with its routes, and how designs are ranked."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solver.problem import Problem
from solver.routing.paths import ROUNDING, Routes, no_routes


@dataclass(frozen=True, eq=False)
class Solution:
    problem: Problem
    present: np.ndarray  # [links] bool
    routes: Routes
    blocked: int
    unprotected: int
    total: float  # what the routes cost
    found_by: str = ""

    @classmethod
    def of(cls, problem: Problem, present: np.ndarray, routes: Routes) -> "Solution":
        routed, is_backup = routes.hops > 0, problem.is_backup
        total = float((problem.weight[routed] * routes.length[routed]).sum())
        blocked = int((~routed & ~is_backup).sum())
        unprotected = int((~routed & is_backup & routed[problem.mate]).sum())
        return cls(problem, present.copy(), routes, blocked, unprotected, total)

    @property
    def shortfall(self) -> tuple[int, int]:
        return self.blocked, self.unprotected

    @property
    def complete(self) -> bool:
        """Whether every demand has a route, backups too."""
        return not (self.blocked or self.unprotected)

    @cached_property
    def value(self) -> float:
        """The objective."""
        return self.total + self.problem.standing_cost(self.present)

    @property
    def fibre(self) -> float:
        return float(self.problem.fibre[self.present].sum())

    @property
    def load(self) -> np.ndarray:
        """[links] the routes on each."""
        links, hops = self.routes.links, self.routes.hops
        used = links[np.arange(links.shape[1]) < hops[:, None]]
        return np.bincount(used, minlength=self.problem.links)

    def only(self, chosen: np.ndarray, part: Problem) -> "Solution":
        """The routes of the `chosen` demands, which are those of `part`."""
        routes = Routes(*(array[chosen] for array in self.routes))
        return Solution.of(part, self.present, routes).credited_to(self.found_by)

    def among(self, chosen: np.ndarray, whole: Problem) -> "Solution":
        """The reverse of `only`: the other demands of `whole` have no route."""
        routes = no_routes(len(chosen), self.routes.links.shape[1])
        for array, part in zip(routes, self.routes, strict=True):
            array[chosen] = part
        return Solution.of(whole, self.present, routes).credited_to(self.found_by)

    def credited_to(self, algorithm: str) -> "Solution":
        return replace(self, found_by=algorithm)

    def beats(self, other: "Solution | None") -> bool:
        if other is None:
            return True
        if self.shortfall != other.shortfall:
            return self.shortfall < other.shortfall
        if np.array_equal(self.present, other.present):
            return self.total < other.total * (1 - ROUNDING)
        if abs(self.value - other.value) > ROUNDING * min(self.value, other.value):
            return self.value < other.value
        return self.fibre < other.fibre * (1 - ROUNDING)
