"""The server's cache of results.

Streamlit hashes only a sample of large arrays, so it never sees the data here: the key is the engine's own digest of
all data, settings and seed. Visitors share an entry only if all of those are equal.
"""

import copyreg
import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import streamlit as st
import xarray as xr

from engine.core.calendars import Calendar, dates_of, time_index


@functools.lru_cache(maxsize=32)
def _model_axis(seconds: bytes, calendar: Calendar) -> Any:
    return time_index(np.frombuffer(seconds, np.int64), calendar)


def _pack_model_axis(axis: xr.CFTimeIndex) -> tuple[Any, tuple[bytes, Calendar]]:
    dates = dates_of(axis)
    return _model_axis, (dates.seconds.tobytes(), dates.calendar)


# The cache pickles. Model dates pickled one by one would cost more than the simulations that they belong to.
copyreg.pickle(xr.CFTimeIndex, _pack_model_axis)


@st.cache_data(max_size="1GB", show_spinner=False)
def _stored(key: str, _compute: Callable[[], Any]) -> Any:
    return _compute()


def cached(key: str, compute: Callable[[], Any]) -> Any:
    return _stored(key, compute)
