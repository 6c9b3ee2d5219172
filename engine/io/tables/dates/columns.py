"""Finding the columns that hold a table's dates."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array, run_starts
from engine.io.tables.cells import Cells
from engine.io.tables.dates.counted import (
    COUNT,
    YEAR_AND_DAY,
    Origin,
    origin_in,
)
from engine.io.tables.dates.parsing import (
    EXCEL_SERIAL,
    is_date,
    is_time,
    is_year,
    split_time,
)
from engine.io.tables.dates.times_of_day import is_hour_heading, is_marked_clock, may_be_clock
from engine.io.tables.headings import columns_by_role
from engine.io.tables.numbers import is_number
from engine.io.tables.sampling import sample_of, share_of, thinned
from engine.io.tables.vocabulary import normalised

ROWS_SEARCHED_FOR_HEADINGS = 200
_ROWS_SEARCHED_FOR_TIME_HEADINGS = 20
_BOTTOM_ROWS = 50  # the end of a column shows what it holds, since titles and headings are at the top
_LONG_TABLE_ROWS = 5000

# The least share of a column's cells that must look the part. The others may be titles, headings or footers.
_SHARE_OF_DATES = 0.3
_SHARE_OF_TIMES = 0.5
_SHARE_UNDER_A_HEADING = 0.5
_SHARE_WITHOUT_A_HEADING = 0.8

_PARTS = ("year", "month", "day", "hour", "minute")
_MOST_NAMED_COLUMNS = 50  # a wider table has a column for each station
_ROWS_OF_HEADINGS = 3  # names, units, and a logger's kind of sample

_DAY_OF_YEAR_HEADING = re.compile(
    r"yday|doy|dayof(the)?year|yearday|julian(day|date)?|jul?day|jday|jd|day(no|nr|num|number)|ordinal(day)?|ddd"
    r"|tagdesjahres|tagimjahr|jourjulien|jourdelannee|diajuliano|diad(el|o)ano|روزسال|روزژولیوسی"
)
_UNIX_HEADING = re.compile(r"(unix|epoch)(time)?(stamp)?|(date)?time(stamp)?|date|ts|dt")
_UNIX_COUNTS = {"second": re.compile(r"(1\d|[1-9])\d{8}(\.\d+)?"), "millisecond": re.compile(r"(1\d|[1-9])\d{11}")}
_MINUTE_HEADING = re.compile(r"min?|mins|minut[eo]s?|minuten|mm|nn")
_SAYS_STEP_BEFORE = re.compile(r"(hour|period|interval)[ _-]ending|preceding[ _](hour|\d+ ?(min|h))")
_YEAR_AND_DAY_HEADING = re.compile(r"y+d+|y(ea)?rdoy|yearday|julian(day|date)?|jdate|doy|ordinaldate")
_SAYS_START = re.compile(
    r"(?<![a-z])(start(ing)?|begin(n|ning)?|from|von|anfang|d[eé]but|in[ií]cio|desde)(?![a-z])|شروع"
)
_SAYS_END = re.compile(r"(?<![a-z])(end(ing|e|ed|time|date)?|until|bis|fin|fim|hasta)(?![a-z])|^to$|[ _]to$|پایان")

ColumnsByRole = dict[str, int]


@dataclass(frozen=True)
class DateColumns:
    """Where a table has its dates.

    Attributes
    ----------
    by_part
        The column of each part that the table has. The first is `date`, `year`, `year_and_day` (2004032) or `elapsed`.
        The others are among `month`, `day`, `day_of_year`, `time`, `hour`, `minute` and `end`.
    is_dated
        For each row, whether it has a date. The other rows are titles, headings, footers or damaged.
    origin
        What `elapsed` is counted in, and from when.
    stamps_end
        Whether a heading says that the times end their steps.
    """

    by_part: dict[str, int]
    is_dated: Array
    origin: Origin | None = None
    stamps_end: bool = False

    @property
    def positions(self) -> list[int]:
        """All the columns that make up the date."""
        return list(self.by_part.values())

    @property
    def leading(self) -> int:
        """The column with the date or the year."""
        return self.positions[0]

    def cells_of(self, body: Cells) -> Cells:
        """The cells of the dates, with what their headings say of them."""
        return replace(body.columns(self.positions), stamps_end=body.stamps_end or self.stamps_end)


def find_date_columns(text: Array, *, jalali: bool) -> DateColumns | None:
    """The columns that hold the date or its parts, or None for a table without dates.

    `text` is the whole table with its titles and headings. With `jalali`, years may have two digits.

    Examples
    --------
    >>> text = np.array([["rain", "year", "month"], ["35", "1990", "1"], ["30", "1990", "2"]], object)
    >>> date_columns = find_date_columns(text, jalali=False)
    >>> date_columns.by_part, date_columns.is_dated.tolist()
    ({'year': 1, 'month': 2}, [False, True, True])
    """
    roles_by_row = _roles_in_top_rows(text)
    written = _written_dates(text, roles_by_row)
    counted = _years_and_days(text, roles_by_row) or _elapsed_times(text)
    if counted and written and counted.leading != written.leading:
        counted = None
    date_columns = (
        counted
        or written
        or _unix_times(text)
        or _numbers_headed_as_dates(text, roles_by_row)
        or _headed_parts(text, roles_by_row, jalali)
        or _leading_parts(text)
        or _parts_after_an_id(text)
    )
    if date_columns is None or not date_columns.is_dated.any():
        return date_columns
    return _with_time_of_day(text, date_columns)


def _headings_of(text: Array, column: int, is_dated: Array) -> list[str]:
    """The few cells above a column's data, in lower case and with a blank where a capital began a word."""
    first_data_row = int(is_dated.argmax())
    cells = text[max(0, first_data_row - _ROWS_OF_HEADINGS) : first_data_row]
    headings = [row[column] for row in cells if row[column] and np.count_nonzero(row != "") > 1]
    return [re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower() for heading in headings]


