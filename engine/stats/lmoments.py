"""Sample L-moments, from unbiased probability-weighted moments."""

import numpy as np

from engine.core.arrays import Array


def l_moments(ordered: Array) -> tuple[Array, Array, Array]:
    """Mean, L-scale and L-skewness of samples sorted along the last axis.

    >>> [round(float(value), 4) for value in l_moments(np.array([1.0, 2, 6]))]
    [3.0, 1.6667, 0.6]
    """
    n = ordered.shape[-1]
    first = np.arange(n) / (n - 1)
    second = first * (np.arange(n) - 1) / (n - 2)
    scale = ordered @ (2 * first - 1) / n
    return ordered.mean(axis=-1), scale, ordered @ (6 * second - 6 * first + 1) / n / scale
