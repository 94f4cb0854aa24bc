"""Compiling every kernel ahead of the first real run, by solving a tiny network in every way."""

import contextlib
import threading
from collections.abc import Callable
from dataclasses import replace

from planner.engine.solving import route_design, solve
from planner.model import Demand, Link, Network, Scenario, Site
from solver.jit import compiled_marker

_lock = threading.Lock()


def is_compiled() -> bool:
    """Whether `warm_up` has finished once with this version of the solver."""
    return compiled_marker().exists()


def warm_up(progress: Callable[[float, str], None] | None = None) -> None:
    """`progress` gets the share that is done, and what comes next."""
    ends = ("ab", "bc", "cd", "da", "ac", "ce", "ed")
    links = [Link(pair, pair[0], pair[1], 1.0 + index / 7) for index, pair in enumerate(ends)]
    sites = [Site(name, x=index % 2, y=index) for index, name in enumerate("abcde")]
    demands = tuple(Demand(pair[0], pair[1]) for pair in (*ends, "be", "ae"))
    route = Scenario(Network(tuple(sites), tuple(links), coordinates="plane"), demands)
    prune = replace(route, task="prune", k=2)
    limited = replace(route, routing="node-disjoint", wavelengths=2)
    grow = replace(limited, task="grow", k=1, method="decimation", bp_model="layered")
    stages = (
        (0.0, "shortest paths", lambda: route_design(route)),
        (0.05, "wavelength routing", lambda: route_design(limited)),
        (0.35, "belief propagation", lambda: solve(replace(prune, method="decimation"))),
        (0.65, "refinement", lambda: solve(prune)),
        (0.9, "growth", lambda: solve(grow)),
        (0.97, "baselines", lambda: solve(replace(prune, method="betweenness"))),
    )
    report = progress or (lambda _share, _stage: None)
    with _lock:
        for share, stage, compile_by_running in stages:
            report(share, stage)
            compile_by_running()
        with contextlib.suppress(OSError):
            compiled_marker().touch()
    report(1.0, "ready")