def _says(words: re.Pattern[str], text: Array, column: int, is_dated: Array) -> bool:
    return any(map(words.search, _headings_of(text, column, is_dated)[-1:]))


def _with_time_of_day(text: Array, date_columns: DateColumns) -> DateColumns:
    """Add a column of hours that dates without a time need, and see whether the times start or end their steps."""
    by_part = dict(date_columns.by_part)
    is_dated = date_columns.is_dated
    has_days = by_part.keys() & {"date", "day", "day_of_year", "year_and_day"}
    if has_days and not by_part.keys() & {"time", "hour"} and _dates_repeat(text, date_columns):
        hour_column = _hour_column(text, date_columns)
        if hour_column is not None:
            by_part["hour"] = hour_column

    if "hour" in by_part and "minute" not in by_part and _holds_minutes(text, by_part, is_dated):
        by_part["minute"] = by_part["hour"] + 1

    part = next((part for part in ("time", "hour", "date") if part in by_part), None)
    if part is None:
        return replace(date_columns, by_part=by_part)
    looks_the_part = is_date if part == "date" else may_be_clock
    for column in range(text.shape[1]):
        if column in by_part.values():
            continue
        if _says(_SAYS_END, text, by_part[part], is_dated):
            start, end = column, by_part[part]
        else:
            start, end = by_part[part], column
        is_pair = _says(_SAYS_START, text, start, is_dated) and _says(_SAYS_END, text, end, is_dated)
        if is_pair and share_of(text[:, column], looks_the_part) >= _SHARE_OF_TIMES:
            return replace(date_columns, by_part={**by_part, part: start, "end": end})
    stamps_end = _says(_SAYS_END, text, by_part[part], is_dated) or any(
        _says(_SAYS_STEP_BEFORE, text, column, is_dated) for column in range(min(text.shape[1], _MOST_NAMED_COLUMNS))
    )
    return replace(date_columns, by_part=by_part, stamps_end=stamps_end)


