"""Compiling kernels ahead of the first real run, and remembering which are compiled."""

import contextlib
import hashlib
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path

import numba
import numpy as np
from numba.core.registry import cpu_target

from solver.graph import build_graph
from solver.jit import cache_folder
from solver.routing.paths import distance_table
from solver.stages import STAGES
from solver.threads import thread_count

_lock = threading.Lock()


@cache
def _version() -> str:
    """Stands for these sources, in this place, under this Python and Numba, on this processor."""
    root, processor = Path(__file__).parent, cpu_target.target_context.codegen().magic_tuple()
    digest = hashlib.sha256(f"{root} {sys.version} {numba.__version__} {processor}".encode())
    for source in sorted(root.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def _marker(stage: str) -> Path:
    return cache_folder() / f"compiled-{_version()}" / stage


def is_compiled(stages: Iterable[str] | None = None) -> bool:
    """Whether these stages have finished once with this version of the solver."""
    return all(_marker(stage).exists() for stage in stages or STAGES)


def make_ready(stages: Iterable[str]) -> None:
    """Compile what is missing, or at least start Numba, which takes most of a second."""
    if missing := [stage for stage in stages if not is_compiled([stage])]:
        warm_up(stages=missing)
    _start_numba()


@cache
def _start_numba() -> None:
    distance_table(build_graph(2, np.array([(0, 1)])), np.ones(1), np.array([0]))


def warm_up(
    progress: Callable[[float, str], None] | None = None, stages: Iterable[str] | None = None
) -> None:
    """Compile the kernels, or load them. `progress` gets the share done, and what comes next."""
    report, stages, done = progress or (lambda _share, _stage: None), list(stages or STAGES), 0.0
    whole = sum(STAGES[stage].share for stage in stages)

    def in_turn(turn: str) -> list[str]:
        return [stage for stage in stages if STAGES[stage].turn == turn]

    def compile_all(some: list[str]) -> None:
        nonlocal done
        for stage in some:
            report(done / whole, stage)
            with _lock:
                STAGES[stage].rehearse()
            with contextlib.suppress(OSError):
                _marker(stage).parent.mkdir(exist_ok=True)
                _marker(stage).touch()
            done += STAGES[stage].share

    usual, apart = in_turn("usual"), in_turn("apart")
    compile_all(in_turn("first"))
    with _compiling_beside(apart if usual and not is_compiled(usual) else []):
        compile_all(usual)
    compile_all(apart + in_turn("last"))
    report(1.0, "ready")


@contextlib.contextmanager
def _compiling_beside(stages: list[str]) -> Iterator[None]:
    """Numba compiles on one core. Whatever the other process fails to cache is compiled later."""
    child = None
    if stages and thread_count() > 1 and not is_compiled(stages):
        script = f"import sys; sys.path[:] = {[*map(str, sys.path)]!r}\n"
        script += f"from {__name__} import warm_up; warm_up(None, {stages!r})"
        environment, quiet = (
            os.environ | {"NUMBA_CACHE_DIR": str(cache_folder())},
            subprocess.DEVNULL,
        )
        with contextlib.suppress(OSError):
            command = [sys.executable, "-c", script]
            child = subprocess.Popen(
                command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet
            )
    try:
        yield
        if child:
            child.wait()
    finally:
        if child:
            child.kill()
            child.wait()
