"""The sections of the Disaggregate page."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import streamlit as st
import xarray as xr
from streamlit.delta_generator import DeltaGenerator

from engine.core.notes import Notes, merge, with_code
from engine.core.series import members_of, step_of
from engine.core.table import Table, long_table
from engine.core.time.steps import DAY, duration_label
from engine.disaggregate.registry import LABELS, TRAINED
from engine.report.figures import subdaily as figures
from engine.report.scenario_names import scenario_in_words
from engine.study.cache.stage import Study
from engine.study.downscaling.ensembles import runs_for
from engine.study.extremes import subdaily
from engine.study.inputs.runs import OBSERVED, Run
from ui.server.session import Session
from ui.widgets.charts import chart
from ui.widgets.climate_models import pick_model, pick_source
from ui.widgets.controls import edit
from ui.widgets.donors import choose_donor
from ui.widgets.downloads import ensemble_download, swmm_download, table_downloads
from ui.widgets.lead import lead
from ui.widgets.messages import plain, show_notes
from ui.widgets.pickers import pick_duration
from ui.widgets.tables import show_table
from ui.widgets.tabs import for_open_gauge, sections

_USUAL_EXPORTED_MEMBERS = 10
_TWO_DAYS_H = 48


@dataclass(frozen=True)
class _Split:
    """Which rain is split, from which step into which. `source` is the record, a run or an imported ensemble."""

    station: str
    source: str
    coarse_min: int
    fine_min: int


def settings_panel(session: Session) -> DeltaGenerator:
    """The settings of disaggregation, which hold at every gauge. It returns their folded panel."""
    panel = st.expander("Settings", icon=":material/tune:")
    with panel:
        session.change(subdaily=edit(session.settings.subdaily, "subdaily"))
    return panel


def gauge_tabs(session: Session, top: DeltaGenerator, settings: DeltaGenerator) -> None:
    """For each selected rain gauge: the sub-daily rain, how good it is, and the cascade's probabilities.

    The page's first sentence goes into `top`, and the choice of the gauge's donor into `settings`.
    """
    lacking = "Disaggregation needs a daily rain record."
    for_open_gauge(["precip"], lacking, lambda station, _: _show_gauge(session, station, top, settings))


def _show_gauge(session: Session, station: str, top: DeltaGenerator, settings: DeltaGenerator) -> None:
    with settings:
        choose_donor(session, station)
    controls = st.container(horizontal=True, gap="medium")
    with controls:
        study = pick_model(session.study)
    with st.spinner("Disaggregating…", show_time=True):
        runs, notes_on_runs = runs_for(study, station, "precip")
    with controls:
        split = _pick_split(study, station, runs)
    with st.spinner("Training…", show_time=True):
        plan = subdaily.plan(study, station, split.fine_min, split.coarse_min)
    method = LABELS[plan.method]
    if plan.method in TRAINED:
        method += f", trained on {plan.about['trained on']}"
    if plan.tuning is not None:
        method += f", with {plan.about['tuned to']}"
    with st.spinner("Disaggregating…", show_time=True):
        wettest_days = subdaily.wettest_days(study, station, split.source, split.fine_min, split.coarse_min)
    with top:
        lead(_headline(wettest_days, split, study.inputs.name_of(station)))
        st.caption(plain(f"{method}. Every {duration_label(split.coarse_min)} total is kept."))
    coarse_rain = subdaily.rain_of(study, station, split.source, split.coarse_min)
    notes = merge(plan.notes_for(coarse_rain), notes_on_runs)
    parts = {
        "Result": partial(_show_result, study, split, wettest_days, notes),
        "How good is it?": partial(_show_check, study, split, notes),
        "Cascade probabilities": partial(_show_probabilities, study, station),
    }
    sections("subdaily-part", parts)


def _headline(wettest_days: xr.DataArray, split: _Split, name: str) -> str:
    """How much of the wettest day's rain falls in its wettest step."""
    by_day_mm = members_of(wettest_days)[0].reshape(-1, DAY // split.fine_min)
    wettest_day_mm = by_day_mm[np.nansum(by_day_mm, axis=1).argmax()]
    origin = "" if split.source == OBSERVED else f" in {plain(scenario_in_words(split.source))}"
    return (
        f"Of the {np.nansum(wettest_day_mm):.0f} mm of the wettest day at {plain(name)}{origin}, "
        f"**{np.nanmax(wettest_day_mm):.1f} mm** fall within {duration_label(split.fine_min)}, "
        "in one of the many ways in which that day can be split."
    )


def _pick_split(study: Study, station: str, runs: list[Run]) -> _Split:
    inputs = study.inputs
    imported = [name for name in inputs.ensembles_at(station, "precip") if step_of(inputs.ensembles[name]) == DAY]
    source = pick_source("Rain of", [OBSERVED, *(run.label for run in runs), *imported], "source")
    coarse_min = DAY
    if source == OBSERVED:
        coarse_steps_min = subdaily.starting_steps(study, station)
        if len(coarse_steps_min) > 1:
            coarse_min = pick_duration("From", coarse_steps_min, DAY, "coarse")
    fine_steps_min = subdaily.finer_steps(study, station, coarse_min)
    fine_min = pick_duration("Step", fine_steps_min, _usual_step_min(fine_steps_min), "step")
    return _Split(station, source, coarse_min, fine_min)


def _usual_step_min(steps_min: list[int]) -> int:
    """An hour, or 90 minutes where the steps come from halving a day, which never gives an hour."""
    only_halvings = 45 in steps_min and 30 not in steps_min
    return 90 if only_halvings else 60


def _show_result(study: Study, split: _Split, wettest_days: xr.DataArray, notes: Notes) -> None:
    station = split.station
    with st.spinner("Disaggregating…", show_time=True):
        statistics = subdaily.statistics(study, station, split.source, split.fine_min, split.coarse_min)
    name = f"{station} {split.source} {duration_label(split.fine_min)}"
    chart(figures.storm_figure(wettest_days))
    show_notes(notes)
    st.subheader(f"Statistics at {duration_label(split.fine_min)}", anchor=False)
    show_table(statistics, f"{name} statistics")

    st.subheader("Export", anchor=False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        all_members = study.settings.members
        usual_members = min(_USUAL_EXPORTED_MEMBERS, all_members)
        members = st.number_input("Members to export", 1, all_members, value=usual_members, width=160)
        build = partial(subdaily.fine_ensemble, study, station, split.source, split.fine_min, members, split.coarse_min)
        ensemble_download("Sub-daily NetCDF", name, build)
        swmm_download(name, build, sample=wettest_days)
        table_downloads(long_table(wettest_days), f"{name} wettest days", "These days:")


def _show_check(study: Study, split: _Split, notes: Notes) -> None:
    station = split.station
    show_notes(notes)
    with st.spinner("Checking…", show_time=True):
        check = subdaily.check(study, station, split.fine_min, split.coarse_min)
        agreement = subdaily.agreement(study, station, split.source, split.fine_min, split.coarse_min)
    if agreement is not None:
        _show_agreement(agreement, split)
    if check is None:
        st.caption(
            f"No sub-daily record nearby can check the {duration_label(split.fine_min)} steps against measured rain."
        )
        return
    st.markdown(plain(f"Scored on {check.what}."))
    if check.series:
        _show_side_by_side(check.series, station)
    if check.methods:
        chart(figures.errors_figure(check.methods.frame))
        if "tuned cascade" in check.methods.about:
            st.caption("The tuned cascade has seen the daily totals of both halves, and nothing finer.")
        show_notes(with_code(check.methods.notes, "tuned_not_checked"))
        table_downloads(check.methods, f"{station} methods", "Errors:")
    else:
        show_notes(with_code(check.statistics.notes, "check_above_a_day"))
    show_table(check.statistics, f"{station} check")
    if len(check.quantiles.frame):
        chart(figures.quantiles_figure(check.quantiles.frame, check.statistics.about["step"]))
        table_downloads(check.quantiles, f"{station} quantiles", "Quantiles:")


def _show_agreement(agreement: Table, split: _Split) -> None:
    chart(figures.agreement_figure(agreement.frame))
    caption = (
        "The series is tuned to the curves, so this shows that they agree, and not that they are right. "
        "Maxima of a few steps are raised to sliding ones, as for any IDF curve."
    )
    if split.source != OBSERVED:
        caption += (
            " Here the curves are today's ratios times this ensemble's own daily maxima. A scenario's design curves "
            "can differ: they start from the record, and may let short storms grow faster."
        )
    st.caption(caption)
    show_table(agreement, f"{split.station} {split.source} maxima and curves", hide=["duration_h"])


def _show_side_by_side(series: Table, station: str) -> None:
    frame = series.frame
    year_of_row = frame["time"].str[:4]
    years = year_of_row.unique().tolist()
    wettest = frame["observed_mm"].groupby(year_of_row).sum().idxmax()
    year = st.selectbox("Year", years, index=years.index(wettest), width=130)
    of_year = series.with_frame(frame[year_of_row == year])
    chart(figures.side_by_side_figure(of_year.frame, series.about["step"]))
    st.caption(
        "The totals that were split are the same in both. When the rain falls within them is chance, so compare the "
        "peaks' sizes and not their times. Days with a gap are empty in both. Drag to zoom in."
    )
    table_downloads(of_year, f"{station} observed and disaggregated {year}", "This year:")


def _show_probabilities(study: Study, station: str) -> None:
    table = subdaily.probabilities(study, station)
    of_two_days = table.frame[table.frame["interval_h"] == _TWO_DAYS_H]
    if len(of_two_days):
        chart(figures.probabilities_figure(of_two_days))
        chart(figures.scales_figure(table.frame))
    st.caption(
        "The published cascade measures how 48 hours split into two days, and assumes the same at every finer "
        "scale. Where the lines are not flat, that assumption fails. Classes with under 10 cases are not shown."
    )
    show_table(table, f"{station} cascade")
