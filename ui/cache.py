"""The server's cache of results.

Streamlit hashes only a sample of large arrays, so it never sees the data here: the key is the engine's own digest of
all data, settings and seed. Visitors share an entry only if all of those are equal.
"""

from collections.abc import Callable
from typing import Any

import streamlit as st


@st.cache_data(max_size="1GB", show_spinner=False)
def _stored(key: str, _compute: Callable[[], Any]) -> Any:
    return _compute()


def cached(key: str, compute: Callable[[], Any]) -> Any:
    return _stored(key, compute)
