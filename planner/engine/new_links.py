"""The id and the length of a link that does not exist yet."""

import numpy as np

from planner.catalog import with_positions
from planner.geometry import great_circle_km
from planner.model import Link, Network


class Ruler:
    """Direct distance, times the network's own median ratio of link length to direct distance."""

    def __init__(self, network: Network) -> None:
        self._network = network
        placed = with_positions(network) if network.has_lengths else network
        self._x, self._y = np.array([(site.x, site.y) for site in placed.sites], float).T
        self._index = {site.id: number for number, site in enumerate(network.sites)}
        self._taken = {link.id for link in network.links}
        self._ratio = 1.0
        located = network.coordinates == "geographic" and not np.isnan(self._x + self._y).any()
        self.has_km = network.has_lengths or located
        if network.has_lengths:
            ends = np.array([(self._index[link.a], self._index[link.b]) for link in network.links])
            stated = np.array([link.length_km for link in network.links])
            direct = self.km(ends[:, 0], ends[:, 1])
            usable = direct > 0
            surveyed = ~np.array([site.estimated for site in placed.sites])[ends].any(axis=1)
            usable &= surveyed | ~(usable & surveyed).any()
            if usable.any():
                self._ratio = float(np.median(stated[usable] / direct[usable]))

    def km(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Between sites by index, to the nearest 100 m; the arguments broadcast."""
        x, y = self._x, self._y
        if self._network.coordinates == "geographic":
            return np.round(self._ratio * great_circle_km(x[a], y[a], x[b], y[b]), 1)
        return self._ratio * np.hypot(x[a] - x[b], y[a] - y[b])

    def link(self, a: str, b: str) -> Link:
        a, b = sorted((a, b), key=self._index.__getitem__)
        link_id = f"new {self._index[a] + 1}-{self._index[b] + 1}"
        while link_id in self._taken:
            link_id += "+"
        km = self.km(np.array(self._index[a]), np.array(self._index[b])) if self.has_km else None
        return Link(link_id, a, b, None if km is None else float(km))


def new_link(network: Network, a: str, b: str) -> Link:
    network._require_sites((a, b), "The new link")
    return Ruler(network).link(a, b)
