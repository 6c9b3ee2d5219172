"""Providers' dates and times: read in their known form, and written as ISO dates for the plain table."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.io.formats.agencies.tabular import ProviderTable, mapped
from engine.io.limits import check_limit

MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
MINUTE = np.timedelta64(1, "m")
HOUR = np.timedelta64(60, "m")
DAY = np.timedelta64(1440, "m")

_CELLS_IN_A_PLAIN_ROW = 10
_DAY_FIRST = re.compile(r"^(\d\d?)[/.](\d\d?)[/.](\d{4})")


def times_in(table: ProviderTable, texts: Array, form: str) -> Array:
    """The rows' times, to the minute, from texts in a form such as `%Y%m%d`. A text of another form is refused."""
    times = pd.to_datetime(pd.Series(texts, dtype=object), format=form, errors="coerce", utc=True)
    table.refuse_first(times.isna().to_numpy(), texts, "a date")
    return np.asarray(times.dt.tz_localize(None).to_numpy().astype("datetime64[m]"))


def whole_numbers(table: ProviderTable, texts: Array, allowed: range, what: str) -> Array:
    """The rows' numbers. One outside `allowed` is refused as not being `what`, such as "an hour"."""
    numbers = pd.to_numeric(pd.Series(texts, dtype=object), errors="coerce").to_numpy(float)
    is_allowed = (numbers >= allowed.start) & (numbers < allowed.stop) & (numbers == np.floor(numbers))
    table.refuse_first(~is_allowed, texts, what)
    return np.asarray(numbers.astype(np.int64))


def days_of_year(table: ProviderTable, years: Array, day_numbers: Array) -> Array:
    """The rows' days, from their year and their day of the year, which is 1 on 1 January."""
    new_years = times_in(table, mapped(years, lambda text: text.removesuffix(".0")), "%Y")
    days = new_years + (whole_numbers(table, day_numbers, range(1, 367), "a day of the year") - 1) * DAY
    table.refuse_first(days.astype("datetime64[Y]") != new_years, day_numbers, "a day of that year")
    return np.asarray(days)


def year_first(texts: Array) -> Array:
    """Dates of a provider who writes the day or the year first, all as `2020-01-31`. What follows a date is kept.

    Examples
    --------
    >>> year_first(np.array(["31/01/2020", "2020/01/31", "01.02.2020 07:00"], object)).tolist()
    ['2020-01-31', '2020-01-31', '2020-02-01 07:00']
    """
    return mapped(texts, lambda text: _DAY_FIRST.sub(r"\3-\2-\1", text).replace("/", "-"))


def iso_days(times: Array) -> Array:
    """As in `2020-01-31`."""
    return np.datetime_as_string(times, unit="D").astype(object)


def iso_minutes(times: Array) -> Array:
    """As in `2020-01-31T07:00`."""
    return np.datetime_as_string(times, unit="m").astype(object)


def month_by_month(
    table: ProviderTable, year_heading: str, month_headings: Sequence[str]
) -> tuple[Array, Array, Array]:
    """For a table with a row a year: the row, the first day and the text of each month's cell."""
    years = times_in(table, table[year_heading], "%Y").astype("datetime64[M]")
    months = years[:, None] + np.arange(len(month_headings))
    texts = np.column_stack([table[heading] for heading in month_headings])
    rows = np.repeat(np.arange(len(years)), len(month_headings))
    return rows, iso_days(months.ravel()), texts.ravel()


def step_by_step(starts: Array, step_counts: Array, step: np.timedelta64, file_name: str) -> tuple[Array, Array]:
    """For rows that each stand for a number of steps: the row and the start of each step.

    Examples
    --------
    >>> starts = np.array(["2020-01-01T00:00", "2020-01-01T00:02"], "datetime64[m]")
    >>> rows, times = step_by_step(starts, np.array([2, 1]), MINUTE, "rain.txt")
    >>> rows.tolist(), [text[-5:] for text in iso_minutes(times)]
    ([0, 0, 1], ['00:00', '00:01', '00:02'])
    """
    check_limit("cells in a table", int(step_counts.sum()) * _CELLS_IN_A_PLAIN_ROW, file_name)
    rows = np.repeat(np.arange(len(starts)), step_counts)
    steps_before_row = np.cumsum(step_counts) - step_counts
    return rows, starts[rows] + (np.arange(len(rows)) - steps_before_row[rows]) * step
