"""The sections of the Downscale page."""

from functools import partial

import streamlit as st

from engine.core.notes import count
from engine.core.predictor_names import predictor_listing
from engine.core.variables import VARIABLES
from engine.study.cache.stage import Study
from engine.study.downscaling import calibration
from engine.study.rivers.runs import is_modelled
from ui.server.session import Session
from ui.views.downscale.ensembles import show_ensembles
from ui.views.downscale.headline import headline
from ui.views.downscale.predictors import show_predictors
from ui.views.downscale.settings import settings_panel
from ui.views.downscale.validation import show_between_gauges, show_methods, show_scores
from ui.widgets.climate_models import pick_model
from ui.widgets.lead import lead
from ui.widgets.messages import plain
from ui.widgets.pickers import pick
from ui.widgets.tabs import for_open_gauge, sections

_MOST_PREDICTORS_NAMED = 3


def gauge_tabs(session: Session) -> None:
    """For each selected gauge: the result in a sentence, the settings, and tabs of its results and checks."""
    for_open_gauge(list(VARIABLES), "Downscaling needs a daily gauge record.", partial(_show_gauge, session))


def _show_gauge(session: Session, station: str, variables: list[str]) -> None:
    top = st.container()
    controls = st.container(horizontal=True, gap="medium")
    with controls:
        variable = pick("Variable", variables, "variable")
    settings_panel(session, station, variable)
    with controls:
        study = pick_model(session.study)
    if is_modelled(study, station, variable):
        st.info(
            "This page shows the regression of the flow on the predictors. The other pages take this river's "
            "scenarios from its rainfall-runoff model; the Rivers page has that choice.",
            icon=":material/waves:",
        )
    with top:
        description = _model_in_words(study, station, variable)
        with st.spinner("Simulating…", show_time=True):
            sentence = headline(study, station, variable)
        lead(sentence)
        st.caption(plain(description))
    parts = {
        "Ensembles": show_ensembles,
        "Validation": show_scores,
        "Methods side by side": show_methods,
        "Between gauges": show_between_gauges,
        "Predictors and model": show_predictors,
    }
    sections("downscale-part", {title: partial(show, study, station, variable) for title, show in parts.items()})


def _model_in_words(study: Study, station: str, variable: str) -> str:
    with st.spinner("Calibrating…", show_time=True):
        predictors = calibration.model(study, station, variable).predictors(station)
    if not predictors:
        predictors_text = "the network's predictors"
    elif len(predictors) > _MOST_PREDICTORS_NAMED:
        predictors_text = count(len(predictors), "predictor")
    else:
        predictors_text = predictor_listing(predictors)
    method = calibration.method_of(study, variable)
    years = calibration.calibration_years(study, station, variable)
    description = f"{method.label}, calibrated on {years} with {predictors_text}."
    if method.corrects_model and len(study.inputs.models) > 1:
        first_model = calibration.training_run(study, variable).model
        description += f" Each climate model has its own correction; the scores and tables are of {first_model}'s."
    return description
