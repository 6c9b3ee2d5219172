"""A station's downscaled ensembles, and which runs there are ensembles of."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, listing, with_code, without_code
from engine.core.series import annotated, at_station, in_years, years_of
from engine.core.stations import Station
from engine.core.time.years import Years
from engine.core.variables import TEMPERATURES
from engine.downscale.interface import Model
from engine.downscale.signal.interface import SignalModel
from engine.downscale.temperatures import in_order
from engine.study.cache.stage import Study, stage
from engine.study.downscaling import calibration
from engine.study.downscaling.gaps import refuse_empty
from engine.study.downscaling.model_checks import checked_model
from engine.study.downscaling.screening import diagnosis, run_notes
from engine.study.downscaling.signal import signal_for, warming_facts
from engine.study.inputs.runs import Run
from engine.study.periods import PERIOD_SETTINGS, period_of, shown_runs, uncovered_scenario_notes
from engine.workflows.downscaling.ensembles import simulate_ensemble

SIMULATE_USES = ("members", "seed", *calibration.MODEL_USES, diagnosis)
"""What a stage names in its `uses` to call `simulate` or `network.network_ensembles`."""

RUNS_FOR_USES = (*PERIOD_SETTINGS, *calibration.MODEL_USES)
"""What a stage names in its `uses` to call `runs_for`."""

_MAX_PREDICTORS_NAMED = 20


def simulate(
    study: Study,
    stations: tuple[str, ...],
    variable: str,
    run: Run,
    without: Years | None = None,
    points: Sequence[Station] = (),
) -> xr.DataArray:
    """Fit some stations together, and simulate them as (member, time, station) over all the dates of a run.

    `without` holds years back from the fit. A method that can simulate places without a gauge adds the `points`.
    """
    fitted_on = calibration.training_run(study, variable, run)
    any_scale = not calibration.method_of(study, variable).corrects_model
    notes: list[Note] = []
    for station in stations:
        notes += checked_model(study, station, variable, run, any_scale=any_scale)
    model = calibration.fitted_model(study, stations, variable, fitted_on.label, without)
    facts = _facts(study, model, stations, variable, run)
    # A historical run that is cut from a scenario is simulated whole, so that its days are the scenario's very own.
    whole_run = study.inputs.whole_run(run)
    candidates = {}
    for station in stations:
        names = model.predictors(station)
        candidates[station] = calibration.method_inputs(study, station, variable, whole_run, only=names)
        facts |= warming_facts(study, station, variable, whole_run)

    if isinstance(model, SignalModel) and run.role == "scenario":
        signals = {}
        for station in stations:
            signals[station], signal_notes = signal_for(
                study, station, variable, run, model.predictors(station), keep_model_change=model.keeps_model_change
            )
            notes += signal_notes
        model = model.with_signals(signals)

    ensemble = simulate_ensemble(
        model,
        candidates,
        members=study.settings.members,
        seed=study.settings.seed,
        run=run.label,
        # A climate model's runs all draw the same noise, so that equal predictors give no change.
        stream=None if run.role == "reanalysis" else f"climate model {run.model}",
        points=points,
    )
    if whole_run is not run:
        ensemble = ensemble.isel(time=run.predictors.dates.within(run.years))
    refuse_empty(ensemble, run, in_every_year=False)
    # With a joint method, `with_warnings` adds each station's warnings to that station's part alone.
    if _is_diagnosed(study, variable, without) and not calibration.method_of(study, variable).joint:
        for station in stations:
            notes += run_notes(study, station, variable, run, candidates[station])
    if with_code(notes, "warming_by_model"):  # the change does not rest on the predictors' shift then
        notes = list(without_code(notes, "predictors_outside_range"))
    return annotated(ensemble, notes, **facts)


def _is_diagnosed(study: Study, variable: str, without: Years | None) -> bool:
    """The diagnosis is of the reanalysis's predictors in the fit to all calibration years, and of no other fit."""
    return without is None and not calibration.method_of(study, variable).corrects_model


def _facts(study: Study, model: Model, stations: tuple[str, ...], variable: str, run: Run) -> dict[str, object]:
    """How an ensemble came about, for exports."""
    settings = study.settings.downscale_for(variable)
    periods = {calibration.calibration_years(study, station, variable, run) for station in stations}
    facts: dict[str, object] = {
        "scenario": run.label,
        "model": run.model,
        "period": run.years,
        "calibration": " | ".join(str(years) for years in sorted(periods)),
        "downscaling settings": f"cells={settings.cells}; lags={settings.lags}; standardise={settings.standardise}",
    }
    for station in stations:
        facts[f"predictors, {station} {variable}"] = listing(model.predictors(station), _MAX_PREDICTORS_NAMED)
    return facts


