"""Taking a study away: as a report, a workbook, a saved study, or a TOML file for a batch run."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.core.digest import digest
from engine.core.errors import InputError
from engine.report.document import report_html
from engine.report.tables import station_notes_table, workbook_tables
from engine.report.workbook import workbook_bytes
from engine.study.cache.stage import Study
from engine.study.chain import StationResults, station_results
from engine.study.inputs.additions import FILLED
from engine.study.storage.saved import SUFFIX, study_bytes, study_toml
from ui.server.cache import cached, cached_after, is_cached
from ui.server.session import Session
from ui.widgets.downloads import download
from ui.widgets.messages import plain

_WANTED_KEY = "export-wanted-"
_START_DOWNLOAD = """<script>
{
  const deadline = Date.now() + 60000;
  const timer = setInterval(() => {
    const button = document.querySelector(".st-key-%s [data-testid=stDownloadButton] button:enabled");
    if (button || Date.now() > deadline) clearInterval(timer);
    button?.click();
  }, 100);
}
</script>"""
"""Presses the download button in the container with some key, once it is drawn. Streamlit cannot start a download."""


class _Export(NamedTuple):
    """A file of the selected gauges' results. `build` makes it from the study and the results by gauge."""

    label: str
    name: str
    suffix: str
    build: Callable[[Study, Mapping[str, StationResults]], bytes]


def _report(study: Study, results: Mapping[str, StationResults]) -> bytes:
    return report_html(study, results).encode()


def _workbook(study: Study, results: Mapping[str, StationResults]) -> bytes:
    tables = workbook_tables(study, [each.tables for each in results.values()])
    return workbook_bytes(tables | station_notes_table(study, results))


_EXPORTS = (
    _Export("Report", "rainscale report", "html", _report),
    _Export("Workbook", "rainscale results", "xlsx", _workbook),
)


def report_buttons(session: Session) -> None:
    """Buttons for the report and the workbook of the selected gauges.

    A click makes the file in the queue, with the page's progress and Cancel, and then starts its download.
    """
    if not session.gauges:
        return
    places = [st.container(key=f"export-{export.suffix}", width="content", gap=None).empty() for export in _EXPORTS]
    clicks = [_offer(session, export, place) for export, place in zip(_EXPORTS, places, strict=True)]
    for export, place, is_clicked in zip(_EXPORTS, places, clicks, strict=True):
        if is_clicked:
            _make_and_send(session, export, place)


def _offer(session: Session, export: _Export, place: DeltaGenerator) -> bool:
    """Draw an export's button, which is a plain download if the file is made. True if it is now to be made."""
    if st.session_state.pop(_WANTED_KEY + export.suffix, False):
        place.button(export.label, icon="spinner", disabled=True, key=f"making-{export.suffix}")
        return True
    if is_cached(_file_key(session.study, session.gauges, export)):
        with place.container():
            _download_button(session, export)
    else:
        _make_button(export, place)
    return False


def _make_button(export: _Export, place: DeltaGenerator) -> None:
    wish = {_WANTED_KEY + export.suffix: True}
    key = f"make-{export.suffix}"
    place.button(export.label, icon=":material/download:", key=key, on_click=st.session_state.update, args=(wish,))


def _make_and_send(session: Session, export: _Export, place: DeltaGenerator) -> None:
    try:
        _file(session.study, session.gauges, export)
    except InputError as error:
        _make_button(export, place)
        st.toast(plain(error), icon=":material/error:", duration="long")
        return
    with place.container(gap=None):
        _download_button(session, export)
        st.html(_START_DOWNLOAD % f"export-{export.suffix}", unsafe_allow_javascript=True)


def _download_button(session: Session, export: _Export) -> None:
    build = partial(_file, session.study, session.gauges, export)
    download(export.label, export.name, export.suffix, build, synthetic=session.inputs.synthetic)


def _file_key(study: Study, gauges: Sequence[str], export: _Export) -> str:
    return digest(export.name, study.inputs.digest, study.settings, list(gauges))


def _file(study: Study, gauges: Sequence[str], export: _Export) -> bytes:
    def build() -> bytes:
        return export.build(study, {gauge: _results_at(study, gauge) for gauge in gauges})

    parts = [partial(_results_at, study, gauge) for gauge in gauges]
    content: bytes = cached_after(_file_key(study, gauges, export), parts, build)
    return content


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
