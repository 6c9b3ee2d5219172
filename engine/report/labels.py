"""Columns and scores in words, and the rounding of numbers that people read.

A column needs a line here only if its name does not read well: `label_of` spells out any other name, with the unit
that its ending gives.
"""

from collections import Counter
from collections.abc import Iterable

import numpy as np
import pandas as pd

from engine.core.predictor_names import predictor_in_words as predictor_in_words
from engine.core.variables import VARIABLES
from engine.report.scenario_names import scenario_in_words
from engine.workflows.idf.design_table import hours_label

_LABELS = {
    "l_cv": "L-CV",
    "l_skewness": "L-skewness",
    "l_kurtosis": "L-kurtosis",
    "duration_h": "Duration (h)",
    "return_period_y": "Return period (years)",
    "depth_mm": "Depth (mm)",
    "intensity_mm_h": "Intensity (mm/h)",
    "lower_mm": "Lower (mm)",
    "upper_mm": "Upper (mm)",
    "change_lower_pct": "Change from (%)",
    "change_upper_pct": "Change to (%)",
    "future_return_period_y": "Today's storm comes every (years)",
    "return_periods_y": "Return periods (years)",
    "lower_y": "Lower (years)",
    "upper_y": "Upper (years)",
    "shape_k": "Shape k",
    "a": "a",
    "m": "m",
    "b_h": "b (h)",
    "n": "n",
    "rms_error_pct": "RMS error (%)",
    "zeros": "Dry steps",
    "lag1": "Lag-1 r",
    "zeros_error_pct": "Dry steps error (%)",
    "lag1_error_pct": "Lag-1 correlation error (%)",
    "natural": "Natural variability (±)",
    "lower": "5% point",
    "upper": "95% point",
    "lon": "Longitude",
    "lat": "Latitude",
    "altitude_m": "Altitude (m)",
    "length_y": "Length (years)",
    "ks": "K-S statistic",
    "p_value": "p (bootstrap)",
    "p_classical": "p (classical)",
    "anderson_darling": "Anderson-Darling",
    "aic": "AIC",
    "p_trend": "p",
    "p_if_independent": "p if years were independent",
    "per_decade": "Change a decade",
    "events_per_decade": "Events a decade",
    "length_months": "Length (months)",
    "strength": "S",
    "independent_sd": "Sd if months were independent",
    "p": "p",
    "area_km2": "Area (km²)",
    "range_km": "Range (km)",
    "km_per_100_m": "100 m of altitude count as (km)",
    "p_of_t_test": "p of t test",
    "p_of_f_test": "p of F test",
    "r2": "R²",
    "rmse": "RMSE",
    "durbin_watson": "Durbin-Watson",
    "crps_skill": "Daily CRPS skill",
    "monthly_r2": "R² of monthly means",
    "monthly_mae": "Mean absolute error of monthly means",
    "monthly_rmse": "RMSE of monthly means",
    "monthly_mean_error": "Mean error of monthly means",
    "p_level_pct": "P-level: months inside the 5-95% band (%)",
    "aril": "ARIL: width of the band over the observed value",
    "held_out_value": "Held-out years",
    "calibration_value": "Calibration years (not held out)",
    "distance_km": "Distance (km)",
    "nearest_km": "Nearest gauge (km)",
    "between_models_sd": "Sd of models",
    "between_members_sd": "Sd of chance",
    "warming_c": "Warming (°C)",
    "per_degree_pct": "Per °C (%)",
    "model_change": "The model's own change",
    "chance_sd": "Sd of chance",
    "fit_sd": "Sd of the fit",
    "rate_sd": "Sd of the rate per °C",
    "models_sd": "Sd of models",
    "global_warming_c": "Global warming since (°C)",
    "per_degree": "Per °C of global warming",
    "median_per_degree": "Median per °C of global warming",
    "check": "Cross-check",
    "check_lower": "Cross-check, 5% point",
    "check_upper": "Cross-check, 95% point",
    "check_basis": "Cross-check from",
    "crps": "CRPS",
    "kge": "KGE",
    "kge_of_low_flows": "KGE of low flows",
    "nse": "NSE",
    "rain_dry_pct": "Rain dry (% of the time)",
    "river_dry_pct": "River dry (% of the time)",
    "same_class_pct": "In the same class (%)",
    "plain_annual_maximum_error_pct": "The same by plain weighting (%)",
    "mean_error_pct": "Error of the mean (%)",
    "annual_maximum_error_pct": "Error of the mean annual maximum (%)",
}
_UNIT_ENDINGS = {
    "_pct": " (%)",
    "_d": " (days)",
    "_mm": " (mm)",
    "_months": " (months)",
    "_h": " (h)",
    "_min": " (min)",
    "_c": " (°C)",
}
_RANGE_ENDS = {"_lower": "5% point", "_upper": "95% point"}
_COEFFICIENT_PREFIX = "b "  # followed by a predictor's name

_SIGNIFICANT_DIGITS = 4
_FEWEST_DECIMALS = 2
_MOST_DECIMALS = 8
_FIXED_DECIMALS = {"duration_h": 6, "lon": 4, "lat": 4, "p": 4, "p_trend": 4}


