"""Tuning the cascade of `tuned_cascade`, so that the annual maxima of its series keep given ratios to the daily ones.

The gauge's years are split over and over, always with the same random numbers, while least squares moves the ten
parameters. For several durations and steps, it compares two statistics of the annual maxima with their targets: the
mean, and the mean of the largest in ten years. The second makes rare storms agree too.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import ceil

import numpy as np
import xarray as xr
from scipy.optimize import least_squares
from scipy.special import comb

from engine.core.arrays import Array, run_starts
from engine.core.errors import InputError
from engine.core.notes import Notes, count
from engine.core.randomness import DEFAULT_SEED, generator
from engine.core.series import members_of, stations_of
from engine.core.time.aggregate import season_of, yearly_maxima
from engine.core.time.calendars import dates_of
from engine.core.time.steps import DAY
from engine.disaggregate.interface import WetSteps
from engine.disaggregate.training import MIN_WET_DAYS
from engine.disaggregate.tuned_cascade import (
    LEVEL_STEPS,
    MIN_YEARS,
    PARTS,
    TunedCascade,
    TunedSplitter,
    centred_normals,
    heavy_day_mm,
)

TRIAL_YEARS = 240
"""At least this many years are split in each trial, which leaves about 2% of chance in a mean annual maximum."""

_DURATIONS_AT_STEP = {
    720: (720, DAY),
    360: (360, DAY),
    180: (180, 360, 720, DAY),
    60: (60, 120, 180, 360),
    30: (30,),
    15: (15, 60, 120),
    5: (5, 10, 15, 30),
}
"""The durations that are compared at each level's step, in minutes. Several steps see each, so that all steps agree."""
_RARE_YEARS = 10

_LEVELS = len(PARTS)
_USUAL = np.r_[np.log([1.5, 1.3, 1.2, 1.2, 0.9, 0.8, 0.7]), 1.0, 1.8, 0.3]
"""The parameters of an average real record: the logarithms of the spreads, the two pulls and the damping."""
_LOWEST = np.r_[np.log(np.full(_LEVELS, 0.05)), 0, 0, -2]
_HIGHEST = np.r_[np.log(np.full(_LEVELS, 10)), 4, 4, 5]
_WEIGHT_OF_USUAL = 0.02
"""A parameter one unit from its usual value costs as much as an error of 2%. It settles what the ratios leave open."""
_DIFFERENCE = 0.1
"""The step of the finite differences. A maximum jumps from storm to storm, so a small step would see only noise."""
_MOST_JACOBIANS = 3
"""They are most of the work, and change little after the first steps. Later steps use the last one."""
_MOST_ITERATIONS = 7
_ENOUGH_GAIN = 0.03
_DECIMALS = 3

_ROW_DAYS = 368
"""A year and some missing days, so that no window reaches into the next row."""
_NOISE_ROWS = 20011
"""An interval takes the random numbers of its position modulo this prime, whichever other intervals are wet."""
_STORM_SHARE = 0.25
_MOST_STORM_INTERVALS = 60
"""In an average year."""


@dataclass(frozen=True, kw_only=True)
class Targets:
    """What a series' annual maxima should be.

    Attributes
    ----------
    ratios
        By rising duration in minutes, the mean sliding maximum over the mean maximum of the fixed days.
    rare_ratios
        The same for the largest in ten years; see `mean_and_rare`.
    sliding_factor
        Is given a duration and a step in minutes. Returns what the maxima of a series at that step are multiplied by
        to stand for sliding ones.
    source
        Where the ratios come from, in words.
    start_month
        The month in which years start.
    """

    ratios: Mapping[int, float]
    rare_ratios: Mapping[int, float]
    sliding_factor: Callable[[int, int], float]
    source: str
    start_month: int = 1
    notes: Notes = ()

    def ratio(self, duration_min: int) -> float:
        """The ratio of any duration, by straight lines on log-log axes."""
        return _interpolated(self.ratios, duration_min)

    def rare_ratio(self, duration_min: int) -> float:
        """The same for the largest in ten years."""
        return _interpolated(self.rare_ratios, duration_min)


