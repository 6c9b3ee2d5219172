"""The weather files of the Soil and Water Assessment Tool (SWAT), in mm and °C. -99 is missing.

| Form | Above the rows | A row |
|---|---|---|
| SWAT's .pcp and .tmp | A title, then `Lati`, `Long` and `Elev` | Year, day of the year, and 5 characters a value |
| SWAT+ | A title, `nbyr tstep lat lon elev`, and those numbers | Year, day of the year and values, between blanks |
| ArcSWAT's text | The first date, as in `19790101` | The values alone |

A gauge has one value of rain a day, or the highest and then the lowest temperature.
"""

import re

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError, NeedsOption
from engine.io.formats.agencies import stamps
from engine.io.formats.agencies.interface import Agency, Candidate, Translation
from engine.io.formats.agencies.tabular import RAIN, TMAX, TMIN, Meaning, ProviderTable, cells_of_lines
from engine.io.limits import check_limit

_RAIN = {"precip": RAIN}
_TEMPERATURES = {"tmax": TMAX, "tmin": TMIN}
_RAIN_NAME = re.compile(r"pcp|prec|rain|^p[\d_-]", re.IGNORECASE)
_TEMPERATURE_NAME = re.compile(r"tmp|temp|\.tem$|^t[\d_-]", re.IGNORECASE)
_OTHER_NAME = re.compile(r"slr|solar|hmd|wnd|wind|^(?:rh?|s|w)[\d_-]", re.IGNORECASE)

_FIXED_OPENING = re.compile(r".*\nLati.*\nLong.*\nElev.*\n\d{4}[ \d]{3}", re.IGNORECASE)
_PLUS_OPENING = re.compile(r".*\n\s*nbyr\s+tstep\s+lat\s+lon\s+elev", re.IGNORECASE)
_VALUE = r"-?\d{1,4}(?:\.\d*)?"
_TEXT_OPENING = re.compile(
    rf"(?P<date>(?:1[89]|2[0-2])\d\d[01]\d[0-3]\d)(?:[ ,\t]+(?P<minutes>[1-9]\d?))?[ ,\t]*\n"
    rf"(?: *{_VALUE}(?: *, *{_VALUE})?[ ,\t]*(?:\n|\Z)){{2}}"
)
_MISSING = -99
_DATE_WIDTH = 7
_VALUE_WIDTH = 5
_LINES_ABOVE_FIXED = 4
_LINES_ABOVE_PLUS = 3
_LEAST_SHARE_OF_DRY_DAYS = 0.1


def _translate(file: Candidate) -> Translation | None:
    head = file.head.replace("\r\n", "\n").replace("\r", "\n")
    if _FIXED_OPENING.match(head):
        return _translate_fixed(file)
    if _PLUS_OPENING.match(head):
        return _translate_plus(file)
    opening = _TEXT_OPENING.match(head)
    return _translate_text(file, opening["date"], opening["minutes"]) if opening else None


def _meanings_by_name(file: Candidate, title: str = "") -> dict[str, Meaning] | None:
    """What the file's ending, its name, its title or the user says that it holds."""
    for text in (file.source.suffix, file.source.name, title):
        if _RAIN_NAME.search(text):
            return _RAIN
        if _TEMPERATURE_NAME.search(text):
            return _TEMPERATURES
        if _OTHER_NAME.search(text) and not file.options.variable:
            raise InputError(f"{file.source.name} is, by its name, SWAT's file of radiation, humidity or wind.")
    if file.options.variable:
        return _RAIN if file.options.variable == "precip" else _TEMPERATURES
    return None


def _which_variable(file: Candidate) -> NeedsOption:
    message = f"{file.source.name} is a weather file of SWAT that does not say what it holds: precip, tmax or tmin."
    return NeedsOption(message, "variable")


