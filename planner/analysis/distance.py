"""Routes in km and ms, whatever the scenario counts its lengths in."""

import math

from planner.model import Design, Network, Route

# Light in standard single-mode fibre, whose group index is about 1.468.
FIBRE_KM_PER_MS = 299.792458 / 1.468


def latency_ms(km: float) -> float:
    """One-way propagation delay."""
    return km / FIBRE_KM_PER_MS


class Ruler:
    """Measures the routes of a design in km of fibre.

    `Route.length` will not do: it may be in hops, and it includes the site costs.
    """

    def __init__(self, network: Network, design: Design) -> None:
        self.has_lengths = network.has_lengths
        self._km = {link.id: link.length_km or 0.0 for link in network.links + design.added}

    def km(self, route: Route | None) -> float | None:
        if route is None or not self.has_lengths:
            return None
        return math.fsum(self._km[link] for link in route.links)
