"""The downscaling stages: calibration, screening, ensembles and validation."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.aggregate import yearly
from engine.core.arrays import spread
from engine.core.errors import InputError
from engine.core.notes import Caution, Notes
from engine.core.series import annotated, in_years, notes_of, step_of, years_of
from engine.core.settings import Years
from engine.core.steps import DAY, step_label
from engine.core.table import Table
from engine.core.variables import TEMPERATURES
from engine.downscale.candidates import pair
from engine.downscale.interface import Model
from engine.downscale.registry import method_named
from engine.downscale.selection import monthly_correlations
from engine.downscale.temperatures import in_order
from engine.downscale.validation import Validation, validate
from engine.study.candidates import candidates_of, reanalysis_of
from engine.study.periods import passed_over, period_of, shown_runs
from engine.study.runs import OBSERVED, Run
from engine.study.stage import Study, stage

_LATER = "baseline future year_start idf drought"
_MIN_VALIDATION_YEARS = 2
_MEMBERS_FOR_BAND = 19
_HUMIDITY = re.compile(r"[rs](hum|500|850)|sphu|hu[rs]|pr_wtr|prw|.*hum", re.IGNORECASE)


def shared_years(study: Study, station: str, variable: str) -> Years:
    """The years that the daily record and the reanalysis have in common."""
    record, reanalysis = study.inputs.record(station, variable), reanalysis_of(study)
    if step_of(record) != DAY:
        raise InputError(f"Downscaling needs a daily record; {station}'s is {step_label(step_of(record))}.")
    shared = years_of(record).overlap(reanalysis.years)
    if shared is None:
        raise InputError(f"{station} ({years_of(record)}) and the reanalysis ({reanalysis.years}) share no years.")
    return shared


def calibration_years(study: Study, station: str, variable: str) -> Years:
    """The chosen years as far as the station has them, or all shared ones."""
    shared, chosen = shared_years(study, station, variable), study.settings.downscale_for(variable).calibration
    years = shared.overlap(chosen or shared)
    if years is None:
        raise InputError(f"{station}: the calibration years {chosen} are outside those available, {shared}.")
    return years


@stage(ignoring=f"{_LATER} members seed")
def _fitted(study: Study, station: str, variable: str, years: Years) -> Model:
    settings, record = study.settings.downscale_for(variable), study.inputs.record(station, variable)
    candidates = candidates_of(study, station, variable, reanalysis_of(study))
    observed = annotated(in_years(record, years), notes_of(candidates))
    return method_named(settings.method).fit(observed, {station: candidates}, settings.method_options())


def model(study: Study, station: str, variable: str) -> Model:
    """The model behind all ensembles."""
    return _fitted(study, station, variable, calibration_years(study, station, variable))


def _simulate(study: Study, station: str, variable: str, run: Run, years: Years) -> xr.DataArray:
    fitted, settings = _fitted(study, station, variable, years), study.settings.downscale_for(variable)
    candidates = candidates_of(study, station, variable, run, fitted.predictors(station))
    result = fitted.simulate({station: candidates}, study.settings.members, study.settings.seed, run.label)
    notes: list[str] = []
    if settings.calibration and years != settings.calibration and years == calibration_years(study, station, variable):
        notes.append(f"{station}: of the calibration years {settings.calibration}, only {years} have data.")
    if variable == "precip" and run.role == "scenario" and not any(map(_HUMIDITY.match, fitted.predictors(station))):
        notes.append(
            Caution(
                f"{station}: no humidity predictor is in the rain model, so scenarios miss the extra water in warmer "
                "air and may come out too dry. To force one in, choose predictors and turn stepwise off."
            )
        )
    if study.settings.members < _MEMBERS_FOR_BAND:
        notes.append(Caution(f"With under {_MEMBERS_FOR_BAND} members the 5-95% ranges are too narrow."))
    facts = {"scenario": run.label, "model": run.model, "period": run.years, "calibration": years}
    chosen = {f"predictors, {station} {variable}": " ".join(fitted.predictors(station))}
    used = {"downscaling settings": f"cells={settings.cells}; lags={settings.lags}; standardise={settings.standardise}"}
    return annotated(result, notes, **facts, **used, **chosen)


@stage(ignoring=_LATER)
def _ensembles(study: Study, station: str, variables: tuple[str, ...], run: str) -> dict[str, xr.DataArray]:
    source = study.inputs.runs[run]
    return in_order(
        {name: _simulate(study, station, name, source, calibration_years(study, station, name)) for name in variables}
    )


def _obstacle(study: Study, station: str, variable: str) -> str | None:
    try:
        model(study, station, variable)
    except InputError as error:
        return str(error)
    return None


def runs_for(study: Study, station: str, variable: str) -> tuple[list[Run], Notes]:
    """The runs to show beside a record: none, with the reason, if it cannot be downscaled. The record stands alone."""
    runs = shown_runs(study)
    if runs and (reason := _obstacle(study, station, variable)):
        return [], (Caution(f"Only the record is shown. {reason}"),)
    return runs, passed_over(study)


def ensemble(study: Study, station: str, variable: str, run: str) -> xr.DataArray:
    """(member, time, station) over all the dates of a run. Temperatures are simulated together, to stay in order."""
    kin = TEMPERATURES if variable in TEMPERATURES else (variable,)
    variables = tuple(name for name in kin if name == variable or not _obstacle(study, station, name))
    return _ensembles(study, station, variables, run)[variable]


def ensemble_in_period(study: Study, station: str, variable: str, run: Run) -> xr.DataArray:
    """The compared years of a run's ensemble; for the reanalysis, those that the record has too."""
    years = shared_years(study, station, variable) if run.role == "reanalysis" else period_of(study, run)
    whole = ensemble(study, station, variable, run.label)
    baseline = {"baseline": period_of(study, run.historical)} if run.historical else {}
    return annotated(in_years(whole, years), period=years, **baseline)


