"""The choices that hold on every page.

A link or a page can change the study, gauges, scenarios, models and method too. So their controls are set from the
session on every run, and write back to it only when the visitor uses them.
"""

from collections.abc import Sequence

import streamlit as st

from engine.core.time.blocks import NORMAL_YEARS
from engine.downscale.registry import METHODS
from engine.projections.warming import DEFAULT_FUTURE
from engine.report.scenario_names import scenario_in_words
from engine.study.inputs.runs import Run
from engine.study.periods import future_choices
from engine.study.projection.scenarios import offered_scenarios
from ui.server import links, login
from ui.server.session import Session
from ui.widgets import saving
from ui.widgets.controls import edit, pick_years
from ui.widgets.messages import refusals

STYLE = """<style>
[data-testid=stSidebar] [data-tag] {height: auto; max-width: 100%}
[data-testid=stSidebar] [data-tag] span {white-space: normal; max-width: none; line-height: 1.25}
</style>"""
"""A scenario's name and code need two lines."""


def draw(session: Session) -> None:
    """Draw the sidebar."""
    with st.sidebar:
        _choose_source(session)
        inputs = session.inputs
        if inputs.records or inputs.ensembles or inputs.maxima:
            _choose_gauges(session)
            with st.container():  # a refusal here must not move, and so close, what follows
                _choose_several(
                    session, "Scenarios", "scenarios", offered_scenarios(session.study), _by_default(session)
                )
                _choose_future(session)
                _choose_several(session, "Climate models", "models", inputs.models, "All")
                _choose_method(session)
            with st.expander("More settings"):
                _choose_baseline(session)
                session.choices.settings = edit(session.settings, "study", columns=1)
            saving.study_buttons(session)
        if links.has_set_aside(session):
            st.button(
                "Back to my last choices",
                on_click=links.restore,
                args=(session,),
                type="tertiary",
                icon=":material/undo:",
                help="The link that opened this tab replaced what this browser had chosen before.",
            )
        if login.visitor_email():
            st.button("Log out", on_click=st.logout, type="tertiary", icon=":material/logout:")


def _choose_source(session: Session) -> None:
    if len(session.sources) == 1:
        return
    key = "source"

    def store() -> None:
        with refusals():
            session.switch(st.session_state[key])

    st.session_state[key] = session.source
    st.selectbox("Study", session.sources, key=key, on_change=store)


def _choose_gauges(session: Session) -> None:
    key = f"gauges-{session.key}"
    inputs = session.inputs

    def store() -> None:
        before = session.gauges
        added = [gauge for gauge in st.session_state[key] if gauge not in before]
        kept = [gauge for gauge in st.session_state[key] if gauge in before]
        session.choices.select([*added, *kept])  # the first gauge's tab is the open one

    st.session_state[key] = session.gauges
    st.multiselect("Gauges", list(inputs.records), format_func=inputs.name_of, key=key, on_change=store, wrap=True)


def _by_default(session: Session) -> str:
    """The scenarios that are compared while none is chosen, in a few words."""
    return "All that are loaded" if session.inputs.scenarios else "Low, medium, very high"


def _choose_several(session: Session, label: str, setting: str, available: Sequence[str], default: str) -> None:
    """A setting that lists names; `default` says what none means. A stored name stays on offer, to be removed."""
    stored = getattr(session.settings, setting)
    if len(available) <= 1 and not stored:
        return
    key = f"{setting}-{session.key}"
    options = list(dict.fromkeys([*available, *stored]))

    def store() -> None:
        session.change(**{setting: [name for name in options if name in st.session_state[key]]})

    st.session_state[key] = list(stored)
    shown = scenario_in_words if setting == "scenarios" else str
    st.multiselect(label, options, format_func=shown, placeholder=default, key=key, on_change=store, wrap=True)


def _choose_future(session: Session) -> None:
    inputs = session.inputs
    default = "Automatic" if inputs.ensembles else str(DEFAULT_FUTURE)
    future = pick_years(
        "Future period",
        session.settings.future,
        offered=future_choices(inputs),
        default=_last_years_of(inputs.scenarios) if inputs.scenarios else default,
        help_text="The years of each scenario to compare. You can type others.",
        key="future",
    )
    session.change(future=future)


def _choose_baseline(session: Session) -> None:
    historical_runs = [run for run in session.inputs.runs.values() if run.role == "historical"]
    baseline = pick_years(
        "Baseline period",
        session.settings.baseline,
        default=_last_years_of(historical_runs) if historical_runs else "Whole record",
        help_text="Scenarios are compared with these years, and drought indices fitted on them. You can type others.",
        key="baseline",
    )
    session.change(baseline=baseline)


def _last_years_of(runs: Sequence[Run]) -> str:
    """The name of the default period: its years, if they are the same for all the runs."""
    periods = {run.years.latest(NORMAL_YEARS) for run in runs}
    if len(periods) == 1:
        return str(periods.pop())
    return f"Last {NORMAL_YEARS} years"


def _choose_method(session: Session) -> None:
    if not session.inputs.runs:
        return
    key = "method"

    def store() -> None:
        session.choices.settings = session.settings.with_method(st.session_state[key])

    st.session_state[key] = session.main_method
    st.selectbox(
        "Downscaling",
        list(METHODS),
        format_func=lambda name: METHODS[name].label,
        key=key,
        help="How a climate model's coarse weather becomes a gauge's. The Downscale page sets it for each variable.",
        on_change=store,
    )
