"""Tables of generated months against the record, as Ghamghami and Ghahreman (2013) check them.

Throughout, `generated` is an array (member, year, month, column) from `MonthlyGenerator.values`.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from engine.core.arrays import Array, divide
from engine.downscale.kde.generator import MonthlyGenerator
from engine.downscale.kde.record import MonthlyRecord

_BOX_LEVELS = {"lower": 0.05, "first_quartile": 0.25, "median": 0.5, "third_quartile": 0.75, "upper": 0.95}

# Where the water year begins among the months, which count from 0: in October, or in Mehr, which begins in September.
_OCTOBER = 9
_MEHR = 8


def normals_table(model: MonthlyGenerator, generated: Array) -> pd.DataFrame:
    """The normal, the target, the strength S, and the mean after resampling and after generating.

    There is a row for each month and one for the year, which has the total of rain and the mean of a temperature. The
    year has a strength only if all its months share one.
    """
    record = model.record

    def with_year(monthly_means: Array) -> Array:
        annual = monthly_means.mean(axis=0) * np.where(record.is_rain, 12, 1)
        return np.vstack([monthly_means, annual])

    strengths = np.array([month.strength for month in model.months])
    shared_strength = np.where(np.ptp(strengths, axis=0) == 0, strengths[0], np.nan)
    quantities = {
        "normal": with_year(record.normals),
        "target": with_year(model.targets),
        "strength": np.vstack([strengths, shared_strength]),
        "resampled": with_year(np.array([month.resampled_mean for month in model.months])),
        "generated": with_year(generated.mean(axis=(0, 1))),
    }
    return _long_frame(record, [*record.month_names, "Year"], quantities)


def tests_table(record: MonthlyRecord, generated: Array) -> pd.DataFrame:
    """For each month, whether the generated mean and variance differ from the record's; also the first three moments.

    The values must be generated with no change.
    """
    pairs = zip(record.samples, _generated_samples(generated), strict=True)
    by_month = [_compare_samples(observed_sample, generated_sample) for observed_sample, generated_sample in pairs]
    quantities = {name: np.array([month[name] for month in by_month]) for name in by_month[0]}
    return _long_frame(record, record.month_names, quantities)


def correlations_table(record: MonthlyRecord, generated: Array) -> pd.DataFrame:
    """The correlation of each pair of columns that share their station or their variable.

    It is the mean over the calendar months, so the seasonal cycle does not enter.
    """
    observed_correlations = _mean_correlations(record.samples)
    generated_correlations = _mean_correlations(_generated_samples(generated))
    rows = []
    for first, second in combinations(range(len(record.columns)), 2):
        first_variable, first_station = record.columns[first]
        second_variable, second_station = record.columns[second]
        if first_variable == second_variable or first_station == second_station:
            rows.append(
                {
                    "first": f"{first_variable}, {first_station}",
                    "second": f"{second_variable}, {second_station}",
                    "observed": observed_correlations[first][second],
                    "generated": generated_correlations[first][second],
                }
            )
    return pd.DataFrame(rows, columns=["first", "second", "observed", "generated"])


def boxes_table(record: MonthlyRecord, generated: Array) -> pd.DataFrame:
    """The 5%, 25%, 50%, 75% and 95% points of the record and of the generated months, over the water year."""
    first_month = _MEHR if record.jalali else _OCTOBER
    months = (np.arange(12) + first_month) % 12
    month_names = [record.month_names[month] for month in months]
    levels = list(_BOX_LEVELS.values())
    frames = []
    for series, samples in (("Observed", record.samples), ("Generated", _generated_samples(generated))):
        quantiles = np.array([np.quantile(samples[month], levels, axis=0) for month in months])
        quantities = {name: quantiles[:, position] for position, name in enumerate(_BOX_LEVELS)}
        frames.append(_long_frame(record, month_names, quantities).assign(series=series))
    return pd.concat(frames, ignore_index=True)


def _generated_samples(generated: Array) -> list[Array]:
    """For each calendar month, the years of all members as one sample (year, column)."""
    return [generated[:, :, month].reshape(-1, generated.shape[-1]) for month in range(12)]


def _long_frame(record: MonthlyRecord, periods: list[str], quantities: Mapping[str, Array]) -> pd.DataFrame:
    """A row for each of the record's columns and each period, from arrays (period, column)."""
    labels = {
        "station": np.repeat(record.columns.get_level_values(1), len(periods)),
        "variable": np.repeat(record.columns.get_level_values(0), len(periods)),
        "month": periods * len(record.columns),
    }
    return pd.DataFrame(labels | {name: values.T.ravel() for name, values in quantities.items()})


def _compare_samples(observed: Array, generated: Array) -> dict[str, Array]:
    """Two-sided tests of each column of two samples (year, column). A column that never varies gets NaN.

    Welch's statistic is t = (m_g - m_o) / sqrt(s_o² / n_o + s_g² / n_g), for means m, standard deviations s and sizes
    n. It is given n_o - 1 degrees of freedom, since the generated sample is far the larger. F = s_g² / s_o².
    """
    observed_sd = observed.std(axis=0, ddof=1)
    generated_sd = generated.std(axis=0, ddof=1)
    standard_error = np.hypot(observed_sd / len(observed) ** 0.5, generated_sd / len(generated) ** 0.5)
    t = divide(generated.mean(axis=0) - observed.mean(axis=0), standard_error)
    chance_below_f = stats.f.cdf(divide(generated_sd, observed_sd) ** 2, len(generated) - 1, len(observed) - 1)
    return {
        "p_of_t_test": 2 * stats.t.sf(np.abs(t), len(observed) - 1),
        "p_of_f_test": 2 * np.minimum(chance_below_f, 1 - chance_below_f),
        "observed_sd": observed_sd,
        "generated_sd": generated_sd,
        "observed_skewness": _skewness(observed),
        "generated_skewness": _skewness(generated),
        "observed_mean": observed.mean(axis=0),
        "generated_mean": generated.mean(axis=0),
    }


def _skewness(sample: Array) -> Array:
    """The third central moment of each column over its sd cubed; NaN for a column that never varies."""
    third_moment = np.mean((sample - sample.mean(axis=0)) ** 3, axis=0)
    varies = np.ptp(sample, axis=0) > 0
    return divide(third_moment, np.where(varies, sample.std(axis=0) ** 3, 0))


def _mean_correlations(samples: Sequence[Array]) -> pd.DataFrame:
    """The mean of the months' correlation matrices, each entry over the months in which both columns vary."""
    matrices = [pd.DataFrame(sample).corr() for sample in samples]
    return pd.concat(matrices).groupby(level=0).mean()
