"""The sections of the Data page: taking in uploads, and showing what was understood of each."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import streamlit as st
import xarray as xr
from streamlit.runtime.uploaded_file_manager import UploadedFile

from engine.core.errors import InputError, NeedsOption
from engine.core.maxima import Maxima
from engine.core.notes import count, listing, without_code
from engine.core.predictors import PredictorSet
from engine.core.series import has_value, notes_of, stations_of, step_of, years_of
from engine.core.table import long_table
from engine.core.time.calendars import CALENDAR_LABELS
from engine.core.time.steps import duration_label, step_label
from engine.core.variables import VARIABLES
from engine.io.items import Contents
from engine.io.judgement import DOUBTS, LooksMisread
from engine.io.options import ReadOptions
from engine.io.sources import Source, unpack
from engine.io.templates import TEMPLATES
from engine.report.figures.records import record_figure
from engine.report.labels import label_of
from engine.study.inputs.assembly import Inputs
from engine.study.inputs.inventory import reading_summary
from engine.study.inputs.runs import REANALYSIS
from engine.study.inputs.workspace import Entry, Workspace
from engine.study.storage.saved import is_saved_study, open_study
from ui.server.session import Session
from ui.widgets.charts import chart
from ui.widgets.controls import edit, editable_fields
from ui.widgets.doubts import show_doubts
from ui.widgets.downloads import table_downloads
from ui.widgets.messages import plain, refusals, show_notes, show_refusal
from ui.widgets.pickers import pick
from ui.widgets.predictors import WHERE_PREDICTORS_ARE
from ui.widgets.tabs import for_open_gauge

_GUIDE = """
| To get | Add | Like this |
|---|---|---|
| IDF curves, SPI, SSI, fits | A gauge record | `date,precip_mm`, most other layouts, or an agency's own file |
| Hours and minutes | A sub-daily record, at the gauge or nearby | `time,precip_mm` at 5 minutes to 12 hours |
| IDF curves from annual maxima | A table of them | `year,10min,1h,24h`; Environment Canada's IDF text file |
| The map; gridded predictors | A station table | `id,name,lon,lat,altitude` in degrees, or points in a map file |
| A basin's gauges and mean | Its outline | GeoJSON, GeoPackage, a zipped shapefile |
| RCP and SSP scenarios | Nothing more; for mean rain, a position | The Overview asks for it |
| Downscaling | Reanalysis predictors | A zip of `NCEP_1961_2005/ncepmslpgl.dat`…, or `NCEP_psl.nc`… |
| Downscaled scenarios | A model's past and futures | The same, named like `CanESM2_historical` and `CanESM2_rcp85` |
| The same with no reanalysis | The model's own daily rain or temperature | NetCDF, on a grid or at the gauges |
| Curves and SPI of an ensemble | One that was made elsewhere | SDSM's `.OUT` with its `.SIM`, or Rainscale's NetCDF |

