"""A provider's table under its own headings: finding it in a file, and rewriting it as a plain table."""

import csv
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Note, listing
from engine.io.formats.agencies.interface import Agency, Candidate, Translation, format_note, in_words
from engine.io.limits import check_limit
from engine.io.tables.cells import Cells
from engine.io.tables.files.encodings import decode
from engine.io.tables.files.rectangle import as_rectangle

_SEPARATORS = "\t;|,"  # the comma is tried last, since a heading may hold one
_LINE_END = re.compile(r"\r\r\n|\r\n|\r|\n")
_CELLS_LOOKED_AT = 60


class Meaning(NamedTuple):
    """What one of a provider's columns holds."""

    variable: str
    unit: str


RAIN = Meaning("precip", "mm")
TMEAN = Meaning("tmean", "°C")
TMAX = Meaning("tmax", "°C")
TMIN = Meaning("tmin", "°C")

Labels = Mapping[str, Array | str]
"""Columns such as `station`, `name`, `lon`, `lat` and `altitude`: each one text for all rows, or a text for each."""


@dataclass(frozen=True)
class ProviderTable:
    """The rows of data in a provider's file.

    Attributes
    ----------
    headings
        The provider's own, one for each column of `body`.
    preamble
        The text above the headings.
    """

    file: Candidate
    headings: list[str]
    body: Cells
    preamble: str = ""

    @classmethod
    def under_first_row(cls, file: Candidate, cells: Cells, preamble: str = "") -> "ProviderTable":
        """The table whose headings are the first row of `cells`. Empty rows and repeated headings are passed over."""
        headings = list(cells.text[0])
        body = cells.rows(np.any(cells.text != cells.text[0], axis=1)).without_empty_rows()
        if body.row_count == 0:
            raise InputError(f"{cells.name} has headings but no rows of data.")
        return cls(file, headings, body, preamble)

    @classmethod
    def of_columns(cls, file: Candidate, columns: Mapping[str, Array], line_numbers: Array) -> "ProviderTable":
        """The table with these columns of text, by heading."""
        if len(line_numbers) == 0:
            raise InputError(f"{file.source.name} has no rows of data.")
        text = np.column_stack([np.asarray(column, object) for column in columns.values()])
        return cls(file, list(columns), Cells(file.source.name, text, np.asarray(line_numbers)))

    @property
    def name(self) -> str:
        """The file's name."""
        return self.body.name

    def __contains__(self, heading: str) -> bool:
        return heading in self.headings

    def __getitem__(self, heading: str) -> Array:
        """The texts of a column. One that the file lacks is refused."""
        if heading not in self.headings:
            raise InputError(f"{self.name} lacks the column {heading}.")
        return self.body.text[:, self.headings.index(heading)]

    def get(self, heading: str) -> Array:
        """The texts of a column, all empty if the file lacks it."""
        return self[heading] if heading in self.headings else np.full(self.body.row_count, "", object)

    def rows(self, selection: Array | slice) -> "ProviderTable":
        """Some of the rows, chosen by a slice, a mask or their positions."""
        return replace(self, body=self.body.rows(selection))

    def with_column(self, heading: str, texts: Array) -> "ProviderTable":
        """The table with other texts in one of its columns."""
        text = self.body.text.copy()
        text[:, self.headings.index(heading)] = texts
        return replace(self, body=replace(self.body, text=text))

    def refuse_first(self, is_wrong: Array, texts: Array, expected: str) -> None:
        """Refuse the first wrong row, if there is one. `expected` is such as "a date"."""
        if is_wrong.any():
            row = int(is_wrong.argmax())
            raise InputError(f"{self.body.where(row)}: '{texts[row]}' is not {expected}.")

    def translation(
        self,
        kind: str,
        dates: Array,
        meanings: Mapping[str, Meaning],
        *,
        labels: Labels | None = None,
        keys: Collection[str] = (),
        notes: Sequence[Note] = (),
        stamps_end: bool = False,
    ) -> Translation:
        """The plain table, with the columns that the user's options ask for.

        Parameters
        ----------
        kind
            The format, as the user is told it: "file of KNMI".
        dates
            Each row's date, as text.
        meanings
            By the provider's heading. Of several columns with one variable, the first listed here is read.
        labels
            The rows' station and its position. Without a station, the file's name gives it.
        keys
            Columns of dates, labels and flags, of which nobody needs to be told that they are not read.
        stamps_end
            Whether a sub-daily time marks the end of its step.
        """
        self._refuse_cells_without_heading()
        columns = {role: texts for role, texts in (labels or {}).items() if len(texts)}
        columns["date"] = dates
        read = self._headings_to_read(meanings, keys)
        chosen = self.file.options.column
        legend: tuple[str, ...] = ()
        for heading in read:
            if not chosen:
                columns["{} ({})".format(*meanings[heading])] = self[heading]
                continue
            if heading in meanings:  # it is picked by the user's name later, so its meaning is stated beside it
                columns |= meanings[heading]._asdict()
                legend = (f"{chosen.strip()} = {meanings[heading].variable}",)
            columns[chosen.strip()] = self[heading]

        check_limit("cells in a table", self.body.row_count * len(columns), self.name)
        text = np.empty((self.body.row_count + 1, len(columns)), object)
        text[0] = list(columns)
        for position, texts in enumerate(columns.values()):
            text[1:, position] = texts
        all_notes = [*self.body.notes, format_note(self.name, kind), *notes]
        unread = [heading for heading in self.headings if heading and heading not in (*read, *keys)]
        if unread:
            wording = "{file}: not read: {columns}."
            all_notes.append(Note("agency_columns_unread", wording, file=self.name, columns=listing(unread)))
        row_numbers = np.r_[1, self.body.row_numbers]
        cells = Cells(self.name, text, row_numbers, tuple(all_notes), stamps_end=stamps_end, preamble=legend)
        return Translation(cells)

    def _refuse_cells_without_heading(self) -> None:
        unheaded = [column for column, heading in enumerate(self.headings) if not heading]
        is_too_long = np.any(self.body.text[:, unheaded] != "", axis=1)
        if is_too_long.any():
            where = self.body.where(int(is_too_long.argmax()))
            raise InputError(f"{where}: more cells than headings. Is a decimal comma read as a separator?")

    def _headings_to_read(self, meanings: Mapping[str, Meaning], keys: Collection[str]) -> list[str]:
        """The column that the user names, by its heading or its variable; or else the first column of each variable."""
        options = self.file.options
        by_variable: dict[str, str] = {}
        for heading, meaning in meanings.items():
            if heading in self:
                by_variable.setdefault(meaning.variable, heading)
        choices = [heading for heading in self.headings if heading and heading not in keys]
        if options.column:
            named = [heading for heading in choices if is_named(heading, options.column)]
            named = named or [heading for variable, heading in by_variable.items() if variable == options.column]
            if not named:
                message = f"{self.name} has no column '{options.column}'. It has: {listing(choices)}."
                raise NeedsOption(message, "column")
            return named[:1]
        wanted = [heading for variable, heading in by_variable.items() if options.variable in (None, variable)]
        if not wanted:
            lacking = options.variable or "rain, flow or temperature"
            raise InputError(f"{self.name} holds no {lacking}. It has: {listing(choices)}.")
        return wanted


