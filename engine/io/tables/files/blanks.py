"""Text whose cells are separated by blanks, or stand in columns of fixed width.

Splitting at blanks is right as long as every row has as many words as the table has columns. A blank field, a mark
after a number and numbers that touch all break that, and then the cells are told by where they stand.
"""

import re
from collections import Counter
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from engine.core.errors import InputError
from engine.io.tables.headings import role_of
from engine.io.tables.numbers import is_marked_value, is_number, is_value
from engine.io.tables.vocabulary import month_number

_CELL_BETWEEN_BLANKS = re.compile(
    r"""
    "[^"]*"                                     # quoted text
    | \S+ (?:\s* (?:\([^)]*\) | \[[^\]]*\]))?   # a word, and the unit in brackets after it
    """,
    re.VERBOSE,
)
_YEAR_OR_DATE = re.compile(r"[12]\d{3}|\d\d?[-./]\w+[-./]\d\d")
_DATE_THEN_NUMBERS = re.compile(r"\d{7}[-\d. ]*\.\d+")
_MARK = re.compile(r"[A-Za-z]{1,2}|[*#]")
_ZONES = ("UTC", "GMT", "Z")
_LINES_SEARCHED_FOR_DATA = 2000
_LINES_THAT_SHOW_THE_COLUMNS = 200
_HEADING_LINES = 2

Span = tuple[int, int]  # the first place of a column in its lines, and the place after its last


def split_on_blanks(line: str) -> list[str]:
    """The words of a line. Quoted text is one word, and so is a name with its unit in brackets."""
    return [cell.strip('"') for cell in _CELL_BETWEEN_BLANKS.findall(line)]


def split_lines_on_blanks(lines: list[str], file_name: str) -> list[list[str]]:
    """The cells of each line.

    Examples
    --------
    >>> split_lines_on_blanks(["2001  1  12.0   3.5", "2001  2         4.0", "2001  3  11.0-999.0"], "a.txt")[1:]
    [['2001', '2', '', '4.0'], ['2001', '3', '11.0', '-999.0']]
    """
    rows = [split_on_blanks(line) for line in lines]
    touching = _split_touching_numbers(lines, rows, file_name)
    if touching is not None:
        return touching
    first = _first_data_row(rows)
    if first is None:
        return rows

    usual_count = Counter(map(len, filter(None, rows[first:]))).most_common(1)[0][0]
    is_regular = not any(len(row) != usual_count and _is_data(row) for row in rows[first:])
    above = [row for row in range(first) if re.search(r"\w", lines[row])][-_HEADING_LINES:]
    heading = next((row for row in reversed(above) if _heads_dates(rows[row])), None)
    if (heading is None or len(rows[heading]) < usual_count) and _attach_zones(rows[first:]):
        usual_count -= 1
    has_spare_headings = heading is not None and len(rows[heading]) > usual_count
    if not is_regular or has_spare_headings:
        data_rows = [row for row in range(first, len(rows)) if _is_data(rows[row])]
        heading_count = len(rows[heading]) if heading is not None else 0
        if not _attach_marks(rows, data_rows, heading_count) or has_spare_headings:
            _cut_at_fixed_places(lines, rows, data_rows, heading)

    if above:
        _mend_line_above(lines, rows, above[-1], first, is_heading=heading is not None)
    return rows


def has_decimal_commas_between_blanks(lines: list[str]) -> bool:
    """Whether headings without a comma stand over rows of as many words, whose commas are all within numbers."""
    top_lines = [line for line in lines[:_LINES_THAT_SHOW_THE_COLUMNS] if line.strip()]
    for upper, lower in pairwise(top_lines):
        headings = split_on_blanks(upper)
        if "," not in upper and len(headings) > 1 and _heads_dates(headings):
            words = [word for line in top_lines[top_lines.index(lower) :] for word in line.split() if "," in word]
            has_all_columns = len(headings) == len(split_on_blanks(lower))
            return has_all_columns and all(is_marked_value(word) for word in words)
    return False


def _is_data(row: list[str]) -> bool:
    """Whether a row has a year or a date near its start, and at least as many values as words."""
    if not any(map(_YEAR_OR_DATE.match, row[:4])) or _heads_dates(row):
        return False
    return 2 * sum(cell[-1:].isdigit() or is_value(cell) for cell in row) >= len(row)