def _holds_minutes(text: Array, by_part: dict[str, int], is_dated: Array) -> bool:
    """Whether the column after the hours is headed `min` or the like, and holds minutes. The last holds values."""
    column = by_part["hour"] + 1
    if column >= text.shape[1] - 1 or column in by_part.values():
        return False
    is_headed = any(map(_MINUTE_HEADING.fullmatch, _headings_of(text, column, is_dated)))
    return is_headed and _holds_numbers_up_to(59, text[int(is_dated.argmax()) :, column])


def _dates_repeat(text: Array, date_columns: DateColumns) -> bool:
    """Whether the first dates lack a time, and some come twice."""
    top = text[:_LONG_TABLE_ROWS][date_columns.is_dated[:_LONG_TABLE_ROWS]]
    if "date" in date_columns.by_part and any(split_time(date)[1] for date in top[:_BOTTOM_ROWS, date_columns.leading]):
        return False
    return len(set(map(tuple, top[:, date_columns.positions]))) < len(top)


def _hour_column(text: Array, date_columns: DateColumns) -> int | None:
    for column, cells in enumerate(text.T):
        if column in date_columns.positions:
            continue
        is_headed = any(map(is_hour_heading, _headings_of(text, column, date_columns.is_dated)))
        data = cells[int(date_columns.is_dated.argmax()) :]
        if share_of(data, may_be_clock if is_headed else is_marked_clock) >= _SHARE_WITHOUT_A_HEADING:
            return column
        if "date" not in date_columns.by_part and share_of(data, is_time) >= _SHARE_WITHOUT_A_HEADING:
            return column
    return None


def _years_and_days(text: Array, roles_by_row: list[ColumnsByRole]) -> DateColumns | None:
    """A column of dates such as 2004032 or 2004-032, which is headed as one or is the first."""
    headed_date = _columns_headed_date(roles_by_row)
    for column, cells in enumerate(text.T):
        last_cells = cells[-_BOTTOM_ROWS:]
        if not any(map(YEAR_AND_DAY.fullmatch, last_cells)):
            continue
        top_cells = cells[:_ROWS_SEARCHED_FOR_TIME_HEADINGS]
        is_headed = column in headed_date or any(
            _YEAR_AND_DAY_HEADING.fullmatch(normalised(cell)) for cell in top_cells
        )
        is_first = column == 0 and YEAR_AND_DAY.fullmatch(cells[0]) and len(set(thinned(cells))) > 1
        if (is_headed or is_first) and share_of(cells, YEAR_AND_DAY.fullmatch) >= _SHARE_UNDER_A_HEADING:
            return DateColumns({"year_and_day": column}, _rows_passing(cells, YEAR_AND_DAY.fullmatch))
    return None


def _elapsed_times(text: Array) -> DateColumns | None:
    """A column of numbers under a heading such as `days since 1900-01-01`."""
    for row, headings in enumerate(text[:ROWS_SEARCHED_FOR_HEADINGS]):
        if np.count_nonzero(headings != "") < 2:  # a title
            continue
        for column, heading in enumerate(headings):
            origin = origin_in(heading) if "since" in heading.lower() else None
            if origin and share_of(text[row + 1 :, column], COUNT.fullmatch) >= _SHARE_UNDER_A_HEADING:
                is_dated = _rows_passing(text[:, column], COUNT.fullmatch)
                is_dated[: row + 1] = False
                return DateColumns({"elapsed": column}, is_dated, origin)
    return None


def _roles_in_top_rows(text: Array) -> list[ColumnsByRole]:
    """For each of the top rows, the roles that it would give its columns if it were the row of headings.

    A word such as `Year` in a title does not count, since there are no data below it.
    """
    least_filled = 2 if len(text) > 2 else 1
    has_data = []
    for column in text.T:
        filled_at_bottom = sum(1 for cell in column[-_BOTTOM_ROWS:] if cell)
        has_data.append(filled_at_bottom >= least_filled and any(thinned(column[1:])))
    top_rows = np.where(has_data, text[:ROWS_SEARCHED_FOR_HEADINGS], "")
    return [columns_by_role(row) for row in top_rows]


