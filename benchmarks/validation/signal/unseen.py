"""A fifth synthetic world, held out: no method is tuned on it, and only the final tables run it.

It is a subarctic interior, like central Alaska or Siberia. Winters are very cold, with frequent light snow, which
counts as its water. Most of the year's total falls in the short, mild summer. Fronts lift the air, the vapour beyond
saturation condenses, and what does not evaporate below the cloud reaches the gauge.

No rate of growth is prescribed. Warmer air condenses more for the same lift, and the gain per degree is largest in the
cold. The storm track also moves poleward, so lows are a little more frequent, while summer air becomes a little drier.
So winter gains far more than summer. At +4 K the year is about a fifth wetter and has more wet days. The largest
storms come in summer, and grow by about 4% per K, well below the 7% of saturation.
"""

import numpy as np

from benchmarks.validation.signal.atmosphere import Air, Climate, Shifts, saturation_g_kg
from benchmarks.validation.signal.worlds import World
from engine.core.arrays import Array

_DRY_LAPSE_K_PER_KM = 9.8
_SATURATING_LIFT_KM = 1.8
"""Air saturates after a lift of this times -ln(relative humidity)."""
_CLOUD_KG_M2 = 4000.0  # from 850 to 450 hPa
_CLOUD_HPA = 650.0
_CLOUD_COLDER_THAN_850_K = 13.0
_EVAPORATION_MM_PER_G_KG = 0.5


def _condensation_g_kg_per_km(temperature_c: Array) -> Array:
    """What saturated air in mid-cloud condenses as it rises: cp / L times the dry less the moist lapse rate."""
    kelvin = temperature_c + 273.15
    vapour_kg_kg = saturation_g_kg(temperature_c) / 1000 * 850 / _CLOUD_HPA
    latent = 2.5e6 * vapour_kg_kg / (287 * kelvin)
    moist_lapse_k_per_km = _DRY_LAPSE_K_PER_KM * (1 + latent) / (1 + latent * 0.622 * 2.5e6 / (1004 * kelvin))
    return np.asarray(1000 * 1004 / 2.5e6 * (_DRY_LAPSE_K_PER_KM - moist_lapse_k_per_km))


def _lifted_rain(air: Air, rng: np.random.Generator) -> Array:
    """A water budget: condensation in the day's lift beyond saturation, less evaporation below the cloud."""
    days = len(air.summer)
    forcing = 0.6 * air.cyclonicity + 0.25 * air.southerly + 0.15 * air.westerly + 0.7 * rng.standard_normal(days)
    lift_km = (1 + 0.25 * air.summer) * np.sinh(0.65 * forcing + 0.4)
    humidity = air.humidity_pct / 100
    saturated_lift_km = np.maximum(lift_km + _SATURATING_LIFT_KM * np.log(humidity), 0)
    cloud_c = air.saturation_c - _CLOUD_COLDER_THAN_850_K
    condensed_mm = _CLOUD_KG_M2 / 1000 * _condensation_g_kg_per_km(cloud_c) * saturated_lift_km
    gauge_share = rng.uniform(0.3, 1.7, days)  # the gauge's place in the band of rain
    evaporated_mm = _EVAPORATION_MM_PER_G_KG * (1 - humidity) * saturation_g_kg(air.saturation_c)
    return np.asarray(np.maximum(gauge_share * condensed_mm - evaporated_mm, 0))


UNSEEN = World(
    "unseen_2",
    "Held out",
    Climate(-6.0, 14.0, 4.0, humidity_pct=72, humidity_swing_logit=-0.2, pressure_swing_hpa=-5.0),
    Shifts(cyclonicity=0.01, dampness=-0.008, dampness_swing=-0.02),
    _lifted_rain,
)
