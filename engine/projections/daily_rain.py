"""Changing daily rain by quantile, so that its mean and its heaviest days each meet their own change.

A day with the rain x gets

    y = c h x exp(b max(0, 1 - x / u))

Days above the threshold u grow by the factor h. Below it the factor passes smoothly to h exp(b) for the lightest rain.
Each season has its own b, which gives it the wanted total. Where no b can, c makes up the rest; otherwise c is 1. Dry
days stay dry, and within a season the days keep their order.
"""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, run_starts
from engine.stats.gev import fit_lmom

DESIGN_RETURN_PERIOD_Y = 50.0

_TILTS = np.linspace(-3, 1, 81)
"""The values that b may take. Above 1 the days would change their order, and at -3 little light rain is left."""

_MAXIMA_BELOW_THRESHOLD = 0.2
_MOST_RAIN_ABOVE_THRESHOLD = 0.25
"""u lies below most annual maxima, but leaves three quarters of all rain free to meet the mean."""

_FEWEST_YEARS = 10
_CORRECTIONS = 8
_LARGEST_CORRECTION = 1.5


class ChangedRain(NamedTuple):
    """The rain (member, day) in mm, and each member's factor of the 50-year day, which is NaN for a short record."""

    rain_mm: Array
    storm_factors: Array


def change_by_quantile(
    rain_mm: Array, season: Array, year: Array, total_factors: Array, storm_factors: Array
) -> ChangedRain:
    """A record under each member's change. Every total is met exactly, and the storms as far as the totals allow.

    h starts at the storm's factor. It is then corrected until the 50-year day of a GEV, fitted to the annual maxima by
    L-moments, has grown by that factor.

    Parameters
    ----------
    rain_mm
        The record, (day,), with NaN for a missing day.
    season
        For each day, its column of `total_factors`.
    year
        For each day, its year; or -1 if that year is too incomplete for an annual maximum.
    total_factors
        The factor of each season's total, as (member, season).
    storm_factors
        That of the heaviest days, as (member,).

    Examples
    --------
    >>> rain_mm = np.tile([0, 1, 2, 3, 4, 5, 5, 10.0], 100)
    >>> changed = change_by_quantile(rain_mm, np.zeros(800, int), np.full(800, -1), np.array([[0.9]]), np.array([1.2]))
    >>> round(changed.rain_mm.sum().item() / 3000, 3), round(changed.rain_mm.max().item(), 1)
    (0.9, 12.0)
    """
    changed_mm = np.tile(rain_mm, (len(storm_factors), 1))
    is_wet = rain_mm > 0
    achieved = np.full(len(storm_factors), np.nan)
    if not is_wet.any():
        return ChangedRain(changed_mm, achieved)

    wet = _WetDays(rain_mm[is_wet], season[is_wet], year[is_wet])
    heavy_factors = storm_factors
    wet_mm = wet.changed(total_factors, heavy_factors)
    if wet.has_storms:
        for _ in range(_CORRECTIONS):
            correction = heavy_factors / wet.storm_factors(wet_mm)
            heavy_factors = storm_factors * np.clip(correction, 1 / _LARGEST_CORRECTION, _LARGEST_CORRECTION)
            wet_mm = wet.changed(total_factors, heavy_factors)
        achieved = wet.storm_factors(wet_mm)
    changed_mm[:, is_wet] = wet_mm
    return ChangedRain(changed_mm, achieved)


class _WetDays:
    """A record's days with rain, in the order of time."""

    def __init__(self, rain_mm: Array, season: Array, year: Array) -> None:
        self._rain_mm = rain_mm
        self._year = year
        maxima_mm = self._annual_maxima(rain_mm[None])[0]
        self.has_storms = len(maxima_mm) >= _FEWEST_YEARS and bool(np.ptp(maxima_mm) > 0)

        threshold_mm = np.quantile(rain_mm, 1 - _MOST_RAIN_ABOVE_THRESHOLD, weights=rain_mm, method="inverted_cdf")
        if self.has_storms:
            threshold_mm = max(threshold_mm, np.quantile(maxima_mm, _MAXIMA_BELOW_THRESHOLD))
        self._lightness = np.maximum(1 - rain_mm / threshold_mm, 0)

        self._days_of_season = {number: np.flatnonzero(season == number) for number in np.unique(season)}
        self._totals_by_tilt = {
            number: np.exp(_TILTS[:, None] * self._lightness[days]) @ rain_mm[days] / rain_mm[days].sum()
            for number, days in self._days_of_season.items()
        }

    def changed(self, total_factors: Array, heavy_factors: Array) -> Array:
        """y as (member, wet day), for each member's h."""
        changed_mm = np.empty((len(heavy_factors), len(self._rain_mm)))
        for number, days in self._days_of_season.items():
            wanted = total_factors[:, [number]]
            tilt = np.interp(wanted / heavy_factors[:, None], self._totals_by_tilt[number], _TILTS)
            tilted_mm = self._rain_mm[days] * np.exp(tilt * self._lightness[days])
            changed_mm[:, days] = tilted_mm * wanted * self._rain_mm[days].sum() / tilted_mm.sum(axis=1, keepdims=True)
        return changed_mm

    def storm_factors(self, changed_mm: Array) -> Array:
        """Each member's 50-year day over the record's. A member with no rain left has none."""
        maxima_mm = self._annual_maxima(np.vstack([self._rain_mm, changed_mm]))
        varies = np.ptp(maxima_mm, axis=1) > 0
        depths_mm = np.full(len(maxima_mm), np.finfo(float).eps)
        depths_mm[varies] = fit_lmom(maxima_mm[varies]).return_level(DESIGN_RETURN_PERIOD_Y)
        return np.asarray(depths_mm[1:] / depths_mm[0])

    def _annual_maxima(self, rain_mm: Array) -> Array:
        starts = run_starts(self._year)
        return np.asarray(np.maximum.reduceat(rain_mm, starts, axis=1)[:, self._year[starts] >= 0])
