"""IDF curves from daily data alone, against measured short durations."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.depth_ratios.fitting import FEATURE_SETS, fit_ratio_model, fit_subhourly
from benchmarks.depth_ratios.networks import PERIODS_Y, HourlyGauge, canadian_gauges, us_gauges
from benchmarks.validation import reference
from benchmarks.validation.reference import Rows
from benchmarks.validation.subdaily import RECORDS
from engine.core.arrays import Array
from engine.core.maxima import Maxima
from engine.core.members import Members
from engine.core.notes import with_code
from engine.core.series import step_of
from engine.core.time.aggregate import at_coarser_step, daily, yearly_maxima
from engine.core.time.steps import DAY, duration_label
from engine.idf.curves import Curves
from engine.idf.daily_curves import sliding_day_maxima
from engine.idf.estimated_ratios import estimated_scaling
from engine.idf.estimated_ratios.model import HOURLY_DURATIONS, SUBHOURLY_DURATIONS, RatioModel, fitted_model
from engine.idf.maxima import annual_maxima
from engine.idf.method import Method
from engine.idf.scaling import typed_scaling
from engine.idf.sliding import as_sliding, sliding_factor
from engine.io.gauge_faults import screen_spikes
from engine.stats.gev import fit_lmom
from engine.workflows.idf.choices import ByCascade, ByEstimate, ByRatios, IdfChoices
from engine.workflows.idf.curves import idf_curves

SCORED_DURATIONS = (60, 180, 360)
EUROPEAN_CASES = (
    ("Elmdon", 52.5, -1.7, ""),
    ("Rosenthal", 51.0, 8.9, ", mean maximum"),
    ("climatol", None, None, ", no position"),
    ("climatol", 39.5, None, ", at 39.5° N"),
    ("climatol", 39.5, 0.0, ", at 39.5° N, 0° E"),
)
"""The record, its latitude and longitude, and the end of its label. The position of climatol's is a guess."""

_CHOICES = IdfChoices(
    method=Method(),
    return_periods=(2, 10, 100),
    seed=1,
    year_start=1,
    drop_spikes=False,
    record_members=10,
    durations=SCORED_DURATIONS,
)
_SHORT_RECORD_Y = 15
_FEWEST_WUPPER_YEARS = 10

CurvesOf = Callable[[HourlyGauge], Curves]


class Scores(NamedTuple):
    """Each estimate's error in per cent of the measured depth, and whether its limits hold that: (gauge, duration)."""

    errors_pct: Array
    held: Array

    def cells(self) -> list[str]:
        """For each duration: the median size of the error, the median error, and the share that the limits hold."""
        columns = zip(self.errors_pct.T, self.held.T, strict=True)
        return [
            f"{np.median(np.abs(errors)):.1f}% ({np.median(errors):+z.0f}%), {held.mean():.0%}"
            for errors, held in columns
        ]


@functools.cache
def _model_without(state: str, feature_set: int) -> RatioModel:
    others = [gauge for gauge in us_gauges() if gauge.state != state]
    return fit_ratio_model(others, canadian_gauges(), [FEATURE_SETS[feature_set]])


def _curves(rain: xr.DataArray | Maxima, gauge: HourlyGauge | None, model: RatioModel) -> Curves:
    """`gauge` gives the position, if that is to be known."""
    latitude, longitude = (gauge.latitude, gauge.longitude) if gauge else (None, None)
    data = rain if isinstance(rain, Maxima) else Members.of(rain)
    return idf_curves(data, ByRatios(estimated_scaling(rain, latitude, longitude=longitude, model=model)), _CHOICES)


@functools.cache
def from_record(gauge: HourlyGauge) -> Curves:
    """The default curves of a gauge's daily record and latitude, with its state left out of the fit."""
    return _curves(gauge.rain, gauge, _model_without(gauge.state, 0))


