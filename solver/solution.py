"""A design with its routes."""

from dataclasses import dataclass, replace

import numpy as np

from solver.routing.paths import ROUNDING, Routes, no_routes


@dataclass(frozen=True, eq=False)
class Solution:
    present: np.ndarray  # [links] bool
    routes: Routes
    blocked: int
    total: float
    found_by: str = ""

    @classmethod
    def of(cls, present: np.ndarray, routes: Routes, weight: np.ndarray) -> "Solution":
        carried = routes.hops > 0
        total = float((weight[carried] * routes.length[carried]).sum())
        return cls(present.copy(), routes, int((~carried).sum()), total)

    def only(self, chosen: np.ndarray, weight: np.ndarray) -> "Solution":
        """The routes of the `chosen` demands, whose weights are `weight`."""
        routes = Routes(*(array[chosen] for array in self.routes))
        return Solution.of(self.present, routes, weight).credited_to(self.found_by)

    def among(self, chosen: np.ndarray) -> "Solution":
        """The reverse of `only`, for a mask: the other demands are blocked."""
        routes = no_routes(len(chosen), self.routes.links.shape[1])
        for whole, part in zip(routes, self.routes, strict=True):
            whole[chosen] = part
        return replace(self, routes=routes, blocked=self.blocked + int((~chosen).sum()))

    def credited_to(self, algorithm: str) -> "Solution":
        return replace(self, found_by=algorithm)

    def beats(self, other: "Solution | None") -> bool:
        if other is None:
            return True
        return (self.blocked, self.total) < (other.blocked, other.total * (1 - ROUNDING))
