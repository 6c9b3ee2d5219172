"""The last check of a climate model before it is used: its units against the gauge, and its runs against each other."""

import numpy as np
import xarray as xr

from engine.core.arrays import Array, mean_present
from engine.core.errors import InputError
from engine.core.model_units import MODEL_FIELDS, model_conversion
from engine.core.notes import Caution, Notes
from engine.core.predictors import Origin
from engine.core.series import members_of, step_of
from engine.core.time.calendars import dates_of, days_in_month
from engine.core.time.steps import DAY, MONTH
from engine.core.variables import TEMPERATURES
from engine.downscale.predictors.misread_models import MisreadModel, ModelClimate, misreading, monthly_normals
from engine.downscale.signal.kinds import looks_standardised
from engine.study.cache.stage import Study
from engine.study.downscaling.candidates import model_field, model_values_of
from engine.study.inputs.runs import Run


def checked_model(study: Study, station: str, variable: str, run: Run, *, any_scale: bool) -> Notes:
    """Refuse a run that looks misread, unless it is to be kept; and give the cautions that go with it."""
    notes = pairing_cautions(run.predictors.origin, run.historical.predictors.origin) if run.historical else ()
    for error in misreadings(study, station, variable, run, any_scale=any_scale):
        at_fault = [other for other in (run.historical, run) if other and other.role in error.roles]
        if not all(other.predictors.keep_unusual for other in at_fault):
            raise error
        notes += (kept_caution(error),)
    return notes


def kept_caution(error: MisreadModel) -> Caution:
    """For a model that is used although it looks misread."""
    return Caution("model_looks_misread", "{finding} It is used as it is.", finding=error.finding)


def misreadings(study: Study, station: str, variable: str, run: Run, *, any_scale: bool) -> list[MisreadModel]:
    """What is wrong with a run's own values of a variable, or its historical run's. For `any_scale`, see `misreading`.

    A regression of rain reads the warming from the model's temperature, so there that is judged too.
    """
    if run.role == "reanalysis":
        return []
    variables = [variable, *TEMPERATURES] if any_scale and variable == "precip" else [variable]
    errors = []
    for name in variables:
        climates = [_climate(study, station, name, other) for other in (run.historical, run) if other]
        known = [climate for climate in climates if climate and (name == variable or climate.file_unit)]
        record = study.inputs.records[station].get(name)
        gauge_normals = None if record is None else daily_normals(record)
        if error := misreading(name, station, gauge_normals, known, any_scale=any_scale):
            errors.append(error)
    return errors


def daily_normals(series: xr.DataArray) -> Array | None:
    """One station's mean of each calendar month, in mm a day or °C. None for a series of years."""
    dates = dates_of(series)
    values = mean_present(members_of(series), axis=0)
    step_minutes = step_of(series)
    if step_minutes > MONTH:
        return None
    if series.name == "precip":
        step_days = (
            days_in_month(dates.year, dates.month, dates.calendar) if step_minutes == MONTH else step_minutes / DAY
        )
        values = values / step_days
    return monthly_normals(values, dates.month)


def _climate(study: Study, station: str, variable: str, run: Run) -> ModelClimate | None:
    """None if the run has no such values at the station, or they are standardised."""
    field_name = model_field(study, station, variable, run)
    if field_name is None or run.predictors.standardised:
        return None
    try:
        values = model_values_of(study, station, variable, run).values[:, 0]
    except InputError:
        return None
    field = run.predictors.fields[field_name]
    known_units = [unit for unit in (field.file_unit, field.unit) if model_conversion(variable, unit)]
    days = run.predictors.dates.within(run.years)
    if np.isnan(values[days]).all():
        return None
    if not known_units and looks_standardised(np.nanmean(values[days]), np.nanstd(values[days])):
        return None
    return ModelClimate(
        run=run.predictors.name,
        role=run.role,
        field=MODEL_FIELDS[variable][0],
        normals=monthly_normals(values[days], run.predictors.dates.month[days]),
        file_unit=known_units[0] if known_units else "",
        monthly=run.predictors.monthly,
    )


def pairing_cautions(scenario: Origin, historical: Origin) -> Notes:
    """A caution if the files say that a scenario and its baseline are of two models, or of two members."""
    if not scenario.model or not historical.model:
        return ()
    if scenario.model_key != historical.model_key:
        wording = (
            "The scenario is of {one} and its baseline of {other}, so the change holds the two models' difference."
        )
        one, other = (f"{origin.driver} {origin.model}".strip() for origin in (scenario, historical))
        return (Caution("runs_of_two_models", wording, one=one, other=other),)
    if scenario.member and historical.member and scenario.member != historical.member:
        wording = "The scenario is the member {one} and its baseline {other}, so one does not continue the other."
        return (Caution("runs_of_two_members", wording, one=scenario.member, other=historical.member),)
    return ()
