"""Three synthetic worlds whose change is known. Each makes rain in its own way, unlike the demo's or `auto`'s.

scaling
    A Markov chain of wet days, with gamma depths. Each degree multiplies every depth by 1.07, at constant relative
    humidity.
fewer
    The sum of a Poisson number of showers. Each grows by 7% per K, but drier air and higher pressure make them fewer.
circulation
    Weather types, each with its chance of rain and its Weibull depths. Lows and westerlies weaken. The air warms, but
    its specific humidity does not rise, and the rain follows the circulation alone. No relative humidity is offered.

In `scaling` a warm day rains harder just as a warmer climate does, so today's weather can teach the rate. In `fewer` it
does not. `circulation` catches a method that adds rain for warming alone.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from benchmarks.validation.signal.atmosphere import Air, Climate, Shifts
from engine.core.arrays import Array

WARMING_K = 4.0
GROWTH_PER_K = 1.07

_MOST_SHOWERS = 14


@dataclass(frozen=True)
class World:
    """A climate, its rain, and how both change.

    Attributes
    ----------
    key, label
        What programs and tables call it.
    rain
        Gives each day's rain at a point in mm. It draws the same random numbers whatever the air, so that two climates
        can share their chance.
    withheld
        The predictors that are not offered.
    """

    key: str
    label: str
    climate: Climate
    shifts: Shifts
    rain: Callable[[Air, np.random.Generator], Array]
    withheld: tuple[str, ...] = ()


def _chain_rain(air: Air, rng: np.random.Generator) -> Array:
    """Wet days from a logistic Markov chain, and gamma depths whose mean is log-linear in the air."""
    days = len(air.summer)
    odds = -1.9 + 1.4 * air.cyclonicity + 0.55 * air.westerly + 0.085 * (air.humidity_pct - 65)
    chance = rng.random(days)
    wet_after_any_day = chance < expit(odds)
    dry_after_any_day = chance >= expit(odds + 0.8)
    last_settled_day = np.maximum.accumulate(np.where(wet_after_any_day | dry_after_any_day, np.arange(days), 0))
    mean_mm = 3.7 * np.exp(0.38 * air.cyclonicity + 0.22 * air.dampness + 0.1 * air.westerly + 0.15 * air.summer)
    growth = GROWTH_PER_K ** (air.warm_spell_k + air.warming_k)
    return np.asarray(wet_after_any_day[last_settled_day] * mean_mm * growth * rng.gamma(1.4, 1 / 1.4, days))


def _shower_rain(air: Air, rng: np.random.Generator) -> Array:
    """Showers arrive at a rate that rises with relative humidity and cyclonicity. Each has a lognormal depth."""
    days = len(air.summer)
    rate = 4.5 * expit(-3.6 + 0.09 * (air.humidity_pct - 60) + 1.15 * air.cyclonicity + 0.3 * air.southerly)
    arrival = np.zeros(days)
    showers = np.zeros(days)
    for _ in range(_MOST_SHOWERS):
        arrival += rng.standard_exponential(days)
        showers += (arrival < rate) * rng.lognormal(0, 0.85, days)
    return np.asarray(2.6 * (1 + 0.2 * air.summer) * showers * GROWTH_PER_K**air.warming_k)


def _weather_type_rain(air: Air, rng: np.random.Generator) -> Array:
    """Twelve weather types: four classes of pressure, by offshore, slack or onshore flow."""
    days = len(air.summer)
    chance_of_rain = np.array([[0.01, 0.02, 0.08], [0.03, 0.12, 0.5], [0.2, 0.65, 0.93], [0.65, 0.93, 0.99]])
    scale_mm = np.array([[1.0, 1.5, 2.0], [1.5, 2.5, 4.0], [3.0, 4.5, 7.5], [5.0, 9.0, 15.0]])
    pressure_class = np.digitize(-air.pressure_hpa, [-1019, -1013, -1007])
    flow_class = np.digitize(0.9 * air.westerly + 0.44 * air.southerly, [-0.4, 0.6])
    is_wet = rng.random(days) < chance_of_rain[pressure_class, flow_class]
    return np.asarray(is_wet * scale_mm[pressure_class, flow_class] * rng.weibull(1.1, days))


SCALING = World(
    "scaling",
    "Amounts scale",
    Climate(5.0, 7.0, 3.0, humidity_pct=68, humidity_swing_logit=-0.2, pressure_swing_hpa=1.0),
    Shifts(),
    _chain_rain,
)
FEWER = World(
    "fewer",
    "Fewer wet days",
    Climate(9.0, 9.0, 3.2, humidity_pct=58, humidity_swing_logit=-0.5, pressure_swing_hpa=-1.5),
    Shifts(cyclonicity=-0.025, dampness=-0.052),
    _shower_rain,
)
CIRCULATION = World(
    "circulation",
    "Only the circulation shifts",
    Climate(7.0, 6.0, 2.8, humidity_pct=62, humidity_swing_logit=-0.3, pressure_swing_hpa=3.0),
    Shifts(cyclonicity=-0.05, westerly=-0.03, moistens=False),
    _weather_type_rain,
    withheld=("hur850", "hur500"),
)

WORLDS = (SCALING, FEWER, CIRCULATION)
"""Methods may be developed on these worlds and on that of `monsoon`. That of `unseen` is held out."""
