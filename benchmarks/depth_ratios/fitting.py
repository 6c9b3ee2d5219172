"""The least-squares fits behind `engine.idf.estimated_ratios.model`, and the measurement of their errors."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from benchmarks.depth_ratios.networks import PERIODS_Y, HourlyGauge
from engine.core.arrays import Array
from engine.core.maxima import Maxima
from engine.core.settings import Settings
from engine.idf.estimated_ratios.model import (
    ERROR_PERIODS_Y,
    INDEX_PERIOD_Y,
    SUBHOURLY_DURATIONS,
    HourlyRegression,
    RatioModel,
    SubhourlyRegression,
    usual_log_growth,
)
from engine.stats.lmoments import l_moments

FEATURE_SETS = (
    ("summer", "neighbours", "size", "spread", "latitude"),
    ("neighbours", "size", "spread"),
    ("size", "spread", "latitude"),
    ("size", "spread"),
)
"""What a daily record gives with and without its position, and what a table of maxima does."""

_INDEX = list(PERIODS_Y).index(INDEX_PERIOD_Y)
_ERROR_COLUMNS = np.flatnonzero(np.isin(PERIODS_Y, ERROR_PERIODS_Y))
_WINTER_ERRORS_TRIED = np.linspace(0, 3, 61)
_DIGITS = 5
_HEADING = """\
# The regressions that estimate short durations from daily rain. Written by `make ratios`; do not edit.
# engine/idf/estimated_ratios/model.py says what each entry is.
# Hours: fitted to NOAA NCEI's Hourly Precipitation Data v2.
# Minutes: fitted to Environment and Climate Change Canada's IDF tables, from Jalbert, Genest and Perreault (2022).

"""


def fit_ratio_model(
    hourly: Sequence[HourlyGauge], subhourly: Sequence[Maxima], feature_sets: Sequence[tuple[str, ...]] = FEATURE_SETS
) -> RatioModel:
    """Fit the hours to gauges with daily records, and the shorter durations to tables of maxima."""
    longitudes = [gauge.longitude for gauge in hourly]
    return RatioModel(
        longitudes=(min(longitudes), max(longitudes)),
        hourly=tuple(_fit_hourly(hourly, names) for names in feature_sets),
        subhourly=fit_subhourly(subhourly),
    )


def model_text(model: RatioModel) -> str:
    """The model as the TOML of data/depth_ratios.toml, with a line for each row of numbers."""

    def line(key: str, value: Any) -> str:
        if key == "features":
            return f"{key} = {json.dumps(value)}"
        if np.ndim(value) == 0:
            return f"{key} = {_rounded(value)}"
        if np.ndim(value) == 1:
            return f"{key} = {[_rounded(number) for number in value]}"
        rows = "".join(f"    {[_rounded(number) for number in row]},\n" for row in value)
        return f"{key} = [\n{rows}]"

    sections: list[tuple[str, Settings]] = [("[[hourly]]", regression) for regression in model.hourly]
    sections.append(("[subhourly]", model.subhourly))
    texts = ["\n".join([name, *(line(*entry) for entry in part.model_dump().items())]) for name, part in sections]
    return _HEADING + "\n\n".join([line("longitudes", model.longitudes), *texts]) + "\n"


def _rounded(number: float) -> float:
    return float(f"{number:.{_DIGITS}g}")


def _least_squares(design: Array, responses: Array) -> Array:
    return np.asarray(np.linalg.lstsq(design, responses, rcond=None)[0])


def _log_growth(depth_mm: Array) -> Array:
    """The logarithm of curves (..., return period) over their index depth."""
    return np.asarray(np.log(depth_mm / depth_mm[..., [_INDEX]]))


def _fit_hourly(gauges: Sequence[HourlyGauge], names: tuple[str, ...]) -> HourlyRegression:
    """The coefficients come from all gauges, and their errors from leaving out each state in turn."""
    features = np.array([[gauge.features[name] for name in names] for gauge in gauges])
    summer = features[:, names.index("summer")] if "summer" in names else np.zeros(len(gauges))
    log_ratios = np.array([gauge.log_ratios for gauge in gauges])
    day_mm = np.array([gauge.day_mm for gauge in gauges])
    measured_mm = np.array([gauge.measured_mm for gauge in gauges]).transpose(0, 2, 1)  # (gauge, period, duration)

    ratio_design = np.column_stack([np.ones(len(gauges)), features])
    usual_growth = usual_log_growth(PERIODS_Y) * np.ones((len(gauges), 1))
    growth_design = np.stack([_log_growth(day_mm), usual_growth, usual_growth * summer[:, None]], axis=-1)
    log_growth = np.log(measured_mm / measured_mm[:, [_INDEX]])

    def coefficients(used: Array) -> tuple[Array, Array]:
        growth = _least_squares(np.vstack(list(growth_design[used])), np.vstack(list(log_growth[used])))
        return _least_squares(ratio_design[used], log_ratios[used]), growth

    states = np.array([gauge.state for gauge in gauges])
    ratio_misses = np.zeros(log_ratios.shape)
    depth_misses = np.zeros(measured_mm.shape)
    for state in np.unique(states):
        left_out = states == state
        mean_ratio, growth = coefficients(~left_out)
        estimated = ratio_design[left_out] @ mean_ratio
        ratio_misses[left_out] = estimated - log_ratios[left_out]
        log_index = np.log(day_mm[left_out][:, [_INDEX]]) + estimated
        depth_misses[left_out] = log_index[:, None] + growth_design[left_out] @ growth - np.log(measured_mm[left_out])

    mean_ratio, growth = coefficients(np.ones(len(gauges), bool))
    winter_error = _winter_error(ratio_misses, summer)
    error_factors = 1 + winter_error * np.maximum(-summer, 0)
    ratio_variance = ratio_misses**2 - np.array([gauge.log_ratio_variances for gauge in gauges])
    depth_variance = depth_misses**2 - _daily_variance(gauges, growth[0])
    offsets = features - features.mean(axis=0)
    covariance = np.cov(features.T)
    return HourlyRegression(
        features=names,
        lowest=features.min(axis=0).tolist(),
        highest=features.max(axis=0).tolist(),
        centre=features.mean(axis=0).tolist(),
        covariance=covariance.tolist(),
        farthest=np.sqrt(np.sum(offsets * np.linalg.solve(covariance, offsets.T).T, axis=1).max()),
        mean_ratio=mean_ratio.T.tolist(),
        growth=growth.T.tolist(),
        error=_errors(ratio_variance, depth_variance, error_factors).tolist(),
        winter_error=winter_error,
    )


def _winter_error(misses: Array, summer: Array) -> float:
    """The likeliest growth of the misses (gauge, duration) towards winter rain, for normal errors."""
    factors = 1 + np.outer(_WINTER_ERRORS_TRIED, np.maximum(-summer, 0))
    variances = np.mean((misses / factors[..., None]) ** 2, axis=1)
    log_likelihoods = -np.log(variances).mean(axis=1) / 2 - np.log(factors).mean(axis=1)
    return float(_WINTER_ERRORS_TRIED[log_likelihoods.argmax()])


def _daily_variance(gauges: Sequence[HourlyGauge], own_growth: Array) -> Array:
    """The variance (gauge, return period, duration) that the daily record's chance gives to the log depths."""
    plausible_mm = np.array([gauge.plausible_day_mm for gauge in gauges])
    log_depths = np.log(plausible_mm[..., [_INDEX]])[..., None] + _log_growth(plausible_mm)[..., None] * own_growth
    return np.asarray(log_depths.var(axis=1))


