"""A change between two climates, with the uncertainty of that change by its source."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import stats
from scipy.special import ndtr, ndtri

from engine.core.arrays import Array, divide
from engine.core.signal_facts import SignalErrors

Z_95 = 1.645
"""The 95% point of the standard normal distribution. A 5-95% range is twice this many standard deviations wide."""

Scale = Literal["ratio", "difference", "share"]
"""How a change is stated, and on which scale its errors are taken to be normal.

ratio
    In per cent of the baseline. The errors are of the natural logarithm.
difference
    In the quantity's unit, as are the errors.
share
    The quantity is a per cent, and its change is in points. The errors are of the share's standard normal quantile,
    so a range never passes 0 or 100%.
"""

_RAREST_SHARE = 0.005
"""Shares nearer than this to none or all have the normal quantile of this one."""

_FEWEST_YEARS = 5
_HIGHEST_LAG1 = 0.8
"""Caps the widening for persistence at a factor of 3. It would grow without bound as the correlation nears 1."""


def interannual_sd(annual_values: Array, *, detrended: bool = False) -> float:
    """The standard deviation of yearly values, widened so that the mean of n such years has the sd `result / sqrt(n)`.

    ::

        sd = s * sqrt((1 + r) / (1 - r)) * t / z

    s is the sample standard deviation of the N years. The square root allows for persistence: (1 + r) / (1 - r) is the
    variance inflation factor of a first-order autoregressive series with the lag-1 correlation r (Wilks 2011). t / z
    allows for s being an estimate: t is the 95% point of Student's distribution with N - 1 degrees of freedom, and z
    that of the normal distribution.

    Here r is the sample correlation plus 1 / N, because that estimate runs low, and it is kept between 0 and 0.8.
    Missing years are dropped, and the years on either side of a gap count as neighbours.

    Parameters
    ----------
    annual_values
        Shape (year,), in any unit, with NaN for a missing year.
    detrended
        Take the years' departures from a straight line, since a scenario's trend is no chance. That costs one more
        degree of freedom.

    Returns
    -------
    float
        In the unit of the values. NaN with fewer than five years.

    Examples
    --------
    Ten years that alternate have s = 1.054 and no persistence, and t = 1.833:

    >>> round(interannual_sd(np.array([1.0, -1.0] * 5)), 2)
    1.17
    """
    values = annual_values[~np.isnan(annual_values)]
    years = len(values)
    if years < _FEWEST_YEARS:
        return np.nan
    if np.ptp(values) == 0:
        return 0.0
    anomalies = values - values.mean()
    freedom = years - 1
    if detrended:
        time = np.arange(years) - (years - 1) / 2
        anomalies = anomalies - time * (time @ anomalies) / (time @ time)
        freedom -= 1
    squares = anomalies @ anomalies
    sample_lag1 = np.nan_to_num(divide(anomalies[1:] @ anomalies[:-1], squares))
    lag1 = np.clip(sample_lag1 + 1 / years, 0, _HIGHEST_LAG1)
    variance_inflation = (1 + lag1) / (1 - lag1)
    return float(np.sqrt(squares / freedom * variance_inflation) * stats.t.ppf(0.95, freedom) / Z_95)


def sd_of_period_mean(annual_values: Array) -> float:
    """How far chance moves the mean of these years (year,), in their unit. A trend through them is no chance."""
    years = np.sum(~np.isnan(annual_values))
    return float(divide(interannual_sd(annual_values, detrended=True), np.sqrt(years)))


class Estimate(NamedTuple):
    """A quantity in one period of one run, as numbers or as arrays of one shape, all in the quantity's unit.

    Attributes
    ----------
    value
        The mean over the ensemble's members.
    years_sd
        How far it would move with other years of the same climate. The members share the run's large-scale weather, so
        more members do not remove this.
    members_sd
        How far it would move with other members. This is a part of `years_sd`.
    """

    value: Any
    years_sd: Any
    members_sd: Any


def sd_of_members_mean(by_member: Array) -> Array:
    """The standard error of the mean over the first axis, which holds the members. With one member it is zero."""
    if len(by_member) < 2:
        return np.zeros(by_member.shape[1:])
    return np.asarray(by_member.std(axis=0, ddof=1) / np.sqrt(len(by_member)))


@dataclass(frozen=True)
class Change:
    """A quantity in the baseline and in the future, as numbers or as arrays of one shape.

    Attributes
    ----------
    baseline, future
        In the quantity's unit.
    chance, fit, rate, models
        The standard deviation that each source gives the change, on its `scale`: the chance in the model's run, the
        error of the regression, the response to each degree of warming, and the differences between climate models.
        They are taken as independent.
    """

    scale: Scale
    baseline: Any
    future: Any
    chance: Any
    fit: Any = 0.0
    rate: Any = 0.0
    models: Any = 0.0

    @classmethod
    def between(cls, baseline: Estimate, future: Estimate, scale: Scale, errors: SignalErrors) -> "Change":
        """The change from one estimate to another, with the `errors` that the members do not show.

        The chance is that of the two periods' years. Where the ensemble follows the model's own rain or temperature,
        it is the chance in that and in the members, if that is larger.

        Examples
        --------
        Errors of 3% and 4% add up to 5%, and the range is 1.645 times that:

        >>> change = Change.between(Estimate(100, 3, 0), Estimate(100, 4, 0), "ratio", SignalErrors())
        >>> print(f"{change.value:+.0f}% ({change.lower:+.1f} to {change.upper:+.1f})")
        +0% (-7.9 to +8.6)
        """
        baseline_slope = _slope(baseline.value, scale)
        future_slope = _slope(future.value, scale)
        of_years = np.hypot(baseline.years_sd * baseline_slope, future.years_sd * future_slope)
        of_members = np.hypot(baseline.members_sd * baseline_slope, future.members_sd * future_slope)
        chance = of_years
        if errors.chance:
            chance = np.fmax(of_years, np.hypot(of_members, errors.chance))
        return cls(scale, baseline.value, future.value, chance=chance, fit=errors.fit, rate=errors.rate)

    @property
    def sd(self) -> Array:
        """Of all sources together, on the scale."""
        return np.asarray(np.sqrt(self.chance**2 + self.fit**2 + self.rate**2 + self.models**2))

    @property
    def value(self) -> Array:
        """The change itself: in per cent for a ratio, and otherwise the difference."""
        return self._to(self.future)

    @property
    def lower(self) -> Array:
        """The 5% point of the change."""
        return np.minimum(self._to(self.future_at(-Z_95)), self.value)

    @property
    def upper(self) -> Array:
        """The 95% point of the change."""
        return np.maximum(self._to(self.future_at(Z_95)), self.value)

    def future_at(self, normal: Any) -> Array:
        """The future value that lies this many standard deviations above the estimate."""
        if self.scale == "ratio":
            return np.asarray(self.future * np.exp(normal * self.sd))
        if self.scale == "share":
            return np.asarray(100 * ndtr(_on_scale(self.future, self.scale) + normal * self.sd))
        return np.asarray(self.future + normal * self.sd)

    def in_stated_unit(self, sd: Any) -> Array:
        """A standard deviation on the scale, as about so many points of the stated change."""
        in_unit = divide(sd, _slope(self.future, self.scale))
        if self.scale == "ratio":
            return divide(100 * in_unit, self.baseline)
        return in_unit

    def at(self, index: Any) -> "Change":
        """One element of a change of arrays."""
        shape = np.shape(self.future)
        fields = ("baseline", "future", "chance", "fit", "rate", "models")
        return replace(self, **{name: np.broadcast_to(getattr(self, name), shape)[index] for name in fields})

    def _to(self, future: Any) -> Array:
        if self.scale == "ratio":
            return 100 * (divide(future, self.baseline) - 1)
        return np.asarray(future - self.baseline)


def mean_of_models(changes: Sequence[Change]) -> Change:
    """The mean of M climate models' changes, with a range for a further model of their kind, such as the real climate.

    ::

        τ² = max(0, s² - mean of chance²)        models² = τ² (1 + 1 / M)        chance² = mean of chance² / M

    s² is the variance of the M changes on their scale, and τ² the part of it that their chance does not explain. This
    is the prediction interval of a random-effects model. The errors of the fit and of the rate are the same in every
    model, so they are averaged and do not shrink.

    Examples
    --------
    >>> mean = mean_of_models([Change("difference", 10, future, chance=0) for future in (12, 13, 14)])
    >>> print(f"{mean.value:+.1f}, sd {mean.sd:.2f}")
    +3.0, sd 1.15
    """
    count = len(changes)
    scale = changes[0].scale
    shape = np.shape(changes[0].future)

    def mean_of(values: Sequence[Any]) -> Array:
        return np.asarray(np.mean([np.broadcast_to(value, shape) for value in values], axis=0))

    baseline = mean_of([change.baseline for change in changes])
    value = mean_of([change.value for change in changes])
    on_scale = [_on_scale(change.future, scale) - _on_scale(change.baseline, scale) for change in changes]
    chance_variance = mean_of([change.chance**2 for change in changes])
    between_models = np.maximum(np.var(on_scale, axis=0, ddof=1) - chance_variance, 0)
    return Change(
        scale=scale,
        baseline=baseline,
        future=baseline * (1 + value / 100) if scale == "ratio" else baseline + value,
        chance=np.sqrt(chance_variance / count),
        fit=mean_of([change.fit for change in changes]),
        rate=mean_of([change.rate for change in changes]),
        models=np.sqrt(between_models * (1 + 1 / count)),
    )


def widened(value: float, lower: float, upper: float, scale: Scale, sd: float) -> tuple[float, float]:
    """The 5% and 95% points of a future value, with a further independent error that has this `sd` on the scale.

    >>> [round(point, 3) for point in widened(10, 10 - 3 * Z_95, 10, "difference", sd=4)]
    [1.775, 16.58]
    """
    points = []
    for point, normal in ((lower, -Z_95), (upper, Z_95)):
        own_sd = abs(_on_scale(point, scale) - _on_scale(value, scale)) / Z_95
        points.append(float(Change(scale, value, value, chance=own_sd, fit=sd).future_at(normal)))
    return float(np.fmin(points[0], lower)), float(np.fmax(points[1], upper))


def _on_scale(value: Any, scale: Scale) -> Array:
    if scale == "ratio":
        return np.asarray(np.log(np.where(value > 0, value, np.nan)))
    if scale == "share":
        return np.asarray(ndtri(np.clip(value / 100, _RAREST_SHARE, 1 - _RAREST_SHARE)))
    return np.asarray(value)


def _slope(value: Any, scale: Scale) -> Array:
    """How far the scale moves for one unit of the quantity."""
    if scale == "ratio":
        return divide(1, value)
    if scale == "share":
        return np.asarray(1 / (100 * stats.norm.pdf(_on_scale(value, scale))))
    return np.ones(np.shape(value))
