"""Tables with a column for each hour, which must not pass for a column for each station."""

import re

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Notes, listing
from engine.core.steps import DAY, MONTH, YEAR
from engine.io.cells import Cells
from engine.io.dates import month_named
from engine.io.headings import is_flag, role_of


def _numbered(headings: list[str]) -> dict[int, int]:
    """The number in each heading that has one, by column."""
    found = {column: re.search(r"\d+", text) for column, text in enumerate(headings) if not is_flag(text)}
    return {column: int(number[0]) for column, number in found.items() if number}


def refuse_months_or_days(headings: list[str], step: int, name: str) -> None:
    months = sum(month_named(heading) is not None for heading in headings)
    if step == YEAR and (months >= 3 or 12 <= len(headings) <= 14):
        what = "month"
    elif step == MONTH and len(headings) <= 35 and set(_numbered(headings).values()) >= set(range(1, 32)):
        what = "day"
    else:
        return
    raise InputError(f"{name} seems to have a column for each {what}. Arrange it with one row per {what}.")


def hour_columns(headings: list[str], step: int) -> list[int] | None:
    """The columns of a day's hours in order, if the headings count from 0 to 23 or from 1 to 24."""
    numbers = _numbered(headings)
    if step != DAY or sorted(numbers.values()) not in (list(range(24)), list(range(1, 25))):
        return None
    if any(re.match(r"s\W*\d|st|site|g", headings[column], re.IGNORECASE) for column in numbers):
        return None  # S1 to S24 are stations
    return sorted(numbers, key=numbers.__getitem__)


def a_row_an_hour(
    headings: list[str], body: Cells, parts: Array, hours: list[int]
) -> tuple[list[str], Cells, Array, Notes]:
    """Headings, cells and dates with the hours under each other. Columns that label a row are repeated."""
    labels = [column for column, text in enumerate(headings) if role_of(text)]
    text = np.column_stack([np.repeat(body.text[:, labels], 24, axis=0), body.text[:, hours].ravel()])
    parts = np.repeat(parts, 24, axis=0)
    parts[:, 3] = np.tile(3600 * np.arange(24), len(body.text))
    notes = [f"{body.name}: a column for each hour; '{headings[hours[0]]}' is read as 00:00 to 01:00."]
    if skipped := [text for column, text in enumerate(headings) if column not in (*labels, *hours)]:
        notes.append(f"{body.name}: not read: {listing(skipped)}.")
    cells = Cells(body.name, text, np.repeat(body.row_numbers, 24))
    value = "precip (0.01 in)" if headings[hours[0]] == "HR00Val" else "value"  # NOAA's hourly precipitation data
    return [*(headings[column] for column in labels), value], cells, parts, tuple(notes)
