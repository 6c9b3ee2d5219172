"""Rain that is written as a running total, and the rounding dust that arithmetic leaves on dry steps."""

import numpy as np
import pandas as pd

from engine.core.arrays import Array

DUST_MM = 1e-4  # a hundredth of what the finest gauge resolves
_DUST_SHARE_OF_LARGEST = 1e-4
_ALWAYS_DUST_MM = 1e-12
NEGATIVE_DUST_MM = 0.005  # what rounds to -0.00

# Evaporation and noise lower a running total a little. That is no reset.
_LARGEST_DIP_MM = 1.0
_DIP_SHARE_OF_TOTAL = 0.02
_READINGS_TO_RECOVER = 6  # a dip that is made up within so many readings was noise, and its recovery is no rain
_RESET_SHARE_OF_TOTAL = 0.5  # a total that falls to this share of itself, or lower, has started again
# A step of over so many times the largest ordinary one, and over so many mm, is the instrument's doing.
_TIMES_THE_LARGEST_RISE = 3
_LEAST_JUMP_MM = 10.0
_COUNTER_LIMITS_MM = (100.0, 1000.0, 10_000.0)
_BINARY_LIMITS_MM = tuple(tip_mm * 2**bits for tip_mm in (0.1, 0.254) for bits in range(7, 18))

# What tells a running total from rain.
_LEAST_SHARE_HELD = 0.3
_FEWEST_HELD = 10
_FEWEST_RISES = 3
_LEAST_RISES_PER_FALL = 2
_STANDARD_ERRORS = 3


def looks_like_running_total(values_mm: Array) -> bool:
    """Whether a series of shape (time,) adds up, with or without resets, as rain in each step never does.

    Rain falls from one step to the next about as often as it rises. A running total holds its value through dry
    steps, and rises far more often than it falls: by over three standard errors of a sign test, unless it never falls.

    Examples
    --------
    >>> rain_mm = np.tile([0, 0, 1, 2, 0.5, 0, 0, 0], 5)
    >>> looks_like_running_total(rain_mm), looks_like_running_total(rain_mm.cumsum())
    (False, True)
    """
    is_wet_pair = (values_mm[:-1] > 0) | (values_mm[1:] > 0)
    before_mm = values_mm[:-1][is_wet_pair]
    changes_mm = values_mm[1:][is_wet_pair] - before_mm
    rises = np.count_nonzero(changes_mm > DUST_MM)
    falls = np.count_nonzero(changes_mm < -DUST_MM - _DIP_SHARE_OF_TOTAL * np.abs(before_mm))
    held = np.count_nonzero(changes_mm <= DUST_MM) - falls
    if rises < _FEWEST_RISES or held < max(_FEWEST_HELD, _LEAST_SHARE_HELD * (rises + falls + held)):
        return False
    is_beyond_chance = rises - falls > _STANDARD_ERRORS * np.sqrt(rises + falls)
    return bool(falls == 0 or (is_beyond_chance and rises >= _LEAST_RISES_PER_FALL * falls))


def step_totals(running_mm: Array, *, starts_again: Array | None = None, span_gaps: bool = False) -> tuple[Array, int]:
    """The rain since the reading before, from a running total of shape (time,), and the number of resets.

    After a reset the rain is the new reading itself. A small dip is dry. The rain is unknown, and NaN, at a first
    reading that is not 0, and where a gauge was emptied to some level above 0.

    Parameters
    ----------
    running_mm
        The readings. NaN is a reading that is missing.
    starts_again
        For each reading, whether the total is known to have been reset just before it, as at midnight. Such a reset
        does not show if more rain follows it than came before.
    span_gaps
        Whether the rise across missing readings is given to the reading after them. If not, that one is NaN too.

    Examples
    --------
    >>> depths_mm, resets = step_totals(np.array([0, 2, 5, 5, 1, 1.5]))
    >>> depths_mm.tolist(), resets
    ([0.0, 2.0, 3.0, 0.0, 1.0, 0.5], 1)
    """
    depths_mm = np.full(len(running_mm), np.nan)
    read = np.flatnonzero(~np.isnan(running_mm))
    if len(read) == 0:
        return depths_mm, 0
    read = read[~_is_dropout(running_mm[read])]
    readings_mm = running_mm[read].astype(float)
    is_scheduled = np.zeros(len(read) - 1, bool)
    if starts_again is not None:
        is_scheduled = np.diff(np.cumsum(starts_again)[read]) > 0

    rises_mm, resets = _rises(readings_mm, is_scheduled)
    if not span_gaps:
        rises_mm[(np.diff(read) > 1) & (rises_mm > 0)] = np.nan
    depths_mm[read[1:]] = rises_mm
    if readings_mm[0] == 0 or (starts_again is not None and starts_again[read[0]]):
        depths_mm[read[0]] = readings_mm[0]
    return depths_mm, resets


