"""The disaggregators against real sub-daily rain, with MELODIST's cascade beside them."""

import contextlib
import functools
import io
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.validation import reference
from benchmarks.validation.reference import Rows, group_label
from engine.core.arrays import Array
from engine.core.maxima import Maxima
from engine.core.time.steps import DAY, duration_label
from engine.disaggregate.held_out import Trial
from engine.disaggregate.interface import Training, WetSteps
from engine.disaggregate.registry import DAILY_CASCADE, DEFAULT_TRAINED, TRAINED, TUNED
from engine.disaggregate.training import training_of
from engine.idf.fitting import fit_curves
from engine.idf.maxima import annual_maxima, window_maxima
from engine.idf.method import Method
from engine.io.gauge_faults import screen_spikes
from engine.workflows.disaggregation.tuned import RatioChoices, record_tuning

RECORDS = {
    "climatol": "subdaily_climatol_10min/prec10min.csv.gz",
    "Elmdon": "subdaily_elmdon_hourly/elmdon.csv.gz",
    "Boulder": "subdaily_noaa_hpd_hourly/USC00050843_boulder_CO.csv.gz",
    "Jornada": "subdaily_noaa_hpd_hourly/USC00294426_jornada_NM.csv.gz",
    "Rosenthal": "subdaily_rosenthal_5min/testdata_precip5min.csv.gz",
}
LATITUDES = {"Elmdon": 52.5, "Boulder": 40.0, "Jornada": 32.6, "Rosenthal": 51.0}
"""Elmdon is Birmingham's airport. The place of climatol is not disclosed."""
HOURS = (1, 3, 6, 12)


@functools.cache
def training(name: str, drop_spikes: bool = False) -> Training:
    """One of `RECORDS`, prepared for the trained methods."""
    return training_of(screen_spikes(reference.record(RECORDS[name]), drop_spikes))


def second_half(record: Training, step: int) -> Trial:
    """Trained on the first half of the record's usable years, and scored on the second."""
    usable = np.isin(record.slots.dates.year, record.years)
    early = np.cumsum(usable) <= usable.sum() / 2
    return Trial(record, DAY, step, [(~early, early)])


