"""Calls one function on the server's loop, with the page's document locked."""

import threading
import time
from collections.abc import Callable
from functools import partial

from bokeh.document import Document
from tornado.ioloop import IOLoop


class Clock:
    """However often a tick is asked for, at most one waits for now and one for later."""

    def __init__(self, document: Document, tick: Callable[[], None]) -> None:
        self._document = document
        self._tick = tick
        # The server's loop only if pages are built on its thread, as they are in Bokeh 3.9.
        self._loop = IOLoop.current()
        self._woken = threading.Event()
        self._due: float | None = None
        self._stopped = False

    def wake(self) -> None:
        """Tick as soon as possible. Any thread may call this."""
        if not self._woken.is_set():
            self._woken.set()
            self._loop.add_callback(self._schedule)

    def tick_within(self, seconds: float) -> None:
        due = time.monotonic() + seconds
        if self._due is None or due < self._due:
            self._due = due
            self._document.add_timeout_callback(partial(self._ring, due), round(1000 * seconds))

    def stop(self) -> None:
        """Ignore the wakes of tasks that outlive the page by a moment."""
        self._stopped = True

    def _schedule(self) -> None:
        if not self._stopped:
            self._document.add_next_tick_callback(self._awake)

    def _awake(self) -> None:
        self._woken.clear()
        self._tick()

    def _ring(self, due: float) -> None:
        if due == self._due:
            self._due = None
            self._tick()