def _interpolated(ratios: Mapping[int, float], duration_min: int) -> float:
    """Beyond its durations a ratio is held.

    >>> round(_interpolated({60: 0.25, 240: 1.0}, 120), 3)
    0.5
    """
    log_durations, log_ratios = np.log(list(ratios.items())).T
    return float(np.exp(np.interp(np.log(duration_min), log_durations, log_ratios)))


def mean_and_rare(maxima_mm: Array) -> Array:
    """The two statistics of annual maxima (member, year): their mean, and the mean of the largest in ten years.

    The maximum of rank i among n is the largest in C(i - 1, m - 1) of the C(n, m) sets of m years. Here m is 10, or n
    if that is less.

    >>> mean_and_rare(np.arange(11.0)[None]).round(2).tolist()
    [5.0, 9.91]
    """
    years = maxima_mm.shape[1]
    rare_years = min(_RARE_YEARS, years)
    by_rank_mm = np.sort(maxima_mm).mean(axis=0)
    return np.array([by_rank_mm.mean(), by_rank_mm @ comb(np.arange(years), rare_years - 1) / comb(years, rare_years)])


def statistic_periods_y(years: int) -> Array:
    """The return periods of `mean_and_rare`, as a Gumbel distribution has them: its variate is 0.577 + ln m.

    >>> statistic_periods_y(30).round(1).tolist()
    [2.3, 18.3]
    """
    variates = np.euler_gamma + np.log([1, min(_RARE_YEARS, years)])
    return np.asarray(-1 / np.expm1(-np.exp(-variates)))


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """A cascade that was tuned to `targets`, on rain whose `heavy_day_mm` was `heavy_mm`."""

    cascade: TunedCascade
    heavy_mm: float
    targets: Targets

    def splitter(self, step_minutes: int) -> TunedSplitter:
        """The cascade, run down to one of its steps."""
        return TunedSplitter(self.cascade, step_minutes, self.heavy_mm)


def tune(rain: xr.DataArray, targets: Targets) -> Tuning:
    """Tune the cascade to one station's daily record or ensemble. No seed enters: the same rain is tuned alike."""
    trial_mm = _trial_years(rain, targets.start_month)
    heavy_mm = heavy_day_mm(trial_mm.ravel())
    wet_days = int(np.sum(trial_mm[0] > 0))
    if heavy_mm is None or wet_days < MIN_WET_DAYS:
        shortfall = f"{count(wet_days, 'wet day')} in its complete years"
        raise InputError(f"{stations_of(rain)[0]} has {shortfall}; tuning needs at least {MIN_WET_DAYS}.")
    log_errors = _log_errors_of(trial_mm, heavy_mm, targets)

    def residuals(parameters: Array) -> Array:
        errors = log_errors(_cascade(parameters, targets))
        return np.asarray(np.r_[errors.ravel(), _WEIGHT_OF_USUAL * (parameters - _USUAL)])

    jacobians: list[Array] = []

    def jacobian(parameters: Array) -> Array:
        if len(jacobians) < _MOST_JACOBIANS:
            moved = [residuals(parameters + step) for step in _DIFFERENCE * np.eye(len(parameters))]
            jacobians.append((np.array(moved) - residuals(parameters)).T / _DIFFERENCE)
        return jacobians[-1]

    bounds = (_LOWEST, _HIGHEST)
    fit = least_squares(residuals, _USUAL, jacobian, bounds=bounds, max_nfev=_MOST_ITERATIONS, ftol=_ENOUGH_GAIN)
    return Tuning(cascade=_cascade(fit.x.round(_DECIMALS), targets), heavy_mm=heavy_mm, targets=targets)


def _cascade(parameters: Array, targets: Targets) -> TunedCascade:
    long_pull, short_pull, damping = parameters[_LEVELS:].tolist()
    return TunedCascade(
        spreads=tuple(np.exp(parameters[:_LEVELS]).tolist()),
        long_pull=long_pull,
        short_pull=short_pull,
        damping=damping,
        heavy_ratios=tuple(targets.ratio(step) for step in LEVEL_STEPS[:-1]),
    )


