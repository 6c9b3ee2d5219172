"""The Overview's sections for the scenarios that need no predictor files."""

import streamlit as st

from engine.core.errors import InputError, NeedsOption
from engine.report.figures import comparison as figures
from engine.report.figures.projection import models_figure
from engine.report.sentences import STYLE, answers_html
from engine.study.cache.stage import Study
from engine.study.drought.sources import indices_with, offered_indices
from engine.study.projection.flow import check_projected
from engine.study.projection.models import model_changes, season_summary
from engine.study.projection.scenarios import PROJECTED_VARIABLES
from engine.study.rivers.catchment import has_catchment
from ui.server.library import host_library, library_fault
from ui.server.session import Session
from ui.views.overview.results import projected_changes, projected_verdicts
from ui.widgets.charts import chart_of, colours
from ui.widgets.messages import plain, show_notes, show_refusal
from ui.widgets.pickers import pick
from ui.widgets.position import ask_area, ask_position
from ui.widgets.predictors import WHERE_PREDICTORS_ARE
from ui.widgets.tables import show_table

_HIDDEN_COLUMNS = ["key", "headline", "model_change", "chance_sd", "fit_sd", "rate_sd", "models_sd"]


def has_gauges(session: Session) -> bool:
    """Whether any gauge has a record that can be projected."""
    return bool(session.gauges_with(*PROJECTED_VARIABLES))


def has_scenarios(session: Session, station: str) -> bool:
    """A river with no other record has them only once its model is set up."""
    return station in session.gauges_with(*PROJECTED_VARIABLES) or not _what_its_river_lacks(session.study, station)


def ask_for_what_is_lacking(session: Session, station: str) -> None:
    """Say what more a position, a river's model or the climate library would tell."""
    lacking = _what_its_river_lacks(session.study, station)
    if not has_scenarios(session, station):
        st.markdown(plain(f"{lacking} The Drought and Distribution fit pages work on its record alone."))
        st.page_link("pages/rivers.py", label="Set up its model on the Rivers page", icon=":material/waves:")
        return
    _offer_library(session)
    _ask_for_position(session, station)
    if isinstance(lacking, NeedsOption) and lacking.option == "area":
        ask_area(session, station)


def show_details(session: Session, station: str) -> None:
    """The findings in sentences, and the changes against natural variability."""
    inputs = session.inputs
    table = projected_verdicts(session.study, station)
    st.html(f"<style>{STYLE}</style>{answers_html(table.frame, colours())}")
    frame = table.frame
    if "storm" in set(frame["key"]):  # the wettest day has the same change
        frame = frame[frame["key"] != "wettest_day"]
    temperatures = [key for key in ("tmean", "tmax", "tmin") if key in set(frame["key"])]
    frame = frame[~frame["key"].isin(temperatures[1:])].dropna(subset="change")
    if len(frame):
        chart_of(figures.change_figure, frame, colours(), 4 if frame["indicator"].nunique() == 4 else 3)
    if not inputs.scenarios:
        with st.expander("How these scenarios are made, and what would sharpen them", icon=":material/help:"):
            st.markdown(_HOW_THEY_ARE_MADE)
            st.markdown(WHERE_PREDICTORS_ARE)


_HOW_THEY_ARE_MADE = """
Each change is the change for one degree of global warming, times the warming that the IPCC expects since the record's
years. Other scenarios and periods are in the sidebar.

**The climate library** adds each model's change in rain and temperature at the gauge's position, by season. Whoever
runs this server builds it once with `rainscale library`, or copies its folder from another machine.

**Predictors** add a downscaled answer, with changes in wet days and dry spells.
"""


def _what_its_river_lacks(study: Study, station: str) -> InputError | None:
    """Why a station's flow has no scenarios. None if it has them, or if the station has no flow."""
    if "flow" not in study.inputs.records[station]:
        return None
    try:
        check_projected(study, station)
    except InputError as error:
        return error
    return None


def _offer_library(session: Session) -> None:
    if library_fault():
        show_refusal(library_fault())
    if host_library() and not session.choices.use_library:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("This study was saved without the climate library, which this server has.")
            st.button("Use the climate library", on_click=setattr, args=(session.choices, "use_library", True))


def _ask_for_position(session: Session, station: str) -> None:
    study = session.study
    if station in study.inputs.stations:
        return
    uses = []
    if host_library() and session.choices.use_library:
        uses.append("the climate models' change in rain and temperature there")
    if "spei" in set(offered_indices(study, station)) - set(indices_with(study, station, "precip")):
        uses.append("droughts that count evaporation (SPEI)")
    if "flow" in study.inputs.records[station] and not has_catchment(study, station):
        uses.append("the river's scenarios")
    if uses:
        ask_position(session, station, f"Its position adds {', and '.join(uses)}.")


def show_all_indicators(session: Session) -> None:
    """Every indicator of the selected gauges. A change that is not known is blank."""
    table = projected_changes(session.study, session.gauges)
    show_table(table, "comparison", hide=_HIDDEN_COLUMNS)
    show_notes(table.notes)


def show_models(session: Session, station: str) -> None:
    """The library's models at a gauge, season by season, and how many of them agree."""
    by_model = model_changes(session.study, station)
    scenarios = list(by_model.frame["scenario"].unique())
    scenario = pick("Scenario", scenarios, "library-scenario", str, default=scenarios[-1])
    shown = by_model.with_frame(by_model.frame[by_model.frame["scenario"] == scenario])
    chart_of(models_figure, shown.frame, colours()[scenario])
    hidden = ["station", "scenario", "period", "generation"]
    show_table(season_summary(shown), f"{station} {scenario} seasons", hide=hidden)
    with st.expander("Model by model"):
        show_table(shown, f"{station} {scenario} models", hide=hidden)
    show_notes(shown.notes)
