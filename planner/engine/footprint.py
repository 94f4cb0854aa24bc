"""Which BP model a job gets, and whether the job fits in memory."""

from pathlib import Path

import psutil

from planner.errors import InputError
from planner.model import Scenario
from solver.memory import run_bytes

# With so few wavelengths, continuity matters as much as load, and only layers see it.
_LAYERED_WAVELENGTHS = 4
_LAYERED_SIZE = 200_000  # lightpaths × wavelengths × links
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def is_layered(scenario: Scenario, links: int) -> bool:
    if scenario.routing == "shortest":
        return False
    if scenario.bp_model != "auto":
        return scenario.bp_model == "layered"
    size = scenario.lightpath_count * scenario.wavelengths * links
    return scenario.wavelengths <= _LAYERED_WAVELENGTHS and size <= _LAYERED_SIZE


def require_memory(scenario: Scenario, links: int, layers: int) -> None:
    sites, lightpaths = len(scenario.network.sites), scenario.lightpath_count
    wavelengths = 1 if scenario.routing == "shortest" else scenario.wavelengths
    needed, available = run_bytes(sites, links, lightpaths, wavelengths, layers), _available_bytes()
    if needed <= available:
        return
    if layers > 1:
        remedy = "use the one-layer BP model and the default router, or fewer wavelengths"
    else:
        remedy = "take fewer demands" + (", or the greedy method" if layers else "")
    raise InputError(
        f"This job needs about {needed / 1e9:,.1f} GB of memory and {available / 1e9:,.1f} GB "
        f"is free: {remedy}."
    )


def _available_bytes() -> int:
    available = psutil.virtual_memory().available
    try:
        return min(available, int(_CONTAINER_LIMIT.read_text()))
    except (OSError, ValueError):  # not in a container, or in one without a limit
        return available
