"""Who holds each wavelength of each link, and which links are nearest to full."""

from dataclasses import dataclass

import numpy as np

from planner.model import Design, Link, Scenario

FREE = -1
# A link counts as a bottleneck from this share of its wavelengths.
BOTTLENECK_SHARE = 0.9


@dataclass(frozen=True)
class LinkLoad:
    """`share` is the part of the Q wavelengths in use; None under `shortest`, which has no Q."""

    link: Link
    routes: int
    share: float | None

    @property
    def is_bottleneck(self) -> bool:
        return self.share is not None and self.share >= BOTTLENECK_SHARE


@dataclass(frozen=True)
class Occupancy:
    """The links of a designed network, the busiest first.

    `holder[row, wavelength]` is an index into `design.routes`, or `FREE`, with a row for each of
    `loads`. It has no columns under `shortest`.
    """

    loads: tuple[LinkLoad, ...]
    holder: np.ndarray

    @property
    def bottlenecks(self) -> tuple[LinkLoad, ...]:
        return tuple(load for load in self.loads if load.is_bottleneck)


def occupancy(scenario: Scenario, design: Design) -> Occupancy:
    wavelengths = 0 if scenario.routing == "shortest" else scenario.wavelengths
    load = design.load
    links = sorted(design.applied_to(scenario.network).links, key=lambda link: -load[link.id])
    row = {link.id: index for index, link in enumerate(links)}
    holder = np.full((len(links), wavelengths), FREE, dtype=np.int32)
    for index, route in enumerate(design.routes):
        if route.wavelength is not None:
            holder[[row[link] for link in route.links], route.wavelength] = index
    loads = (
        LinkLoad(link, load[link.id], load[link.id] / wavelengths if wavelengths else None)
        for link in links
    )
    return Occupancy(tuple(loads), holder)
