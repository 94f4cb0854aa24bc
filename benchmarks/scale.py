"""`auto` at real sizes: time and peak memory, each job in a process of its own."""

import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

from benchmarks.tables import header, row
from planner import Scenario, load_network, random_demands, solve
from planner.engine import warm_up

GERMANY = {"routing": "edge-disjoint", "wavelengths": 96, "k": 10}
JOBS: list[tuple[str, int, dict[str, Any]]] = [
    ("random-regular-1000", 1000, {"task": "prune", "k": 100}),
    ("random-regular-1000", 1000, {"task": "grow", "k": 100, "candidate_count": 200}),
    ("germany50", 600, GERMANY | {"task": "prune"}),
    ("germany50", 600, GERMANY | {"task": "grow"}),
    ("germany50", 600, GERMANY | {"task": "grow", "wavelengths": 40}),
]


def measure(name: str, count: int, settings: dict[str, Any]) -> list[str]:
    warm_up()
    network = load_network(name)
    plan = solve(Scenario(network, random_demands(network, count), **settings))
    scenario, peak_kb = plan.scenario, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    limit = "shortest" if scenario.routing == "shortest" else f"Q = {scenario.wavelengths}"
    return [
        f"{name}, M = {count}, {limit}, {scenario.task} {scenario.k}",
        f"{plan.seconds:.1f}",
        f"{peak_kb / 1024:.0f}",
        f"{len(plan.before.blocked)} → {len(plan.blocked)}",
        plan.quality,
    ]


def main() -> None:
    header("Job", "Seconds", "Peak MB", "Blocked", "Proved")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for job in JOBS:
            row(*pool.submit(measure, *job).result())


if __name__ == "__main__":
    main()
