"""The Downscale page's tab of the simulated ensembles."""

from functools import partial

import streamlit as st
import xarray as xr

from engine.core.table import stacked
from engine.core.variables import TEMPERATURES
from engine.report.figures import downscaling as figures
from engine.report.scenario_names import scenario_in_words
from engine.study.cache.stage import Study
from engine.study.downscaling import calibration, ensembles
from engine.study.downscaling.network import network_ensembles
from engine.study.downscaling.yearly import yearly_table
from engine.study.inputs.runs import OBSERVED
from engine.study.periods import shown_runs, uncovered_scenario_notes
from ui.widgets.charts import chart_of, colours
from ui.widgets.downloads import ensemble_download, sdsm_download, table_downloads
from ui.widgets.messages import show_notes, with_progress


def show_ensembles(study: Study, station: str, variable: str) -> None:
    """The yearly values of the record and of each run, and downloads of the daily ensembles."""
    shown = shown_runs(study)
    runs = [run.label for run in shown]
    sources = [OBSERVED, *runs]
    tables = []
    for source in with_progress(sources, [f"Simulating {scenario_in_words(source)}" for source in sources]):
        tables.append(yearly_table(study, station, variable, source))
    yearly = stacked(tables)
    chart_of(figures.yearly_figure, yearly, variable, colours())
    show_notes(uncovered_scenario_notes(study), yearly.notes)
    table_downloads(yearly, f"{station} {variable} yearly", "Yearly values:")
    calibration_run = calibration.training_run(study, variable, shown[0] if shown else None).label
    _daily_downloads(study, station, variable, list(dict.fromkeys([*runs, calibration_run])))


def _daily_downloads(study: Study, station: str, variable: str, runs: list[str]) -> None:
    gauge_count = sum(variable in records for records in study.inputs.records.values())
    with st.container(horizontal=True, vertical_alignment="bottom"):
        run = st.selectbox("Daily ensemble of", runs, format_func=scenario_in_words, width=300)
        name = f"{station} {variable} {run}"
        build = partial(ensembles.ensemble, study, station, variable, run)
        ensemble_download("NetCDF", name, build)
        sdsm_download(name, build)
        if gauge_count > 1:
            build_all = partial(_ensemble_at_all_gauges, study, variable, run)
            ensemble_download("NetCDF, all gauges", f"{variable} {run}", build_all)


def _ensemble_at_all_gauges(study: Study, variable: str, run: str) -> xr.DataArray:
    """The temperatures are simulated together, so that they stay in order."""
    together = list(TEMPERATURES) if variable in TEMPERATURES else [variable]
    return next(ensemble for ensemble in network_ensembles(study, together, run) if ensemble.name == variable)
