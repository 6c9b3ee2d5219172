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
from engine.downscale.signal.kinds import kind_of
from engine.downscale.signal.periods import SignalPeriods

_PENALTY = 0.01
"""Of the ridge regression on the standardised weather predictors, for each day. Neighbouring cells are much alike."""


@dataclass(frozen=True, eq=False)
class LastingShift:
    """How the temperatures, heights, humidities and rain among a run's predictors differ from the reference years'.

    More high pressure brings warmer and drier air by itself. That part of a shift is weather, and is told from the
    rest by the reference years' day-to-day regression on the other predictors.

    Attributes
    ----------
    names
        The predictors that rise with warming. All arrays end in this axis, and are in the model's units.
    reference
        Their means in the reference years, as (month number, predictor); NaN for a month without days.
    reference_sd
        Their standard deviations in those years, with the seasons left in.
    by_weather, lasting
        The two parts of each block's shift, as (block, month number, predictor).
    spread, daily_spread
        Each block's standard deviation over the reference years', as (block, predictor): with the seasons left in, and
        of the departures from the monthly means.
    lowest
        Their least values in the reference years.
    """

    blocks: Blocks
    names: tuple[str, ...]
    reference: Array
    reference_sd: Array
    by_weather: Array
    lasting: Array
    spread: Array
    daily_spread: Array
    lowest: Array

    def weather_of(self, candidates: xr.DataArray) -> xr.DataArray:
        """The run's predictors (time, predictor) as they would be without the warming. They may be some of them.

        A temperature or a height loses its lasting shift. Humidity also swings more widely in warmer air, so its
        departures are scaled back too. Rain is divided by its growth, which keeps its dry days dry.
        """
        dates = dates_of(candidates)
        weights = self.blocks.weights(dates.year)
        values = np.array(candidates.values, float)
        for column, name in enumerate(names_of(candidates)):
            if name in self.names:
                values[:, column] = self._without_warming(values[:, column], self.names.index(name), dates, weights)
        return candidates.copy(data=values)

    def _without_warming(self, values: Array, position: int, dates: Dates, weights: Array) -> Array:
        kind = kind_of(self.names[position])
        reference = self.reference[:, position]
        by_weather = np.nan_to_num(self.by_weather[:, :, position])
        lasting = np.nan_to_num(self.lasting[:, :, position])

        if kind == "rain":
            lowest = self.lowest[position]
            in_weather = mean_present(reference + by_weather, axis=1) - lowest
            in_run = mean_present(reference + by_weather + lasting, axis=1) - lowest
            log_growth = np.log(np.where((in_weather > 0) & (in_run > 0), divide(in_run, in_weather), 1))
            return np.asarray(lowest + (values - lowest) * np.exp(-weights @ log_growth))

        values = values - np.sum(weights * lasting.T[dates.month], axis=1)
        if kind != "humidity":
            return values
        centre = np.nan_to_num(reference)[dates.month] + np.sum(weights * by_weather.T[dates.month], axis=1)
        return np.asarray(centre + (values - centre) * np.exp(-weights @ np.log(self.daily_spread[:, position])))


def lasting_shift(run: xr.DataArray, historical: xr.DataArray, periods: SignalPeriods) -> LastingShift:
    """Measure the shift of a run's predictors (time, predictor) from the same ones of its historical run.

    For a month of one block, with the mean shifts x of the weather predictors and y of the others::

        by_weather = x B        lasting = y - x B

    B holds the slopes of the reference years' daily departures from their monthly means.
    """
    names = names_of(run)
    rises = np.array([kind_of(name) != "weather" for name in names])
    reference = _Climate.of(historical, periods.reference)
    slopes = _slopes(reference.departures[:, ~rises], reference.departures[:, rises])

    climates = [_Climate.of(run, years) for years in periods.future]
    shifts = np.array([climate.means - reference.means for climate in climates])
    by_weather = np.nan_to_num(shifts[:, :, ~rises]) @ slopes
    return LastingShift(
        blocks=periods.future_blocks,
        names=tuple(name for name, it_rises in zip(names, rises, strict=True) if it_rises),
        reference=reference.means[:, rises],
        reference_sd=reference.sd[rises],
        by_weather=by_weather,
        lasting=shifts[:, :, rises] - by_weather,
        spread=np.array([_ratio(climate.sd, reference.sd)[rises] for climate in climates]),
        daily_spread=np.array([_ratio(climate.daily_sd, reference.daily_sd)[rises] for climate in climates]),
        lowest=reference.lowest[rises],
    )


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