@stage(uses=SIMULATE_USES)
def simulate_together(
    study: Study, stations: tuple[str, ...], variable: str, run: str, without: Years | None
) -> xr.DataArray:
    """A joint method's ensemble of a network. It is cached, so that each of the stations need not simulate it again."""
    return simulate(study, stations, variable, study.inputs.runs[run], without)


SIMULATE_STATION_USES = (*SIMULATE_USES, simulate_together)
"""What a stage names in its `uses` to call `simulate_station`."""


def simulate_station(study: Study, station: str, variable: str, run: Run, without: Years | None = None) -> xr.DataArray:
    """One variable at one station: simulated alone, or taken from the network's ensemble if the method is joint."""
    stations = calibration.fitted_with(study, station, variable, without)
    if not calibration.method_of(study, variable).joint:
        return simulate(study, stations, variable, run, without)
    network = simulate_together(study, stations, variable, run.label, without)
    return with_warnings(study, at_station(network, station), station, run, without)


def with_warnings(
    study: Study, ensemble: xr.DataArray, station: str, run: Run, without: Years | None = None
) -> xr.DataArray:
    """A station's part of a joint method's ensemble, with the warnings about its predictors."""
    variable = str(ensemble.name)
    if not (_is_diagnosed(study, variable, without) and calibration.method_of(study, variable).joint):
        return ensemble
    candidates = calibration.method_inputs(study, station, variable, run)
    return annotated(ensemble, run_notes(study, station, variable, run, candidates))


@stage(uses=SIMULATE_STATION_USES)
def _ordered_ensembles(study: Study, station: str, variables: tuple[str, ...], run: str) -> dict[str, xr.DataArray]:
    ensembles = {variable: simulate_station(study, station, variable, study.inputs.runs[run]) for variable in variables}
    return in_order(ensembles)


ENSEMBLE_USES = (*calibration.MODEL_USES, _ordered_ensembles)
"""What a stage names in its `uses` to call `ensemble`."""

ENSEMBLE_IN_PERIOD_USES = (*ENSEMBLE_USES, *PERIOD_SETTINGS)
"""What a stage names in its `uses` to call `ensemble_in_period`. It covers `runs_for` too."""


def _why_not_downscaled(study: Study, station: str, variable: str) -> str | None:
    try:
        study.inputs.record(station, variable)
        calibration.model(study, station, variable)
    except InputError as error:
        return str(error)
    return None


def runs_for(study: Study, station: str, variable: str) -> tuple[list[Run], Notes]:
    """The runs to show beside a record, and notes on those left out.

    A record that cannot be downscaled stands alone: it has no runs, and a note gives the reason.
    """
    runs = shown_runs(study)
    if runs:
        reason = _why_not_downscaled(study, station, variable)
        if reason:
            return [], (Caution("downscale_record_only", "Only the record is shown. {reason}", reason=reason),)
    return runs, uncovered_scenario_notes(study)


def ensemble(study: Study, station: str, variable: str, run: str) -> xr.DataArray:
    """A station's ensemble (member, time, station) over all the dates of the run with that label.

    A temperature is simulated with those of the station's other temperatures that can be, so that they stay in order.
    """
    variables = [variable]
    if variable in TEMPERATURES:
        variables = [
            name for name in TEMPERATURES if name == variable or _why_not_downscaled(study, station, name) is None
        ]
    return _ordered_ensembles(study, station, tuple(variables), run)[variable]


def ensemble_in_period(study: Study, station: str, variable: str, run: Run) -> xr.DataArray:
    """The compared years of a run's ensemble; for the reanalysis, those that the record has too."""
    years = calibration.shared_years(study, station, variable) if run.role == "reanalysis" else period_of(study, run)
    return in_compared_years(study, ensemble(study, station, variable, run.label), run, years)


def in_compared_years(study: Study, all_years: xr.DataArray, run: Run, years: Years) -> xr.DataArray:
    """A run's ensemble, cut to its compared `years` and with those among its facts."""
    if not years_of(all_years).holds(years):
        _refuse_short_fields(run, years)
    facts = {"period": years}
    if run.historical:
        facts["baseline"] = period_of(study, run.historical)
    compared = in_years(all_years, years)
    refuse_empty(compared, run, in_every_year=True)
    return annotated(compared, **facts)


def _refuse_short_fields(run: Run, years: Years) -> None:
    """Name the fields that have no values in the first or the last of those years, if there are any."""
    for year in (years.first, years.last):
        days = run.predictors.dates.year == year
        empty = [name for name, field in run.predictors.fields.items() if np.isnan(field.values[days]).all()]
        if empty and days.any():
            raise InputError(
                f"{run.label} has no values of {listing(empty)} in {year}, so {years} cannot be compared. "
                "Choose years that all its fields cover."
            )
