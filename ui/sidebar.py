"""The choices that hold on every page, and their place in the URL."""

import streamlit as st

from engine.core.errors import InputError
from engine.core.settings import Years
from engine.study.periods import NORMAL_YEARS, future_choices
from ui.controls import edit, pick_years
from ui.messages import plain
from ui.session import DEMO, OWN, Session

_LATEST = f"Last {NORMAL_YEARS} years"


def _read_link(session: Session) -> None:
    """A link sets the first visit's choices. What it names and the data lack is said, not passed over."""
    if st.session_state.get("link-read"):
        return
    st.session_state["link-read"] = True
    asked = st.query_params.get_all("gauge")
    session.choices.gauges = [gauge for gauge in dict.fromkeys(asked) if gauge in session.inputs.records] or None
    if unknown := [gauge for gauge in asked if gauge not in session.inputs.records]:
        st.warning(plain(f"The link names the gauge '{unknown[0]}', which the demo lacks. Links never carry files."))
    if "future" in st.query_params:
        try:
            session.change(future=Years.parse(st.query_params["future"]))
        except InputError as error:
            st.warning(plain(f"The link's future period is not used. {error}"))


def _write_link(session: Session) -> None:
    """Only the demo's choices go into the URL: another visitor could not open a link to uploaded files."""
    wanted: dict[str, list[str]] = {}
    if session.source == DEMO and session.gauges != session.default_gauges:
        wanted["gauge"] = [gauge for gauge in session.gauges if gauge not in session.inputs.points]
    if session.source == DEMO and session.settings.future:
        wanted["future"] = [str(session.settings.future)]
    wanted = {key: values for key, values in wanted.items() if values}
    if wanted != {key: st.query_params.get_all(key) for key in st.query_params}:
        st.query_params.from_dict(wanted)


def _source(session: Session) -> None:
    def switch() -> None:
        session.source = st.session_state["source"]

    if session.workspace.entries or session.source == OWN:
        st.session_state["source"] = session.source
        st.radio("Data", [DEMO, OWN], key="source", on_change=switch, horizontal=True)


def _gauges(session: Session) -> None:
    key, inputs = f"gauges-{session.source}", session.inputs

    def choose() -> None:
        before, after = session.gauges, st.session_state[key]
        session.choices.select(sorted(after, key=lambda gauge: gauge in before))

    st.session_state[key] = session.gauges
    st.multiselect("Gauges", list(inputs.records), format_func=inputs.name_of, key=key, on_change=choose, wrap=True)


def _periods(session: Session) -> None:
    if session.inputs.scenarios:
        latest = {run.years.latest(NORMAL_YEARS) for run in session.inputs.scenarios}
        default = str(latest.pop()) if len(latest) == 1 else _LATEST
        offered, hint = future_choices(session.inputs), "The years of each scenario to compare. You can type others."
        session.change(future=pick_years("Future period", session.settings.future, offered, default, hint, "future"))
    elif session.settings.future:
        session.change(future=None)


def _more(session: Session) -> None:
    with st.expander("More settings"):
        latest = {run.years.latest(NORMAL_YEARS) for run in session.inputs.runs.values() if run.role == "historical"}
        default = str(latest.pop()) if len(latest) == 1 else _LATEST if latest else "Whole record"
        hint = "Scenarios are compared with these years, and drought indices fitted on them. You can type others."
        session.change(baseline=pick_years("Baseline period", session.settings.baseline, [], default, hint, "baseline"))
        session.choices.settings = edit(session.settings, "study", columns=1)


def draw(session: Session) -> None:
    _read_link(session)
    with st.sidebar:
        _source(session)
        if session.inputs.records or session.inputs.ensembles or session.inputs.maxima:
            _gauges(session)
            with st.container():  # a refusal here must not move, and so close, what follows
                _periods(session)
            _more(session)
    _write_link(session)
