"""An indicator's change in a projected scenario, with its range and what it rests on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from engine.core.arrays import Array, band_90, divide, mean_present
from engine.core.errors import InputError
from engine.core.notes import Notes, merge
from engine.core.series import members_of, stations_of, step_of
from engine.core.time.aggregate import monthly, season_of
from engine.core.time.calendars import MONTH_NAMES
from engine.core.time.steps import MONTH
from engine.projections.local_change import PUBLISHED, TYPED, LocalChange
from engine.study.projection.drought import ProjectedIndex
from engine.study.projection.scenarios import NOT_KNOWN
from engine.workflows.projection.curves import day_change
from engine.workflows.projection.weather import calendar_months

_DAYS_IN_MONTH = 365.25 / 12
_ROUNDING_ERROR = 1e-9


@dataclass(frozen=True)
class Estimate:
    """A change and the 5% and 95% points of its uncertainty, in the unit of the indicator's change.

    Attributes
    ----------
    basis
        What it rests on, as in `39 CMIP5 models`.
    by_model
        Each climate model's change, or anything with its sign. It is empty if no models are behind it.
    """

    change: float
    lower: float
    upper: float
    basis: str
    by_model: Array
    notes: Notes = ()

    @property
    def models_agreeing(self) -> int:
        """How many models have the sign of the change."""
        return int(np.sum(np.sign(self.by_model) == np.sign(self.change)))


UNKNOWN = Estimate(np.nan, np.nan, np.nan, NOT_KNOWN, np.array([]))


def of_members(changes: Array, basis: str, notes: Notes) -> Estimate:
    """The mean of the members' changes, and their 5-95% band."""
    mean = float(changes.mean())
    lower, upper = map(float, band_90(changes))
    by_model = np.array([]) if basis in (TYPED, PUBLISHED) else changes
    if np.ptp(changes) < _ROUNDING_ERROR:  # a typed figure, which must not seem to have a range
        mean = lower = upper = float(changes[0])
    return Estimate(mean, min(lower, mean), max(upper, mean), basis, by_model, notes)


def month_weights(record: xr.DataArray) -> Array:
    """Each calendar month's share in the record's yearly value: by its normal for rain, and otherwise equal.

    A month that is never complete takes its normal from the days that it has.
    """
    if step_of(record) > MONTH:
        return np.full(12, 1 / 12)
    station = stations_of(record)[0]
    step_means = _means_by_month(record)
    lacking = [MONTH_NAMES[number] for number in np.flatnonzero(np.isnan(step_means))]
    if lacking and season_of(record).whole_year:
        months = ", ".join(lacking)
        raise InputError(f"{station} has no {record.name} in {months}, so the year's change cannot be given.")
    if record.name != "precip":
        return divide(~np.isnan(step_means), 12 - len(lacking))
    normals = _means_by_month(monthly(record))
    normals = np.nan_to_num(np.where(np.isnan(normals), step_means * _DAYS_IN_MONTH, normals))
    if not normals.any():
        raise InputError(f"{station} has no rain at all, so it has no change in per cent.")
    return divide(normals, normals.sum())


def _means_by_month(series: xr.DataArray) -> Array:
    values = members_of(series)[0]
    month = calendar_months(series)
    return np.array([mean_present(values[month == number]) for number in range(12)])


def mean_estimate(change: LocalChange, variable: str, weights: Array) -> Estimate:
    """Of the rain in per cent, or of a temperature in °C, over the months as they are weighted."""
    if variable != "precip":
        notes = merge(change.notes, change.temperature_notes)
        return of_members(change.warmings_c[variable] @ weights, change.temperature_basis, notes)
    if change.rain_factors is None:
        return UNKNOWN
    changes_pct = 100 * (change.rain_factors - 1) @ weights
    return of_members(changes_pct, change.rain_basis, merge(change.notes, change.rain_notes))


def storm_estimate(change: LocalChange) -> Estimate:
    """Of the heaviest days, in per cent."""
    growth = change.storms
    day = day_change(growth, 1.0)
    by_model = np.array(growth.model_rates) * growth.warming.best_k
    notes = merge(change.notes, growth.notes)
    return Estimate(float(day.value), float(day.lower), float(day.upper), growth.basis, by_model, notes)


def basis_of(change: LocalChange, variables: Sequence[str]) -> str:
    """What follows from some variables rests on the climate models if any of them does."""
    bases = [change.rain_basis if variable == "precip" else change.temperature_basis for variable in variables]
    return next((basis for basis in bases if basis not in ("", TYPED)), TYPED)


def drought_estimate(index: ProjectedIndex, variables: Sequence[str]) -> Estimate:
    """Of the time in drought, in points, by an index that follows from those `variables`."""
    basis = basis_of(index.change, variables)
    return of_members(index.future_pct - index.today_pct, basis, index.future.notes)
