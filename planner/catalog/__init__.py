"""Private: the networks that need no file, and positions for sites that have none."""

from planner.catalog.built_ins import BUILT_INS, built_in, is_built_in
from planner.catalog.positions import with_positions
from planner.catalog.regular import random_regular

__all__ = ["BUILT_INS", "built_in", "is_built_in", "random_regular", "with_positions"]
