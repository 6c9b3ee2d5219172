"""Taking a study away: as a report, a workbook, a saved study, or a TOML file for a batch run."""

import streamlit as st

from engine.core.digest import digest
from engine.report.document import report_parts, section_html
from engine.report.tables import workbook_tables
from engine.report.workbook import workbook_bytes
from engine.study.cache.stage import Study
from engine.study.chain import StationResults, station_results
from engine.study.inputs.additions import FILLED
from engine.study.storage.saved import SUFFIX, study_bytes, study_toml
from ui.server.cache import cached
from ui.server.session import Session
from ui.widgets.downloads import download


def report_buttons(session: Session) -> None:
    """Buttons for the report and the workbook of the selected gauges. Both are computed on the click."""
    study = session.study
    gauges = session.gauges
    if not gauges:
        return

    def report() -> bytes:
        sections = (section_html(study, gauge, _results_at(study, gauge)) for gauge in gauges)
        return "".join(report_parts(study, sections, gauges)).encode()

    def workbook() -> bytes:
        tables = [_results_at(study, gauge).tables for gauge in gauges]
        return workbook_bytes(workbook_tables(study, tables))

    download("Report", "rainscale report", "html", report, synthetic=study.inputs.synthetic)
    download("Workbook", "rainscale results", "xlsx", workbook, synthetic=study.inputs.synthetic)


def study_buttons(session: Session) -> None:
    """Buttons that save the study. It is taken on the click, so it has what was chosen after they were drawn."""

    def with_files() -> bytes:
        return study_bytes(session.saved)

    def as_toml() -> bytes:
        return study_toml(session.saved).encode()

    with st.container(horizontal=True, gap="small"):
        download("Save study", "study", SUFFIX.removeprefix("."), with_files, synthetic=session.inputs.synthetic)
        if (
            FILLED not in session.choices.sent_results
        ):  # a TOML file cannot hold filled records, and would give other numbers
            download("TOML", "study", "toml", as_toml, synthetic=False)


def _results_at(study: Study, gauge: str) -> StationResults:
    key = digest("results", study.inputs.digest, study.settings, gauge)
    results: StationResults = cached(key, lambda: station_results(study, gauge))
    return results
