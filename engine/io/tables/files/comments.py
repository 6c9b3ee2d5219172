"""Comment lines, one of which may hold a table's headings."""

import csv
import re

import numpy as np

from engine.core.arrays import Array
from engine.io.tables.files.blanks import split_on_blanks
from engine.io.tables.headings import read_heading, role_of
from engine.io.tables.numbers import is_value

_SIGNS = ("#", "%", "!", "//")
_BEGINNINGS = (*_SIGNS, '"#')
_INDENTED_LINES_SEARCHED = 500
_LEADING_SIGNS = re.compile(r'^\s*(?:[#%!]+|//+|"#(?!"))')
_KEY_OF_HEADINGS = re.compile(r"^(?:columns?|fields|format|header)\s*[:=]\s*", re.IGNORECASE)
_COMMENTS_SEARCHED_FOR_HEADINGS = 6
_ROWS_SEARCHED_FOR_DATA = 500
_ROWS_THAT_SHOW_THE_WIDTH = 50
_FEWEST_BARE_NAMES = 4  # fewer may be an address, such as "Hill, Kent, England"
_DATE_PATTERN = re.compile(r"^date[ _]?time|yyyy|dd\W?mm|mm\W?dd", re.IGNORECASE)
_START_PATTERN = re.compile(r"(?:start|begin)\w*$", re.IGNORECASE)


def take_comments(lines: list[str], text: str) -> dict[int, str]:
    """Empty the comment lines of a file's `text`, and give their words by row."""
    if not any(sign[0] in text and sign in text for sign in _SIGNS):
        return {}
    rows = {row for row, line in enumerate(lines[:_INDENTED_LINES_SEARCHED]) if line.lstrip().startswith("# ")}
    rows.update(row for row, line in enumerate(lines) if line.startswith(_BEGINNINGS))
    comments = {}
    for row in sorted(rows):
        comments[row] = _LEADING_SIGNS.sub("", lines[row]).strip()
        lines[row] = ""
    return comments


def restore_headings(cells: Array, comments: dict[int, str]) -> None:
    """If one of the last comments above the data holds the headings, move it back into its row of `cells`.

    Headings have a cell for each column, and head the dates, or all name variables, or are a plain list of names. A row
    of units below them comes with them.
    """
    first_data_row = next((row for row, texts in enumerate(cells[:_ROWS_SEARCHED_FOR_DATA]) if _is_data(texts)), None)
    if first_data_row is None:
        filled_rows = np.flatnonzero(cells[:, 0] != "")  # below a very long run of comments
        if not len(filled_rows) or not _is_data(cells[filled_rows[0]]):
            return
        first_data_row = int(filled_rows[0])
    data = cells[first_data_row : first_data_row + _ROWS_THAT_SHOW_THE_WIDTH]
    width = int(np.flatnonzero((data != "").any(axis=0))[-1]) + 1
    rows = [row for row, comment in comments.items() if row < first_data_row and re.search(r"\w", comment)]
    for row in reversed(rows[-_COMMENTS_SEARCHED_FOR_HEADINGS:]):
        if (cells[row:first_data_row] != "").any():
            return
        headings = _as_cells(comments[row], width, cells.shape[1])
        if headings and (_are_headings(headings, data[0]) or _is_list_of_names(comments[row], width)):
            cells[row, : len(headings)] = headings
            del comments[row]
            units = _as_cells(comments.get(row + 1, ""), width, cells.shape[1])
            if any(read_heading(unit).unit and not read_heading(unit).remainder for unit in units):
                cells[row + 1, : len(units)] = units
                del comments[row + 1]
            return


def _is_data(row: Array) -> bool:
    has_values = any(is_value(cell) and re.search(r"\d", cell) for cell in row)
    return has_values and not any(map(_heads_dates, row))


def _as_cells(comment: str, least: int, most: int) -> list[str]:
    """A comment cut into a fitting number of cells, or nothing if no separator gives that."""
    text = _KEY_OF_HEADINGS.sub("", comment)
    for separator in "\t;|,":
        cells = [cell.strip(' "#') for cell in next(csv.reader([text], delimiter=separator), [])]
        if len(cells) > 1 and least <= len(cells) <= most:
            return cells
    cells = split_on_blanks(text)
    return cells if len(cells) == least else []


def _heads_dates(heading: str) -> bool:
    return role_of(heading) in ("date", "year") or bool(_DATE_PATTERN.search(heading))


def _is_list_of_names(comment: str, width: int) -> bool:
    """Whether a comment is a single word for each of several columns, with separators between them."""
    names = re.split(r"\s*[\t;|,]\s*", comment)
    return len(names) == width >= _FEWEST_BARE_NAMES and all(re.fullmatch(r"[^\W\d]\w*", name) for name in names)


def _are_headings(headings: list[str], first_row: Array) -> bool:
    if len(headings) < 2:
        return False
    if all(read_heading(heading).variable for heading in headings):
        return True
    if any(heading.endswith(":") or heading.lower() in ("of", "and", "the", "from") for heading in headings):
        return False
    return any(
        (_heads_dates(text) or _START_PATTERN.match(text)) and re.search(r"\d", cell)
        for text, cell in zip(headings, first_row, strict=False)
    )
