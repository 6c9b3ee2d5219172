"""One indicator's change at every gauge."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.core.notes import merge
from engine.core.table import Table, stacked
from engine.report.figures import comparison as figures
from engine.report.scenario_names import scenario_in_words
from engine.study.cache.stage import Study
from engine.study.comparison.groups import headline_rows
from engine.study.comparison.mapped import headline_labels, judged_changes
from engine.study.projection import comparison
from ui.server.cache import cached
from ui.server.session import Session
from ui.views.overview.changes import show_change_map
from ui.views.overview.network_changes import gather_and_draw, ready_changes
from ui.views.overview.results import cache_key, projected_changes
from ui.widgets import station_map
from ui.widgets.charts import chart_of, colours
from ui.widgets.messages import show_notes
from ui.widgets.pickers import pick_listed
from ui.widgets.tables import show_table

_MOST_GAUGES_IN_CHART = 20  # more bars cannot be told apart, and the map and the table have them all


class _Source(NamedTuple):
    """A way to changes.

    Attributes
    ----------
    changes
        Of a study, a station, a variable and the keys of the indicators.
    at_once, most_unasked
        How many gauges are computed in one step, and how many before the visitor is asked.
    hidden
        The columns that only the files have.
    """

    name: str
    changes: Callable[[Study, str, str, tuple[str, ...]], Table]
    at_once: int
    most_unasked: int
    hidden: tuple[str, ...]


_DOWNSCALED = _Source(
    name="downscaled",
    changes=judged_changes,
    at_once=2,
    most_unasked=30,
    hidden=("method", "model", "period", "baseline_period", "models", "models_agreeing", "global_warming_c"),
)
_PROJECTED = _Source(
    name="projected",
    changes=comparison.projected_comparison,
    at_once=10,
    most_unasked=300,
    hidden=("model_change", "chance_sd", "fit_sd", "rate_sd", "models_sd"),
)


def show_downscaled(session: Session) -> None:
    """One indicator at all gauges, from the climate models' runs."""
    study = session.study
    stations = _one_of_each_kind(session)
    _show(session, _DOWNSCALED, cached(cache_key(study, "mapped", stations), partial(headline_labels, study, stations)))


def show_projected(session: Session) -> None:
    """One indicator at all gauges, without predictors. The indicators on offer are those of the selected gauges."""
    selected = projected_changes(session.study, session.gauges, comparison.HEADLINE_KEYS).frame.dropna(subset="change")
    _show(session, _PROJECTED, dict(zip(selected["key"], selected["indicator"], strict=True)))


def _one_of_each_kind(session: Session) -> list[str]:
    """The selected gauges, and then the first with each set of variables."""
    first_with: dict[frozenset[str], str] = {}
    for station, records in session.inputs.records.items():
        first_with.setdefault(frozenset(records), station)
    return list(dict.fromkeys([*session.gauges, *first_with.values()]))


def _show(session: Session, source: _Source, labels: dict[str, str]) -> None:
    if not labels:
        st.info("No change is known at the selected gauges.", icon=":material/info:")
        return
    study = session.study
    controls = st.container(horizontal=True, vertical_alignment="bottom", gap="medium")
    with controls:
        key = pick_listed("Indicator", list(labels), "mapped-indicator", labels.__getitem__, "rain", width=340)
    variable = comparison.variable_of(key)
    candidates = _nearest_first(session, variable)
    stations = candidates[: source.most_unasked]
    if len(stations) < len(candidates):
        explanation = f"At first only the {len(stations)} nearest to the selected gauge are computed."
        if st.toggle(f"Compute all {len(candidates):,} gauges", help=explanation):
            stations = candidates
    results_key = cache_key(study, source.name, key)
    ready = ready_changes(results_key)

    def changes_at(station: str) -> Table:
        return source.changes(study, station, variable, (key,))

    def draw() -> None:
        done = [station for station in stations if station in ready]
        if len(done) < len(stations):
            st.progress(len(done) / len(stations), f"{len(done)} of {len(stations)} gauges are ready…")
        tables = [ready[station] for station in study.inputs.records if station in ready]
        pending = set(candidates) - set(ready)
        _draw(session, source, labels[key], tables, pending, controls, is_final=len(done) == len(stations))

    gather_and_draw(results_key, stations, changes_at, draw, source.at_once)


def _nearest_first(session: Session, variable: str) -> list[str]:
    """The gauges that have the variable: the selected ones, and then the others by their distance from the first."""
    positions = session.inputs.stations
    origin = next((positions[gauge] for gauge in session.gauges if gauge in positions), None)

    def remoteness(station: str) -> tuple[bool, float]:
        distance_km = origin.distance_km(positions[station]) if origin and station in positions else math.inf
        return station not in session.gauges, distance_km

    return sorted(
        (station for station, records in session.inputs.records.items() if variable in records), key=remoteness
    )


def _draw(
    session: Session,
    source: _Source,
    label: str,
    tables: list[Table],
    pending: set[str],
    controls: DeltaGenerator,
    *,
    is_final: bool,
) -> None:
    """The map of what is ready. The chart and the table follow when all is."""
    with_rows = [table for table in tables if len(table.frame)]
    table = stacked(with_rows) if with_rows else None
    changes = None
    mapped = None
    if table:
        changes = headline_rows(table.frame[table.frame["indicator"] == label])  # a map must not mix two meanings
    with controls:
        if changes is not None and len(changes):
            scenarios = list(changes["scenario"].unique())
            scenario = pick_listed("Scenario", scenarios, "mapped", scenario_in_words, scenarios[-1], width=300)
            mapped = changes[changes["scenario"] == scenario]
        online = station_map.background_switch()
    show_change_map(session, mapped, pending, online=online)
    if not is_final:
        return
    if changes is not None and 1 < changes["station"].nunique() <= _MOST_GAUGES_IN_CHART:
        chart_of(figures.gauges_figure, changes, colours())
    notes = merge(*(part.notes for part in tables))
    if table:
        show_table(Table(table.frame, table.about, notes), "changes", hide=["key", "headline", *source.hidden])
    show_notes(notes)
