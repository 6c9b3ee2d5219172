"""The demo's daily rain and temperature, and the change in rain that its scenarios hold.

Rain falls where a hidden field z passes a threshold. z mixes lift and moisture, which the predictors show, with
storm-scale noise that neighbouring gauges share and no predictor shows. The depth is a power of the excess,
multiplied up by moisture and by local chance.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from engine.core.arrays import Array
from engine.core.calendars import Dates
from engine.core.settings import Years
from engine.study.demo.atmosphere import HEAT_SD, Drivers, red_noise
from engine.study.demo.definition import definition, sites

_LIFT, _MOISTURE = 0.75, 0.27
_UNSEEN = np.sqrt(1 - _LIFT**2 - _MOISTURE**2)
_POWER, _MOISTURE_GAIN, _LOCAL_SD = 1.05, 0.3, 0.3
_EXCESS = np.linspace(0, 8, 401)


def _thresholds(rain_mm: float) -> Array:
    """By month. Wetter places have more wet days as well as heavier ones."""
    return np.asarray(-ndtri(1.1 * np.array(definition().wet_days) * (rain_mm / 230) ** 0.45 / 30.4))


def _expected(thresholds: Array, warming: float = 0.0) -> Array:
    """The mean of excess^power x exp(gain x moisture). The exponential tilts z, which leaves one integral."""
    lift, moisture = definition().lift_per_degree * warming, definition().moisture_per_degree * warming
    centre = _LIFT * lift + _MOISTURE * (moisture + _MOISTURE_GAIN)
    density = np.exp(-0.5 * (_EXCESS + thresholds[:, None] - centre) ** 2) / np.sqrt(2 * np.pi)
    tilt = np.exp(_MOISTURE_GAIN * moisture + _MOISTURE_GAIN**2 / 2)
    return np.asarray(tilt * np.trapezoid(_EXCESS**_POWER * density, _EXCESS))


def planted_rain_change(station: str, scenario: str, years: Years) -> float:
    """The per cent change in mean rain that the hidden process has in those years, free of any run's chance."""
    thresholds = _thresholds(sites().loc[station, "rain_mm"])
    warming = definition().warming_in(scenario, np.arange(years.first, years.last + 1))
    ratios = np.mean([_expected(thresholds, degrees) for degrees in warming], axis=0) / _expected(thresholds)
    return float(100 * (np.average(ratios, weights=definition().rain_share) - 1))


def _shared_noise(places: pd.DataFrame, days: int, rng: np.random.Generator, reach_km: float, memory: float) -> Array:
    """(day, place) noise whose correlation falls with distance."""
    east, north = places["lon"].to_numpy() * 90, places["lat"].to_numpy() * 111
    correlation = 0.92 * np.exp(-np.hypot(east - east[:, None], north - north[:, None]) / reach_km)
    np.fill_diagonal(correlation, 1)
    return np.asarray(np.linalg.cholesky(correlation) @ red_noise(rng, (len(places), days), memory)).T


def make_rain(places: pd.DataFrame, dates: Dates, drivers: Drivers, rng: np.random.Generator) -> Array:
    """(day, place) in mm, read to 0.1 mm."""
    days = len(dates.year)
    seen = _LIFT * drivers.lift + _MOISTURE * drivers.moisture
    field = seen[:, None] + _UNSEEN * _shared_noise(places, days, rng, 120, 0.15)
    local = _LOCAL_SD * _shared_noise(places, days, rng, 30, 0.0) - _LOCAL_SD**2 / 2
    thresholds = np.column_stack([_thresholds(total) for total in places["rain_mm"]])
    daily_mean = np.outer(definition().rain_share, places["rain_mm"]) / 100 / 30.44
    scales = daily_mean / np.column_stack([_expected(column) for column in thresholds.T])
    excess = np.maximum(field - thresholds[dates.month - 1], 0)
    gain = np.exp(_MOISTURE_GAIN * drivers.moisture[:, None] + local)
    return np.asarray(np.round(scales[dates.month - 1] * excess**_POWER * gain, 1))


def make_temperatures(
    places: pd.DataFrame, drivers: Drivers, rain: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """tmax and tmin (day, place). It is 6.5 °C cooler per km of height, and rain narrows the day's range."""
    days = len(rain)
    regional = 17.5 + 13.3 * drivers.summer + HEAT_SD * drivers.heat
    mean = (
        regional[:, None] - 0.0065 * (places["altitude"].to_numpy() - 1190) + _shared_noise(places, days, rng, 80, 0.5)
    )
    usual_range = (11 + 1.7 * drivers.summer)[:, None] * np.exp(0.17 * _shared_noise(places, days, rng, 60, 0.3))
    half = usual_range * (1 - 0.35 * np.tanh(rain / 3)) / 2
    return np.round(mean + half, 1), np.round(mean - half, 1)
