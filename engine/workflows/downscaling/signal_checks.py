"""Whether a downscaled change is one that the warming, and the climate model itself, bear out."""

from typing import Any

import numpy as np
import pandas as pd

from engine.core.notes import Caution, Notes
from engine.idf.change import uplift_factor
from engine.workflows.downscaling.trust import Check

RAIN_STRAYS = "river_rain_strays"
"""The code of the caution on a river whose downscaled rain does not follow the climate model."""

_LEAST_WARMING_C = 0.5
"""Under this, a change for each degree is mostly chance."""

_TELLING_WARMING_C = 1.0
_LEAST_PER_DEGREE_PCT = 4.0
_MOST_PER_DEGREE_PCT = 14.0

_SUBJECTS = {
    "rain": "mean rain",
    "wettest_day": "the wettest day",
    "tmean": "the warming",
    "tmax": "the warming",
    "tmin": "the warming",
}
"""By key, the indicators that are checked against the climate model's own."""


def per_degree_pct(change_pct: float, warming_c: float) -> float:
    """The growth for each degree, compounded, that gives a change. NaN where the warming is unknown or slight.

    >>> round(per_degree_pct(31.08, 4), 1)
    7.0
    """
    if not abs(warming_c) >= _LEAST_WARMING_C or not change_pct > -100:
        return np.nan
    return float(100 * ((1 + change_pct / 100) ** (1 / warming_c) - 1))


def grows_too_little(change_pct: float, upper_pct: float, warming_c: float) -> bool:
    """Whether heavy rain grows by under 4% per K, and 7% per K lies above its range, with 1 K of warming or more.

    >>> grows_too_little(14, upper_pct=22, warming_c=4), grows_too_little(14, upper_pct=35, warming_c=4)
    (True, False)
    """
    if not warming_c >= _TELLING_WARMING_C:
        return False
    implied_pct = 100 * (uplift_factor(warming_c) - 1)
    return bool(per_degree_pct(change_pct, warming_c) < _LEAST_PER_DEGREE_PCT and upper_pct < implied_pct)


def misses_the_warming(wettest_day: Any) -> bool:
    """Whether the comparison's row of the wettest day `grows_too_little`.

    A drier circulation can do that too, so a row is let off if the climate model's own wettest day does not lie above
    its range.
    """
    if wettest_day.model_change <= wettest_day.upper:
        return False
    return grows_too_little(wettest_day.change, wettest_day.upper, wettest_day.warming_c)


def blind_notes(changes: pd.DataFrame) -> Notes:
    """A caution for each of a comparison's scenarios whose extremes miss the warming."""
    wording = (
        "{station}, {scenario}: the wettest day changes by {change:+.0f}% for {warming:.1f} °C of warming, where the "
        "air's moisture implies about {implied:+.0%}. The method may be blind to the warming, so do not design with "
        "this change."
    )
    return tuple(
        Caution(
            "signal_extremes_too_low",
            wording,
            station=row.station,
            scenario=row.scenario,
            change=row.change,
            warming=row.warming_c,
            implied=uplift_factor(row.warming_c) - 1,
        )
        for row in _rows_of(changes, "wettest_day")
        if misses_the_warming(row)
    )


def straying_rain_notes(river: str, rain_changes: pd.DataFrame) -> Notes:
    """A caution for each change of a catchment's mean rain whose range leaves out the climate model's own."""
    wording = (
        "{river}, {scenario}: the catchment's downscaled rain changes by {change:+.0f}%, and the climate model's own "
        "by {model:+.0f}%. The river follows the first, and its range does not hold the difference. Try Auto for rain."
    )
    return tuple(
        Caution(RAIN_STRAYS, wording, river=river, scenario=row.scenario, change=row.change, model=row.model_change)
        for row in _rows_of(rain_changes, "rain")
        if row.model_change < row.lower or row.model_change > row.upper
    )


def moisture_check(sees_moisture: bool, how: str) -> Check:
    """Whether the method has any way to know that warmer air holds more water."""
    return Check(
        claim="It sees the water in warmer air",
        passed=sees_moisture,
        measured=how,
        wanted="Specific humidity, or the like",
    )


def signal_checks(changes: pd.DataFrame) -> list[Check]:
    """For the scenarios in some rows of a comparison: the extremes against the warming, and each change against the
    climate model's own."""
    checks = [_extremes_check(row) for row in _rows_of(changes, "wettest_day") if row.warming_c >= _TELLING_WARMING_C]
    for key in _SUBJECTS:
        checks += [_model_check(row) for row in _rows_of(changes, key) if not np.isnan(row.model_change)]
    return checks


def _rows_of(changes: pd.DataFrame, key: str) -> list[Any]:
    return list(changes[changes["key"] == key].itertuples())


def _extremes_check(row: Any) -> Check:
    """Rates outside the bounds pass if the range holds 7% per K, or the model's own rain has much the same change."""
    implied_pct = 100 * (uplift_factor(row.warming_c) - 1)
    is_too_high = row.per_degree_pct > _MOST_PER_DEGREE_PCT and row.lower > implied_pct
    measured = f"Wettest day {row.per_degree_pct:+.1f}% per °C"
    if not np.isnan(row.model_change):
        measured += f"; the model's own {per_degree_pct(row.model_change, row.warming_c):+.1f}%"
    return Check(
        claim=f"{row.scenario}: extremes follow the warming",
        passed=not misses_the_warming(row) and not (is_too_high and not row.model_change >= row.lower),
        measured=measured,
        wanted=f"{_LEAST_PER_DEGREE_PCT:g} to {_MOST_PER_DEGREE_PCT:g}%, or as the model's",
    )


def _model_check(row: Any) -> Check:
    unit = "%" if row.change_unit == "%" else f" {row.change_unit}"
    decimals = 0 if row.change_unit == "%" else 1
    change, lower, upper, model = (
        f"{value:+.{decimals}f}" for value in (row.change, row.lower, row.upper, row.model_change)
    )
    return Check(
        claim=f"{row.scenario}: {_SUBJECTS[row.key]} follows the climate model",
        passed=bool(row.lower <= row.model_change <= row.upper),
        measured=f"{change}{unit} ({lower} to {upper}); the model's own {model}{unit}",
        wanted="The model's within the range",
    )
