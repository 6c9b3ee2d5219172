"""Columns and scores in words, and the rounding of tables that people read."""

import numpy as np
import pandas as pd

_LABELS = {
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
    "nearest_km": "Nearest gauge (km)",
    "between_models_sd": "Sd of models",
    "between_members_sd": "Sd of members",
    "crps": "CRPS",
    "plain_annual_maximum_error_pct": "The same by plain weighting (%)",
    "mean_error_pct": "Error of the mean (%)",
    "annual_maximum_error_pct": "Error of the mean annual maximum (%)",
}
_SUFFIXES = {
    "_pct": " (%)",
    "_d": " (days)",
    "_mm": " (mm)",
    "_months": " (months)",
    "_h": " (h)",
    "_min": " (min)",
    "_c": " (°C)",
}
_DIGITS = 4


def label_of(name: str) -> str:
    if name in _LABELS or name.startswith("b "):
        return _LABELS.get(name, name)
    for end, point in (("_lower", "5% point"), ("_upper", "95% point")):
        if end in name:
            return f"{label_of(name.replace(end, ''))}, {point}"
    suffix = next((suffix for suffix in _SUFFIXES if name.endswith(suffix)), "")
    return name.removesuffix(suffix).replace("_", " ").capitalize() + _SUFFIXES.get(suffix, "")


def decimals_of(column: pd.Series) -> int:
    """Four digits of the column's largest value and at least two decimals, but none that are always zero."""
    values = column.dropna().to_numpy(float)
    largest = np.abs(values).max(initial=0)
    most = (
        4
        if column.name in ("lon", "lat", "p", "p_trend")
        else int(np.clip(_DIGITS - 1 - np.floor(np.log10(largest or 1)), 2, 8))
    )
    return next(places for places in range(most + 1) if np.array_equal(values.round(places), values.round(most)))


def rounded(frame: pd.DataFrame) -> pd.DataFrame:
    floats = frame.select_dtypes("float")
    return frame.assign(**{name: floats[name].round(decimals_of(floats[name])) + 0.0 for name in floats})
