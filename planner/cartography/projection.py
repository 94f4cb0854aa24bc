"""From a network's coordinates to a plane in which x and y have the same scale."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

# Networks wider or taller than this, in degrees, are drawn on a map of the world.
_WIDEST_REGION = 100.0


class Bounds(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @property
    def span(self) -> float:
        return max(self.right - self.left, self.top - self.bottom)


@dataclass(frozen=True)
class Projection:
    """`region` is Lambert's azimuthal equal-area projection and `world` is Miller's.

    Both are centred on `longitude`, and a map unit is about one degree. `plane` changes nothing.
    """

    kind: Literal["plane", "region", "world"] = "plane"
    longitude: float = 0.0
    latitude: float = 0.0

    @classmethod
    def around(cls, longitudes: np.ndarray, latitudes: np.ndarray) -> "Projection":
        """The projection for these places, with its seam in the widest gap between them."""
        ordered = np.sort(longitudes % 360)
        gaps = np.diff(ordered, append=ordered[0] + 360)
        widest = int(gaps.argmax())
        centre = float(wrapped(ordered[widest] + gaps[widest] / 2 + 180))
        if max(360 - gaps[widest], np.ptp(latitudes)) > _WIDEST_REGION:
            return cls("world", centre)
        return cls("region", centre, float(latitudes.min() + latitudes.max()) / 2)

    def forward(self, points: ArrayLike) -> np.ndarray:
        """Map positions, shape (n, 2), of (longitude, latitude) rows."""
        rows = np.asarray(points, dtype=float).reshape(-1, 2)
        if self.kind == "plane":
            return rows
        return self.from_centre(wrapped(rows[:, 0] - self.longitude), rows[:, 1])

    def from_centre(self, degrees_east: np.ndarray, latitudes: np.ndarray) -> np.ndarray:
        """As `forward`, for longitudes counted from the centre, which are not wrapped."""
        east, north = np.radians(degrees_east), np.radians(np.clip(latitudes, -90, 90))
        if self.kind == "world":
            return np.degrees(np.column_stack([east, 1.25 * np.arcsinh(np.tan(0.8 * north))]))
        sin0, cos0 = np.sin(np.radians(self.latitude)), np.cos(np.radians(self.latitude))
        ahead = np.cos(north) * np.cos(east)
        scale = np.sqrt(2 / np.maximum(1 + sin0 * np.sin(north) + cos0 * ahead, 1e-9))
        x, y = np.cos(north) * np.sin(east), cos0 * np.sin(north) - sin0 * ahead
        return np.degrees(np.column_stack([scale * x, scale * y]))

    def inverse(self, x: float, y: float) -> tuple[float, float]:
        """The network coordinates of a map position."""
        if self.kind == "plane":
            return x, y
        u, v = np.radians([x, y])
        if self.kind == "world":
            east, north = u, 1.25 * np.arctan(np.sinh(0.8 * v))
        else:
            sin0, cos0 = np.sin(np.radians(self.latitude)), np.cos(np.radians(self.latitude))
            radius = max(float(np.hypot(u, v)), 1e-12)
            arc = 2 * np.arcsin(min(radius / 2, 1.0))
            up = np.sin(arc) * v / radius
            north = np.arcsin(np.clip(sin0 * np.cos(arc) + cos0 * up, -1, 1))
            east = np.arctan2(np.sin(arc) * u / radius, cos0 * np.cos(arc) - sin0 * up)
        longitude = wrapped(np.degrees(east) + self.longitude)
        return float(longitude), float(np.clip(np.degrees(north), -90, 90))


def wrapped(degrees: ArrayLike) -> np.ndarray:
    """The same longitudes, from -180 to 180."""
    return (np.asarray(degrees) + 180) % 360 - 180
