"""The heaviest rain in quantile delta mapping: a straight line in place of the ratios of single storms.

At a month's top ranks, observed(p) / historical(p) is one gauged storm over one modelled storm. A day's corrected depth
would then jump with its rank, and the chance in those ratios would raise every scenario's maxima. So in the tail::

    corrected = factor * (w + spread * (x - w))

where x is the model's rain, and w is the mean of the tail in the window that x was ranked in. The rank plays no part.
If the model's rain grows by a tenth, so do x, w and the corrected rain.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.variables import WET_DAY_MM

_MAX_SHARE_OF_DAYS = 0.02  # 18 days of a calendar month in 30 years
_MAX_SHARE_OF_WET_DAYS = 0.5


class Tail(NamedTuple):
    """One calendar month's observed and historical quantiles, at the same probabilities in its tail."""

    observed_mm: Array
    historical_mm: Array

    @property
    def is_wet(self) -> bool:
        """Whether both sides have rain to take a ratio of."""
        return all(len(side) > 0 and side.mean() >= WET_DAY_MM for side in self)


class TailLine(NamedTuple):
    """The correction of one calendar month's tail.

    Attributes
    ----------
    factor
        The observed over the historical rain, in the tails of this month and its two neighbours.
    spread
        The observed over the historical coefficient of variation, within the tails of all months.
    """

    factor: float
    spread: float

    def corrected(self, modelled_mm: Array, tail_mean_mm: Array) -> Array:
        """The corrected rain, from the model's rain and the mean of its window's tail.

        Examples
        --------
        >>> TailLine(factor=2.0, spread=1.5).corrected(np.array([20.0, 30.0]), np.array([20.0, 20.0])).tolist()
        [40.0, 70.0]
        """
        return np.asarray(self.factor * (tail_mean_mm + self.spread * (modelled_mm - tail_mean_mm)))


def tail_start(observed_mm: Array, historical_mm: Array) -> float:
    """The probability above which a calendar month's days are in its tail.

    The tail is the wettest 2% of the days, and at most half of the wet days in either sample.
    """
    wet_share = min(np.mean(observed_mm >= WET_DAY_MM), np.mean(historical_mm >= WET_DAY_MM))
    return 1 - min(_MAX_SHARE_OF_DAYS, _MAX_SHARE_OF_WET_DAYS * float(wet_share))


def fit_lines(tails: Mapping[int, Tail]) -> dict[int, TailLine]:
    """The line of each month, by its number. A month without rain in its tail has none."""
    wet_tails = {month: tail for month, tail in tails.items() if tail.is_wet}
    if not wet_tails:
        return {}
    observed_variation = _pooled_variation([tail.observed_mm for tail in wet_tails.values()])
    historical_variation = _pooled_variation([tail.historical_mm for tail in wet_tails.values()])
    spread = 1.0 if np.isclose(historical_variation, 0) else observed_variation / historical_variation

    lines = {}
    for month in wet_tails:
        season = [tail for other, tail in wet_tails.items() if (other - month) % 12 in (11, 0, 1)]
        observed_mm = sum(tail.observed_mm.sum() for tail in season)
        historical_mm = sum(tail.historical_mm.sum() for tail in season)
        lines[month] = TailLine(factor=float(observed_mm / historical_mm), spread=spread)
    return lines


def _pooled_variation(samples: list[Array]) -> float:
    """The standard deviation of all values, each over the mean of its own sample."""
    return float(np.concatenate([sample / sample.mean() for sample in samples]).std())
