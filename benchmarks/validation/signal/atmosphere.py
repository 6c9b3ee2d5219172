"""The air of a synthetic world, and the predictors that a reanalysis or a climate model would give of it.

Five hidden series drive each day: cyclonicity, westerly and southerly flow, dampness and heat. They persist for days,
and a slower part makes wet and dry years. The fields follow from them as in the real air. Lows and southerlies are
damp, and southerlies are warm. Specific humidity is relative humidity times saturation, and the height of 500 hPa
follows from pressure and temperature, so both rise with warming.

Predictors are these fields with an error on each day. A climate model's are biased too.
"""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter
from scipy.special import expit, logit

from engine.core.arrays import Array
from engine.core.predictors import Field

_SLOW_LAG1 = 0.994  # a memory of about half a year
_SLOW_SD = 0.16
_HEIGHT_M_PER_HPA = 8.0
_THICKNESS_M_PER_K = 20.3  # R / g ln(1000 / 500)
_LAYER_COLDER_THAN_850_K = 7.0
_GAUGE_WARMER_THAN_850_K = 8.0


@dataclass(frozen=True)
class Climate:
    """A place's seasons at 850 hPa. A `swing` is the warmest day's departure from the annual mean."""

    temperature_c: float
    temperature_swing_k: float
    temperature_sd_k: float
    humidity_pct: float
    humidity_swing_logit: float
    pressure_swing_hpa: float
    warmest_day: int = 200


@dataclass(frozen=True)
class Shifts:
    """What a degree of warming does to the air, apart from warming it.

    Attributes
    ----------
    cyclonicity, westerly, dampness
        The lasting shift of each, in daily standard deviations per K.
    dampness_swing
        The further shift of dampness on the warmest day of the year. The coldest has its opposite.
    moistens
        Whether specific humidity rises with saturation. If not, it stays as it was.
    """

    cyclonicity: float = 0.0
    westerly: float = 0.0
    dampness: float = 0.0
    dampness_swing: float = 0.0
    moistens: bool = True


@dataclass(frozen=True)
class Air:
    """The true state of each day, as arrays of shape (day,).

    Attributes
    ----------
    summer
        1 on the warmest day of the year, and -1 on the coldest.
    cyclonicity, westerly, southerly, dampness
        In standard deviations of today's weather, with their lasting shifts.
    warm_spell_k, warming_k
        The day's departure from the temperature of its season, and the lasting warming.
    temperature_c, humidity_pct
        At 850 hPa. The humidity is relative to saturation at `saturation_c`.
    saturation_c
        The temperature, less the warming in a world whose air does not moisten.
    """

    summer: Array
    cyclonicity: Array
    westerly: Array
    southerly: Array
    dampness: Array
    warm_spell_k: Array
    warming_k: Array
    pressure_hpa: Array
    temperature_c: Array
    humidity_pct: Array
    saturation_c: Array


def red_noise(days: int, lag1: float, rng: np.random.Generator) -> Array:
    """A stationary first-order autoregressive series with unit variance."""
    shocks = rng.standard_normal(days)
    shocks[1:] *= np.sqrt(1 - lag1**2)
    return np.asarray(lfilter([1.0], [1.0, -lag1], shocks))


def _with_slow_part(days: int, lag1: float, rng: np.random.Generator) -> Array:
    fast = np.sqrt(1 - _SLOW_SD**2) * red_noise(days, lag1, rng)
    return np.asarray(fast + _SLOW_SD * red_noise(days, _SLOW_LAG1, rng))


def saturation_g_kg(temperature_c: Array) -> Array:
    """The specific humidity of saturated air at 850 hPa, by Magnus's formula.

    >>> saturation_g_kg(np.array([5.0, 6.0])).round(2).tolist()
    [6.41, 6.87]
    """
    vapour_hpa = 6.112 * np.exp(17.67 * temperature_c / (temperature_c + 243.5))
    return np.asarray(622 * vapour_hpa / (850 - 0.378 * vapour_hpa))


