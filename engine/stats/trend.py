"""Sen's slope, and the Mann-Kendall test with a variance that allows for autocorrelation."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from engine.core.arrays import Array

MIN_VALUES = 10


class Trend(NamedTuple):
    slope: float
    p_value: float
    p_independent: float


def mann_kendall(times: Array, values: Array, built_in: Array | None = None) -> Trend:
    """For values at whole `times`, which may have gaps. `built_in[lag]` is a correlation that they have by design.

    The variance is widened as by Hamed and Rao (1998). Their sample correlations are far too low in a short series,
    so these are those of an AR(1) process, with the lag-1 value of the detrended series corrected for its bias, or
    `built_in` where that is larger. Student's t on the effective length allows for the error of that estimate.
    """
    n, (first, second) = len(values), np.triu_indices(len(values), 1)
    rises = values[second] - values[first]
    slope, score = float(np.median(rises / (times[second] - times[first]))), np.sign(rises).sum()
    ties = np.unique(values, return_counts=True)[1]
    variance = (n * (n - 1) * (2 * n + 5) - np.sum(ties * (ties - 1) * (2 * ties + 5))) / 18
    if not variance:
        return Trend(0.0, 1.0, 1.0)
    residuals = stats.rankdata(values - slope * times) - (n + 1) / 2
    lag1 = (residuals[1:] * residuals[:-1])[np.diff(times) == 1].sum() / max(residuals @ residuals, 1e-12)
    lags = np.abs(times[:, None] - times)
    correlation = np.clip((n * lag1 + 2) / (n - 4), 0, 0.95) ** lags
    if built_in is not None:
        correlation = np.maximum(correlation, np.r_[built_in, 0][np.minimum(lags, len(built_in))])
    weights = np.arange(n) - (n - 1) / 2
    widening, z = weights @ correlation @ weights / (weights @ weights), max(abs(score) - 1, 0) / np.sqrt(variance)
    return Trend(
        slope, float(2 * stats.t.sf(z / np.sqrt(widening), max(n / widening - 2, 4))), float(2 * stats.norm.sf(z))
    )


def pettitt(values: Array) -> tuple[int, float]:
    """The number of values before the likeliest step, and the approximate p-value that there is none (Pettitt, 1979).

    >>> before, p = pettitt(np.r_[np.arange(10) % 3, 5 + np.arange(10) % 3])
    >>> before, round(p, 4)
    (10, 0.0016)
    """
    n = len(values)
    sums = np.abs(2 * np.cumsum(stats.rankdata(values)) - np.arange(1, n + 1) * (n + 1))[:-1]
    return int(sums.argmax()) + 1, float(min(2 * np.exp(-6 * sums.max() ** 2 / (n**3 + n**2)), 1))
