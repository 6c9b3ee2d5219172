"""A fourth synthetic world, with a monsoon. It has shaped the method, so it is no independent test of it.

Most rain falls in a hot, humid summer, when the air's humidity passes a threshold and convection sets in. With warming,
the wet season grows a little damper and the dry season much drier. Ordinary days grow by 3% per K, and the rarest
storms by up to 10%.
"""

import numpy as np
from scipy.special import expit

from benchmarks.validation.signal.atmosphere import Air, Climate, Shifts
from benchmarks.validation.signal.worlds import World
from engine.core.arrays import Array

_ORDINARY_GROWTH_PER_K = 0.03
_RAREST_GROWTH_PER_K = 0.10
_HALFWAY_MM = 45.0
"""A day of this depth today grows at the mean of the two rates."""


def _monsoon_rain(air: Air, rng: np.random.Generator) -> Array:
    """Depths are generalised Pareto, with a scale that picks up steeply beyond a critical humidity."""
    days = len(air.summer)
    pickup = np.logaddexp(0, (air.humidity_pct + 5 * air.cyclonicity + 3 * air.southerly - 73) / 4)
    is_wet = rng.random(days) < 0.9 * -np.expm1(-0.55 * pickup)
    pareto = np.expm1(0.06 * rng.standard_exponential(days)) / 0.06
    today_mm = is_wet * (1.5 + 1.9 * pickup) * pareto
    rarity = expit(2 * np.log(np.maximum(today_mm, 1e-9) / _HALFWAY_MM))
    growth_per_k = _ORDINARY_GROWTH_PER_K + (_RAREST_GROWTH_PER_K - _ORDINARY_GROWTH_PER_K) * rarity
    return np.asarray(today_mm * (1 + growth_per_k) ** air.warming_k)


MONSOON = World(
    "unseen",  # the key picks the random streams, so another would change this world's numbers
    "Monsoon, rare storms grow fastest",
    Climate(17.0, 4.0, 1.6, humidity_pct=56, humidity_swing_logit=0.9, pressure_swing_hpa=-5.0),
    Shifts(dampness=-0.04, dampness_swing=0.05),
    _monsoon_rain,
)
