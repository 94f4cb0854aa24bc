"""A run's link to the outside: one observer, one cancel flag, one clock."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any


@dataclass(frozen=True)
class Watch:
    observer: Callable[[Any], None] | None = None
    cancel: threading.Event | None = None
    time_limit: float | None = None
    _started: float = field(default_factory=time.perf_counter)
    _cut_short: threading.Event = field(default_factory=threading.Event)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        return math.inf if self.time_limit is None else self.time_limit - self.seconds

    @property
    def cut_short(self) -> bool:
        return self._cut_short.is_set()

    def should_stop(self) -> bool:
        """Ask only when there is work left to skip: a yes marks the run as cut short."""
        if self.seconds_left <= 0 or (self.cancel is not None and self.cancel.is_set()):
            self._cut_short.set()
        return self.cut_short

    def tell(self, event: object) -> None:
        if self.observer is not None:
            self.observer(event)

    def telling(self, observer: Callable[[Any], None] | None) -> "Watch":
        """The same run, with another observer."""
        return replace(self, observer=observer)
