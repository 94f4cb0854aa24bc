"""The positions of a network's sites, links and routes on the map."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from planner.cartography.outlines import Outlines, outlines_around
from planner.cartography.projection import Bounds, Projection
from planner.model import Link, Network, Route

_BREAK = np.full((1, 2), np.nan)
_ARC_POINTS = 13
# How far each further link between the same two sites bows out, over their distance, and
# how far the outermost may.
_BOW, _WIDEST_BOW = 0.11, 0.16
# The gap between routes that share a link, and the widest bundle, over the map's span.
_LANE, _BUNDLE = 0.0026, 0.028
# So few routes that they can have wide lanes.
FEW_ROUTES = 12


class MapLayout:
    """`network`, and `extra` links such as candidates, in map units (y points up).

    Every site must have a position. Pass an earlier layout's `projection` to keep the map still
    while the network is edited.
    """

    def __init__(
        self, network: Network, extra: Iterable[Link] = (), projection: Projection | None = None
    ) -> None:
        places = np.array([(site.x, site.y) for site in network.sites], dtype=float).reshape(-1, 2)
        if projection is None:
            on_earth = network.coordinates == "geographic" and len(places) > 0
            projection = Projection.around(*places.T) if on_earth else Projection()
        self.network = network
        self.projection = projection
        self.points = projection.forward(places)
        self.positions = dict(zip(network.site_by_id, self.points, strict=True))
        self.links = {link.id: link for link in (*network.links, *extra)}
        self.paths = self._link_paths()

    @cached_property
    def bounds(self) -> Bounds:
        """The box around the sites; never flat."""
        points = self.points if len(self.points) else np.zeros((1, 2))
        low, high = points.min(axis=0), points.max(axis=0)
        least = (high - low).max() / 10 or 1.0
        margin = np.maximum(least - (high - low), 0) / 2
        return Bounds(*(low - margin).tolist(), *(high + margin).tolist())

    @property
    def outlines(self) -> Outlines:
        return outlines_around(self.projection, self.bounds.span)

    def midpoint(self, link_id: str) -> np.ndarray:
        """Where a mark on the link goes."""
        path = self.paths[link_id]
        if np.isnan(path).any():
            path = path[:2]
        return (path[len(path) // 2] + path[(len(path) - 1) // 2]) / 2

    def side_by_side(self, routes: Sequence[Route]) -> list[np.ndarray]:
        """A path for each route, in a lane of its own on every link, in wavelength order."""
        load = Counter(link for route in routes for link in route.links)
        gap = _LANE * (3 if len(routes) <= FEW_ROUTES else 1)
        lane = self.bounds.span * min(gap, _BUNDLE / max(load.values(), default=1))
        steps = {link: lane * _normal(*self.paths[link][:2]) for link in load}
        taken: Counter[str] = Counter()
        paths = {}
        for index in sorted(range(len(routes)), key=lambda i: routes[i].wavelength or 0):
            pieces = []
            for link, start in _hops(routes[index]):
                offset = (taken[link] - (load[link] - 1) / 2) * steps[link]
                pieces.append(self._walked(link, start) + offset)
                taken[link] += 1
            paths[index] = np.concatenate(pieces)
        return [paths[index] for index in range(len(routes))]

    def nearest_site(self, x: float, y: float, reach: float) -> str | None:
        distances = np.hypot(*(self.points - (x, y)).T)
        if not len(distances) or distances.min() > reach:
            return None
        return self.network.sites[int(distances.argmin())].id

    def nearest_link(self, x: float, y: float, reach: float) -> str | None:
        if not self.paths:
            return None
        owners = [link for link, path in self.paths.items() for _ in range(len(path) - 1)]
        starts = np.concatenate([path[:-1] for path in self.paths.values()])
        along = np.concatenate([path[1:] for path in self.paths.values()]) - starts
        away = np.array([x, y]) - starts
        share = (away * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-300)
        distances = np.hypot(*(away - share.clip(0, 1)[:, None] * along).T)
        nearest = int(np.nanargmin(distances))
        return owners[nearest] if distances[nearest] <= reach else None

    def _walked(self, link_id: str, start: str) -> np.ndarray:
        path = self.paths[link_id]
        return path if self.links[link_id].a == start else path[::-1]

    def _link_paths(self) -> dict[str, np.ndarray]:
        """Each link from a to b, shape (n, 2). A row of NaN breaks it at the map's seam."""
        parallel = Counter(frozenset((link.a, link.b)) for link in self.links.values())
        seen: Counter[frozenset[str]] = Counter()
        paths = {}
        for link in self.links.values():
            pair = frozenset((link.a, link.b))
            # 0, 1, -1, 2, -2: the first link is straight, and the rest bow to alternate sides.
            step = min(_BOW, _WIDEST_BOW / max(parallel[pair] // 2, 1))
            bow = step * ((seen[pair] + 1) // 2) * (1 if seen[pair] % 2 else -1)
            seen[pair] += 1
            a, b = self.positions[link.a], self.positions[link.b]
            if self.projection.kind == "world" and abs(a[0] - b[0]) > 180:
                paths[link.id] = _across_seam(a, b, bow)
            else:
                paths[link.id] = _arc(a, b, bow if link.a < link.b else -bow)
        return paths


def _hops(route: Route) -> Iterable[tuple[str, str]]:
    return zip(route.links, route.sites[:-1], strict=True)


def _normal(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    dx, dy = b - a
    return np.array([-dy, dx]) / (np.hypot(dx, dy) or 1.0)


def _arc(a: np.ndarray, b: np.ndarray, bow: float) -> np.ndarray:
    if not bow:
        return np.array([a, b])
    t = np.linspace(0, 1, _ARC_POINTS)[:, None]
    return a + t * (b - a) + 4 * t * (1 - t) * bow * np.hypot(*(b - a)) * _normal(a, b)


def _across_seam(a: np.ndarray, b: np.ndarray, bow: float) -> np.ndarray:
    edge = np.copysign(180.0, a[0])
    width = b[0] + 2 * edge - a[0]
    share = (edge - a[0]) / width if width else 0.0
    y = a[1] + share * (b[1] - a[1]) + bow * abs(width) / 2
    return np.concatenate([[a, (edge, y)], _BREAK, [(-edge, y), b]])
