"""The Downscale page's tab of the predictors and the fitted model."""

import streamlit as st

from engine.core.predictor_names import lag_in_words
from engine.core.table import Table
from engine.report.figures import downscaling as figures
from engine.study.cache.stage import Study
from engine.study.downscaling import calibration, screening
from ui.widgets.charts import chart
from ui.widgets.messages import show_notes
from ui.widgets.pickers import pick
from ui.widgets.tables import show_table


def show_predictors(study: Study, station: str, variable: str) -> None:
    """How the predictors were screened and chosen, if the method uses any, and the model's tables."""
    model = calibration.model(study, station, variable)
    tables = dict(model.tables())
    if not calibration.method_of(study, variable).corrects_model:
        selection, correlations = screening.screening(study, station, variable)
        tables.setdefault("Selection", selection)  # unless the method has selected for itself
        tables["Correlations"] = correlations
        diagnosis = screening.diagnosis(study, station, variable)
        left, right = st.columns([2, 3])
        with left:
            chart(figures.selection_figure(tables["Selection"].frame))
            by_lag = [f"{correlation:.2f} for {lag_in_words(lag)}" for lag, correlation in diagnosis.by_lag.items()]
            st.caption(f"Multiple correlation with the model's predictors: {', '.join(by_lag)}.")
        with right:
            _show_correlations(correlations)
        show_notes(diagnosis.notes, model.notes)
    for position, (title, table) in enumerate(tables.items()):
        with st.expander(title, expanded=position == 0):
            show_table(table, f"{station} {variable} {title.lower()}", hide=["station"])


def _show_correlations(correlations: Table) -> None:
    above_the_control = st.container()
    column = pick("Show", ["partial_correlation", "correlation"], "screening")
    with above_the_control:
        chart(figures.screening_figure(correlations.frame, column))
