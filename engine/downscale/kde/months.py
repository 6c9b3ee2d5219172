"""One calendar month's generator. Its sample has a row a year, and a column for each variable at each station."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp

from engine.core.arrays import Array, divide

_WIDEST_S, _MILD_S = 200.0, 1.5
_BANDWIDTHS = np.geomspace(0.1, 1.5, 30)


class Month(Protocol):
    """`strength` is the S of each column, and `resampled` its mean after the resampling alone."""

    @property
    def strength(self) -> Array: ...

    @property
    def resampled(self) -> Array: ...

    def draw(self, picks: Array, normal: Array) -> Array:
        """Values (..., column) from a uniform value (...) and normal ones (..., at least the number of years)."""


def rank_weights(years: int, strength: float | Array) -> Array:
    """The chance of each rank, lowest first, when P(rank <= j) = 1 - (1 - j/n)^(1/S). S > 1 favours high values.

    >>> rank_weights(2, 0.5).tolist()
    [0.75, 0.25]
    """
    return np.asarray(-np.diff(np.power.outer(1 - np.arange(years + 1) / years, 1 / np.asarray(strength)), axis=0))


def strength_for(samples: list[Array], target: float, widest: float = _WIDEST_S) -> float:
    """The one S under which the mean of some months' means is the target, or the nearest S up to `widest`."""
    ordered = [np.sort(sample) for sample in samples]

    def excess(log_strength: float) -> float:
        return float(np.mean([rank_weights(len(own), np.exp(log_strength)) @ own for own in ordered]) - target)

    edge = np.log(widest)
    if abs(excess(0)) <= 1e-12 * max(abs(target), 1):
        return 1.0
    return float(np.exp(edge if excess(edge) < 0 else -edge if excess(-edge) > 0 else brentq(excess, -edge, edge)))


def bandwidth(sample: Array, cross_validated: bool) -> float:
    """In standard deviations: 1.06 n^(-1/5), or the best by leave-one-out likelihood of the distinct values."""
    columns = [own for column in sample.T if len(own := np.unique(column)) >= 5] if cross_validated else []
    if not columns:
        return float(1.06 * len(sample) ** -0.2)
    likelihood = np.zeros(len(_BANDWIDTHS))
    for own in columns:
        squares = ((own - own[:, None]) / own.std()) ** 2 + np.diag(np.full(len(own), np.inf))
        likelihood += [np.sum(logsumexp(-squares / (2 * h**2), axis=1) - np.log(h)) for h in _BANDWIDTHS]
    return float(_BANDWIDTHS[likelihood.argmax()])


@dataclass(frozen=True, eq=False)
class PaperMonth:
    """Each column is resampled with its own S, and one normal value times h sigma is added to the whole row.

    A row's values keep their ranks' places under the resampling, so its variables still go together.
    """

    sample: Array
    strength: Array
    h: float

    @property
    def resampled(self) -> Array:
        return np.asarray(np.sum(rank_weights(len(self.sample), self.strength) * np.sort(self.sample, axis=0), axis=0))

    def draw(self, picks: Array, normal: Array) -> Array:
        years, ordered = len(self.sample), np.sort(self.sample, axis=0)
        row, within = np.divmod(picks * years, 1)
        ranks = self.sample.argsort(axis=0, kind="stable").argsort(axis=0)[row.astype(int)]
        drawn = np.minimum(years * (1 - (1 - (ranks + within[..., None]) / years) ** self.strength), years - 1).astype(
            int
        )
        sd = np.sqrt(np.sum(rank_weights(years, self.strength) * (ordered - self.resampled) ** 2, axis=0))
        return np.asarray(ordered[drawn, np.arange(ordered.shape[1])] + self.h * sd * normal[..., :1])


def _power_for(rain: Array, weights: Array, wanted: Array) -> Array:
    """For each column, the power of its values under which E[x²] / E[x]² is as wanted, from 0.2 to 2."""
    low, high = np.full(len(wanted), 0.2), np.full(len(wanted), 2.0)
    for _ in range(30):
        power = (low + high) / 2
        too_wide = divide(weights @ rain ** (2 * power), (weights @ rain**power) ** 2) > wanted
        low, high = np.where(too_wide, low, power), np.where(too_wide, power, high)
    return np.asarray(power)


@dataclass(frozen=True, eq=False)
class BalancedMonth:
    """Whole years are resampled, mildly and by their rain. Scaling rain and shifting temperature does the rest.

    The kernel has the sample's own covariance, and is shrunk so that a temperature keeps its observed sd. For rain it
    is a factor, so dry months stay dry and none is negative, and a power keeps the observed sd over the mean.
    """

    weights: Array
    centres: Array
    mixing: Array
    is_rain: Array
    strength: Array
    resampled: Array

    @classmethod
    def of(cls, sample: Array, is_rain: Array, target: Array, h: float) -> "BalancedMonth":
        key = sample[:, is_rain].mean(axis=1) if is_rain.any() else sample[:, 0]
        strength = strength_for([key], target[is_rain].mean(), _MILD_S) if is_rain.any() else 1.0
        sample, weights = sample[np.argsort(key, kind="stable")], rank_weights(len(sample), strength)
        resampled, observed_sd = weights @ sample, sample.std(axis=0, ddof=1)
        scores = np.nan_to_num(
            divide(sample - resampled, np.sqrt(weights @ (sample - resampled) ** 2)), posinf=0, neginf=0
        )
        width = observed_sd / np.hypot(1, h)
        centres = target + width * scores
        rain = sample[:, is_rain]
        positive = np.nan_to_num(
            divide(np.sum(rain**2, axis=0) * np.sum(rain > 0, axis=0), rain.sum(axis=0) ** 2), nan=1
        )
        width[is_rain] = np.sqrt(np.log(np.maximum(positive, 1))) / np.hypot(1, h)
        inflation = np.exp((h * width[is_rain]) ** 2)
        wanted = 1 + np.nan_to_num(divide(observed_sd[is_rain], rain.mean(axis=0))) ** 2
        powered = rain ** _power_for(rain, weights, wanted / inflation)
        centres[:, is_rain] = np.nan_to_num(divide(target[is_rain] * powered, weights @ powered)) / np.sqrt(inflation)
        return cls(
            weights,
            centres,
            h * width * scores * np.sqrt(weights)[:, None],
            is_rain,
            np.full(len(target), strength),
            resampled,
        )

    def draw(self, picks: Array, normal: Array) -> Array:
        centres = self.centres[np.searchsorted(np.cumsum(self.weights)[:-1], picks)]
        noise = normal[..., : len(self.weights)] @ self.mixing
        return np.where(self.is_rain, centres * np.exp(noise * self.is_rain), centres + noise)
