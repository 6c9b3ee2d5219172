"""The stages of the monthly generator: its record, a scenario's change, its ensembles, checks and stress test.

`stations` are always the gauges that are generated together: one, or several jointly or as a basin's mean.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Note, listing, merge
from engine.core.series import annotated, in_years, make_series, notes_of, stations_of
from engine.core.table import Table
from engine.core.time.aggregate import monthly
from engine.core.time.steps import DAY
from engine.core.variables import variable_in_words
from engine.downscale.kde.changes import GENERATED_VARIABLES, GROUP_COUNTS, Changes
from engine.downscale.kde.generator import MonthlyGenerator, fit_generator
from engine.downscale.kde.options import KdeOptions
from engine.downscale.kde.record import MonthlyRecord
from engine.study.cache.stage import Study, stage
from engine.study.downscaling.candidates import model_values_of
from engine.study.downscaling.ensembles import ENSEMBLE_USES, ensemble
from engine.study.downscaling.model_checks import checked_model
from engine.study.drought.sources import INDEX_SETTINGS, latitude_of, shared_settings
from engine.study.inputs.runs import Run
from engine.study.periods import compared_scenarios, period_of
from engine.workflows import monthly_generator
from engine.workflows.basin import weighted_mean
from engine.workflows.stress_test import drought_under_changes

BASIN = "Basin mean"


def training_series(study: Study, stations: tuple[str, ...]) -> list[xr.DataArray]:
    """What the generator learns from: each station's monthly rain and temperatures, or the basin's."""
    return _training_series(study, stations, _as_basin(study))


def fitted_generator(study: Study, stations: tuple[str, ...], changes: Changes) -> MonthlyGenerator:
    """The generator under a change. Fitting is quick, so only its record is cached."""
    return fit_generator(_record(study, stations, _as_basin(study)), changes, study.settings.generator)


def ensembles(
    study: Study, stations: tuple[str, ...], changes: Changes, members: int, label: str = ""
) -> list[xr.DataArray]:
    """A monthly ensemble for each variable. `label` names the scenario; else the change does."""
    settings = study.settings.generator
    return monthly_generator.generate_ensembles(
        _record(study, stations, _as_basin(study)),
        changes,
        settings,
        first_year=settings.first_year,
        year_count=settings.years,
        members=members,
        seed=study.settings.seed,
        label=label,
    )


def checks_of(study: Study, stations: tuple[str, ...], changes: Changes) -> monthly_generator.GeneratorChecks:
    """The generated months against their targets and against the record."""
    record = _record(study, stations, _as_basin(study))
    return monthly_generator.check_generator(record, changes, study.settings.generator, study.settings.seed)


def persistence_check(study: Study, stations: tuple[str, ...]) -> Table:
    """How much totals over several months vary, generated against the record."""
    record = _record(study, stations, _as_basin(study))
    return monthly_generator.check_persistence(record, study.settings.generator, study.settings.seed)


def strength_curves(study: Study, stations: tuple[str, ...], changes: Changes) -> Table:
    """The mean after resampling against the shape parameter S."""
    record = _record(study, stations, _as_basin(study))
    return monthly_generator.strength_curves(record, changes, study.settings.generator)


def stress_test(study: Study, stations: tuple[str, ...], site: str) -> Table:
    """Time in drought over a grid of changes, at one of the stations or for `BASIN`."""
    # The stage is given only the settings that matter to it, so that it stays cached when the typed change moves.
    settings = study.settings.generator
    options = KdeOptions(**settings.model_dump(include=set(KdeOptions.model_fields)))
    return _stress_test(study, stations, site, options, _as_basin(study))


def model_series(study: Study, station: str, variable: str, run: Run) -> xr.DataArray:
    """A run's own daily rain or temperature at a station. It is refused if the run has none."""
    values = model_values_of(study, station, variable, run)
    return make_series(
        values.values.astype(float), values.indexes["time"], [station], variable, DAY, notes=notes_of(values)
    )


@stage(uses=("baseline", "future", *ENSEMBLE_USES))
def scenario_change(study: Study, stations: tuple[str, ...], label: str, group_count: int) -> tuple[Changes, str]:
    """The change of the stations' mean normals in a scenario, and a line on where it comes from.

    It is that of the model's own rain and temperature if it has them, and otherwise that of the downscaled ones. A
    variable that can be had in neither way is left out, unless all are.

    Parameters
    ----------
    group_count
        1 for a change of the year, 4 for one of each season, or 12 for one of each month.
    """
    scenario = study.inputs.runs[label]
    historical = scenario.historical
    assert historical is not None, "only scenarios with a historical run are compared"
    before = {}
    after = {}
    origins = []
    refusals = []
    cautions: list[Note] = []
    for variable, gauges in _gauges_by_variable(study, stations).items():
        for gauge in gauges:
            cautions += checked_model(study, gauge, variable, scenario, any_scale=True)
        try:
            before[variable], origin = _normals_in_run(study, gauges, variable, historical)
            after[variable], _ = _normals_in_run(study, gauges, variable, scenario)
        except InputError as error:
            refusals.append(error)
        else:
            origins.append(f"{variable_in_words(variable)} {origin}")
    changes = monthly_generator.change_between_runs(before, after, group_count)
    if not changes:
        raise refusals[0]
    periods = f"{period_of(study, scenario)} against {period_of(study, historical)}"
    return changes, ". ".join([f"{label}, {periods}: {', '.join(origins)}", *merge(cautions)])


