"""The planner's answer."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from planner.model.network import Link, Network
from planner.model.scenario import Scenario

BlockingReason = Literal["disconnected", "no-wavelength"]
REASON_TEXT: dict[str, str] = {
    "disconnected": "no path joins its ends",
    "no-wavelength": "no wavelength is free from end to end",
}


@dataclass(frozen=True, kw_only=True)
class Route:
    """One lightpath of `scenario.demands[demand]`. `length` is in the scenario's unit."""

    demand: int
    sites: tuple[str, ...]
    links: tuple[str, ...]
    wavelength: int | None
    length: float
    weight: float = 1.0

    @property
    def source(self) -> str:
        return self.sites[0]

    @property
    def target(self) -> str:
        return self.sites[-1]


@dataclass(frozen=True, kw_only=True)
class Blocked:
    """One lightpath of `scenario.demands[demand]` that has no route."""

    demand: int
    source: str
    target: str
    reason: BlockingReason


@dataclass(frozen=True, kw_only=True)
class Design:
    """Changes to a network, and the routes on the changed network."""

    removed: tuple[Link, ...] = ()
    added: tuple[Link, ...] = ()
    routes: tuple[Route, ...] = ()
    blocked: tuple[Blocked, ...] = ()

    @cached_property
    def total_length(self) -> float:
        return math.fsum(route.weight * route.length for route in self.routes)

    @property
    def mean_length(self) -> float | None:
        weight = sum(route.weight for route in self.routes)
        return self.total_length / weight if weight else None

    @cached_property
    def load(self) -> Counter[str]:
        """The number of routes on each link, by link id."""
        return Counter(link for route in self.routes for link in route.links)

    def applied_to(self, network: Network) -> Network:
        gone = {link.id for link in self.removed}
        kept = tuple(link for link in network.links if link.id not in gone)
        return replace(network, links=kept + self.added)


@dataclass(frozen=True, kw_only=True)
class Plan(Design):
    """A verified design for a scenario, with how it was found and how good it is.

    `before` is the unchanged network with its routes, and `candidates` what growth chose from.
    `found_by` names the algorithm that produced this design, and `bp_model` the form of belief
    propagation that ran, if any did. No plan that blocks as few lightpaths is shorter than
    `lower_bound`. `stopped` says that Stop or the time limit cut the run short.
    """

    scenario: Scenario
    before: Design
    found_by: str
    seconds: float
    candidates: tuple[Link, ...] = ()
    bp_model: str | None = None
    lower_bound: float | None = None
    optimal: bool = False
    stopped: bool = False
    notes: tuple[str, ...] = ()

    @property
    def network(self) -> Network:
        """The designed network."""
        return self.applied_to(self.scenario.network)

    @property
    def gap_percent(self) -> float | None:
        """The most by which the total length can exceed the optimum."""
        if self.optimal:
            return 0.0
        if not self.lower_bound:
            return None
        return max(0.0, 100 * (self.total_length / self.lower_bound - 1))

    @property
    def quality(self) -> str:
        """The gap in words, with what it is relative to."""
        gap = self.gap_percent
        if gap is None:
            return "no bound proved"
        growth = self.scenario.task == "grow"
        scope = f" among the {len(self.candidates)} candidates" if growth else ""
        if self.optimal:
            return f"proved optimal{scope}"
        if self.blocked:
            scope += " for as many carried lightpaths"
        # Rounded up, so that the words never claim more than was proved.
        return f"at most {math.ceil(gap * 100) / 100:.2f}% above optimal{scope}"
