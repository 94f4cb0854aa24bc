"""What a lesson's template needs besides words: equations, and the geometry of small pictures."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np
from latex2mathml.converter import convert
from markupsafe import Markup

from planner.model import Network

Point = tuple[float, float]


@cache
def equation(latex: str) -> Markup:
    """MathML, which browsers set with no script or download. Only templates supply `latex`."""
    return Markup(convert(latex, display="block"))


@dataclass(frozen=True)
class Axes:
    """From data to the pixels of a picture 364 wide, with room for labels around the plot."""

    xs: Point
    ys: Point
    height: int = 130
    left: int = 34
    right: int = 356
    top: int = 20

    @property
    def bottom(self) -> int:
        return self.height - 20

    def x(self, value: float) -> float:
        return round(float(np.interp(value, self.xs, (self.left, self.right))), 1)

    def y(self, value: float) -> float:
        return round(float(np.interp(value, self.ys, (self.bottom, self.top))), 1)

    def line(self, points: Iterable[Point]) -> str:
        return " ".join(f"{self.x(x)},{self.y(y)}" for x, y in points)


def sketch_places(network: Network, width: int, height: int) -> dict[str, Point]:
    """The sites' pixels in a thumbnail."""
    points = np.array([(site.x, site.y) for site in network.sites], dtype=float)
    points -= (points.min(axis=0) + points.max(axis=0)) / 2
    scale = (np.array([width - 70, height - 40]) / np.ptp(points, axis=0)).min()
    pixels = (points * (scale, -scale) + (width / 2, height / 2)).round(1)
    return {site: (x, y) for site, (x, y) in zip(network.site_by_id, pixels.tolist(), strict=True)}
