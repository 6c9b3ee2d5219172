"""The sections of the Overview page."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.core.digest import digest
from engine.core.errors import InputError
from engine.core.notes import Caution, listing, merge
from engine.core.series import years_of
from engine.core.table import Table, stacked
from engine.core.time.aggregate import season_of, yearly
from engine.core.variables import VARIABLES
from engine.report.figures import comparison as figures
from engine.report.figures.records import record_figure
from engine.report.labels import signed
from engine.report.sentences import STYLE, answers_html
from engine.study.cache.stage import Study
from engine.study.comparison import verdicts
from engine.study.comparison.changes import comparison
from engine.study.comparison.groups import headline_rows
from engine.study.comparison.methods import Case, changes_by_method, headline_cases, headline_changes
from engine.study.comparison.models import across_models
from engine.study.comparison.uncertainty import uncertainty_shares
from engine.study.downscaling.calibration import method_name
from engine.study.inputs.assembly import Inputs
from engine.study.inputs.runs import REANALYSIS
from engine.study.periods import check_periods, compared_models, with_model
from ui.server.cache import cached, cached_after, is_cached
from ui.server.session import Session
from ui.widgets import station_map
from ui.widgets.charts import chart, chart_of, colours
from ui.widgets.messages import needs, plain, show_notes
from ui.widgets.pickers import pick
from ui.widgets.tables import show_table
from ui.widgets.tabs import for_open_gauge, sections

_HIDDEN_COLUMNS = ["key", "model", "period", "baseline_period", "models", "headline"]
_EVERY_METHOD_KEY = "every-method"
_CHANGE_PANELS_PER_ROW = 3


def answers(session: Session) -> None:
    """For each selected gauge, what the scenarios change, in sentences and charts."""
    check_periods(session.study)
    lacking = "Comparing scenarios needs a daily gauge record."
    for_open_gauge(list(VARIABLES), lacking, lambda station, _: _show_answers(session, station))


def details(session: Session) -> None:
    """The changes gauge by gauge, and the table of all indicators."""
    if session.gauges:
        parts = {
            "By gauge": partial(_show_by_gauge, session),
            "All indicators": partial(_show_all_indicators, session),
        }
        sections("overview-part", parts)


def records_only(session: Session) -> None:
    """With no scenario to compare: what is lacking for that, and the selected gauges' records."""
    inputs = session.inputs
    if inputs.records:
        lacking = "a climate model's predictors for its historical run and a scenario"
        if REANALYSIS not in inputs.runs:
            lacking = f"reanalysis predictors, and {lacking}"
        needs(
            f"Comparing scenarios needs {lacking}. "
            "The IDF, Drought and Distribution fit pages work on the records alone."
        )
    show_notes(inputs.notes)
    no_records = "Rainscale starts from a gauge record of rain, river flow or temperature."
    for_open_gauge(list(VARIABLES), no_records, partial(_show_records, inputs))


def _show_records(inputs: Inputs, station: str, variables: list[str]) -> None:
    for variable in variables:
        chart(record_figure(inputs.record(station, variable), inputs.name_of(station)))


def _cache_key(study: Study, *arguments: object) -> str:
    return digest("overview", study.inputs.digest, study.settings, *arguments)


def _changes_by_method(study: Study, cases: Sequence[Case], meanwhile: Callable[[], None] | None = None) -> Table:
    """The cases' changes in one table. They are computed side by side, and SDSM's last because they are quickest."""
    slow_first = sorted(cases, key=lambda case: case.method == "sdsm")
    parts = [partial(headline_changes, study, case) for case in slow_first]
    table: Table = cached_after(_cache_key(study, cases), parts, lambda: changes_by_method(study, cases), meanwhile)
    return table


def _show_answers(session: Session, station: str) -> None:
    """For a gauge and, if it is no river itself, the first selected river."""
    study = session.study
    inputs = study.inputs
    rivers = [gauge for gauge in (station, *session.gauges) if "flow" in inputs.records[gauge]]
    stations = list(dict.fromkeys([station, *rivers[:1]]))
    cases = headline_cases(study, stations, every_method=st.session_state.get(_EVERY_METHOD_KEY, False))
    _say_annual_rain(study, station)
    sentences_place = st.empty()
    if not is_cached(_cache_key(study, cases)):
        _show_first_answer(study, cases, sentences_place)

    by_method = _changes_by_method(study, cases)
    verdict_table = _verdicts(study, cases, by_method)
    sentences_place.html(_sentences(verdict_table))
    show_notes(inputs.notes, verdict_table.notes)
    _show_change_ranges(headline_rows(verdict_table.frame))

    uncertainty = cached(_cache_key(study, cases, "sources"), lambda: uncertainty_shares(by_method, inputs))
    chart_of(figures.uncertainty_figure, uncertainty.frame)
    compared_methods = listing(list(by_method.frame["method"].unique()))
    st.toggle(
        "Ask every downscaling method",
        key=_EVERY_METHOD_KEY,
        help=f"Now compared: {compared_methods}. All of them can take minutes.",
        persist_state="session",
    )