def _from_short_record(gauge: HourlyGauge) -> Curves:
    last_years = yearly_maxima(gauge.rain).years[-_SHORT_RECORD_Y:]
    return _curves(gauge.rain.sel(time=slice(str(last_years[0]), None)), gauge, _model_without(gauge.state, 0))


def _without_latitude(gauge: HourlyGauge) -> Curves:
    return _curves(gauge.rain, None, _model_without(gauge.state, 1))


def _from_table(gauge: HourlyGauge) -> Curves:
    return _curves(sliding_day_maxima(gauge.rain, typed_scaling({})), gauge, _model_without(gauge.state, 2))


def _from_cascade(gauge: HourlyGauge) -> Curves:
    return idf_curves(Members.of(gauge.rain), ByCascade(), _CHOICES)


def scores(gauges: Sequence[HourlyGauge], curves_of: CurvesOf, return_period_y: float = 10) -> Scores:
    """The curves of `SCORED_DURATIONS` against the GEV of each duration's measured sliding maxima."""
    rows = [HOURLY_DURATIONS.index(duration) for duration in SCORED_DURATIONS]
    measured_mm = np.array([gauge.measured_mm[rows, list(PERIODS_Y).index(return_period_y)] for gauge in gauges])
    shown = [curves_of(gauge).shown([return_period_y], SCORED_DURATIONS) for gauge in gauges]
    depth_mm, lower_mm, upper_mm = np.array([(curves.depth, *curves.limits) for curves in shown])[..., 0].swapaxes(0, 1)
    return Scores(100 * (depth_mm / measured_mm - 1), (lower_mm <= measured_mm) & (measured_mm <= upper_mm))


def us_table() -> Rows:
    """The estimated ratios at all gauges and at the dry winter-rain ones, with less data, and the cascade's."""
    gauges = us_gauges()
    dry = [gauge for gauge in gauges if gauge.has_dry_winter_rain]
    cases: list[tuple[str, CurvesOf, float]] = [
        ("Daily record and latitude", from_record, 10),
        ("The same, 2-year depth", from_record, 2),
        ("The same, 100-year depth", from_record, 100),
        (f"Only its last {_SHORT_RECORD_Y} years", functools.cache(_from_short_record), 10),
        ("No latitude", functools.cache(_without_latitude), 10),
        ("Only its annual maxima, and latitude", functools.cache(_from_table), 10),
        ("The cascade's ratios", functools.cache(_from_cascade), 10),
    ]
    rows: Rows = [("From", "Gauges", *map(duration_label, SCORED_DURATIONS))]
    for name, curves_of, return_period_y in cases:
        rows.append((name, f"All {len(gauges)}", *scores(gauges, curves_of, return_period_y).cells()))
        rows.append(("", f"{len(dry)} dry, winter rain", *scores(dry, curves_of, return_period_y).cells()))
    return rows


def abroad_table() -> Rows:
    """The European records' 10-year depths from their daily totals, beside the measured ones.

    Rosenthal has too few years for that, so its mean annual maxima are compared.
    """
    durations = (10, 30, 60, 180, 360)
    rows: Rows = [("Record", "Depth in mm", *map(duration_label, durations), "Called outside the fitted climates")]
    for name, latitude, longitude, label_end in EUROPEAN_CASES:
        fine = screen_spikes(reference.record(RECORDS[name]), True)
        resolved = [duration for duration in durations if duration % step_of(fine) == 0]
        maxima = as_sliding(annual_maxima(fine, resolved, fewest_years=5))
        days = daily(fine)
        scaling = estimated_scaling(days, latitude, longitude=longitude)
        if len(maxima.years) < 10:
            measured_mm = maxima.depths[0].mean(axis=0)
            day_mm = sliding_day_maxima(days, scaling, fewest_years=5).depths.mean()
            estimates = [f"{day_mm * scaling.ratios[scaling.durations.index(minutes)]:.1f}" for minutes in resolved]
        else:
            measured_mm = fit_lmom(maxima.depths[0].T).return_level(10)
            shown = idf_curves(Members.of(days), ByEstimate(latitude, longitude), _CHOICES).shown([10], resolved)
            points = np.hstack([shown.depth, *shown.limits])
            estimates = [f"{depth:.1f} ({lower:.0f}-{upper:.0f})" for depth, lower, upper in points]
        blanks = [""] * (len(durations) - len(resolved))
        is_outside = bool(with_code(scaling.notes, "idf_ratios_outside_climates"))
        rows.append((name + label_end, "Measured", *blanks, *(f"{depth:.1f}" for depth in measured_mm), ""))
        rows.append(("", "Estimated", *blanks, *estimates, "Yes" if is_outside else "No"))
    return rows