def without_dust(rain_mm: Array) -> tuple[Array, int]:
    """Rain of any shape with 0 for values such as 1e-15 and -0.001, and how many there were.

    Dust is small beside the largest value too. Rain that is all tiny is in another unit, which is for others to see.

    Examples
    --------
    >>> rain_mm, count = without_dust(np.array([1e-15, -0.001, 0.01, 0.0]))
    >>> rain_mm.tolist(), count
    ([0.0, 0.0, 0.01, 0.0], 2)
    """
    largest_mm = np.fmax.reduce(rain_mm, axis=None, initial=0)
    limit_mm = np.clip(_DUST_SHARE_OF_LARGEST * largest_mm, _ALWAYS_DUST_MM, DUST_MM)
    is_dust = (rain_mm < limit_mm) & (rain_mm > -NEGATIVE_DUST_MM) & (rain_mm != 0)
    dust_count = int(np.count_nonzero(is_dust))
    if not dust_count:
        return rain_mm, 0
    return np.where(is_dust, 0, rain_mm), dust_count


def _jump_mm(ordinary_rises_mm: Array) -> float:
    return max(_LEAST_JUMP_MM, _TIMES_THE_LARGEST_RISE * float(ordinary_rises_mm.max(initial=0)))


def _is_dropout(readings_mm: Array) -> Array:
    """The readings at which a logger wrote 0 for a while, and then went on from its old total."""
    is_zero = readings_mm == 0
    last_total_mm = pd.Series(np.where(is_zero, np.nan, readings_mm)).ffill().to_numpy()
    next_total_mm = pd.Series(np.where(is_zero, np.nan, readings_mm)).bfill().to_numpy()
    jump_mm = _jump_mm(np.diff(readings_mm)[~is_zero[:-1]])
    goes_on = (next_total_mm >= last_total_mm) & (next_total_mm - last_total_mm < jump_mm)
    return np.asarray(is_zero & (last_total_mm > jump_mm) & goes_on)


def _rises(readings_mm: Array, is_scheduled: Array) -> tuple[Array, int]:
    """The rain between each reading and the next, and the number of resets."""
    before_mm = readings_mm[:-1]
    after_mm = readings_mm[1:]
    fall_mm = before_mm - after_mm
    has_restarted = (fall_mm > DUST_MM) & (after_mm <= _RESET_SHARE_OF_TOTAL * before_mm)
    is_reset = is_scheduled | has_restarted | (fall_mm > _LARGEST_DIP_MM)

    resets_so_far = np.cumsum(np.append(0, is_reset))
    recent_peak_mm = before_mm.copy()
    for lag in range(1, min(_READINGS_TO_RECOVER, len(before_mm))):
        is_same_run = resets_so_far[lag:-1] == resets_so_far[: -lag - 1]
        recent_peak_mm[lag:] = np.maximum(recent_peak_mm[lag:], np.where(is_same_run, before_mm[:-lag], -np.inf))
    rises_mm = np.maximum(np.where(is_reset, after_mm, after_mm - recent_peak_mm), 0)

    ordinary_rises_mm = rises_mm[~is_reset]
    is_unscheduled = is_reset & ~is_scheduled
    rises_mm[is_unscheduled & (after_mm > _jump_mm(ordinary_rises_mm))] = np.nan
    limits_mm = _COUNTER_LIMITS_MM + (_BINARY_LIMITS_MM if is_unscheduled.sum() > 1 else ())
    limit_mm = min((limit for limit in limits_mm if limit > readings_mm.max() + DUST_MM), default=np.inf)
    to_limit_mm = limit_mm - before_mm[is_unscheduled]
    runs_over = (to_limit_mm <= ordinary_rises_mm.max(initial=0)).all()  # as a counter does from 999.8 to 0.4
    if runs_over and (len(to_limit_mm) > 1 or after_mm[is_unscheduled].any()):
        rises_mm[is_unscheduled] += to_limit_mm

    rises_mm[rises_mm < DUST_MM] = 0
    return rises_mm.round(6), int(np.count_nonzero(is_reset & (before_mm > 0)))
