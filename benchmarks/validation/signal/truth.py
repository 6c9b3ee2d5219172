"""The true changes of a synthetic world, and the plain arithmetic that gives a change between two series of rain.

The truth comes from 12,000 years of each climate, with the same weather in both. Its 10- and 50-year days are quantiles
of the annual maxima, with no distribution fitted. Time in drought is the share of months whose SPI-12 is -1 or less,
against a gamma distribution for each calendar month of the baseline.

True natural variability comes from cutting the unchanged climate into 400 periods of 30 years. It is the difference
between two periods' estimates that is exceeded, either way, one time in ten. A period's storms are estimated as
Rainscale estimates a daily record's: by a GEV with L-moments.
"""

import functools
from typing import NamedTuple

import numpy as np
from scipy import stats

from benchmarks.validation.signal.atmosphere import make_air
from benchmarks.validation.signal.worlds import WARMING_K, World
from engine.core.arrays import Array
from engine.core.randomness import generator
from engine.core.time.calendars import Dates, dates_of, years_index
from engine.core.time.years import Years
from engine.core.variables import WET_DAY_MM
from engine.stats.gev import fit_lmom

RETURN_PERIODS_Y = {"storm_10": 10.0, "storm": 50.0}

_STRETCH = Years(2001, 2300)  # simulated at a time, to keep memory small
_STRETCHES = 40
_PERIOD_Y = 30


class RainYears(NamedTuple):
    """Whole years of rain: the totals as (year, month), and each year's wet days and wettest day."""

    monthly_mm: Array
    wet_days: Array
    wettest_mm: Array

    @classmethod
    def of(cls, rain_mm: Array, dates: Dates) -> "RainYears":
        """From the days of whole calendar years."""
        year = dates.year - dates.year[0]
        return cls(
            monthly_mm=np.bincount(12 * year + dates.month - 1, rain_mm).reshape(-1, 12),
            wet_days=np.bincount(year, rain_mm >= WET_DAY_MM),
            wettest_mm=np.maximum.reduceat(rain_mm, np.flatnonzero(np.diff(year, prepend=-1))),
        )

    @property
    def yearly(self) -> dict[str, Array]:
        """The quantities that are means over years, by their keys."""
        return {"rain": self.monthly_mm.sum(axis=1), "wet_days": self.wet_days, "wettest_day": self.wettest_mm}


def change_pct(baseline: Array | float, future: Array | float) -> float:
    """The per cent change of the mean.

    >>> change_pct(np.array([1.0, 3.0]), np.array([3.0]))
    50.0
    """
    return float(100 * (np.mean(future) / np.mean(baseline) - 1))


def changes_between(baseline: RainYears, future: RainYears, *, fitted_storms: bool) -> dict[str, float]:
    """Each quantity's change in per cent, and that of `spi` in points. Short series need `fitted_storms`."""

    def storm_mm(years: RainYears, period_y: float) -> Array:
        if fitted_storms:
            return fit_lmom(years.wettest_mm).return_level(period_y)
        return np.asarray(np.quantile(years.wettest_mm, 1 - 1 / period_y))

    changes = {key: change_pct(values, future.yearly[key]) for key, values in baseline.yearly.items()}
    for key, period_y in RETURN_PERIODS_Y.items():
        changes[key] = change_pct(storm_mm(baseline, period_y), storm_mm(future, period_y))
    changes["spi"] = _drought_change_points(baseline, future)
    return changes


def _twelve_month_totals(years: RainYears) -> Array:
    """As (year, last month), from the second year on."""
    return np.convolve(years.monthly_mm.ravel(), np.ones(12), "valid")[1:].reshape(-1, 12)


def _drought_change_points(baseline: RainYears, future: RainYears) -> float:
    baseline_mm = _twelve_month_totals(baseline)
    fits = [stats.gamma.fit(totals_mm, floc=0) for totals_mm in baseline_mm.T]
    bounds_mm = np.array([stats.gamma.ppf(stats.norm.cdf(-1), *fit) for fit in fits])
    return float(100 * (np.mean(_twelve_month_totals(future) <= bounds_mm) - np.mean(baseline_mm <= bounds_mm)))


@functools.cache
def _stretch_dates() -> Dates:
    return dates_of(years_index(_STRETCH, "noleap"))


@functools.cache
def long_run(world: World, warming_k: float, stretches: int = _STRETCHES) -> RainYears:
    """Some stretches of 300 years at a world's gauge. Every warming has the same weather."""
    dates = _stretch_dates()
    parts = []
    for stretch in range(stretches):
        rng = generator(0, "truth", world.key, stretch)
        air = make_air(world.climate, world.shifts, np.full(len(dates.year), warming_k), 365, rng)
        parts.append(RainYears.of(world.rain(air, rng), dates))
    return RainYears(*(np.concatenate(values) for values in zip(*parts, strict=True)))


@functools.cache
def true_changes(world: World, warming_k: float = WARMING_K, stretches: int = _STRETCHES) -> dict[str, float]:
    """By the quantity's key, its change in per cent, or in points for `spi`."""
    return changes_between(long_run(world, 0.0, stretches), long_run(world, warming_k, stretches), fitted_storms=False)


@functools.cache
def true_natural(world: World, stretches: int = _STRETCHES) -> dict[str, float]:
    """By key, the per cent by which two unchanged 30-year periods differ one time in ten. `spi` has none."""
    years = long_run(world, 0.0, stretches)
    estimates = {key: values.reshape(-1, _PERIOD_Y).mean(axis=1) for key, values in years.yearly.items()}
    fits = fit_lmom(years.wettest_mm.reshape(-1, _PERIOD_Y))
    for key, period_y in RETURN_PERIODS_Y.items():
        estimates[key] = fits.return_level(period_y).ravel()
    bands = {}
    for key, by_period in estimates.items():
        differences_pct = 100 * (by_period[:, None] / by_period - 1)
        bands[key] = float(np.quantile(np.abs(differences_pct[~np.eye(len(by_period), dtype=bool)]), 0.9))
    return bands
