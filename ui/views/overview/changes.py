"""Showing the rows of a comparison, however they came about: as sentences, as bars, and on the map."""

import pandas as pd
import streamlit as st

from engine.core.table import Table
from engine.report.figures import comparison as figures
from engine.report.labels import signed
from engine.report.sentences import STYLE, answers_html
from ui.server.session import Session
from ui.widgets import station_map
from ui.widgets.charts import chart_of, colours
from ui.widgets.messages import needs, plain

_CHANGE_PANELS_PER_ROW = 3


def sentences(verdict_table: Table) -> str:
    """As HTML, with their style."""
    return f"<style>{STYLE}</style>{answers_html(verdict_table.frame, colours())}"


def show_change_ranges(verdict_rows: pd.DataFrame) -> None:
    """A panel for each indicator, and a line on those whose scenarios cannot be told apart."""
    one_per_case = verdict_rows.drop_duplicates(["key", "scenario"])
    chart_of(figures.change_figure, one_per_case, colours(), _CHANGE_PANELS_PER_ROW)
    overlapping = "; ".join(figures.overlapping_indicators(verdict_rows))
    if overlapping:
        st.caption(plain(f"The scenarios' ranges overlap, so their order may be chance, for: {overlapping}."))


def show_change_map(session: Session, changes: pd.DataFrame, absent: str = "Click to compute") -> None:
    """All gauges, shaded by one indicator's change in one scenario where that has been computed.

    `absent` is the tooltip of the others.
    """
    gauges = session.inventory.frame.drop_duplicates("station").dropna(subset="lon")
    if gauges.empty:
        needs(station_map.NEEDS_POSITIONS)
        return
    gauges = gauges.merge(changes.drop(columns="unit"), how="left", on="station")
    unit = changes["change_unit"].iloc[0]
    shades, legend = figures.change_colours(gauges["change"], unit)
    names = []
    tooltips = []
    for name, change in zip(gauges["name"], gauges["change"], strict=True):
        if pd.isna(change):
            names.append(name)
            tooltips.append(absent)
        else:
            names.append(f"{name} {signed(change, unit)}")
            tooltips.append(signed(change, unit))
    shown = gauges.assign(shade=shades, name=names, detail=tooltips)
    station_map.choose(shown, [], f"change-map-{session.inputs.digest[:12]}", session.put_first, legend)
