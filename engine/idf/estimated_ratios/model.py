"""The regressions behind the estimated ratios. `make ratios` fits them, and data/depth_ratios.toml holds them."""

import functools
import tomllib
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.paths import DATA
from engine.core.settings import Settings
from engine.idf.estimated_ratios.features import Features
from engine.stats.gev import from_l_moments

COEFFICIENTS_FILE = DATA / "depth_ratios.toml"

HOURLY_DURATIONS = (60, 120, 180, 360, 720)
SUBHOURLY_DURATIONS = (5, 10, 15, 30)
ERROR_PERIODS_Y = (2.0, 10.0, 100.0)
"""The return periods at which errors are measured."""
INDEX_PERIOD_Y = 2.4
"""The depth of this return period is about the mean annual maximum."""

_USUAL_GROWTH_CURVE = from_l_moments(np.array(1.0), np.array(0.2), np.array(-0.1))
_RANGE_MARGIN = 0.05
"""A feature counts as within the fitted range up to this share of the range beyond it."""

Numbers = tuple[float, ...]
Matrix = tuple[Numbers, ...]


def usual_log_growth(return_periods_y: Array) -> Array:
    """ln(G(T) / G(2.4)), where G is a usual curve of annual maxima: the GEV with an L-CV of 0.2 and k = -0.1.

    >>> np.exp(usual_log_growth(np.array([2.4, 100]))).round(2).tolist()
    [1.0, 2.37]
    """
    return np.asarray(
        np.log(_USUAL_GROWTH_CURVE.return_level(return_periods_y) / _USUAL_GROWTH_CURVE.return_level(INDEX_PERIOD_Y))
    )


class Departure(NamedTuple):
    """How a gauge differs from those that a regression was fitted on.

    Attributes
    ----------
    is_outside
        Whether some feature, or their combination, is unlike any of theirs.
    features
        The names of those that are out of range.
    unapplied
        For each duration, the size of the effect on the log ratio that the excess would have had.
    """

    is_outside: bool
    features: tuple[str, ...]
    unapplied: Array


class HourlyRegression(Settings):
    """The durations from 1 to 12 hours, from one set of features. Each matrix has a row for each duration.

        ln r = b0 + b1 x1 + ... + bn xn
        ln g(T) = w ln g24(T) + (c0 + c1 summer) ln G(T)

    r is the mean annual maximum over that of 24 hours, and x are the features. g is the duration's growth curve: its
    depth at the return period T over that at 2.4 years. g24 is the gauge's own growth curve at 24 hours, and G the
    usual one.

    Attributes
    ----------
    lowest, highest
        The range of each feature among the fitted gauges. A feature beyond it is held at its end.
    centre, covariance, farthest
        The features' means and covariance, and the largest Mahalanobis distance of a fitted gauge.
    mean_ratio
        b0 to bn.
    growth
        w, c0 and c1.
    error
        The standard deviation of the log ratio's error, at each of `ERROR_PERIODS_Y`, where summer is 0 or more.
    winter_error
        Where summer is negative, the error is 1 - `winter_error` x summer times as large.
    """

    features: tuple[str, ...]
    lowest: Numbers
    highest: Numbers
    centre: Numbers
    covariance: Matrix
    farthest: float
    mean_ratio: Matrix
    growth: Matrix
    error: Matrix
    winter_error: float

    def log_ratios(self, features: Features) -> Array:
        """ln r, as (duration,)."""
        return np.asarray(np.array(self.mean_ratio) @ np.r_[1, self._within_range(features)])

    def growth_weights(self, features: Features) -> tuple[Array, Array]:
        """The weights (duration,) of the gauge's own log growth, and of the usual one."""
        of_gauge, usual, usual_per_summer = np.array(self.growth).T
        return of_gauge, usual + usual_per_summer * self._summer(features)

    def errors(self, features: Features) -> Array:
        """The standard deviation of the log ratio, as (duration, each of `ERROR_PERIODS_Y`)."""
        return np.array(self.error) * (1 + self.winter_error * max(-self._summer(features), 0))

    def departure(self, features: Features) -> Departure:
        """Whether and how far a gauge lies outside the fitted climates."""
        values = np.array([features[name] for name in self.features])
        held = self._within_range(features)
        is_beyond = np.abs(values - held) > _RANGE_MARGIN * np.subtract(self.highest, self.lowest)
        offset = held - self.centre
        distance = np.sqrt(offset @ np.linalg.solve(self.covariance, offset))
        return Departure(
            is_outside=bool(is_beyond.any() or distance > (1 + _RANGE_MARGIN) * self.farthest),
            features=tuple(name for name, beyond in zip(self.features, is_beyond, strict=True) if beyond),
            unapplied=np.linalg.norm(np.array(self.mean_ratio)[:, 1:] * (values - held), axis=1),
        )

    def _within_range(self, features: Features) -> Array:
        return np.asarray(np.clip([features[name] for name in self.features], self.lowest, self.highest))

    def _summer(self, features: Features) -> float:
        if "summer" not in self.features:
            return 0.0
        return float(self._within_range(features)[self.features.index("summer")])


class SubhourlyRegression(Settings):
    """The durations under an hour, from the hour's estimates. Each sequence has an entry for each duration.

        ln(r / r1) = b0 + b1 ln r1 + b2 ln m1          ln g(T) = u ln g1(T)

    r1 is the ratio of 1 hour, m1 its mean annual maximum in mm, and g1 its growth curve.

    Attributes
    ----------
    mean_ratio
        b0, b1 and b2.
    growth
        u.
    error
        The standard deviation of ln(r / r1) about the regression.
    heaviest_hour_mm
        The largest m1 among the fitted gauges.
    """

    mean_ratio: Matrix
    growth: Numbers
    error: Numbers
    heaviest_hour_mm: float

    def log_ratios(self, hour_log_ratio: float, hour_mm: float) -> Array:
        """ln r, as (duration,)."""
        return np.asarray(hour_log_ratio + np.array(self.mean_ratio) @ [1, hour_log_ratio, np.log(hour_mm)])

    def errors(self, hour_errors: Array) -> Array:
        """The hour's errors (return period,) as they carry over, with the regression's own: (duration, period)."""
        _, by_ratio, by_depth = np.array(self.mean_ratio).T
        return np.asarray(np.hypot(np.outer(1 + by_ratio + by_depth, hour_errors), np.array(self.error)[:, None]))


class RatioModel(Settings):
    """A regression of the hours for each set of features that data may give, and one of the shorter durations.

    `longitudes` are those of the westernmost and the easternmost gauge that the hours were fitted on.
    """

    longitudes: tuple[float, float]
    hourly: tuple[HourlyRegression, ...]
    subhourly: SubhourlyRegression

    def is_abroad(self, latitude: float | None, longitude: float | None) -> bool:
        """Whether a place is known to lie in another part of the world than the fitted gauges."""
        if latitude is not None and latitude < 0:
            return True
        west, east = self.longitudes
        margin = _RANGE_MARGIN * (east - west)
        return longitude is not None and not west - margin <= longitude <= east + margin

    def hourly_for(self, features: Features) -> HourlyRegression:
        """The regression that uses just these features."""
        return next(regression for regression in self.hourly if set(regression.features) == set(features))


@functools.cache
def fitted_model() -> RatioModel:
    """The model that comes with Rainscale."""
    return RatioModel.model_validate(tomllib.loads(COEFFICIENTS_FILE.read_text(encoding="utf-8")))
