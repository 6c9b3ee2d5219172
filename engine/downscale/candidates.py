"""Preparing candidate predictors: lags, a climate model's scale, and pairing with observations by date."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import xarray as xr

from engine.core.arrays import Array, divide, mean_present
from engine.core.calendars import CALENDAR_LABELS, Dates, dates_of
from engine.core.errors import InputError
from engine.core.notes import merge
from engine.core.series import members_of, notes_of, stations_of
from engine.core.settings import Years

_SKEWED = 1.5
_LEVELS = np.r_[np.linspace(0, 0.99, 100), 0.995, 0.999]


def names_of(candidates: xr.DataArray) -> list[str]:
    return [str(name) for name in candidates["predictor"].values]


def without_lag(name: str) -> str:
    return re.sub(r"\(t[+-]\d+\)$", "", name)


def lag_of(name: str) -> int:
    return int(name.removeprefix(without_lag(name))[2:-1] or 0)


def lagged(candidates: xr.DataArray, lags: Sequence[int]) -> xr.DataArray:
    """Each predictor on the days t + lag, named `p500(t+1)`. Where that day is off the axis, day t stands in."""
    if tuple(lags) == (0,):
        return candidates
    days, own = dates_of(candidates).day_number, np.arange(candidates.sizes["time"])
    blocks, names = [], []
    for lag in lags:
        rows = np.minimum(np.searchsorted(days, days + lag), len(days) - 1)
        blocks.append(candidates.values[np.where(days[rows] == days + lag, rows, own)])
        names += [f"{name}(t{lag:+d})" if lag else name for name in names_of(candidates)]
    note = "At the ends of the predictors' record and seasons, a lagged predictor takes the same day's value."
    return xr.DataArray(
        np.hstack(blocks),
        coords={"time": candidates.indexes["time"], "predictor": np.array(names, dtype=object)},
        dims=candidates.dims,
        attrs={"notes": merge(notes_of(candidates), [note])},
    )


def _mean_and_sd(values: Array) -> tuple[Array, Array]:
    mean = mean_present(values, axis=0)
    return mean, np.sqrt(mean_present((values - mean) ** 2, axis=0))


def is_skewed(values: Array) -> Array:
    """Which columns pile up at a floor, as a model's own rain does."""
    mean, sd = _mean_and_sd(values)
    departures = values - mean
    return np.asarray(mean_present(departures * departures * departures, axis=0) > _SKEWED * sd**3)


def _quantile_mapped(values: Array, historical: Array, reanalysis: Array) -> Array:
    """Equal quantiles are matched; beyond the historical range the excess is scaled by the two sd."""
    past, real = (np.nanquantile(sample, _LEVELS) for sample in (historical, reanalysis))
    levels, tied = np.unique(past, return_inverse=True)
    mapped = np.interp(values, levels, np.bincount(tied, real) / np.bincount(tied))
    return np.asarray(mapped + np.maximum(values - levels[-1], 0) * np.nan_to_num(divide(real.std(), past.std())))


def on_reanalysis_scale(
    run: xr.DataArray,
    historical: xr.DataArray,
    reanalysis: xr.DataArray,
    years: Years,
    by: Literal["year", "month"],
) -> xr.DataArray:
    """Standardise a model's run with its own historical mean and sd, then give it the reanalysis's.

    x' = (x - mean_historical) / sd_historical x sd_reanalysis + mean_reanalysis, with both sets of statistics taken
    over `years` and over the months that both hold. The run's own statistics never enter, so its change survives.
    A strongly skewed predictor is matched quantile by quantile instead, or its dry days would not stay at zero.
    """
    own, past, real = dates_of(run), dates_of(historical), dates_of(reanalysis)
    shared = np.intersect1d(past.month, real.month)
    values = np.full(run.shape, np.nan)
    for months in [shared] if by == "year" else shared[:, None]:
        before = historical.values[past.within(years) & np.isin(past.month, months)]
        truth = reanalysis.values[real.within(years) & np.isin(real.month, months)]
        (mean, sd), (real_mean, real_sd) = _mean_and_sd(before), _mean_and_sd(truth)
        rows = np.isin(own.month, months)
        gain = np.where(sd == 0, 1, divide(real_sd, sd))
        np.add(run.values * gain, real_mean - mean * gain, out=values, where=rows[:, None])
        for column in np.flatnonzero(is_skewed(truth) & (sd > 0)):
            values[rows, column] = _quantile_mapped(run.values[rows, column], before[:, column], truth[:, column])
    return run.copy(data=values)


@dataclass(frozen=True)
class Paired:
    """One station's observations on the candidates' dates; NaN where it has none."""

    station: str
    target: Array
    previous: Array
    predictors: Array
    names: list[str]
    dates: Dates


def values_on(observed: xr.DataArray, dates: Dates) -> Array:
    """One station's record at other dates, matched by year, month and day."""
    keys, wanted = dates_of(observed).key, dates.key
    rows = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[rows] == wanted, members_of(observed)[0][rows], np.nan)


def pair(observed: xr.DataArray, candidates: xr.DataArray) -> Paired:
    """The days on which one station has a value, each with its predictors and the day before's value."""
    station, dates, own = stations_of(observed)[0], dates_of(candidates), dates_of(observed)
    if (dates.calendar == "360_day") != (own.calendar == "360_day"):
        raise InputError(
            f"{station} has the {CALENDAR_LABELS[own.calendar]} calendar and the predictors the "
            f"{CALENDAR_LABELS[dates.calendar]} one, so their days do not match. Calibrate on a reanalysis."
        )
    target = values_on(observed, dates)
    previous = np.where(np.r_[False, np.diff(dates.day_number) == 1], np.roll(target, 1), np.nan)
    rows = ~np.isnan(target)
    return Paired(station, target[rows], previous[rows], candidates.values[rows], names_of(candidates), dates.at(rows))
