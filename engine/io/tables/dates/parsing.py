"""Dates and times as people write them. Nothing here assumes a calendar: 30 February may be real."""

import datetime as dt
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.core.arrays import Array, run_starts
from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Note, Notes
from engine.core.time.calendars import DAY_SECONDS, dates_of, day_number, days_in_month
from engine.core.time.jalali import to_gregorian
from engine.core.time.steps import DAY
from engine.io.tables.cells import Cells
from engine.io.tables.dates.clocks import HOUR_SECONDS, offset_label
from engine.io.tables.vocabulary import month_number

YEAR_PATTERN = r"(?:1[2-9]|2[0-4])\d\d"  # 1200 to 2499, which takes in Jalali years
EXCEL_SERIAL = re.compile(r"\d{5}([.,]\d+)?")  # days since 1900, as 36526 for 1 January 2000
IMPOSSIBLE_TIME = -1

# Hours east of Greenwich. CST and BST name other zones too, but only differences within one file are used.
_HOURS_BY_ZONE = {
    **{"z": 0, "utc": 0, "gmt": 0, "bst": 1, "wet": 0, "west": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2},
    **{"eet": 2, "eest": 3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
    **{"akst": -9, "akdt": -8, "aest": 10, "aedt": 11, "acst": 9.5, "acdt": 10.5, "nzst": 12, "nzdt": 13},
}

# The patterns below are matched against text in lower case.
_TIME_PATTERN = (
    r"(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.\d+)?)?"
    r"\s*(?P<am_pm>[ap]\.?m\.?)?"
    rf"\s*(?P<zone>(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?|{'|'.join(_HOURS_BY_ZONE)})?"
)
_TIME = re.compile(_TIME_PATTERN)
_TRAILING_TIME = re.compile(rf"(?:^|,?\s+|(?<=\d)t){_TIME_PATTERN}$")
_DATE_AND_HOUR = re.compile(  # 1990-07-31 15, 31/07/1990 1500 utc, 31.07.1990 15h30
    r"(?P<date>\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d{8})[ t:](?P<hour>[0-2]?\d)h?(?P<minute>[0-5]\d)? ?(?P<zone>z|utc|gmt)?"
)
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? "
_NUMBER_OR_NAME = r"(\d{1,4}|[^\W\d_]{2,12})(?:st|nd|rd|th)?"
_SEPARATED_DATE = re.compile(rf"(?:{_WEEKDAY})?{_NUMBER_OR_NAME}([-/., ]+){_NUMBER_OR_NAME}(?:[-/., ]+(\d{{1,4}}))?\.?")
_COMPACT_DATE = re.compile(  # from 199007 to 19900731t235959
    r"(?P<year>(?:1[2-9]|2[0-2])\d\d)(?P<month>0[1-9]|1[0-2])"
    r"(?:(?P<day>[0-3]\d)(?:t?(?P<hour>[0-2]\d)(?P<minute>[0-5]\d)?(?P<second>[0-5]\d)?)?)?"
)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")

# Where the year, the month and the day stand among a date's three numbers.
_PLACES_BY_ORDER = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}
# An order is chosen without asking only if each other order leaves out this much more of the record's steps.
_DECISIVE_SHARE_OF_STEPS = 0.3
_EXCEL_SERIAL_OF_1970 = 25_569
_JALALI_ERA_YEARS = 621
_FIRST_YEAR_AFTER_JALALI = "1500"


class _WrittenDate(NamedTuple):
    """The three numbers of a date as they are written, and the orders in which they could be meant."""

    numbers: tuple[int, int, int]
    possible_orders: tuple[str, ...] = ("ymd",)


class _Irregularity(NamedTuple):
    """How badly a column's dates fit together when they are read in some order. Less is better."""

    impossible_dates: int
    share_of_steps_absent: float


def is_year(text: str) -> bool:
    """Whether a cell is a Gregorian or a Jalali year of four digits."""
    return bool(re.fullmatch(rf"{YEAR_PATTERN}(\.0)?", text))


def is_date(text: str) -> bool:
    """Whether a cell is written as a date or a month, with or without a time. The date need not exist.

    Examples
    --------
    >>> [is_date(text) for text in ("31/02/1998", "Jul 1990", "19900731 09:00", "12.5")]
    [True, True, True, False]
    """
    date_text, _, _ = split_time(text)
    return _written_date(date_text) is not None


