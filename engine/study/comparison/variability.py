"""Natural variability: how much two periods of an unchanged climate can differ by chance."""

import numpy as np

from engine.core.arrays import Array
from engine.stats.change import Z_95, interannual_sd

_FEWEST_YEARS = 10
"""Fewer say too little about the spread between years."""


def natural_variability(annual_values: Array, future_length_y: int, baseline_length_y: int) -> float:
    """The difference between the means of two periods that chance alone exceeds, either way, one time in ten.

    ::

        natural = z * sd * sqrt(1 / n1 + 1 / n2)

    Parameters
    ----------
    annual_values
        A record's, as (year,), with NaN for a missing year. sd is their `interannual_sd`.
    future_length_y, baseline_length_y
        n1 and n2, the numbers of years in the two periods.

    Returns
    -------
    float
        In the unit of the values. NaN with fewer than ten years, or if all are equal.

    Examples
    --------
    >>> round(natural_variability(np.array([100.0, -100.0] * 5), 50, 50), 1)
    38.6
    """
    values = annual_values[~np.isnan(annual_values)]
    if len(values) < _FEWEST_YEARS or np.ptp(values) == 0:
        return np.nan
    return float(Z_95 * interannual_sd(values) * (1 / future_length_y + 1 / baseline_length_y) ** 0.5)
