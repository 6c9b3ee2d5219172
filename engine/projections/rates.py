"""The published changes for each K of global warming, which serve where there is no climate library."""

from typing import NamedTuple

import numpy as np

from engine.stats.change import Z_95


class Rate(NamedTuple):
    """A change for each K of global warming, and its standard deviation."""

    best: float
    sd: float


def _compounded(best_pct: float, lowest_pct: float, highest_pct: float) -> Rate:
    """A growth in per cent as the rate of its natural logarithm. The range is taken as that from 5% to 95%."""
    best, lowest, highest = np.log1p(np.array([best_pct, lowest_pct, highest_pct]) / 100).tolist()
    return Rate(best, (highest - lowest) / (2 * Z_95))


DAILY_STORMS = _compounded(8, 2, 15)
HOURLY_STORMS = _compounded(15, 7, 28)
"""Of design rain that lasts 24 hours or more, and one hour or less (Wasko et al. 2024)."""

LAND_WARMING = Rate(1.3, 0.28)
FAR_NORTHERN_WARMING = Rate(1.9, 0.49)
"""In K per K: the mean and the spread over the climate library's models and land cells, south and north of 60° N."""

FAR_NORTH_DEG = 60.0


def land_warming_at(latitude: float | None) -> Rate:
    """The usual warming of land for each K of global warming. Without a latitude, that outside the far north."""
    if latitude is not None and latitude > FAR_NORTH_DEG:
        return FAR_NORTHERN_WARMING
    return LAND_WARMING
