"""Least squares per month, season or year, pooling neighbouring months where data are few."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from engine.core.arrays import Array, divide
from engine.core.calendars import month_names

Period = Literal["month", "season", "year"]
_GROUPS: dict[Period, list[tuple[int, ...]]] = {
    "month": [(month,) for month in range(1, 13)],
    "season": [(12, 1, 2), (3, 4, 5), (6, 7, 8), (9, 10, 11)],
    "year": [tuple(range(1, 13))],
}
MAX_PERSISTENCE = 0.995


@dataclass(frozen=True, eq=False)
class Equation:
    """value = intercept + slopes . predictors + persistence x the day before's value, for some months."""

    months: tuple[int, ...]
    fitted_on: tuple[int, ...]
    intercept: float
    slopes: Array
    persistence: float
    standard_error: float
    r2: float
    residuals: Array
    mean: float
    largest: float


def rows_needed(terms: int) -> int:
    """The fewest days on which an equation is fitted."""
    return max(30, 5 * (terms + 1))


def least_squares(design: Array, target: Array) -> tuple[float, Array]:
    """Intercept and slopes. Columns are centred and scaled first, since pascals and kg/kg may stand side by side."""
    mean, scale = design.mean(axis=0), design.std(axis=0)
    scale = np.where(np.ptp(design, axis=0) > 0, scale, np.inf)
    slopes = np.linalg.lstsq((design - mean) / scale, target - target.mean(), rcond=1e-8)[0] / scale
    return float(target.mean() - slopes @ mean), slopes


def _equation(months: tuple[int, ...], pool: tuple[int, ...], x: Array, y: Array, previous: Array | None) -> Equation:
    persistence, rest = 0.0, y
    if previous is not None:
        persistence = min(float(least_squares(np.column_stack([x, previous]), y)[1][-1]), MAX_PERSISTENCE)
        rest = y - persistence * previous
    intercept, slopes = least_squares(x, rest)
    residuals = rest - intercept - x @ slopes
    squares = float(residuals @ residuals)
    r2 = float(1 - divide(squares, np.sum((y - y.mean()) ** 2)))
    error = float(np.sqrt(squares / (len(y) - 1)))
    return Equation(months, pool, intercept, slopes, persistence, error, r2, residuals, float(y.mean()), float(y.max()))


def fit_equations(
    x: Array, y: Array, month: Array, period: Period, covered: set[int], previous: Array | None = None
) -> list[Equation]:
    """One equation per period for the `covered` months. SE = sqrt(RSS / (n - 1)), as SDSM has it."""
    needed, equations = rows_needed(x.shape[1] + (previous is not None)), []
    for group in _GROUPS[period]:
        pool = set(group)
        while np.isin(month, list(pool)).sum() < needed and len(pool) < 12:
            pool |= {(member + shift - 1) % 12 + 1 for member in pool for shift in (-1, 1)}
        if months := tuple(member for member in group if member in covered):
            rows, used = np.isin(month, list(pool)), tuple(sorted(pool & covered))
            equations.append(_equation(months, used, x[rows], y[rows], None if previous is None else previous[rows]))
    return equations


def by_month(equations: list[Equation], attribute: str) -> Array:
    """An attribute of the equations, indexed by month number; NaN for months that have none."""
    table = np.full((13, *np.shape(getattr(equations[0], attribute))), np.nan)
    for equation in equations:
        table[list(equation.months)] = getattr(equation, attribute)
    return table


def predict(equations: list[Equation], x: Array, month: Array) -> Array:
    """The equations' value without the persistence term."""
    return np.asarray(
        by_month(equations, "intercept")[month] + np.sum(by_month(equations, "slopes")[month] * x, axis=1)
    )


def equation_rows(equations: list[Equation], names: tuple[str, ...]) -> pd.DataFrame:
    # Loading statsmodels takes a second, and only this table needs it.
    from statsmodels.stats.stattools import durbin_watson

    lagged = any(equation.persistence for equation in equations)
    return pd.DataFrame(
        {
            "months": month_names(equation.months),
            "days": len(equation.residuals),
            "intercept": equation.intercept,
            **dict(zip((f"b {name}" for name in names), equation.slopes, strict=True)),
            **({"lag_1": equation.persistence} if lagged else {}),
            "standard_error": equation.standard_error,
            "r2": equation.r2,
            "durbin_watson": durbin_watson(equation.residuals) if equation.standard_error > 0 else np.nan,
        }
        for equation in equations
    )
