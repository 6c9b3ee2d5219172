"""A record's ensembles in each run, however they come about: a river's from its model, and any other by downscaling."""

from collections.abc import Sequence

import xarray as xr

from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, merge
from engine.core.series import annotated
from engine.core.stations import Station
from engine.core.time.years import Years
from engine.study.cache.stage import Study
from engine.study.downscaling import calibration, ensembles
from engine.study.downscaling.network import network_ensembles
from engine.study.inputs.runs import Run
from engine.study.periods import period_of, shown_runs, uncovered_scenario_notes
from engine.study.rivers import runs as rivers
from engine.study.rivers.catchment import catchment_of
from engine.study.rivers.models import model_for_scenarios
from engine.study.rivers.weather import weather_station

SIMULATED_USES = (*ensembles.ENSEMBLE_IN_PERIOD_USES, *rivers.RIVER_RUN_USES)
"""What a stage names in its `uses` to call any function here."""

_OWN_WEATHER = Note(
    "river_own_weather",
    "A river's weather is simulated for its catchment alone. It shares the run's large-scale weather with the gauges' "
    "ensembles, and not their local chance.",
)


def downscaled_record(study: Study, station: str, variable: str) -> tuple[Study, str, str]:
    """The study, station and variable of what is downscaled for a record: itself, or a river's rain."""
    if not rivers.is_modelled(study, station, variable):
        return study, station, variable
    weather_study, weather_at, _ = weather_station(study, catchment_of(study, station))
    return weather_study, weather_at, "precip"


def check_simulated(study: Study, station: str, variable: str) -> None:
    """Refuse a record that has no ensembles, for the reason that it has none."""
    if rivers.is_modelled(study, station, variable):
        model_for_scenarios(study, station)
        return
    try:
        calibration.model(study, station, variable)
    except InputError as error:
        reason = rivers.why_not_modelled(study, station) if variable == "flow" else None
        raise InputError(f"{reason} Nor is there a regression: {error}" if reason else str(error)) from None


def runs_for(study: Study, station: str, variable: str) -> tuple[list[Run], Notes]:
    """The runs to show beside a record, and notes on those left out. A record that has none stands alone."""
    if variable != "flow" or not shown_runs(study):
        return ensembles.runs_for(study, station, variable)
    try:
        check_simulated(study, station, variable)
    except InputError as error:
        return [], (Caution("downscale_record_only", "Only the record is shown. {reason}", reason=str(error)),)
    return shown_runs(study), merge(rivers.fallback_notes(study, station), uncovered_scenario_notes(study))


def ensemble(study: Study, station: str, variable: str, run: str) -> xr.DataArray:
    """A record's ensemble (member, time, station) over all the dates of the run with that label."""
    if rivers.is_modelled(study, station, variable):
        return rivers.flow_ensemble(study, station, run)
    downscaled = ensembles.ensemble(study, station, variable, run)
    return annotated(downscaled, rivers.fallback_notes(study, station)) if variable == "flow" else downscaled


def reanalysis_years(study: Study, station: str, variable: str) -> Years:
    """The years that the reanalysis shares with what is downscaled for a record."""
    return calibration.shared_years(*downscaled_record(study, station, variable))


def ensemble_in_period(study: Study, station: str, variable: str, run: Run) -> xr.DataArray:
    """The compared years of a run's ensemble; for the reanalysis, those that the record has too."""
    years = reanalysis_years(study, station, variable) if run.role == "reanalysis" else period_of(study, run)
    return ensembles.in_compared_years(study, ensemble(study, station, variable, run.label), run, years)


def all_stations(study: Study, variables: list[str], run: str, points: Sequence[Station] = ()) -> list[xr.DataArray]:
    """`network_ensembles`, with each river from its model where it has one."""
    notes: list[Note] = []

    def modelled_flow(river: str) -> xr.DataArray | None:
        if not rivers.is_modelled(study, river, "flow"):
            notes.extend(rivers.fallback_notes(study, river))
            return None
        if len(study.inputs.records) > 1:
            notes.append(_OWN_WEATHER)
        return rivers.flow_ensemble(study, river, run)

    networks = network_ensembles(study, variables, run, points, modelled_flow)
    return [annotated(network, notes) if network.name == "flow" else network for network in networks]
