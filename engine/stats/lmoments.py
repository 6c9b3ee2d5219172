"""Sample L-moments."""

from typing import Any, NamedTuple

import numpy as np

from engine.core.arrays import Array, divide

_NO_SPREAD = 1e-9
"""An L-scale under this share of the mean is rounding."""


def l_moments(ordered: Array) -> tuple[Array, Array, Array]:
    """The mean, the L-scale and the L-skewness, from unbiased probability-weighted moments (Hosking 1990).

        l1 = b0        l2 = 2 b1 - b0        t3 = (6 b2 - 6 b1 + b0) / l2

    Here b0 is the mean. b1 and b2 are the means of the values weighted by (i - 1) / (n - 1) and by
    (i - 1)(i - 2) / ((n - 1)(n - 2)), where i is a value's rank among n.

    Parameters
    ----------
    ordered
        Samples of three or more values, sorted along the last axis.

    Returns
    -------
    l1 and l2 in the values' unit, and t3, each with the last axis removed.

    Examples
    --------
    >>> [round(float(value), 4) for value in l_moments(np.array([1.0, 2, 6]))]
    [3.0, 1.6667, 0.6]
    """
    n = ordered.shape[-1]
    b1_weights = np.arange(n) / (n - 1)
    b2_weights = b1_weights * (np.arange(n) - 1) / (n - 2)
    l_scale = ordered @ (2 * b1_weights - 1) / n
    third_l_moment = ordered @ (6 * b2_weights - 6 * b1_weights + 1) / n
    return ordered.mean(axis=-1), l_scale, third_l_moment / l_scale


class LMomentRatios(NamedTuple):
    """Samples' sizes, their means l1, and their L-CV t = l2 / l1, L-skewness t3 and L-kurtosis t4."""

    size: Array
    mean: Array
    l_cv: Array
    l_skewness: Array
    l_kurtosis: Array

    def at(self, index: Any) -> "LMomentRatios":
        """Those of some of the samples."""
        return LMomentRatios(*(values[index] for values in self))


def l_moment_ratios(samples: Array) -> LMomentRatios:
    """The L-moment ratios of samples along the last axis, in any order and with NaN for missing values.

    As `l_moments`, with l4 = 20 b3 - 30 b2 + 12 b1 - b0 and t4 = l4 / l2. A ratio is NaN where the sample is too small
    for it, or all its values are equal.

    Examples
    --------
    >>> [round(float(value), 4) for value in l_moment_ratios(np.array([6.0, np.nan, 1, 2, 3]))]
    [4.0, 3.0, 0.4444, 0.375, 0.375]
    """
    size = np.sum(~np.isnan(samples), axis=-1)
    weighted = np.nan_to_num(np.sort(samples))
    smaller_values = np.arange(samples.shape[-1])
    divisor = size.astype(float)
    moments = []
    for order in range(4):
        moments.append(divide(weighted.sum(axis=-1), divisor))
        weighted = weighted * (smaller_values - order)
        divisor = divisor * (size - 1 - order)
    b0, b1, b2, b3 = moments
    l_scale = 2 * b1 - b0
    l_scale = np.where(l_scale > _NO_SPREAD * np.abs(b0), l_scale, np.nan)
    return LMomentRatios(
        size=size,
        mean=b0,
        l_cv=divide(l_scale, b0),
        l_skewness=(6 * b2 - 6 * b1 + b0) / l_scale,
        l_kurtosis=(20 * b3 - 30 * b2 + 12 * b1 - b0) / l_scale,
    )
