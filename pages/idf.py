"""IDF curves for the record and for each scenario."""

import streamlit as st

from engine.core.steps import duration_label
from engine.core.table import Table
from engine.idf.scaling import moment_table
from engine.report import idf as figures
from engine.report.style import GREEN, RED, Colours
from engine.study import idf, imported
from engine.study.downscaling import runs_for
from engine.study.runs import OBSERVED
from ui import shell
from ui.controls import edit, for_open_gauge, pick
from ui.imported import shown_instead
from ui.messages import show_notes, with_progress
from ui.results import chart, colours, show_table

session = shell.enter()
PERIODS = (2.0, 5.0, 10.0, 20.0, 25.0, 50.0, 100.0, 200.0, 500.0)


def side_by_side(table: Table, shades: Colours) -> figures.Quantity:
    frame = table.frame
    with st.container(horizontal=True, gap="large"):
        quantity: figures.Quantity = pick("Show", ["intensity", "depth"], "quantity")
        period = pick(
            "Return period (years)", frame["return_period_y"].unique().tolist(), "period", "{:g}".format, 10.0
        )
        hours = frame["duration_h"].unique().tolist()
        duration = st.selectbox(
            "Duration",
            hours,
            hours.index(6 if 6 in hours else 24),
            lambda value: duration_label(round(60 * value)),
            width=130,
            key=f"duration-{hours}",
            persist_state="session",
        )
    left, right = st.columns(2)
    with left:
        chart(figures.by_duration_figure(frame, period, quantity, shades))
    with right:
        chart(figures.by_return_period_figure(frame, duration, quantity, shades))
    st.caption(
        "A 10-year storm has a 1 in 10 chance of being passed in any year. Whiskers are 90% limits: they hold "
        "the uncertainty of the record's fit and, for a scenario, the spread of the ensemble."
    )
    show_notes(table.notes)
    return quantity


def show(station: str, _: list[str]) -> None:
    study = session.study
    sources = [OBSERVED, *(run.label for run in runs_for(study, station, "precip")[0])]
    for source in with_progress(sources, [f"Fitting curves: {source}" for source in sources]):
        idf.own_curves(study, station, source)
    table = idf.idf_table(study, station)
    frame, quantity = table.frame, side_by_side(table, colours())
    scenario = pick("Curves of", frame["scenario"].unique().tolist(), "family", str)
    left, right = st.columns(2)
    with left:
        chart(figures.family_figure(frame, scenario, quantity))
    with right:
        scaling = idf.scaling(study, station, OBSERVED)
        if scaling.maxima:
            chart(figures.moments_figure(moment_table(scaling.maxima), scaling.source))
            st.caption("Simple scaling holds where the three lines bend alike.")
    show_table(table, f"{station} idf", hide=["station"])


def show_imported(name: str, baseline: str | None) -> None:
    table = imported.idf_table(session.study, name, baseline)
    chart(figures.family_figure(table.frame, name, side_by_side(table, {name: RED, str(baseline): GREEN})))
    show_table(table, f"{name} idf", hide=["station"])


with st.expander("Settings", icon=":material/tune:"):
    own = session.settings.idf
    periods = st.multiselect(
        "Return periods (years)", PERIODS, own.return_periods, "{:g}".format, key=f"{session.source}-periods"
    )
    session.change(idf=edit(own, "idf", columns=2).changed(return_periods=sorted(periods) or own.return_periods))
if not shown_instead(["precip"], show_imported):
    for_open_gauge(["precip"], "IDF curves need a daily or sub-daily rain record of at least ten years.", show)
