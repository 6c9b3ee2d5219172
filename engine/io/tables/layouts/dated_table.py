"""What every layout is brought to: headings, and rows of data that each have a place on a time axis."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.notes import Notes
from engine.io.tables.cells import Cells
from engine.io.tables.dates.axis import Axis


@dataclass(frozen=True)
class DatedTable:
    """The rows of data in a file, without their date columns.

    Attributes
    ----------
    headings
        One for each column of `body`. It is empty where the file has none.
    body
        The rows of data, still as text.
    axis
        The time axis, and the position of each row of `body` on it.
    notes
        All that was assumed on the way, the axis's notes included.
    dates_assumed
        Whether the file has no dates, so that they were counted from a first day.
    preamble
        The comment lines and titles above the headings.
    """

    headings: list[str]
    body: Cells
    axis: Axis
    notes: Notes
    dates_assumed: bool = False
    preamble: tuple[str, ...] = ()

    @property
    def row_times(self) -> Array:
        """For each row a whole number from 0, which is the same only for rows of the same time."""
        if self.axis.uneven is None:
            return self.axis.positions
        return np.unique(self.axis.uneven.seconds, return_inverse=True)[1]
