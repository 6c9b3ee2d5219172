"""A table as a rectangle of trimmed text, which is what every reader of tables starts from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array
from engine.core.notes import Notes


@dataclass(frozen=True)
class Cells:
    """The text of a table's cells, and where in the file each row came from.

    Attributes
    ----------
    name
        The file's name, for messages.
    text
        Strings of shape (row, column). An empty cell is `""`.
    row_numbers
        The number that each row has in the file, counted from 1.
    notes
        What has been assumed so far.
    padded
        Whether there are cells for days that do not exist, as in a table with 31 columns for every month.
    stamps_end
        Whether the times of a sub-daily record mark the end of each step, and not its start.
    preamble
        The comment lines and titles that have been taken out of `text`. They may state a unit or a position.

    Examples
    --------
    >>> cells = Cells("rain.csv", np.array([["date", "rain"], ["", ""], ["2000-01-01", "1"]]), np.array([1, 2, 3]))
    >>> cells.without_empty_rows().where(1)
    'rain.csv, row 3'
    """

    name: str
    text: Array
    row_numbers: Array
    notes: Notes = ()
    padded: bool = False
    stamps_end: bool = False
    preamble: tuple[str, ...] = ()

    @property
    def row_count(self) -> int:
        """The number of rows."""
        return len(self.text)

    @property
    def column_count(self) -> int:
        """The number of columns."""
        return int(self.text.shape[1])

    def where(self, row: int) -> str:
        """The file and the row's number in it, with which a message begins."""
        return f"{self.name}, row {self.row_numbers[row]}"

    def rows(self, selection: Array | slice) -> "Cells":
        """Some of the rows, chosen by a slice, a mask or their positions."""
        return replace(self, text=self.text[selection], row_numbers=self.row_numbers[selection])

    def columns(self, positions: Sequence[int]) -> "Cells":
        """Some of the columns, in the order given."""
        return replace(self, text=self.text[:, list(positions)])

    def without_empty_rows(self) -> "Cells":
        """The rows that have something in them."""
        return self.rows(np.any(self.text != "", axis=1))
