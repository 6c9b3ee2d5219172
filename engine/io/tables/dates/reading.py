"""Reading the dates of a table's rows, once `columns` has found where they stand."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Caution, Notes, count
from engine.core.time.calendars import DAY_SECONDS, day_number
from engine.io.options import ReadOptions
from engine.io.tables.cells import Cells
from engine.io.tables.dates.columns import DateColumns
from engine.io.tables.dates.counted import (
    counts_in,
    dates_of_year_days,
    dates_since,
)
from engine.io.tables.dates.parsing import (
    parse_dates,
    with_century,
)
from engine.io.tables.dates.times_of_day import read_times_of_day
from engine.io.tables.vocabulary import month_number

_LARGEST_OF_PART = {"minute": 59}  # months and days are checked later, against the calendar


def read_date_parts(body: Cells, date_columns: DateColumns, options: ReadOptions) -> tuple[Array, Notes]:
    """The dates of the rows of data, as rows of (year, month, day, second of the day)."""
    by_part = date_columns.by_part

    def numbers_of(part: str, default: int) -> Array:
        if part not in by_part:
            return np.full(body.row_count, default)
        return _read_part(body, by_part[part], part)

    if date_columns.origin:
        return dates_since(body.columns([by_part["elapsed"]]), date_columns.origin, options.calendar)
    seconds = numbers_of("minute", 0) * 60
    clock_column = by_part.get("hour", None if "date" in by_part else by_part.get("time"))
    if clock_column is not None:
        seconds = seconds + read_times_of_day(body.columns([clock_column]))

    notes: Notes = ()
    if "date" in by_part:
        texts = body.text[:, by_part["date"]]
        if "time" in by_part:
            texts = texts + " " + body.text[:, by_part["time"]]
        dates = Cells(body.name, texts[:, None], body.row_numbers)
        date_parts, notes = parse_dates(dates, options.date_order, jalali=options.jalali)
        if "end" in by_part and clock_column is None and "time" not in by_part:
            notes += _long_span_cautions(date_parts, body.columns([by_part["end"]]), options)
        date_parts[:, 2] += numbers_of("day", 1) - 1  # beside a column of days, the dates are months
    elif "year_and_day" in by_part:
        cells = body.columns([by_part["year_and_day"]])
        digits = pd.Series(cells.text[:, 0], dtype=object).str.replace(r"[-/_ ]", "", regex=True).to_numpy(object)
        years, days = np.divmod(counts_in(replace(cells, text=digits[:, None]), "date").astype(np.int64), 1000)
        date_parts, notes = dates_of_year_days(years, days, cells, options.calendar)
    else:
        years = with_century(numbers_of("year", 0), jalali=options.jalali)
        if "day_of_year" in by_part:
            cells = body.columns([by_part["day_of_year"]])
            days = counts_in(cells, "day of the year")
            days = days if clock_column is None else np.floor(days)
            date_parts, notes = dates_of_year_days(years, days, cells, options.calendar)
        else:
            date_parts = np.column_stack([years, numbers_of("month", 1), numbers_of("day", 1), np.zeros_like(years)])
    date_parts[:, 3] += seconds
    return date_parts, notes


def _long_span_cautions(start_parts: Array, ends: Cells, options: ReadOptions) -> Notes:
    """A caution for rows that last at least twice as long as most do."""
    try:
        end_parts, _ = parse_dates(ends, options.date_order, jalali=options.jalali)
    except InputError:  # the starts alone date the rows
        return ()
    start_s, end_s = (
        day_number(year, month, day, "standard").astype(np.int64) * DAY_SECONDS + second
        for year, month, day, second in (start_parts.T, end_parts.T)
    )
    spans_s = end_s - start_s
    is_long = (spans_s > 0) & (spans_s >= 2 * np.median(spans_s))
    if not is_long.any():
        return ()
    wording = "{where} lasts far longer than most, one of {rows}. Each value is read at its start, as if of one step."
    where = ends.where(int(is_long.argmax()))
    return (Caution("read_long_spans", wording, where=where, rows=count(int(is_long.sum()), "such row")),)


def _read_part(body: Cells, column: int, part: str) -> Array:
    """One part of the date, from a column of whole numbers or of names of months."""
    text_of_row, texts = pd.factorize(body.text[:, column])
    numbers = []
    for position, text in enumerate(texts):
        number = int(float(text)) if re.fullmatch(r"\d{1,4}(\.0)?", text) else month_number(text)
        if number is None or number > _LARGEST_OF_PART.get(part, np.inf):
            row = int(np.argmax(text_of_row == position))
            raise InputError(f"{body.where(row)}: '{text}' is not a valid {part}.")
        numbers.append(number)
    return np.array(numbers)[text_of_row]
