"""The visitor's own figures: a change for a built-in scenario, a what-if, and a gauge's typed position."""

import streamlit as st

from engine.core.errors import InputError
from engine.downscale.kde.changes import checked_changes
from engine.projections.scenarios import WHAT_IF, is_what_if
from engine.study.projection.scenarios import projected_scenarios
from engine.workflows.projection.typed import in_words, what_if_name
from ui.server.session import Session
from ui.widgets.messages import plain, refusals
from ui.widgets.position import position_form

_NEW_WHAT_IF = "A new what-if"


def show(session: Session, station: str) -> None:
    """The form for a new figure, and those that are stored."""
    st.markdown(
        "Give a scenario a change from a study that you trust, or add a what-if as a scenario of its own. The figures "
        "hold for all gauges and pages, and for any future period. The Monthly generator takes them by season."
    )
    _form(session)
    for scenario, changes in session.settings.typed_changes.items():
        with st.container(horizontal=True, vertical_alignment="center"):
            is_self_named = scenario == what_if_name(changes)
            st.markdown(plain(scenario if is_self_named else f"{scenario}: {in_words(changes)}"))
            st.button("Remove", key=f"remove-{scenario}", on_click=session.type_change, args=(scenario, {}))
    if any(position.id == station for position in session.choices.positions):
        st.markdown(plain(f"The position of {station}:"))
        position_form(session, station)


def _form(session: Session) -> None:
    built_in = [name for name in projected_scenarios(session.study) if not is_what_if(name)]
    with st.form("own-figures", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        scenario = st.selectbox("For", [_NEW_WHAT_IF, *built_in], width=230)
        rain_pct = st.number_input(
            "Mean rain (%)", value=None, step=1.0, format="%g", placeholder="As in -10", width=170
        )
        warming_c = st.number_input(
            "Temperature (°C)", value=None, step=0.5, format="%g", placeholder="As in 2", width=170
        )
        name = st.text_input("Name of a what-if", placeholder="Automatic", max_chars=60, width=200)
        submitted = st.form_submit_button("Use these figures")
    if not submitted:
        return
    with refusals():
        entered = {"precip": rain_pct, "tmean": warming_c}
        changes = checked_changes({variable: (value,) for variable, value in entered.items() if value is not None})
        if not changes:
            raise InputError("Give a change of the rain, of the temperature, or of both.")
        if scenario == _NEW_WHAT_IF:
            scenario = f"{WHAT_IF}: {name.strip()}" if name.strip() else what_if_name(changes)
        session.type_change(scenario, changes)
        st.rerun()
