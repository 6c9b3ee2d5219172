"""SDSM against the original program, and every method against held-out years."""

import functools
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.validation import reference
from benchmarks.validation.reference import Rows, group_label
from engine.core.series import make_series
from engine.core.time.steps import DAY
from engine.core.time.years import Years
from engine.downscale import sdsm
from engine.study.cache.stage import Study
from engine.study.comparison.changes import comparison
from engine.study.downscaling.validation import between_stations, validation
from engine.study.inputs.assembly import Inputs
from engine.study.records.points import interpolation_errors
from engine.study.settings import DownscaleSettings, StudySettings

_PAR_DAYS = 24_837
_NEAR_KM = 15
METHODS = ("auto", "dmdm", "sdsm", "multisite")
CENTRAL = ("3195", "3129", "3196", "3200", "3175", "2462", "3013", "2867", "8175")


def par_differences() -> np.ndarray:
    """Ours minus the program's, for 12 months by (intercept, two slopes, standard error, R²)."""
    lines = (reference.folder() / "novi_sad/sdsm_outputs/wind_on_prec_tmax.PAR").read_text().splitlines()
    theirs = np.array([line.split() for line in lines[14:26]], float)
    wind = reference.inputs("novi_sad/NCEP*.zip").runs["Reanalysis"].predictors
    time = wind.time[:_PAR_DAYS]
    # The file regresses wind on the gauge's rain and temperature: meaningless, but exact.
    gauge = [reference.record(f"novi_sad/NoviSad{name}OBS.dat", start="1948-01-01") for name in ("Prec", "Tmax")]
    candidates = xr.DataArray(
        np.column_stack([series.values[:_PAR_DAYS] for series in gauge]), {"time": time, "predictor": ["prec", "tmax"]}
    )
    observed = make_series(wind.fields["p__f"].values[:_PAR_DAYS, None], time, ["wind"], "tmean", DAY)
    equations = sdsm.fit(observed, {"wind": candidates}, sdsm.SdsmOptions(stepwise=False)).tables()["Equations"].frame
    return np.asarray(equations[["intercept", "b prec", "b tmax", "standard_error", "r2"]].to_numpy() - theirs)


def held_out_scores(inputs: Inputs, variable: str, calibration: Years, method: str) -> pd.DataFrame:
    """The scores in the years after `calibration`: a row per gauge, from 100 members."""
    downscaling = DownscaleSettings(calibration=calibration, method=method)
    study = Study(inputs, StudySettings(members=100).changed(downscale={variable: downscaling}))
    rows = []
    for station in inputs.records:
        held_out = validation(study, station, variable)
        rows.append({"station": station, "validation": str(held_out.validation), **held_out.result.scores})
    return pd.DataFrame(rows)


@functools.cache
def spain_inputs(variable: str = "precip") -> Inputs:
    """The gauges and NCEP to 2009; the reanalysis has gaps in 2010."""
    case = "spain_ncep_aemet"
    whole = reference.inputs(f"{case}/NCEP_*.nc", f"{case}/stations.csv", f"{case}/{variable}.csv")
    records = {
        station: {variable: whole.record(station, variable).sel(time=slice(None, "2009"))} for station in whole.records
    }
    return replace(whole, records=records)


def spain_scores(method: str, variable: str = "precip") -> pd.DataFrame:
    """The held-out scores of the 13 Spanish gauges."""
    return held_out_scores(spain_inputs(variable), variable, Years(1961, 1990), method)


def single_site_scores(case: str, method: str) -> pd.DataFrame:
    """The held-out scores of `blogsville` or `novi_sad`."""
    if case == "blogsville":
        return held_out_scores(reference.inputs("blogsville/*.zip"), "precip", Years(1961, 1980), method)
    inputs = reference.inputs("novi_sad/NCEP*.zip", "novi_sad/*OBS.dat", start="1948-01-01")
    return held_out_scores(inputs, "precip", Years(1961, 1990), method)


def central_inputs() -> Inputs:
    """The rain of the nine central Spanish gauges, with NCEP."""
    inputs = spain_inputs()
    return replace(inputs, records={station: inputs.records[station] for station in CENTRAL}, digest="central")


def central_correlation_error(method: str) -> float:
    """The mean absolute error of daily correlation over the 36 pairs of central Spanish gauges, in 1991-2009."""
    settings = StudySettings(downscale={"precip": DownscaleSettings(calibration=Years(1961, 1990), method=method)})
    pairs = between_stations(Study(central_inputs(), settings), CENTRAL[0], "precip").frame
    return float((pairs["modelled"] - pairs["observed"]).abs().mean())


