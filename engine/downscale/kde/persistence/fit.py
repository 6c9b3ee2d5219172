"""Estimating the persistence from how much a detrended record's totals vary, over two months to five years."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Array
from engine.downscale.kde.persistence.process import TIME_SCALES_MONTHS, Persistence
from engine.downscale.kde.persistence.totals import covariance_of_totals, detrended_anomalies, usable_windows
from engine.downscale.kde.persistence.year_grid import YearGrid

_ENTRIES = ((0, 0), (0, 1), (1, 1))
"""The distinct entries of a symmetric matrix of rain and temperature, or of wetness and warmth."""

_SMALLEST_VARIANCE = 1e-12
"""A series in standard deviations that varies less than this about its trend has no anomalies but rounding errors."""


def fit_persistence(rain_and_temperature: Array, grids: Sequence[YearGrid]) -> Persistence:
    """The persistence under which years picked from the grids have totals that vary as the detrended record's do.

    Let V_k be the covariance matrix of the totals of rain and temperature over k months. Independent months would have
    k V_1. The excess, V_k - k V_1, is linear in the covariances C_p of `Persistence`. They minimise

        sum over k of ((modelled excess - observed excess) / its sampling error)²  +  sum over p of (C_p / s_p)²

    entry by entry. The second sum, a ridge penalty, holds at zero what the record cannot show; see `_prior_sd`.

    Parameters
    ----------
    rain_and_temperature
        The record as (year, month, 2), with NaN in its gaps. A series that it lacks is zero.
    grids
        One for each calendar month.
    """
    anomalies = detrended_anomalies(rain_and_temperature)
    month_count = int(np.isfinite(anomalies[:, 0]).sum())
    monthly = _observed_covariance(anomalies, 1, month_count)
    varies = np.diag(monthly) > _SMALLEST_VARIANCE
    entries = [(row, column) for row, column in _ENTRIES if varies[row] and varies[column]]
    covariances = np.zeros((len(TIME_SCALES_MONTHS), 2, 2))
    if not entries:
        return Persistence(covariances)

    rows, columns = np.transpose(entries)
    responses = _responses(rain_and_temperature, grids)
    equations = []
    excesses = []
    variance_ratios = np.ones(2)
    for window in usable_windows(month_count):
        observed = _observed_covariance(anomalies, window, month_count)
        if np.isnan(observed).any():  # the gaps leave no two months within one window
            continue
        independent = window * monthly
        variances = np.maximum(np.diag(observed), np.diag(independent))
        error = _sampling_error(variances, month_count / window)[rows, columns]
        modelled = _excess_of_each_entry(responses, window)[rows, columns][..., rows, columns]
        equations.append(modelled.reshape(len(entries), -1) / error[:, None])
        excesses.append((observed - independent)[rows, columns] / error)
        variance_ratios[varies] = variances[varies] / np.diag(independent)[varies]

    penalty = np.diag(1 / _prior_sd(variance_ratios)[:, rows, columns].ravel())
    solution, *_ = np.linalg.lstsq(np.vstack([*equations, penalty]), np.hstack([*excesses, np.zeros(len(penalty))]))
    covariances[:, rows, columns] = solution.reshape(-1, len(entries))
    covariances[:, columns, rows] = covariances[:, rows, columns]
    return Persistence(covariances)


def _observed_covariance(anomalies: Array, window: int, month_count: int) -> Array:
    """V_k as (2, 2). Of the N / k separate totals in N months, the mean and the trend have used up two.

    So it is divided by 1 - 2 k / N. Each calendar month has its own line, so k counts as 12 at least.
    """
    covariance = covariance_of_totals(anomalies[:, :, None], anomalies[:, None, :], window)
    return covariance / (1 - 2 * max(window, 12) / month_count)


def _sampling_error(variances: Array, total_count: float) -> Array:
    """The standard error of a covariance matrix V from n totals: sqrt(V_aa V_bb / n), times sqrt(2) on the diagonal."""
    return np.asarray(np.sqrt(np.outer(variances, variances) * (1 + np.eye(2)) / total_count))


def _prior_sd(variance_ratios: Array) -> Array:
    """s as (part, 2, 2): how large a part may well be.

    A part adds about 2 tau C to the variance of long totals, where independent months have 1. The record has q in its
    longest window, taken as 1 at least. So s_ab = sqrt(q_a q_b) / (2 tau) lets any one part be as large as the whole.
    """
    return np.asarray(np.sqrt(np.outer(variance_ratios, variance_ratios)) / (2 * TIME_SCALES_MONTHS[:, None, None]))


def _responses(rain_and_temperature: Array, grids: Sequence[YearGrid]) -> Array:
    """How far each calendar month's rain and temperature follow the hidden pair, as (month, series, hidden)."""
    complete = np.isfinite(rain_and_temperature[..., 0])
    return np.array(
        [grid.response(rain_and_temperature[complete[:, month], month]) for month, grid in enumerate(grids)]
    )


def _excess_of_each_entry(responses: Array, window: int) -> Array:
    """What a value of 1 in an entry of a C_p, and in its mirror image, adds to V_k.

    A window of k months holds k - l pairs that are l months apart. With R_m the response of calendar month m, and to
    first order in the correlation, the excess is the mean over m of

        sum over p, and over l from 1 to k - 1, of (k - l) exp(-l / tau_p) (R_m C_p R_(m+l)' + R_(m+l) C_p R_m')

    Returns
    -------
    Array
        As (series, series, part, hidden, hidden).
    """
    lags = np.arange(1, window)
    pair_weights = (window - lags) * np.exp(-lags / TIME_SCALES_MONTHS[:, None])
    later_months = (np.arange(12) + lags[:, None]) % 12
    products = np.einsum("mai,lmbj->labij", responses, responses[later_months]) / 12
    excess = np.einsum("pl,labij->abpij", pair_weights, products)
    excess = excess + excess.swapaxes(0, 1)
    return np.asarray(excess + excess.swapaxes(3, 4) * (1 - np.eye(2)))
