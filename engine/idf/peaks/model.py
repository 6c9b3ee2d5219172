"""Storms that pass a threshold at a steady rate, by generalised Pareto excesses (Coles 2001, chapter 4)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.stats.gev import Gev
from engine.stats.pareto import excess_once_in


class PeakModel(NamedTuple):
    """The threshold u and the scale a in mm, the shape k, and λ storms a year, as arrays of one shape."""

    threshold_mm: Array
    scale_mm: Array
    shape: Array
    per_year: Array

    def depths_mm(self, return_periods_y: Sequence[float] | Array) -> Array:
        """The depths that storms pass once in T years on average. The periods make a new last axis.

        depth(T) = u + (a / k) (1 - (λ T)^-k)

        >>> model = PeakModel(*np.array([[30.0], [10.0], [-0.25], [4.0]]))
        >>> model.depths_mm([0.25, 4]).round(6).tolist()
        [[30.0, 70.0]]
        """
        threshold_mm, scale_mm, shape, per_year = (parameter[..., None] for parameter in self)
        return np.asarray(threshold_mm + excess_once_in(per_year * np.asarray(return_periods_y), scale_mm, shape))

    def annual_maxima(self) -> Gev:
        """The GEV of each year's largest storm: its location is depth(1), its scale a λ^-k, and its shape k."""
        return Gev(self.depths_mm([1.0])[..., 0], self.scale_mm * self.per_year**-self.shape, self.shape)


class PeakFit(NamedTuple):
    """The `model` (duration,) of the measured `durations`. `reference` is the position of the one nearest a day."""

    durations: tuple[int, ...]
    model: PeakModel
    reference: int


def annual_period_y(interval_y: Array | float) -> Array:
    """The return period among annual maxima of a depth that storms pass once in T years: 1 / (1 - exp(-1 / T)).

    It is the longer one, because a year with two such storms counts once.

    >>> annual_period_y(np.array([1.0, 10.0])).round(2).tolist()
    [1.58, 10.51]
    """
    return np.asarray(-1 / np.expm1(-1 / np.asarray(interval_y)))


def mean_interval_y(period_y: Array | float) -> Array:
    """The mean interval between storms above a depth whose return period among annual maxima is T: -1 / ln(1 - 1/T).

    >>> round(float(mean_interval_y(2)), 2)
    1.44
    """
    return np.asarray(-1 / np.log1p(-1 / np.asarray(period_y)))
