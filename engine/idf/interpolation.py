"""Reading curves between their durations, and backwards from a depth to its return period."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import Array, band_90, divide
from engine.core.errors import InputError
from engine.core.notes import Note, listing
from engine.core.time.steps import duration_label
from engine.idf.curves import Curves


def _check_within(curves: Curves, minutes: Array | float) -> None:
    shortest = curves.durations[0]
    longest = curves.durations[-1]
    if np.min(minutes) < shortest:
        outside = np.min(minutes)
    elif np.max(minutes) > longest:
        outside = np.max(minutes)
    else:
        return
    span = duration_label(shortest)
    if longest > shortest:
        span += f" to {duration_label(longest)}"
    raise InputError(f"{curves.station}'s curves cover {span}, and say nothing of {duration_label(outside)}.")


def depths_at(curves: Curves, depth_mm: Array, minutes: Array | float) -> Array:
    """Depths at other durations, by straight lines on log-log axes.

    Parameters
    ----------
    curves
        Gives the known durations. One outside them is refused.
    depth_mm
        As (..., known duration).
    minutes
        The wanted durations, which replace the last axis. A single number drops it.
    """
    _check_within(curves, minutes)
    log_known = np.log(curves.durations)
    weights = np.array([np.interp(np.log(minutes), log_known, unit) for unit in np.eye(len(log_known))])
    return np.asarray(np.exp(np.log(depth_mm) @ weights))


def with_durations(curves: Curves, wanted: Sequence[int]) -> Curves:
    """The curves, also at those of the wanted durations that lie between the fitted ones."""
    between = {duration for duration in wanted if curves.durations[0] < duration < curves.durations[-1]}
    added = sorted(between - set(curves.durations))
    if not added:
        return curves
    durations = np.array(sorted([*curves.durations, *added]))

    def interpolated(depth_mm: Array) -> Array:
        duration_last = np.swapaxes(depth_mm, -1, -2)
        return np.swapaxes(depths_at(curves, duration_last, durations), -1, -2)

    note = Note(
        "idf_durations_interpolated",
        "Interpolated between the neighbouring durations: {durations}.",
        durations=listing([duration_label(duration) for duration in added]),
    )
    return replace(
        curves,
        durations=tuple(durations.tolist()),
        depth=interpolated(curves.depth),
        members=interpolated(curves.members),
        notes=(*curves.notes, note),
        fit=None,
    )


def gumbel_variates(return_periods_y: Sequence[float] | Array) -> Array:
    """y = -ln(-ln(1 - 1/T)), for return periods T among annual maxima."""
    return np.asarray(-np.log(-np.log1p(-1 / np.asarray(return_periods_y))))


def return_period_of(
    depth_mm: Array | float, curve_mm: Array, return_periods_y: tuple[float, ...], of_peaks: bool = False
) -> Array:
    """The return periods in years at which a curve reaches some depths.

    The curve is interpolated linearly in the Gumbel variate y = -ln(-ln(1 - 1/T)), where T is the return period.
    For a curve `of_peaks`, whose T is the mean interval between storms, that variate is ln T.

    Parameters
    ----------
    depth_mm
        The depths whose return periods are wanted. One below the whole curve gets 0, and one above it infinity.
    curve_mm
        The curve's rising depths, one for each of `return_periods_y`.

    Examples
    --------
    >>> return_period_of(np.array([10, 30, 50]), np.array([20, 30, 40]), (2, 10, 100)).round(6).tolist()
    [0.0, 10.0, inf]
    """
    if of_peaks:
        periods_y = np.exp(np.interp(depth_mm, curve_mm, np.log(return_periods_y)))
    else:
        variates = np.interp(depth_mm, curve_mm, gumbel_variates(return_periods_y))
        periods_y = divide(-1, np.expm1(-np.exp(-variates)))
    periods_y = np.where(depth_mm > curve_mm[-1], np.inf, periods_y)
    return np.where(depth_mm < curve_mm[0], 0, periods_y)


def storm_rarity(curves: Curves, depth_mm: float, minutes: int) -> tuple[float, float, float]:
    """The return period of a storm in years, and its lower and upper 90% limits.

    The lower limit is where the curves' upper limit reaches the storm's depth, and the other way round.
    """
    if not 0 < depth_mm < np.inf:
        raise InputError("A storm's depth must be above 0 mm.")
    curves = curves.uncrossed()
    lower_mm, upper_mm = band_90(curves.members)
    at_duration_mm = depths_at(curves, np.array([curves.depth.T, upper_mm.T, lower_mm.T]), minutes)
    best, shortest, longest = (
        float(return_period_of(depth_mm, curve_mm, curves.return_periods, curves.of_peaks))
        for curve_mm in at_duration_mm
    )
    return best, min(shortest, best), max(longest, best)


def period_text(period_y: float, curves: Curves) -> str:
    """A return period as `0.35`, `4.2` or `23`; beyond the curves, as `under 1.1` or `over 1,000`."""
    if period_y == 0:
        return f"under {curves.return_periods[0]:g}"
    if np.isinf(period_y):
        return f"over {curves.return_periods[-1]:,g}"
    if period_y < 0.995:
        return f"{period_y:.2f}"
    if period_y < 9.95:  # would not round to 10.0
        return f"{period_y:.1f}"
    return f"{period_y:,.0f}"