def is_time(text: str) -> bool:
    """Whether a cell is written as a time of day alone, such as `09:00` or `9:00 PM`."""
    return bool(_TIME.fullmatch(text.lower()))


def split_time(text: str) -> tuple[str, int, str | None]:
    """Take the time of day off the end of a date.

    Returns
    -------
    date_text
        The text before the time, in lower case.
    second_of_day
        0 if there is no time, 86,400 for 24:00, and `IMPOSSIBLE_TIME` for one such as 25:00.
    zone
        The time zone as it is written, if there is one.

    Examples
    --------
    >>> split_time("31 Jul 1990 1:30 PM")
    ('31 jul 1990', 48600, None)
    """
    text = text.lower()
    time = _TRAILING_TIME.search(text)
    if not time:
        bare = _DATE_AND_HOUR.fullmatch(text)
        if bare:
            second_of_day = int(bare["hour"]) * 3600 + int(bare["minute"] or 0) * 60
            return bare["date"], second_of_day if second_of_day <= DAY_SECONDS else IMPOSSIBLE_TIME, bare["zone"]
        compact = _COMPACT_DATE.fullmatch(text)
        if not compact or not compact["hour"]:
            return text, 0, None
        second_of_day = int(compact["hour"]) * 3600 + int(compact["minute"] or 0) * 60 + int(compact["second"] or 0)
        return text[: compact.end("day")], second_of_day, None

    hour_text, minute_text, second_text, am_pm, zone = time.groups()
    hour = int(hour_text)
    if am_pm:
        hour %= 12
        if am_pm.startswith("p"):
            hour += 12
    minute = int(minute_text)
    second_of_day = hour * 3600 + minute * 60 + int(second_text or 0)
    if minute >= 60 or second_of_day > DAY_SECONDS:
        second_of_day = IMPOSSIBLE_TIME
    return text[: time.start()], second_of_day, zone


def with_century(years: Array, *, jalali: bool) -> Array:
    """Years in full. Two digits mean the latest such year that is not in the future."""
    this_year = dt.date.today().year
    if jalali:
        this_year -= _JALALI_ERA_YEARS
    return np.where(years < 100, this_year - (this_year - years) % 100, years)


def date_parts_of(timestamps: pd.DatetimeIndex) -> Array:
    """Timestamps as rows of (year, month, day, second of the day).

    Examples
    --------
    >>> date_parts_of(pd.DatetimeIndex(["1990-07-31 01:00"])).tolist()
    [[1990, 7, 31, 3600]]
    """
    seconds = timestamps.to_numpy().astype("datetime64[s]", copy=False).view(np.int64)
    days = seconds // DAY_SECONDS
    day_starts = run_starts(days)  # a day's many rows are worked out once
    dates = dates_of(timestamps[day_starts])
    parts_by_day = np.array([dates.year, dates.month, dates.day, dates.second], np.int32)
    parts = np.repeat(parts_by_day, np.diff(day_starts, append=len(days)), axis=1)
    parts[3] = seconds - days * DAY_SECONDS
    return parts.T


def parse_dates(cells: Cells, order: str | None, *, jalali: bool = False) -> tuple[Array, Notes]:
    """One column of dates as rows of (year, month, day, second of the day).

    Parameters
    ----------
    cells
        The column.
    order
        `dmy`, `mdy` or `ymd`, for dates that do not show their order. If it is None, the order is the one that gives
        valid dates and a regular series. If several do, the user is asked.
    jalali
        Whether years of two digits are Jalali.

    Examples
    --------
    >>> cells = Cells("rain.csv", np.array([["31/01/1990"], ["01/02/1990"]], object), np.array([2, 3]))
    >>> parse_dates(cells, None)[0].tolist()
    [[1990, 1, 31, 0], [1990, 2, 1, 0]]
    """
    texts = pd.Series(cells.text[:, 0], dtype=object)
    timestamps = _iso_timestamps(texts)
    if timestamps is not None:
        return date_parts_of(timestamps), ()
    timestamps = _excel_timestamps(texts)
    if timestamps is not None:
        wording = "{file}: the dates were read as Excel serial numbers, counted from 1900."
        return date_parts_of(timestamps), (Note("read_excel_serial_dates", wording, file=cells.name),)
    return _parse_written_dates(cells, order, jalali)


