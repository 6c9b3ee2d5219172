"""The years and seasons over which a run's signal is measured."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, divide
from engine.core.time.blocks import NORMAL_YEARS, Blocks, normal_blocks
from engine.core.time.calendars import Dates
from engine.core.time.years import Years
from engine.downscale.grouping import SEASONS, season_number

_LONGEST_GAP_YEARS = 10


def seasonal_means(values: Array, dates: Dates, years: Years) -> Array:
    """The mean of `values` (day,) in each season of some years, as (season,). A season without values has NaN."""
    rows = dates.within(years) & ~np.isnan(values)
    season = season_number(dates.month[rows])
    return divide(np.bincount(season, values[rows], SEASONS), np.bincount(season, minlength=SEASONS))


def yearly_totals(values: Array, dates: Dates, years: Years) -> tuple[Array, Array]:
    """For each of some years that has values, the total of `values` (day,) and the number of its days."""
    rows = dates.within(years) & ~np.isnan(values)
    _, position = np.unique(dates.year[rows], return_inverse=True)
    return np.bincount(position, values[rows]), np.bincount(position)


@dataclass(frozen=True)
class SignalPeriods:
    """The years that a run's signal is measured in, and those that it is measured from.

    Attributes
    ----------
    reference
        The last 30 years of the historical run.
    past
        The blocks of the run that are the historical run's years over again. They are downscaled as that run is.
    future
        The blocks that the signal is applied to. A historical run has none.
    """

    reference: Years
    past: tuple[Years, ...]
    future: tuple[Years, ...]

    @classmethod
    def of(cls, run_years: Array, historical: Years, *, is_scenario: bool) -> "SignalPeriods":
        """The periods of a run, from the years that it has and those of its historical run.

        >>> periods = SignalPeriods.of(np.r_[1976:2036, 2081:2101], Years(1976, 2005), is_scenario=True)
        >>> print(*periods.past, "and", *periods.future)
        1976-2005 and 2006-2035 2081-2100
        """
        reference = historical.latest(NORMAL_YEARS)
        years = np.unique(run_years)
        is_past = np.full(len(years), not is_scenario)
        if is_scenario and historical.last < years[-1] - NORMAL_YEARS // 2:
            is_past = years <= historical.last
        return cls(reference, past=_blocks_of(years[is_past]), future=_blocks_of(years[~is_past]))

    @property
    def all_blocks(self) -> Blocks:
        """The past blocks, and then the future ones."""
        return Blocks((*self.past, *self.future))

    @property
    def future_blocks(self) -> Blocks:
        """The future blocks alone."""
        return Blocks(self.future)


def _blocks_of(years: Array) -> tuple[Years, ...]:
    """The blocks of each stretch of rising years. Some runs come as slices, with decades between them."""
    stretches = np.split(years, np.flatnonzero(np.diff(years) > _LONGEST_GAP_YEARS) + 1)
    spans = [Years(int(stretch[0]), int(stretch[-1])) for stretch in stretches if len(stretch)]
    return tuple(block for span in spans for block in normal_blocks(span))
