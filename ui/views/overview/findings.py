"""The Overview's first screen: what is large and sure, what to plan for, and the scenarios through time."""

from collections.abc import Sequence
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.core.errors import InputError
from engine.core.notes import with_code
from engine.core.table import Table
from engine.report.figures.pathways import pathways_figure
from engine.report.findings import STYLE, findings_html, grid_html, summary_html
from engine.report.findings.grid import Grid, grid_of
from engine.study.cache.stage import Study
from engine.study.comparison.methods import Case
from engine.study.findings.pathways import TIMELESS, pathways
from engine.study.periods import compared_models, compared_scenarios
from ui.server.session import Session
from ui.views.overview import record, results
from ui.views.overview.downscaled import asks_every_method
from ui.widgets.charts import chart_of, colours
from ui.widgets.messages import plain
from ui.widgets.pickers import pick_listed

_LEAST_CHART_HEIGHT_PX = 250
_CHART_HEIGHT_PER_ROW_PX = 57
_LAYOUT = """
.st-key-findings, .st-key-through-time {gap: .4rem}
.st-key-findings [data-testid=stColumn]:first-child {flex: 7 1 37rem; min-width: 0}
.st-key-findings [data-testid=stColumn]:last-child {flex: 4 1 20rem; min-width: 0}
.st-key-through-time [data-testid=stWidgetLabel] {display: none}
"""
"""The chart stands beside the grid where there is room for both, and otherwise below it."""


class _LaidOut(NamedTuple):
    grid: Grid
    summary_html: str
    grid_html: str


def show(session: Session, station: str) -> Table:
    """Draw the findings on a gauge's scenarios, and return their verdicts."""
    study = session.study
    cases = []
    if compared_scenarios(study):
        cases = results.cases_at(study, station, session.gauges, every_method=asks_every_method())
    st.html(f"<style>{STYLE}{_LAYOUT}</style>")
    with st.container(key="findings"):
        summary_place = st.empty()
        if cases and not results.has_findings(study, station, cases):
            _show_first_answer(study, cases, summary_place)
        verdicts = results.findings(study, station, cases)
        laid_out = _laid_out(results.findings_key(study, station, cases), verdicts, study.inputs.name_of(station))
        summary_place.html(laid_out.summary_html)
        left, right = st.columns(2, gap="medium")
        left.html(laid_out.grid_html)
        with right, st.container(key="through-time"):
            _show_through_time(study, station, laid_out.grid)
    return verdicts


@st.cache_resource(max_entries=200, ttl=3600, show_spinner=False)
def _laid_out(key: str, _verdicts: Table, place: str) -> _LaidOut:
    """Once for all visitors, since it takes longer than finding the verdicts in the cache."""
    frame = _verdicts.frame
    return _LaidOut(grid_of(frame), summary_html(frame, place), grid_html(frame, colours()))


def _show_first_answer(study: Study, cases: Sequence[Case], place: DeltaGenerator) -> None:
    """While the rest is computed: what the record shows, and then the answer of the first climate model and method."""
    station = cases[0].station

    def show_record_meanwhile() -> None:
        with place:
            record.show_findings(study, station)

    try:
        verdicts = results.first_verdicts(study, cases, show_record_meanwhile)
    except InputError:  # the whole comparison gives the reason
        return
    if len(compared_models(study)) == 1:
        caveat = "A first answer, by one method. The rest is still being computed."
    else:
        caveat = "A first answer, from one climate model. The figures will change, and their ranges widen."
    place.html(f"<p><i>{caveat}</i></p>{findings_html(verdicts.frame, colours(), study.inputs.name_of(station))}")


def _show_through_time(study: Study, station: str, grid: Grid) -> None:
    """One of the grid's topics, and at first the warming."""
    row_of_key = {row.first.key: row for row in (*grid.rows, *grid.untold) if row.known}
    if not row_of_key:
        return
    titles = {key: f"Through time: {row.topic.title.lower()}" for key, row in row_of_key.items()}
    chart_place = st.container()
    key = pick_listed(
        "Chart",
        list(titles),
        "through-time",
        titles.__getitem__,
        default=results.warming_key(study, station),
        link="chart",
        width=320,
    )
    with chart_place:
        try:
            table = pathways(study, row_of_key[key].first.station, key)
        except InputError as error:
            st.caption(plain(error))
            return
        height_px = max(_LEAST_CHART_HEIGHT_PX, _CHART_HEIGHT_PER_ROW_PX * len(grid.rows))
        chart_of(pathways_figure, table.frame, colours(), height_px)
        for note in with_code(table.notes, TIMELESS):
            st.caption(plain(note))
