"""The step of rows that are less than a day apart, and not always evenly."""

from typing import Literal, NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.time.calendars import DAY_SECONDS

_MINUTE_SECONDS = 60
_DRIFT_SHARE_OF_STEP = 0.1  # a time that is off its step by less than this, and by a minute at most, is on it
_FEWEST_STEPS_IN_A_ROW = 3
_MOST_OUTAGES_PER_STEP = 0.1
_LEAST_SHARE_OF_TIME = 0.5
_FEWEST_SWITCHES = 2  # to the short step, and back

Kind = Literal["even", "drifting", "shortening", "events"]


class Spacing(NamedTuple):
    """How rows lie in time. Steps begin `phase_s` after a multiple of `step_s`.

    Attributes
    ----------
    kind
        `even`: all on the step. `drifting`: within seconds of it. `shortening`: a logger that keeps the step, and has
        more rows at times. `events`: at no step, as a bucket's tips are.
    """

    kind: Kind
    step_s: int
    phase_s: int


def spacing_of(times: Array, usual_gap_s: int) -> Spacing:
    """The spacing of distinct times in seconds, in rising order, whose commonest gap is known.

    Examples
    --------
    >>> spacing_of(60 * np.array([0, 15, 30, 45, 60, 65, 70, 75, 90]), usual_gap_s=900)
    Spacing(kind='shortening', step_s=900, phase_s=0)
    """
    gaps_s = np.diff(times)
    is_usual = gaps_s == usual_gap_s
    other_gaps_s = gaps_s[~is_usual]
    is_on_step = _is_step(usual_gap_s) and not (other_gaps_s % usual_gap_s).any()
    even = Spacing("even", usual_gap_s, int(times[0] % usual_gap_s))
    if is_on_step and other_gaps_s[other_gaps_s < DAY_SECONDS].sum() < np.count_nonzero(is_usual) * usual_gap_s:
        return even

    whole_gaps_s = _to_whole_minutes(gaps_s)
    kept_step_s = _kept_step_s(whole_gaps_s)
    if is_on_step and not (kept_step_s and _shortens_now_and_then(gaps_s, kept_step_s)):
        return even
    if kept_step_s is not None:
        phase_s = _commonest(_to_whole_minutes(times[1:][whole_gaps_s == kept_step_s]) % kept_step_s)
        drift_s = np.abs((times - phase_s + kept_step_s // 2) % kept_step_s - kept_step_s // 2)
        is_drift = drift_s.max() <= min(_MINUTE_SECONDS, _DRIFT_SHARE_OF_STEP * kept_step_s)
        is_one_row_a_step = gaps_s.min() > kept_step_s / 2
        return Spacing("drifting" if is_drift and is_one_row_a_step else "shortening", kept_step_s, phase_s)
    if usual_gap_s < _MINUTE_SECONDS and is_usual.mean() > 1 - _MOST_OUTAGES_PER_STEP:
        return Spacing("shortening", _MINUTE_SECONDS, 0)
    common_s = int(np.gcd.reduce(np.append(gaps_s, DAY_SECONDS)))
    if _is_step(common_s):
        return Spacing("events", common_s, int(times[0] % common_s))
    return Spacing("events", _MINUTE_SECONDS, 0)


def _is_step(gap_s: int) -> bool:
    return gap_s > 0 and gap_s % _MINUTE_SECONDS == 0 and DAY_SECONDS % gap_s == 0


def _to_whole_minutes(seconds: Array) -> Array:
    return (seconds + _MINUTE_SECONDS // 2) // _MINUTE_SECONDS * _MINUTE_SECONDS


def _commonest(numbers: Array) -> int:
    return int(np.bincount(numbers).argmax())


def _kept_step_s(gaps_s: Array) -> int | None:
    """The step that a logger keeps for most of the time: several times in a row, and with few longer gaps."""
    repeated_s = gaps_s[1:][(gaps_s[1:] == gaps_s[:-1]) & (gaps_s[1:] < DAY_SECONDS)]
    lengths_s, counts = np.unique(repeated_s, return_counts=True)
    is_candidate = np.array([_is_step(length_s) for length_s in lengths_s.tolist()], bool)
    is_candidate &= counts >= _FEWEST_STEPS_IN_A_ROW - 1
    if not is_candidate.any():
        return None
    step_s = int(lengths_s[(lengths_s * counts * is_candidate).argmax()])
    if np.count_nonzero(gaps_s > step_s) > _MOST_OUTAGES_PER_STEP * np.count_nonzero(gaps_s == step_s):
        return None
    return step_s


def _shortens_now_and_then(gaps_s: Array, step_s: int) -> bool:
    """Whether a longer step is the rule, and the commonest one the exception. A logger that was replaced is not so."""
    gaps_s = gaps_s[gaps_s <= step_s]
    is_long = gaps_s == step_s
    switches = np.count_nonzero(is_long[1:] != is_long[:-1])
    return bool(switches >= _FEWEST_SWITCHES and gaps_s[is_long].sum() >= _LEAST_SHARE_OF_TIME * gaps_s.sum())
