"""How much totals over several months vary, once the seasons and the trend are taken out. This measures persistence."""

import numpy as np

from engine.core.arrays import Array, divide

_WINDOWS_MONTHS = (2, 3, 6, 12, 24, 36, 60)
_FEWEST_WINDOWS = 8


def usable_windows(month_count: int) -> list[int]:
    """The lengths of window, in months, that fit eight times or more into a record with so many months.

    >>> usable_windows(120)
    [2, 3, 6, 12]
    """
    return [window for window in _WINDOWS_MONTHS if _FEWEST_WINDOWS * window <= month_count]


def detrended_anomalies(values: Array) -> Array:
    """The departures of values (year, month, ...) from each calendar month's least-squares line, as (time, ...).

    Missing values stay missing.

    >>> rising = np.arange(36.0).reshape(3, 12)
    >>> float(np.abs(detrended_anomalies(rising)).max())
    0.0
    """
    year = np.indices(values.shape)[0]
    year = np.where(np.isnan(values), np.nan, year)
    year_offset = year - np.nanmean(year, axis=0)
    anomalies = values - np.nanmean(values, axis=0)
    slope = np.nansum(year_offset * anomalies, axis=0) / np.nansum(year_offset**2, axis=0)
    return np.asarray((anomalies - slope * year_offset).reshape(-1, *values.shape[2:]))


def covariance_of_totals(first: Array, second: Array, window: int) -> Array:
    """The covariance of two series' running totals over k months. That of a series with itself is its variance.

        k c_same + k (k - 1) c_other

    c_same is the mean product of the two series in one month, and c_other that in two different months of a window.
    Without gaps this is the mean product of the totals. With gaps, each mean is over the months that are there, so a
    window need not be complete and nothing counts as zero.

    Parameters
    ----------
    first, second
        Anomalies as (time, ...), with the same gaps.
    window
        k.

    Examples
    --------
    >>> anomalies = np.array([1.0, 1.0, -1.0, -1.0])
    >>> round(float(covariance_of_totals(anomalies, anomalies, 2)), 3)  # of the totals 2, 0 and -2
    2.667
    """
    months = _running_totals(np.isfinite(first * second), window)
    same_month = _running_totals(first * second, window)
    other_months = _running_totals(first, window) * _running_totals(second, window) - same_month
    mean_of_same = same_month.sum(axis=0) / months.sum(axis=0)
    if window == 1:
        return np.asarray(mean_of_same)
    mean_of_other = divide(other_months.sum(axis=0), np.sum(months * (months - 1), axis=0))
    return np.asarray(window * mean_of_same + window * (window - 1) * mean_of_other)


def _running_totals(values: Array, window: int) -> Array:
    """The sums of the values that are there, over every run of `window` steps along the first axis."""
    cumulative = np.nancumsum(values, axis=0)
    totals = cumulative[window - 1 :].copy()
    totals[1:] -= cumulative[:-window]
    return np.asarray(totals)
