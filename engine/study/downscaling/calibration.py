"""Which method, run, years and gauges a study's model is fitted with, and the fit itself."""

import xarray as xr

from engine.core.errors import InputError
from engine.core.notes import Caution, Notes
from engine.core.time.years import Years
from engine.downscale.interface import Method, Model
from engine.downscale.registry import DEFAULT_METHOD, DEFAULT_WITHOUT_REANALYSIS, method_named
from engine.study.cache.stage import Study, stage
from engine.study.downscaling.candidates import CANDIDATES_USES, candidates_of, model_values_of, reanalysis_of
from engine.study.downscaling.model_checks import checked_model
from engine.study.downscaling.signal import weather_candidates
from engine.study.inputs.runs import REANALYSIS, Run
from engine.workflows.downscaling.calibration import (
    calibration_part,
    check_can_be_fitted,
    fit_model,
    years_in_common,
    years_to_fit,
)

CALIBRATION_USES = CANDIDATES_USES
"""What a stage names in its `uses` to call a plain function of this module, except those under `MODEL_USES`."""


def method_name(study: Study, variable: str) -> str:
    """The chosen method if it takes the variable, or else the default for the runs that the study has."""
    chosen = study.settings.downscale_for(variable).method
    if chosen and method_named(chosen).takes(variable):
        return chosen
    if study.inputs.runs and REANALYSIS not in study.inputs.runs:
        return DEFAULT_WITHOUT_REANALYSIS
    return DEFAULT_METHOD


def method_of(study: Study, variable: str) -> Method:
    """The registry's entry for the method that downscales a variable."""
    return method_named(method_name(study, variable))


def training_run(study: Study, variable: str, run: Run | None = None) -> Run:
    """The run that a model is fitted on, in order to simulate `run`.

    That is the reanalysis. For a method that corrects a climate model, it is the same model's historical run; without
    a `run`, the study's first.
    """
    method = method_of(study, variable)
    if not method.corrects_model:
        return reanalysis_of(study)
    if run is None:
        historical = next((other for other in study.inputs.runs.values() if other.role == "historical"), None)
    elif run.role == "scenario":
        historical = run.historical
    else:
        historical = run
    if historical is None:
        raise InputError(f"{method.label} needs the climate model's historical run, with its own rain or temperature.")
    return historical


def method_inputs(study: Study, station: str, variable: str, run: Run, only: tuple[str, ...] = ()) -> xr.DataArray:
    """What the method takes from a run as (time, predictor), over the run's years. For `only`, see `candidates_of`."""
    method = method_of(study, variable)
    if method.splits_signal and variable == "precip" and run.role == "scenario":
        values = weather_candidates(study, station, run, only)
    elif not method.corrects_model:
        values = candidates_of(study, station, variable, run, only)
    elif run.predictors.monthly:
        raise InputError(f"{run.predictors.name} is monthly, so it gives no daily weather. Use the monthly generator.")
    else:
        values = model_values_of(study, station, variable, run)
    if run.years == run.predictors.dates.years:
        return values
    return values.isel(time=run.predictors.dates.within(run.years))


def shared_years(study: Study, station: str, variable: str, run: Run | None = None) -> Years:
    """The years that a station's daily record has in common with the training run."""
    record = study.inputs.record(station, variable)
    fitted_on = training_run(study, variable, run)
    return years_in_common(record, fitted_on.label, fitted_on.years)


def calibration_years(study: Study, station: str, variable: str, run: Run | None = None) -> Years:
    """The chosen years as far as the station has them, or else all shared years."""
    chosen = study.settings.downscale_for(variable).calibration
    return years_to_fit(station, shared_years(study, station, variable, run), chosen)


def calibration_record(
    study: Study, station: str, variable: str, run: Run, without: Years | None = None
) -> xr.DataArray:
    """A station's record in the calibration years, less the years `without`, for a fit to the training `run`."""
    record = study.inputs.record(station, variable)
    chosen = study.settings.downscale_for(variable).calibration
    return calibration_part(record, shared_years(study, station, variable, run), chosen, without)


def stations_recording(study: Study, variable: str) -> list[str]:
    """The stations that have a record of a variable, interpolated points included."""
    return [station for station, records in study.inputs.records.items() if variable in records]


@stage(uses=CALIBRATION_USES)
def network_stations(study: Study, variable: str, without: Years | None) -> tuple[tuple[str, ...], Notes]:
    """The gauges with enough data to be fitted together, and notes that say why the others are left out."""
    run = training_run(study, variable)
    stations = []
    notes = []
    for station in stations_recording(study, variable):
        if station in study.inputs.points:  # interpolated from the others, so it is no evidence beside them
            continue
        try:
            record = calibration_record(study, station, variable, run, without)
            check_can_be_fitted(record, method_inputs(study, station, variable, run))
        except InputError as error:
            wording = "{station}'s {variable} is left out of the network. {reason}"
            notes.append(
                Caution("downscale_not_in_network", wording, station=station, variable=variable, reason=str(error))
            )
        else:
            stations.append(station)
    return tuple(stations), tuple(notes)


@stage(uses=CALIBRATION_USES)
def fitted_model(
    study: Study, stations: tuple[str, ...], variable: str, run_label: str, without: Years | None
) -> Model:
    """The chosen method, fitted to some stations on the training run of that label, less the years `without`."""
    run = study.inputs.runs[run_label]
    method = method_of(study, variable)
    for station in stations:
        checked_model(study, station, variable, run, any_scale=not method.corrects_model)
    records = [calibration_record(study, station, variable, run, without) for station in stations]
    candidates = {station: method_inputs(study, station, variable, run) for station in stations}
    options = study.settings.downscale_for(variable).options
    return fit_model(records, candidates, method, options=options, places=study.inputs.stations)


MODEL_USES = (*CALIBRATION_USES, network_stations, fitted_model)
"""What a stage names in its `uses` to call `fitted_with` or `model`."""


def fitted_with(study: Study, station: str, variable: str, without: Years | None = None) -> tuple[str, ...]:
    """The gauges in a station's model: itself, or the network if the method is joint and the station is in it."""
    if method_of(study, variable).joint:
        stations, _ = network_stations(study, variable, without)
        if station in stations:
            return stations
    return (station,)


def model(study: Study, station: str, variable: str) -> Model:
    """The model behind a station's ensembles. For a method that corrects climate models, it is the first model's."""
    stations = fitted_with(study, station, variable)
    return fitted_model(study, stations, variable, training_run(study, variable).label, None)
