"""Grouping days by calendar month, by season, and into blocks of years."""

import numpy as np

from engine.core.arrays import Array

MONTH_TABLE_SIZE = 13
"""The length of an array that is indexed by month number, 1 to 12. Position 0 is not used."""

SEASONS = 4


def season_number(month: Array) -> Array:
    """0 for December to February, 1 for March to May, and so on.

    >>> season_number(np.array([12, 2, 3, 11])).tolist()
    [0, 0, 1, 3]
    """
    return np.asarray(month % 12 // 3)


def monthly_counts(month: Array) -> Array:
    """The number of days in each month, indexed by month number."""
    return np.bincount(month, minlength=MONTH_TABLE_SIZE)


def monthly_totals(values: Array, month: Array) -> Array:
    """The sum of `values` (day,) in each month, indexed by month number."""
    return np.bincount(month, weights=values, minlength=MONTH_TABLE_SIZE)


def monthly_means(values: Array, month: Array) -> Array:
    """The means of `values` (day, ...), indexed by month number. A month without days has NaN."""
    means = np.full((MONTH_TABLE_SIZE, *values.shape[1:]), np.nan)
    for number in np.unique(month):
        means[number] = values[month == number].mean(axis=0)
    return means


def shrunk_monthly_means(values: Array, month: Array, prior_days: int) -> Array:
    """Monthly means that lean on the whole year's mean where a month has few days.

    ``(month's total + prior_days x mean of all days) / (month's days + prior_days)``, indexed by month number.

    Examples
    --------
    >>> shrunk_monthly_means(np.array([0.0, 4.0]), np.array([1, 2]), prior_days=1)[1:4].tolist()
    [1.0, 3.0, 2.0]
    """
    return np.asarray(
        (monthly_totals(values, month) + prior_days * values.mean()) / (monthly_counts(month) + prior_days)
    )


def monthly_departures(values: Array, month: Array) -> Array:
    """`values` (day, ...) less the mean of their calendar month.

    Predictors are chosen on these. Every month has its own intercept, so the seasons must not pick predictors.
    """
    departures = np.array(values, float)
    for number in np.unique(month):
        rows = month == number
        departures[rows] -= departures[rows].mean(axis=0)
    return departures


def year_blocks(year: Array, folds: int) -> Array:
    """For each day, the number of its block of consecutive years, for cross-validation.

    With fewer years than folds, the blocks are of consecutive days.

    Examples
    --------
    >>> year_blocks(np.array([1971, 1971, 1972, 1973, 1974]), folds=2).tolist()
    [0, 0, 0, 1, 1]
    """
    distinct_years, position = np.unique(year, return_inverse=True)
    if len(distinct_years) < folds:
        return np.arange(len(year)) * folds // len(year)
    return np.asarray(position * folds // len(distinct_years))
