"""A calendar month under the method `balanced`, the default.

It departs from Ghamghami and Ghahreman (2013) so as to reach any target, keep the variance, and keep rain from falling
below zero. Whole years are resampled, mildly and by their rain. Scaling rain and shifting temperature does the rest.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, divide
from engine.downscale.kde.resampling import rank_weights, strength_for

_STRONGEST = 1.5
"""The strength S stays between the inverse of this and this, because stronger resampling shrinks the variance."""

_POWER_LIMITS = (0.2, 2.0)
_BISECTIONS = 30


@dataclass(frozen=True, eq=False)
class BalancedMonth:
    """A mixture with one kernel for each year of the record. Year i is drawn with its weight, and then

        temperature = c_i + e,    rain = c_i exp(e)

    where e is normal noise whose columns correlate as the sample's do. For rain the kernel is a factor, so dry months
    stay dry and none is negative.

    Attributes
    ----------
    weights
        The chance of each year of the month's sample.
    centres
        c as (year, column), in mm or °C.
    noise_loadings
        (year, column). Independent standard normal values, one for each year, times this matrix give e.
    is_rain
        For each column, whether it holds rain.
    strength
        The resampling's S, repeated for each column.
    resampled_mean
        Each column's mean after the resampling alone.
    """

    weights: Array
    centres: Array
    noise_loadings: Array
    is_rain: Array
    strength: Array
    resampled_mean: Array

    def draw(self, year: Array, normal: Array) -> Array:
        """Generate values (..., column).

        Parameters
        ----------
        year
            Positions (...) in the sample, picked with the chances of `weights`.
        normal
            Standard normal values (..., year).
        """
        centres = self.centres[year]
        noise = normal[..., : len(self.weights)] @ self.noise_loadings
        rain_noise = noise * self.is_rain
        return np.where(self.is_rain, centres * np.exp(rain_noise), centres + noise)


def fit_balanced_month(sample: Array, is_rain: Array, target: Array, bandwidth: float) -> BalancedMonth:
    """A month whose means are the targets, and whose spread is the record's.

    Let z_i be year i's value, standardised under the resampling, and s the observed standard deviation. A temperature
    has the centres and the noise

        c_i = target + z_i s / sqrt(1 + h²),    sd(e) = h s / sqrt(1 + h²)

    which together have the variance s². For rain, s is that of a lognormal distribution like the months that had rain,
    and the centres are those of `_rain_centres`.

    Parameters
    ----------
    sample
        The record's values as (year, column), in mm or °C.
    is_rain
        For each column, whether it holds rain.
    target
        The wanted mean of each column.
    bandwidth
        h.

    Examples
    --------
    >>> temperatures_c = np.array([[9.0], [10.0], [11.0]])
    >>> month = fit_balanced_month(temperatures_c, np.array([False]), np.array([12.0]), bandwidth=0.75)
    >>> mean = month.weights @ month.centres
    >>> variance = month.weights @ (month.centres - mean) ** 2 + np.sum(month.noise_loadings**2)
    >>> mean.round(6).tolist(), variance.round(6).tolist()
    ([12.0], [1.0])
    """
    ranked_by = ranking_values(sample, is_rain)
    if is_rain.any():
        strength = strength_for([ranked_by], target[is_rain].mean(), _STRONGEST)
    else:
        strength = 1.0
    ranks = ranked_by.argsort(kind="stable").argsort()
    weights = rank_weights(len(sample), strength)[ranks]

    resampled_mean = weights @ sample
    resampled_sd = np.sqrt(weights @ (sample - resampled_mean) ** 2)
    standardised = np.nan_to_num(divide(sample - resampled_mean, resampled_sd), posinf=0, neginf=0)

    observed_sd = sample.std(axis=0, ddof=1)
    shrunken_sd = observed_sd / np.hypot(1, bandwidth)
    centres = target + shrunken_sd * standardised

    rain_mm = sample[:, is_rain]
    shrunken_sd[is_rain] = _lognormal_sd(rain_mm) / np.hypot(1, bandwidth)
    centres[:, is_rain] = _rain_centres(
        rain_mm,
        weights,
        target_mm=target[is_rain],
        observed_sd_mm=observed_sd[is_rain],
        noise_sd=bandwidth * shrunken_sd[is_rain],
    )
    return BalancedMonth(
        weights=weights,
        centres=centres,
        noise_loadings=bandwidth * shrunken_sd * standardised * np.sqrt(weights)[:, None],
        is_rain=is_rain,
        strength=np.full(len(target), strength),
        resampled_mean=resampled_mean,
    )


def ranking_values(sample: Array, is_rain: Array) -> Array:
    """What the years of a sample (year, column) are ranked by: their mean rain, or with no rain the first column."""
    if is_rain.any():
        return np.asarray(sample[:, is_rain].mean(axis=1))
    return sample[:, 0]


def _lognormal_sd(rain_mm: Array) -> Array:
    """The sd of ln x for a lognormal x with the moments of each column's wet months: sqrt(ln(E[x²] / E[x]²))."""
    wet_count = np.sum(rain_mm > 0, axis=0)
    moment_ratio = np.nan_to_num(divide(np.sum(rain_mm**2, axis=0) * wet_count, rain_mm.sum(axis=0) ** 2), nan=1)
    return np.asarray(np.sqrt(np.log(np.maximum(moment_ratio, 1))))


def _rain_centres(rain_mm: Array, weights: Array, target_mm: Array, observed_sd_mm: Array, noise_sd: Array) -> Array:
    """Centres (year, column) that give the target as the mean, and keep the observed sd over the mean.

    The factor exp(e) multiplies E[x²] / E[x]² by v = exp(sd(e)²), and the mean by sqrt(v). A power p of the observed
    rain x makes up for the first, and a scale for the second: c_i = target x_i^p / (E[x^p] sqrt(v)).
    """
    inflation = np.exp(noise_sd**2)
    observed_moment_ratio = 1 + np.nan_to_num(divide(observed_sd_mm, rain_mm.mean(axis=0))) ** 2
    powered = rain_mm ** _power_for(rain_mm, weights, observed_moment_ratio / inflation)
    return np.asarray(np.nan_to_num(divide(target_mm * powered, weights @ powered)) / np.sqrt(inflation))


def _power_for(rain_mm: Array, weights: Array, moment_ratio: Array) -> Array:
    """For each column, the power of its values under which E[x²] / E[x]² is as wanted. All are bisected at once."""
    low = np.full(len(moment_ratio), _POWER_LIMITS[0])
    high = np.full(len(moment_ratio), _POWER_LIMITS[1])
    for _ in range(_BISECTIONS):
        power = (low + high) / 2
        too_wide = divide(weights @ rain_mm ** (2 * power), (weights @ rain_mm**power) ** 2) > moment_ratio
        low = np.where(too_wide, low, power)
        high = np.where(too_wide, power, high)
    return np.asarray(power)
