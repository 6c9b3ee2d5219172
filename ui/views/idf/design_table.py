"""The IDF page's first tab: the table that engineers design from."""

import streamlit as st

from engine.core.notes import SYNTHETIC, Caution
from engine.io.export import csv_text
from engine.report.design_table import design_html
from engine.report.labels import rounded, with_duration_labels
from engine.report.tables import design_tables
from engine.report.templating import TEMPLATES
from engine.report.workbook import workbook_bytes
from engine.workflows.idf.design_table import Quantity, engineers_table
from ui.server.session import Session
from ui.views.idf.answer import show_scenario_sentences
from ui.views.idf.official import show_official
from ui.views.idf.site import Site, Storm, pick_curves
from ui.widgets.downloads import download
from ui.widgets.messages import show_notes


def show_design_table(session: Session, site: Site, storm: Storm, quantity: Quantity) -> None:
    """Every storm with its limits, the cautions, the picked storm in each scenario, and an official table."""
    label = pick_curves(site)
    frame = site.table.frame
    style = TEMPLATES.get_template("design_table.css").render()
    picked = (storm.duration_min, storm.return_period_y)
    table_html = design_html(frame[frame["scenario"] == label], quantity, site.table.notes, picked)
    st.html(f"<style>{style}</style>{table_html}")
    st.caption(
        "A 10-year storm has a 1 in 10 chance of being passed in any year. The true value should lie between the "
        "limits nine times in ten. The picked storm is framed. The files hold today and every scenario."
    )
    show_notes(note for note in site.table.notes if isinstance(note, Caution))
    _downloads(site, quantity)
    show_scenario_sentences(site, storm)
    show_notes(note for note in site.table.notes if not isinstance(note, Caution))
    show_official(session, site, label, storm, quantity)


def _downloads(site: Site, quantity: Quantity) -> None:
    """The numbers with a row for each storm, the table as it is shown, and a workbook of both."""
    numbers = site.table.with_frame(with_duration_labels(rounded(site.table.frame)))
    synthetic = SYNTHETIC in numbers.notes

    def numbers_as_csv() -> bytes:
        return csv_text(numbers, with_provenance=True).encode("utf-8-sig")

    def table_as_csv() -> bytes:
        return csv_text(engineers_table(site.table, quantity), with_provenance=True).encode("utf-8-sig")

    def as_workbook() -> bytes:
        return workbook_bytes({**design_tables(site.table), "idf": numbers})

    with st.container(horizontal=True, vertical_alignment="center"):
        download("Excel", f"{site.name} design table", "xlsx", as_workbook, synthetic=synthetic)
        download("CSV", f"{site.name} idf", "csv", numbers_as_csv, synthetic=synthetic)
        download("CSV as shown", f"{site.name} design {quantity}", "csv", table_as_csv, synthetic=synthetic)
