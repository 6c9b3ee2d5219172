"""Distributions of annual values, ranked by the Kolmogorov-Smirnov statistic."""

import streamlit as st

from engine.core.variables import VARIABLES
from engine.report.fitting import cdf_figure, density_figure
from engine.study.fitting import ranking
from ui import shell
from ui.controls import for_open_gauge, in_words, pick
from ui.messages import show_notes
from ui.results import chart, show_table

session = shell.enter()


def show(station: str, variables: list[str]) -> None:
    variable = pick("Variable", variables, "variable")
    with st.spinner("Fitting…", show_time=True):
        ranked = ranking(session.study, station, variable)
    frame = ranked.table.frame
    if frame["ks"].notna().any():
        st.markdown(
            f"**{in_words(frame['distribution'].iloc[0])}** lies closest to the {len(ranked.sample)} yearly values. "
            f"The test rejects {(frame['p_value'] < 0.05).sum()} of the {frame['ks'].count()} fits at the 5% level."
        )
    shown = ranked.table.with_frame(frame.assign(distribution=frame["distribution"].map(in_words)))
    show_table(
        shown, f"{station} {variable} distributions", hide=["station", *["failed"] * (not frame["failed"].any())]
    )
    st.caption(
        "The K-S statistic is the largest gap between the fitted and the observed cumulative distribution. Trust the "
        "bootstrap p-value: the classical one ignores that the parameters came from the same data."
    )
    left, right = st.columns(2)
    with left:
        chart(density_figure(ranked))
    with right:
        chart(cdf_figure(ranked))
    show_notes(ranked.table.notes)


for_open_gauge(list(VARIABLES), "Fitting needs a record of at least ten years.", show)
