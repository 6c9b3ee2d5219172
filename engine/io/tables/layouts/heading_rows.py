"""The headings of a table, from the one or two rows above its data."""

import re
from dataclasses import replace

import numpy as np

from engine.core.arrays import Array
from engine.core.units import is_unit
from engine.io.tables.cells import Cells
from engine.io.tables.headings import role_of

_ROWS_SEARCHED_FOR_HEADINGS = 30
_RULE = re.compile(r"[-=_ ]*")  # an empty cell, or a piece of a line drawn under the headings


def headings_above(rows_above: Array, data_rows: Array) -> tuple[list[str], int]:
    """A heading for each column, and how many rows the headings take: none, one or two.

    Two rows are names over units, or stations over variables.

    Parameters
    ----------
    rows_above
        All the text above the data, titles included, of shape (row, column).
    data_rows
        Some rows of data, which show the columns that are in use.

    Examples
    --------
    >>> headings_above(np.array([["Date", "Flow"], ["", "L/s"]], object), np.array([["2000-01-01", "12"]], object))
    (['Date', 'Flow (L/s)'], 2)
    """
    column_count = data_rows.shape[1]
    is_used = (data_rows != "").any(axis=0)
    rows = [row for row in rows_above if not all(map(_RULE.fullmatch, row))]
    if not rows or (is_used.sum() > 1 and _is_title(rows[-1])):
        return [""] * column_count, 0

    lower = rows[-1]
    upper = rows[-2] if len(rows) > 1 else np.full(column_count, "", object)
    units = [cell.strip("()[] ") for cell in lower]
    upper_names_the_columns = np.sum(upper != "") >= max(2, is_used.sum() - 1)
    if upper_names_the_columns and any(map(is_unit, units)):
        return _names_with_units(upper, units), 2

    names = [cell for cell in lower if cell]
    has_repeated_names = len(set(names)) < len(names)
    is_named_only_above = is_used & (lower == "") & (upper != "")
    if not _is_title(upper) and (has_repeated_names or is_named_only_above.any()):
        return _groups_with_names(upper, lower), 2
    return list(lower), 1


def with_date_parts_named(cells: Cells) -> Cells:
    """The cells with `month` and `day` for the headings `mm` and `dd` beside a year. Elsewhere `mm` is a unit."""
    for row, texts in enumerate(cells.text[:_ROWS_SEARCHED_FOR_HEADINGS]):
        names = [text.lower() for text in texts]
        if "mm" not in names:
            continue
        roles = [role_of(text) for text in texts]
        column = names.index("mm")
        last_cells = cells.text[-_ROWS_SEARCHED_FOR_HEADINGS:, column]
        numbers = [cell for cell in last_cells if cell[:1].isdigit()]
        holds_months = numbers and all(cell.isdigit() and 1 <= int(cell) <= 12 for cell in numbers)
        if (
            "year" in roles[max(column - 2, 0) : column + 3]
            and "month" not in roles
            and holds_months
            and any(names[column + 1 :])
        ):
            text = cells.text.copy()
            text[row, column] = "month"
            if "dd" in names and "day" not in roles:
                text[row, names.index("dd")] = "day"
            return replace(cells, text=text)
    return cells


def _is_title(row: Array) -> bool:
    """Whether a row has nothing beyond its first cell."""
    return not any(row[1:])


def _names_with_units(names: Array, units: list[str]) -> list[str]:
    headings = []
    for name, unit in zip(names, units, strict=True):
        if is_unit(unit):
            headings.append(f"{name} ({unit})")
        else:
            headings.append(name or unit)
    return headings


def _groups_with_names(upper: Array, lower: Array) -> list[str]:
    """`Hill` over `Rain` and `Tmax` gives `Hill Rain` and `Hill Tmax`."""
    headings = []
    group = ""
    for above, below in zip(upper, lower, strict=True):
        group = above or group  # a merged cell is stored in the first of its columns
        if not below:
            headings.append(above)
        elif role_of(below):
            headings.append(below)
        else:
            headings.append(f"{group} {below}".strip())
    return headings
