"""The disaggregators against real sub-daily rain, with MELODIST's cascade beside them."""

import contextlib
import functools
import io
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from benchmarks.validation import reference
from benchmarks.validation.reference import Rows
from engine.core.arrays import Array
from engine.core.maxima import Maxima
from engine.core.steps import DAY, duration_label
from engine.disaggregate.held_out import Trial
from engine.disaggregate.interface import Training, Wet
from engine.disaggregate.registry import DEFAULT_TRAINED, PAPER, TRAINED
from engine.disaggregate.training import training_of
from engine.idf.curves import fit_curves
from engine.idf.maxima import annual_maxima, window_maxima
from engine.idf.models import Method
from engine.io.gauge_faults import screened

RECORDS = {
    "climatol": "subdaily_climatol_10min/prec10min.csv.gz",
    "Elmdon": "subdaily_elmdon_hourly/elmdon.csv.gz",
    "Boulder": "subdaily_noaa_hpd_hourly/USC00050843_boulder_CO.csv.gz",
    "Jornada": "subdaily_noaa_hpd_hourly/USC00294426_jornada_NM.csv.gz",
    "Rosenthal": "subdaily_rosenthal_5min/testdata_precip5min.csv.gz",
}
HOURS = (1, 3, 6, 12)


@functools.cache
def training(name: str, drop_spikes: bool = False) -> Training:
    return training_of(screened(reference.record(RECORDS[name]), drop_spikes))


def second_half(record: Training, step: int) -> Trial:
    """Trained on the first half of the record's usable years, and scored on the second."""
    usable = np.isin(record.slots.dates.year, record.years)
    early = np.cumsum(usable) <= usable.sum() / 2
    return Trial(record, DAY, step, [(~early, early)])


def melodist_splitter(taught: Training, step: int) -> Callable[[Array], Array]:
    """MELODIST's cascade with its defaults: daily totals to (day, slot) at 90 minutes or at whole hours."""
    from melodist import precipitation

    def dated(values: Array, frequency: str) -> pd.Series:
        return pd.Series(values.ravel(), pd.date_range("1950", periods=values.size, freq=frequency), name="precip")

    with contextlib.redirect_stdout(io.StringIO()):
        fitted = precipitation.build_casc(
            dated(taught.slots.at(60)[np.isin(taught.slots.dates.year, taught.years)], "h").to_frame()
        )[0]

    def split(totals: Array) -> Array:
        made = precipitation.disagg_prec_cascade(dated(np.nan_to_num(totals), "D"), fitted, test=step == 90)
        return np.asarray(made[3] if step == 90 else made, float).reshape(len(totals), DAY // step, -1).sum(axis=2)

    return split


def _melodist_members(trial: Trial, members: int) -> Iterator[Wet]:
    ((days, taught),) = trial.folds
    split, totals = melodist_splitter(trial.record.only(taught), trial.fine), trial.scored.slots.values.sum(axis=1)
    np.random.seed(1)  # noqa: NPY002 (MELODIST draws from the global state)
    for _ in range(members):
        wet = Wet.of(split(totals[days]).ravel())
        yield Wet(wet.positions + days.argmax() * DAY // trial.fine, wet.depths)


def halves_table() -> Rows:
    heads = ("Dry steps", "Wet mean", "Event depth", "Event length", "Dry length", "Mean annual maximum", "Lag-1 r")
    rows: list[tuple[str, ...]] = [("Record, step", "Method", *heads)]
    cases = [("climatol", 90), ("Elmdon", 180), ("Elmdon, no spike", 180), ("Boulder", 60), ("Jornada", 60)]
    for label, step in (*cases, ("Rosenthal", 60), ("climatol", 10), ("Rosenthal", 5)):
        trial = second_half(training(label.split(",")[0], "spike" in label), step)
        methods = [*TRAINED, *[PAPER] * (step >= 60)]
        members = {f"`{m}`": trial.members(m, 100) for m in methods}
        members |= {"MELODIST": _melodist_members(trial, 20)} if step >= 60 and "spike" not in label else {}
        for place, (method, made) in enumerate(members.items()):
            errors = (f"{round(error):+d}" for error in trial.errors_pct(made))
            rows.append((f"{label}, {duration_label(step)}" * (not place), method, *errors))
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
    trial = Trial(record, DAY, step, [(year == own, year != own) for own in years])

    def depths(made: list[Wet]) -> Array:
        widths = [60 * hours // step for hours in HOURS]
        found = [window_maxima(*wet, year[wet.positions * step // DAY], years, widths) for wet in made]
        maxima = Maxima(name, years, tuple(60 * hours for hours in HOURS), np.array(found), one_record=False)
        return fit_curves(maxima, Method(model="independent"), [2, 10], 1).cut(maxima.durations, [2, 10]).depth

    return np.asarray(100 * (depths(list(trial.members(DEFAULT_TRAINED, members))) / depths([trial.truth]) - 1))


def left_out_table() -> Rows:
    rows: list[tuple[str, ...]] = [("Record", "Return period", *(f"{hours} h" for hours in HOURS))]
    for name in ("climatol", "Elmdon", "Boulder", "Jornada"):
        for place, errors in enumerate(left_out_errors_pct(name).T):
            rows.append((name * (not place), f"{(2, 10)[place]} years", *(f"{error:+.1f}%" for error in errors)))
    return rows


def short_training_table() -> Rows:
    """Trained on each run of three years and scored on the others: the error of the mean annual maximum at 1 h."""

    def errors(record: Training) -> Iterator[float]:
        for first in range(0, len(record.years) - 2, 3 if len(record.years) > 10 else 1):
            taught = np.isin(record.slots.dates.year, record.years[first : first + 3])
            trial = Trial(record, DAY, 60, [(~taught, taught)])
            yield trial.errors_pct(trial.members(DEFAULT_TRAINED))["annual_maximum_mm"]

    found = [list(errors(training(name, drop_spikes=True))) for name in RECORDS]
    return [
        ("Record", *RECORDS),
        ("Mean error", *(f"{np.mean(own):+.0f}%" for own in found)),
        ("Its sd between trainings", *(f"{np.std(own, ddof=1):.0f}%" for own in found)),
    ]
