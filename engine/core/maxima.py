"""Annual maximum depths."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.notes import Notes

SLIDING_FACTOR = 1.13
"""Hershfield's mean ratio of sliding 24-hour maxima to maxima of fixed days."""


@dataclass(frozen=True, eq=False)
class Maxima:
    """`depths[member, year, duration]` in mm at one station; a table's empty cells are NaN.

    With `one_record` all members hold the same weather: they are a record, or disaggregations of one.
    """

    station: str
    years: Array
    durations: tuple[int, ...]
    depths: Array
    notes: Notes = ()
    about: dict[str, str] = field(default_factory=dict)
    one_record: bool = True

    def at(self, duration: int) -> Array:
        return self.depths[..., self.durations.index(duration)]

    def samples(self) -> list[Array]:
        """For each duration, (member, year) without the empty years."""
        return [own[:, ~np.isnan(own[0])] for own in np.moveaxis(self.depths, -1, 0)]

    def frame(self) -> pd.DataFrame:
        cells = pd.MultiIndex.from_product(
            [np.arange(len(self.depths)) + 1, self.years, np.array(self.durations) / 60],
            names=["member", "year", "duration_h"],
        ).to_frame(index=False)
        frame = pd.DataFrame({"station": self.station, **cells, "depth_mm": self.depths.ravel()}).dropna()
        return frame if len(self.depths) > 1 else frame.drop(columns="member")
