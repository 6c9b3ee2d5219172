"""The Rivers page's tabs of the scenarios."""

from functools import partial

import streamlit as st

from engine.core.notes import count
from engine.core.table import Table
from engine.report.figures import rivers as figures
from engine.report.figures.comparison import change_figure
from engine.report.figures.drought import overlay_figure
from engine.report.scenario_names import scenario_in_words
from engine.study.cache.stage import Study
from engine.study.comparison.changes import comparison
from engine.study.comparison.gathering import gathered
from engine.study.comparison.groups import headline_rows
from engine.study.periods import compared_scenarios
from engine.study.projection.comparison import projected_comparison
from engine.study.projection.scenarios import projected_scenarios
from engine.study.rivers import scenarios
from ui.server.library import host_library
from ui.server.session import Session
from ui.views.rivers.model import further_notes, show_curves
from ui.widgets.charts import chart_of, colours
from ui.widgets.climate_models import pick_model, pick_source
from ui.widgets.downloads import ensemble_download, table_downloads
from ui.widgets.messages import refusals, show_notes
from ui.widgets.pickers import pick_listed
from ui.widgets.position import ask_position
from ui.widgets.tables import show_table

_SHOWN_COLUMNS = (
    "indicator",
    "scenario",
    "unit",
    "observed",
    "baseline",
    "future",
    "change",
    "lower",
    "upper",
    "change_unit",
)


def show_changes(session: Session, river: str) -> None:
    """Each scenario's mean flow, low flow, date of the peak and time in drought; then its regime and duration curve."""
    study = session.study
    if host_library() and session.choices.use_library and projected_scenarios(study) and not study.inputs.stations:
        ask_position(session, river, "Its position adds the climate models' change in rain there.")
    with st.spinner("Running the scenarios…", show_time=True):
        changes = changes_of(study, river)
    chart_of(change_figure, headline_rows(changes.frame), colours())
    show_table(changes, f"{river} changes", hide=[name for name in changes.frame if name not in _SHOWN_COLUMNS])
    show_notes(further_notes(study, river, changes))

    if not scenarios.flow_sources(study, river):  # they are all by regression
        return
    st.subheader("Through the year", anchor=False)
    with refusals():
        one_model = pick_model(study)
        show_curves(f"{river} scenarios", *scenarios.flow_curves(one_model, river), colours())
        st.caption("Scenarios are compared with the modelled baseline, so the model's own bias is no part of a change.")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            source = pick_listed(
                "Daily flow of", scenarios.flow_sources(one_model, river), "flow", scenario_in_words, width=340
            )
            ensemble_download("NetCDF", f"{river} flow {source}", partial(scenarios.flow_of, one_model, river, source))


def changes_of(study: Study, river: str) -> Table:
    """Of the scenarios with predictors and of those without. If one kind is refused, a caution says why."""
    stages = [comparison] if compared_scenarios(study) else []
    stages += [projected_comparison] if projected_scenarios(study) else []
    return gathered([partial(stage, study, river, "flow") for stage in stages], "Choose a scenario in the sidebar.")


def show_rain_against_river(study: Study, river: str) -> None:
    """SPI against SSI, in the record and in each scenario."""
    study = pick_model(study)
    with st.spinner("Computing the indices…", show_time=True):
        table = scenarios.rain_against_river(study, river)
    chart_of(figures.dry_time_figure, table.frame)
    st.caption(f"Dry means {table.about['dry']}. The Drought page sets the scale.")
    source = pick_source("Month by month", list(table.frame["scenario"]), "rain-against-river")
    response = scenarios.rain_response(study, river, source)
    lag_months = int(response.correlations.frame["lag_months"].iloc[0])
    rain_label = f"Rain, {response.rain_name}" + (f", {count(lag_months, 'month')} earlier" if lag_months else "")
    chart_of(overlay_figure, response.pairs.frame, rain_label, f"River, {response.river_name}")
    table_downloads(response.pairs, f"{river} {source} paired", "Series:")
    show_table(table, f"{river} rain against river", hide=["station", "rain_index", "river_index"])
    show_notes(further_notes(study, river, table))
