"""Text files whose cells are separated by commas, semicolons, tabs, bars or blanks."""

import csv
import io
import re

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import SYNTHETIC, Notes
from engine.io.limits import check_limit
from engine.io.sources import Source
from engine.io.tables.files.blanks import has_decimal_commas_between_blanks, split_lines_on_blanks
from engine.io.tables.files.comments import restore_headings, take_comments
from engine.io.tables.files.encodings import decode
from engine.io.tables.files.rectangle import as_rectangle

_SEPARATORS = "\t;|,"  # the comma is tried last, since it may be a decimal sign
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?', re.IGNORECASE)  # a first line that Excel understands
_SHORT_PREAMBLE_LINES = 2
_FOOTER_LINES = 5
_SAMPLE_LINES = 400
_LONG_FILE_LINES = 8000  # a longer file is split by pandas, which is faster
_MOST_LINES_IN_A_ROW = 3  # a quoted heading may be wrapped; more lines mean a stray quotation mark


def read_delimited(source: Source, encoding: str | None) -> tuple[Array, Notes, tuple[str, ...]]:
    """A text file's cells, of shape (line, column), the notes on reading them, and its comments.

    Comment lines become empty rows, so rows keep their numbers.
    """
    text, notes = decode(source, encoding)
    if "\r" in text:
        lines = re.split(r"\r\r\n|\r\n|\r|\n", text)
    else:
        lines = text.split("\n")  # much faster

    comments = take_comments(lines, text)
    if any(SYNTHETIC in comment for comment in comments.values()):
        notes = (SYNTHETIC, *notes)
    try:
        cells = _split_lines(lines, source.name)
        if comments and cells.size:
            cells = np.require(cells, requirements="W")
            restore_headings(cells, comments)
    except csv.Error:
        raise InputError(f"{source.name} is not a table: a quotation mark is left open, or a line is huge.") from None
    return cells, notes, tuple(comments.values())


def _split_lines(lines: list[str], file_name: str) -> Array:
    separator: str | None
    declared = _DECLARED_SEPARATOR.fullmatch(lines[0])
    if declared:
        separator = declared[1]
        lines = ["", *lines[1:]]
    else:
        separator = _guess_separator(lines)

    if separator is None:
        return as_rectangle(split_lines_on_blanks(lines, file_name), file_name)
    if len(lines) > _LONG_FILE_LINES:
        cells = _split_with_pandas(lines, separator, file_name)
        if cells is not None:
            return cells
    return _split_with_csv_module(lines, separator, file_name)


def _guess_separator(lines: list[str]) -> str | None:
    """The first separator that splits most of the lines that hold digits. None stands for blanks."""
    every_nth = max(1, len(lines) // _SAMPLE_LINES)
    sample = [line for line in lines[::every_nth] if re.search(r"\d", line)]
    sample = _without_preamble(sample)
    if _is_one_column_with_decimal_commas(sample):
        return ";"
    for separator in _SEPARATORS:
        lines_split = sum(len(next(csv.reader([line], delimiter=separator))) > 1 for line in sample)
        if lines_split > len(sample) / 2:
            if separator == "\t" and _has_blanks_within_dates(sample):
                return None
            if separator == "," and has_decimal_commas_between_blanks(lines):
                return None
            return separator
    return None


def _without_preamble(sample: list[str]) -> list[str]:
    """The lines that have more digits than letters, if the file begins with several others. Otherwise all lines."""
    is_numeric = [len(re.findall(r"\d", line)) > len(re.findall(r"[^\W\d]", line)) for line in sample[:_SAMPLE_LINES]]
    if sum(is_numeric) < 2 or all(is_numeric[1:]) or not any(is_numeric[-_FOOTER_LINES:]):
        return sample
    if is_numeric[: len(is_numeric) // 2].count(False) <= _SHORT_PREAMBLE_LINES:
        return sample
    return [line for line, numeric in zip(sample, is_numeric, strict=False) if numeric]


def _is_one_column_with_decimal_commas(sample: list[str]) -> bool:
    """Whether lines such as `12,5` are one number each. A line such as `12` or `0,5` among them shows it."""
    lone_numbers = sum(1 for line in sample if re.fullmatch(r"\s*-?\d+(,\d+)?\s*", line))
    if lone_numbers <= 0.9 * len(sample):
        return False
    return any(line.strip().isdigit() or line.startswith("0,") for line in sample[1:])


def _has_blanks_within_dates(sample: list[str]) -> bool:
    """Whether most lines begin as `1990 1 31` does, with blanks between the parts of the date and tabs after them."""
    spaced_dates = 0
    for line in sample:
        first_cell = line.split("\t")[0]
        if line[:4].isdigit() and len(first_cell.split()) > 2:
            spaced_dates += 1
    return spaced_dates > len(sample) / 2


def _split_with_csv_module(lines: list[str], separator: str, file_name: str) -> Array:
    # The added blank keeps the words of a quoted cell apart where it runs over two lines.
    reader = csv.reader((line + " " for line in lines), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    for row in reader:
        lines_in_row = reader.line_num - len(rows)
        if lines_in_row > _MOST_LINES_IN_A_ROW:
            raise InputError(f"{file_name}, row {len(rows) + 1}: a quotation mark is opened and not closed.")
        rows.append(row)
        while len(rows) < reader.line_num:  # so that later rows keep the numbers of their lines
            rows.append([])
    return as_rectangle(rows, file_name)


def _split_with_pandas(lines: list[str], separator: str, file_name: str) -> Array | None:
    """The cells of a long file. None if a row is wider than those sampled, or a cell runs over several lines."""
    sample = lines[:_SAMPLE_LINES] + lines[:: len(lines) // _SAMPLE_LINES]
    width = max(line.count(separator) for line in sample) + 1
    check_limit("cells in a table", len(lines) * width, file_name)
    empty_first_row = separator * (width - 1)  # pandas takes the table's width from its first row
    text = "\n".join([empty_first_row, *lines, ""])
    try:
        frame = pd.read_csv(
            io.StringIO(text),
            sep=separator,
            header=None,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except ValueError:
        return None
    if len(frame) != len(lines) + 1:
        return None
    if _may_have_untrimmed_cells(text, separator):
        frame = frame.map(str.strip)
    return frame.to_numpy()[1:]


def _may_have_untrimmed_cells(text: str, separator: str) -> bool:
    """Whether a blank ends a cell or follows a quotation mark. Asking is much faster than trimming every cell."""
    for blank in " \t":
        if blank == separator or blank not in text:
            continue
        if any(blank + end_of_cell in text for end_of_cell in (separator, "\n", '"')):
            return True
    return '" ' in text