def _columns_headed_date(roles_by_row: list[ColumnsByRole]) -> set[int]:
    return {roles["date"] for roles in roles_by_row if "date" in roles}


def _rows_passing(column: Array, test: Callable[[str], object]) -> Array:
    """For each cell, whether it passes a test.

    Cells that begin alike are tested once; in a long table, those of one day. Each is checked when it is read.
    """
    beginnings = column.astype("U11" if len(column) > _LONG_TABLE_ROWS else "U60")
    starts = run_starts(beginnings)
    _, first_runs, beginning_of_run = np.unique(beginnings[starts], return_index=True, return_inverse=True)
    passes = np.array([bool(test(cell)) for cell in column[starts[first_runs]]])
    return np.repeat(passes[beginning_of_run], np.diff(starts, append=len(column)))


def _written_dates(text: Array, roles_by_row: list[ColumnsByRole]) -> DateColumns | None:
    """A column of dates such as 1990-07-31, and any columns with their times."""
    headed_date = _columns_headed_date(roles_by_row)
    candidates = []
    for column, cells in enumerate(text.T):
        # A column of equal numbers that read as dates, such as 200101, is a station's id.
        varies = len(set(cells[-_BOTTOM_ROWS:])) > 1
        if (column in headed_date or varies) and share_of(cells, is_date) >= _SHARE_OF_DATES:
            candidates.append(column)
    if not candidates:
        return None

    def preference(column: int) -> tuple[bool, bool]:
        """First a column that is headed as the date, then one that cannot be taken for numbers."""
        last_cell = sample_of(text[:, column])[-1]
        return column in headed_date, not is_number(last_cell)

    date_column = max(candidates, key=preference)
    by_part = {"date": date_column, **_columns_completing_date(text, date_column, roles_by_row)}
    return DateColumns(by_part, _rows_passing(text[:, date_column], is_date))


def _columns_completing_date(text: Array, date_column: int, roles_by_row: list[ColumnsByRole]) -> dict[str, int]:
    """The columns with what a date lacks: its time, or its hour and minute, or the day and hour of a month."""
    dates = sample_of(text[:, date_column])
    if any(":" in date for date in dates):
        return {}
    for column, cells in enumerate(text.T):
        if share_of(cells, is_time) >= _SHARE_OF_TIMES:
            return {"time": column}

    are_months = all(len(re.findall(r"\d+", date)) == 2 for date in dates[1:])  # the first may be the heading
    lacking_parts = ("day", "hour") if are_months else ("hour", "minute")
    by_part = {}
    for roles in roles_by_row[:_ROWS_SEARCHED_FOR_TIME_HEADINGS]:
        for part in lacking_parts:
            if part in roles:
                by_part[part] = roles[part]
    return by_part


def _numbers_headed_as_dates(text: Array, roles_by_row: list[ColumnsByRole]) -> DateColumns | None:
    """A column that is headed `date` and holds Excel's serial numbers, or years."""
    has_year_heading = any("year" in roles for roles in roles_by_row)
    for column in sorted(_columns_headed_date(roles_by_row)):
        cells = text[:, column]
        if share_of(cells, EXCEL_SERIAL.fullmatch) >= _SHARE_UNDER_A_HEADING:
            return DateColumns({"date": column}, _rows_passing(cells, EXCEL_SERIAL.fullmatch))
        if not has_year_heading and share_of(cells, is_year) >= _SHARE_UNDER_A_HEADING:
            return DateColumns({"year": column}, _rows_passing(cells, is_year))
    return None


def _headed_parts(text: Array, roles_by_row: list[ColumnsByRole], jalali: bool) -> DateColumns | None:
    """Columns that are headed `year`, `month` and so on."""
    roles = next((roles for roles in roles_by_row if "year" in roles), None)
    if roles is None:
        return None
    by_part = {part: roles[part] for part in _PARTS if part in roles}
    if "hour" in by_part and share_of(text[:, by_part["hour"]], is_time) >= _SHARE_OF_TIMES:
        by_part["time"] = by_part.pop("hour")
    is_dated = _rows_passing(text[:, by_part["year"]], str.isdigit if jalali else is_year)
    day_column = None if {"month", "day"} <= by_part.keys() else _day_of_year_column(text, by_part, is_dated)
    if day_column is not None:
        by_part.pop("day", None)
        by_part["day_of_year"] = day_column
    return DateColumns(by_part, is_dated)


