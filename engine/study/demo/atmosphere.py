"""The demo's hidden drivers: the daily weather, the seasons and the lasting warming."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import lfilter

from engine.core.arrays import Array
from engine.core.time.calendars import Dates
from engine.study.demo.definition import definition

HEAT_SD_C = 3.2
"""°C per standard deviation of the heat driver."""

_SLOW_LAG1 = 0.995  # a memory of about 200 days, which makes wet and dry years
_DECADE_DAYS = 3650
_DAYS_PER_MONTH = 30.5
_SUMMER_PEAK_MONTHS = 6.65  # from the start of the year: about 20 July


@dataclass(frozen=True)
class Drivers:
    """The hidden state of the atmosphere, each of shape (day,).

    Attributes
    ----------
    lift, moisture, heat, wind
        Independent daily anomalies of unit variance. Moisture is relative to what the air can hold. A scenario shifts
        the means of lift and moisture, and not that of heat.
    summer
        The cosine of the seasons: 1 in high summer and -1 in midwinter.
    warming_c
        The lasting warming over the historical run.
    """

    lift: Array
    moisture: Array
    heat: Array
    wind: Array
    summer: Array
    warming_c: Array


def red_noise(rng: np.random.Generator, shape: int | tuple[int, ...], lag1: float) -> Array:
    """First-order autoregressive noise of unit variance, along the last axis.

    x[t] = r x[t - 1] + sqrt(1 - r²) e[t], where r is `lag1` and the e[t] are independent and standard normal.
    """
    return np.asarray(lfilter([np.sqrt(1 - lag1**2)], [1, -lag1], rng.standard_normal(shape)))


def make_drivers(dates: Dates, scenario: str | None, rng: np.random.Generator, model: str | None = None) -> Drivers:
    """The drivers of one run. A `scenario` shifts lift and moisture in proportion to the `model`'s warming."""
    demo = definition()
    climate = demo.model_named(model)
    warming_c = demo.warming_in(scenario, dates.year, model)
    rain_share = np.array(demo.rain_share)[dates.month - 1]
    lift = _anomalies(rng, rain_share, lag1=0.5, slow_share=0.015)
    moisture = _anomalies(rng, rain_share, lag1=0.7, slow_share=0.02)
    heat = _anomalies(rng, rain_share, lag1=0.8, slow_share=0.03)
    wind = _anomalies(rng, rain_share, lag1=0.6, slow_share=0.0)
    months_from_peak = dates.month - 1 + dates.day / _DAYS_PER_MONTH - _SUMMER_PEAK_MONTHS
    return Drivers(
        lift=lift + climate.lift_per_degree * warming_c,
        moisture=moisture + climate.moisture_per_degree * warming_c,
        heat=heat,
        wind=wind,
        summer=np.cos(2 * np.pi * months_from_peak / 12),
        warming_c=warming_c,
    )


def _anomalies(rng: np.random.Generator, rain_share: Array, *, lag1: float, slow_share: float) -> Array:
    """Daily weather, with `slow_share` of its variance in swings that last for months.

    So wet and dry years come and go. Swings slower than a decade are taken out, so that 30 years show the planted
    signal. They are measured by a running mean in which each day counts by its month's `rain_share`.
    """
    days = len(rain_share)
    weather = red_noise(rng, days, lag1)
    slow_swings = red_noise(rng, days, _SLOW_LAG1)
    anomalies = np.sqrt(1 - slow_share) * weather + np.sqrt(slow_share) * slow_swings
    decadal_mean = uniform_filter1d(anomalies * rain_share, _DECADE_DAYS) / uniform_filter1d(rain_share, _DECADE_DAYS)
    return np.asarray(anomalies - decadal_mean)
