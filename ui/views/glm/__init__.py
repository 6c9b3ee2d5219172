"""The sections of the Network GLM page."""

from functools import partial

import streamlit as st

from engine.core.errors import InputError
from engine.core.notes import count
from engine.study.generators import glm
from ui.server.session import Session
from ui.views.glm.checks import show_envelopes, show_residuals
from ui.views.glm.series import show_filled_gaps, show_simulation
from ui.views.glm.settings import settings_panel
from ui.views.glm.terms import offer_automatic_terms, show_terms
from ui.widgets.lead import lead
from ui.widgets.messages import plain, show_notes
from ui.widgets.tabs import sections

__all__ = ["fit_summary", "section_tabs", "settings_panel"]


def fit_summary(session: Session) -> None:
    """Fit the model and describe it in a sentence. A refusal ends the page."""
    try:
        with st.spinner("Selecting the terms and fitting…", show_time=True):
            model = glm.model(session.measured)
    except InputError:
        offer_automatic_terms(session)
        raise
    fitted_to = f"{count(model.sites.gauge_count, 'gauge')} in {model.fitted.about['calibration']}"
    if model.predictors():
        fitted_to += f", with {count(len(model.predictors()), 'external covariate')}"
    missing_days = int(glm.network(session.measured).isnull().sum())
    if missing_days:
        lead(f"The gauges have **{count(missing_days, 'missing day')}** of rain, which this model can fill.")
    else:
        lead("The gauges have **no missing day** to fill, and this model can simulate more rain like theirs.")
    st.caption(plain(f"One model of whether it rains and one of how much, fitted to {fitted_to}."))


def section_tabs(session: Session) -> None:
    """What can be done with the model, and how it can be checked."""
    parts = {
        "Fill gaps": show_filled_gaps,
        "Simulate": show_simulation,
        "Terms": show_terms,
        "Residuals": show_residuals,
        "Envelopes": show_envelopes,
    }
    sections("glm-part", {title: partial(show, session) for title, show in parts.items()})
    show_notes(glm.model(session.measured).notes)