def _day_of_year_column(text: Array, by_part: dict[str, int], is_dated: Array) -> int | None:
    """The column that is headed as the day of the year. So is `day` in a table without months."""
    for column in range(text.shape[1]):
        names = [normalised(re.sub(r"[(\[].*", "", heading)) for heading in _headings_of(text, column, is_dated)]
        if any(map(_DAY_OF_YEAR_HEADING.fullmatch, names)):
            return column
    return by_part.get("day")


def _leading_parts(text: Array) -> DateColumns | None:
    """A first column of years without a heading, and months and days after it. The last column is left for values."""
    last_column = text.shape[1] - 1
    if last_column == 0 or share_of(text[:, 0], is_year) < _SHARE_WITHOUT_A_HEADING:
        return None
    by_part = {"year": 0}
    if last_column > 1 and _counts_days_of_the_year(text[:, 1]):
        by_part["day_of_year"] = 1
    elif last_column > 1 and _holds_numbers_up_to(12, text[:, 1]):
        by_part["month"] = 1
        if last_column > 2 and _holds_numbers_up_to(31, text[:, 2]):
            by_part["day"] = 2
            if last_column > 3 and _counts_hours(text[:, 3]):
                by_part["hour"] = 3
    return DateColumns(by_part, _rows_passing(text[:, 0], is_year))


def _parts_after_an_id(text: Array) -> DateColumns | None:
    """`_leading_parts` from the second column, if they go down to the day."""
    shifted = _leading_parts(text[:, 1:]) if text.shape[1] > 1 else None
    if shifted is None or "day" not in shifted.by_part:
        return None
    return replace(shifted, by_part={part: column + 1 for part, column in shifted.by_part.items()})


def _unix_times(text: Array) -> DateColumns | None:
    """A column under a heading such as `timestamp`, with the seconds or milliseconds since 1970 of 1973 or later."""
    for headings in text[:_ROWS_SEARCHED_FOR_TIME_HEADINGS]:
        for column, heading in enumerate(headings[:_MOST_NAMED_COLUMNS]):
            if not _UNIX_HEADING.fullmatch(normalised(heading)):
                continue
            for unit, pattern in _UNIX_COUNTS.items():
                if share_of(text[:, column], pattern.fullmatch) >= _SHARE_UNDER_A_HEADING:
                    origin = Origin(unit, year=1970, month=1, day=1, second=0)
                    return DateColumns({"elapsed": column}, _rows_passing(text[:, column], pattern.fullmatch), origin)
    return None


def _counts_hours(column: Array) -> bool:
    """Whether a column's first cells run round the clock in equal steps."""
    cells = column[:_BOTTOM_ROWS]
    if len(cells) < _BOTTOM_ROWS // 2 or not all(cell.isdecimal() and int(cell) <= 24 for cell in cells):
        return False
    steps_h = np.diff(cells.astype(int)) % 24
    return bool(steps_h[0] > 0 and np.mean(steps_h == steps_h[0]) >= _SHARE_WITHOUT_A_HEADING)


def _counts_days_of_the_year(column: Array) -> bool:
    """Whether a column's first cells count on by one, beyond the days of a month."""
    days = np.array([int(cell) for cell in column[:_LONG_TABLE_ROWS] if cell.isdecimal() and len(cell) <= 3])
    if len(days) < 2 or not 31 < days.max() <= 366:
        return False
    return bool(np.mean(np.diff(days) == 1) >= _SHARE_WITHOUT_A_HEADING)


def _holds_numbers_up_to(largest: int, column: Array) -> bool:
    return share_of(column, lambda cell: cell.isdigit() and int(cell) <= largest) >= _SHARE_WITHOUT_A_HEADING
