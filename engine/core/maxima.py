"""Annual maximum depths of rain, as tables give them and as IDF curves are fitted to them."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.notes import Notes

SLIDING_FACTOR = 1.13
"""The mean ratio of sliding 24-hour maxima to maxima of fixed days (Hershfield 1961)."""


@dataclass(frozen=True, eq=False)
class Maxima:
    """One station's annual maxima.

    Attributes
    ----------
    years
        Shape (year,).
    durations
        In minutes.
    depths
        In mm, of shape (member, year, duration). A table's empty cells are NaN.
    about
        The facts of their making, such as method and seed.
    one_record
        Whether all members hold the same weather, because they are a record or disaggregations of one.
    step
        The fixed step in minutes whose sums the depths are. None for sliding maxima.
    raised_by
        By duration, the factor that has turned maxima of fixed steps into these sliding ones.
    """

    station: str
    years: Array
    durations: tuple[int, ...]
    depths: Array
    notes: Notes = ()
    about: dict[str, str] = field(default_factory=dict)
    one_record: bool = True
    step: int | None = None
    raised_by: dict[int, float] = field(default_factory=dict)

    def raised(self, factors: Array) -> "Maxima":
        """The sliding maxima that these, of fixed steps, stand for. `factors` is (duration,)."""
        raised_by = dict(zip(self.durations, factors.tolist(), strict=True))
        return replace(self, depths=self.depths * factors, step=None, raised_by=raised_by)

    def at(self, duration_min: int) -> Array:
        """The depths in mm at one of the durations, as (member, year)."""
        return self.depths[..., self.durations.index(duration_min)]

    def samples(self) -> list[Array]:
        """For each duration, the depths in mm as (member, year), without the years that lack that duration."""
        by_duration = np.moveaxis(self.depths, -1, 0)
        return [depths_mm[:, ~np.isnan(depths_mm[0])] for depths_mm in by_duration]

    def frame(self) -> pd.DataFrame:
        """A row for each depth: `station, member, year, duration_h, depth_mm`. A single member gets no column.

        Maxima that were raised also get `measured_mm`, the depth before that.
        """
        member_count = len(self.depths)
        labels = pd.MultiIndex.from_product(
            [np.arange(member_count) + 1, self.years, np.array(self.durations) / 60],
            names=["member", "year", "duration_h"],
        ).to_frame(index=False)
        frame = pd.DataFrame({"station": self.station, **labels, "depth_mm": self.depths.ravel()}).dropna()
        if self.raised_by:
            factors = np.array([self.raised_by[duration] for duration in self.durations])
            frame["measured_mm"] = np.round(self.depths / factors, 9).ravel()[frame.index]
        if member_count > 1:
            return frame
        return frame.drop(columns="member")
