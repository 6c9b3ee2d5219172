"""The growth of heavy rain: a rate for each degree, compounded over the global warming."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.core.arrays import Array
from engine.core.notes import Caution, Note, Notes
from engine.projections.library.patterns import LocalPatterns
from engine.projections.rates import DAILY_STORMS, HOURLY_STORMS, Rate
from engine.projections.warming import Warming

_FEWEST_MODELS = 5
"""Fewer say too little about the spread of a region's rate, and the published one is taken."""

_MUCH_SLOWER = 0.5
"""A regional rate under this share of the published one gets a caution."""

_SD_FOR_EXTRA_RATE = (HOURLY_STORMS.sd - DAILY_STORMS.sd) / (HOURLY_STORMS.best - DAILY_STORMS.best)
"""Short storms' faster rate is less certain too. With this, the range at 1 h is as wide as the published one."""

PUBLISHED_RATE = "published rate"
"""The basis of a growth that no climate model gives."""

_PUBLISHED = Note(
    "projection_published_storm_rate",
    "Daily storms grow by the published 8% (2 to 15) for each °C of global warming, compounded, at every return "
    "period (Wasko et al. 2024). That evidence is mostly Australian.",
)


@dataclass(frozen=True)
class StormGrowth:
    """How much heavier the heaviest days become.

        factor = exp(r W)        sd of its logarithm = sqrt((W sd(r))² + (r sd(W))²)

    Attributes
    ----------
    rate
        r, of the logarithm of a day's depth.
    warming
        W, the global warming since the record's years.
    model_rates
        The climate models' own r, if it is their mean.
    basis
        Where r comes from, in a few words.

    Examples
    --------
    >>> round(StormGrowth(DAILY_STORMS, Warming(2, 0), (), "").factor, 4)
    1.1664
    """

    rate: Rate
    warming: Warming
    model_rates: tuple[float, ...]
    basis: str
    notes: Notes = ()

    @property
    def factor(self) -> float:
        """The best estimate."""
        return float(np.exp(self.rate.best * self.warming.best_k))

    def sd_from_rate(self, extra_rate: Any = 0.0) -> Array:
        """Of the factor's logarithm. `extra_rate` is how much faster than r a shorter storm grows."""
        return np.asarray(abs(self.warming.best_k) * (self.rate.sd + _SD_FOR_EXTRA_RATE * extra_rate))

    def sd_from_warming(self, extra_rate: Any = 0.0) -> Array:
        """As `sd_from_rate`, from not knowing how much the world will warm."""
        return np.asarray(self.warming.sd_k * np.abs(self.rate.best + extra_rate))

    def factors_at(self, normal_scores: Array) -> Array:
        """The factors that lie so many standard deviations from the middle, scaled so that their mean is `factor`."""
        spread = np.exp(normal_scores * np.hypot(self.sd_from_rate(), self.sd_from_warming()))
        return np.asarray(self.factor * spread / spread.mean())


def storm_growth(warming: Warming, patterns: LocalPatterns | None) -> StormGrowth:
    """By the CMIP6 models' rate for the wettest day in the place's region, and without one by the published rate."""
    if patterns is None or len(patterns.wettest_day_pct) < _FEWEST_MODELS:
        return StormGrowth(DAILY_STORMS, warming, (), PUBLISHED_RATE, (_PUBLISHED,))

    model_rates = np.log1p(np.array(list(patterns.wettest_day_pct.values())) / 100)
    rate = Rate(float(model_rates.mean()), float(model_rates.std(ddof=1)))
    notes = [
        Note(
            "projection_regional_storm_rate",
            "Daily storms grow as the year's wettest day does over {region} in {models} CMIP6 models: by {rate:.1%} "
            "for each °C of global warming, at every return period. One place can differ more than the region's range.",
            region=patterns.region,
            models=len(model_rates),
            rate=float(np.expm1(rate.best)),
        )
    ]
    if rate.best < _MUCH_SLOWER * DAILY_STORMS.best:
        wording = (
            "The models' wettest day over {region} changes by only {rate:+.1%} for each °C. Rare storms usually grow "
            "faster than that day, and the published rate for design is 8%, so check a design against that too."
        )
        notes.append(Caution("projection_slow_storm_rate", wording, region=patterns.region, rate=np.expm1(rate.best)))
    return StormGrowth(rate, warming, tuple(model_rates.tolist()), f"{len(model_rates)} CMIP6 models", tuple(notes))
