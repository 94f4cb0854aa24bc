"""Private: where things go on a map and in which colours, for the page and the reports alike."""

from planner.cartography.labels import Label, place_labels
from planner.cartography.layout import MapLayout
from planner.cartography.outlines import Outlines
from planner.cartography.palette import DARK, LIGHT, Palette, shades, wavelength_colour
from planner.cartography.projection import Bounds, Projection

__all__ = [
    "DARK",
    "LIGHT",
    "Bounds",
    "Label",
    "MapLayout",
    "Outlines",
    "Palette",
    "Projection",
    "place_labels",
    "shades",
    "wavelength_colour",
]
