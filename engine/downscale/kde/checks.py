"""Generated months against the record. `values` are (member, year, month, column)."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from engine.core.arrays import Array, divide
from engine.core.jalali import month_name
from engine.downscale.kde.generator import Generator, Record


def _rows(record: Record, periods: list[str], columns: dict[str, Array]) -> pd.DataFrame:
    """From arrays of (period, column), a row for each."""
    labels = {
        name: np.repeat(record.columns.get_level_values(level), len(periods))
        for name, level in (("station", 1), ("variable", 0))
    }
    return pd.DataFrame(
        {**labels, "month": periods * len(record.columns), **{k: v.T.ravel() for k, v in columns.items()}}
    )


def _months(record: Record) -> list[str]:
    return [month_name(month, record.jalali) for month in range(1, 13)]


def normals_table(model: Generator, values: Array) -> pd.DataFrame:
    """Normal, target, S, and the mean after resampling and after generating, by month and for the year."""
    record, strength = model.record, np.array([month.strength for month in model.months])
    means = {"normal": record.normals, "target": model.targets}
    means |= {"resampled": np.array([month.resampled for month in model.months]), "generated": values.mean(axis=(0, 1))}
    whole = {name: np.vstack([own, own.mean(axis=0) * np.where(record.is_rain, 12, 1)]) for name, own in means.items()}
    whole["strength"] = np.vstack([strength, np.where(np.ptp(strength, axis=0) == 0, strength[0], np.nan)])
    frame = _rows(record, [*_months(record), "Year"], whole)
    return frame[["station", "variable", "month", "normal", "target", "strength", "resampled", "generated"]]


def _skewness(values: Array) -> Array:
    centred = values - values.mean(axis=0)
    return divide(np.mean(centred**3, axis=0), np.where(np.ptp(values, axis=0) > 0, values.std(axis=0) ** 3, 0))


def tests_table(record: Record, values: Array) -> pd.DataFrame:
    """Welch's t test and the F test of each month, with the sd and skewness. The values must be of no change."""
    found = []
    for month, observed in enumerate(record.samples):
        made = values[:, :, month].reshape(-1, len(record.columns))
        sd, made_sd = observed.std(axis=0, ddof=1), made.std(axis=0, ddof=1)
        t = divide(
            made.mean(axis=0) - observed.mean(axis=0), np.hypot(sd / len(observed) ** 0.5, made_sd / len(made) ** 0.5)
        )
        f = stats.f.cdf(divide(made_sd, sd) ** 2, len(made) - 1, len(observed) - 1)
        found.append(
            [
                2 * stats.t.sf(np.abs(t), len(observed) - 1),
                2 * np.minimum(f, 1 - f),
                sd,
                made_sd,
                _skewness(observed),
                _skewness(made),
            ]
        )
    names = ("p_of_t_test", "p_of_f_test", "observed_sd", "generated_sd", "observed_skewness", "generated_skewness")
    return _rows(record, _months(record), dict(zip(names, np.swapaxes(found, 0, 1), strict=True)))


def correlations_table(record: Record, values: Array) -> pd.DataFrame:
    """Of each pair of columns, as the mean over the calendar months. A pair shares its station or its variable."""

    def mean_correlations(samples: list[Array]) -> pd.DataFrame:
        return pd.concat([pd.DataFrame(own).corr() for own in samples]).groupby(level=0).mean()

    observed = mean_correlations(record.samples)
    generated = mean_correlations([values[:, :, month].reshape(-1, len(record.columns)) for month in range(12)])
    rows = [
        {
            "first": f"{a[0]}, {a[1]}",
            "second": f"{b[0]}, {b[1]}",
            "observed": observed[i][j],
            "generated": generated[i][j],
        }
        for (i, a), (j, b) in combinations(enumerate(record.columns), 2)
        if a[0] == b[0] or a[1] == b[1]
    ]
    return pd.DataFrame(rows, columns=["first", "second", "observed", "generated"])


def boxes_table(record: Record, values: Array) -> pd.DataFrame:
    """The 5%, 25%, 50%, 75% and 95% points of the record and of the generated months, over the water year."""
    order, levels = (np.arange(12) + (8 if record.jalali else 9)) % 12, [0.05, 0.25, 0.5, 0.75, 0.95]
    samples = {
        "Observed": record.samples,
        "Generated": [values[:, :, m].reshape(-1, len(record.columns)) for m in range(12)],
    }
    tables = []
    for series, own in samples.items():
        points = np.array([np.quantile(own[month], levels, axis=0) for month in order]).swapaxes(0, 1)
        columns = dict(zip(("lower", "first_quartile", "median", "third_quartile", "upper"), points, strict=True))
        tables.append(_rows(record, [_months(record)[month] for month in order], columns).assign(series=series))
    return pd.concat(tables, ignore_index=True)
