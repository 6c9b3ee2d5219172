"""The two unit hydrographs of Perrin, Michel and Andréassian (2003), which delay runoff by a few days."""

import numpy as np

from engine.core.arrays import Array
from engine.runoff.compiling import compiled
from engine.runoff.parameters import Parameter

DELAY = Parameter("x4", "Time to the peak of a flood", "days", 0.5, 8, "logarithm")

_EXPONENT = 2.5


def rising(delay_d: Array) -> Array:
    """The ordinates (lag, run) whose sum up to the time t is (t / x4)^2.5, until that is 1.

    >>> rising(np.array([2.0])).round(3).ravel().tolist()
    [0.177, 0.823]
    """
    time = np.arange(np.ceil(delay_d.max()) + 1)[:, None] / delay_d
    return np.diff(np.minimum(time, 1) ** _EXPONENT, axis=0)


def symmetric(delay_d: Array) -> Array:
    """The ordinates (lag, run) that rise in the same way until x4, and fall again until twice that.

    >>> symmetric(np.array([2.0])).round(3).ravel().tolist()
    [0.088, 0.412, 0.412, 0.088]
    """
    time = np.arange(np.ceil(2 * delay_d.max()) + 1)[:, None] / delay_d
    arrived = np.where(time < 1, time**_EXPONENT / 2, 1 - np.maximum(2 - time, 0) ** _EXPONENT / 2)
    return np.diff(arrived, axis=0)


@compiled
def delayed(runoff_mm: Array, ordinates: Array) -> Array:
    """Each run's runoff (day, run), spread over the following days by its own ordinates (lag, run)."""
    days, runs = runoff_mm.shape
    arrival_mm = np.zeros((days, runs))
    for day in range(days):
        for lag in range(min(len(ordinates), day + 1)):
            for run in range(runs):
                arrival_mm[day, run] += ordinates[lag, run] * runoff_mm[day - lag, run]
    return arrival_mm
