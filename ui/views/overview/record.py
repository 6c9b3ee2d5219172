"""What a gauge's records show by themselves."""

import streamlit as st

from engine.report.figures.records import record_figure
from engine.report.findings import STYLE, record_findings_html
from engine.study.cache.stage import Study
from ui.views.overview.results import findings_of_records
from ui.widgets.charts import chart_of
from ui.widgets.downloads import table_downloads
from ui.widgets.messages import show_notes


def show_findings(study: Study, station: str) -> None:
    """The normals, the trends, the design storm, the worst droughts and the latest state."""
    st.html(f"<style>{STYLE}</style>{record_findings_html(findings_of_records(study, station).frame)}")


def show_details(study: Study, station: str, *, with_findings: bool) -> None:
    """The gauge's first record as a chart, and the notes and the files of its findings."""
    if with_findings:
        show_findings(study, station)
    variable = next(iter(study.inputs.records[station]))
    chart_of(record_figure, study.inputs.record(station, variable), study.inputs.name_of(station))
    table = findings_of_records(study, station)
    show_notes(table.notes)
    table_downloads(table, f"{station} findings", "Findings:")
