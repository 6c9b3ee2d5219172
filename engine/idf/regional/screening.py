"""Annual maxima that cannot be rain. One of them would spoil the growth curve of every site around it.

The rules are wide on purpose: a true cloudburst is the most valuable number in a region, and must stay.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.time.steps import duration_label

Fault = Literal["too high", "too low", "stuck gauge", "evenly spread"]

_MOST_SPREADS = 4.5
"""On a log scale, a depth may lie this many times as far from its gauge's median as the region's 10% or 90% point."""
_FEWEST_VALUES = 30
"""Fewer maxima around a gauge do not show how much they vary."""
_ALWAYS_POSSIBLE_TIMES_MEDIAN = 4
_DRY_MM = 0.01
_STUCK_SPAN = 4
_STUCK_FROM_MIN = 240
_SPREAD_SPAN = 8
_STEADY_INTENSITY_SHARE = 0.95
_STEADY_TIMES_MEDIAN = 2


class Suspect(NamedTuple):
    """A gauge's year that is kept out, with its most telling depth and the gauge's median at that duration.

    The whole year is kept out, unless it is only evenly spread: its durations from `sound_from` minutes then stay.
    """

    station: str
    year: int
    duration: int
    depth_mm: float
    median_mm: float
    fault: Fault
    sound_from: float = np.inf

    def cells(self, durations: Sequence[int], years: Array) -> Array:
        """Which of its gauge's maxima are kept out, as (duration, year)."""
        return np.outer(np.array(durations) < self.sound_from, years == self.year)

    def __str__(self) -> str:
        depth = f"{self.depth_mm:.4g} mm in {duration_label(self.duration)}"
        return f"{self.station} in {self.year} ({depth}, {self.fault})"


def medians_mm(depths_mm: Array) -> Array:
    """The median along the last axis, and NaN without a warning where there is no value."""
    return _quantiles(depths_mm, [0.5])[0]


def log_growth(depths_mm: Array) -> Array:
    """The logarithm of each maximum over the median of its gauge and duration."""
    wet_mm = np.maximum(depths_mm, _DRY_MM)
    return np.asarray(np.log(wet_mm / medians_mm(wet_mm)[..., None]))


def suspects_of(
    station: str, depths_mm: Array, nearby_mm: Array, *, durations: Sequence[int], years: Array
) -> list[Suspect]:
    """One gauge's impossible years.

    too high, too low
        ln(depth / median) is over 4.5 times the 90% point of that logarithm at the gauges nearby, or under 4.5 times
        the 10% point. For daily rain in a humid climate that is about 7 times the median, or a fifth of it. The bounds
        are wider where maxima vary more, as in deserts, and never within a factor of 4.
    stuck gauge
        A depth of 4 hours or more is over twice the median, and fell at 95% or more of the greatest intensity in a
        quarter of that time. Heavy rain is not so steady; a logger that repeats one value is.
    evenly spread
        A depth is under half the median, and its intensity was kept up for 8 times as long. The year has no bursts,
        because coarse readings were shared out among fine steps. Durations of twice the steady one or more are sound.

    Parameters
    ----------
    depths_mm
        The gauge's maxima, as (duration, year).
    nearby_mm
        Those of the gauge and its neighbours, as (gauge, duration, year).
    """
    growth = log_growth(depths_mm)
    pooled = np.swapaxes(log_growth(nearby_mm), 0, 1).reshape(len(durations), -1)
    lower, upper = _quantiles(pooled, [0.1, 0.9])
    is_known = np.sum(~np.isnan(pooled), axis=1) >= _FEWEST_VALUES
    always_possible = np.log(_ALWAYS_POSSIBLE_TIMES_MEDIAN)
    highest = np.where(is_known, np.maximum(_MOST_SPREADS * upper, always_possible), np.inf)
    lowest = np.where(is_known, np.minimum(_MOST_SPREADS * lower, -always_possible), -np.inf)

    minutes = np.array(durations)
    is_long = (minutes >= _STUCK_FROM_MIN)[:, None]
    ends_steady_rain = _steady_pairs(depths_mm, minutes, _STUCK_SPAN).any(axis=0)
    spread_pairs = _steady_pairs(depths_mm, minutes, _SPREAD_SPAN)
    is_spread = spread_pairs.any(axis=1) & (growth < -np.log(_STEADY_TIMES_MEDIAN))
    cells_by_fault: dict[Fault, Array] = {
        "stuck gauge": is_long & ends_steady_rain & (growth > np.log(_STEADY_TIMES_MEDIAN)),
        "too high": growth > highest[:, None],
        "too low": (growth < lowest[:, None]) & ~is_spread.any(axis=0),
        "evenly spread": is_spread,
    }

    suspect_by_year: dict[int, Suspect] = {}
    for fault, is_faulty in cells_by_fault.items():
        for column in np.flatnonzero(is_faulty.any(axis=0)):
            row = int(np.where(is_faulty[:, column], np.abs(growth[:, column]), -1).argmax())
            suspect = Suspect(
                station=station,
                year=int(years[column]),
                duration=durations[row],
                depth_mm=float(depths_mm[row, column]),
                median_mm=float(medians_mm(depths_mm[row])),
                fault=fault,
            )
            if fault == "evenly spread":
                suspect = suspect._replace(sound_from=float(2 * minutes[spread_pairs[row, :, column]].max()))
            suspect_by_year.setdefault(suspect.year, suspect)
    return sorted(suspect_by_year.values())


def _steady_pairs(depths_mm: Array, minutes: Array, span: int) -> Array:
    """As (shorter, longer, year): whether a duration at least `span` times as long has nearly the same intensity."""
    intensity = depths_mm / minutes[:, None]
    are_far_apart = minutes[None, :] >= span * minutes[:, None]
    is_kept_up = (intensity[None, :] >= _STEADY_INTENSITY_SHARE * intensity[:, None]) & (intensity[:, None] > 0)
    return np.asarray(are_far_apart[..., None] & is_kept_up)


def _quantiles(values: Array, probabilities: Sequence[float]) -> Array:
    """As `np.nanquantile` along the last axis, which is slow for many short rows and warns of empty ones."""
    ordered = np.sort(values)
    last = np.maximum(np.sum(~np.isnan(values), axis=-1, keepdims=True) - 1, 0)
    places = last * np.array(probabilities)
    below = np.take_along_axis(ordered, np.floor(places).astype(int), axis=-1)
    above = np.take_along_axis(ordered, np.ceil(places).astype(int), axis=-1)
    return np.moveaxis(below + (above - below) * (places % 1), -1, 0)