def _iso_timestamps(texts: pd.Series) -> pd.DatetimeIndex | None:
    """The fast way, for Gregorian ISO dates that are all written alike and all exist. None for any others."""
    if not _ISO_DATE.fullmatch(texts[0]) or texts[0] < _FIRST_YEAR_AFTER_JALALI:
        return None
    if len(set(map(len, texts.to_numpy()))) > 1:
        return None
    timestamps = pd.to_datetime(texts, format="ISO8601", errors="coerce")
    if timestamps.isna().any():
        return None
    return pd.DatetimeIndex(timestamps)


def _excel_timestamps(texts: pd.Series) -> pd.DatetimeIndex | None:
    """Excel's serial numbers, to the nearest minute. None unless every cell is one."""
    if not EXCEL_SERIAL.fullmatch(texts[0]) or not texts.str.fullmatch(EXCEL_SERIAL.pattern).all():
        return None
    serials = texts.str.replace(",", ".").astype(float).to_numpy()
    minutes_since_1970 = np.round((serials - _EXCEL_SERIAL_OF_1970) * DAY)
    return pd.DatetimeIndex(minutes_since_1970.astype(np.int64).astype("datetime64[m]"))


def _parse_written_dates(cells: Cells, order: str | None, jalali: bool) -> tuple[Array, Notes]:
    """The general way, for dates in any form and any calendar."""
    date_texts, seconds, zones = zip(*map(split_time, cells.text[:, 0]), strict=True)
    date_of_row, distinct_texts = pd.factorize(np.array(date_texts, dtype=object))
    attempts = [_written_date(text) for text in distinct_texts]

    is_unreadable = np.array([date is None for date in attempts])
    is_bad_row = is_unreadable[date_of_row] | (np.array(seconds) == IMPOSSIBLE_TIME)
    if is_bad_row.any():
        row = int(is_bad_row.argmax())
        raise InputError(f"{cells.where(row)}: '{cells.text[row, 0]}' is not a date.")

    written_dates = [date for date in attempts if date is not None]
    dates = _in_order(written_dates, order or _choose_order(written_dates, distinct_texts, cells.name))
    notes = []
    if (dates[:, 0] < 100).any():
        years = with_century(dates[:, 0], jalali=jalali)
        dates[:, 0] = years
        wording = "{file}: two-digit years read as {first} to {last}."
        notes.append(
            Note("read_two_digit_years", wording, file=cells.name, first=int(years.min()), last=int(years.max()))
        )
    date_parts, clock_notes = _on_one_clock(np.column_stack([dates[date_of_row], seconds]), zones, cells)
    return date_parts, (*notes, *clock_notes)


def _offset_s(zone: str) -> int:
    if zone in _HOURS_BY_ZONE:
        return round(_HOURS_BY_ZONE[zone] * HOUR_SECONDS)
    digits = re.sub(r"\D", "", zone)
    hours, minutes = divmod(int(digits), 100) if len(digits) > 2 else (int(digits), 0)
    return (hours * HOUR_SECONDS + minutes * 60) * (-1 if "-" in zone else 1)


def _on_one_clock(date_parts: Array, zones: tuple[str | None, ...], cells: Cells) -> tuple[Array, Notes]:
    """Times with several offsets from UTC, at the smallest of them, which is standard time.

    Days that are all stamped at one hour keep their dates: midnight in summer would become the day before.
    """
    offset_by_zone = {zone: _offset_s(zone) for zone in set(zones) if zone}
    year, month, day, second = date_parts.T
    if len(set(offset_by_zone.values())) < 2 or np.ptp(second) == 0:
        return date_parts, ()
    if None in zones:
        raise InputError(
            f"{cells.where(zones.index(None))}: this time has no zone offset, and the others have several."
        )
    standard_s = min(offset_by_zone.values())
    ahead_s = pd.Series(zones).map(offset_by_zone).to_numpy(np.int64) - standard_s
    if np.ptp((second + ahead_s + standard_s) % DAY_SECONDS) == 0:  # 14:00-15:00 is a span, and has no offset
        return date_parts, ()
    exists = (month >= 1) & (month <= 12) & (day >= 1) & (day <= days_in_month(year, month.clip(1, 12), "standard"))
    is_jalali = year.max() < int(_FIRST_YEAR_AFTER_JALALI)
    days, exists = to_gregorian(year, month, day) if is_jalali else (day_number(year, month, day, "standard"), exists)
    if not exists.all():
        row = int(exists.argmin())
        raise InputError(f"{cells.where(row)}: '{cells.text[row, 0]}' is not a date.")
    seconds = days.astype(np.int64) * DAY_SECONDS + second - ahead_s
    wording = "{file}: the times carry several zone offsets. All are given in {offset}."
    note = Note("read_zone_offsets", wording, file=cells.name, offset=offset_label(standard_s))
    return date_parts_of(pd.DatetimeIndex(seconds.astype("datetime64[s]"))), (note,)


