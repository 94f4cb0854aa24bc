"""One value of K in a sweep."""

from dataclasses import dataclass

from planner.model.plan import Plan


@dataclass(frozen=True)
class SweepPoint:
    """The plan for one K.

    `capacity` is the longest prefix of the demands that the designed network was found to carry in
    full (M_max). It is None under `shortest` routing, where wavelengths set no limit.
    """

    plan: Plan
    capacity: int | None = None

    @property
    def k(self) -> int:
        return self.plan.scenario.k
