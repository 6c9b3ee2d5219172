"""Olsson's microcanonical cascade, as Ghorbani, Fazelifard and Hosseini apply it to daily data alone.

Each wet interval splits in two with weights (1, 0), (0, 1) or (w, 1 - w), w uniform, so totals are kept. The three
probabilities depend on the interval's position among its neighbours and on whether it holds more than the mean of
its position class. They are estimated one level above the input, and assumed to hold at every finer level.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.arrays import Array, divide
from engine.core.errors import InputError
from engine.core.notes import Caution, Notes, count
from engine.core.steps import DAY, duration_label, step_label
from engine.disaggregate.interface import Sampler, Wet

STEPS = (DAY, 720, 360, 180, 90, 45)
POSITIONS = ("isolated", "starting", "ending", "enclosed")
SPLITS = ("first_half", "second_half", "both_halves")
MIN_WET_INTERVALS = 50
_MIN_IN_CLASS = 10

OVERSTATES = Caution(
    "Sub-daily rain is modelled by a cascade fitted to daily data alone. Do not design with it: on five real "
    "records its annual maxima of 1 to 3 hours were from 5% too low to 50% too high."
)


def _classes(positions: Array, depths: Array) -> Array:
    """2 x position + (above the position's mean depth), for wet intervals at rising positions."""
    touching = np.diff(positions) == 1
    position = 2 * np.r_[False, touching] + np.r_[touching, False]
    means = divide(np.bincount(position, depths, 4), np.bincount(position, minlength=4))
    return np.asarray(2 * position + (depths > means[position]))


@dataclass(frozen=True, eq=False)
class Cascade:
    """`probabilities[class, split]`, and the number of intervals that each class was estimated on."""

    step_minutes: int
    probabilities: Array
    intervals: Array
    notes: Notes

    def table(self) -> pd.DataFrame:
        classes = {"position": np.repeat(POSITIONS, 2), "volume": ["below mean", "above mean"] * 4}
        return pd.DataFrame(
            {**classes, "intervals": self.intervals, **dict(zip(SPLITS, self.probabilities.T, strict=True))}
        )


@dataclass(frozen=True, eq=False)
class CascadeTo:
    """A cascade run down to one step. Hours are added up from 45-minute steps, each taken to fall evenly."""

    cascade: Cascade
    step_minutes: int

    def sampler(self, values: Array, season: Array) -> Sampler:
        limits, hourly = np.cumsum(self.cascade.probabilities, axis=1), self.step_minutes == 60
        factor = self.cascade.step_minutes // (45 if hourly else self.step_minutes)

        def sample(rng: np.random.Generator) -> Wet:
            wet = Wet.of(values)
            for _ in range(factor.bit_length() - 1 if len(wet.depths) else 0):
                limit, (choice, share) = limits[_classes(*wet)], rng.random((2, len(wet.depths)))
                first = np.where(choice < limit[:, 0], 1, np.where(choice < limit[:, 1], 0, share))
                wet = wet.split(np.column_stack([first, 1 - first]))
            if not hourly:
                return wet
            quarters = wet.split(np.full((len(wet.depths), 3), 1 / 3))
            hours, within = np.unique(quarters.positions // 4, return_inverse=True)
            return Wet(hours, np.bincount(within, quarters.depths))

        return sample


def steps_from(coarse: int) -> list[int]:
    if coarse not in STEPS[:-1]:
        valid = ", ".join(map(duration_label, STEPS[:-1]))
        raise InputError(f"The cascade starts from a step of {valid}; this record's is {step_label(coarse)}.")
    return sorted([step for step in (*STEPS, 60) if step < coarse and coarse % step == 0], reverse=True)


def fit_cascade(members: Array, step_minutes: int, station: str) -> Cascade:
    """Count how wet pairs of steps are shared, in regular series (member, time). Both ways of pairing are used."""
    counts = np.zeros((8, 3))
    for values in members:
        for offset in (0, 1):
            pairs = values[offset : offset + (len(values) - offset) // 2 * 2].reshape(-1, 2)
            totals = np.r_[np.nan, pairs.sum(axis=1), np.nan]
            wet = np.flatnonzero(totals[1:-1] > 0)
            if len(wet):
                split = np.where(pairs[wet, 1] == 0, 0, np.where(pairs[wet, 0] == 0, 1, 2))
                seen = ~np.isnan(totals[wet] + totals[wet + 2])
                np.add.at(counts, (_classes(wet, totals[wet + 1])[seen], split[seen]), 0.5)
    if counts.sum() < MIN_WET_INTERVALS:
        found = count(int(counts.sum()), "wet interval")
        raise InputError(f"{station} has {found} to fit the cascade on; at least {MIN_WET_INTERVALS} are needed.")
    intervals = counts.sum(axis=1)
    thin = intervals < _MIN_IN_CLASS
    counts[thin] = counts.sum(axis=0)
    notes = [f"{station}: {thin.sum()} of the cascade's 8 classes had too few cases and use all cases."] * bool(
        thin.any()
    )
    return Cascade(
        step_minutes, counts / counts.sum(axis=1, keepdims=True), np.round(intervals).astype(int), (OVERSTATES, *notes)
    )


def probabilities_by_scale(values: Array, step_minutes: int, halves: list[int]) -> pd.DataFrame:
    """The classes' probabilities in a regular record, for splits into halves of each length that has enough cases.

    The cascade assumes that they are the same at every scale.
    """
    tables = []
    for half in halves:
        width = half // step_minutes
        totals = values[: len(values) // width * width].reshape(1, -1, width).sum(axis=2)
        with suppress(InputError):
            tables.append(fit_cascade(totals, half, "").table().assign(interval_h=2 * half / 60))
    frame = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=["interval_h", "intervals"])
    return frame[frame["intervals"] >= _MIN_IN_CLASS]