def _heads_dates(row: list[str]) -> bool:
    return any(role_of(cell) in ("date", "year") for cell in row[:4])


def _first_data_row(rows: list[list[str]]) -> int | None:
    """The first of two rows of data in a row that begin alike, with a digit or with the same word."""
    for row, (upper, lower) in enumerate(pairwise(rows[:_LINES_SEARCHED_FOR_DATA])):
        if _is_data(upper) and _is_data(lower) and (upper[0][:1].isdigit() or upper[0] == lower[0]):
            return row
    return None


def _attach_zones(rows: list[list[str]]) -> bool:
    """Join a zone to its time, as in `1500 UTC`, if the first row has one. Says whether it did."""
    column = next((column for column, cell in enumerate(rows[0]) if column and cell.upper() in _ZONES), None)
    if column is None:
        return False
    for row in rows:
        if len(row) > column and row[column].upper() in _ZONES:
            row[column - 1 : column + 1] = [f"{row[column - 1]} {row[column]}"]
    return True


def _attach_marks(rows: list[list[str]], data_rows: list[int], heading_count: int) -> bool:
    """Join marks, as in `3.0 A`, to their numbers, if all rows then have equally many cells before any remark."""
    if heading_count >= max(len(rows[row]) for row in data_rows):  # the marks have a column of their own
        return False
    marked_rows = {}
    for row in data_rows:
        cells: list[str] = []
        for cell in rows[row]:
            if cells and _MARK.fullmatch(cell) and is_number(cells[-1]) and (cell == "*" or not is_value(cell)):
                cells[-1] += f" {cell}"
            else:
                cells.append(cell)
        marked_rows[row] = cells
    if len({len(_without_remark(cells)) for cells in marked_rows.values()}) > 1:
        return False
    for row, cells in marked_rows.items():
        rows[row] = cells
    return True


def _without_remark(cells: list[str]) -> list[str]:
    """A row without the words at its end, such as `Provisional`."""
    end = len(cells)
    while end and cells[end - 1].isalpha() and not is_value(cells[end - 1]):
        end -= 1
    return cells[:end]


