"""The sections of the Overview page."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from engine.core.notes import Note
from engine.core.variables import VARIABLES
from engine.drought.response import RIVER_INDEX
from engine.study.periods import check_periods, compared_scenarios
from engine.study.projection.models import has_models
from engine.study.projection.scenarios import RAIN_UNKNOWN, projected_scenarios
from engine.workflows.drought.cautions import MODEL_VARIATION
from ui.server.session import Session
from ui.views.overview import by_gauge, downscaled, findings, own_figures, projected, record
from ui.widgets.messages import show_notes
from ui.widgets.tabs import for_open_gauge, sections


def answers(session: Session) -> None:
    """For each selected gauge, the findings. With no climate model loaded, those of the record come first."""
    check_periods(session.study)
    lacking = "Rainscale starts from a gauge record of rain, river flow or temperature."
    for_open_gauge(list(VARIABLES), lacking, lambda station, _: _show_answers(session, station), named=True)


def details(session: Session) -> None:
    """The record, what is behind the findings, the changes gauge by gauge, and the visitor's own figures."""
    if not session.gauges:
        return
    study = session.study
    station = session.choices.opened if session.choices.opened in session.gauges else session.gauges[0]
    parts: dict[str, Callable[[], None]] = {
        "The record": partial(record.show_details, study, station, with_findings=not _leads_with_record(session))
    }
    if _has_scenarios(session, station):
        parts["In detail"] = partial(_show_in_detail, session, station)
    if compared_scenarios(study):
        parts["Map"] = partial(by_gauge.show_downscaled, session)
        parts["All indicators"] = partial(downscaled.show_all_indicators, session)
        parts["Cross-check"] = partial(downscaled.show_cross_check, session, station)
    elif projected.has_gauges(session):
        if len(session.inputs.records) > 1:
            parts["Map"] = partial(by_gauge.show_projected, session)
        parts["All indicators"] = partial(projected.show_all_indicators, session)
    if has_models(study, station):
        parts["Climate models"] = partial(projected.show_models, session, station)
    if projected.has_gauges(session):
        parts["Your own figures"] = partial(own_figures.show, session, station)
    sections("overview-part", parts)


def _leads_with_record(session: Session) -> bool:
    return not session.inputs.scenarios


def _has_scenarios(session: Session, station: str) -> bool:
    return bool(compared_scenarios(session.study)) or projected.has_scenarios(session, station)


def _show_answers(session: Session, station: str) -> None:
    study = session.study
    if _leads_with_record(session):
        record.show_findings(study, station)
    notes = findings.show(session, station).notes if _has_scenarios(session, station) else ()
    if projected_scenarios(study):
        projected.ask_for_what_is_lacking(session, station)
    shows_low_flow = "precip" not in study.inputs.records[station]
    show_notes(study.inputs.notes, [_quieted(note, shows_low_flow=shows_low_flow) for note in notes])


def _quieted(note: Note, *, shows_low_flow: bool) -> Note:
    """A caution joins the folded notes if the findings have said it, or if they do not show what it is about."""
    is_about_low_flow = note.code == MODEL_VARIATION and note.values["quantity"] == RIVER_INDEX.quantity_label
    if note.code == RAIN_UNKNOWN or (is_about_low_flow and not shows_low_flow):
        return Note.restored(note.code, note, note.values)
    return note


def _show_in_detail(session: Session, station: str) -> None:
    has_runs = bool(compared_scenarios(session.study))
    if has_runs:
        downscaled.show_details(session, station)
    if projected_scenarios(session.study) and projected.has_scenarios(session, station):
        if has_runs:
            st.subheader("Scenarios without predictors", anchor=False)
        projected.show_details(session, station)
