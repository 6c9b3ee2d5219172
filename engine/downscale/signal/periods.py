"""The years and seasons over which a run's signal is measured."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, divide
from engine.core.time.blocks import NORMAL_YEARS, Blocks, normal_blocks
from engine.core.time.calendars import Dates
from engine.core.time.years import Years

SEASONS = 4


def season_number(month: Array) -> Array:
    """0 for December to February, 1 for March to May, and so on.

    >>> season_number(np.array([12, 2, 3, 11])).tolist()
    [0, 0, 1, 3]
    """
    return np.asarray(month % 12 // 3)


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
    def of(cls, run: Years, historical: Years, *, is_scenario: bool) -> "SignalPeriods":
        """The periods of a run, from its years and those of its historical run.

        >>> periods = SignalPeriods.of(Years(1976, 2065), Years(1976, 2005), is_scenario=True)
        >>> print(*periods.past, "and", *periods.future)
        1976-2005 and 2006-2035 2036-2065
        """
        reference = historical.latest(NORMAL_YEARS)
        if not is_scenario:
            return cls(reference, past=normal_blocks(run), future=())
        if run.first <= historical.last < run.last - NORMAL_YEARS // 2:
            past = Years(run.first, historical.last)
            return cls(reference, normal_blocks(past), normal_blocks(Years(historical.last + 1, run.last)))
        return cls(reference, past=(), future=normal_blocks(run))

    @property
    def all_blocks(self) -> Blocks:
        """The past blocks, and then the future ones."""
        return Blocks((*self.past, *self.future))

    @property
    def future_blocks(self) -> Blocks:
        """The future blocks alone."""
        return Blocks(self.future)
