"""The candidate distributions. Parameters are in SciPy's order, and each fit takes many samples at once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.stats import profile

Parameters = tuple[Array, ...]


@dataclass(frozen=True)
class Distribution:
    name: str
    label: str
    law: Any
    parameter_names: tuple[str, ...]
    estimator: Callable[[Array], Parameters]
    min_distinct: int
    positive_only: bool = False

    def obstacle(self, sample: Array) -> str | None:
        """Why this sample cannot be fitted, if it cannot."""
        if len(np.unique(sample)) < self.min_distinct or np.ptp(sample) <= 1e-6 * np.abs(sample).max():
            return f"fewer than {self.min_distinct} different values"
        if self.positive_only and sample.min() <= 0:
            return "it needs values above zero"
        return None

    def fit(self, sample: Array) -> tuple[float, ...]:
        return tuple(float(values[0]) for values in self.estimator(sample[None, :]))


def _thom(samples: Array) -> Parameters:
    """Thom's estimator: shape = (1 + sqrt(1 + 4A/3)) / 4A with A = ln(mean) - mean(ln x)."""
    mean = samples.mean(axis=1)
    a = np.log(mean) - np.log(samples).mean(axis=1)
    shape = (1 + np.sqrt(1 + 4 * a / 3)) / (4 * a)
    return shape, np.zeros(len(samples)), mean / shape


def _normal(samples: Array) -> Parameters:
    return samples.mean(axis=1), samples.std(axis=1, ddof=1)


def _weibull3(samples: Array) -> Parameters:
    return profile.fit_with_bound(samples, profile.weibull)


def _fatigue_life3(samples: Array) -> Parameters:
    return profile.fit_with_bound(samples, profile.fatigue_life)


_SHAPED = ("shape", "location", "scale")
DISTRIBUTIONS = {
    distribution.name: distribution
    for distribution in (
        Distribution("gamma", "Gamma", stats.gamma, _SHAPED, _thom, 3, positive_only=True),
        Distribution("normal", "Normal", stats.norm, ("location", "scale"), _normal, 3),
        Distribution("weibull3", "Weibull (3 parameters)", stats.weibull_min, _SHAPED, _weibull3, 6),
        Distribution("fatigue_life3", "Fatigue life (3 parameters)", stats.fatiguelife, _SHAPED, _fatigue_life3, 6),
    )
}


def distribution_named(name: str) -> Distribution:
    if name not in DISTRIBUTIONS:
        raise InputError(f"'{name}' is not a known distribution. Choose from {', '.join(DISTRIBUTIONS)}.")
    return DISTRIBUTIONS[name]
