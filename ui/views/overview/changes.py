"""Showing the rows of a comparison, however they came about: as sentences, and on the map."""

from typing import Any

import pandas as pd
import streamlit as st

from engine.core.table import Table
from engine.report.figures import comparison as figures
from engine.report.labels import signed, signed_number
from engine.report.sentences import STYLE, answers_html
from engine.study.comparison.verdicts import AGREEING_SHARE
from ui.server.session import Session
from ui.widgets import station_map
from ui.widgets.charts import colours
from ui.widgets.messages import needs


def sentences(verdict_table: Table) -> str:
    """As HTML, with their style."""
    return f"<style>{STYLE}</style>{answers_html(verdict_table.frame, colours())}"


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
    for row in gauges.itertuples():
        if pd.isna(row.change):
            names.append(row.name)
            tooltips.append(absent)
        else:
            names.append(f"{row.name} {signed(row.change, unit)}")
            tooltips.append(_tooltip(row, unit))
    shown = gauges.assign(shade=shades, name=names, detail=tooltips)
    station_map.choose(shown, [], f"change-map-{session.inputs.digest[:12]}", session.put_first, legend)
    disagreeing = int((changes["models_agreeing"] < AGREEING_SHARE * changes["models"]).sum())
    if disagreeing:
        st.caption(
            f"The colours are the models' mean. At {disagreeing} of these {len(changes)} gauges, fewer than "
            f"{AGREEING_SHARE:.0%} of the models agree on the sign. Point at a gauge for its range."
        )


def _tooltip(row: Any, unit: str) -> str:
    text = f"{signed(row.change, unit)} ({signed_number(row.lower, unit)} to {signed_number(row.upper, unit)})"
    if row.models > 1:
        text += f"; {row.models_agreeing:.0f} of {row.models:.0f} models agree on the sign"
    return text
