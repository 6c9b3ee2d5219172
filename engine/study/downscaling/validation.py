"""Scoring methods on years that they were not fitted on, and for comparison on those that they were."""

from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import divide
from engine.core.errors import InputError
from engine.core.notes import Note, merge, with_code
from engine.core.series import in_years
from engine.core.table import Table
from engine.core.time.calendars import dates_of
from engine.core.variables import TEMPERATURES
from engine.downscale.predictors.pairing import values_on
from engine.downscale.registry import METHODS
from engine.downscale.validation import pairwise_correlations
from engine.study.cache.stage import Study, stage
from engine.study.downscaling import calibration, ensembles
from engine.study.inputs.runs import historical_of
from engine.study.periods import compared_scenarios
from engine.workflows.downscaling.validation import (
    FREE_RUNNING,
    CalibrationScores,
    HeldOut,
    ValidationPlan,
    plan_validation,
    score_calibration,
    score_held_out,
    scores_table,
)


def _plan(study: Study, station: str, variable: str) -> ValidationPlan:
    return plan_validation(
        station,
        shared=calibration.shared_years(study, station, variable),
        fitted_on=calibration.calibration_years(study, station, variable),
        by_blocks=study.settings.downscale_for(variable).validation == "blocks",
    )


@stage(uses=ensembles.SIMULATE_STATION_USES)
def validation(study: Study, station: str, variable: str) -> HeldOut:
    """The chosen method's scores at a station, from simulating the training run in years held back from the fit."""
    plan = _plan(study, station, variable)
    run = calibration.training_run(study, variable)
    by_fold = []
    for fold in plan.folds:
        all_years = ensembles.simulate_station(study, station, variable, run, fold.without)
        by_fold.append(in_years(all_years, fold.scored))
    # With several folds every year is scored, so the calendar's forecast is from all calibration years.
    without = plan.folds[0].without if len(plan.folds) == 1 else None
    return score_held_out(
        study.inputs.record(station, variable),
        by_fold,
        plan,
        calibration_record=calibration.calibration_record(study, station, variable, run, without),
        dated=run.role == "reanalysis",
    )


@stage(uses=ensembles.SIMULATE_STATION_USES)
def calibration_scores(study: Study, station: str, variable: str) -> CalibrationScores:
    """The same scores on the years that were fitted on. It is apart from `validation`, whose callers do not need it."""
    years, without = _plan(study, station, variable).calibration
    run = calibration.training_run(study, variable)
    all_years = ensembles.simulate_station(study, station, variable, run, without)
    record = calibration.calibration_record(study, station, variable, run, without)
    return score_calibration(record, in_years(all_years, years), years, dated=run.role == "reanalysis")


def all_scores(study: Study, station: str, variable: str) -> Table:
    """A row for each score, in the held-out years and in the calibration years."""
    return scores_table(validation(study, station, variable), calibration_scores(study, station, variable))


def with_method(study: Study, variable: str, name: str) -> Study:
    """The same study with another method for a variable, at that method's defaults unless it is the chosen one."""
    settings = study.settings.downscale_for(variable)
    if name != calibration.method_name(study, variable):
        settings = settings.changed(method=name, options={})
    return replace(study, settings=study.settings.changed(downscale={**study.settings.downscale, variable: settings}))


def _change_of_mean(study: Study, station: str, variable: str) -> dict[str, object]:
    """The change of the mean in the last scenario: methods that score alike can still disagree about the future."""
    scenarios = compared_scenarios(study)
    if not scenarios:
        return {}
    scenario = scenarios[-1]
    before = float(ensembles.ensemble_in_period(study, station, variable, historical_of(scenario)).mean())
    after = float(ensembles.ensemble_in_period(study, station, variable, scenario).mean())
    if variable in TEMPERATURES:
        return {"scenario": scenario.label, "change_of_mean": after - before}
    return {"scenario": scenario.label, "change_of_mean_pct": 100 * float(divide(after, before) - 1)}


@stage(uses=(validation, *ensembles.ENSEMBLE_IN_PERIOD_USES))
def method_scores(study: Study, station: str, variable: str, name: str) -> Table:
    """One method's row in the comparison of methods. If it cannot run on these data, there is a note and no row."""
    label = METHODS[name].label
    with_that_method = with_method(study, variable, name)
    try:
        held_out = validation(with_that_method, station, variable)
        change = _change_of_mean(with_that_method, station, variable)
    except InputError as error:
        note = Note("downscale_not_compared", "{method} is not compared. {reason}", method=label, reason=str(error))
        return Table(pd.DataFrame(), {}, (*study.inputs.notes, note))
    row = {"method": label, "scored_on": str(held_out.validation), **change, **held_out.result.scores}
    notes = (*study.inputs.notes, *with_code(held_out.notes, FREE_RUNNING.code))
    return Table(pd.DataFrame([row]), held_out.about, notes)


@stage(uses=ensembles.SIMULATE_USES)
def between_stations(study: Study, station: str, variable: str) -> Table:
    """The daily correlation of each pair of gauges, observed and simulated, in the years of `station`'s last fold."""
    fold = _plan(study, station, variable).folds[-1]
    run = calibration.training_run(study, variable)
    if run.role != "reanalysis":
        raise InputError("The correlation between gauges is checked for methods that use the reanalysis.")
    gauges, notes = calibration.network_stations(study, variable, fold.without)
    if len(gauges) < 2:
        raise InputError("The correlation between gauges needs at least two gauges that can be downscaled.")

    groups = [gauges] if calibration.method_of(study, variable).linked else [(gauge,) for gauge in gauges]
    parts = [in_years(ensembles.simulate(study, group, variable, run, fold.without), fold.scored) for group in groups]
    simulated = xr.concat(parts, "station")
    dates = dates_of(simulated)
    observed = np.column_stack([values_on(study.inputs.record(gauge, variable), dates) for gauge in gauges])
    about = {**simulated.attrs["about"], "period": str(fold.scored), "units": "correlation"}
    return Table(pairwise_correlations(observed, simulated), about, merge(study.inputs.notes, notes))
