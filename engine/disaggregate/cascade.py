"""The microcanonical cascade of Olsson (1998), as Ghorbani et al. (2017) apply it to daily data alone.

Each wet interval splits in two with weights (1, 0), (0, 1) or (w, 1 - w), w uniform, so totals are kept. The three
probabilities depend on the interval's position among its neighbours and on whether it holds more than the mean of
its position class. They are estimated one level above the input, and assumed to hold at every finer level.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.arrays import Array, divide
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, count
from engine.core.time.steps import DAY, duration_label, step_label
from engine.disaggregate.interface import Sampler, WetSteps

STEPS = (DAY, 720, 360, 180, 90, 45)
"""The halvings of a day, in minutes."""
FINEST_STEP = STEPS[-1]
HOUR = 60
POSITIONS = ("isolated", "starting", "ending", "enclosed")
VOLUMES = ("below mean", "above mean")
SPLITS = ("first_half", "second_half", "both_halves")
MIN_WET_INTERVALS = 50
_CLASS_COUNT = len(POSITIONS) * len(VOLUMES)
_MIN_IN_CLASS = 10

OVERSTATES = Caution(
    "cascade_overstates",
    "Sub-daily rain is modelled by a cascade fitted to daily data alone. Do not design with it: on five real "
    "records its annual maxima of 1 to 3 hours were from 5% too low to 50% too high. Daily rain can be split by the "
    "tuned cascade instead, whose maxima follow the IDF curves.",
)


def _classes(wet: WetSteps) -> Array:
    """Each wet interval's class: twice its index in `POSITIONS`, plus its index in `VOLUMES`."""
    touching = np.diff(wet.positions) == 1
    wet_before = np.r_[False, touching]
    wet_after = np.r_[touching, False]
    position = 2 * wet_before + wet_after
    totals_mm = np.bincount(position, wet.depths, minlength=len(POSITIONS))
    means_mm = divide(totals_mm, np.bincount(position, minlength=len(POSITIONS)))
    return np.asarray(2 * position + (wet.depths > means_mm[position]))


@dataclass(frozen=True, eq=False)
class Cascade:
    """The probabilities of the three splits as (class, split), and how many `intervals` each class was estimated on.

    `step_minutes` is the step of the rain that it was fitted to, and that it splits.
    """

    step_minutes: int
    probabilities: Array
    intervals: Array
    notes: Notes

    def table(self) -> pd.DataFrame:
        """A row for each class."""
        return pd.DataFrame(
            {
                "position": np.repeat(POSITIONS, len(VOLUMES)),
                "volume": list(VOLUMES) * len(POSITIONS),
                "intervals": self.intervals,
                **dict(zip(SPLITS, self.probabilities.T, strict=True)),
            }
        )

    def halve(self, wet: WetSteps, rng: np.random.Generator) -> WetSteps:
        """Split every wet interval in two."""
        thresholds = np.cumsum(self.probabilities, axis=1)[_classes(wet)]
        split_draw, uniform_weight = rng.random((2, len(wet.depths)))
        all_in_first = split_draw < thresholds[:, 0]
        all_in_one = split_draw < thresholds[:, 1]
        first_weight = np.where(all_in_one, all_in_first, uniform_weight)
        return wet.split(np.column_stack([first_weight, 1 - first_weight]))