Your files stay in this server's memory for up to a day, and only this browser finds them. To keep them, use Save study.
"""
_RUN_OPTIONS = ("role", "model", "scenario")
_OPTIONS_BY_KIND = {
    "file": tuple(editable_fields(ReadOptions)),
    "shapes": ("station_column",),
    "sdsm": (*_RUN_OPTIONS, "start", "calendar"),
    "grid": (*_RUN_OPTIONS, "position", "variable", "station", "unit", "rain_as", "stamps", "unusual"),
    "out": ("variable", "unit", "start", "calendar", "station", "date_order"),
}
_ANSWERS_TO_QUESTIONS = ("position", "rain_as", "tip_mm", "unusual")
_OPEN_OPTIONS = 4  # one row of controls; the others are folded
_MOST_STATIONS_NAMED = 3
_UPLOAD_COUNT_KEY = "upload-batch"
_REPORT_KEY = "upload-messages"


@dataclass(frozen=True)
class _UploadReport:
    """Why files of the last upload were refused, and the names of those that hold no data."""

    refusals: Sequence[str] = ()
    passed_over: Sequence[str] = ()


def uploader(session: Session) -> None:
    """Take in files. They leave the widget as soon as they are read: the list below it is what is loaded."""
    upload_count = st.session_state.setdefault(_UPLOAD_COUNT_KEY, 0)
    files = st.file_uploader(
        "Gauge records, stations and predictors (CSV, Excel, agencies' files, NetCDF, maps, zip), or a saved study",
        accept_multiple_files=True,
        key=f"upload-{upload_count}",
    )
    if files:
        with st.spinner("Reading…", show_time=True):
            st.session_state[_REPORT_KEY] = _take_in(session, files)
            st.session_state[_UPLOAD_COUNT_KEY] += 1  # a new key gives an empty widget
        st.rerun()
    report = st.session_state.get(_REPORT_KEY, _UploadReport())
    for reason in report.refusals:
        show_refusal(reason)
    if report.passed_over:
        st.info(plain(f"Not data, so passed over: {listing(report.passed_over)}."), icon=":material/info:")


def guide() -> None:
    """Which files give which results, and templates for them."""
    with st.expander("Which files?", icon=":material/help:"):
        st.markdown(_GUIDE)
        st.markdown(WHERE_PREDICTORS_ARE)
        with st.container(horizontal=True, vertical_alignment="center", gap="small"):
            st.markdown("**Templates:**")
            for name, content in TEMPLATES.items():
                st.download_button(name, content, name, on_click="ignore", type="tertiary", icon=":material/download:")


def loaded_files(session: Session) -> None:
    """The files that wait for an answer, then those that were read, then the notes on them all."""
    entries = session.workspace.entries
    if len(entries) > 1:
        st.button("Remove all files", icon=":material/delete:", on_click=session.load, args=(Workspace(),))
    for name, entry in entries.items():
        if entry.question:
            with st.container(border=True):
                _ask(entry.question, session.workspace.inputs)
                _options_form(session, name, entry)
    show_doubts(
        session, list(session.inputs.records), "Some values are suspect, and would change the results.", st.empty()
    )
    for name, entry in entries.items():
        if entry.contents:
            title = f"**{plain(name)}**: {plain(_summary(entry.contents, session.workspace.inputs))}"
            with st.expander(title, expanded=len(entries) == 1, icon=":material/check_circle:"):
                _show_contents(name, entry.contents)
                _options_form(session, name, entry)
    show_notes(session.inputs.notes)


def records_in_use(session: Session) -> None:
    """The selected gauges' records, as the other pages get them."""
    if session.inputs.records:
        st.subheader("Records in use", anchor=False)
        for_open_gauge(list(VARIABLES), "", partial(_show_record, session.inputs))


def _take_in(session: Session, files: Sequence[UploadedFile]) -> _UploadReport:
    """Read as many of the files as can be read."""
    sources: list[Source] = []
    reasons = []
    for file in files:
        try:
            if is_saved_study(file.getvalue(), file.name):
                session.open(open_study(file.getvalue(), file.name))
            else:
                sources += unpack(file.name, file.getvalue())
        except InputError as error:
            reasons.append(str(error))
    outcome = session.workspace.add(sources)
    if outcome.workspace is not session.workspace:
        try:
            session.load(outcome.workspace)
        except InputError as error:
            reasons.append(str(error))
    return _UploadReport([*reasons, *outcome.refusals], outcome.passed_over)


def _ask(question: NeedsOption, inputs: Inputs) -> None:
    text = str(question)
    reanalysis = inputs.runs.get(REANALYSIS)
    if question.option == "start" and reanalysis:
        first_day = str(reanalysis.predictors.time[0])[: len("1961-01-01")]
        text += f" The reanalysis begins on {first_day}."
    st.warning(plain(text), icon=":material/help:")


