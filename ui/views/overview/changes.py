"""Showing the rows of a comparison on the map, however they came about."""

from collections.abc import Collection
from typing import Any

import pandas as pd
import streamlit as st

from engine.core.notes import count
from engine.report.labels import signed, signed_end
from engine.report.maps.shades import NO_VALUE_SHADE, change_classes
from engine.report.scenario_names import scenario_in_words
from engine.study.comparison.verdicts import AGREEING_SHARE, LIKELY, STANDS_OUT
from ui.server.session import Session
from ui.widgets import station_map
from ui.widgets.messages import needs, plain

_PENDING = "Not computed yet"
_NO_RESULT = "No such result"
_ROUNDING_ERROR = 1e-6


def show_change_map(session: Session, changes: pd.DataFrame | None, pending: Collection[str], *, online: bool) -> None:
    """All gauges, shaded by one indicator's change in one scenario. One whose direction is not sure is a ring.

    `changes` is None while there are none. The `pending` gauges have not been computed.
    """
    gauges = session.inventory.frame.drop_duplicates("station")
    if changes is not None:
        st.markdown(_sentence(changes))
    if gauges["lon"].isna().all():
        needs(station_map.NEEDS_POSITIONS)
        return
    legend: dict[str, str] = {}
    reasons = [_PENDING if station in pending else _NO_RESULT for station in gauges["station"]]
    gauges = gauges.assign(shade=NO_VALUE_SHADE, detail=reasons, sure=True).set_index("station")
    if changes is not None:
        known = changes.dropna(subset="change").set_index("station")
        unit = changes["change_unit"].iloc[0]
        shades, legend = change_classes(known["change"], unit)
        for row, shade, sure in zip(known.itertuples(), shades, _is_sure(known), strict=True):
            name = f"{gauges.loc[row.Index, 'name']} {signed(row.change, unit)}"
            gauges.loc[row.Index, ["name", "shade", "detail", "sure"]] = [name, shade, _tooltip(row, unit), sure]
    blank = gauges.loc[gauges["shade"] == NO_VALUE_SHADE, "detail"]
    if len(blank):
        legend[", or ".join(sorted(blank.unique())).lower()] = NO_VALUE_SHADE

    gauges = gauges.reset_index()
    key = f"change-map-{session.inputs.digest[:12]}"
    title = "Map of the change at each gauge"
    station_map.choose(gauges, session.gauges[:1], key, session.put_first, legend, online=online, title=title)
    if changes is not None:
        st.caption(plain(f"{_explanation(changes)} Point at a gauge for its figures."))
        first = changes.iloc[0]
        title = f"{first['indicator']}, change: {scenario_in_words(first['scenario'])}"
        station_map.image_download(gauges, legend, title, caption=_explanation(changes))


def _has_range(changes: Any) -> Any:
    """Of a row or of a frame. A typed figure has none."""
    return changes.upper - changes.lower > _ROUNDING_ERROR


def _is_sure(changes: pd.DataFrame) -> pd.Series:
    """Downscaled rows have a verdict, which also knows where a method cannot be believed."""
    if "verdict" in changes:
        return changes["verdict"].isin([LIKELY, STANDS_OUT])
    return _has_range(changes) & ((changes["lower"] > 0) | (changes["upper"] < 0))


def _sentence(changes: pd.DataFrame) -> str:
    """At how many gauges the change is sure."""
    known = changes.dropna(subset="change")
    sure = _is_sure(known)
    tallies = {
        "a rise": (sure & (known["change"] > 0)).sum(),
        "a fall": (sure & (known["change"] < 0)).sum(),
        "no sure direction": (~sure).sum(),
    }
    parts = [f"{words} at {count(int(gauges), 'gauge')}" for words, gauges in tallies.items() if gauges]
    return plain(f"{changes['indicator'].iloc[0]}: {', '.join(parts) or 'not known'}.")


def _explanation(changes: pd.DataFrame) -> str:
    first = changes.iloc[0]
    text = f"{first['period']} against {first['baseline_period']}."
    if not _has_range(changes).any():
        return f"{text} These figures have no range, so none counts as sure."
    text += " A gauge is a ring if its 5-95% range includes no change"
    if "verdict" in changes:
        text += ", or if the downscaling cannot tell this change. No second method is tried here"
    text += "."
    disagreeing = int((changes["models_agreeing"] < AGREEING_SHARE * changes["models"]).sum())
    if disagreeing:
        text += (
            f" The colours are the models' mean. At {count(disagreeing, 'gauge')}, fewer than {AGREEING_SHARE:.0%} "
            "of the models agree on the sign."
        )
    return text


def _tooltip(row: Any, unit: str) -> str:
    text = signed(row.change, unit)
    if _has_range(row):
        text += f" ({signed_end(row.lower, unit)} to {signed_end(row.upper, unit)})"
    if row.models > 1:
        text += f"; {row.models_agreeing:.0f} of {row.models:.0f} models agree on the sign"
    return text
