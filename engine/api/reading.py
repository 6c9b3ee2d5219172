"""The options that say how to read a file. Every command that reads a record takes them."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from engine.api.options import Option, split_items
from engine.core.errors import InputError
from engine.core.time.calendars import calendar_named
from engine.io.decisions import Decision, decisions_from
from engine.io.options import NO_OPTIONS, ReadOptions
from engine.io.sources import load
from engine.io.tables.files.reader import read_cells

_HELP = {
    "variable": "precip, flow, tmean, tmax or tmin: picks that column, or says what an unnamed one holds.",
    "column": "The heading of the one column to read.",
    "station": "Picks one station, or names a file's only one.",
    "unit": "The file's unit: mm, in, 0.1mm, degF, K, cfs, L/s and others. For several variables: in,degF.",
    "start": "The date of the first row, for a file without dates.",
    "calendar": "standard, 365_day or 360_day; jalali for Jalali years of two digits.",
    "sheet": "The sheet of a workbook.",
    "date_order": "dmy, mdy or ymd, where dates could be read either way.",
    "decimal": "The decimal sign, where numbers could be read either way.",
    "missing": "A further code for missing values.",
    "encoding": "The text encoding, as in cp1256.",
    "year_label": "start or end: which year a table's water years are named after.",
    "zone": "The time zone of times that change in summer, as in Europe/Berlin.",
    "stamps": "start or end: which end of its step a time marks.",
    "station_column": "The heading of the column that names the stations.",
    "rain_as": "total, running or rate: whether rain is each step's, adds up from step to step, or is an intensity.",
    "tip_mm": "The depth of one tip, for a log with a row for each tip.",
    "position": "LON,LAT: read a grid's nearest cell as a gauge's record.",
    "absent": "missing or dry: what the steps without a row are.",
    "duplicates": "first, last, mean, sum or missing: what a date with several values takes.",
    "impossible": "missing: read impossible values as that.",
    "multi_day": "missing or keep: what becomes of a total that was gathered over several days.",
    "unusual": "keep: read a record that looks misread all the same, with a caution.",
}
_LEAVE_OUT_HELP = (
    "Dates to leave out, as in 2016-12-05,1990..1991-06, or 2016-12-05@Tehran for one gauge; or rows that the command "
    "check has listed."
)
_DATES_ONLY = re.compile(r"[\dT:., -]+")
_FORMULA_GUARD = re.compile(r"^'(?=[=+@-])")  # the apostrophe that our exports put before a would-be formula

READING_OPTIONS = [
    *(Option(name, str, text, default=None) for name, text in _HELP.items()),
    Option("leave_out", object, _LEAVE_OUT_HELP, default=None),
]


def reading_from(given: Mapping[str, Any]) -> ReadOptions:
    """The values of `READING_OPTIONS`, as the readers take them."""
    fields = dict(given)
    fields["decisions"] = _decisions(fields.pop("leave_out"))
    if fields["calendar"] == "jalali":
        fields["jalali"] = True
        fields["calendar"] = None
    elif fields["calendar"]:
        fields["calendar"] = calendar_named(fields["calendar"])
    return NO_OPTIONS.changed(**fields)


def _decisions(leave_out: Any) -> list[Decision]:
    """From dates and spans of dates, or from rows of `rainscale check` in a file or a DataFrame."""
    if isinstance(leave_out, pd.DataFrame):
        return _decisions_in_rows(leave_out.convert_dtypes().astype("string").fillna(""), "the table")
    if not leave_out:
        return []
    if isinstance(leave_out, list | tuple):
        leave_out = ",".join(map(str, leave_out))
    items = [item.partition("@") for item in split_items([str(leave_out)])]
    if all(_DATES_ONLY.fullmatch(span) for span, _, _ in items):
        rows = []
        for span, _, station in items:
            first, _, last = span.partition("..")
            rows.append({"first": first, "last": last or first, "station": station.strip()})
        return decisions_from(pd.DataFrame(rows))
    cells = read_cells(load(Path(leave_out))[0], NO_OPTIONS)
    table = pd.DataFrame(cells.text[1:], columns=cells.text[0])
    return _decisions_in_rows(table.map(lambda cell: _FORMULA_GUARD.sub("", cell)), str(leave_out))


def _decisions_in_rows(rows: pd.DataFrame, source_name: str) -> list[Decision]:
    if not {"first", "last"} <= set(rows):
        raise InputError(
            f"--leave-out: {source_name} needs the columns first and last, as `rainscale check` prints them."
        )
    return decisions_from(rows)
