"""The Drought page: its answer, its controls, and its tabs. A `key` such as `spi` names an index in the registry."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from engine.drought.registry import INDICES, indexed_variables
from engine.report.drought_sentences import ensemble_sentence
from engine.report.figures import drought as figures
from engine.report.figures.style import GREEN, RED
from engine.report.figures.time_axis import was_dated_in_jalali
from engine.study.drought import imported, indices, sources
from ui.server.session import Session
from ui.views.drought import answer, details, network_map, river_and_rain
from ui.views.drought.controls import choose_index
from ui.widgets.charts import chart_of
from ui.widgets.imported import shown_instead
from ui.widgets.messages import show_notes
from ui.widgets.position import ask_position
from ui.widgets.tabs import for_open_gauge, sections

_Tabs = dict[str, Callable[[], None]]

_FIRST_TAB = "Outlook"


def show(session: Session) -> None:
    """The results for an imported ensemble if the visitor wants one, or else for the gauge whose tab is open."""
    variables = indexed_variables()
    if shown_instead(variables, partial(_show_imported, session)):
        return
    lacking = "Drought indices need a daily or monthly record of rain or river flow."
    for_open_gauge(variables, lacking, lambda station, _: _show_gauge(session, station), named=True)


def _show_gauge(session: Session, station: str) -> None:
    lead_place = st.container(gap="xxsmall")
    key = choose_index(session, sources.offered_indices(session.study, station))
    study = session.study
    if key not in sources.indices_with(study, station, INDICES[key].variable):
        ask_position(session, station, f"{INDICES[key].abbreviation} needs the gauge's position.")
        return
    gauges_answer = answer.answer_for(study, station, key)
    with lead_place:
        answer.say(gauges_answer)
    index = indices.record_index(study, station, key)
    if was_dated_in_jalali(index.notes) and not index.months.rule.jalali:
        st.caption("The index is of Gregorian months. For Jalali ones, choose a Jalali kind of year under Settings.")
    tabs: _Tabs = {
        _FIRST_TAB: partial(answer.show, gauges_answer),
        **_tabs_through_time(partial(details.of_one_model, study, station, key)),
        "All scales": partial(details.all_scales, study, station, key),
        "Map": partial(network_map.show, session, study, station, key),
        "River and rain": partial(river_and_rain.show, study, station),
        "Fits": partial(details.fits, study, station, key),
    }
    sections("drought-part", tabs)
    with lead_place:  # last, because another index may need the temperatures to be downscaled
        answer.say_other_indices(gauges_answer)


def _show_imported(session: Session, name: str, baseline_name: str | None) -> None:
    lead_place = st.container()
    key = choose_index(session, imported.offered_indices(session.study, name))
    colours = {name: RED}
    if baseline_name:
        colours[baseline_name] = GREEN
    results = details.Results(name, partial(imported.table, session.study, name, baseline_name, key), colours)
    with lead_place:
        answer.show_sentence(ensemble_sentence(results.table("summary").frame))
    tabs: _Tabs = {_FIRST_TAB: partial(_imported_outlook, results), **_tabs_through_time(lambda: results)}
    sections("drought-imported-part", tabs)


def _imported_outlook(results: details.Results) -> None:
    summary = results.table("summary")
    chart_of(figures.classes_figure, summary.frame)
    show_notes(summary.notes)
    details.summary_table(results)


def _tabs_through_time(results: Callable[[], details.Results]) -> _Tabs:
    """The tabs that gauges and imported ensembles both have. Only the open one asks for the `results`."""
    return {
        "Timelines": lambda: details.timelines(results()),
        "Events": lambda: details.events(results()),
        "Trend and decades": lambda: details.trend_and_decades(results()),
    }
