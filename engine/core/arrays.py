"""Small array helpers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def divide(top: Any, bottom: Any) -> Array:
    """`top / bottom`, NaN where `bottom` is zero."""
    top, bottom = np.broadcast_arrays(np.asarray(top, float), np.asarray(bottom, float))
    return np.divide(top, bottom, out=np.full(top.shape, np.nan), where=bottom != 0)


def mean_present(values: Array, axis: int | tuple[int, ...] | None = None) -> Array:
    """The mean of the values that are not NaN; NaN where there are none."""
    if values.size and not np.isnan(mean := values.mean(axis=axis)).any():
        return np.asarray(mean)
    return divide(np.nansum(values, axis=axis), np.sum(~np.isnan(values), axis=axis))


def run_starts(labels: Array) -> Array:
    """Where each run of equal labels begins."""
    return np.flatnonzero(np.r_[True, labels[1:] != labels[:-1]])


def spread(members: Array) -> tuple[Array, Array]:
    """The 5% and 95% points over the first axis.

    Plotting positions i / (n + 1) make the band hold a further member 90% of the time from 19 members on.
    """
    lower, upper = np.quantile(members, [0.05, 0.95], axis=0, method="weibull")
    return lower, upper