@stage(ignoring="baseline future idf drought")
def yearly_table(study: Study, station: str, variable: str, source: str) -> Table:
    """Yearly totals or means: the record's, or the mean and 5-95% band of a run's members."""
    series = (
        study.inputs.record(station, variable) if source == OBSERVED else ensemble(study, station, variable, source)
    )
    found = yearly(series, study.settings.year_start)
    lower, upper = (np.nan, np.nan) if source == OBSERVED else spread(found.values)
    columns = {"year": found.years, "value": found.values.mean(axis=0), "lower": lower, "upper": upper}
    months = "all" if found.season.whole_year else str(found.season)
    about = {**series.attrs["about"], "units": series.attrs["units"], "months": months}
    return Table(pd.DataFrame({"station": station, "scenario": source, **columns}), about, found.notes)


@stage(ignoring=f"{_LATER} members seed")
def screening(study: Study, station: str, variable: str) -> Table:
    """Correlation and partial correlation of the chosen predictors with the record, by month."""
    fitted, years = model(study, station, variable), calibration_years(study, station, variable)
    names = list(fitted.predictors(station))
    candidates = candidates_of(study, station, variable, reanalysis_of(study), names).sel(predictor=names)
    data = pair(in_years(study.inputs.record(station, variable), years), candidates)
    rows = ~np.isnan(data.predictors).any(axis=1)
    target = data.target**0.25 if variable == "precip" else data.target
    frame = monthly_correlations(data.predictors[rows], names, target[rows], data.dates.month[rows])
    about = {"calibration": str(years), "correlated with": "fourth root of rain" if variable == "precip" else variable}
    return Table(frame, about, fitted.notes)


@dataclass(frozen=True)
class HeldOut:
    """Scores on years that the scored model never saw."""

    calibration: Years
    validation: Years
    result: Validation
    about: dict[str, str]
    notes: Notes

    def table(self) -> Table:
        scores = self.result.scores
        return Table(pd.DataFrame({"score": list(scores), "value": list(scores.values())}), self.about, self.notes)


def _split(study: Study, station: str, variable: str) -> tuple[Years, Years]:
    """The longer stretch that calibration leaves free; if it leaves none, a refit on the first two thirds."""
    shared, used = shared_years(study, station, variable), calibration_years(study, station, variable)
    free = max(Years(used.last + 1, shared.last), Years(shared.first, used.first - 1), key=lambda years: years.length)
    if free.length >= _MIN_VALIDATION_YEARS:
        return used, free
    held = used.length // 3
    if held < _MIN_VALIDATION_YEARS:
        raise InputError(f"{station} has {used.length} years, too few to hold some back for validation.")
    return Years(used.first, used.last - held), used.latest(held)


@stage(ignoring=_LATER)
def validation(study: Study, station: str, variable: str) -> HeldOut:
    calibration, held = _split(study, station, variable)
    record = study.inputs.record(station, variable)
    simulated = in_years(_simulate(study, station, variable, reanalysis_of(study), calibration), held)
    result = validate(record, simulated, in_years(record, calibration))
    about = {**simulated.attrs["about"], "period": str(held)}
    return HeldOut(calibration, held, result, about, notes_of(simulated))
