"""The scenarios side by side."""

import streamlit as st

from engine.core.notes import listing
from engine.core.variables import VARIABLES
from engine.report.comparison import change_figure, gauges_figure, overlaps
from engine.report.records import record_figure
from engine.study.models import across_models
from engine.study.periods import check_periods
from engine.study.runs import REANALYSIS
from ui import shell
from ui.controls import for_open_gauge
from ui.messages import needs, plain, refusals, show_notes
from ui.overview import cards, compare_gauges
from ui.results import chart, colours, show_table

session = shell.enter()
inputs = session.inputs


def scenarios_at(station: str, _: list[str]) -> None:
    table = compare_gauges(session.study, [station])
    cards(table.frame)
    st.caption(
        "Each change is from the climate model's own baseline. Below it is its 5-95% range, marked unclear if it "
        "includes no change. Time in drought is the share of months that are at least moderately dry."
    )
    show_notes(inputs.notes, table.notes)
    chart(change_figure(table.frame, colours()))
    if alike := overlaps(table.frame):
        st.caption(
            plain(
                f"The scenarios differ by less than their spread in: {listing(alike)}. Their order there may be chance."
            )
        )


def records_at(station: str, variables: list[str]) -> None:
    for variable in variables:
        chart(record_figure(inputs.record(station, variable), inputs.name_of(station)))


if inputs.scenarios:
    check_periods(session.study)
    for_open_gauge(list(VARIABLES), "Comparing scenarios needs a daily gauge record.", scenarios_at)
    if session.gauges:
        st.subheader("All selected gauges", anchor=False)
        with refusals():
            table = compare_gauges(session.study, session.gauges)
            shared = [
                name for name, rows in table.frame.groupby("indicator", sort=False) if rows["station"].nunique() > 1
            ]
            if shared:
                indicator = st.selectbox("Indicator", shared)
                chart(gauges_figure(table.frame[table.frame["indicator"] == indicator], colours()))
            if models := across_models(table, inputs):
                st.markdown("**Across climate models.** Their disagreement, beside the chance within one model.")
                show_table(models, "climate models", hide=["period"])
            show_table(table, "comparison", hide=["key", "model", "period", "baseline_period"])
else:
    lacking = "" if REANALYSIS in inputs.runs else "reanalysis predictors, and "
    if inputs.records:
        needs(
            f"Comparing scenarios needs {lacking}a climate model's predictors for its historical run and a scenario. "
            "The IDF, Drought and Distribution fit pages work on the records alone."
        )
    show_notes(inputs.notes)
    for_open_gauge(
        list(VARIABLES), "Rainscale starts from a gauge record of rain, river flow or temperature.", records_at
    )
