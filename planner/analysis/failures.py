"""Cutting each link of a design in turn."""

import threading
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from planner.analysis.restoration import Restoration
from planner.analysis.weak_points import weak_points
from planner.model import Design, Link, Route, Scenario


@dataclass(frozen=True)
class Cut:
    """Of the `hit` routes on `link`, the `lost` ones find no other way.

    `cut_off` holds the sites that the cut isolates, if the link is a single point of failure.
    """

    link: Link
    hit: int
    lost: tuple[Route, ...]
    cut_off: tuple[str, ...]


@dataclass(frozen=True)
class Failures:
    """The worst cut comes first."""

    cuts: tuple[Cut, ...]

    @cached_property
    def by_link(self) -> dict[str, Cut]:
        return {cut.link.id: cut for cut in self.cuts}

    @property
    def weak_points(self) -> tuple[Cut, ...]:
        return tuple(cut for cut in self.cuts if cut.cut_off)

    @property
    def harmful(self) -> tuple[Cut, ...]:
        return tuple(cut for cut in self.cuts if cut.lost)

    @property
    def worst_loss(self) -> int:
        return len(self.cuts[0].lost) if self.cuts else 0


def failure_analysis(
    scenario: Scenario, design: Design, cancel: threading.Event | None = None
) -> Failures:
    """Every cut, or those done by the time that `cancel` is set."""
    network = design.applied_to(scenario.network)
    cut_off = {point.link: point.cut_off for point in weak_points(network)}
    users = defaultdict(list)
    for route in design.routes:
        for link_id in route.links:
            users[link_id].append(route)
    limited = scenario.routing != "shortest" and design.routes
    restoration = Restoration(scenario, design) if limited else None
    cuts = []
    for link in network.links:
        if cancel and cancel.is_set():
            break
        hit = users[link.id]
        if link in cut_off:
            lost = hit
        else:
            lost = restoration.lost_by_cutting(link, hit) if restoration else []
        cuts.append(Cut(link, len(hit), tuple(lost), cut_off.get(link, ())))
    cuts.sort(key=lambda cut: (-len(cut.lost), -len(cut.cut_off), -cut.hit))
    return Failures(tuple(cuts))