def scenario_changes(study: Study, stations: tuple[str, ...]) -> dict[str, Changes]:
    """The change by season of each compared scenario that gives one at these stations."""
    changes = {}
    for run in compared_scenarios(study):
        try:
            changes[run.label], _ = scenario_change(study, stations, run.label, GROUP_COUNTS["season"])
        except InputError:
            continue
    return changes


@stage(uses=("baseline",))
def _record(study: Study, stations: tuple[str, ...], as_basin: bool) -> MonthlyRecord:
    return MonthlyRecord.of(_training_series(study, stations, as_basin))


@stage(uses=("seed", *INDEX_SETTINGS, _record))
def _stress_test(study: Study, stations: tuple[str, ...], site: str, options: KdeOptions, as_basin: bool) -> Table:
    return drought_under_changes(
        _record(study, stations, as_basin),
        site,
        options=options,
        index_settings=shared_settings(study),
        latitude=_mean_latitude(study, stations if site == BASIN else (site,)),
        seed=study.settings.seed,
    )


def _as_basin(study: Study) -> bool:
    return study.settings.generator.stations == "basin"


def _gauges_by_variable(study: Study, stations: tuple[str, ...]) -> dict[str, list[str]]:
    """For each variable that can be generated, the stations that have a record of it."""
    gauges_by_variable = {}
    for variable in GENERATED_VARIABLES:
        gauges = [station for station in stations if variable in study.inputs.records[station]]
        if gauges:
            gauges_by_variable[variable] = gauges
    if not gauges_by_variable:
        raise InputError(f"The generator needs rain or temperature, which {listing(stations)} lacks.")
    return gauges_by_variable


def _training_series(study: Study, stations: tuple[str, ...], as_basin: bool) -> list[xr.DataArray]:
    all_series = []
    for variable, gauges in _gauges_by_variable(study, stations).items():
        at_gauges = [_baseline_months(study, gauge, variable) for gauge in gauges]
        if as_basin:
            all_series.append(_basin_mean(at_gauges, study.inputs.weights))
        else:
            all_series.extend(at_gauges)
    return all_series


def _baseline_months(study: Study, station: str, variable: str) -> xr.DataArray:
    """The baseline years, if some are chosen, and otherwise the whole record."""
    series = monthly(study.inputs.record(station, variable))
    baseline = study.settings.baseline
    if baseline is None:
        return series
    return in_years(series, baseline, "baseline")


def _basin_mean(at_gauges: Sequence[xr.DataArray], thiessen_weights: Mapping[str, float]) -> xr.DataArray:
    """With Thiessen weights if every gauge has one, and otherwise with equal weights."""
    gauges = [stations_of(series)[0] for series in at_gauges]
    if all(gauge in thiessen_weights for gauge in gauges):
        weighting = "Thiessen"
        weights = thiessen_weights
    else:
        weighting = "equal"
        weights = dict.fromkeys(gauges, 1.0)
    note = Note(
        "generator_basin_mean",
        "The basin mean is of {gauges}, with {weighting} weights.",
        gauges=listing(gauges),
        weighting=weighting,
    )
    return annotated(weighted_mean(at_gauges, weights, BASIN), [note])


def _normals_in_run(study: Study, gauges: Sequence[str], variable: str, run: Run) -> tuple[list[Array], str]:
    """A run's normals at each gauge in the compared years, and what the first gauge's were taken from."""
    years = period_of(study, run)
    normals = []
    origins = []
    for gauge in gauges:
        try:
            series = model_series(study, gauge, variable, run)
            origins.append("the model's own")
        except InputError:
            series = ensemble(study, gauge, variable, run.label)
            origins.append("downscaled")
        normals.append(monthly_generator.run_normals(series, years))
    return normals, origins[0]


def _mean_latitude(study: Study, stations: Sequence[str]) -> float | None:
    """None unless every station has a latitude."""
    latitudes = [latitude_of(study, station) for station in stations]
    if None in latitudes:
        return None
    return float(np.mean(np.array(latitudes, float)))
