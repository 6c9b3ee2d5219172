"""The published dependence, which ignores distance.

Each day has a wetness drawn from a beta distribution around the gauges' mean chance, and given that, the sites are
independent: at equal chances the number of wet ones is beta-binomial. Each site's odds are multiplied by the factor
that keeps its own chance. Wet sites' Anscombe residuals, (amount / mean)^(1/3), have one constant correlation.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.special import betaincinv, expit, log_expit, ndtr, ndtri

from engine.core.arrays import Array
from engine.downscale.glm.dependence import Evidence
from engine.downscale.glm.marginals import safe_logit
from engine.downscale.glm.sites import Sites

_NODES = 64
_MEANS, _CHANCES, _SHIFTS = np.linspace(-4, 4, 81), np.linspace(-14, 14, 141), np.linspace(-45, 45, 361)
_MOST_DAYS = 3000


@dataclass(frozen=True, eq=False)
class BetaBinomial:
    """`shape` is the sum of the beta distribution's two parameters: the smaller, the more alike the gauges."""

    shape: float
    correlation: float
    sites: Sites

    @classmethod
    def of(cls, seen: Evidence, anscombe: Array, sites: Sites) -> "BetaBinomial":
        """The shape by likelihood, and the mean correlation over pairs that are wet together. Dry is NaN."""
        sample = seen.on(np.arange(0, len(seen.wet), len(seen.wet) // _MOST_DAYS + 1))

        def deviance(log_shape: float) -> float:
            return float(-np.logaddexp.reduce(cls(np.exp(log_shape), 0, sites)._evidence(sample), axis=1).sum())

        shape = np.exp(minimize_scalar(deviance, bounds=(-2, 6), options={"xatol": 0.01}).x)
        wet = ~np.isnan(anscombe)
        scores, number = np.nan_to_num((anscombe - np.nanmean(anscombe)) / np.nanstd(anscombe)), wet.sum(axis=1)
        products = np.sum(scores.sum(axis=1) ** 2 - np.sum(scores**2, axis=1)) / max(np.sum(number * (number - 1)), 1)
        return cls(float(shape), float(np.clip(products, 0, 0.99)), sites)

    def at(self, sites: Sites) -> "BetaBinomial":
        return replace(self, sites=sites)

    def table(self) -> pd.DataFrame:
        return pd.DataFrame({"beta_binomial_shape": [self.shape], "correlation_of_amounts": [self.correlation]})

    @cached_property
    def _tables(self) -> tuple[Array, Array]:
        """By the mean chance: the wetness at equally likely nodes, and the shift for each chance. All are logits."""
        mean = expit(_MEANS)[:, None]
        nodes = safe_logit(betaincinv(self.shape * mean, self.shape * (1 - mean), (np.arange(_NODES) + 0.5) / _NODES))
        reached = safe_logit(expit(nodes[:, None] + _SHIFTS[:, None]).mean(axis=2))
        return nodes, np.array([np.interp(_CHANCES, own, _SHIFTS) for own in reached])

    def _logits(self, wet: Array, chances: Array) -> tuple[Array, Array]:
        """For rows of sites: the nodes' logits, and each site's shift."""
        (nodes, shifts), mean = self._tables, safe_logit(wet[:, : self.sites.gauges].mean(axis=1))
        row = np.round((np.clip(mean, _MEANS[0], _MEANS[-1]) - _MEANS[0]) / (_MEANS[1] - _MEANS[0])).astype(int)
        place = (np.clip(safe_logit(chances), _CHANCES[0], _CHANCES[-1] - 1e-6) - _CHANCES[0]) / (
            _CHANCES[1] - _CHANCES[0]
        )
        low, high = (shifts[row[:, None], place.astype(int) + step] for step in (0, 1))
        return nodes[row], low + place % 1 * (high - low)

    def _evidence(self, seen: Evidence) -> Array:
        """The log-likelihood (day, node) of which gauges were wet."""
        nodes, shifts = self._logits(seen.wet, seen.wet)
        sign = np.where(seen.state == 2, 1, -1)
        sums = [np.sum((seen.state >= 0) * log_expit(sign * (node[:, None] + shifts)), axis=1) for node in nodes.T]
        return np.array(sums).T

    def _noise(self, node: Array, common: Array, rng: np.random.Generator) -> Array:
        shape = (*node.shape, len(self.sites.ids))
        z = np.sqrt(self.correlation) * common[..., None] + np.sqrt(1 - self.correlation) * rng.standard_normal(shape)
        return np.stack([np.broadcast_to(node[..., None], shape), rng.random(shape), ndtr(-z)], axis=-2)

    def noise(self, season: Array, rng: np.random.Generator) -> Array:
        return self._noise(rng.integers(_NODES, size=len(season)), rng.standard_normal(len(season)), rng)

    def noise_given(self, seen: Evidence, members: int, rng: np.random.Generator) -> Array:
        wet, rho, evidence = seen.state == 2, self.correlation, self._evidence(seen)
        variance = (1 - rho) / (1 - rho + rho * wet.sum(axis=1))
        mean = variance * np.sqrt(rho) / (1 - rho) * np.sum(np.where(wet, -ndtri(seen.chance), 0), axis=1)
        nodes = [np.argmax(evidence + rng.gumbel(size=evidence.shape), axis=1) for _ in range(members)]
        return self._noise(np.array(nodes), mean + np.sqrt(variance) * rng.standard_normal((members, len(mean))), rng)

    def outcome(self, wet: Array, any_rain: Array, noise: Array) -> tuple[Array, Array, Array, Array]:
        nodes, shifts = self._logits(wet, np.array([wet, any_rain]))
        wet, any_rain = expit(np.take_along_axis(nodes, noise[0, :, :1].astype(int), axis=1) + shifts)
        return noise[1], wet, any_rain, noise[2][noise[1] < wet]
