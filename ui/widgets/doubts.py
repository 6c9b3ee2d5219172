"""What stands above a page's results if they rest on suspect values, or if such values were left out."""

from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.core.notes import Notes, count, listing
from engine.io.decisions import Decision
from engine.io.judgement import LOOKS_MISREAD
from engine.study.records.doubts import decisions_for, doubts_about
from ui.server.session import DEMO, Session
from ui.widgets.messages import plain, refusals

_MOST_DOUBTS_SHOWN = 4
_MOST_SPANS_NAMED = 4


def show_doubts(session: Session, stations: Sequence[str], heading: str, place: DeltaGenerator) -> None:
    """Warn of the suspect values at some stations, with a button to leave them out, and one to take them back."""
    doubts = () if session.source == DEMO else doubts_about(session.study, stations)  # the demo has none to wait for
    if not doubts and not session.choices.decisions:
        return
    with place.container(gap="small"), refusals():
        if doubts:
            _warn(session, doubts, heading)
        _show_left_out(session, stations)


def _warn(session: Session, doubts: Notes, heading: str) -> None:
    paragraphs = [f"**{heading}**", *map(plain, doubts[:_MOST_DOUBTS_SHOWN])]
    if len(doubts) > _MOST_DOUBTS_SHOWN:
        paragraphs.append(f"The Quality page has {len(doubts) - _MOST_DOUBTS_SHOWN} more like these.")
    st.warning("\n\n".join(paragraphs), icon=":material/warning:")
    decisions = decisions_for(doubts)
    with st.container(horizontal=True, vertical_alignment="center"):
        if decisions and st.button("Leave them out", type="primary", icon=":material/block:", key="leave-out-doubts"):
            session.decide([*session.choices.decisions, *decisions])
            st.rerun()
        if decisions:
            st.page_link("pages/quality.py", label="Choose one by one", icon=":material/fact_check:")
        if any(doubt.code == LOOKS_MISREAD for doubt in doubts):
            st.page_link("pages/data.py", label="Say how to read the file", icon=":material/upload_file:")


def _show_left_out(session: Session, stations: Sequence[str]) -> None:
    taken = session.choices.decisions
    rests_on_all = any(station in session.inputs.points for station in stations)
    shown = [
        decision
        for decision in taken
        if not decision.shift_days and (rests_on_all or decision.station in (None, *stations))
    ]
    if not shown:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        st.caption(plain(_left_out_text(shown)), width="content")
        if st.button("Put back", type="tertiary", icon=":material/undo:", key="put-back"):
            session.decide([decision for decision in taken if decision not in shown])
            st.rerun()


def _left_out_text(decisions: Sequence[Decision]) -> str:
    gauges = list(dict.fromkeys(decision.station or "every gauge" for decision in decisions))
    if len(gauges) > 1:
        return f"Left out by your choice: {count(len(decisions), 'span')} of dates at {listing(gauges, 3)}."
    longest_first = sorted(decisions, key=lambda decision: len(decision.first))
    spans = listing([decision.span for decision in longest_first], _MOST_SPANS_NAMED)
    return f"Left out by your choice at {gauges[0]}: {spans}."
