"""The results that a server keeps: within a size, and for a limited time."""

import copyreg
import functools
import pickle
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from cachetools import LRUCache

from engine.core.time.calendars import Calendar, dates_of, time_index

_PROTOCOL_WITH_BUFFERS = 5
"""The first pickle protocol that hands arrays over without copying them."""

_SMALL_BYTES = 500_000
"""Tables, curves and fitted models are smaller than this. Daily ensembles are larger."""

_SHARE_FOR_SMALL = 0.25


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


class Store:
    """Results by key. It has no lock: the queue's guards it.

    When it is full, large results go first, and of those the one that was used longest ago. So the ensembles behind
    one new view do not push out the answers of all the others. Small results go only if they fill more than a
    quarter of the room, or if there is no large one.

    Parameters
    ----------
    clock
        Gives the time in seconds. The default also counts the time for which a laptop sleeps.
    """

    def __init__(self, room_bytes: int, clock: Callable[[], float] = time.time) -> None:
        self._room_bytes = room_bytes
        self._clock = clock
        self._small: LRUCache[str, StoredResult] = LRUCache(room_bytes, lambda stored: stored.size_bytes)
        self._large: LRUCache[str, StoredResult] = LRUCache(room_bytes, lambda stored: stored.size_bytes)
        self._stored_at: dict[str, float] = {}  # of the results that can grow too old

    def get(self, key: str) -> StoredResult | None:
        """The result under a key, if there is one. Using it does not prolong its life."""
        return self._small.get(key) or self._large.get(key)

    def put(self, key: str, stored: StoredResult) -> None:
        """Keep a result under a new key, unless it is larger than the whole store."""
        if stored.size_bytes > self._room_bytes:
            return
        while self._small.currsize + self._large.currsize + stored.size_bytes > self._room_bytes:
            self._drop_one()
        shelf = self._small if stored.size_bytes < _SMALL_BYTES else self._large
        shelf[key] = stored
        self._stored_at[key] = self._clock()

    def exempt(self, key: str) -> None:
        """Let a result stay however old it gets. It can still be dropped for room."""
        self._stored_at.pop(key, None)

    def drop_older_than(self, seconds: float) -> int:
        """Drop the results that were stored longer ago than that, and return their number."""
        earliest = self._clock() - seconds
        old_keys = [key for key, stored_at in self._stored_at.items() if stored_at <= earliest]
        for key in old_keys:
            del self._stored_at[key]
            self._small.pop(key, None)
            self._large.pop(key, None)
        return len(old_keys)

    def _drop_one(self) -> None:
        small_ones_crowd = self._small.currsize > _SHARE_FOR_SMALL * self._room_bytes
        shelf = self._small if small_ones_crowd or not self._large else self._large
        key, _ = shelf.popitem()
        self._stored_at.pop(key, None)
