"""One indicator's changes at all gauges. They are computed a few at a time, and the map is drawn anew in between."""

import time
from collections.abc import Callable, Sequence
from functools import partial

import pandas as pd
import streamlit as st

from engine.core.errors import InputError
from engine.core.notes import Caution
from engine.core.table import Table
from ui.server.cache import cached_after

_STATE_KEY = "network-changes"
_QUIET_SECONDS = 1.0  # what is ready sooner is drawn only once
_SECONDS_BETWEEN_MAPS = 3.0


def ready_changes(key: str) -> dict[str, Table]:
    """What this tab has gathered under the key, by station. What it had under another is dropped."""
    if st.session_state.get(_STATE_KEY, (None,))[0] != key:
        st.session_state[_STATE_KEY] = (key, {})
    tables: dict[str, Table] = st.session_state[_STATE_KEY][1]
    return tables


def gather_and_draw(
    key: str, stations: Sequence[str], changes_at: Callable[[str], Table], draw: Callable[[], None], at_once: int
) -> None:
    """Fill the `ready_changes`, and call `draw` once. If that was before all were ready, run the page again.

    Parameters
    ----------
    key
        Stands for the data, the settings and the indicator.
    changes_at
        A station's rows, from cached stages. Its refusal becomes a table with only a caution.
    at_once
        How many stations are computed between two looks at the clock.
    """
    ready = ready_changes(key)
    waiting = [station for station in stations if station not in ready]
    start = time.monotonic()
    drawn_at = None

    def draw_meanwhile() -> None:
        nonlocal drawn_at
        if drawn_at is None:
            draw()
            drawn_at = time.monotonic()

    for first in range(0, len(waiting), at_once):
        if drawn_at is not None and time.monotonic() - drawn_at > _SECONDS_BETWEEN_MAPS:
            break
        if time.monotonic() - start > _QUIET_SECONDS:
            draw_meanwhile()
        batch = waiting[first : first + at_once]
        parts = [partial(_or_refusal, changes_at, station) for station in batch]
        tables = cached_after(f"{key}-{batch}", parts, partial(_results_of, parts), draw_meanwhile)
        ready.update(zip(batch, tables, strict=True))
    if drawn_at is not None:
        st.rerun()
    draw()


def _results_of(parts: Sequence[Callable[[], Table]]) -> list[Table]:
    return [part() for part in parts]


def _or_refusal(changes_at: Callable[[str], Table], station: str) -> Table:
    try:
        return changes_at(station)
    except InputError as error:
        caution = Caution("comparison_refused", "No change at {station}. {reason}", station=station, reason=str(error))
        return Table(pd.DataFrame(), notes=(caution,))
