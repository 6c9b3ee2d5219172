"""The changes that the demo's hidden process has, free of any run's chance. The methods are tried against these."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from engine.core.errors import InputError
from engine.core.time.years import Years
from engine.study.demo.definition import definition, sites
from engine.study.demo.gauges import chance_of_more_than, mean_unscaled_depth, monthly_scales_mm, monthly_thresholds

_DAYS_IN_MONTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_DEPTHS_SEARCHED_MM = (0.1, 10_000.0)


class _Climate(NamedTuple):
    """One year's climate: the means of two drivers, and the factor on every wet day."""

    mean_lift: float
    mean_moisture: float
    depth_factor: float


_PAST = _Climate(mean_lift=0.0, mean_moisture=0.0, depth_factor=1.0)


def planted_rain_change(station: str, scenario: str, years: Years, model: str | None = None) -> float:
    """The per cent change in a gauge's mean rain, from the past to those years. `model` None is the first model.

    Examples
    --------
    The scenarios begin to warm after 2005:

    >>> abs(planted_rain_change("Mehrabad", "RCP8.5", Years(1976, 2005))) < 1e-9
    True
    """
    thresholds = monthly_thresholds(_annual_rain_mm(station))
    by_year = [
        climate.depth_factor * mean_unscaled_depth(thresholds, climate.mean_lift, climate.mean_moisture)
        for climate in _climates(scenario, years, model)
    ]
    ratio_by_month = np.mean(by_year, axis=0) / mean_unscaled_depth(thresholds)
    return float(100 * (np.average(ratio_by_month, weights=definition().rain_share) - 1))


def planted_storm_change(
    station: str, scenario: str, years: Years, return_period_y: float = 50, model: str | None = None
) -> float:
    """The per cent change in a gauge's wettest day of that return period, from the past to those years.

    The depth x of the return period T solves::

        mean over the years of  prod (1 - p(x)) = 1 - 1 / T

    where p(x) is a day's chance of more than x, and the product is over a year's days. That takes the heaviest days
    as independent, which they nearly are. `model` None is the first model.

    Examples
    --------
    >>> abs(planted_storm_change("Mehrabad", "RCP8.5", Years(1976, 2005))) < 1e-6
    True
    """
    if not return_period_y > 1:
        raise InputError(f"A return period must be more than 1 year, not {return_period_y:g}.")
    annual_rain_mm = _annual_rain_mm(station)
    future_mm = _storm_depth_mm(annual_rain_mm, _climates(scenario, years, model), return_period_y)
    return 100 * (future_mm / _storm_depth_mm(annual_rain_mm, [_PAST], return_period_y) - 1)


def _annual_rain_mm(station: str) -> float:
    places = sites()
    if station not in places.index:
        raise InputError(f"The demo has no gauge '{station}'.")
    return float(places.loc[station, "rain_mm"])


def _climates(scenario: str, years: Years, model: str | None) -> list[_Climate]:
    demo = definition()
    climate_model = demo.model_named(model)
    warming_by_year_c = demo.warming_in(scenario, np.arange(years.first, years.last + 1), model)
    return [
        _Climate(
            mean_lift=climate_model.lift_per_degree * warming_c,
            mean_moisture=climate_model.moisture_per_degree * warming_c,
            depth_factor=float(demo.saturation_ratio(warming_c)),
        )
        for warming_c in warming_by_year_c
    ]


def _storm_depth_mm(annual_rain_mm: float, climates: list[_Climate], return_period_y: float) -> float:
    """The daily depth that one year in `return_period_y` exceeds, among years that have those climates."""
    thresholds = monthly_thresholds(annual_rain_mm)
    scales_mm = monthly_scales_mm(annual_rain_mm)

    def chance_in_a_year(depth_mm: float, climate: _Climate) -> float:
        unscaled_depth = depth_mm / (scales_mm * climate.depth_factor)
        daily_chance = chance_of_more_than(unscaled_depth, thresholds, climate.mean_lift, climate.mean_moisture)
        return float(1 - np.prod((1 - daily_chance) ** _DAYS_IN_MONTHS))

    def surplus_chance(log_depth: float) -> float:
        chances = [chance_in_a_year(np.exp(log_depth), climate) for climate in climates]
        return float(np.mean(chances)) - 1 / return_period_y

    return float(np.exp(brentq(surplus_chance, *np.log(_DEPTHS_SEARCHED_MM), xtol=1e-10)))
