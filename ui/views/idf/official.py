"""Under the design table: an official table or formula, and how the curves differ from it."""

from pathlib import PurePosixPath

import streamlit as st

from engine.core.digest import digest
from engine.core.errors import InputError
from engine.core.notes import Caution
from engine.core.table import Table
from engine.idf.official import EXAMPLE
from engine.io.sources import Source
from engine.io.tables.official.text import check_length, source_text
from engine.io.tables.official.units import UnitNeeded, with_statement
from engine.report.design_table import differences_html, differences_sentence
from engine.report.figures.idf import official_figure
from engine.report.labels import rounded
from engine.report.scenario_names import scenario_in_words
from engine.workflows.idf.design_table import Quantity
from engine.workflows.idf.official import stored_official_table
from ui.server.session import Session
from ui.views.idf.site import Site, Storm
from ui.widgets.charts import chart_of
from ui.widgets.downloads import table_downloads
from ui.widgets.messages import plain, refusals, show_notes

_PLACEHOLDER = f"Depth (mm), 2-yr, 10-yr, 100-yr\n10 min, 8.1, 12.4, 18.0\n1 h, 15.2, 23.9, 35.5\n\nor\n\n{EXAMPLE}"
_HOW_TO_WRITE = (
    "A table may have its durations down or across. State its unit in a title or heading: mm, inches, mm/h or in/h. "
    "A formula has the duration `t` and the return period `T` in years, and then says both units: "
    f"`{EXAMPLE}`. It may use `+ - * / ^`, `ln`, `log10`, `exp` and `sqrt`."
)
_QUESTIONS = {"unit": "The official values are in", "duration_unit": "The official durations are in"}
_BOX_STYLE = "<style>.st-key-official textarea {font-family: monospace; tab-size: 10; white-space: pre}</style>"
_UPLOAD_COUNT_KEY = "official-uploads"
_LARGEST_UPLOAD_MB = 5


def show_official(session: Session, site: Site, label: str, storm: Storm, quantity: Quantity) -> None:
    """Take an official table or formula for this site, and compare the curves of one `label` with it."""
    st.subheader("Compare with an official table or formula", anchor=False)
    with refusals():
        _enter_official(session, site.name)
    text = session.settings.official_idf.get(site.name)
    if not text:
        return
    try:
        compared = stored_official_table(site.table, text)
    except UnitNeeded as question:
        _ask_for_unit(session, site.name, text, question)
        return
    _show_differences(site, compared, label, storm, quantity)


def _store(session: Session, name: str, text: str) -> None:
    """Keep a site's text, or with none forget it. Then draw the page again, so that the box shows it."""
    check_length(text, "The text")
    texts = {site: kept for site, kept in session.settings.official_idf.items() if site != name}
    if text.strip():
        texts[name] = text
    session.change(official_idf=texts)
    st.rerun()


def _enter_official(session: Session, name: str) -> None:
    stored = session.settings.official_idf.get(name, "")
    key = f"{session.key}-official-{digest(name, stored)}"  # so that the box starts afresh from each stored text
    upload_count = st.session_state.setdefault(_UPLOAD_COUNT_KEY, 0)
    st.html(_BOX_STYLE)
    left, right = st.container(key="official").columns([3, 2], gap="medium")
    with left, st.form(key, border=False):
        label = "Paste a table, or type a formula"
        entered = st.text_area(label, stored, placeholder=_PLACEHOLDER, height=200, key=f"{key}-text")
        with st.container(horizontal=True):
            is_entered = st.form_submit_button("Compare", type="primary")
            is_removed = st.form_submit_button("Remove", disabled=not stored)
    with right:
        file = st.file_uploader(
            "Or upload a table (CSV, text or Excel)",
            key=f"official-upload-{digest(name)}-{upload_count}",
            max_upload_size=_LARGEST_UPLOAD_MB,
        )
        st.caption(_HOW_TO_WRITE)
    if is_entered or is_removed:
        _store(session, name, entered if is_entered else "")
    if file:
        st.session_state[_UPLOAD_COUNT_KEY] += 1  # a new key gives an empty widget
        text = source_text(Source(PurePosixPath(file.name), file.getvalue()))
        if not text.strip():
            raise InputError(f"{file.name} is empty.")
        _store(session, name, text)


def _ask_for_unit(session: Session, name: str, text: str, question: UnitNeeded) -> None:
    """No answer is chosen at first. The one that is given becomes the text's first line."""
    st.warning(plain(question), icon=":material/help:")
    answer = st.segmented_control(
        _QUESTIONS[question.question], question.choices, key=f"{session.key}-official-unit-{digest(name, text)}"
    )
    if answer and (answered := with_statement(text, question.question, answer)) != text:
        _store(session, name, answered)


def _show_differences(site: Site, compared: Table, label: str, storm: Storm, quantity: Quantity) -> None:
    rows = compared.frame[compared.frame["scenario"] == label]
    notes = [note for note in compared.notes if note not in site.table.notes]
    show_notes(note for note in notes if isinstance(note, Caution))
    if rows.empty:
        raise InputError(f"The curves of {scenario_in_words(label)} have no storm in common with the official ones.")
    st.markdown(plain(differences_sentence(rows)))
    st.html(differences_html(rows, quantity, (storm.duration_min, storm.return_period_y)))
    reading = f"A difference above zero means that our storm is larger. Read as {compared.about['official']}."
    remarks = [reading, *(note for note in notes if not isinstance(note, Caution))]
    st.caption("  \n".join(map(plain, remarks)))
    table_downloads(compared.with_frame(rounded(compared.frame)), f"{site.name} official", "Differences")
    chart_of(official_figure, site.table.frame, rows, label, quantity)