def qdm_changes() -> pd.DataFrame:
    """CanESM2 at three Canadian stations: its bias and its change to 2071-2100, raw and corrected."""
    model_file = "netcdf_calendars/CanESM2_1950-2100.nc"
    study = Study(reference.inputs("netcdf_calendars/ahccd_1950-2013.nc", model_file), StudySettings(members=5))
    rows = []
    for variable, key in (("precip", "rain"), ("tmax", "tmax")):
        model = reference.record(model_file, variable=variable)
        baseline = model.sel(time=slice("1976", "2005")).mean("time")
        future = model.sel(time=slice("2071", "2100")).mean("time")
        if variable == "precip":
            change = 100 * (future / baseline - 1)
            baseline = 365 * baseline
        else:
            change = future - baseline
        for station in study.inputs.records:
            corrected = comparison(study, station, variable).frame.set_index("key").loc[key]
            raw = {"raw": float(baseline.loc[station]), "raw_change": float(change.loc[station])}
            rows.append({**corrected, "variable": variable, **raw})
    return pd.DataFrame(rows)


def _skill_cells(scores: pd.DataFrame) -> list[str]:
    """The medians over the gauges. Temperature has an error in degrees, and no annual maximum."""
    cells = [
        f"{scores['crps_skill'].median():.3f}",
        f"{scores['monthly_r2'].median():.2f}",
        f"{scores['p_level_pct'].median():.0f}%",
    ]
    if "mean_error_pct" not in scores:
        return [*cells, f"{scores['mean_error'].median():+.1f} °C", ""]
    maximum_error_pct = scores["annual_maximum_error_pct"].abs().median()
    return [*cells, f"{scores['mean_error_pct'].median():+.0f}%", f"{maximum_error_pct:.1f}%"]


def skill_table() -> Rows:
    """Each method's scores in held-out years."""
    cases: dict[str, Callable[[str], pd.DataFrame]] = {
        "Spain, rain": spain_scores,
        "Novi Sad, rain": functools.partial(single_site_scores, "novi_sad"),
        "Blogsville, rain": functools.partial(single_site_scores, "blogsville"),
        "Spain, tmax": functools.partial(spain_scores, variable="tmax"),
    }
    errors = ("Error of the mean", "Error of the annual maximum (absolute)")
    rows: Rows = [("Case", "Method", "Daily CRPS skill", "Monthly R²", "P-level", *errors)]
    for case, measure in cases.items():
        for number, method in enumerate(METHODS):
            scores = measure(method)
            label = group_label(f"{case}, {scores['validation'].mode()[0]}", number)
            rows.append((label, f"`{method}`", *_skill_cells(scores)))
    return rows


def correlation_table() -> Rows:
    """Each method's error in the correlation between gauges."""
    errors = [f"{central_correlation_error(method):.3f}" for method in METHODS]
    return [("Method", *(f"`{method}`" for method in METHODS)), ("Mean absolute error", *errors)]


def qdm_table() -> Rows:
    """`qdm_changes`, rounded."""
    rows: Rows = [("Station", "Mean of", "Observed", "Model", "Corrected", "Model's change", "Corrected change")]
    for row in qdm_changes().itertuples():
        means = (f"{value:.1f}" for value in (row.observed, row.raw, row.baseline))
        changes = (f"{value:+.1f} {row.change_unit}" for value in (row.raw_change, row.change))
        rows.append((row.station, f"{row.variable} ({row.unit})", *means, *changes))
    return rows


def points_table() -> Rows:
    """Each central Spanish gauge interpolated from the others: medians for those with and without a near neighbour."""
    errors = interpolation_errors(Study(central_inputs()), "precip").frame
    is_near = errors["nearest_km"] <= _NEAR_KM
    maxima = ("Error of the annual maximum", "The same by plain weighting")
    rows: Rows = [("Gauges left out", "Daily correlation", "Error of the mean (absolute)", *maxima)]
    for label, gauges in (
        (f"With a neighbour within {_NEAR_KM} km", errors[is_near]),
        ("The others", errors[~is_near]),
    ):
        rows.append(
            (
                f"{label} ({len(gauges)})",
                f"{gauges['daily_correlation'].median():.2f}",
                f"{gauges['mean_error_pct'].abs().median():.0f}%",
                f"{gauges['annual_maximum_error_pct'].median():+.0f}%",
                f"{gauges['plain_annual_maximum_error_pct'].median():+.0f}%",
            )
        )
    return rows
