"""The lasting shift of the predictors that rise with warming, and the weather that is left without it."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from engine.core.arrays import Array, divide, mean_present
from engine.core.time.blocks import Blocks
from engine.core.time.calendars import Dates, dates_of
from engine.core.time.years import Years
from engine.downscale.grouping import MONTH_TABLE_SIZE
from engine.downscale.predictors.candidates import names_of
from engine.downscale.signal.kinds import (
    field_of,
    is_air_temperature,
    is_whole_column,
    kind_of,
    level_hpa,
    looks_standardised,
)
from engine.downscale.signal.periods import SignalPeriods

VAPOUR_PER_K = float(np.log(1.07))
"""Saturated air holds about 7% more vapour for each K (the Clausius-Clapeyron relation). This is its logarithm."""

_PENALTY = 0.01
"""Of the ridge regression on the standardised weather predictors, for each day. Neighbouring cells are much alike."""

_SAME_LEVEL_HPA = 50


@dataclass(frozen=True, eq=False)
class LastingShift:
    """What warming has done to the temperatures, heights, humidities and rain among a run's predictors.

    Attributes
    ----------
    names
        Those predictors. All arrays end in this axis, and are in the model's units.
    reference
        Their means in the reference years, as (month number, predictor); NaN for a month without days.
    reference_sd, lowest
        Their standard deviations in those years, with the seasons left in, and their least values.
    by_weather, lasting
        The two parts of each block's shift, as (block, month number, predictor); see `lasting_shift`.
    log_growth, log_saturation
        For a humidity in real units, the logarithms of its lasting growth and of that of saturated air, in the same
        shape. They are NaN for other predictors.
    spread, daily_spread
        Each block's standard deviation over the reference years', as (block, predictor): with the seasons left in, and
        of the departures from the monthly means.
    """

    blocks: Blocks
    names: tuple[str, ...]
    reference: Array
    reference_sd: Array
    lowest: Array
    by_weather: Array
    lasting: Array
    log_growth: Array
    log_saturation: Array
    spread: Array
    daily_spread: Array

    def weather_of(self, candidates: xr.DataArray) -> xr.DataArray:
        """The run's predictors (time, predictor) as they would be without the warming. They may be some of them.

        A temperature or a height loses its lasting shift. Rain is divided by its growth, and humidity by that of
        saturated air. A standardised humidity loses its shift, and its departures are scaled back to their old spread.
        """
        dates = dates_of(candidates)
        weights = self.blocks.weights(dates.year)
        values = np.array(candidates.values, float)
        for column, name in enumerate(names_of(candidates)):
            if name in self.names:
                values[:, column] = self._without_warming(values[:, column], self.names.index(name), dates, weights)
        return candidates.copy(data=values)

    def _without_warming(self, values: Array, position: int, dates: Dates, weights: Array) -> Array:
        def on_each_day(by_block_and_month: Array) -> Array:
            return np.asarray(np.sum(weights * np.nan_to_num(by_block_and_month).T[dates.month], axis=1))

        kind = kind_of(self.names[position])
        in_same_weather = self.reference[:, position] + self.by_weather[:, :, position]
        lasting = self.lasting[:, :, position]
        if kind == "rain":  # a dry month has too little for a ratio of its own
            lowest = self.lowest[position]
            log_growth = _log_ratio(
                mean_present(in_same_weather + lasting, axis=1) - lowest, mean_present(in_same_weather, axis=1) - lowest
            )
            return np.asarray(lowest + (values - lowest) * np.exp(-weights @ np.nan_to_num(log_growth)))
        if not np.isnan(self.log_saturation[:, :, position]).all():
            return np.asarray(values * np.exp(-on_each_day(self.log_saturation[:, :, position])))

        values = values - on_each_day(lasting)
        if kind != "humidity":
            return values
        centre = np.nan_to_num(self.reference[dates.month, position]) + on_each_day(self.by_weather[:, :, position])
        return np.asarray(centre + (values - centre) * np.exp(-weights @ np.log(self.daily_spread[:, position])))


def lasting_shift(
    run: xr.DataArray, historical: xr.DataArray, periods: SignalPeriods, *, standardised: bool
) -> LastingShift:
    """Measure the shift of a run's predictors (time, predictor) from the same ones of its historical run.

    More high pressure brings warmer and drier air by itself, and that part of a shift is weather. For one month of a
    block, let x be the mean shifts of the weather predictors, and y those of the predictors that rise with warming::

        by_weather = x B        lasting = y - x B

    B holds the slopes of the reference years' daily departures from their monthly means.

    Real units, which a `standardised` set lacks, show more of the weather:

    - The differences between the cells of a temperature or a height drive the wind. So only their mean shift lasts.
    - Saturated air holds 7% more for each lasting K at a humidity's level. If the humidity grows by less, relative
      humidity falls, and that is weather. Without a temperature at that level, the two are taken to grow alike.
    """
    all_names = names_of(run)
    rises = np.array([kind_of(name) != "weather" for name in all_names])
    names = [name for name in all_names if kind_of(name) != "weather"]
    reference = _Climate.of(historical, periods.reference)
    climates = [_Climate.of(run, years) for years in periods.future]
    shifts = np.array([climate.means - reference.means for climate in climates])

    slopes = _slopes(reference.departures[:, ~rises], reference.departures[:, rises])
    lasting = shifts[:, :, rises] - np.nan_to_num(shifts[:, :, ~rises]) @ slopes
    has_units = ~looks_standardised(mean_present(reference.means, axis=0), reference.sd)[rises] & (not standardised)
    for columns in _cells_of_each_field(names, has_units):
        lasting[:, :, columns] = lasting[:, :, columns].mean(axis=2, keepdims=True)
    by_weather = shifts[:, :, rises] - lasting

    means = reference.means[:, rises]
    # Interpolation can leave a model's humidity just below zero.
    is_an_amount = has_units & (reference.lowest[rises] > -0.1 * mean_present(means, axis=0))
    is_humidity = np.array([kind_of(name) == "humidity" for name in names], bool)
    log_growth = np.where(
        is_humidity & is_an_amount, _log_ratio(means + by_weather + lasting, means + by_weather), np.nan
    )
    log_saturation = log_growth.copy()
    for column in np.flatnonzero(is_humidity & is_an_amount):
        temperature = _temperature_beside(names[column], names, has_units)
        if temperature is not None:
            log_saturation[:, :, column] = VAPOUR_PER_K * lasting[:, :, temperature]

    return LastingShift(
        blocks=periods.future_blocks,
        names=tuple(names),
        reference=means,
        reference_sd=reference.sd[rises],
        lowest=reference.lowest[rises],
        by_weather=by_weather,
        lasting=lasting,
        log_growth=log_growth,
        log_saturation=log_saturation,
        spread=np.array([_ratio(climate.sd, reference.sd)[rises] for climate in climates]),
        daily_spread=np.array([_ratio(climate.daily_sd, reference.daily_sd)[rises] for climate in climates]),
    )


def _cells_of_each_field(names: list[str], has_units: Array) -> list[list[int]]:
    """The columns of each temperature and height in real units."""
    columns_by_field: dict[str, list[int]] = {}
    for column, name in enumerate(names):
        if has_units[column] and kind_of(name) in ("temperature", "height"):
            columns_by_field.setdefault(field_of(name), []).append(column)
    return list(columns_by_field.values())


def _temperature_beside(humidity: str, names: list[str], has_units: Array) -> int | None:
    """The column of the air's temperature in real units at a humidity's level. All its cells have one lasting shift."""
    for column, name in enumerate(names):
        at_that_level = abs(level_hpa(name) - level_hpa(humidity)) <= _SAME_LEVEL_HPA
        if has_units[column] and is_air_temperature(name) and at_that_level and not is_whole_column(humidity):
            return column
    return None


def _log_ratio(after: Array, before: Array) -> Array:
    """NaN unless both are positive."""
    return np.asarray(np.log(np.where((after > 0) & (before > 0), divide(after, before), np.nan)))


@dataclass(frozen=True, eq=False)
class _Climate:
    """The predictors in some years: means as (month number, predictor), and departures from those as (day, predictor).

    A missing value has the departure zero.
    """

    means: Array
    departures: Array
    sd: Array
    daily_sd: Array
    lowest: Array

    @classmethod
    def of(cls, candidates: xr.DataArray, years: Years) -> "_Climate":
        dates = dates_of(candidates)
        rows = dates.within(years)
        values = candidates.values[rows]
        month = dates.month[rows]
        means = np.full((MONTH_TABLE_SIZE, values.shape[1]), np.nan)
        for number in np.unique(month):
            means[number] = mean_present(values[month == number], axis=0)
        departures = values - means[month]
        daily_variance = mean_present(departures * departures, axis=0)
        seasonal_variance = mean_present((means - mean_present(means, axis=0)) ** 2, axis=0)
        return cls(
            means=means,
            departures=np.where(np.isnan(departures), 0, departures),
            sd=np.sqrt(daily_variance + seasonal_variance),
            daily_sd=np.sqrt(daily_variance),
            lowest=np.fmin.reduce(values, axis=0, initial=np.inf),
        )


def _slopes(weather: Array, rising: Array) -> Array:
    """The ridge slopes (weather predictor, rising predictor) of one set of departures (day, predictor) on another."""
    products = weather.T @ weather
    penalties = _PENALTY * np.diag(products)
    penalties[penalties == 0] = 1  # a constant predictor gets no slope
    return np.asarray(np.linalg.solve(products + np.diag(penalties), weather.T @ rising))


def _ratio(sd: Array, reference_sd: Array) -> Array:
    """1 where either has no spread."""
    return np.where((sd > 0) & (reference_sd > 0), divide(sd, reference_sd), 1)