def _trial_years(rain: xr.DataArray, start_month: int) -> Array:
    """The complete years in mm as (repeat, year, day). The repeats take an ensemble's members in turn."""
    years = yearly_maxima(rain, start_month).years
    if len(years) < MIN_YEARS:
        complete = count(len(years), "complete year")
        raise InputError(f"{stations_of(rain)[0]} has {complete}; tuning needs at least {MIN_YEARS}.")
    dates = dates_of(rain)
    year_of_day = season_of(rain, start_month).year_of(dates.month_number)
    members_mm = members_of(rain)
    repeated_mm = members_mm[np.arange(ceil(TRIAL_YEARS / len(years))) % len(members_mm)]

    trial_mm = np.full((len(repeated_mm), len(years), _ROW_DAYS), np.nan)
    day_numbers = dates.day_number
    for row, year in enumerate(years):
        in_year = year_of_day == year
        days = day_numbers[in_year]
        trial_mm[:, row, days - days[0]] = repeated_mm[:, in_year]
    return trial_mm


def _log_errors_of(trial_mm: Array, heavy_mm: float, targets: Targets) -> Callable[[TunedCascade], Array]:
    """A function that splits the trial's years, and gives ln(statistic / target) as (step and duration, statistic)."""
    repeats, years, _ = trial_mm.shape
    daily_mm = mean_and_rare(np.nanmax(trial_mm, axis=2))
    targets_mm = {
        (step, duration): daily_mm * [targets.ratio(duration), targets.rare_ratio(duration)]
        for step, durations in _DURATIONS_AT_STEP.items()
        for duration in durations
    }
    storm_days = _storms_only(WetSteps.of(trial_mm.ravel()), DAY, repeats * years)
    rng = generator(DEFAULT_SEED, "tuning")
    noise = [centred_normals(rng, _NOISE_ROWS, parts) for parts in PARTS]

    def log_errors(cascade: TunedCascade) -> Array:
        wet = storm_days
        shares_of_target = []
        for level, step in enumerate(LEVEL_STEPS[1:]):
            wet = cascade.split(wet, level, noise[level][wet.positions % _NOISE_ROWS], heavy_mm)
            for duration in _DURATIONS_AT_STEP[step]:
                maxima_mm = _row_maxima(_window_totals(wet, duration // step), step, repeats * years)
                sliding_mm = mean_and_rare(maxima_mm.reshape(repeats, years)) * targets.sliding_factor(duration, step)
                shares_of_target.append(sliding_mm / targets_mm[step, duration])
            wet = _storms_only(wet, step, repeats * years)
        return np.log(shares_of_target)

    return log_errors


def _window_totals(wet: WetSteps, width: int) -> WetSteps:
    """The rain in `width` steps, from each wet step on."""
    if width == 1:
        return wet
    running_mm = np.r_[0, np.cumsum(wet.depths)]
    window_ends = np.searchsorted(wet.positions, wet.positions + width)
    return WetSteps(wet.positions, running_mm[window_ends] - running_mm[:-1])


def _row_of(positions: Array, step: int) -> Array:
    return positions // (_ROW_DAYS * DAY // step)


def _row_maxima(wet: WetSteps, step: int, rows: int) -> Array:
    """The largest depth in each of the trial's years. One without rain gets 0."""
    row = _row_of(wet.positions, step)
    starts = run_starts(row)
    maxima_mm = np.zeros(rows)
    maxima_mm[row[starts]] = np.maximum.reduceat(wet.depths, starts)
    return maxima_mm


def _storms_only(wet: WetSteps, step: int, rows: int) -> WetSteps:
    """Leave out the rain that is too light to give an annual maximum, which is most of it and most of the work.

    An interval stays if it and its two neighbours hold a quarter of the most that any three do in its year.
    """
    before_mm, after_mm = wet.neighbours()
    three_mm = before_mm + wet.depths + after_mm
    most_mm = _row_maxima(WetSteps(wet.positions, three_mm), step, rows)
    share = three_mm / most_mm[_row_of(wet.positions, step)]
    kept = share >= _STORM_SHARE
    if kept.sum() > _MOST_STORM_INTERVALS * rows:
        kept = share >= np.quantile(share, 1 - _MOST_STORM_INTERVALS * rows / len(share))
    return WetSteps(wet.positions[kept], wet.depths[kept])