def _show_first_answer(study: Study, cases: Sequence[Case], place: DeltaGenerator) -> None:
    """While the rest is computed: the gauge's record, and then the answer of the first climate model and method."""
    inputs = study.inputs
    models = compared_models(study)
    first_model = with_model(study, models[0])
    first_cases = [case for case in cases if case.method == method_name(study, case.variable)]

    def show_record_meanwhile() -> None:
        with place:
            chart(record_figure(inputs.record(cases[0].station, cases[0].variable), inputs.name_of(cases[0].station)))

    try:
        verdict_table = _verdicts(
            first_model, first_cases, _changes_by_method(first_model, first_cases, show_record_meanwhile)
        )
    except InputError:  # the whole comparison gives the reason
        return
    pending = "Other methods" if len(models) == 1 else "The other climate models and methods"
    place.html(f"<p><i>A first answer. {pending} are still being computed.</i></p>{_sentences(verdict_table)}")


def _verdicts(study: Study, cases: Sequence[Case], by_method: Table) -> Table:
    """The verdicts on the cases. They are refused if the first case's gauge has none."""
    table: Table = cached(_cache_key(study, cases, "verdicts"), lambda: verdicts.verdicts(by_method))
    if cases[0].station not in set(table.frame["station"]):
        raise InputError(table.notes[0])  # the notes begin with the reasons for what is missing
    return table


def _sentences(verdict_table: Table) -> str:
    return f"<style>{STYLE}</style>{answers_html(verdict_table.frame, colours())}"


def _say_annual_rain(study: Study, station: str) -> None:
    rain = study.inputs.records[station].get("precip")
    if rain is None:
        return
    totals_mm = yearly(rain, study.settings.year_start).values
    if np.isnan(totals_mm).all():
        return
    season = season_of(rain)
    when = "a year" if season.whole_year else f"in {season}"
    today = f"{study.inputs.name_of(station)} had {np.nanmean(totals_mm):.0f} mm of rain {when} in {years_of(rain)}."
    st.markdown(plain(f"{today} This is how the scenarios change it."))


def _show_change_ranges(verdict_rows: pd.DataFrame) -> None:
    one_per_case = verdict_rows.drop_duplicates(["key", "scenario"])
    chart_of(figures.change_figure, one_per_case, colours(), _CHANGE_PANELS_PER_ROW)
    overlapping = "; ".join(figures.overlapping_indicators(verdict_rows))
    if overlapping:
        st.caption(plain(f"The scenarios' ranges overlap, so their order may be chance, for: {overlapping}."))


def _show_by_gauge(session: Session) -> None:
    study = session.study
    controls = st.container(horizontal=True, vertical_alignment="bottom", gap="large")
    all_gauges = controls.toggle(
        "All gauges", help="Otherwise the selected ones. Each takes a few seconds for each climate model, once."
    )
    stations = list(study.inputs.records) if all_gauges else session.gauges
    cases = [case for case in headline_cases(study, stations) if case.method == method_name(study, case.variable)]
    table = _changes_by_method(study, cases)
    with controls:
        indicator = st.selectbox("Indicator", table.frame["indicator"].unique(), width=320)
        changes = headline_rows(table.frame[table.frame["indicator"] == indicator])
        scenarios = list(changes["scenario"].unique())
        scenario = pick("On the map", scenarios, "mapped", str, default=scenarios[-1])
    _show_change_map(session, changes[changes["scenario"] == scenario])
    if changes["station"].nunique() > 1:
        chart_of(figures.gauges_figure, changes, colours())
    show_table(table, "changes", hide=[*_HIDDEN_COLUMNS, "method"])


def _show_change_map(session: Session, changes: pd.DataFrame) -> None:
    """All gauges, shaded by one indicator's change in one scenario where that has been computed."""
    gauges = session.inventory.frame.drop_duplicates("station").dropna(subset="lon")
    if gauges.empty:
        needs(station_map.NEEDS_POSITIONS)
        return
    gauges = gauges.merge(changes.drop(columns="unit"), how="left", on="station")
    unit = changes["change_unit"].iloc[0]
    shades, legend = figures.change_colours(gauges["change"], unit)
    names = []
    tooltips = []
    for name, change in zip(gauges["name"], gauges["change"], strict=True):
        if pd.isna(change):
            names.append(name)
            tooltips.append("Click to compute")
        else:
            names.append(f"{name} {signed(change, unit)}")
            tooltips.append(signed(change, unit))
    shown = gauges.assign(shade=shades, name=names, detail=tooltips)
    station_map.choose(shown, [], f"change-map-{session.inputs.digest[:12]}", session.put_first, legend)


def _show_all_indicators(session: Session) -> None:
    """Every variable of the selected gauges. One that is refused is named in a caution, unless all are."""
    study = session.study
    tables = []
    errors = []
    for gauge in session.gauges:
        for variable in study.inputs.records[gauge]:
            try:
                tables.append(comparison(study, gauge, variable))
            except InputError as error:
                errors.append(error)
    if not tables:
        raise errors[0]
    cautions = [Caution("comparison_refused", "{reason}", reason=str(error)) for error in errors]
    table = stacked(tables)
    table = Table(table.frame, table.about, merge(cautions, table.notes))
    by_model = across_models(table, study.inputs)
    if by_model:
        st.markdown("**Across climate models.** Their disagreement, beside the chance within one model.")
        show_table(by_model, "climate models", hide=["period"])
    show_table(table, "comparison", hide=_HIDDEN_COLUMNS)
    show_notes(table.notes)