def _subhourly_errors_pct(model_of: Callable[[Maxima], RatioModel], tables: Sequence[Maxima]) -> Array:
    """The error (gauge, duration) of the mean maxima under an hour, given the measured ones of 1 and 24 hours."""
    errors_pct = []
    for table in tables:
        *short_mm, hour_mm, day_mm = table.depths[0].mean(axis=0)
        estimated_mm = day_mm * np.exp(model_of(table).subhourly.log_ratios(np.log(hour_mm / day_mm), hour_mm))
        errors_pct.append(100 * (estimated_mm / short_mm - 1))
    return np.array(errors_pct)


def _wupper_tables() -> list[Maxima]:
    """Its sound years. The maxima of 4, 8, 16 and 32 minutes are interpolated to the usual durations."""
    rows = pd.read_csv(reference.folder() / "idf_wupper_network/annual_maxima.csv.gz").query("suspect == 0")
    given = [4, 8, 16, 32, 60, DAY]
    durations = (*SUBHOURLY_DURATIONS, 60, DAY)
    tables = []
    for station, years in (
        rows.pivot_table("depth_mm", ["station", "year"], "minutes")[given].dropna().groupby("station")
    ):
        if len(years) >= _FEWEST_WUPPER_YEARS:
            logs = [np.interp(np.log(durations), np.log(given), year) for year in np.log(years.to_numpy())]
            tables.append(Maxima(str(station), np.arange(len(years)), durations, np.exp(logs)[None]))
    return tables


def minutes_table() -> Rows:
    """The step from the hour to shorter durations: in Canada with each province left out, and around the Wupper."""
    stations = pd.read_csv(reference.folder() / "idf_canada_network/stations.csv", dtype={"id": str})
    province_of = dict(zip(stations["id"], stations["province"], strict=True))

    @functools.cache
    def without(province: str) -> RatioModel:
        others = [table for table in canadian_gauges() if province_of[table.station] != province]
        return fitted_model().changed(subhourly=fit_subhourly(others))

    cases = {
        "Canada": _subhourly_errors_pct(lambda table: without(province_of[table.station]), canadian_gauges()),
        "Wupper": _subhourly_errors_pct(lambda _: fitted_model(), _wupper_tables()),
    }
    rows: Rows = [("Network", "Gauges", *map(duration_label, SUBHOURLY_DURATIONS))]
    for name, errors_pct in cases.items():
        cells = [f"{np.median(np.abs(errors)):.1f}% ({np.median(errors):+z.0f}%)" for errors in errors_pct.T]
        rows.append((name, len(errors_pct), *cells))
    return rows


def fixed_steps_table() -> Rows:
    """The mean sliding maximum of the two finest records, over that of their clock hours, beside the factor used."""
    durations = (60, 120, 180, 360, 720)
    rows: Rows = [("", *map(duration_label, durations))]
    rows.append(("The factor", *(f"{sliding_factor(duration, 60):.2f}" for duration in durations)))
    for name in ("climatol", "Rosenthal"):
        fine = reference.record(RECORDS[name])
        sliding, of_hours = (
            annual_maxima(rain, durations, fewest_years=5).depths[0].mean(axis=0)
            for rain in (fine, at_coarser_step(fine, 60))
        )
        rows.append((f"{name}, {duration_label(step_of(fine))}", *(f"{factor:.2f}" for factor in sliding / of_hours)))
    return rows
