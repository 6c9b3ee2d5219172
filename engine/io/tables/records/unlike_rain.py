"""Telling by its values that a column among rain gauges is none: a counter, a code, a temperature, a pressure."""

import functools

import numpy as np

from engine.core.arrays import Array
from engine.core.time.steps import DAY
from engine.io.tables.layouts.dated_table import DatedTable
from engine.io.tables.numbers import NEGATIVE_MISSING_CODES, POSITIVE_MISSING_CODES

_SAMPLE_CELLS = 300
_FEWEST_VALUES = 20
_LEAST_DRY_SHARE = 0.1  # of a column that surely may be rain
_NEARLY_DRY = 0.2  # mm; a model's drizzle counts as dry
_RARE_SHARE = 0.02
_MOSTLY_FILLED = 0.9  # some gauges have a blank or a dash for a dry day
_MOST_CODES = 4
_LARGEST_CODE = 9
_PRESSURES_HPA = (850, 1090)


def columns_unlike_rain(table: DatedTable, columns: list[int]) -> dict[int, str]:
    """The columns that cannot be rain, each with the reason, where another column has the wet and dry steps of rain."""
    samples = {column: _numbers_in(table.body.text[:, column]) for column in columns}
    rain_like = [values for values in samples.values() if values.any() and np.mean(values == 0) > _LEAST_DRY_SHARE]
    if not rain_like:
        return {}
    rain_has_decimals = any((values % 1).any() for values in rain_like)
    reasons = {}
    for column, values in samples.items():
        if len(values) < _FEWEST_VALUES:
            continue
        is_mostly_filled = len(values) > _MOSTLY_FILLED * len(_sample(table.body.text[:, column]))
        should_have_dry_steps = is_mostly_filled and table.axis.step_minutes <= DAY
        reason = _reason(values, should_have_dry_steps=should_have_dry_steps, rain_has_decimals=rain_has_decimals)
        if reason:
            reasons[column] = reason
    return reasons


def _reason(values: Array, *, should_have_dry_steps: bool, rain_has_decimals: bool) -> str | None:
    distinct = np.unique(values)
    are_whole = not (distinct % 1).any()
    if len(distinct) == 1:
        return "never changes" if distinct[0] > 0 else None
    if are_whole and (np.diff(values) > 0).all():
        return "counts upwards"
    if _PRESSURES_HPA[0] < distinct[0] and distinct[-1] < _PRESSURES_HPA[1]:
        return "looks like a pressure"
    if np.sum(distinct < 0) > _MOST_CODES:
        return "is often negative"
    if should_have_dry_steps and np.mean(values < _NEARLY_DRY) < _RARE_SHARE:
        return "is never dry"
    are_few = len(distinct) <= _MOST_CODES and distinct[-1] <= _LARGEST_CODE
    if are_whole and are_few and rain_has_decimals and np.sum(values > 0) >= _FEWEST_VALUES:
        return "holds a few codes"
    return None


def _sample(column: Array) -> Array:
    return column[:: max(1, len(column) // _SAMPLE_CELLS)]


def _numbers_in(column: Array) -> Array:
    values = np.fromiter(map(rough_number, _sample(column)), float)
    return values[np.isfinite(values)]


@functools.lru_cache(maxsize=8192)
def rough_number(text: str) -> float:
    """A cell's value, good enough to judge a column by. NaN for a missing value or any other text."""
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return np.nan
    return np.nan if value in NEGATIVE_MISSING_CODES or value in POSITIVE_MISSING_CODES else value