def is_named(heading: str, name: str) -> bool:
    """Whether a user's name for a column is this heading, with or without its unit."""
    return name.strip().lower() in (heading.lower(), heading.lower().rpartition("(")[0].strip())


def mapped(texts: Array, rewrite: Callable[[str], str]) -> Array:
    """Each text rewritten. A long column has few distinct texts, and each is rewritten once."""
    codes, distinct = pd.factorize(texts)
    return np.array([rewrite(text) for text in distinct], object)[codes]


def with_decimal_points(texts: Array) -> Array:
    """For a provider whose comma is always a decimal sign, so that 1,234 raises no question."""
    return mapped(texts, lambda text: text if "." in text else text.replace(",", "."))


def found_in(text: str, pattern: str) -> str:
    """What the pattern's group matches in a preamble, in either letter case. Empty if it is not there."""
    match = re.search(pattern, text, re.IGNORECASE | re.MULTILINE)
    return match[1].strip() if match else ""


def point_labels(lon: Array, lat: Array) -> dict[str, Array]:
    """The labels of rows that have a position but no station. Several points are named after their positions."""
    names = "Point " + lon + " " + lat
    return {"lon": lon, "lat": lat} | ({"station": names} if len(set(names)) > 1 else {})


def cells_of_lines(file_name: str, lines: Sequence[str], first_line_number: int, separator: str | None) -> Cells:
    """Lines cut at a separator, or at blanks if that is None. Lines that begin with # become empty rows."""
    uncommented = ["" if line.startswith("#") else line for line in lines]
    if separator is None:
        rows = [line.split() for line in uncommented]
    else:
        try:
            rows = list(csv.reader(uncommented, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            rows = []
        if len(rows) != len(lines):
            raise InputError(f"{file_name} is not a table: a quotation mark is left open, or a line is huge.")
    return Cells(file_name, as_rectangle(rows, file_name), np.arange(len(rows)) + first_line_number)


def known_by_headings(pattern: str, translate: Callable[[ProviderTable], Translation | None]) -> Agency:
    """The agency whose tables, in text or in a workbook, have a row of headings that begins with `pattern`.

    The pattern sees the row as words with one blank between them, whatever separates the cells; see `in_words`.
    `translate` may still find that the table is somebody else's, and return None.
    """
    headings_line = re.compile(rf"^ ?(?:{pattern})")
    anywhere = re.compile(headings_line.pattern, re.MULTILINE)

    def translate_text(file: Candidate) -> Translation | None:
        if not anywhere.search(file.opening_words):
            return None
        text, notes = decode(file.source, file.options.encoding)
        lines = _LINE_END.split(text)
        first = next((row for row, line in enumerate(lines) if headings_line.match(in_words(line))), None)
        if first is None:
            return None
        headings = lines[first].lstrip("#/ ")
        separator = next((sign for sign in _SEPARATORS if sign in headings), None)
        cells = cells_of_lines(file.source.name, [headings, *lines[first + 1 :]], first + 1, separator)
        return translate(ProviderTable.under_first_row(file, replace(cells, notes=notes), "\n".join(lines[:first])))

    def translate_table(file: Candidate, cells: Cells, row: int) -> Translation | None:
        if not headings_line.match(in_words(" ".join(cells.text[row, :_CELLS_LOOKED_AT]))):
            return None
        preamble = "\n".join(" ".join(texts) for texts in cells.text[:row])
        table = ProviderTable.under_first_row(file, cells.rows(slice(row, None)), preamble)
        return translate(replace(table, headings=[table.headings[0].lstrip("#/ "), *table.headings[1:]]))

    return Agency(translate_text=translate_text, translate_table=translate_table)