@dataclass(frozen=True, eq=False)
class CascadeSplitter:
    """A cascade run down to one step. Hours are added up from 45-minute steps, each taken to fall evenly."""

    cascade: Cascade
    step_minutes: int

    def sampler(self, depth_mm: Array, season: Array) -> Sampler:
        """A member halves the coarse series again and again. The season plays no part."""
        hourly = self.step_minutes == HOUR
        last_step_minutes = FINEST_STEP if hourly else self.step_minutes
        halvings = (self.cascade.step_minutes // last_step_minutes).bit_length() - 1

        def sample(rng: np.random.Generator) -> WetSteps:
            wet = WetSteps.of(depth_mm)
            if len(wet.depths):
                for _ in range(halvings):
                    wet = self.cascade.halve(wet, rng)
            return _as_hours(wet) if hourly else wet

        return sample


def _as_hours(wet: WetSteps) -> WetSteps:
    """Share each 45-minute step evenly among its three quarter-hours, and add those up by the hour."""
    quarter_hours = wet.split(np.full((len(wet.depths), 3), 1 / 3))
    hours, hour_of_quarter = np.unique(quarter_hours.positions // 4, return_inverse=True)
    return WetSteps(hours, np.bincount(hour_of_quarter, quarter_hours.depths))


def steps_from(coarse_minutes: int) -> list[int]:
    """The finer steps in minutes that the cascade can give.

    >>> steps_from(360)
    [180, 90, 60, 45]
    """
    if coarse_minutes not in STEPS[:-1]:
        valid = ", ".join(map(duration_label, STEPS[:-1]))
        raise InputError(f"The cascade starts from a step of {valid}; this record's is {step_label(coarse_minutes)}.")
    steps = [step for step in (*STEPS, HOUR) if step < coarse_minutes and coarse_minutes % step == 0]
    return sorted(steps, reverse=True)


def _count_splits(depth_mm: Array) -> Array:
    """How the wet pairs of steps 1-2, 3-4 and so on are shared, as counts (class, split)."""
    counts = np.zeros((_CLASS_COUNT, len(SPLITS)))
    pairs_mm = depth_mm[: len(depth_mm) // 2 * 2].reshape(-1, 2)
    totals_mm = pairs_mm.sum(axis=1)
    wet = WetSteps.of(totals_mm)
    if not len(wet.depths):
        return counts
    first_mm, second_mm = pairs_mm[wet.positions].T
    splits = np.select([second_mm == 0, first_mm == 0], [0, 1], default=2)  # in the order of SPLITS

    # Beside a gap or an end of the series, an interval's position is unknown.
    padded_mm = np.r_[np.nan, totals_mm, np.nan]
    position_known = ~np.isnan(padded_mm[wet.positions] + padded_mm[wet.positions + 2])
    np.add.at(counts, (_classes(wet)[position_known], splits[position_known]), 1)
    return counts


def fit_cascade(members_mm: Array, step_minutes: int, station: str) -> Cascade:
    """Estimate the cascade's probabilities from how wet pairs of steps are shared.

    P(split | class) = n(class, split) / n(class), where n counts the wet pairs. Steps can be paired in two ways, and
    each counts by half. A class with under 10 cases takes the probabilities of all cases together.

    Parameters
    ----------
    members_mm
        Regular series of rain, as (member, time). Gaps are NaN.
    step_minutes
        Their step.
    station
        For messages.

    Examples
    --------
    Where it rains every day, both halves of every pair are wet:

    >>> fit_cascade(np.ones((1, 200)), DAY, "A").probabilities[0].tolist()
    [0.0, 0.0, 1.0]
    """
    counts = np.zeros((_CLASS_COUNT, len(SPLITS)))
    for depth_mm in members_mm:
        counts += (_count_splits(depth_mm) + _count_splits(depth_mm[1:])) / 2
    if counts.sum() < MIN_WET_INTERVALS:
        cases = count(int(counts.sum()), "wet interval")
        raise InputError(f"{station} has {cases} to fit the cascade on; at least {MIN_WET_INTERVALS} are needed.")

    intervals = counts.sum(axis=1)
    too_few = intervals < _MIN_IN_CLASS
    notes: list[Note] = [OVERSTATES]
    if too_few.any():
        counts[too_few] = counts.sum(axis=0)
        note = Note(
            "cascade_classes_pooled",
            "{station}: {classes} of the cascade's 8 classes had too few cases and use all cases.",
            station=station,
            classes=int(too_few.sum()),
        )
        notes.append(note)
    return Cascade(
        step_minutes=step_minutes,
        probabilities=counts / counts.sum(axis=1, keepdims=True),
        intervals=np.round(intervals).astype(int),
        notes=tuple(notes),
    )


def probabilities_by_scale(depth_mm: Array, step_minutes: int, halves_minutes: list[int]) -> pd.DataFrame:
    """The classes' probabilities at several scales. The cascade assumes that they are the same at all of them.

    Parameters
    ----------
    depth_mm, step_minutes
        A regular record as (time,), and its step.
    halves_minutes
        For each scale, the length of half an interval: a multiple of the step.

    Returns
    -------
    The rows of `Cascade.table` with the column `interval_h`, for the scales and classes that have enough cases.
    """
    tables = []
    for half_minutes in halves_minutes:
        width = half_minutes // step_minutes
        totals_mm = depth_mm[: len(depth_mm) // width * width].reshape(1, -1, width).sum(axis=2)
        try:
            cascade = fit_cascade(totals_mm, half_minutes, station="")
        except InputError:
            continue
        tables.append(cascade.table().assign(interval_h=2 * half_minutes / 60))
    if not tables:
        return pd.DataFrame(columns=["interval_h", "intervals"])
    frame = pd.concat(tables, ignore_index=True)
    return frame[frame["intervals"] >= _MIN_IN_CLASS]
