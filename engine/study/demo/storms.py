"""The demo's 10-minute rain: each wet day's total falls from overlapping storm cells."""

import numpy as np

from engine.core.arrays import Array

STEP_MINUTES = 10
_SLOTS = 1440 // STEP_MINUTES


def make_storms(rain: Array, summer: Array, rng: np.random.Generator) -> Array:
    """The days' totals as 0.1 mm tips of a bucket. Summer storms are short; storms that span days cross midnight."""
    fine = np.repeat(np.where(np.isnan(rain), np.nan, 0.0), _SLOTS).reshape(-1, _SLOTS)
    slots, wet = np.arange(_SLOTS) + 0.5, np.r_[False, rain > 0, False]
    for day in np.flatnonzero(rain > 0):
        cells = 1 + rng.poisson(0.9 * np.sqrt(rain[day]))
        length = (0.8 + 0.5 * np.sqrt(rain[day])) * (1 - 0.55 * summer[day])
        centre = _SLOTS * rng.beta(1 + 1.5 * wet[day + 2], 1 + 1.5 * wet[day])
        starts = np.clip(centre + rng.normal(0, 7 * length, (cells, 1)), 0, _SLOTS)
        widths = 0.5 + length * rng.lognormal(0, 0.9, (cells, 1))
        intensity = np.sum(rng.gamma(2, size=(cells, 1)) / widths * np.exp(-(((slots - starts) / widths) ** 2)), axis=0)
        tips = np.round(np.cumsum(intensity) / intensity.sum() * rain[day] * 10)
        fine[day] = np.diff(tips, prepend=0) / 10
    return fine.ravel()