def _translate_fixed(file: Candidate) -> Translation:
    file_name = file.source.name
    lines = [line.rstrip() for line in file.lines()]
    meanings = _meanings_by_name(file, title=lines[0])
    if meanings is None:
        raise _which_variable(file)
    line_numbers = np.array([row + 1 for row in range(_LINES_ABOVE_FIXED, len(lines)) if lines[row]], int)
    rows = np.array([lines[number - 1] for number in line_numbers], object)
    days = ProviderTable.of_columns(file, {"row": rows}, line_numbers)
    if ":" in rows[0]:
        raise InputError(f"{file_name} is SWAT's file of sub-daily rain, which is not read. Give a table with times.")
    gauge_width = _VALUE_WIDTH * len(meanings)
    gauge_count = max(1, (len(rows[0]) - _DATE_WIDTH) // gauge_width)
    width = _DATE_WIDTH + gauge_count * gauge_width
    check_limit("stations", gauge_count, file_name)
    days.refuse_first(np.array([len(row) != width for row in rows]), rows, "a date and 5 characters for each value")
    years = np.array([row[:4] for row in rows], object)
    dates = stamps.iso_days(stamps.days_of_year(days, years, np.array([row[4:_DATE_WIDTH] for row in rows], object)))

    values = np.array([_fields(row, _VALUE_WIDTH) for row in rows], object).reshape(-1, len(meanings))
    labels = {"station": _gauge_names(file, lines[0], gauge_count)}
    for role, line in zip(("lat", "lon", "altitude"), lines[1:_LINES_ABOVE_FIXED], strict=True):
        if len(line) == width:  # or else a number has overrun its field
            labels[role] = _fields(line, gauge_width)
    table = ProviderTable.of_columns(file, dict(zip(meanings, values.T, strict=True)), line_numbers.repeat(gauge_count))
    row_labels = {role: np.tile(np.array(texts, object), len(rows)) for role, texts in labels.items()}
    return table.translation("weather file of SWAT", dates.repeat(gauge_count), meanings, labels=row_labels)


def _fields(line: str, width: int) -> list[str]:
    return [line[start : start + width].strip() for start in range(_DATE_WIDTH, len(line), width)]


def _gauge_names(file: Candidate, title: str, gauge_count: int) -> list[str]:
    """ArcSWAT lists them in the title, as in `Station  north,south,`. Or else they are numbered."""
    names = [name.strip() for name in title.removeprefix("Station").split(",") if name.strip()]
    if title.startswith("Station ") and len(set(names)) == len(names) == gauge_count:
        return names
    return [f"{file.source.path.stem}_{number}" for number in range(1, gauge_count + 1)]


def _translate_plus(file: Candidate) -> Translation:
    file_name = file.source.name
    lines = file.lines()
    cells = cells_of_lines(file_name, lines[_LINES_ABOVE_PLUS:], _LINES_ABOVE_PLUS + 1, None).without_empty_rows()
    meanings = _meanings_by_name(file, title=lines[0])
    if meanings is None:
        raise _which_variable(file)
    headings = ["year", "day", *meanings]
    if cells.column_count != len(headings):
        raise InputError(f"{file_name}: only daily files of SWAT+ are read, with rows of {', '.join(headings)}.")
    table = ProviderTable(file, headings, cells)
    dates = stamps.iso_days(stamps.days_of_year(table, table["year"], table["day"]))
    labels = dict(zip(("lat", "lon", "altitude"), lines[_LINES_ABOVE_PLUS - 1].split()[2:], strict=False))
    labels["station"] = file.source.path.stem
    return table.translation("weather file of SWAT+", dates, meanings, labels=labels, keys=("year", "day"))


def _translate_text(file: Candidate, first_date: str, step_minutes: str | None) -> Translation | None:
    """A row is a step, so an empty one is a missing step."""
    lines = [line.strip(" ,\t") for line in file.lines()]
    while lines and not lines[-1]:
        lines.pop()
    cells = cells_of_lines(file.source.name, lines[1:], 2, ",")
    if cells.column_count not in (len(_RAIN), len(_TEMPERATURES)):
        return None
    numbers = np.column_stack([pd.to_numeric(column, errors="coerce") for column in cells.text.T]).astype(float)
    meanings = _meanings_of_text(file, numbers)
    table = ProviderTable(file, list(meanings), cells)
    first_line = ProviderTable.of_columns(file, {"date": np.array([first_date])}, np.array([1]))
    start = stamps.times_in(first_line, first_line["date"], "%Y%m%d")
    steps = np.arange(cells.row_count)
    if step_minutes:
        dates = stamps.iso_minutes(start + steps * int(step_minutes) * stamps.MINUTE)
    else:
        dates = stamps.iso_days(start + steps * stamps.DAY)
    labels = {"station": file.source.path.stem}
    return table.translation(f"text file of ArcSWAT with {' and '.join(meanings)}", dates, meanings, labels=labels)


def _meanings_of_text(file: Candidate, numbers: Array) -> dict[str, Meaning]:
    """Two columns are temperatures. One may also be radiation, humidity or wind, none of which is often zero."""
    if numbers.shape[1] == len(_TEMPERATURES):
        highest, lowest = numbers[np.all(numbers > _MISSING, axis=1)].T
        if np.sum(highest > lowest) < len(highest) / 2:
            raise InputError(f"{file.source.name}: ArcSWAT's two columns are the highest and the lowest temperature.")
        return _TEMPERATURES
    if _meanings_by_name(file) is _RAIN or np.mean(numbers == 0) > _LEAST_SHARE_OF_DRY_DAYS:
        return _RAIN
    message = f"{file.source.name} is a text file of ArcSWAT with few dry days. If it holds rain, name it as precip."
    raise NeedsOption(message, "variable")


AGENCY = Agency(suffixes=(".pcp", ".tmp", ".tem"), translate_text=_translate)
