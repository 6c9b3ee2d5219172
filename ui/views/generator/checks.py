"""The Monthly generator page's evidence: how the targets are reached, and the generated months against the record."""

import streamlit as st

from engine.core.table import Table
from engine.downscale.kde.options import KdeMethod
from engine.report.figures import generator_checks as figures
from ui.widgets.charts import chart_of
from ui.widgets.tables import show_table
from ui.widgets.words import in_words

_IN_THE_HEADING = ["station", "variable"]
_HOW_STRENGTH_IS_FITTED = {
    "balanced": "The balanced method fits one S to each month's rain, between 2/3 and 1.5, and the temperatures of "
    "those years come with it. Scaling and shifting then close the gap to the target.",
    "paper": "The published method gives each variable the S at which its squared error is least.",
}


def rows_at(table: Table, site: str, variable: str) -> Table:
    """The rows of one variable at one site."""
    frame = table.frame
    return table.with_frame(frame[(frame["station"] == site) & (frame["variable"] == variable)])


def show_normals(table: Table, site: str, variable: str) -> None:
    """Each month's normal, target, and mean after resampling and after generating."""
    normals = rows_at(table, site, variable)
    left, right = st.columns(2)
    with left:
        chart_of(figures.normals_figure, normals.frame, variable)
    with right:
        chart_of(figures.departures_figure, normals.frame, variable)
    show_table(normals, f"{site} {variable} normals", hide=_IN_THE_HEADING)
    st.caption("S is the strength of the resampling: above 1 it favours high values, and below 1 low ones.")


def show_strength_curve(table: Table, site: str, variable: str, method: KdeMethod) -> None:
    """The curve of the shape parameter, for a period of the visitor's choice."""
    curves = rows_at(table, site, variable)
    periods = list(curves.frame["period"].unique())
    period = periods[0]
    if len(periods) > 1:
        period = st.selectbox("Period", periods, width=280)
    curve = curves.frame[curves.frame["period"] == period]
    left, right = st.columns(2)
    with left:
        chart_of(figures.strength_figure, curve, variable)
    with right:
        chart_of(figures.strength_error_figure, curve, variable)
    st.caption(f"S above 1 favours high values, and below 1 low ones. {_HOW_STRENGTH_IS_FITTED[method]}")
    with st.expander("The curves as a table"):
        show_table(curves, f"{site} {variable} shape parameter", hide=_IN_THE_HEADING)


def show_tests(table: Table, site: str, variable: str) -> None:
    """Each month's mean, sd and skewness against the record's, with the t and F tests."""
    tests = rows_at(table, site, variable)
    months_with_other_mean = (tests.frame["p_of_t_test"] < figures.SIGNIFICANCE_LEVEL).sum()
    months_with_other_variance = (tests.frame["p_of_f_test"] < figures.SIGNIFICANCE_LEVEL).sum()
    st.markdown(
        f"With no change, generated {in_words(variable).lower()} differs from the record in its mean in "
        f"**{months_with_other_mean}** of the months, and in its variance in **{months_with_other_variance}**, "
        f"at the {figures.SIGNIFICANCE_LEVEL:.0%} level."
    )
    left, right = st.columns(2)
    with left:
        chart_of(figures.moment_figure, tests.frame, variable, "mean")
        chart_of(figures.moment_figure, tests.frame, variable, "skewness")
    with right:
        chart_of(figures.moment_figure, tests.frame, variable, "sd")
        chart_of(figures.p_values_figure, tests.frame)
    show_table(tests, f"{site} {variable} tests", hide=_IN_THE_HEADING)


def show_persistence(table: Table, site: str, variable: str) -> None:
    """How much totals of several months vary, against the record's."""
    persistence = rows_at(table, site, variable)
    st.subheader("Persistence", anchor=False)
    chart_of(figures.persistence_figure, persistence.frame, variable)
    st.caption(
        "Long droughts need long totals to vary as much as the record's do. Each member has the record's length and "
        "gaps, so the band shows how far a record strays by chance."
    )
    show_table(persistence, f"{site} {variable} persistence", hide=_IN_THE_HEADING)


def show_correlations(table: Table, site: str) -> None:
    """The correlations between variables and between stations, if there are several."""
    if len(table.frame):
        st.subheader("Cross-correlations", anchor=False)
        chart_of(figures.correlations_figure, table.frame)
        show_table(table, f"{site} correlations")