def _options_form(session: Session, name: str, entry: Entry) -> None:
    """Say how a file is to be read, or remove it. An option that is asked for comes first."""
    offered = _OPTIONS_BY_KIND[entry.item.kind]
    in_the_open = list(offered[:_OPEN_OPTIONS])
    if entry.question:
        asked = [entry.question.option] if entry.question.option in _OPTIONS_BY_KIND["file"] else []
        if isinstance(entry.question, LooksMisread):
            asked.append("unusual")
        in_the_open = list(dict.fromkeys([*asked, *in_the_open]))[:_OPEN_OPTIONS]
    else:  # what was answered stays in sight
        answered = [option for option in _ANSWERS_TO_QUESTIONS if getattr(entry.options, option) is not None]
        in_the_open = list(dict.fromkeys([*in_the_open, *answered]))
    folded = [option for option in offered if option not in in_the_open]

    options = entry.options
    with st.form(f"form-{name}", border=False):
        if in_the_open:
            options = edit(options, f"read-{name}", in_the_open)
        if folded:
            with st.expander("More options"):
                options = edit(options, f"read-{name}", folded)
        with st.container(horizontal=True):
            apply = st.form_submit_button("Apply", type="primary" if entry.question else "secondary")
            remove = st.form_submit_button("Remove", icon=":material/delete:")
    if not apply and not remove:
        return
    with refusals():
        if apply:
            session.load(session.workspace.with_options(name, options))
        else:
            session.load(session.workspace.without(name))
        st.session_state.pop(_REPORT_KEY, None)
        st.rerun()


def _show_contents(name: str, contents: Contents) -> None:
    if contents.records:
        frame = reading_summary(contents.records)
        if len(frame):
            st.dataframe(frame.rename(columns=label_of), hide_index=True, alt=f"What was read from {name}")
    notes = [notes_of(record) for record in contents.records]
    notes += [table.notes for table in contents.maxima]
    if contents.predictors:
        notes.append(contents.predictors.notes)
    show_notes(*(without_code(group, *DOUBTS) for group in notes))  # the doubts stand above the files


def _summary(contents: Contents, inputs: Inputs) -> str:
    """What a file holds, on one line."""
    if contents.predictors:
        return _predictors_summary(contents.predictors, inputs)
    if contents.maxima:
        return _maxima_summary(contents.maxima, inputs)
    if contents.records:
        return "; ".join(_record_summary(record) for record in contents.records if has_value(record).any())
    parts = []
    stations = contents.stations or contents.mentioned
    if stations:
        parts.append(count(len(stations), "station position"))
    if contents.basin:
        parts.append("a basin outline")
    return " and ".join(parts)


def _predictors_summary(predictors: PredictorSet, inputs: Inputs) -> str:
    run = [run for run in inputs.runs.values() if run.predictors is predictors][-1]
    role = "reanalysis" if run.label == REANALYSIS else f"{run.label}, model {run.model}"
    calendar = CALENDAR_LABELS[predictors.dates.calendar]
    return f"{role}; {count(len(predictors.fields), 'predictor')}, {predictors.dates.years}, {calendar} calendar"


def _maxima_summary(tables: Sequence[Maxima], inputs: Inputs) -> str:
    durations = listing([duration_label(duration_min) for duration_min in tables[0].durations])
    stations = listing([inputs.name_of(table.station) for table in tables], _MOST_STATIONS_NAMED)
    return f"annual maxima of {durations} at {stations}, {count(len(tables[0].years), 'year')}"


def _record_summary(record: xr.DataArray) -> str:
    variable = VARIABLES[str(record.name)].label.lower()
    stations = listing(stations_of(record), _MOST_STATIONS_NAMED)
    text = f"{variable} in {record.attrs['units']} at {stations}, {step_label(step_of(record))}, {years_of(record)}"
    if "member" in record.dims:
        text += f", {count(record.sizes['member'], 'member')}"
    return text


def _show_record(inputs: Inputs, station: str, variables: list[str]) -> None:
    variable = pick("Variable", variables, "variable")
    record = inputs.record(station, variable)
    chart(record_figure(record, inputs.name_of(station)))
    table_downloads(long_table(record), f"{station} {variable}", "Record:")
    st.page_link("pages/quality.py", label="Check this record for suspect values", icon=":material/fact_check:")
