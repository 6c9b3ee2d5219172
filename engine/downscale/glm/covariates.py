"""The covariates that come from the calendar, the sites and the record itself."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from engine.core.arrays import Array, divide
from engine.core.series import at_station, stations_of
from engine.core.time.calendars import Dates
from engine.downscale.glm import terms
from engine.downscale.glm.sites import Sites
from engine.downscale.grouping import season_number
from engine.downscale.predictors.pairing import values_on

Covariates = Mapping[str, Array]
"""By name. Each is (day, site), but has the length 1 along an axis over which it does not vary."""

SEASON_NAMES = ("Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov")
SEASON_COUNT = len(SEASON_NAMES)
_MONTH_DAYS = 30.5


def season_of(dates: Dates) -> Array:
    """For each day, its place in `SEASON_NAMES`."""
    return season_number(dates.month)


def rain_on(observed: xr.DataArray, dates: Dates, site_ids: Sequence[str]) -> Array:
    """A record (mm) as (day, site) on the given dates. It is NaN throughout at a site that the record lacks."""
    rain_mm = np.full((len(dates.year), len(site_ids)), np.nan)
    recorded = stations_of(observed)
    for column, site in enumerate(site_ids):
        if site in recorded:
            rain_mm[:, column] = values_on(at_station(observed, site), dates)
    return rain_mm


def seasonal_covariates(dates: Dates) -> dict[str, Array]:
    """The constant, the annual and half-year harmonics, and an indicator of each month.

    The angle comes from the month and the day, so it means the same in every calendar.
    """
    months_into_year = dates.month - 1 + (dates.day - 0.5) / _MONTH_DAYS
    angle = 2 * np.pi * months_into_year[:, None] / 12
    covariates = {
        terms.CONSTANT: np.ones((1, 1)),
        "cos1": np.cos(angle),
        "sin1": np.sin(angle),
        "cos2": np.cos(2 * angle),
        "sin2": np.sin(2 * angle),
    }
    for month, name in enumerate(terms.MONTH_INDICATORS, start=1):
        covariates[name] = (dates.month == month).astype(float)[:, None]
    return covariates


def fixed_covariates(dates: Dates, sites: Sites) -> dict[str, Array]:
    """Those that do not depend on the weather: of the season, and of the site."""
    of_sites = {name: values[None] for name, values in sites.covariates().items()}
    return seasonal_covariates(dates) | of_sites


def history_covariates(excess_mm: Array, sites: Sites) -> dict[str, Array]:
    """The weather of the days before, as means over the gauges that reported.

    Rain enters as ln(1 + mm), so that a very wet day cannot make a simulation run away. Where a site did not report,
    its neighbourhood stands in for it.

    Parameters
    ----------
    excess_mm
        Rain above the threshold as (day, gauge), on consecutive days. It is NaN where a gauge did not report.

    Returns
    -------
    dict
        Every covariate of `HISTORY`. It is NaN where no gauge reported on the earlier day.

    Examples
    --------
    One of two gauges is wet on the first day, and both on the second.

    >>> excess_mm = np.array([[0.0, 4.0], [2.0, 1.0], [0.0, 0.0]])
    >>> history_covariates(excess_mm, Sites(("A", "B"), 2))["wet_network1"].ravel().tolist()
    [nan, 0.5, 1.0]
    """
    reported = ~np.isnan(excess_mm)
    quantities = {"wet": (excess_mm > 0).astype(float), "rain": np.log1p(np.nan_to_num(excess_mm))}
    signals = {}
    for quantity, values in quantities.items():
        nearby = divide(values @ sites.nearby_weights, reported @ sites.nearby_weights)
        at_site = nearby.copy()
        np.copyto(at_site[:, : sites.gauge_count], values, where=reported)
        signals[f"{quantity}_network"] = divide(values.sum(axis=1), reported.sum(axis=1))[:, None]
        signals[f"{quantity}_nearby"] = nearby
        signals[f"{quantity}_own"] = at_site

    before_first_day = ((terms.MEMORY_DAYS, 0), (0, 0))
    padded = {signal: np.pad(values, before_first_day, constant_values=np.nan) for signal, values in signals.items()}
    return {
        name: padded[signal][terms.MEMORY_DAYS - lag_days : -lag_days]
        for name, (signal, lag_days) in terms.HISTORY.items()
    }


def observed_history(rain_mm: Array, dates: Dates, threshold_mm: float, sites: Sites) -> dict[str, Array]:
    """`history_covariates` of a record (day, site) whose dates may skip seasons."""
    rows = dates.day_number - dates.day_number[0]
    excess_mm = np.full((rows[-1] + 1, sites.gauge_count), np.nan)
    excess_mm[rows] = np.maximum(rain_mm[:, : sites.gauge_count] - threshold_mm, 0)
    return {name: values[rows] for name, values in history_covariates(excess_mm, sites).items()}
