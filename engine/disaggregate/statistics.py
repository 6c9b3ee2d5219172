"""The five statistics by which the cascade's paper judges sub-daily rain, and two that matter for IDF curves."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.arrays import Array, divide, mean_present
from engine.disaggregate.interface import Wet

STATISTICS = {
    "zeros_pct": ("Dry steps", "%"),
    "wet_mean_mm": ("Mean depth of a wet step", "mm"),
    "event_depth_mm": ("Mean depth of an event", "mm"),
    "event_length_h": ("Mean length of an event", "h"),
    "dry_length_h": ("Mean length of a dry spell", "h"),
    "annual_maximum_mm": ("Mean of each year's wettest step", "mm"),
    "lag1": ("Correlation of successive steps", ""),
}
SAMPLES = {
    "wet_mean_mm": "Depth of a wet step (mm)",
    "event_depth_mm": "Depth of an event (mm)",
    "event_length_h": "Length of an event (h)",
    "dry_length_h": "Length of a dry spell (h)",
}


@dataclass(frozen=True, eq=False)
class Ruler:
    """Measures fine series that have `factor` steps in each coarse interval, of which some are `known`.

    An event is a run of wet steps, or of those less than `event_gap_h` apart. A missing step ends an event and a dry
    spell, and belongs to neither.
    """

    known: Array
    year: Array
    factor: int
    step_minutes: int
    event_gap_h: float = 0

    def samples(self, wet: Wet) -> dict[str, Array]:
        hours, gaps = self.step_minutes / 60, np.flatnonzero(~self.known)
        # Wet steps and missing intervals in order, between two ends that count as missing.
        starts = np.r_[0, wet.positions, gaps * self.factor, len(self.known) * self.factor]
        widths = np.r_[0, np.ones(len(wet.positions), int), np.full(len(gaps), self.factor), 0]
        order = np.argsort(starts, kind="stable")
        is_wet = ((order > 0) & (order <= len(wet.positions))).astype(bool)
        dry = starts[order][1:] - (starts + widths)[order][:-1]
        joined = is_wet[1:] & is_wet[:-1] & ((dry == 0) | (dry * hours < self.event_gap_h))
        first, last = (np.flatnonzero(~joined[is_wet[side]]) for side in (slice(1, None), slice(-1)))
        found = (
            wet.depths,
            np.add.reduceat(wet.depths, first),
            hours * (wet.positions[last] - wet.positions[first] + 1),
            hours * dry[~joined & (dry > 0)],
        )
        return dict(zip(SAMPLES, found, strict=True))

    def statistics(self, wet: Wet) -> pd.Series:
        steps, means = self.known.sum() * self.factor, map(mean_present, self.samples(wet).values())
        years, intervals = np.unique(self.year[self.known], return_counts=True)
        maxima = pd.Series(wet.depths).groupby(self.year[wet.positions // self.factor]).max()
        maxima = maxima.reindex(years[intervals >= intervals.max(initial=0) / 2], fill_value=0)
        mean, square = divide(wet.depths.sum(), steps), divide(wet.depths @ wet.depths, steps)
        lag1 = divide(divide(wet.depths @ wet.neighbours()[0], steps) - mean**2, square - mean**2)
        found = (100 - divide(100 * len(wet.depths), steps), *means, maxima.mean(), lag1)
        return pd.Series(dict(zip(STATISTICS, map(float, found), strict=True)))


def quantile_table(observed: dict[str, Array], members: list[dict[str, Array]]) -> pd.DataFrame:
    """For Q-Q plots: the members' mean quantiles against the observed ones, closer together in the upper tail."""
    tables = []
    for key, label in SAMPLES.items():
        if min(len(own[key]) for own in (observed, *members)) >= 10:
            levels = 1 - np.geomspace(0.95, 2 / len(observed[key]), 40)
            modelled = np.mean([np.quantile(own[key], levels) for own in members], axis=0)
            columns = {"probability": levels, "observed": np.quantile(observed[key], levels), "modelled": modelled}
            tables.append(pd.DataFrame({"quantity": label, **columns}))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