def _written_date(text: str) -> _WrittenDate | None:
    """A date without its time, taken apart. A month alone stands for its first day. None if it is no date."""
    compact = _COMPACT_DATE.fullmatch(text)
    if compact:
        return _WrittenDate((int(compact["year"]), int(compact["month"]), int(compact["day"] or 1)))
    separated = _SEPARATED_DATE.fullmatch(text)
    if not separated:
        return None

    first_text, separator, second_text, third_text = separated.groups()
    first = int(first_text) if first_text.isdigit() else month_number(first_text)
    second = int(second_text) if second_text.isdigit() else month_number(second_text)
    if first is None or second is None or (first_text.isalpha() and second_text.isalpha()):
        return None
    year_is_first = first_text.isdigit() and len(first_text) == 4

    if third_text is None:  # a month and a year
        if first_text.isdigit() and second_text.isdigit() and separator not in ("-", "/"):
            return None  # 1990.7 is a number
        if year_is_first:
            return _WrittenDate((first, second, 1))
        if second_text.isdigit() and (len(second_text) == 4 or first_text.isalpha()):  # 7/1990 or Jul-90
            return _WrittenDate((second, first, 1))
        return None

    if year_is_first:
        orders = ["ymd"]
    elif first_text.isalpha():
        orders = ["mdy"]
    else:
        orders = ["dmy"] if second_text.isalpha() else ["dmy", "mdy"]
        if len(third_text) < 4:
            orders.append("ymd")
    return _WrittenDate((first, second, int(third_text)), tuple(orders))


def _in_order(written_dates: list[_WrittenDate], order: str) -> Array:
    """Rows of (year, month, day). A date that cannot be meant in that order is read in its first possible one."""
    rows = []
    for numbers, possible_orders in written_dates:
        places = _PLACES_BY_ORDER[order if order in possible_orders else possible_orders[0]]
        rows.append([numbers[place] for place in places])
    return np.array(rows)


def _irregularity(dates: Array) -> _Irregularity:
    year, month, day = dates.T
    impossible_dates = int(np.sum((month < 1) | (month > 12) | (day < 1) | (day > 31)))
    if np.ptp(day) == 0:  # a monthly series
        steps = np.unique(year * 12 + month)
    else:
        steps = np.unique(day_number(year, month, day, "standard"))
    steps_spanned = steps[-1] - steps[0] + 1
    return _Irregularity(impossible_dates, share_of_steps_absent=1 - len(steps) / steps_spanned)


def _choose_order(written_dates: list[_WrittenDate], texts: Array, file_name: str) -> str:
    """The order that gives the most regular series. The user is asked if another one is nearly as good."""
    readings = {}
    for order in _PLACES_BY_ORDER:
        dates = _in_order(written_dates, order)
        dates[:, 0] = with_century(dates[:, 0], jalali=False)
        readings[order] = dates
    irregularities = {order: _irregularity(dates) for order, dates in readings.items()}
    best_order = min(irregularities, key=lambda order: irregularities[order])
    best = irregularities[best_order]

    for order, rival in irregularities.items():
        is_read_differently = (readings[order] != readings[best_order]).any(axis=1)
        is_nearly_as_good = (
            rival.impossible_dates == best.impossible_dates
            and rival.share_of_steps_absent < best.share_of_steps_absent + _DECISIVE_SHARE_OF_STEPS
        )
        if is_nearly_as_good and is_read_differently.any():
            example = texts[is_read_differently.argmax()]
            message = f"{file_name}: dates such as '{example}' can be read as {best_order} or {order}."
            raise NeedsOption(message, "date_order")
    return best_order
