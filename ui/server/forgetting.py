"""Dropping what was computed from visitors' data within a day, whether or not anybody visits.

The caches drop old entries only when they are used, so a thread looks at them every few minutes.
"""

import gc
import threading
import time
from collections.abc import Callable

import streamlit as st

from engine.io.tables.forgetting import forget_cells
from engine.study.cache.jobs import Queue

DAY_SECONDS = 24 * 3600
SWEEP_SECONDS = 300

_OLDEST_SECONDS = DAY_SECONDS - 2 * SWEEP_SECONDS
"""What is older would pass the day before the next sweep, if that came late."""


class Sweeper:
    """Empties the queue's store of its old results, and once a day all other caches, which are quick to fill again.

    Parameters
    ----------
    clock
        Gives the time in seconds, as the queue's does.
    """

    def __init__(self, queue: Queue, clock: Callable[[], float] = time.time) -> None:
        self._queue = queue
        self._clock = clock
        self._emptied_at = clock()
        self._first_start = threading.Lock()

    def start(self, sleep: Callable[[float], object] = time.sleep) -> None:
        """Sweep from now on. Only the first call does anything."""

        def sweep_for_ever() -> None:
            while True:
                sleep(SWEEP_SECONDS)
                self.sweep()

        if self._first_start.acquire(blocking=False):
            threading.Thread(target=sweep_for_ever, name="sweeper", daemon=True).start()

    def sweep(self) -> None:
        """Drop all that is nearly a day old."""
        dropped_count = self._queue.drop_older_than(_OLDEST_SECONDS)
        day_is_over = self._clock() - self._emptied_at >= _OLDEST_SECONDS
        if day_is_over:
            self._emptied_at = self._clock()
            st.cache_resource.clear()
            forget_cells()
        if dropped_count or day_is_over:
            gc.collect()  # an idle server would never free objects that refer to each other
