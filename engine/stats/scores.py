"""Skill scores. The inputs hold no missing values."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, band_90, divide, mean_present


class Agreement(NamedTuple):
    """How well modelled values match observed ones. All but `r2` are in the values' unit."""

    r2: float
    mae: float
    rmse: float
    mean_error: float


def agreement(observed: Array, modelled: Array) -> Agreement:
    """Four scores of the errors d = modelled - observed.

        R² = 1 - Σ d² / Σ (observed - its mean)²        MAE = mean |d|        RMSE = sqrt(mean d²)

    The mean error is the mean of d. R² is NaN if the observed values are all equal.

    Examples
    --------
    >>> agreement(np.array([0.0, 4]), np.array([1.0, 5]))
    Agreement(r2=0.75, mae=1.0, rmse=1.0, mean_error=1.0)
    """
    errors = modelled - observed
    r2 = 1 - divide(np.sum(errors**2), np.sum((observed - observed.mean()) ** 2))
    return Agreement(
        r2=float(r2),
        mae=float(np.abs(errors).mean()),
        rmse=float(np.sqrt(np.mean(errors**2))),
        mean_error=float(errors.mean()),
    )


def kling_gupta(observed: Array, modelled: Array) -> Array:
    """The Kling-Gupta efficiency (Gupta and others 2009), which is 1 for a perfect model.

        KGE = 1 - sqrt((r - 1)² + (a - 1)² + (b - 1)²)

    r is the correlation, a the modelled standard deviation over the observed one, and b the same ratio of the means. A
    model that never varies has r = 0, so the observed mean itself scores -0.41.

    Parameters
    ----------
    observed
        Shape (time,). If they never vary, the result is NaN.
    modelled
        Shape (time,), or (time, run) for a score of each run.

    Examples
    --------
    >>> kling_gupta(np.array([1.0, 3]), np.array([[1, 2, 2], [3, 6, 2.0]])).round(2).tolist()
    [1.0, -0.41, -0.41]
    """
    mean = modelled.mean(axis=0)
    departures = modelled - mean
    sd = np.sqrt(np.einsum("t...,t...->...", departures, departures) / len(observed))
    covariance = np.einsum("t,t...->...", observed - observed.mean(), departures) / len(observed)
    correlation = np.nan_to_num(divide(covariance, sd * observed.std()))
    misses = [correlation - 1, divide(sd, observed.std()) - 1, divide(mean, observed.mean()) - 1]
    return np.asarray(1 - np.linalg.norm(misses, axis=0))


def fair_crps(observed: Array, ensemble: Array) -> Array:
    """The continuous ranked probability score, in the form that is unbiased for a finite ensemble (Ferro 2014).

        CRPS = mean |x - y| - Σ |x - x'| / (2 m (m - 1))

    The sum runs over all ordered pairs x, x' of the m members. Lower is better.

    Parameters
    ----------
    observed
        y, (time,).
    ensemble
        x, (member, time).

    Returns
    -------
    The score at each time, in the values' unit.

    Examples
    --------
    >>> fair_crps(np.array([1.0]), np.array([[2.0], [4.0]])).tolist()
    [1.0]
    """
    mean_distance = np.abs(ensemble - observed).mean(axis=0)
    return np.asarray(mean_distance - _half_mean_difference(np.sort(ensemble, axis=0)))


def climatology_crps(observed: Array, climate: Array) -> Array:
    """`fair_crps` where the ensemble at every time is one whole sample of the climate.

    Parameters
    ----------
    observed
        (time,).
    climate
        (value,). It is sorted once, so that no array of all pairs is needed.

    Examples
    --------
    >>> climatology_crps(np.array([1.0, 3.0]), np.array([2.0, 4.0])).tolist()
    [1.0, 0.0]
    """
    ordered = np.sort(climate)
    running_sums = np.r_[0, np.cumsum(ordered)]
    count_below = np.searchsorted(ordered, observed)
    summed_distance = observed * (2 * count_below - len(ordered)) + running_sums[-1] - 2 * running_sums[count_below]
    return np.asarray(summed_distance / len(ordered) - _half_mean_difference(ordered))


def band_scores(observed: Array, ensemble: Array) -> tuple[float, float]:
    """How often an ensemble's 5-95% band holds the observation, and how wide it is (Arfa and Nasseri 2019).

        ARIL = mean((upper - lower) / |y|)

    Parameters
    ----------
    observed
        y, (time,). Zeros are left out of ARIL.
    ensemble
        (member, time).

    Returns
    -------
    The P-level, which is the per cent of observations inside the band, and ARIL.
    """
    lower, upper = band_90(ensemble)
    is_inside = (observed >= lower) & (observed <= upper)
    relative_widths = divide(upper - lower, np.abs(observed))
    return float(100 * is_inside.mean()), float(mean_present(relative_widths))


def _half_mean_difference(ordered: Array) -> Array:
    """Half the mean of |x - x'| over the distinct pairs of values, which are sorted along the first axis."""
    n = len(ordered)
    return np.asarray(np.tensordot(2 * np.arange(n) - n + 1, ordered, axes=1) / max(n * (n - 1), 1))
