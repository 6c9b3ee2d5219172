"""Choosing a method of disaggregation for a station's rain, and fitting it."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, merge
from engine.core.series import members_of, stations_of, step_of
from engine.core.time.calendars import dates_of
from engine.core.time.steps import DAY, duration_label
from engine.disaggregate import tuned_cascade
from engine.disaggregate.cascade import HOUR, CascadeSplitter, fit_cascade
from engine.disaggregate.interface import Splitter, Training
from engine.disaggregate.registry import AUTO, DAILY_CASCADE, DEFAULT_TRAINED, LABELS, TRAINED, TUNED, check_step
from engine.disaggregate.tuning import Tuning

_FAR_BEYOND_TRAINING = 1.5
"""Rain of more than this many times the training record's wettest interval gets a note."""
_CASCADE_HOURS = Note(
    "cascade_hours", "The cascade's hours are added up from 45-minute steps, each taken to fall evenly."
)


@dataclass(frozen=True, eq=False)
class Plan:
    """A method fitted for a pair of steps.

    `wettest_trained_mm` is the largest coarse total that it was trained on. Only the tuned cascade has a `tuning`.
    """

    method: str
    splitter: Splitter
    coarse_minutes: int
    fine_minutes: int
    about: dict[str, str]
    notes: Notes
    wettest_trained_mm: float = np.inf
    tuning: Tuning | None = None

    @property
    def parts(self) -> int:
        """How many fine steps a coarse interval has."""
        return self.coarse_minutes // self.fine_minutes

    def notes_for(self, rain: xr.DataArray) -> Notes:
        """The plan's notes, and one more if the rain to be split is far heavier than any in the training."""
        wettest_mm = float(np.nanmax(rain.values, initial=0))
        if wettest_mm <= _FAR_BEYOND_TRAINING * self.wettest_trained_mm:
            return merge(self.notes)
        kind = Note if "member" in rain.dims else Caution  # some member of a large ensemble always goes further
        note = kind(
            "rain_beyond_training",
            "{station} has up to {wettest_mm:.0f} mm in {step}, and the training record only {trained_mm:.0f} mm. "
            "The heaviest storms take their pattern from much lighter ones.",
            station=stations_of(rain)[0],
            wettest_mm=wettest_mm,
            step=duration_label(self.coarse_minutes),
            trained_mm=self.wettest_trained_mm,
        )
        return merge(self.notes, [note])


def with_skipped_dates(rain: xr.DataArray) -> tuple[Array, Array]:
    """One station's rain with the dates that it skips put in as NaN, so that neighbours in it are neighbours in time.

    Returns
    -------
    The depths in mm as (member, regular time), and the position on that axis of each of the series' times.
    """
    seconds = dates_of(rain).seconds
    positions = (seconds - seconds[0]) // (60 * step_of(rain))
    members_mm = members_of(rain)
    regular_mm = np.full((len(members_mm), positions[-1] + 1), np.nan)
    regular_mm[:, positions] = members_mm
    return regular_mm, positions


def plan_for(rain: xr.DataArray, fine_minutes: int, method: str = AUTO, training: Training | None = None) -> Plan:
    """Fit a method that splits one station's rain down to `fine_minutes`.

    Auto is the method of fragments. Without training it is the cascade from daily data, fitted to `rain` itself.
    The tuned cascade needs ratios, and has `tuned_plan`.
    """
    if rain.name != "precip":
        raise InputError(f"Only rain can be disaggregated; this is {rain.name}.")
    if method not in LABELS:
        raise InputError(f"'{method}' is not a method of disaggregation. Choose from: {', '.join(LABELS)}.")
    if method == TUNED:
        raise InputError(f"{LABELS[method]}: this follows the curves, and so cannot be used to make them.")
    if method in TRAINED and training is None:
        raise InputError(f"{LABELS[method]}: this needs a sub-daily record to train on.")
    if training is None or method == DAILY_CASCADE:
        return _cascade_plan(rain, fine_minutes)
    if method == AUTO:
        method = DEFAULT_TRAINED
    return _trained_plan(method, training, step_of(rain), fine_minutes)


def tuned_plan(tuning: Tuning, fine_minutes: int) -> Plan:
    """The plan that splits daily rain down to `fine_minutes` with a tuned cascade."""
    if fine_minutes not in tuned_cascade.STEPS:
        valid = ", ".join(map(duration_label, tuned_cascade.STEPS))
        raise InputError(f"The tuned cascade cannot give {duration_label(fine_minutes)}. Valid are: {valid}.")
    about = {
        "disaggregation": "cascade tuned to the IDF curves",
        "tuned to": tuning.targets.source,
        "step": duration_label(fine_minutes),
    }
    return Plan(
        method=TUNED,
        splitter=tuning.splitter(fine_minutes),
        coarse_minutes=DAY,
        fine_minutes=fine_minutes,
        about=about,
        notes=tuning.targets.notes,
        tuning=tuning,
    )


def _cascade_plan(rain: xr.DataArray, fine_minutes: int) -> Plan:
    coarse_minutes = step_of(rain)
    check_step(coarse_minutes, fine_minutes, None)
    regular_mm, _ = with_skipped_dates(rain)
    cascade = fit_cascade(regular_mm, coarse_minutes, stations_of(rain)[0])
    notes = cascade.notes
    if fine_minutes == HOUR:
        notes = merge(notes, [_CASCADE_HOURS])
    return Plan(
        method=DAILY_CASCADE,
        splitter=CascadeSplitter(cascade, fine_minutes),
        coarse_minutes=coarse_minutes,
        fine_minutes=fine_minutes,
        about={"disaggregation": "microcanonical cascade from daily data", "step": duration_label(fine_minutes)},
        notes=notes,
    )


def _trained_plan(method: str, training: Training, coarse_minutes: int, fine_minutes: int) -> Plan:
    check_step(coarse_minutes, fine_minutes, training)
    years = training.years
    about = {
        "disaggregation": LABELS[method].lower(),
        "trained on": f"{training.station}, {len(years)} years in {years[0]}-{years[-1]}",
        "step": duration_label(fine_minutes),
    }
    note = Note(
        "subdaily_modelled",
        "Sub-daily rain is modelled, with the storms of {station} as patterns.",
        station=training.station,
    )
    return Plan(
        method=method,
        splitter=TRAINED[method].fit(training, coarse_minutes, fine_minutes),
        coarse_minutes=coarse_minutes,
        fine_minutes=fine_minutes,
        about=about,
        notes=merge([note], training.notes),
        wettest_trained_mm=float(np.nanmax(training.slots.totals(coarse_minutes))),
    )
