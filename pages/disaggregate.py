"""From daily to sub-daily rain."""

from functools import partial

import streamlit as st

from engine.core.steps import duration_label
from engine.core.table import Table, long_table
from engine.disaggregate.cascade import STEPS
from engine.report.subdaily import probabilities_figure, storm_figure
from engine.study import subdaily
from engine.study.downscaling import runs_for
from engine.study.runs import OBSERVED
from ui import shell
from ui.controls import for_open_gauge, pick
from ui.messages import show_notes
from ui.results import chart, downloads, ensemble_download, show_table

session = shell.enter()


def show(station: str, _: list[str]) -> None:
    study = session.study
    with st.spinner("Disaggregating…", show_time=True):
        runs, reason = runs_for(study, station, "precip")
    with st.container(horizontal=True, gap="large"):
        source = pick("Daily rain of", [OBSERVED, *(run.label for run in runs)], "source", str)
        step = pick("Step", STEPS[1:], "step", duration_label, 90)
    with st.spinner("Disaggregating…", show_time=True):
        statistics, storm = (
            subdaily.statistics(study, station, source, step),
            subdaily.wettest_days(study, station, source, step),
        )
    cascade, name = subdaily.cascade(study, station), f"{station} {source} {duration_label(step)}"
    show_notes(statistics.notes, reason)
    left, right = st.columns(2)
    with left:
        chart(storm_figure(storm))
        downloads(long_table(storm), f"{name} wettest days")
    with right:
        chart(probabilities_figure(cascade.table()))
        downloads(Table(cascade.table(), statistics.about, statistics.notes), f"{station} cascade")
    st.subheader(f"Statistics at {duration_label(step)}", anchor=False)
    show_table(statistics, f"{name} statistics")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        most = study.settings.members
        members = st.number_input("Members to export", 1, most, min(10, most), width=160)
        ensemble_download(
            "Sub-daily NetCDF", name, partial(subdaily.fine_ensemble, study, station, source, step, members)
        )


for_open_gauge(["precip"], "Disaggregation needs a daily rain record.", show)
