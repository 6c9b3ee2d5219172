"""Numbers as people write them: decimal commas, grouped thousands, missing codes and traces."""

import re
from collections import Counter
from enum import Enum, auto

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Caution, Note, Notes, count
from engine.io.options import NO_OPTIONS, ReadOptions
from engine.io.tables.cells import Cells
from engine.io.tables.marks import mark_note, means_missing, split_mark

NEGATIVE_MISSING_CODES = frozenset({-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0})
POSITIVE_MISSING_CODES = frozenset({999.9, 999.99, 9999.0, 9999.9, 99999.0})  # only where no real value is so large

_MISSING_WORD = re.compile(
    r"n\.?/?[ad]\.?|nan|null|none|m|missing|no ?data"
    r"|#(?:n/a|div/0!|value!|ref!|num!)"  # a spreadsheet's errors
    r"|<na>|[-–—.?*]+",
    re.IGNORECASE,
)
_TRACE = re.compile(r"t|tr\.?|trace|trz|ip|<\s*0[.,]\d+|ناچیز|ناچيز|جزئی", re.IGNORECASE)
_NUMBER = re.compile(
    r"""
    [+-]?
    (?: [\d.,]*\d[.,]?                          # 12.5 or 12,5 or 1.234,5
      | \d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?      # 1 234,5 or 1'234.5
    )
    (?:[eE][+-]?\d+)?
    """,
    re.VERBOSE,
)
_DECIMAL_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 is a little over 1, or over 1000
_OTHER_SIGN = {".": ",", ",": "."}
_MOST_NOTES = 20  # a column of remarks would otherwise give a note for each
_LONGEST_QUOTED_WORD = 30


class _StandIn(Enum):
    """What a cell holds in the place of a measured number."""

    MISSING_CODE = auto()
    TRACE = auto()
    UNKNOWN_WORD = auto()
    MARKED_NUMBER = auto()


class _UnclearNumber(NeedsOption):
    """A question about a number. Its `problem` is kept apart from the cure, which differs for pasted numbers."""

    def __init__(self, problem: str, cure: str, option: str) -> None:
        super().__init__(f"{problem} {cure}", option)
        self.problem = problem


def is_number(text: str) -> bool:
    """Whether a cell is a number, with either decimal sign.

    Examples
    --------
    >>> [is_number(text) for text in ("12,5", "1.234.567", "1e-4", "31.12.99", "NA")]
    [True, True, True, False, False]
    """
    if not _NUMBER.fullmatch(text):
        return False
    return text.count(".") <= 1 or bool(re.search(r"\.\d{3}\.", text))  # several points are thousands, or a date


def is_value(text: str) -> bool:
    """Whether a cell is a number, or a missing code or a trace that stands in for one."""
    return is_number(text) or bool(_MISSING_WORD.fullmatch(text) or _TRACE.fullmatch(text))


def is_marked_value(text: str) -> bool:
    """Whether a cell is a value, with or without a mark such as that of `23.2*`."""
    return is_value(text) or is_number(split_mark(text)[0])


