"""Global warming year by year, from the periods that the IPCC has published.

Each curve is straight between the middles of the published periods, and its mean over each of them is the published
figure. All warming here is in K above 1850-1900.
"""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.time.years import Years
from engine.projections.scenarios import level_of
from engine.stats.change import Z_95

LAST_YEAR = 2100
DEFAULT_FUTURE = Years(2071, LAST_YEAR)


class Warming(NamedTuple):
    """A best estimate of global warming and its standard deviation, in K."""

    best_k: float
    sd_k: float


OBSERVED_K = {Years(1961, 1990): 0.36, Years(1986, 2005): 0.69, Years(1995, 2014): 0.85, Years(2011, 2020): 1.09}
"""IPCC AR6 WGI."""

_NEAR, _MIDDLE, _LATE = Years(2021, 2040), Years(2041, 2060), Years(2081, 2100)
_SSP_K = {
    "SSP1-2.6": {_NEAR: (1.5, 1.2, 1.8), _MIDDLE: (1.7, 1.3, 2.2), _LATE: (1.8, 1.3, 2.4)},
    "SSP2-4.5": {_NEAR: (1.5, 1.2, 1.8), _MIDDLE: (2.0, 1.6, 2.5), _LATE: (2.7, 2.1, 3.5)},
    "SSP3-7.0": {_NEAR: (1.5, 1.2, 1.8), _MIDDLE: (2.1, 1.7, 2.6), _LATE: (3.6, 2.8, 4.6)},
    "SSP5-8.5": {_NEAR: (1.6, 1.3, 1.9), _MIDDLE: (2.4, 1.9, 3.0), _LATE: (4.4, 3.3, 5.7)},
}
"""The best estimate and the 5% and 95% points, above 1850-1900: IPCC AR6 WGI, Table SPM.1."""

_AR5_BASE, _AR5_MIDDLE = Years(1986, 2005), Years(2046, 2065)
_RCP_K = {
    "RCP2.6": {_AR5_MIDDLE: (1.0, 0.4, 1.6), _LATE: (1.0, 0.3, 1.7)},
    "RCP4.5": {_AR5_MIDDLE: (1.4, 0.9, 2.0), _LATE: (1.8, 1.1, 2.6)},
    "RCP6.0": {_AR5_MIDDLE: (1.3, 0.8, 1.8), _LATE: (2.2, 1.4, 3.1)},
    "RCP8.5": {_AR5_MIDDLE: (2.0, 1.4, 2.6), _LATE: (3.7, 2.6, 4.8)},
}
"""The models' mean and their 5% and 95% points, above 1986-2005: IPCC AR5 WGI, Table SPM.2."""

COVERED_YEARS = Years(_AR5_BASE.last + 1, LAST_YEAR)
"""Those for which the IPCC gives pathways."""

_END_OF_PREINDUSTRIAL = 1900
_PATHWAY_OF_THE_PRESENT = "SSP2-4.5"
"""It carries the observed curve on past 2020. All pathways lie close together until about 2040."""


def past_warming_k(years: Array) -> float:
    """The mean global warming over a record's years. A year may be repeated, to weigh it by its values.

    >>> round(past_warming_k(np.arange(1961, 1991)), 2)
    0.36
    """
    return float(np.mean(_curve(_PATHWAY_OF_THE_PRESENT, 0)(years)))


def future_warming(scenario: str, future: Years) -> Warming:
    """A pathway's mean warming over some years, or a warming level, which is certain and has no years.

    The standard deviation is that of a normal distribution whose 5-95% range is as wide as the published one.

    >>> round(future_warming("SSP5-8.5", Years(2081, 2100)).best_k, 2)
    4.4
    """
    level_k = level_of(scenario)
    if level_k is not None:
        return Warming(level_k, 0.0)
    check_future(future)
    years = np.arange(future.first, future.last + 1)
    best_k, lower_k, upper_k = (float(_curve(scenario, column)(years).mean()) for column in range(3))
    return Warming(best_k, abs(upper_k - lower_k) / (2 * Z_95))


def check_future(future: Years) -> None:
    """Refuse years for which the IPCC gives no pathways."""
    if not COVERED_YEARS.holds(future):
        raise InputError(f"The built-in scenarios cover {COVERED_YEARS}, not {future}.")


class _Curve(NamedTuple):
    """A broken line through knots. It is level before the first, and goes straight on after the last."""

    knot_years: Array
    knot_values: Array

    def __call__(self, years: Array) -> Array:
        last_slope = np.diff(self.knot_values[-2:]) / np.diff(self.knot_years[-2:])
        years_beyond = np.maximum(years - self.knot_years[-1], 0)
        return np.asarray(np.interp(years, self.knot_years, self.knot_values) + last_slope * years_beyond)


@cache
def _curve(pathway: str, column: int) -> _Curve:
    """The observed warming and then a pathway's. `column` picks the best estimate (0), the 5% (1) or 95% point (2)."""
    if pathway in _SSP_K:
        future_k = {period: figures[column] for period, figures in _SSP_K[pathway].items()}
    else:
        future_k = {period: figures[column] + OBSERVED_K[_AR5_BASE] for period, figures in _RCP_K[pathway].items()}
    return _curve_with_means(OBSERVED_K | future_k)


def _curve_with_means(means_k: Mapping[Years, float]) -> _Curve:
    """The curve from zero in 1900, with a knot in the middle of each period, that has these means.

    A period's mean is linear in the knots' values, so they are the solution of as many linear equations.
    """
    knot_years = np.array([_END_OF_PREINDUSTRIAL, *(np.mean(period) for period in means_k)])
    one_knot_curves = [_Curve(knot_years, values) for values in np.eye(len(knot_years))[1:]]
    weights = [
        [curve(np.arange(period.first, period.last + 1)).mean() for curve in one_knot_curves] for period in means_k
    ]
    return _Curve(knot_years, np.r_[0, np.linalg.solve(weights, list(means_k.values()))])
