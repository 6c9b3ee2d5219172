"""The demo's rivers: a snow store and a soil store that drain through a quick and a slow reservoir."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from engine.core.arrays import Array

_SOIL_MM = 90.0
_CATCHMENT_COOLING = 6.0  # °C: a catchment lies above its gauge


def _runoff(rain: list[float], temperature: list[float]) -> list[float]:
    snow, soil, runoff = 0.0, _SOIL_MM / 2, []
    for fall, degrees in zip(rain, temperature, strict=True):
        frozen = fall * min(max((2 - degrees) / 4, 0), 1)
        melt = min(snow, 1.8 * max(degrees, 0))
        snow += frozen - melt
        water = fall - frozen + melt
        spill = water * (0.1 + 0.9 * min(soil / _SOIL_MM, 1) ** 2)
        soil += water - spill - 0.17 * max(degrees + 3, 0) * soil / _SOIL_MM
        runoff.append(spill)
    return runoff


def make_flow(places: pd.DataFrame, rain: Array, temperature: Array, rng: np.random.Generator) -> Array:
    """(day, river) in m³/s, with a gauging error of 4%."""
    cooled = temperature - _CATCHMENT_COOLING
    runoff = np.array([_runoff(fall.tolist(), air.tolist()) for fall, air in zip(rain.T, cooled.T, strict=True)])
    mean = runoff.mean(axis=1, keepdims=True)
    depth = mean + sum(
        share * lfilter([1 - keep], [1, -keep], runoff - mean) for share, keep in ((0.35, 0.85), (0.65, 0.992))
    )
    flow = depth.T * places["area_km2"].to_numpy() / 86.4
    return np.asarray(np.round(flow * np.exp(0.04 * rng.standard_normal(flow.shape)), 3))