def label_of(name: str) -> str:
    """A column's heading for people.

    >>> label_of("depth_mm"), label_of("dry_spell_d"), label_of("mean_lower_mm")
    ('Depth (mm)', 'Dry spell (days)', 'Mean (mm), 5% point')
    """
    if name in _LABELS:
        return _LABELS[name]
    if name.startswith(_COEFFICIENT_PREFIX):
        return f"Slope on {predictor_in_words(name.removeprefix(_COEFFICIENT_PREFIX))}"
    for marker, point in _RANGE_ENDS.items():
        if marker in name:
            return f"{label_of(name.replace(marker, ''))}, {point}"
    for ending, unit in _UNIT_ENDINGS.items():
        if name.endswith(ending):
            return _as_words(name.removesuffix(ending)) + unit
    return _as_words(name)


def scenarios_in_words(labels: Iterable[str]) -> dict[str, str]:
    """Each label's `scenario_in_words`. Two that would then read alike stay as they are.

    >>> list(scenarios_in_words(["RCP2.6", "RCP8.5", "RCP8.5 (mean of models)"]).values())
    ['Low emissions (RCP2.6)', 'RCP8.5', 'RCP8.5 (mean of models)']
    """
    words_of = {label: scenario_in_words(label) for label in labels}
    uses = Counter(words_of.values())
    return {label: words if uses[words] == 1 else label for label, words in words_of.items()}


def series_in_words(labels: Iterable[str]) -> dict[str, str]:
    """Labels that begin with a variable's code, with the variable in words. Any other label is left out.

    >>> series_in_words(["tmax, Sira", "1971-01-02"])
    {'tmax, Sira': 'Maximum temperature at Sira'}
    """
    words_of = {}
    for label in labels:
        variable, _, station = label.partition(", ")
        if variable in VARIABLES and station:
            words_of[label] = f"{VARIABLES[variable].label} at {station}"
    return words_of


def _as_words(name: str) -> str:
    return name.replace("_", " ").capitalize()


def decimals_of(column: pd.Series) -> int:
    """How many decimals to show.

    They give four digits of the column's largest value, and are at least two, less those that are always zero.

    >>> decimals_of(pd.Series([0.123456, 0.5])), decimals_of(pd.Series([1234.567])), decimals_of(pd.Series([2.5, 10]))
    (4, 2, 1)
    """
    values = column.dropna().to_numpy(float)
    if column.name in _FIXED_DECIMALS:
        decimals = _FIXED_DECIMALS[column.name]
    else:
        largest = np.abs(values).max(initial=0)
        whole_digits = np.floor(np.log10(largest)) + 1 if largest else 1
        decimals = int(np.clip(_SIGNIFICANT_DIGITS - whole_digits, _FEWEST_DECIMALS, _MOST_DECIMALS))
    shown = values.round(decimals)
    for fewer in range(decimals):
        if np.array_equal(values.round(fewer), shown):
            return fewer
    return decimals


def rounded(frame: pd.DataFrame) -> pd.DataFrame:
    """A table with each column of floats rounded to its `decimals_of`."""
    columns = {}
    for name, column in frame.select_dtypes("float").items():
        columns[name] = column.round(decimals_of(column)) + 0.0  # adding zero turns -0.0 into 0.0
    return frame.assign(**columns)


def with_duration_labels(frame: pd.DataFrame) -> pd.DataFrame:
    """A table with `duration_h`, which is for programs, gains a last column `duration` for people.

    >>> with_duration_labels(pd.DataFrame({"duration_h": [1 / 6, 24]}))["duration"].tolist()
    ['10 min', '24 h']
    """
    if "duration_h" not in frame or "duration" in frame:
        return frame
    return frame.assign(duration=frame["duration_h"].map(hours_label, na_action="ignore"))


def columns_for_people(frame: pd.DataFrame) -> list[str]:
    """The columns of a table `with_duration_labels`, in order, with `duration` in the place of `duration_h`."""
    if "duration_h" not in frame:
        return list(frame.columns)
    return ["duration" if name == "duration_h" else name for name in frame.columns if name != "duration"]


def rounded_change(change: float, unit: str) -> float:
    """A change as precisely as it is stated: to a tenth of a degree, and in any other unit to a whole number."""
    return round(change, _decimals_of_change(unit)) + 0.0  # adding zero turns -0.0 into 0.0


def signed_number(change: float, unit: str) -> str:
    """A change in `unit` with its sign, but without the unit. The minus is the typographic one."""
    if pd.isna(change):
        return "undefined"
    return f"{rounded_change(change, unit):+.{_decimals_of_change(unit)}f}".replace("-", "−")


def signed(change: float, unit: str) -> str:
    """A change with its sign and its unit.

    >>> signed(4.2, "%"), signed(1.26, "°C"), signed(12, "points"), signed(-0.2, "%")
    ('+4%', '+1.3 °C', '+12 points', '+0%')
    """
    number = signed_number(change, unit)
    if pd.isna(change):
        return number
    return f"{number}%" if unit == "%" else f"{number} {unit}"


def signed_end(end: float, unit: str) -> str:
    """`signed_number` for an end of a range. One that would round to zero keeps a digit, to show on which side it lies.

    >>> signed_end(0.2, "%"), signed_end(12.4, "%"), signed_end(0, "%")
    ('+0.2', '+12', '0')
    """
    if end == 0:
        return "0"
    if rounded_change(end, unit) == 0:
        return f"{end:+.{_decimals_of_change(unit) + 1}f}".replace("-", "−")
    return signed_number(end, unit)


def _decimals_of_change(unit: str) -> int:
    return 1 if unit == "°C" else 0
