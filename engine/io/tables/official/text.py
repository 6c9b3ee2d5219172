"""An official IDF table as cells, whether it is pasted from a page, typed with blanks, or a file."""

import re
from pathlib import PurePosixPath

import numpy as np

from engine.core.errors import InputError
from engine.io.options import NO_OPTIONS
from engine.io.sources import Source
from engine.io.tables.cells import Cells
from engine.io.tables.files.encodings import decode
from engine.io.tables.files.reader import read_cells
from engine.io.tables.files.rectangle import as_rectangle
from engine.io.tables.files.workbooks import is_workbook
from engine.io.tables.official.headings import UNIT_WORDS, read_heading

LONGEST_TEXT = 30_000
"""In characters. An agency's whole file for one place fits in that, and that fits in a cell of a workbook."""

_MOST_LINES = 1000
_LONGEST_LINE = 600

GAP = "?"
"""Stands at the end of a row that was split on blanks, where nothing shows which column a lacking value is from."""

_LIMITS_IN_BRACKETS = re.compile(r"(?<=\d)\s{0,4}\([\d.,]+ ?[-–‑] ?[\d.,]+\)")
_ROW_OF_LIMITS = re.compile(r"[\s,;]*(?:±|\+/-)")
_CELL_BETWEEN_BLANKS = re.compile(
    rf"(?:T ?= ?|1 in )?\S+(?: (?:{UNIT_WORDS}|%)(?![^\s:]):?)?(?: \([^)]*\))?", re.IGNORECASE
)
_NUMBER_WITH_EXPONENT = re.compile(r"\d\.\d{16}e\+0[012]")  # as the reader of workbooks writes 1.234
_DECIMAL_SLASH = re.compile(r"(?<![\d/])(\d{1,3})/(\d{1,3})(?![\d/])")
_ARABIC_SCRIPT = re.compile("[\u0600-\u06ff]")


def source_text(source: Source) -> str:
    """The text of a file. A workbook's cells are separated by tabs, as if they had been copied from it."""
    if is_workbook(source):
        rows = read_cells(source, NO_OPTIONS).text
        text = "\n".join("\t".join(" ".join(cell.split()) for cell in row) for row in rows)
        text = _NUMBER_WITH_EXPONENT.sub(lambda number: f"{float(number[0]):.4f}", text)
    else:
        text, _ = decode(source)
    check_length(text, source.name)
    return "\n".join(text.splitlines())


def check_length(text: str, name: str) -> None:
    """Refuse a text that is too long to be one place's table."""
    lines = text.splitlines()
    if len(text) > LONGEST_TEXT or len(lines) > _MOST_LINES or any(len(line) > _LONGEST_LINE for line in lines):
        raise InputError(
            f"{name} is too large for an IDF table, which may have {_MOST_LINES:,} lines of {_LONGEST_LINE} "
            f"characters, and {LONGEST_TEXT:,} in all. Give only the table of one place."
        )


def text_cells(text: str, name: str) -> Cells:
    """The cells of a table, without its limits in brackets or in rows of ±. Comment lines stay as titles."""
    source = Source(PurePosixPath("table"), text.encode(errors="replace"))
    is_persian = bool(_ARABIC_SCRIPT.search(text))
    text = _LIMITS_IN_BRACKETS.sub("", decode(source)[0])
    if is_persian:  # which writes 1.940 as 1/940
        text = _DECIMAL_SLASH.sub(r"\1.\2", text)
    lines = ["" if _ROW_OF_LIMITS.match(line) else line.lstrip("#") for line in text.splitlines()]
    if _is_split_by_blanks(lines):
        cells = as_rectangle([_split_on_blanks(line) for line in lines], name)
        return Cells(name, cells, np.arange(1, len(lines) + 1))
    separated = Source(PurePosixPath(name.replace("/", " ")), "\n".join(lines).encode())
    return read_cells(separated, NO_OPTIONS)


def _is_split_by_blanks(lines: list[str]) -> bool:
    """Whether more lines end in a number after a blank than in one after a separator."""
    after_blank = sum(bool(re.search(r"[^\s,;|] +\d[\d.,]* *$", line)) and "\t" not in line for line in lines)
    after_separator = sum(bool(re.search(r"[\t;|] *\d|^[^ ]*(?: [a-zA-Z]+)*:?, *\d", line)) for line in lines)
    return after_blank > after_separator


def _split_on_blanks(line: str) -> list[str]:
    """A number keeps its unit, as in `10 min`, and the words before the first number are one cell."""
    cells = _CELL_BETWEEN_BLANKS.findall(" ".join(line.split()))
    words = next((position for position, cell in enumerate(cells) if read_heading(cell)), len(cells))
    if words:
        cells = [" ".join(cells[:words]), *cells[words:]]
    return [*cells, GAP] if len(cells) > 1 else cells