def make_air(climate: Climate, shifts: Shifts, warming_k: Array, year_length_d: float, rng: np.random.Generator) -> Air:
    """The air from 1 January on, for as many days as `warming_k` has. The same stream gives the same weather."""
    days = len(warming_k)
    summer = np.cos(2 * np.pi * (np.arange(days) - climate.warmest_day) / year_length_d)
    cyclonicity = _with_slow_part(days, 0.68, rng)
    westerly = 0.3 * cyclonicity + 0.954 * _with_slow_part(days, 0.6, rng)
    southerly = red_noise(days, 0.5, rng)
    dampness = 0.5 * cyclonicity + 0.3 * southerly + 0.812 * _with_slow_part(days, 0.5, rng)
    heat = 0.5 * southerly - 0.3 * cyclonicity + 0.812 * _with_slow_part(days, 0.8, rng)

    cyclonicity = cyclonicity + shifts.cyclonicity * warming_k
    dampness = dampness + (shifts.dampness + shifts.dampness_swing * summer) * warming_k
    warm_spell_k = climate.temperature_sd_k * heat
    unwarmed_c = climate.temperature_c + climate.temperature_swing_k * summer + warm_spell_k
    humidity_logit = logit(climate.humidity_pct / 100) + climate.humidity_swing_logit * summer + 0.85 * dampness
    return Air(
        summer=summer,
        cyclonicity=cyclonicity,
        westerly=westerly + shifts.westerly * warming_k,
        southerly=southerly,
        dampness=dampness,
        warm_spell_k=warm_spell_k,
        warming_k=warming_k,
        pressure_hpa=1015 + climate.pressure_swing_hpa * summer - 7 * cyclonicity,
        temperature_c=unwarmed_c + warming_k,
        humidity_pct=100 * expit(humidity_logit),
        saturation_c=unwarmed_c + warming_k * shifts.moistens,
    )


def gauge_temperature_c(air: Air, rng: np.random.Generator) -> Array:
    """The daily mean at the ground. Damp days are cooler in summer and milder in winter."""
    local_k = 1.2 * red_noise(len(air.summer), 0.4, rng) - 0.8 * air.summer * air.dampness
    return np.asarray(air.temperature_c + _GAUGE_WARMER_THAN_850_K + local_k)


def predictors_of(air: Air, rng: np.random.Generator, *, biased: bool) -> dict[str, Field]:
    """The fields with their daily errors, in the units that Rainscale converts files to.

    A `biased` model is 1.5 K too cold and too damp, its pressure is too high and varies too much, and its westerlies
    are too strong.
    """

    def error(sd: float) -> Array:
        return sd * rng.standard_normal(len(air.summer))

    bias = float(biased)
    temperature_error_k = error(0.6) - 1.5 * bias
    temperature_c = air.temperature_c + temperature_error_k
    pressure_hpa = air.pressure_hpa + error(1.2) + bias * (2 + 0.1 * (air.pressure_hpa - 1015))
    humidity_pct = 100 * expit(logit(air.humidity_pct / 100) + error(0.25) + 0.25 * bias)
    layer_k = temperature_c + 273.15 - _LAYER_COLDER_THAN_850_K
    height_m = _HEIGHT_M_PER_HPA * (pressure_hpa - 1000) + _THICKNESS_M_PER_K * layer_k + error(20)
    upper_humidity_logit = -0.4 + 0.5 * air.dampness + 0.3 * air.cyclonicity + error(0.7) + 0.25 * bias
    return {
        "psl": Field(pressure_hpa, "hPa"),
        "ua850": Field(4 + 5.5 * air.westerly + error(1.3) + 1.5 * bias, "m/s"),
        "va850": Field(5 * air.southerly + error(1.3), "m/s"),
        "zg500": Field(height_m, "m"),
        "ta850": Field(temperature_c, "°C"),
        "hus850": Field(humidity_pct / 100 * saturation_g_kg(air.saturation_c + temperature_error_k), "g/kg"),
        "hur850": Field(humidity_pct, "%"),
        "hur500": Field(100 * expit(upper_humidity_logit), "%"),
    }
