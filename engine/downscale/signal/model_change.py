"""The change in a climate model's own rain or temperature, with the chance that its single run holds."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, divide, mean_present
from engine.core.signal_facts import Quantity
from engine.core.time.calendars import Dates
from engine.core.time.years import Years
from engine.downscale.grouping import SEASONS, season_number
from engine.downscale.signal.periods import seasonal_means, yearly_totals
from engine.stats.change import sd_of_period_mean

HEAVY_SHARE = 2 / 365
"""Heavy days are this share of all days: two a year. Rarer ones are too few in 30 years to show a change."""

_PRIOR_SHARE = 0.1
"""The whole year's change weighs in a season's as if it had this share of an average season's rain."""

_LEAST_WET_DAYS = 30
_LEAST_SHARE_PRESENT = 0.5


class ModelSeries(NamedTuple):
    """A model's own daily values (day,) at a gauge. Rain may be in any unit, and temperature is in K or °C."""

    values: Array
    dates: Dates


@dataclass(frozen=True, eq=False)
class RainChange:
    """The natural logarithms of the ratios of one block's rain to the reference years'.

    Attributes
    ----------
    mean
        By season.
    heavy_days
        Of the mean of the heavy days.
    chance
        The standard deviation that chance gives the whole year's figure of each.
    """

    mean: Array
    heavy_days: float
    chance: dict[Quantity, float]


def has_enough_rain(series: ModelSeries, years: Years) -> bool:
    """Whether it rains often enough in those years for a change to be measured."""
    return bool(np.sum(series.values[series.dates.within(years)] > 0) >= _LEAST_WET_DAYS)


def _shows_climate(series: ModelSeries, years: Years) -> bool:
    is_present = ~np.isnan(series.values[series.dates.within(years)])
    return has_enough_rain(series, years) and bool(is_present.mean() >= _LEAST_SHARE_PRESENT)


def rain_change(run: ModelSeries, years: Years, historical: ModelSeries, reference: Years) -> RainChange | None:
    """The change from the historical run's reference years to some years of a run.

    None if either lacks over half of its days, or hardly ever has rain.
    """
    if not (_shows_climate(run, years) and _shows_climate(historical, reference)):
        return None
    heavy_before = _heavy_rain(historical, reference)
    heavy_after = _heavy_rain(run, years)

    def chance(before: ModelSeries, after: ModelSeries) -> float:
        return float(np.hypot(_relative_chance(before, reference), _relative_chance(after, years)))

    return RainChange(
        mean=_seasonal_log_ratios(seasonal_means(*run, years), seasonal_means(*historical, reference)),
        heavy_days=float(np.log(_mean_in(heavy_after, years) / _mean_in(heavy_before, reference))),
        chance={
            "mean": chance(historical, run),
            "heavy_days": chance(heavy_before, heavy_after),
        },
    )


def temperature_change(
    run: ModelSeries, years: Years, historical: ModelSeries, reference: Years
) -> tuple[Array, float]:
    """The change in K of each season (season,), and the standard deviation that chance gives the whole year's."""
    by_season = seasonal_means(*run, years) - seasonal_means(*historical, reference)
    chance = np.hypot(
        _chance(_less_seasons(historical, reference), reference), _chance(_less_seasons(run, years), years)
    )
    return by_season, float(chance)


def warming_in_blocks(run: ModelSeries, blocks: tuple[Years, ...], historical: ModelSeries, reference: Years) -> Array:
    """The warming in K of each block, as (block,): the mean of its seasons' changes."""
    before = seasonal_means(*historical, reference)
    return np.array([mean_present(seasonal_means(*run, years) - before) for years in blocks])


def _heavy_rain(series: ModelSeries, years: Years) -> ModelSeries:
    """``u + max(x - u, 0) / share`` for each day's rain x, where a share of the days in those years exceeds u.

    Its mean is that of the heavy days. Unlike them, it has values in every year, which give its chance.
    """
    threshold = np.nanquantile(series.values[series.dates.within(years)], 1 - HEAVY_SHARE)
    return ModelSeries(threshold + np.maximum(series.values - threshold, 0) / HEAVY_SHARE, series.dates)


def _seasonal_log_ratios(after: Array, before: Array) -> Array:
    """A nearly dry season has too little rain for a ratio of its own, so it leans on the whole year's."""
    in_both = ~np.isnan(after + before)
    after = np.where(in_both, after, 0)
    before = np.where(in_both, before, 0)
    if not (after.any() and before.any()):
        return np.zeros(SEASONS)
    return np.asarray(np.log((after + _PRIOR_SHARE * after.mean()) / (before + _PRIOR_SHARE * before.mean())))


def _less_seasons(series: ModelSeries, years: Years) -> ModelSeries:
    """Departures from the seasons' means, so that a year with only some of its seasons does not stand out."""
    means = seasonal_means(*series, years)
    return ModelSeries(series.values - means[season_number(series.dates.month)], series.dates)


def _mean_in(series: ModelSeries, years: Years) -> float:
    return float(mean_present(series.values[series.dates.within(years)]))


def _chance(series: ModelSeries, years: Years) -> float:
    """The standard deviation that chance gives the mean of those years. A year weighs by its days."""
    totals, days = yearly_totals(series.values - _mean_in(series, years), series.dates, years)
    return sd_of_period_mean(totals / days.mean())


def _relative_chance(series: ModelSeries, years: Years) -> float:
    return float(divide(_chance(series, years), _mean_in(series, years)))