def _errors(ratio_variance: Array, depth_variance: Array, error_factors: Array) -> Array:
    """The standard deviation (duration, each of `ERROR_PERIODS_Y`) that the limits must add to the daily record's own.

    It is what is left of the depths' squared misses after that chance. It is at least what is left of the mean ratio's,
    after the chance in the measured ratio.
    """
    left_over = np.mean(depth_variance / error_factors[:, None, None] ** 2, axis=0)
    of_ratio = np.mean(ratio_variance / error_factors[:, None] ** 2, axis=0)
    return np.asarray(np.sqrt(np.maximum(left_over[_ERROR_COLUMNS], of_ratio)).T)


def fit_subhourly(gauges: Sequence[Maxima]) -> SubhourlyRegression:
    """Fit tables that hold `SUBHOURLY_DURATIONS`, then 1 hour, then 24 hours."""
    hour = len(SUBHOURLY_DURATIONS)
    moments = np.array([l_moments(np.sort(gauge.depths[0].T))[:2] for gauge in gauges])
    means_mm = moments[:, 0]
    mean_l_cvs = np.mean(moments[:, 1] / means_mm, axis=0)
    hour_mm = means_mm[:, hour]
    design = np.column_stack([np.ones(len(gauges)), np.log(hour_mm / means_mm[:, -1]), np.log(hour_mm)])
    log_shares = np.log(means_mm[:, :hour] / hour_mm[:, None])
    mean_ratio = _least_squares(design, log_shares)
    return SubhourlyRegression(
        mean_ratio=mean_ratio.T.tolist(),
        growth=(mean_l_cvs[:hour] / mean_l_cvs[hour]).tolist(),
        error=np.std(log_shares - design @ mean_ratio, axis=0, ddof=design.shape[1]).tolist(),
        heaviest_hour_mm=hour_mm.max(),
    )
