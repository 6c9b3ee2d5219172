"""A microcanonical cascade from a day down to 5 minutes, whose few parameters decide how sharp its storms are.

A wet interval of depth h is shared among two or three parts j, in proportion to

    max(0, 1 + s (z_j + p a x_j))

z_j is a standard normal number less the mean of all parts' numbers, scaled to a variance of 1. x_j runs from -1 in the
first part to 1 in the last. So a large spread s leaves parts dry, and a small one shares the rain evenly.

With the neighbours' depths h- and h+, let n = sqrt(h± / (h± + h)) for each. Then a = n+ - n- draws the rain towards
the wetter neighbour, with the pull p. The spread is

    s = s_level (1 + h_light / h) exp(-1.5 min(n-, n+)) (1 + h / h_heavy)^-g

Light rain, well under h_light, falls in one part. Rain between wet neighbours is steadier. With a damping g above 0,
so is rain near the mean annual maximum h_heavy of the interval's length. `tuning` finds s_level, p and g.

The form is Rainscale's. Its constants were chosen on the five sub-daily records of docs/validation.md.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.core.arrays import Array, run_starts
from engine.core.time.steps import DAY
from engine.disaggregate.interface import Sampler, WetSteps

LEVEL_STEPS = (DAY, 720, 360, 180, 60, 30, 15, 5)
"""The steps in minutes that the cascade passes through."""
PARTS = tuple(coarse // fine for coarse, fine in pairwise(LEVEL_STEPS))
"""Into how many parts each level splits an interval."""
STEPS = (720, 360, 180, 120, 90, 60, 45, 30, 15, 10, 5)
"""The steps on offer. One that is no level is added up from the longest level that divides it."""
MIN_YEARS = 3
"""The fewest years that show how heavy a series' heavy days are."""

_LONG_LEVELS = 2
"""The levels down to 6 hours have a pull of their own, which decides how many storms cross the end of a day."""
_LIGHT_MM_IN_AN_HOUR = 0.3
_LIGHT_EXPONENT = 0.75
"""h_light = 0.3 mm (length / 1 h)^0.75, which is 3.3 mm in a day."""
_STEADYING_BY_NEIGHBOURS = 1.5
_DAYS_PER_YEAR = 365.25


def centred_normals(rng: np.random.Generator, intervals: int, parts: int) -> Array:
    """Normal numbers as (interval, part), each with a variance of 1, that add up to 0 in every interval."""
    normals = rng.standard_normal((intervals, parts))
    centring = (np.eye(parts) - 1 / parts) * np.sqrt(parts / (parts - 1))
    return normals @ centring


def heavy_day_mm(daily_mm: Array) -> float | None:
    """The mean of a series' largest days, as many as it has years. None if it has under three years, or no rain.

    >>> heavy_day_mm(np.r_[10.0, 20, 30, 40, np.zeros(1092)])
    30.0
    """
    known_mm = daily_mm[~np.isnan(daily_mm)]
    years = round(len(known_mm) / _DAYS_PER_YEAR)
    if years < MIN_YEARS or not known_mm.any():
        return None
    return float(np.sort(known_mm)[-years:].mean())


@dataclass(frozen=True, kw_only=True)
class TunedCascade:
    """The cascade's parameters. The module's docstring has the symbols.

    Attributes
    ----------
    spreads
        s_level, for each level.
    long_pull, short_pull
        p in the levels down to 6 hours, and in those below.
    damping
        g.
    heavy_ratios
        For each level, h_heavy over the `heavy_day_mm` of the series.
    """

    spreads: tuple[float, ...]
    long_pull: float
    short_pull: float
    damping: float
    heavy_ratios: tuple[float, ...]

    def split(self, wet: WetSteps, level: int, noise: Array, heavy_mm: float) -> WetSteps:
        """Split the wet intervals of one level. `noise` is z, and `heavy_mm` is the series' `heavy_day_mm`."""
        depth_mm = wet.depths
        before, after = (np.sqrt(neighbour_mm / (neighbour_mm + depth_mm)) for neighbour_mm in wet.neighbours())
        light_mm = _LIGHT_MM_IN_AN_HOUR * (LEVEL_STEPS[level] / 60) ** _LIGHT_EXPONENT
        heaviness = np.log1p(depth_mm / (heavy_mm * self.heavy_ratios[level]))
        steadiness = _STEADYING_BY_NEIGHBOURS * np.minimum(before, after) + self.damping * heaviness
        inverse_spread = np.exp(steadiness) * depth_mm / (depth_mm + light_mm) / self.spreads[level]

        pull = self.long_pull if level < _LONG_LEVELS else self.short_pull
        tilt = np.outer(pull * (after - before), np.linspace(-1, 1, PARTS[level]))
        weights = np.maximum(inverse_spread[:, None] + noise + tilt, 0)  # divided by s, which is huge for a trace
        return wet.split(weights / (weights @ np.ones(PARTS[level]))[:, None])


@dataclass(frozen=True)
class TunedSplitter:
    """A tuned cascade run down to one step.

    Heavy rain is judged against the series that is split. So a wetter scenario keeps the tuned ratios, as its IDF
    curves do. A series too short for that is judged against `tuned_heavy_mm`, the `heavy_day_mm` of the tuned rain.
    """

    cascade: TunedCascade
    step_minutes: int
    tuned_heavy_mm: float

    def sampler(self, depth_mm: Array, season: Array) -> Sampler:
        """A member passes the days through the levels. With one seed, all steps show the same storms."""
        heavy_mm = heavy_day_mm(depth_mm) or self.tuned_heavy_mm
        levels = next(level for level, step in enumerate(LEVEL_STEPS) if self.step_minutes % step == 0)

        def sample(rng: np.random.Generator) -> WetSteps:
            wet = WetSteps.of(depth_mm)
            for level in range(levels):
                wet = self.cascade.split(wet, level, centred_normals(rng, len(wet.depths), PARTS[level]), heavy_mm)
            return _added_up(wet, self.step_minutes // LEVEL_STEPS[levels])

        return sample


def _added_up(wet: WetSteps, width: int) -> WetSteps:
    """The totals of every `width` steps."""
    if width == 1 or not len(wet.depths):
        return wet
    positions = wet.positions // width
    starts = run_starts(positions)
    return WetSteps(positions[starts], np.add.reduceat(wet.depths, starts))
