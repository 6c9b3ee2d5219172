"""The demo's daily rain and temperature.

Rain falls where a hidden field z passes a threshold. z mixes lift and moisture, which the predictors show, with
storm-scale noise that neighbouring gauges share and no predictor shows. The depth is a power of the excess,
multiplied up by moisture, by local chance, and by the water that lasting warming (°C) adds to the air::

    z     = 0.75 lift + 0.27 moisture + 0.60 noise
    depth = scale * max(z - threshold, 0)^1.05 * exp(0.3 moisture + local chance) * 1.07^warming

The threshold and the scale (mm) depend on the gauge and the month. They give it its wet days and its mean rain.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from engine.core.arrays import Array
from engine.core.time.calendars import Dates
from engine.study.demo.atmosphere import HEAT_SD_C, Drivers, red_noise
from engine.study.demo.definition import definition

_LIFT_WEIGHT = 0.75
_MOISTURE_WEIGHT = 0.27
_NOISE_WEIGHT = np.sqrt(1 - _LIFT_WEIGHT**2 - _MOISTURE_WEIGHT**2)  # gives z unit variance
_DEPTH_POWER = 1.05
_MOISTURE_GAIN = 0.3
_LOCAL_SD = 0.3
_EXCESS_GRID = np.linspace(0, 8, 401)  # of z over the threshold, for integrating

_REFERENCE_RAIN_MM = 230  # a year, at the gauge whose wet days the definition states
_WET_DAYS_POWER = 0.45
_WET_DAYS_FACTOR = 1.1

_KM_PER_DEGREE_EAST = 90  # at Tehran's latitude
_KM_PER_DEGREE_NORTH = 111
_CORRELATION_OF_CLOSE_GAUGES = 0.92

_REFERENCE_ALTITUDE_M = 1190  # Mehrabad's
_MEAN_TEMPERATURE_C = 17.5
_SEASONAL_AMPLITUDE_C = 13.3
_LAPSE_RATE_C_PER_M = 0.0065


def monthly_thresholds(annual_rain_mm: float) -> Array:
    """The threshold of z in each month, shape (12,). Wetter places have more wet days as well as heavier ones."""
    wetness = (annual_rain_mm / _REFERENCE_RAIN_MM) ** _WET_DAYS_POWER
    chance_of_rain = _WET_DAYS_FACTOR * np.array(definition().wet_days) * wetness / 30.4  # days in a month
    return np.asarray(-ndtri(chance_of_rain))


def mean_unscaled_depth(thresholds: Array, mean_lift: float = 0.0, mean_moisture: float = 0.0) -> Array:
    """The mean of excess^power * exp(gain * moisture) at each threshold, for those means of the two drivers.

    Weighting by the exponential only shifts the normal density of z and multiplies it by a constant. That leaves one
    integral over the excess, which is taken by the trapezoidal rule.
    """
    shifted_mean = _LIFT_WEIGHT * mean_lift + _MOISTURE_WEIGHT * (mean_moisture + _MOISTURE_GAIN)
    density = np.exp(-0.5 * (_EXCESS_GRID + thresholds[:, None] - shifted_mean) ** 2) / np.sqrt(2 * np.pi)
    mean_gain = np.exp(_MOISTURE_GAIN * mean_moisture + _MOISTURE_GAIN**2 / 2)
    return np.asarray(mean_gain * np.trapezoid(_EXCESS_GRID**_DEPTH_POWER * density, _EXCESS_GRID))


def chance_of_more_than(unscaled_depth: Array, thresholds: Array, mean_lift: float, mean_moisture: float) -> Array:
    """The chance that excess^power * exp(gain * moisture + local chance) exceeds a depth, at each threshold.

    Given z, moisture is normal with the mean m + w (z - mean z) and the variance 1 - w², where m is its mean and w its
    weight in z. So the exponent is normal too, and one integral over the excess is left.
    """
    excess = _EXCESS_GRID[1:]  # no excess gives no rain
    z_anomaly = excess + thresholds[:, None] - (_LIFT_WEIGHT * mean_lift + _MOISTURE_WEIGHT * mean_moisture)
    density = np.exp(-0.5 * z_anomaly**2) / np.sqrt(2 * np.pi)
    exponent_mean = _MOISTURE_GAIN * (mean_moisture + _MOISTURE_WEIGHT * z_anomaly) - _LOCAL_SD**2 / 2
    exponent_sd = np.sqrt(_MOISTURE_GAIN**2 * (1 - _MOISTURE_WEIGHT**2) + _LOCAL_SD**2)
    exponent_needed = np.log(unscaled_depth[:, None] / excess**_DEPTH_POWER)
    return np.asarray(np.trapezoid(density * ndtr((exponent_mean - exponent_needed) / exponent_sd), excess))


def monthly_scales_mm(annual_rain_mm: float) -> Array:
    """The scale of the depth in each month, shape (12,), that gives a place its mean rain in the past."""
    daily_mean_mm = np.array(definition().rain_share) * annual_rain_mm / 100 / 30.44  # days in a month
    return np.asarray(daily_mean_mm / mean_unscaled_depth(monthly_thresholds(annual_rain_mm)))


def storm_field(drivers: Drivers, noise: Array) -> Array:
    """z of shape (day, place), from storm-scale noise of that shape and of unit variance."""
    large_scale = _LIFT_WEIGHT * drivers.lift + _MOISTURE_WEIGHT * drivers.moisture
    return np.asarray(large_scale[:, None] + _NOISE_WEIGHT * noise)


def storm_depths_mm(excess: Array, scale_mm: Array, drivers: Drivers, local_chance: Array) -> Array:
    """The depth from z's excess over its threshold. The arrays have the shape (day, place)."""
    gain = np.exp(_MOISTURE_GAIN * drivers.moisture[:, None] + local_chance)
    gain *= definition().saturation_ratio(drivers.warming_c)[:, None]
    return np.asarray(scale_mm * np.maximum(excess, 0) ** _DEPTH_POWER * gain)