def parse_numbers(
    cells: Cells,
    options: ReadOptions,
    *,
    allow_traces: bool = False,
    missing_codes: frozenset[float] = NEGATIVE_MISSING_CODES,
    words_are_missing: bool = False,
    unit: str | None = None,
    rows: Array | None = None,
) -> tuple[Array, Notes]:
    """Every cell as a number or NaN. Text that is neither a number nor a known code is refused with its row.

    Parameters
    ----------
    cells
        Cells that should all hold values.
    options
        The user's decimal sign and further missing code are taken from these.
    allow_traces
        Whether `T`, `Tr` and the like are 0, as they are for rain.
    missing_codes
        The numbers that stand for a missing value.
    words_are_missing
        Whether any text without a digit is a missing value, with a caution. Numbers may then have marks, as in `23.2*`.
    unit
        The unit of the column, which its cells may repeat, as in `1.5 mm`.
    rows
        The positions of the rows to read; by default all. The others only help to tell the decimal sign, and are NaN.

    Returns
    -------
    values
        Floats in the shape of the cells.
    notes
        How many cells were read as missing or as a trace, for each code.

    Examples
    --------
    >>> cells = Cells("rain.csv", np.array([["1,5"], ["Tr"], ["-999"]], object), np.array([2, 3, 4]))
    >>> values, notes = parse_numbers(cells, NO_OPTIONS, allow_traces=True)
    >>> values.ravel().tolist()
    [1.5, 0.0, nan]
    >>> print(notes[1])
    rain.csv: 1 value '-999' read as missing.
    """
    # A long record has few distinct texts, and each is read once.
    text_of_cell, texts = pd.factorize(cells.text.ravel())
    if unit:
        trailing_unit = re.compile(rf"(?<=\d) ?{re.escape(unit)}$")
        texts = np.array([trailing_unit.sub("", text) for text in texts], object)
    is_read = np.ones(cells.text.shape, bool)
    if rows is not None:
        is_read[~np.isin(np.arange(cells.row_count), rows)] = False
    cell_counts = np.bincount(text_of_cell[is_read.ravel()], minlength=len(texts))
    numeric_texts = {text for text in texts if is_number(text)}
    marked = _marked_numbers(set(texts) - numeric_texts, is_rain=allow_traces) if words_are_missing else {}
    all_numbers = numeric_texts | {number for number, _ in marked.values()}
    decimal_sign = options.decimal or _decimal_sign(sorted(all_numbers), cells.name)
    if options.missing and is_number(options.missing):
        users_code = _to_float(options.missing, ".")
        if not np.isnan(users_code):
            missing_codes = missing_codes | {users_code}

    values = np.full(len(texts), np.nan)
    stand_ins: Counter[tuple[_StandIn, str]] = Counter()
    for position in np.flatnonzero(cell_counts):
        text = texts[position]
        number, mark = marked.get(text, (text, ""))
        value = _to_float(number, decimal_sign) if number in all_numbers else np.nan
        if value in missing_codes or text == options.missing or _MISSING_WORD.fullmatch(text):
            code = f"{value:g}" if text in numeric_texts else text
            stand_ins[_StandIn.MISSING_CODE, code] += int(cell_counts[position])
        elif allow_traces and _TRACE.fullmatch(text):
            values[position] = 0.0
            stand_ins[_StandIn.TRACE, text] += int(cell_counts[position])
        elif mark and means_missing(mark):
            stand_ins[_StandIn.UNKNOWN_WORD, text] += int(cell_counts[position])
        elif np.isfinite(value):
            values[position] = value
            if mark:
                stand_ins[_StandIn.MARKED_NUMBER, mark] += int(cell_counts[position])
        elif words_are_missing and text and not re.search(r"\d", text):
            stand_ins[_StandIn.UNKNOWN_WORD, text[:_LONGEST_QUOTED_WORD]] += int(cell_counts[position])
        elif text:
            row = int(np.argmax((text_of_cell == position) & is_read.ravel())) // cells.column_count
            problem = f"{cells.where(row)}: '{text}' is not a number."
            raise _UnclearNumber(problem, "Mend it, or name it as the missing code.", "missing")

    empty_cells = int(cell_counts[texts == ""].sum())
    numbers = np.where(is_read, values[text_of_cell].reshape(cells.text.shape), np.nan)
    return numbers, _stand_in_notes(cells.name, stand_ins, empty_cells)


def parse_pasted_numbers(text: str, name: str) -> Array:
    """A column or a row of numbers that is typed or pasted. Missing codes become NaN. `name` is for messages.

    Examples
    --------
    >>> parse_pasted_numbers("41, 52.5, NA", "The sample").tolist()
    [41.0, 52.5, nan]
    """
    words = []
    lines = [line for line in text.strip().splitlines() if line.strip()]
    for line in lines:
        without_list_commas = re.sub(r",(?=\s)", " ", line)  # a decimal comma has no blank after it
        words_of_line = re.split(r"[\s;]+", without_list_commas.strip(" \t;"))
        if len(lines) > 1 and len(words_of_line) > 1:
            raise InputError(f"{name} has several columns. Paste the one with the values.")
        words += words_of_line
    if len(words) == 1:
        words = words[0].split(",")

    cells = Cells(name, np.array(words, object)[:, None], np.arange(len(words)) + 1)
    try:
        values, _ = parse_numbers(cells, NO_OPTIONS)
    except _UnclearNumber as question:  # pasted numbers have no options to set
        message = question.problem
        if question.option == "decimal":
            message += " Write decimals with a point, and thousands without a sign."
        raise InputError(message) from None
    return values[:, 0]