def _spans(lines: list[str]) -> list[Span]:
    """The stretches between the places that are blank in every line."""
    width = max(map(len, lines))
    characters = np.array(lines, f"U{width}").view(np.uint32).reshape(len(lines), width)
    is_used = (characters > ord(" ")).any(axis=0)
    edges = np.flatnonzero(np.diff(is_used, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _cells_at(line: str, spans: list[Span]) -> list[str] | None:
    """A line's words, each in the column that it stands in. None if they do not keep to the columns.

    A word that reaches over several columns is numbers that touch, and is cut where each column ends.
    """
    cells = [""] * len(spans)
    for word in _CELL_BETWEEN_BLANKS.finditer(line):
        columns = [column for column, (start, end) in enumerate(spans) if start < word.end() and word.start() < end]
        if not columns or (len(columns) > 1 and word.end() != spans[columns[-1]][1]):
            return None
        cuts = [word.start(), *(spans[column][1] for column in columns[:-1]), word.end()]
        for column, (start, end) in zip(columns, pairwise(cuts), strict=True):
            if cells[column]:
                return None
            cells[column] = line[start:end].strip('"')
    return cells


def _cut_at_fixed_places(lines: list[str], rows: list[list[str]], data_rows: list[int], heading: int | None) -> None:
    """Cut the rows of data by the places of their columns, if they all keep to such places.

    The places are those of all rows with their headings, or of all rows, or of the rows that have most words.
    """
    data_lines = [lines[row].expandtabs() for row in data_rows]
    counts = [len(split_on_blanks(line)) for line in data_lines]
    most = max(counts)
    fullest_lines = [line for line, count in zip(data_lines, counts, strict=True) if count == most]
    trials = []
    if min(counts) < most:
        trials = [(data_lines, most), (fullest_lines, most)]
    if heading is not None and len(rows[heading]) >= most:
        trials.insert(0, ([lines[heading].expandtabs(), *data_lines], len(rows[heading])))
    for telling_lines, column_count in trials:
        spans = _spans(telling_lines)
        if len(spans) != column_count:
            continue
        cut_rows = [cells for line in data_lines if (cells := _cells_at(line, spans))]
        if len(cut_rows) < len(data_rows):
            continue
        if heading is not None and len(rows[heading]) < column_count:
            cut_rows = _with_marks_joined(cut_rows)
        for row, cells in zip(data_rows, cut_rows, strict=True):
            rows[row] = cells
        return


def _with_marks_joined(cut_rows: list[list[str]]) -> list[list[str]]:
    """The rows with each column that holds only marks joined to the column before it."""
    columns: list[list[str]] = []
    for column in zip(*cut_rows, strict=True):
        if columns and any(column) and all(_MARK.fullmatch(cell) for cell in column if cell):
            columns[-1] = [f"{number} {mark}".strip() for number, mark in zip(columns[-1], column, strict=True)]
        else:
            columns.append(list(column))
    return [list(row) for row in zip(*columns, strict=True)]


def _mend_line_above(lines: list[str], rows: list[list[str]], above: int, first: int, *, is_heading: bool) -> None:
    """Put an indented row of units over its columns, and make one cell of a sentence that heads no column."""
    data_rows = [row for row in range(first, len(rows))[:_LINES_THAT_SHOW_THE_COLUMNS] if _is_data(rows[row])]
    column_count = max(len(rows[row]) for row in data_rows)
    words = rows[above]
    if len(words) < column_count and lines[above][:1].isspace() and not _heads_dates(words):
        spans = _spans([lines[row].expandtabs() for row in data_rows])
        rows[above] = _headings_at(lines[above].expandtabs(), spans) or words
    elif len(words) > column_count > 1 and not is_heading and sum(bool(month_number(word)) for word in words) < 3:
        rows[above] = [lines[above].strip()]


def _headings_at(line: str, spans: list[Span]) -> list[str] | None:
    """A line's words, each over the column that it overlaps most. None if two are over one column."""
    cells = [""] * len(spans)
    for word in _CELL_BETWEEN_BLANKS.finditer(line):
        column = int(np.argmax([min(end, word.end()) - max(start, word.start()) for start, end in spans]))
        if cells[column]:
            return None
        cells[column] = word[0].strip('"')
    return None if cells[0] else cells


def _split_touching_numbers(lines: list[str], rows: list[list[str]], file_name: str) -> list[list[str]] | None:
    """Lines such as `2003335000.0-99.0`: a date, then fields of one width. None for any other file.

    The decimal points stand at the same places in every line, and show the width.
    """
    last_line = next((line.rstrip() for line in reversed(lines) if line.strip()), "")
    if not _DATE_THEN_NUMBERS.fullmatch(last_line):
        return None
    points = [match.start() for match in re.finditer(r"\.", last_line)]
    data_rows = [row for row, line in enumerate(lines) if line[:7].isdigit()]
    if all(len(rows[row]) > len(points) or "." not in rows[row][0] for row in data_rows):
        return None
    ends = [point + len(last_line) - points[-1] for point in points]
    date_lengths = [2 * ends[0] - ends[1]] if len(ends) > 1 else [8, 7]
    for date_length in date_lengths:
        dates = [_iso_date(lines[row][:date_length]) for row in data_rows]
        if all(dates):
            break
    else:
        return None

    split_rows = [[line.strip()] for line in lines]
    for row, iso_date in zip(data_rows, dates, strict=True):
        line = lines[row].rstrip()
        if len(line) > ends[-1] or any(line[point : point + 1] not in ". " for point in points):
            raise InputError(f"{file_name}, row {row + 1}: its numbers do not keep to the columns of the last row.")
        split_rows[row] = [iso_date, *(line[start:end] for start, end in pairwise([date_length, *ends]))]
    if data_rows[0] > 0 and _heads_dates(rows[data_rows[0] - 1]):
        split_rows[data_rows[0] - 1] = rows[data_rows[0] - 1]
    return split_rows


def _iso_date(digits: str) -> str:
    """YYYYMMDD, or YYYYDDD with the day of the year, as YYYY-MM-DD. It is empty for anything else."""
    try:
        year = int(digits[:4])
        if len(digits) == len("YYYYMMDD"):
            return date(year, int(digits[4:6]), int(digits[6:])).isoformat()
        day = date(year, 1, 1) + timedelta(days=int(digits[4:]) - 1)
    except (ValueError, OverflowError):
        return ""
    return day.isoformat() if len(digits) == len("YYYYDDD") and day.year == year else ""
