"""The IDF curves of series that were split from daily rain alone, against the daily rain's curves and measured ones."""

import functools
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.depth_ratios.networks import HourlyGauge, us_gauges
from benchmarks.validation import reference
from benchmarks.validation.reference import Rows, group_label
from engine.core.arrays import Array
from engine.core.maxima import Maxima
from engine.core.members import Members
from engine.core.randomness import DEFAULT_SEED
from engine.core.time.steps import DAY, duration_label
from engine.disaggregate.ensemble import realisations
from engine.disaggregate.plan import Plan, plan_for, tuned_plan
from engine.disaggregate.registry import DAILY_CASCADE, TUNED
from engine.idf.curves import return_depths_mm
from engine.idf.maxima import durations_for, maxima_of_wet_steps
from engine.idf.method import Method
from engine.idf.models import fit_model
from engine.idf.sliding import as_sliding
from engine.workflows.disaggregation.tuned import RatioChoices, tuning_for
from engine.workflows.idf.choices import ByEstimate, IdfChoices
from engine.workflows.idf.curves import idf_curves

DURATIONS = (5, 60, 180, 360, DAY)
PERIODS_Y = (2.0, 10.0, 100.0)
SERIES = ((TUNED, 5), (TUNED, 60), (DAILY_CASCADE, 60))
"""Each method and step."""
_MEMBERS = 20
_CHOICES = IdfChoices(
    method=Method(), return_periods=PERIODS_Y, seed=DEFAULT_SEED, year_start=1, drop_spikes=False, record_members=1
)


def spread_of_gauges() -> list[HourlyGauge]:
    """By their measured ratio of 1 to 24 hours: every second gauge of dry winter rain, and every seventh other one."""
    by_ratio = sorted(us_gauges(), key=lambda gauge: gauge.log_ratios[0])
    of_dry_winter_rain = [gauge for gauge in by_ratio if gauge.has_dry_winter_rain]
    others = [gauge for gauge in by_ratio if not gauge.has_dry_winter_rain]
    return of_dry_winter_rain[::2] + others[::7]


def _depths_mm(maxima: Maxima, model: str) -> Array:
    """The members' mean curves at `DURATIONS` and `PERIODS_Y`. A duration that the maxima lack is NaN."""
    fits, _ = fit_model(as_sliding(maxima), Method.model_validate({"model": model, "estimator": "lmom"}))
    depths_mm = pd.DataFrame(return_depths_mm(fits, PERIODS_Y).mean(axis=0), maxima.durations)
    return np.asarray(depths_mm.reindex(DURATIONS))


def _series_mm(rain: xr.DataArray, plan: Plan) -> Array:
    """As `rainscale idf` fits a sub-daily ensemble."""
    step = plan.fine_minutes
    members = realisations(rain, plan, _MEMBERS, DEFAULT_SEED)
    maxima = maxima_of_wet_steps(rain, members, step=step, durations=durations_for(step), start_month=1)
    return _depths_mm(maxima, "joint")


@functools.cache
def _published_maxima() -> pd.DataFrame:
    return pd.read_csv(reference.folder() / "idf_us_hourly_network/annual_maxima.csv.gz", index_col=["id", "year"])


def _measured_mm(gauge: HourlyGauge) -> Array:
    """Each duration is fitted alone."""
    durations = DURATIONS[1:]
    rows = _published_maxima().loc[gauge.maxima.station].loc[gauge.maxima.years]
    clock_hours_mm = rows[[f"h{duration // 60}" for duration in durations]].to_numpy()
    return _depths_mm(replace(gauge.maxima, durations=durations, depths=clock_hours_mm[None], step=60), "independent")


def errors_pct(gauge: HourlyGauge) -> Array:
    """As (each of `SERIES`, against the daily curves or the measured ones, duration, return period)."""
    rain = gauge.rain.where(gauge.rain["time.year"].isin(gauge.maxima.years))
    tuning = tuning_for(rain, RatioChoices(latitude=gauge.latitude))
    plans = [tuned_plan(tuning, step) if method == TUNED else plan_for(rain, step, method) for method, step in SERIES]
    series_mm = np.array([_series_mm(rain, plan) for plan in plans])
    daily_curves = idf_curves(Members.of(rain), ByEstimate(gauge.latitude), _CHOICES)
    references_mm = np.array([daily_curves.cut(DURATIONS, PERIODS_Y).depth, _measured_mm(gauge)])
    return np.asarray(100 * (series_mm[:, None] / references_mm - 1))


def _cell(by_gauge_pct: Array) -> str:
    """The median, and in brackets the size that nine gauges in ten stay within."""
    if np.isnan(by_gauge_pct).all():
        return ""
    return f"{round(np.median(by_gauge_pct)):+d} ({np.quantile(np.abs(by_gauge_pct), 0.9):.0f})"


def table() -> Rows:
    """`errors_pct` over the `spread_of_gauges`."""
    by_gauge_pct = np.array([errors_pct(gauge) for gauge in spread_of_gauges()])
    columns = [f"{against}, {period:g} y" for against in ("Curves", "Measured") for period in PERIODS_Y]
    rows: Rows = [("Method, step", "Duration", *columns)]
    for series, (method, step) in enumerate(SERIES):
        durations = [duration for duration in DURATIONS if duration >= step]
        for number, duration in enumerate(durations):
            by_column_pct = by_gauge_pct[:, series, :, DURATIONS.index(duration)].reshape(-1, len(columns)).T
            label = group_label(f"`{method}`, {duration_label(step)}", number)
            rows.append((label, duration_label(duration), *map(_cell, by_column_pct)))
    return rows
