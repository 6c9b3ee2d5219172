"""The sections of the Quality page."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st
import xarray as xr

from engine.core.notes import count
from engine.core.series import has_value, notes_of, step_of, years_of
from engine.core.table import Table
from engine.core.time.steps import MONTH
from engine.core.variables import VARIABLES
from engine.io.decisions import Decision, decisions_from
from engine.quality.outliers import IMPLAUSIBLE
from engine.report.figures import quality as figures
from engine.study.inputs.assembly import Inputs
from engine.study.records import quality
from engine.workflows.quality import completeness
from ui.server.session import Session
from ui.widgets.charts import chart
from ui.widgets.downloads import table_downloads
from ui.widgets.lead import lead
from ui.widgets.messages import plain, show_notes
from ui.widgets.pickers import pick
from ui.widgets.tabs import for_open_gauge, sections
from ui.widgets.words import in_words

# Longer lists would make the page slow. The downloads hold them whole.
_MOST_FINDINGS_SHOWN = 500
_MOST_DECISIONS_SHOWN = 50

_CHECKS_IN_WORDS = {"tmax below tmin": "Maximum below minimum"}


def gauge_tabs(session: Session) -> None:
    """For each selected gauge: the record's gaps, its suspect values, and its homogeneity."""
    for_open_gauge(list(VARIABLES), "Quality control needs a gauge record.", partial(_show_gauge, session))


def decisions_taken(session: Session) -> None:
    """What the visitor has left out or moved, at any gauge, each with a way to undo it."""
    decisions = session.choices.decisions
    if not decisions:
        return
    st.subheader("Your decisions", anchor=False)
    st.caption("They hold on every page, and every export lists them. The files stay as they are.")
    for position, decision in enumerate(decisions[:_MOST_DECISIONS_SHOWN]):
        others = [other for other in decisions if other != decision]
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(plain(_decision_text(decision)))
            st.button("Undo", key=f"undo-{position}", on_click=session.decide, args=(others,))


def _decision_text(decision: Decision) -> str:
    station = decision.station or "Every gauge"
    variable = in_words(decision.variable).lower() if decision.variable else "every variable"
    action = f"moved by {decision.shift_days:+d} day" if decision.shift_days else "left out"
    text = f"{station}, {variable}, {decision.span}: {action}"
    if decision.reason:
        text += f" ({decision.reason})"
    return text


def _show_gauge(session: Session, station: str, variables: list[str]) -> None:
    top = st.container()
    variable = pick("Variable", variables, "variable")
    record = session.inputs.record(station, variable)
    with top:
        with st.spinner("Checking…", show_time=True):
            findings = quality.findings_to_decide_on(session.as_read, session.study, station)
        finding_count = int((findings.frame["variable"] == variable).sum())
        lead(_headline(record, session.inputs.name_of(station), finding_count))
    if step_of(record) <= MONTH:
        chart(figures.calendar_figure(completeness(record)))
    parts = {
        "Findings": partial(_show_findings, session, findings, station, variable),
        "Homogeneity": partial(_show_homogeneity, session.inputs, station, variable),
    }
    sections("quality-part", parts)
    show_notes(notes_of(record))


def _headline(record: xr.DataArray, name: str, finding_count: int) -> str:
    """How complete the record is from its first value to its last, and how much in it is suspect."""
    subject = f"The record of {in_words(record.name).lower()} at {plain(name)}"
    verdict = f"**{count(finding_count, 'thing')}** to look at" if finding_count else "**nothing suspect**"
    present = np.trim_zeros(has_value(record))
    if not len(present):
        return f"{subject} has no values left, and the checks find {verdict}."
    complete_pct = 100.0 if present.all() else min(round(100 * present.mean(), 1), 99.9)  # a gap must show
    return f"{subject}, {years_of(record)}, is **{complete_pct:g}% complete**, and the checks find {verdict}."


def _show_findings(session: Session, table: Table, station: str, variable: str) -> None:
    findings = table.frame[table.frame["variable"] == variable].head(_MOST_FINDINGS_SHOWN).reset_index(drop=True)
    if findings.empty:
        st.success("The checks find nothing suspect in this record.", icon=":material/check_circle:")
    else:
        st.markdown(
            f"**{count(len(findings), 'finding')}.** A finding is a reason to look: real storms are unusual too. "
            "Tick what to leave out; a record that is a day out of step is moved instead."
        )
        _findings_form(session, findings, station, variable)
        table_downloads(table, f"{station} findings", "Findings:")
    _span_form(session, station, variable)


def _findings_form(session: Session, findings: pd.DataFrame, station: str, variable: str) -> None:
    """The findings with a tick box each. A tick takes the decision that the finding suggests."""
    suggested = decisions_from(findings)
    taken = session.choices.decisions
    is_implausible = findings["check"] == IMPLAUSIBLE
    shown = findings[["check", "first", "last", "values", "detail"]].rename(columns=str.capitalize)
    shown["Check"] = shown["Check"].replace(_CHECKS_IN_WORDS)
    shown.insert(0, "Leave out", [decision in taken for decision in suggested])
    with st.form(f"findings-{station}-{variable}", border=False):
        key = f"ticks-{session.key}-{station}-{variable}-{len(taken)}"
        is_ticked = st.data_editor(shown, hide_index=True, disabled=shown.columns[1:], key=key)["Leave out"]
        with st.container(horizontal=True):
            apply = st.form_submit_button("Apply", type="primary")
            tick_implausible = st.form_submit_button(
                "Leave out the implausible values", disabled=not is_implausible.any()
            )
    if tick_implausible:
        is_ticked = is_ticked | is_implausible
    if apply or tick_implausible:
        unrelated = [decision for decision in taken if decision not in suggested]
        ticked = [decision for decision, tick in zip(suggested, is_ticked, strict=True) if tick]
        session.decide([*unrelated, *ticked])
        st.rerun()


def _span_form(session: Session, station: str, variable: str) -> None:
    """Leave out a span of dates that no check has marked."""
    form = st.expander("Leave out other dates", icon=":material/edit:").form(f"span-{station}-{variable}", border=False)
    with form, st.container(horizontal=True, vertical_alignment="bottom"):
        first = st.text_input("Leave out from", placeholder="1990-07-01", width=170)
        last = st.text_input("To", placeholder="The same", width=170)
        reason = st.text_input("Because", width=280)
        if st.form_submit_button("Leave out"):
            # The typed dates go through `changed`, which words a refusal for the visitor.
            decision = Decision(first="2000", last="2000", station=station, variable=variable, reason=reason)
            decision = decision.changed(first=first, last=last or first)
            session.decide([*session.choices.decisions, decision])
            st.rerun()


def _show_homogeneity(inputs: Inputs, station: str, variable: str) -> None:
    table = quality.homogeneity(inputs, station, variable)
    left, right = st.columns(2)
    with left:
        chart(figures.annual_figure(table, variable))
    if "neighbours" in table.frame and variable in ("precip", "flow"):
        with right:
            chart(figures.double_mass_figure(table))
    neighbours = table.about["neighbours"]
    st.caption(plain(f"Neighbours: {neighbours}. A break that Pettitt's test finds is among the findings."))
    table_downloads(table, f"{station} {variable} annual")
