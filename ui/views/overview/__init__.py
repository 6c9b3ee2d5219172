"""The sections of the Overview page."""

from collections.abc import Callable
from functools import partial

import numpy as np
import streamlit as st

from engine.core.series import years_of
from engine.core.time.aggregate import season_of, yearly
from engine.core.variables import VARIABLES
from engine.study.cache.stage import Study
from engine.study.periods import check_periods, compared_scenarios
from engine.study.projection.models import has_models
from engine.study.projection.scenarios import projected_scenarios
from ui.server.session import Session
from ui.views.overview import by_gauge, downscaled, own_figures, projected
from ui.widgets.messages import plain
from ui.widgets.tabs import for_open_gauge, sections


def answers(session: Session) -> None:
    """For each selected gauge, what the scenarios change, in sentences and charts."""
    check_periods(session.study)
    lacking = "Rainscale starts from a gauge record of rain, river flow or temperature."
    for_open_gauge(list(VARIABLES), lacking, lambda station, _: _show_answers(session, station))


def details(session: Session) -> None:
    """The changes gauge by gauge, what is behind them, and the visitor's own figures."""
    if not session.gauges:
        return
    study = session.study
    station = session.choices.opened if session.choices.opened in session.gauges else session.gauges[0]
    parts: dict[str, Callable[[], None]] = {}
    if compared_scenarios(study):
        parts["By gauge"] = partial(by_gauge.show_downscaled, session)
        parts["All indicators"] = partial(downscaled.show_all_indicators, session)
        parts["Cross-check"] = partial(downscaled.show_cross_check, session, station)
    elif projected.has_gauges(session):
        if len(session.inputs.records) > 1:
            parts["By gauge"] = partial(by_gauge.show_projected, session)
        parts["All indicators"] = partial(projected.show_all_indicators, session)
    if has_models(study, station):
        parts["Climate models"] = partial(projected.show_models, session, station)
    if projected.has_gauges(session):
        parts["Your own figures"] = partial(own_figures.show, session, station)
    if parts:
        sections("overview-part", parts)


def _show_answers(session: Session, station: str) -> None:
    study = session.study
    has_runs = bool(compared_scenarios(study))
    _say_annual_rain(study, station)
    if has_runs:
        downscaled.show_answers(session, station)
    if projected_scenarios(study):
        if has_runs:
            st.subheader("Scenarios without predictors", anchor=False)
        projected.show_answers(session, station)


def _say_annual_rain(study: Study, station: str) -> None:
    rain = study.inputs.records[station].get("precip")
    if rain is None:
        return
    totals_mm = yearly(rain, study.settings.year_start).values
    if np.isnan(totals_mm).all():
        return
    season = season_of(rain)
    when = "a year" if season.whole_year else f"in {season}"
    today = f"{study.inputs.name_of(station)} had {np.nanmean(totals_mm):.0f} mm of rain {when} in {years_of(rain)}."
    st.markdown(plain(f"{today} This is how the scenarios change it."))