def _marked_numbers(texts: set[str], *, is_rain: bool) -> dict[str, tuple[str, str]]:
    """The number and the mark of each text that has both."""
    parts = {text: split_mark(text, is_rain=is_rain) for text in texts}
    return {text: (number, mark) for text, (number, mark) in parts.items() if mark and is_number(number)}


def _proven_decimal_sign(number: str) -> str | None:
    """The decimal sign that one number proves: a comma for 12,5 and for 1.234.567, and none for 12 or 1,234."""
    signs = re.findall(r"[.,]", number)
    if not signs or _DECIMAL_OR_THOUSANDS.fullmatch(number):
        return None
    last_sign = signs[-1]
    if signs.count(last_sign) == 1:
        return last_sign
    return _OTHER_SIGN[last_sign]


def _decimal_sign(numbers: list[str], file_name: str) -> str:
    """The sign by which to read numbers such as 1,234: the one that the file's other numbers prove.

    Where they prove none, a point is taken as a decimal point and a comma is asked about.
    """
    proven_signs = {sign for sign in map(_proven_decimal_sign, numbers) if sign}
    if len(proven_signs) == 1:
        return proven_signs.pop()
    for number in numbers:
        if _DECIMAL_OR_THOUSANDS.fullmatch(number) and ("," in number or proven_signs):
            problem = f"{file_name}: '{number}' may be a decimal or thousands."
            raise _UnclearNumber(problem, "Give the decimal sign.", "decimal")
    return "."


def _to_float(number: str, usual_decimal_sign: str) -> float:
    """A number's value, or NaN if it is malformed. A number that proves its decimal sign is read by that."""
    decimal_sign = _proven_decimal_sign(number) or usual_decimal_sign
    thousands_sign = _OTHER_SIGN[decimal_sign]
    if thousands_sign in number:
        in_groups_of_three = rf"[+-]?\d{{1,3}}(\{thousands_sign}\d{{3}})+(\{decimal_sign}\d*)?"
        if not re.fullmatch(in_groups_of_three, number):
            return np.nan
    ungrouped = re.sub(rf"[ '’{thousands_sign}]", "", number)
    try:
        return float(ungrouped.replace(",", "."))
    except ValueError:
        return np.nan


def trace_note(file_name: str, text: str, cell_count: int) -> Note:
    """Say that the cells with this text were read as a trace of rain."""
    wording = "{file}: {cells} '{text}' read as a trace, 0 mm."
    return Note("read_trace", wording, file=file_name, cells=count(cell_count, "value"), text=text)


def _stand_in_notes(file_name: str, stand_ins: Counter[tuple[_StandIn, str]], empty_cells: int) -> Notes:
    notes = []
    as_missing = "{file}: {cells} '{text}' read as missing."
    for (kind, text), cell_count in list(stand_ins.items())[:_MOST_NOTES]:
        facts = {"file": file_name, "cells": count(cell_count, "value"), "text": text}
        if kind is _StandIn.TRACE:
            notes.append(trace_note(file_name, text, cell_count))
        elif kind is _StandIn.MARKED_NUMBER:
            notes.append(mark_note(file_name, text, cell_count))
        elif kind is _StandIn.MISSING_CODE:
            notes.append(Note("read_missing_code", as_missing, **facts))
        else:
            notes.append(Caution("read_unknown_word", as_missing, **facts))
    if len(stand_ins) > _MOST_NOTES:
        wording = "{file}: {words} more words read as missing."
        notes.append(Note("read_more_words", wording, file=file_name, words=len(stand_ins) - _MOST_NOTES))
    if empty_cells:
        wording = "{file}: {cells} read as missing."
        notes.append(Note("read_empty_cells", wording, file=file_name, cells=count(empty_cells, "empty cell")))
    return tuple(notes)
