"""The results that a server keeps: within a size, and for a limited time."""

import copyreg
import functools
import pickle
import time
from collections import OrderedDict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from engine.core.time.calendars import Calendar, dates_of, time_index

_PROTOCOL_WITH_BUFFERS = 5
"""The first pickle protocol that hands arrays over without copying them."""

SMALL_BYTES = 2 * 10**6
"""Tables, curves, monthly indices and fitted models are smaller than this. Daily ensembles are larger."""

_SHARE_FOR_SMALL = 1 / 3


@functools.lru_cache(maxsize=32)
def _unpickle_model_axis(seconds: bytes, calendar: Calendar) -> Any:
    return time_index(np.frombuffer(seconds, np.int64), calendar)


def _pickle_model_axis(axis: xr.CFTimeIndex) -> tuple[Any, tuple[bytes, Calendar]]:
    dates = dates_of(axis)
    return _unpickle_model_axis, (dates.seconds.tobytes(), dates.calendar)


# `size_of` pickles every result. The dates of a climate model's calendar are Python objects, and pickling them one by
# one would cost more than the simulations that they belong to.
copyreg.pickle(xr.CFTimeIndex, _pickle_model_axis)


def size_of(value: object) -> int:
    """The bytes of a result, as pickle counts them. Arrays are measured without being copied."""
    arrays: list[pickle.PickleBuffer] = []
    rest = pickle.dumps(value, _PROTOCOL_WITH_BUFFERS, buffer_callback=arrays.append)
    return len(rest) + sum(array.raw().nbytes for array in arrays)


@dataclass(frozen=True)
class StoredResult:
    """An entry of the store."""

    value: Any
    size_bytes: int


class _Shelf:
    """Results in the order in which they are to go, and their total size."""

    def __init__(self) -> None:
        self.results: OrderedDict[str, StoredResult] = OrderedDict()
        self.size_bytes = 0

    def get(self, key: str) -> StoredResult | None:
        if key in self.results:
            self.results.move_to_end(key)
        return self.results.get(key)

    def add(self, key: str, stored: StoredResult) -> None:
        self.results[key] = stored
        self.size_bytes += stored.size_bytes

    def discard(self, key: str) -> None:
        if key in self.results:
            self.size_bytes -= self.results.pop(key).size_bytes


class Store:
    """Results by key. It has no lock: the queue's guards it.

    When it is full, large results go first, and of those the one that was used longest ago. So the ensembles behind
    one new view do not push out the answers of all the others. Small results go only if they fill more than a
    third of the room, or if there is no large one.

    Parameters
    ----------
    clock
        Gives the time in seconds. The default also counts the time for which a laptop sleeps.
    """

    def __init__(self, room_bytes: int, clock: Callable[[], float] = time.time) -> None:
        self._room_bytes = room_bytes
        self._clock = clock
        self._small = _Shelf()
        self._large = _Shelf()
        self._stored_at: dict[str, float] = {}  # of the results that can grow too old

    def get(self, key: str) -> StoredResult | None:
        """The result under a key, if there is one. Using it does not prolong its life."""
        return self._small.get(key) or self._large.get(key)

    def put(self, key: str, stored: StoredResult) -> None:
        """Keep a result under a new key, unless it is larger than the whole store."""
        if stored.size_bytes > self._room_bytes:
            return
        while self._small.size_bytes + self._large.size_bytes + stored.size_bytes > self._room_bytes:
            self._drop(self._next_to_go())
        shelf = self._small if stored.size_bytes < SMALL_BYTES else self._large
        shelf.add(key, stored)
        self._stored_at[key] = self._clock()

    def exempt(self, key: str) -> None:
        """Let a result stay however old it gets. It can still be dropped for room."""
        self._stored_at.pop(key, None)

    def drop_older_than(self, seconds: float) -> int:
        """Drop the results that were stored longer ago than that, and return their number."""
        earliest = self._clock() - seconds
        old_keys = [key for key, stored_at in self._stored_at.items() if stored_at <= earliest]
        for key in old_keys:
            self._drop(key)
        return len(old_keys)

    def offer_up(self, keys: Iterable[str]) -> None:
        """Make the large ones of these results the first to go when room is needed."""
        for key in keys:
            if key in self._large.results:
                self._large.results.move_to_end(key, last=False)

    def _next_to_go(self) -> str:
        small_ones_crowd = self._small.size_bytes > _SHARE_FOR_SMALL * self._room_bytes
        shelf = self._small if small_ones_crowd or not self._large.results else self._large
        return next(iter(shelf.results))

    def _drop(self, key: str) -> None:
        self._small.discard(key)
        self._large.discard(key)
        self._stored_at.pop(key, None)
