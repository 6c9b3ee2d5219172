"""Whether a real climate model's own change survives its correction.

These cases have a model's daily rain and temperature and no reanalysis, so the default is quantile delta mapping. The
model's own change is taken from the last 30 years of its raw runs. Its storms come from a GEV by L-moments.

Oslava is a regional model's RCP4.5 over a Czech basin. Quebec has the first member of two global models under RCP8.5,
with the record of Baskatong. Their place is uncertain, so they test the method and are no projection for that river.

The model's wet days include its drizzle, which the correction removes, so those two changes need not agree.
"""

from typing import NamedTuple

import pandas as pd

from benchmarks.validation import reference
from benchmarks.validation.reference import Rows
from benchmarks.validation.signal.stated import QUANTITIES, stated_changes, study_of
from benchmarks.validation.signal.truth import RainYears, changes_between
from engine.core.digest import digest
from engine.core.predictors import Field, PredictorSet
from engine.core.series import make_series
from engine.core.time.calendars import DAY_SECONDS, dates_of, day_number, time_index
from engine.core.time.steps import DAY
from engine.io.options import ReadOptions
from engine.study.inputs.assembly import Inputs, assemble

CASES = ("Oslava", "Quebec A10", "Quebec CSI")

_LABELS = {**QUANTITIES, "tmean": "Temperature"}
_COMPARED_YEARS = 30


class _Files(NamedTuple):
    """A case's record, with the columns `p_mm` and `t_c` by date, and its model's two runs."""

    observed: pd.DataFrame
    historical: PredictorSet
    scenario: PredictorSet


def _read(name: str) -> pd.DataFrame:
    return pd.read_csv(reference.folder() / name, index_col="date", parse_dates=True).rename_axis("time")


def _run(name: str, days: pd.DataFrame, *, without_leap_days: bool = False) -> PredictorSet:
    time = days.index
    if without_leap_days:
        days = days[(time.month != 2) | (time.day != 29)]
        dates = dates_of(days.index)
        time = time_index(DAY_SECONDS * day_number(dates.year, dates.month, dates.day, "noleap"), "noleap")
    fields = {"pr": Field(days["p_mm"].to_numpy(), "mm"), "tas": Field(days["t_c"].to_numpy(), "°C")}
    return PredictorSet(name, time, fields)


def _files(case: str) -> _Files:
    if case == "Oslava":
        historical = _run("historical", _read("rcm_daily_oslava/sim_ctrl.csv.gz"))
        scenario = _run("RCP4.5", _read("rcm_daily_oslava/sim_scen.csv.gz"))
        return _Files(_read("rcm_daily_oslava/obs_ctrl.csv.gz"), historical, scenario)
    model = case.removeprefix("Quebec ")
    days = _read("gcm_daily_quebec/projections.csv.gz")
    days = days[(days["model"] == model) & (days["member"] == 1)]
    future_days = days[(days["scenario"] == "RCP8.5") & (days["horizon"] == "H80")]
    has_365_days = model == "CSI"  # its file has real dates, and lacks nearly every 29 February
    historical = _run("historical", days[days["scenario"] == "REF"], without_leap_days=has_365_days)
    scenario = _run("RCP8.5", future_days, without_leap_days=has_365_days)
    return _Files(_read("gcm_daily_quebec/baskatong_observed.csv.gz"), historical, scenario)


def _inputs(case: str, files: _Files) -> Inputs:
    records = [
        make_series(files.observed[[column]].to_numpy(), files.observed.index, [case], variable, DAY)
        for variable, column in (("precip", "p_mm"), ("tmean", "t_c"))
    ]
    runs = [
        (files.historical, ReadOptions(role="historical", model=case)),
        (files.scenario, ReadOptions(role="scenario", model=case)),
    ]
    return assemble(digest("signal kept", case), records, [], runs)


def _compared_years(run: PredictorSet) -> tuple[RainYears, float]:
    """The rain of a run's last 30 years, and their mean temperature."""
    days = run.dates.within(run.dates.years.latest(_COMPARED_YEARS))
    return RainYears.of(run.fields["pr"].values[days], run.dates.at(days)), run.fields["tas"].values[days].mean()


def kept_changes(case: str = "Oslava", method: str | None = None, seed: int = 1) -> pd.DataFrame:
    """A row for each quantity: the model's own change as `truth`, and the stated `change`, `lower` and `upper`."""
    files = _files(case)
    baseline_rain, baseline_c = _compared_years(files.historical)
    future_rain, future_c = _compared_years(files.scenario)
    truths = {**changes_between(baseline_rain, future_rain, fitted_storms=True), "tmean": future_c - baseline_c}
    study = study_of(_inputs(case, files), method, seed=seed)
    changes = pd.concat([stated_changes(study, case), stated_changes(study, case, ["tmean"], "tmean")])
    return changes.assign(case=case, truth=changes["key"].map(truths)).reset_index(drop=True)


def table() -> Rows:
    """The model's own change beside the default method's, with its range."""
    rows: Rows = [("Case", "Changes in %, drought in points, temperature in K", *_LABELS.values())]
    for case in CASES:
        changes = kept_changes(case).set_index("key").loc[list(_LABELS)]
        stated = (f"{row.change:+.1f} ({row.lower:+.1f} to {row.upper:+.1f})" for row in changes.itertuples())
        rows.append((f"{case}, {changes['scenario'].iloc[0]}", "The model", *(f"{x:+.1f}" for x in changes["truth"])))
        rows.append(("", "Rainscale", *stated))
    return rows
