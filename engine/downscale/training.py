"""What the regression methods share before fitting: usable days and predictors, and predictors as anomalies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.signal import lfilter

from engine.core.arrays import Array
from engine.core.calendars import Dates, dates_of
from engine.core.errors import InputError
from engine.core.notes import Caution, Notes, count, listing, prefixed
from engine.core.series import stations_of
from engine.downscale.candidates import Paired, is_skewed, pair, values_on

MIN_DAYS = 365
MIN_WET_DAYS = 30
MEMORY_DAYS = (4, 16, 64)
_MIN_PREDICTOR_SHARE = 0.8


def usable_part(data: Paired, wet_from: float | None) -> tuple[Paired, list[str]]:
    """Without predictors that are constant or mostly missing, and without days that lack one of the others.

    `wet_from` is the least rain that makes a wet day; None for other variables.
    """
    if len(data.target) < MIN_DAYS:
        raise InputError(
            f"{data.station} has {count(len(data.target), 'day')} with a value and predictors in the calibration "
            f"years; at least {MIN_DAYS} are needed."
        )
    x, notes = data.predictors, []
    keep = ((~np.isnan(x)).mean(axis=0) >= _MIN_PREDICTOR_SHARE) & (np.fmax.reduce(x) > np.fmin.reduce(x))
    if not keep.any():
        raise InputError(f"{data.station}: every predictor is constant or mostly missing in the calibration years.")
    if not keep.all():
        names = [name for name, ok in zip(data.names, keep, strict=True) if not ok]
        notes.append(
            f"left out as constant or missing on over {1 - _MIN_PREDICTOR_SHARE:.0%} of days: {listing(names)}."
        )
    rows = np.isnan(x[:, keep]).sum(axis=1) == 0
    if not rows.all():
        notes.append(f"{count(int((~rows).sum()), 'calibration day')} left out for a missing predictor.")
    target = data.target[rows]
    sample = target if wet_from is None else target[target >= wet_from]
    if len(sample) < MIN_WET_DAYS or np.ptp(sample) == 0:
        found = count(len(sample), "usable day" if wet_from is None else "wet day")
        raise InputError(f"{data.station} has {found} to calibrate on; it needs {MIN_WET_DAYS}, not all equal.")
    dates = data.dates.at(rows)
    if (years := len(target) / (30.4 * len(np.unique(dates.month)))) < 10:
        notes.append(Caution(f"calibrated on only {years:.0f} years' worth of days; ten or more are advisable."))
    names = [name for name, ok in zip(data.names, keep, strict=True) if ok]
    return Paired(data.station, target, data.previous[rows], x[rows][:, keep], names, dates), notes


def monthly_means(values: Array, month: Array) -> Array:
    """Means indexed by month number; NaN for a month without values."""
    means = np.full((13, *values.shape[1:]), np.nan)
    for number in np.unique(month):
        means[number] = values[month == number].mean(axis=0)
    return means


def _rooted(values: Array, floor: Array) -> Array:
    values, skewed = np.array(values, float, order="C"), ~np.isnan(floor)
    values[:, skewed] = np.sqrt(np.maximum(values[:, skewed] - floor[skewed], 0))
    return values


@dataclass(frozen=True, eq=False)
class Scale:
    """The calibration days' monthly means of some predictors, and the sd of what is left.

    A predictor with a `floor` that is not NaN is first replaced by the square root of its excess over that.
    """

    names: tuple[str, ...]
    means: Array
    sd: Array
    floor: Array

    @classmethod
    def of(cls, predictors: Array, names: Sequence[str], month: Array, *, tame: bool) -> "Scale":
        """`tame` takes the root of strongly skewed predictors, such as a model's own rain."""
        floor = np.where(tame & is_skewed(predictors), predictors.min(axis=0), np.nan)
        values = _rooted(predictors, floor)
        means = monthly_means(values, month)
        sd = (values - means[month]).std(axis=0)
        return cls(tuple(names), means, np.where(sd > 1e-9 * np.abs(values).max(axis=0), sd, np.inf), floor)

    def anomalies(self, candidates: xr.DataArray, dates: Dates, needed: Sequence[str] = ()) -> Array:
        """(day, predictor) in standard deviations. A day that lacks a predictor, or an unseen month, is all NaN.

        If only some are `needed`, the others are zero.
        """
        columns = [self.names.index(name) for name in needed] or list(range(len(self.names)))
        given = _rooted(candidates.sel(predictor=list(needed or self.names)).values, self.floor[columns])
        given -= self.means[:, columns][dates.month]
        given /= self.sd[columns]
        values = given
        if needed:
            values = np.zeros((len(given), len(self.names)))
            values[:, columns] = given
        values[np.isnan(values).any(axis=1)] = np.nan
        return np.asarray(values)


@dataclass(frozen=True, eq=False)
class Training:
    """One station on the candidates' whole axis. `rows` marks the days to fit on."""

    station: str
    scale: Scale
    anomalies: Array
    target: Array
    rows: Array
    dates: Dates
    notes: Notes


def prepare(observed: xr.DataArray, candidates: xr.DataArray, wet_from: float, *, tame: bool = False) -> Training:
    data, notes = usable_part(pair(observed, candidates), wet_from if observed.name == "precip" else None)
    scale, dates = Scale.of(data.predictors, data.names, data.dates.month, tame=tame), dates_of(candidates)
    anomalies, target, station = (
        scale.anomalies(candidates, dates),
        values_on(observed, dates),
        stations_of(observed)[0],
    )
    rows = ~np.isnan(target) & ~np.isnan(anomalies[:, 0])
    return Training(station, scale, anomalies, target, rows, dates, prefixed(station, notes))


def neighbour(anomalies: Array, dates: Dates, lag: int) -> Array:
    """The anomalies of day t + lag; day t's own where that day is absent."""
    shifted = np.roll(anomalies, -lag, axis=0)
    days = dates.day_number
    absent = (np.roll(days, -lag) != days + lag) | np.isnan(shifted[:, 0])
    shifted[absent] = anomalies[absent]
    return shifted


def with_memory(anomalies: Array, dates: Dates) -> Array:
    """The anomalies beside their fading means over 4, 16 and 64 days, since a river remembers.

    Absent days count as normal. Each mean is scaled to unit variance for weather that persists about three days.
    """
    rows = dates.day_number - dates.day_number[0]
    full = np.zeros((rows[-1] + 1, anomalies.shape[1]))
    full[rows] = np.nan_to_num(anomalies)
    means = [np.sqrt(2 * days / 3) * lfilter([1 / days], [1, 1 / days - 1], full, axis=0)[rows] for days in MEMORY_DAYS]
    return np.hstack([anomalies, *means])


def year_blocks(year: Array, folds: int) -> Array:
    """For each day, its block of consecutive years. With fewer years than folds, blocks of consecutive days."""
    distinct, position = np.unique(year, return_inverse=True)
    if len(distinct) < folds:
        return np.arange(len(year)) * folds // len(year)
    return np.asarray(position * folds // len(distinct))