def regional_temperature_c(drivers: Drivers) -> Array:
    """The daily mean temperature at Mehrabad's altitude, before local chance, of shape (day,)."""
    seasonal_c = _MEAN_TEMPERATURE_C + _SEASONAL_AMPLITUDE_C * drivers.summer
    return np.asarray(seasonal_c + HEAT_SD_C * drivers.heat + drivers.warming_c)


def _shared_noise(places: pd.DataFrame, days: int, rng: np.random.Generator, *, range_km: float, lag1: float) -> Array:
    """Unit-variance noise of shape (day, place). Places d km apart correlate by 0.92 exp(-d / range_km)."""
    east_km = places["lon"].to_numpy() * _KM_PER_DEGREE_EAST
    north_km = places["lat"].to_numpy() * _KM_PER_DEGREE_NORTH
    distance_km = np.hypot(east_km - east_km[:, None], north_km - north_km[:, None])
    correlation = _CORRELATION_OF_CLOSE_GAUGES * np.exp(-distance_km / range_km)
    np.fill_diagonal(correlation, 1)
    return np.asarray(np.linalg.cholesky(correlation) @ red_noise(rng, (len(places), days), lag1)).T


def make_rain(places: pd.DataFrame, dates: Dates, drivers: Drivers, rng: np.random.Generator) -> Array:
    """Daily rain of shape (day, place) in mm, read to 0.1 mm. `places` are rows of `sites`."""
    days = len(dates.year)
    z = storm_field(drivers, _shared_noise(places, days, rng, range_km=120, lag1=0.15))
    # Less half its variance, so that its exponential has a mean of 1.
    local_chance = _LOCAL_SD * _shared_noise(places, days, rng, range_km=30, lag1=0.0) - _LOCAL_SD**2 / 2

    thresholds = np.column_stack([monthly_thresholds(annual_mm) for annual_mm in places["rain_mm"]])  # (month, place)
    scales_mm = np.column_stack([monthly_scales_mm(annual_mm) for annual_mm in places["rain_mm"]])

    excess = z - thresholds[dates.month - 1]
    return np.round(storm_depths_mm(excess, scales_mm[dates.month - 1], drivers, local_chance), 1)


def make_temperatures(
    places: pd.DataFrame, drivers: Drivers, rain_mm: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """The daily maximum and minimum temperature, each of shape (day, place) in °C.

    It is 6.5 °C cooler per km of height. The day's range is about 11 °C and wider in summer, and rain narrows it by up
    to 35%.
    """
    days = len(rain_mm)
    regional_c = regional_temperature_c(drivers)
    cooling_c = _LAPSE_RATE_C_PER_M * (places["altitude"].to_numpy() - _REFERENCE_ALTITUDE_M)
    mean_c = regional_c[:, None] - cooling_c + _shared_noise(places, days, rng, range_km=80, lag1=0.5)

    seasonal_range_c = 11 + 1.7 * drivers.summer
    dry_range_c = seasonal_range_c[:, None] * np.exp(0.17 * _shared_noise(places, days, rng, range_km=60, lag1=0.3))
    half_range_c = dry_range_c * (1 - 0.35 * np.tanh(rain_mm / 3)) / 2
    return np.round(mean_c + half_range_c, 1), np.round(mean_c - half_range_c, 1)
