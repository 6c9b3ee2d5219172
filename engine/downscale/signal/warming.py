"""A run's warming at a gauge, and how much more water its air holds."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.core.arrays import Array, divide, mean_present
from engine.core.time.calendars import Dates
from engine.downscale.grouping import MONTH_TABLE_SIZE, SEASONS, monthly_departures, monthly_means, season_number
from engine.downscale.signal.kinds import LOW_AIR_FROM_HPA, kind_of, level_hpa
from engine.downscale.signal.lasting import VAPOUR_PER_K, LastingShift

MoistureSource = Literal["humidity", "temperature", "humidity_spread"]

_SEASONS_MATCH = 0.9  # the correlation of two annual cycles from which one may give the other's scale
_FEWEST_MONTHS = 6
_HUMIDITY_SD_OVER_MEAN = (0.1, 1.0)
"""The bounds of daily humidity's standard deviation over its mean, from a tropical sea to a continent's interior."""


def kelvins_per_unit(standardised: Array, dates: Dates, gauge_c: Array, gauge_dates: Dates) -> float:
    """What one unit of a standardised temperature (day,) is in K, judged by a gauge's daily temperature (day,).

    It is the slope of the gauge's monthly means against the standardised ones. Unlike a regression on days, that is not
    flattened by noise. Where the two annual cycles do not match, it is the ratio of the daily departures' sd.

    Examples
    --------
    >>> from engine.core.time.calendars import dates_of, years_index
    >>> from engine.core.time.years import Years
    >>> dates = dates_of(years_index(Years(2001, 2001), "noleap"))
    >>> cycle = np.cos(dates.month * np.pi / 6)
    >>> round(kelvins_per_unit(cycle, dates, 15 + 8 * cycle, dates), 6)
    8.0
    """
    modelled_days = ~np.isnan(standardised)
    gauge_days = ~np.isnan(gauge_c)
    modelled = standardised[modelled_days]
    modelled_month = dates.month[modelled_days]
    observed = gauge_c[gauge_days]
    observed_month = gauge_dates.month[gauge_days]

    months = np.intersect1d(modelled_month, observed_month)
    if len(months) >= _FEWEST_MONTHS:
        cycles = np.cov(
            monthly_means(modelled, modelled_month)[months], monthly_means(observed, observed_month)[months]
        )
        if cycles[0, 1] > _SEASONS_MATCH * np.sqrt(cycles[0, 0] * cycles[1, 1]):
            return float(cycles[0, 1] / cycles[0, 0])
    observed_sd = monthly_departures(observed, observed_month).std()
    return float(divide(observed_sd, monthly_departures(modelled, modelled_month).std()))


@dataclass(frozen=True, eq=False)
class Moisture:
    """How much more water the air holds in the same weather.

    Attributes
    ----------
    log_growth, log_saturation
        The natural logarithm of its ratio to the reference years, and the same for saturated air, as (block, season).
        They differ only where the predictors show that relative humidity changes.
    source
        What it is taken from; see `moisture_of`.
    """

    log_growth: Array
    log_saturation: Array
    source: MoistureSource

    @property
    def implied_warming_k(self) -> Array:
        """The warming (block,) that lets saturated air hold this much more."""
        return np.asarray(self.log_saturation.mean(axis=1) / VAPOUR_PER_K)


def moisture_of(shift: LastingShift, warming_k: Array | None) -> Moisture | None:
    """The growth of the air's moisture, from the first of these that a run has. None if it has none.

    humidity
        The lasting growth of the low air's specific humidity, in real units.
    temperature
        7% for each K of `warming_k` (block,).
    humidity_spread
        A standardised humidity has lost its zero, so its shift gives no ratio. But its standard deviation grows in the
        same ratio as its mean.

    A standardised humidity still bounds the other two: a shift of d standard deviations is a growth of at most 100 d
    per cent, and at least 10 d.
    """
    columns = _low_humidity_columns(shift.names)
    by_month = mean_present(shift.log_growth[:, :, columns], axis=2)
    if not np.isnan(by_month).all():
        saturation_by_month = mean_present(shift.log_saturation[:, :, columns], axis=2)
        return Moisture(_by_season(by_month), _by_season(saturation_by_month), "humidity")

    source: MoistureSource
    if warming_k is not None:
        log_growth = VAPOUR_PER_K * warming_k
        source = "temperature"
    elif columns:
        log_growth = np.log(shift.spread[:, columns]).mean(axis=1)
        source = "humidity_spread"
    else:
        return None

    if columns:
        shift_sd = mean_present(divide(shift.lasting[:, :, columns], shift.reference_sd[columns]), axis=(1, 2))
        bounds = np.sign(shift_sd) * np.log1p(np.outer(_HUMIDITY_SD_OVER_MEAN, np.abs(shift_sd)))
        log_growth = np.clip(log_growth, bounds.min(axis=0), bounds.max(axis=0))
    by_season = np.repeat(log_growth[:, None], SEASONS, axis=1)
    return Moisture(by_season, by_season, source)


def _low_humidity_columns(names: tuple[str, ...]) -> list[int]:
    """The humidities from 700 hPa down, or else all."""
    columns = [column for column, name in enumerate(names) if kind_of(name) == "humidity"]
    low_columns = [column for column in columns if level_hpa(names[column]) >= LOW_AIR_FROM_HPA]
    return low_columns or columns


def _by_season(by_month: Array) -> Array:
    """The means (block, season) of values (block, month number). A season without any gets the mean of the others."""
    season = season_number(np.arange(MONTH_TABLE_SIZE))  # the table's unused first row is NaN
    by_season = np.column_stack([mean_present(by_month[:, season == number], axis=1) for number in range(SEASONS)])
    return np.where(np.isnan(by_season), np.nan_to_num(mean_present(by_month, axis=1))[:, None], by_season)
