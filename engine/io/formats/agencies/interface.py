"""What an agency's module provides, and what it has to work with."""

import re
from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.core.errors import InputError
from engine.core.notes import Caution, Note, count, listing
from engine.core.stations import Station
from engine.io.contents import Contents
from engine.io.options import ReadOptions
from engine.io.sources import Source
from engine.io.tables.cells import Cells
from engine.io.tables.files.encodings import decode

_HEAD_BYTES = 6000
_BYTE_ORDER_MARKS = b"\xef\xbb\xbf\xff\xfe"
_MOST_DATES_LISTED = 6
_OPENING_BYTES = 16_000
_COMMENTED_OPENING_BYTES = 200_000  # a preamble of comments may list hundreds of stations
_BETWEEN_WORDS = re.compile(r'[ \t",;|]+')


def in_words(text: str) -> str:
    """Text with one blank in the place of whatever stands between its cells.

    Examples
    --------
    >>> in_words('"YEAR";  MO,DY')
    ' YEAR MO DY'
    """
    return _BETWEEN_WORDS.sub(" ", text)


@dataclass(frozen=True)
class Candidate:
    """A file that may be an agency's, with what the user has said about it."""

    source: Source
    options: ReadOptions

    @cached_property
    def head(self) -> str:
        """The start of the file, to recognise it by. Its ASCII characters are right whatever the encoding."""
        return self._start(_HEAD_BYTES)

    @cached_property
    def opening_words(self) -> str:
        """The lines among which a row of headings is looked for, as `in_words` leaves them."""
        size = _COMMENTED_OPENING_BYTES if self.head.startswith("#") else _OPENING_BYTES
        lines = self._start(size).splitlines()
        return in_words("\n".join(line for line in lines if not line.lstrip(' "')[:1].isdigit()))

    def _start(self, size: int) -> str:
        return self.source.content[:size].replace(b"\0", b"").lstrip(_BYTE_ORDER_MARKS).decode("latin-1")

    def lines(self, usual_encoding: str | None = None) -> list[str]:
        """The whole file, in the user's encoding, or else in `usual_encoding`, or else in the one that is detected."""
        text, _ = decode(self.source, self.options.encoding or usual_encoding)
        return text.splitlines()


class Translation(NamedTuple):
    """An agency's file as a plain table.

    Attributes
    ----------
    cells
        The first row holds headings such as `station`, `date` and `precip (mm)`.
    stations
        The positions that the file gives.
    wet_only
        Whether the file lists wet steps only, so that a step without a row is dry.
    """

    cells: Cells
    stations: tuple[Station, ...] = ()
    wet_only: bool = False


@dataclass(frozen=True)
class Agency:
    """How one agency's files are read. Give only the parts that apply.

    Every function is offered files of all kinds, and returns None (or False) for those that are not its agency's.

    Attributes
    ----------
    suffixes
        Endings, in lower case, that mark a file in a folder or archive as data. The usual ones, such as .csv and .txt,
        need not be listed.
    translate_text
        For a layout that is not a plain table, such as fixed columns. It is asked before the file is cut into cells.
    translate_table
        For a table with the agency's headings. It is given the file's cells and a row that may be those headings.
        `dialect.Dialect` does the work for most tables.
    read_positions
        For a file that holds only the position of a station whose record is in another file.
    read_maxima
        For a file of annual maxima.
    is_paperwork
        Whether a file only describes the data beside it. It is given the file's name and the names of all the files
        that came with it, in lower case.
    """

    suffixes: tuple[str, ...] = ()
    translate_text: Callable[[Candidate], Translation | None] | None = None
    translate_table: Callable[[Candidate, Cells, int], Translation | None] | None = None
    read_positions: Callable[[Source], tuple[Station, ...] | None] | None = None
    read_maxima: Callable[[Source, ReadOptions], Contents | None] | None = None
    is_paperwork: Callable[[str, Set[str]], bool] | None = None


class TableBuilder:
    """Collects the rows of a plain table, each with its line in the file, so that a refusal can point to that line."""

    def __init__(self, file_name: str, headings: Sequence[str]) -> None:
        self._file_name = file_name
        self._rows = [list(headings)]
        self._line_numbers = [1]

    def add(self, line_number: int, row: list[str]) -> None:
        """Add a row, with a cell for each heading. Lines count from 1."""
        self._rows.append(row)
        self._line_numbers.append(line_number)

    def cells(self, notes: Sequence[Note]) -> Cells:
        """The finished table. One without rows is refused."""
        if len(self._rows) < 2:
            raise InputError(f"{self._file_name} holds no rain, flow or temperature.")
        return Cells(self._file_name, np.array(self._rows, object), np.array(self._line_numbers), tuple(notes))


def format_note(file_name: str, kind: str) -> Note:
    """Tells the user which format was recognised. `kind` is such as "GRDC file"."""
    return Note("agency_format", "{file}: read as a {kind}.", file=file_name, kind=kind)


def doubtful_values_note(file_name: str, agency: str, subject: str, dates: Sequence[str]) -> Caution:
    """Names the dates whose values the agency itself has flagged. `subject` is their column, or "this file"."""
    return Caution(
        "agency_flags_values",
        "{file}: {agency} flags {number} of {subject} as doubtful, on {dates}. They are kept.",
        file=file_name,
        agency=agency,
        number=count(len(dates), "value"),
        subject=subject,
        dates=listing(dates, _MOST_DATES_LISTED),
    )


def presumed_dry_caution(file_name: str, day_count: int) -> Caution:
    """For the zeros that NOAA has put where no rain was reported."""
    wording = "{file}: NOAA presumes {days} without a reading to be dry. Those zeros are kept."
    return Caution("ghcn_presumed_dry", wording, file=file_name, days=count(day_count, "day"))


def multi_day_caution(file_name: str, totals: Sequence[str], *, are_kept: bool) -> Caution:
    """Names the totals of several days' rain. Each is given as in `2020-01-30 (90 mm)`."""
    return Caution(
        "agency_multi_day_totals",
        "{file} has {number} of several days' rain, on {totals}. {outcome}",
        file=file_name,
        number=count(len(totals), "total"),
        totals=listing(totals, _MOST_DATES_LISTED),
        outcome="Each is kept as one day's rain." if are_kept else "Each is left out, since it is no one day's rain.",
    )
