"""The Downscale page's settings. They hold for one variable, at every gauge."""

from typing import Any

import streamlit as st

from engine.core.predictor_names import lag_in_words, predictors_in_words
from engine.downscale.glm.terms import term_in_words
from engine.downscale.registry import METHODS
from engine.study.downscaling import calibration
from engine.study.downscaling.candidates import available_sites
from engine.study.inputs.runs import REANALYSIS
from engine.study.settings import LONGEST_LAG_DAYS
from ui.server.session import Session
from ui.widgets.controls import edit, editable_fields, pick_years
from ui.widgets.messages import plain, refusals
from ui.widgets.words import in_words


def settings_panel(session: Session, station: str, variable: str) -> None:
    """The method with its options, the calibration years and the predictors."""
    stored = session.settings.downscale_for(variable)
    method_in_use = calibration.method_name(session.study, variable)
    key = f"downscale-{variable}"
    with st.expander("Method and predictors", icon=":material/tune:"), refusals():
        left, middle, right = st.columns([1, 1, 2])
        with left:
            method = _pick_method(session, variable, method_in_use)
        with middle:
            hint = "Type the years, as in 1961-1990. The years left over are used for validation."
            years = pick_years(
                "Calibration years", stored.calibration, default="All shared years", help_text=hint, key=key
            )
        with right:
            lags = _pick_lags(session, variable)
        predictors = _pick_predictors(session, station, variable, method)

        settings = stored
        if method != method_in_use:
            settings = settings.changed(method=method, options={})
        options = _edit_options(method, settings.options, variable)
        settings = edit(settings, key).changed(options=options, calibration=years, predictors=predictors, lags=lags)
        if settings != stored:
            session.change(downscale={**session.settings.downscale, variable: settings})
        if method != method_in_use:
            st.rerun()  # the sidebar and the URL show the method too


def _pick_method(session: Session, variable: str, in_use: str) -> str:
    names = [name for name, method in METHODS.items() if method.takes(variable)]
    return st.selectbox(
        "Method",
        names,
        index=names.index(in_use),
        format_func=lambda name: METHODS[name].label,
        key=f"{session.key}-method-{variable}-{in_use}",  # starts afresh when the sidebar changes the method
    )


def _pick_lags(session: Session, variable: str) -> list[int]:
    """Every lag that a study may have is on offer, the nearest first. Choosing none means the day itself."""
    lags = st.multiselect(
        "Predictors of the days",
        sorted(range(-LONGEST_LAG_DAYS, LONGEST_LAG_DAYS + 1), key=abs),
        default=session.settings.downscale_for(variable).lags,
        format_func=lambda lag_days: lag_in_words(lag_days).capitalize(),
        key=f"{session.key}-lags-{variable}",
        help="Add 1 day after where a gauge is read in the morning and its rain is booked on the day before.",
    )
    return lags or [0]


def _pick_predictors(session: Session, station: str, variable: str, method: str) -> list[str]:
    stored = session.settings.downscale_for(variable).predictors
    available = []
    if REANALYSIS in session.inputs.runs and not METHODS[method].corrects_model:
        available = list(available_sites(session.study, station, variable)[0])
    words_of = predictors_in_words([*available, *stored])
    return st.multiselect(
        "Candidate predictors",
        list(words_of),
        default=stored,
        format_func=lambda name: words_of.get(name, name),
        placeholder="All",
        key=f"{session.key}-predictors-{variable}-{session.inputs.digest}",
    )


def _edit_options(method: str, stored: dict[str, Any], variable: str) -> dict[str, Any]:
    """The method's options, as a study stores them: only those that were given."""
    options = METHODS[method].options().changed(**stored)
    edited = edit(options, f"downscale-{variable}-{method}", variable=variable)
    with_control = editable_fields(type(options), variable)
    for name, value in options.model_dump(mode="json", exclude_defaults=True).items():
        if name not in with_control:  # such as the GLM's terms
            st.caption(plain(f"Also set: {_option_in_words(name, value)}"))
    if edited == options:
        return stored
    return edited.model_dump(exclude_defaults=True)


def _option_in_words(name: str, value: object) -> str:
    if isinstance(value, list):
        value = "; ".join(term_in_words(str(term)) for term in value)
    return f"{in_words(name).lower()} = {value}"
