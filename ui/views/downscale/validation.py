"""The Downscale page's tabs that score methods on years that they were not fitted to."""

import streamlit as st

from engine.core.table import stacked
from engine.downscale.registry import METHODS
from engine.downscale.validation import Validation
from engine.report.figures import downscaling as figures
from engine.report.figures.validation import methods_figure, pairs_figure
from engine.report.labels import label_of
from engine.study.cache.stage import Study
from engine.study.downscaling import trust, validation
from ui.widgets.charts import chart
from ui.widgets.messages import show_notes, with_progress
from ui.widgets.tables import show_table


def show_scores(study: Study, station: str, variable: str) -> None:
    """The method in use: named checks, charts of the simulated against the observed, and all scores."""
    with st.spinner("Scoring held-out years…", show_time=True):
        held_out = validation.validation(study, station, variable)
        checks = trust.checks(study, station, variable)
    unit = study.inputs.record(station, variable).attrs["units"]
    result = held_out.result
    st.subheader("Can I trust this?", anchor=False)
    st.caption(f"{held_out.scheme}. The thresholds are rules of thumb.")
    show_table(checks, f"{station} {variable} checks")
    _show_charts(result, variable, unit)
    _show_score_table(study, station, variable)


def _show_charts(result: Validation, variable: str, unit: str) -> None:
    if result.months is not None:
        chart(figures.months_figure(result.months, variable, unit))
    left, middle, right = st.columns(3)
    with left:
        chart(figures.climatology_figure(result.climatology, "mean", variable, unit))
    with middle:
        chart(figures.monthly_variance_figure(result.monthly_variances, variable, unit))
    with right:
        chart(figures.quantiles_figure(result.monthly_quantiles, variable, unit, of="monthly means"))
    left, right = st.columns(2)
    with left:
        chart(figures.climatology_figure(result.climatology, "variance", variable, unit))
    with right:
        chart(figures.quantiles_figure(result.quantiles, variable, unit))


def _show_score_table(study: Study, station: str, variable: str) -> None:
    with st.spinner("Scoring the calibration years…", show_time=True):
        scores = validation.all_scores(study, station, variable)
    held_out_years = validation.validation(study, station, variable).validation
    calibration_years = validation.calibration_scores(study, station, variable).years
    st.subheader("Scores", anchor=False)
    st.caption(
        f"Judge the method by the held-out years, {held_out_years}, which the charts show too. "
        f"The calibration years, {calibration_years}, are scored by a fit to those same years, which flatters it."
    )
    labelled = scores.frame.assign(score=scores.frame["score"].map(label_of))
    labelled = labelled.rename(columns={"value": "held_out_value"})
    show_table(scores.with_frame(labelled), f"{station} {variable} scores")
    show_notes(scores.notes)


def show_methods(study: Study, station: str, variable: str) -> None:
    """The scores of every method that takes the variable."""
    methods = [name for name, method in METHODS.items() if method.takes(variable)]
    tables = []
    for method in with_progress(methods, [f"Scoring {METHODS[name].label}" for name in methods]):
        tables.append(validation.method_scores(study, station, variable, method))
    scores = stacked(tables)
    if len(scores.frame):
        unit = study.inputs.record(station, variable).attrs["units"]
        chart(methods_figure(scores.frame, unit))
        st.caption(
            "Every method that uses the reanalysis is fitted and scored on the same years. "
            "A CRPS skill of 0 is no better than the calendar, and 1 is perfect."
        )
        show_table(scores, f"{station} {variable} methods")
    show_notes(scores.notes)


def show_between_gauges(study: Study, station: str, variable: str) -> None:
    """How well the method keeps the correlation of each pair of gauges."""
    with st.spinner("Fitting and simulating all gauges…", show_time=True):
        pairs = validation.between_stations(study, station, variable)
    mean_error = (pairs.frame["modelled"] - pairs.frame["observed"]).abs().mean()
    period = pairs.about["period"]
    st.markdown(f"In {period}, held back, the pairs' correlations are off by **{mean_error:.3f}** on average.")
    chart(pairs_figure(pairs.frame))
    show_table(pairs, f"{variable} correlations")
    show_notes(pairs.notes)
