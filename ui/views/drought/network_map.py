"""The drought map."""

import pandas as pd
import streamlit as st

from engine.core.notes import count, with_code
from engine.drought.classes import class_labels
from engine.report.figures import drought as figures
from engine.study.cache.stage import Study
from engine.study.drought import network
from ui.server.session import Session
from ui.widgets import station_map
from ui.widgets.messages import needs, show_notes
from ui.widgets.tables import show_table


def show(session: Session, study: Study, station: str, key: str) -> None:
    """The class of every gauge in one month, by the index with that `key`."""
    with st.spinner("Computing every gauge…", show_time=True):
        table = network.observed_network(study, key)
    months = sorted(table.frame["month"].unique())
    driest = months.index(_driest_month(table.frame))
    month = st.selectbox("Month", months, driest, width=220, help="At first, the network's driest.")
    rows = table.frame[table.frame["month"] == month]
    _draw_map(session, station, rows)
    gauges_without_value = table.frame["station"].nunique() - len(rows)
    if gauges_without_value:
        st.caption(f"Without a value in this month: {count(gauges_without_value, 'gauge')}.")
    show_table(table.with_frame(rows), f"classes {month}")
    show_notes(with_code(table.notes, network.NOT_ON_MAP))


def _driest_month(values: pd.DataFrame) -> str:
    """The month with the lowest mean index, among those with at least half as many gauges as the fullest month."""
    by_month = values.groupby("month")["value"].agg(["mean", "size"])
    well_observed = by_month[by_month["size"] >= by_month["size"].max() / 2]
    return str(well_observed["mean"].idxmin())


def _draw_map(session: Session, station: str, rows: pd.DataFrame) -> None:
    """The gauges in the colours of their classes. A click puts one first among the selected gauges."""
    positions = session.inventory.frame.drop_duplicates("station").dropna(subset="lon")
    gauges = positions.merge(rows, on="station")
    if gauges.empty:
        needs("The map needs a station table with the columns id, lon and lat, whose ids match the records'.")
        return
    shades = {label: figures.CLASS_SHADES[label] for label in class_labels(rows["index"].iloc[0])}
    gauges["shade"] = gauges["class"].map(shades)
    gauges["detail"] = gauges["class"] + gauges["value"].map(" ({:+.2f})".format)
    station_map.choose(gauges, [station], f"drought-map-{session.inputs.digest[:12]}", session.put_first, shades)