def melodist_splitter(record: Training, step: int) -> Callable[[Array], Array]:
    """MELODIST's cascade with its defaults: daily totals to (day, slot) at 90 minutes or at whole hours."""
    from melodist import precipitation

    def dated(values: Array, frequency: str) -> pd.Series:
        return pd.Series(values.ravel(), pd.date_range("1950", periods=values.size, freq=frequency), name="precip")

    with contextlib.redirect_stdout(io.StringIO()):
        hours = record.slots.totals(60)[np.isin(record.slots.dates.year, record.years)]
        cascade = precipitation.build_casc(dated(hours, "h").to_frame())[0]

    def split(totals: Array) -> Array:
        levels = precipitation.disagg_prec_cascade(dated(np.nan_to_num(totals), "D"), cascade, test=step == 90)
        fine = levels[3] if step == 90 else levels
        return np.asarray(fine, float).reshape(len(totals), DAY // step, -1).sum(axis=2)

    return split


def _melodist_members(trial: Trial, members: int) -> Iterator[WetSteps]:
    ((scored_days, training_days),) = trial.folds
    split = melodist_splitter(trial.record.only(training_days), trial.fine_minutes)
    totals = trial.scored.slots.values.sum(axis=1)
    np.random.seed(1)  # noqa: NPY002 (MELODIST draws from the global state)
    for _ in range(members):
        wet = WetSteps.of(split(totals[scored_days]).ravel())
        yield WetSteps(wet.positions + scored_days.argmax() * DAY // trial.fine_minutes, wet.depths)


def halves_table() -> Rows:
    """Each method's errors in the second half of each record. The published cascade and MELODIST stop at an hour."""
    statistics = (
        "Dry steps",
        "Wet mean",
        "Event depth",
        "Event length",
        "Dry length",
        "Mean annual maximum",
        "Lag-1 r",
    )
    rows: Rows = [("Record, step", "Method", *statistics)]
    cases = [
        ("climatol", 90, False),
        ("Elmdon", 180, False),
        ("Elmdon", 180, True),
        ("Boulder", 60, False),
        ("Jornada", 60, False),
        ("Rosenthal", 60, False),
        ("climatol", 10, False),
        ("Rosenthal", 5, False),
    ]
    for name, step, drop_spikes in cases:
        trial = second_half(training(name, drop_spikes), step)
        tuning = record_tuning(trial.record, RatioChoices(latitude=LATITUDES.get(name)))
        trial = replace(trial, tuning=tuning)
        members_of = {f"`{method}`": trial.members(method, 100) for method in (*TRAINED, TUNED)}
        if step >= 60:
            members_of[f"`{DAILY_CASCADE}`"] = trial.members(DAILY_CASCADE, 100)
        if step >= 60 and not drop_spikes:
            members_of["MELODIST"] = _melodist_members(trial, 20)
        label = f"{name}, no spike" if drop_spikes else name
        for number, (method, members) in enumerate(members_of.items()):
            errors = (f"{round(error):+d}" for error in trial.errors_pct(members))
            rows.append((group_label(f"{label}, {duration_label(step)}", number), method, *errors))
    return rows


def left_out_errors_pct(name: str, members: int = 100) -> Array:
    """The 2- and 10-year depths (duration, period) from daily totals, against the true hours' own.

    Each year is split by what the other years teach. Both sides use the same complete days, and each duration is
    fitted alone, so that no model across durations hides an error.
    """
    record = training(name)
    step = record.slots.step_minutes
    year = record.slots.dates.year
    years = np.intersect1d(annual_maxima(reference.record(RECORDS[name]), [DAY]).years, record.years)
    trial = Trial(record, DAY, step, [(year == left_out, year != left_out) for left_out in years])

    def depths(series: list[WetSteps]) -> Array:
        widths = [60 * hours // step for hours in HOURS]
        largest = [window_maxima(*wet, year[wet.positions * step // DAY], years, widths) for wet in series]
        maxima = Maxima(name, years, tuple(60 * hours for hours in HOURS), np.array(largest), one_record=False)
        return fit_curves(maxima, Method(model="independent"), [2, 10], 1).cut(maxima.durations, [2, 10]).depth

    return np.asarray(100 * (depths(list(trial.members(DEFAULT_TRAINED, members))) / depths([trial.truth]) - 1))


def left_out_table() -> Rows:
    """`left_out_errors_pct` for the four long records."""
    rows: Rows = [("Record", "Return period", *(f"{hours} h" for hours in HOURS))]
    for name in ("climatol", "Elmdon", "Boulder", "Jornada"):
        errors_pct = left_out_errors_pct(name)
        for column, return_period_y in enumerate((2, 10)):
            cells = (f"{error:+.1f}%" for error in errors_pct[:, column])
            rows.append((group_label(name, column), f"{return_period_y} years", *cells))
    return rows


def short_training_table() -> Rows:
    """Trained on each run of three years and scored on the others: the error of the mean annual maximum at 1 h."""

    def errors(record: Training) -> Iterator[float]:
        for first in range(0, len(record.years) - 2, 3 if len(record.years) > 10 else 1):
            training_days = np.isin(record.slots.dates.year, record.years[first : first + 3])
            trial = Trial(record, DAY, 60, [(~training_days, training_days)])
            yield trial.errors_pct(trial.members(DEFAULT_TRAINED))["annual_maximum_mm"]

    errors_pct = [list(errors(training(name, drop_spikes=True))) for name in RECORDS]
    return [
        ("Record", *RECORDS),
        ("Mean error", *(f"{np.mean(values):+.0f}%" for values in errors_pct)),
        ("Its sd between trainings", *(f"{np.std(values, ddof=1):.0f}%" for values in errors_pct)),
    ]
