"""The distribution of rain over a span of years, worked out without simulating it."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array, divide
from engine.downscale.auto.amounts import Amounts
from engine.downscale.grouping import SEASONS
from engine.downscale.signal.model_change import HEAVY_SHARE

_ROOT_STEPS = 32
_LEVELS = np.linspace(-3, 5, 65)  # standard normal values, over which a wet day's amounts are summed
_LEVEL_WEIGHTS = np.exp(-(_LEVELS**2) / 2) / np.exp(-(_LEVELS**2) / 2).sum()

_SHARES = np.linspace(0, 1, 11)
_SLOPE_FROM = 7
_LEAST_LOG_SPAN = 0.4  # keeps the slope gentle enough for days to stay in order where few amounts are not heavy


@dataclass(frozen=True, eq=False)
class Heaviness:
    """A scale from 0 for drizzle to 1 for the heavy days, which are the heaviest two of a year.

    An amount's heaviness is the share of the rain that falls on lighter days, out of all that falls on days that are
    not heavy. `amounts_mm` are those with the heaviness 0, 0.1, ... 1.
    """

    amounts_mm: Array

    def of(self, rain_mm: Array, reach: Array | float) -> Array:
        """The heaviness of amounts. With the `reach` 1 it goes on beyond 1, as steeply in ln(mm) as from 0.7 to 1."""
        heavy_from_mm = self.amounts_mm[-1]
        log_span = np.log(heavy_from_mm / self.amounts_mm[_SLOPE_FROM])
        slope = (1 - _SHARES[_SLOPE_FROM]) / max(log_span, _LEAST_LOG_SPAN)
        beyond = slope * np.log(np.maximum(rain_mm / heavy_from_mm, 1))
        return np.asarray(np.interp(rain_mm, self.amounts_mm, _SHARES) + reach * beyond)


@dataclass(frozen=True, eq=False)
class RainClimate:
    """The amounts that fall in each season, and how often.

    Attributes
    ----------
    rain_mm
        As (season, amount).
    days
        The expected number of days with each amount, as (season, amount).
    all_days
        The number of days, dry ones included, as (season,).
    """

    rain_mm: Array
    days: Array
    all_days: Array

    @classmethod
    def of(cls, amounts: Amounts, chance: Array, expected_root: Array, season: Array) -> "RainClimate":
        """From each day's chance of rain, expected square root of its amount, and season, all as (day,).

        A day's amounts depend on its expected root alone. So the days are shared out between 32 steps of that.
        """
        steps = np.linspace(expected_root.min(), expected_root.max() + 1e-9, _ROOT_STEPS)
        position = (expected_root - steps[0]) / (steps[1] - steps[0])
        below = np.minimum(position.astype(int), _ROOT_STEPS - 2)
        cell = season * _ROOT_STEPS + below
        wet_days = np.bincount(cell, chance * (1 - position + below), SEASONS * _ROOT_STEPS)
        wet_days += np.bincount(cell + 1, chance * (position - below), SEASONS * _ROOT_STEPS)

        rain_mm = amounts.at(np.repeat(steps, len(_LEVELS)), np.tile(_LEVELS, _ROOT_STEPS))
        return cls(
            rain_mm=np.tile(rain_mm, (SEASONS, 1)),
            days=np.outer(wet_days, _LEVEL_WEIGHTS).reshape(SEASONS, -1),
            all_days=np.bincount(season, minlength=SEASONS),
        )

    @property
    def totals_mm(self) -> Array:
        """All the rain of each season."""
        return np.asarray(np.sum(self.days * self.rain_mm, axis=1))

    @property
    def mean_mm(self) -> Array:
        """The mean of each season's days; NaN for a season without any."""
        return divide(self.totals_mm, self.all_days)

    def share_of_wetter_days(self) -> Array:
        """For each amount, the share of all the year's days that have more rain."""
        falling = np.argsort(-self.rain_mm, axis=None, kind="stable")
        days = self.days.ravel()[falling]
        wetter_days = np.empty(len(days))
        wetter_days[falling] = np.cumsum(days) - days
        return np.asarray(wetter_days.reshape(self.days.shape) / self.all_days.sum())

    def heavy_days(self) -> Array:
        """The part of `days` that is among the heaviest two of a year."""
        return np.clip((HEAVY_SHARE - self.share_of_wetter_days()) * self.all_days.sum(), 0, self.days)

    def heavy_mean_mm(self) -> float:
        """The mean of the heaviest two days of a year. Where fewer are wet, dry ones count among them."""
        return float(np.sum(self.heavy_days() * self.rain_mm) / (HEAVY_SHARE * self.all_days.sum()))

    def log_summary(self) -> Array:
        """The logarithms of the whole year's mean, share of wet days, and mean of the heavy days."""
        days = self.all_days.sum()
        return np.log([self.totals_mm.sum() / days, self.days.sum() / days, self.heavy_mean_mm()])

    def heaviness(self) -> "Heaviness":
        """How heavy any amount is in this climate."""
        rising = np.argsort(self.rain_mm, axis=None, kind="stable")
        rain_mm = self.rain_mm.ravel()[rising]
        lighter_mm = np.cumsum(rain_mm * (self.days - self.heavy_days()).ravel()[rising])
        if lighter_mm[-1] <= 0:
            return Heaviness(np.full(len(_SHARES), rain_mm[0]))
        # The last point is where all but a millionth has fallen, since the sum stays level over the heavy days.
        return Heaviness(np.interp(np.minimum(_SHARES, 1 - 1e-6), lighter_mm / lighter_mm[-1], rain_mm))

    def times(self, factors: Array) -> "RainClimate":
        """The same days, with each amount multiplied."""
        return replace(self, rain_mm=self.rain_mm * factors)
