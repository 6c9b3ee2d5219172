"""Changing daily rain by quantile, so that its mean and its heaviest days each meet their own change.

A day with the rain x gets

    y = c h x exp(b max(0, 1 - x / u))

Days above the threshold u grow by the factor h. Below it the factor passes smoothly to h exp(b) for the lightest rain.
Each season has its own b, which gives it the wanted total. Where no b can, c makes up the rest; otherwise c is 1. Dry
days stay dry, and within a season the days keep their order.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, run_starts
from engine.stats.gev import fit_lmom, fit_ncm

DESIGN_RETURN_PERIOD_Y = 50.0

_TILTS = np.linspace(-3, 1, 81)
"""The values that b may take. Above 1 the days would change their order, and at -3 little light rain is left."""

_MAXIMA_BELOW_THRESHOLD = (0, 0.1, 0.25, 0.5, 0.75)
"""The quantiles of the annual maxima that are tried as u. The lowest changes all maxima alike, if the totals allow."""

_RAIN_ABOVE_THRESHOLD = 0.25
"""In a record that is too short for annual maxima, the days above u bring this share of all rain."""

_FEWEST_YEARS = 10
_CORRECTIONS = 6
_LARGEST_CORRECTION = 1.5
_CLOSE_ENOUGH = 0.001
_SMALL_MISS = 0.01


class ChangedRain(NamedTuple):
    """The rain (member, day) in mm, and how far each member misses its storm's factor; NaN for a short record."""

    rain_mm: Array
    storm_misses: Array


def change_by_quantile(
    rain_mm: Array, season: Array, year: Array, total_factors: Array, storm_factors: Array
) -> ChangedRain:
    """A record under each member's change. Every total is met exactly, and the storms as far as the totals allow.

    h starts at the storm's factor. It is then corrected until the 50-year day has grown by that factor, as the mean of
    two GEVs that are fitted to the annual maxima by L-moments and by non-central moments. Of a few thresholds u, each
    member takes the lowest under which both meet it within a point, or else the one under which they come nearest.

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
    unchecked = np.full(len(storm_factors), np.nan)
    if not is_wet.any():
        return ChangedRain(changed_mm, unchecked)

    wet = _WetDays(rain_mm[is_wet], season[is_wet], year[is_wet])
    maxima_mm = wet.annual_maxima(wet.rain_mm[None])[0]
    if len(maxima_mm) < _FEWEST_YEARS or np.ptp(maxima_mm) == 0:
        threshold_mm = np.quantile(wet.rain_mm, 1 - _RAIN_ABOVE_THRESHOLD, weights=wet.rain_mm, method="inverted_cdf")
        changed_mm[:, is_wet] = _Tilting(wet, threshold_mm).changed(total_factors, storm_factors)
        return ChangedRain(changed_mm, unchecked)

    thresholds_mm = np.quantile(maxima_mm, _MAXIMA_BELOW_THRESHOLD)
    trials_mm = np.array(
        [_corrected(wet, threshold_mm, total_factors, storm_factors) for threshold_mm in thresholds_mm]
    )
    misses = np.array([np.abs(wet.storm_factors(trial_mm) - storm_factors).max(axis=0) for trial_mm in trials_mm])
    best_trial = np.maximum(misses, _SMALL_MISS).argmin(axis=0)
    members = np.arange(len(storm_factors))
    changed_mm[:, is_wet] = trials_mm[best_trial, members]
    return ChangedRain(changed_mm, misses[best_trial, members])


@dataclass(frozen=True)
class _WetDays:
    """A record's days with rain, in the order of time, with their season and year."""

    rain_mm: Array
    season: Array
    year: Array

    def annual_maxima(self, rain_mm: Array) -> Array:
        """Of values on these days (member, day), as (member, year)."""
        starts = run_starts(self.year)
        return np.asarray(np.maximum.reduceat(rain_mm, starts, axis=1)[:, self.year[starts] >= 0])

    def storm_factors(self, changed_mm: Array) -> Array:
        """The 50-year day over the record's, as (estimator, member). A member with no rain left has next to none."""
        maxima_mm = self.annual_maxima(np.vstack([self.rain_mm, changed_mm]))
        varies = np.ptp(maxima_mm, axis=1) > 0
        depths_mm = np.full((2, len(maxima_mm)), np.finfo(float).eps)
        depths_mm[:, varies] = [
            fit(maxima_mm[varies]).return_level(DESIGN_RETURN_PERIOD_Y) for fit in (fit_lmom, fit_ncm)
        ]
        return np.asarray(depths_mm[:, 1:] / depths_mm[:, :1])


class _Tilting:
    """The formula for y under one threshold. Each season's total is tabulated against b, so that b can be looked up."""

    def __init__(self, wet: _WetDays, threshold_mm: float) -> None:
        self._rain_mm = wet.rain_mm
        self._lightness = np.maximum(1 - wet.rain_mm / threshold_mm, 0)
        self._days_of_season = {number: np.flatnonzero(wet.season == number) for number in np.unique(wet.season)}
        self._totals_by_tilt = {
            number: np.exp(_TILTS[:, None] * self._lightness[days]) @ wet.rain_mm[days] / wet.rain_mm[days].sum()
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


def _corrected(wet: _WetDays, threshold_mm: float, total_factors: Array, storm_factors: Array) -> Array:
    """The wet days (member, day) under one threshold, with h corrected for the 50-year day."""
    tilting = _Tilting(wet, threshold_mm)
    heavy_factors = storm_factors
    wet_mm = tilting.changed(total_factors, heavy_factors)
    for _ in range(_CORRECTIONS):
        achieved = wet.storm_factors(wet_mm).mean(axis=0)
        if np.allclose(achieved, storm_factors, rtol=0, atol=_CLOSE_ENOUGH):
            break
        correction = np.clip(heavy_factors / achieved, 1 / _LARGEST_CORRECTION, _LARGEST_CORRECTION)
        heavy_factors = storm_factors * correction
        wet_mm = tilting.changed(total_factors, heavy_factors)
    return wet_mm
