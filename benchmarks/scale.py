"""`auto` at real sizes: time and peak memory, each job in a process of its own."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

from benchmarks.tables import header, row
from planner import Prices, Scenario, load_network, random_demands, solve
from planner.traffic import all_pairs_demands

GERMANY = {"routing": "edge-disjoint", "wavelengths": 96, "k": 10}
PRICES = Prices(link=50, link_km=1, build_km=0.25, route_km=0.05, transponder=20, regenerator=30)
COSTED = {"objective": "cost", "prices": PRICES, "reach_km": 500.0}
# A count of None stands for all pairs.
JOBS: list[tuple[str, int | None, dict[str, Any]]] = [
    ("coronet-conus", None, {"task": "prune", "k": 8}),
    ("coronet-conus", None, {"task": "grow", "k": 8}),
    ("random-regular-1000", 1000, {"task": "prune", "k": 100}),
    ("random-regular-1000", 1000, {"task": "grow", "k": 100, "candidate_count": 200}),
    ("random-regular-1000", 1000, {"task": "prune", "k": 100, "background": 1.0}),
    (
        "random-regular-1000",
        1000,
        {"task": "grow", "k": 100, "candidate_count": 200, "background": 1.0},
    ),
    ("germany50", 300, GERMANY | {"task": "prune", "protection": "link"}),
    ("germany50", 300, GERMANY | {"task": "grow", "protection": "link"}),
    ("germany50", 300, GERMANY | COSTED | {"task": "redesign", "protection": "link"}),
    ("germany50", 600, GERMANY | {"task": "prune"}),
    ("germany50", 600, GERMANY | {"task": "grow"}),
    ("germany50", 600, GERMANY | {"task": "grow", "wavelengths": 40}),
]


def measure(name: str, count: int | None, settings: dict[str, Any]) -> list[str]:
    network = load_network(name)
    demands = random_demands(network, count) if count else all_pairs_demands(network)
    plan = solve(Scenario(network, demands, **settings))
    scenario, peak_kb = plan.scenario, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    limit = "shortest" if scenario.routing == "shortest" else f"Q = {scenario.wavelengths}"
    extras = [key for key in ("background", "protection", "prices", "reach_km") if key in settings]
    changes = f"−{len(plan.removed)} +{len(plan.added)}"
    return [
        ", ".join([name, f"M = {len(demands)}", limit, f"{scenario.task} {changes}", *extras]),
        f"{plan.seconds:.1f}",
        f"{peak_kb / 1024:.0f}",
        f"{len(plan.before.blocked)} → {len(plan.blocked)}",
        plan.quality,
    ]


def first_run_seconds() -> float:
    """A plain `prune` with nothing compiled."""
    command = [sys.executable, "-m", "planner", "prune", "coronet-conus", "-k", "8", "-m", "100"]
    with tempfile.TemporaryDirectory() as cache:
        environment, start = os.environ | {"NUMBA_CACHE_DIR": cache}, time.perf_counter()
        subprocess.run(command, env=environment, capture_output=True, check=True)
        return time.perf_counter() - start


def main() -> None:
    header("Job", "Seconds", "Peak MB", "Blocked", "Proved")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for job in JOBS:
            row(*pool.submit(measure, *job).result())
    row("The first plain prune on a machine", f"{first_run_seconds():.1f}", "", "", "")


if __name__ == "__main__":
    main()
