"""Olsson's microcanonical cascade, as Ghorbani, Fazelifard and Hosseini apply it to daily data alone.

Each wet interval splits in two with weights (1, 0), (0, 1) or (w, 1 - w), w uniform, so totals are kept. The three
probabilities depend on the interval's position among its neighbours and on whether it holds more than the mean of
its position class. They are estimated one level above the input, and assumed to hold at every finer level.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.arrays import Array, divide
from engine.core.errors import InputError
from engine.core.notes import Caution, Notes, count
from engine.core.steps import DAY, duration_label

STEPS = (DAY, 720, 360, 180, 90, 45)
POSITIONS = ("isolated", "starting", "ending", "enclosed")
SPLITS = ("first_half", "second_half", "both_halves")
MIN_WET_INTERVALS = 50
_MIN_IN_CLASS = 10

OVERSTATES = Caution(
    "Sub-daily rain is modelled by a cascade fitted to daily data alone. On real records it overstates the "
    "annual maxima of 1.5 to 3 hours by 10 to 40%."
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

    def split(self, values: Array, step_minutes: int, rng: np.random.Generator) -> Array:
        """One realisation of a regular series at a finer step. A missing interval gives missing steps.

        Only wet intervals are carried through the levels. A missing neighbour counts as dry.
        """
        factor = self.step_minutes // step_minutes
        positions: Array = np.flatnonzero(values > 0)
        depths, limits = values[positions], np.cumsum(self.probabilities, axis=1)
        for _ in range(factor.bit_length() - 1 if len(positions) else 0):
            limit, (choice, share) = limits[_classes(positions, depths)], rng.random((2, len(depths)))
            first = depths * np.where(choice < limit[:, 0], 1, np.where(choice < limit[:, 1], 0, share))
            depths = np.column_stack([first, depths - first]).ravel()
            positions = (2 * positions[:, None] + [0, 1]).ravel()[depths > 0]
            depths = depths[depths > 0]
        fine = np.repeat(np.where(np.isnan(values), np.nan, 0.0), factor)
        fine[positions] = depths
        return fine


def check_steps(coarse: int, fine: int) -> None:
    if coarse not in STEPS[:-1]:
        valid = ", ".join(map(duration_label, STEPS[:-1]))
        raise InputError(f"The cascade starts from a step of {valid}; this record's is {duration_label(coarse)}.")
    finer = [step for step in STEPS if step < coarse]
    if fine not in finer:
        valid = ", ".join(map(duration_label, finer))
        raise InputError(f"The cascade halves each step, so it cannot give {duration_label(fine)}. Valid are: {valid}.")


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
