"""The sections of the Rivers page."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Caution, listing, with_code
from engine.study.rivers import models
from engine.study.rivers.catchment import Catchment, catchment_of
from engine.workflows.rivers.model import RiverModel
from ui.server.session import Session
from ui.views.rivers import answer, catchment, model, scenarios
from ui.widgets.messages import plain, refusals, show_notes, show_refusal
from ui.widgets.position import ask_area, ask_position
from ui.widgets.tabs import for_open_gauge, sections

_SETTINGS = "Catchment and model"


def river_tabs(session: Session, buttons: DeltaGenerator) -> None:
    """For each selected river: what becomes of its flow, and tabs of results. Its settings join the `buttons`."""
    lacking = "A river's model needs a daily record of flow, with rain and temperature in its file or from gauges."
    for_open_gauge(["flow"], lacking, lambda river, _: _show_river(session, river, buttons), named=True)


def _show_river(session: Session, river: str, buttons: DeltaGenerator) -> None:
    study = session.study
    try:
        catchment_of(study, river)
    except InputError as error:
        _ask_for_what_is_lacking(session, river, error)
        return
    catchment.settings_panel(session, river, buttons.popover(_SETTINGS, icon=":material/tune:"))
    study = session.study
    with st.spinner("Calibrating…", show_time=True):
        calibrated = models.river_model(study, river)
    with refusals():
        answer.show_answer(study, river)
    st.caption(plain(_in_a_sentence(calibrated, catchment_of(study, river))))
    show_notes([note for note in calibrated.notes if isinstance(note, Caution)])
    parts = {
        "Hydrograph": partial(model.show_hydrograph, study, river),
        "Regime and duration": partial(model.show_regime, study, river),
        "Snow and water balance": partial(model.show_balance, study, river),
        "Scenarios": partial(scenarios.show_changes, session, river),
        "Rain against river": partial(scenarios.show_rain_against_river, study, river),
        "Parameters": partial(model.show_parameters, study, river),
    }
    sections("rivers-part", parts)


def _in_a_sentence(calibrated: RiverModel, of_river: Catchment) -> str:
    (scored,) = with_code(calibrated.notes, "river_calibrated")
    sentence = f"{calibrated.label}, calibrated on {calibrated.years} to a KGE of {scored.values['kge']:.2f}"
    if of_river.rain_gauges == (of_river.river,):
        return f"{sentence}."
    return f"{sentence}, with the rain of {listing(of_river.rain_gauges)}."


def _ask_for_what_is_lacking(session: Session, river: str, error: InputError) -> None:
    lacking = error.option if isinstance(error, NeedsOption) else None
    if lacking == "area":
        ask_area(session, river)
    elif lacking == "latitude":
        ask_position(session, river, "The evaporation needs its latitude, and the climate library its position.")
    else:
        show_refusal(error)
        st.page_link("pages/data.py", label="Add records or positions on the Data page", icon=":material/upload_file:")
    catchment.settings_panel(session, river, st.expander(_SETTINGS, expanded=lacking is None, icon=":material/tune:"))
