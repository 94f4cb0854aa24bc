"""The solver's first-time compilation, which every page of the process waits for."""

import threading
from dataclasses import dataclass, field
from functools import cache

from planner import engine


@dataclass
class Progress:
    share: float = 0.0
    step: str = ""
    finished: threading.Event = field(default_factory=threading.Event)

    @property
    def done(self) -> bool:
        return self.finished.is_set()


@cache
def warm_up() -> Progress:
    """Start compiling, the first time this is called. The result follows the work."""
    progress = Progress()

    def report(share: float, step: str) -> None:
        progress.share, progress.step = share, step

    def compile_kernels() -> None:
        try:
            engine.warm_up(report)
        finally:
            progress.finished.set()

    threading.Thread(target=compile_kernels, name="netgraft-warm-up", daemon=True).start()
    return progress
