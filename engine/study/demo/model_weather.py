"""A synthetic climate model's own rain and temperature, in the grid cell that holds the gauges.

They come from the run's drivers as the gauges' weather does, so they have about the same change. They also have a
model's usual errors: drizzle on too many days, weak extremes, a bias in temperature and too narrow a daily range.
"""

import numpy as np

from engine.core.arrays import Array
from engine.core.predictors import Field
from engine.core.time.calendars import Dates
from engine.study.demo.atmosphere import Drivers, red_noise
from engine.study.demo.definition import ClimateModel
from engine.study.demo.gauges import (
    monthly_scales_mm,
    monthly_thresholds,
    regional_temperature_c,
    storm_depths_mm,
    storm_field,
)

MODEL_WEATHER_NAMES = ("pr", "tasmax", "tasmin")

_CELL_RAIN_MM = 300  # a year; the cell's storms come as often as those of a gauge with this much
_LOCAL_SD = 0.25  # less than a gauge's, since a cell averages over its area
_DRIZZLE_REACH = 0.8  # drizzle sets in this far below the storms' threshold of z

_TEMPERATURE_NOISE_C = 0.7
_DRY_RANGE_C = 9.0
_SUMMER_WIDENING_C = 1.5
_NARROWING_BY_RAIN = 0.3


def make_model_weather(
    dates: Dates, drivers: Drivers, model: ClimateModel, rng: np.random.Generator
) -> dict[str, Field]:
    """`pr` in mm/day, and `tasmax` and `tasmin` in °C."""
    rain_mm = _cell_rain_mm(dates, drivers, model, rng)
    noise_c = _TEMPERATURE_NOISE_C * red_noise(rng, len(rain_mm), lag1=0.5)
    mean_c = regional_temperature_c(drivers) + model.temperature_bias_c + noise_c
    dry_range_c = _DRY_RANGE_C + _SUMMER_WIDENING_C * drivers.summer
    half_range_c = dry_range_c * (1 - _NARROWING_BY_RAIN * np.tanh(rain_mm / 3)) / 2
    return {
        "pr": Field(rain_mm.astype(np.float32), "mm/day"),
        "tasmax": Field((mean_c + half_range_c).astype(np.float32), "°C"),
        "tasmin": Field((mean_c - half_range_c).astype(np.float32), "°C"),
    }


def _cell_rain_mm(dates: Dates, drivers: Drivers, model: ClimateModel, rng: np.random.Generator) -> Array:
    """A gauge's storms from the cell's own z, but weaker, and drizzle on the days that come near a storm.

    Warming deepens the storms. The drizzle is an error of the model, and stays as light as it is.
    """
    month_row = dates.month[:, None] - 1  # (day, 1), for a single place
    z = storm_field(drivers, red_noise(rng, len(month_row), lag1=0.15)[:, None])
    local_chance = _LOCAL_SD * rng.standard_normal(z.shape) - _LOCAL_SD**2 / 2
    excess = z - monthly_thresholds(_CELL_RAIN_MM)[month_row]
    scale_mm = model.rain_factor * monthly_scales_mm(_CELL_RAIN_MM)[month_row]
    drizzle_mm = model.drizzle_mm * np.clip(1 + excess / _DRIZZLE_REACH, 0, 1)
    return np.asarray(storm_depths_mm(excess, scale_mm, drivers, local_chance) + drizzle_mm)[:, 0]
