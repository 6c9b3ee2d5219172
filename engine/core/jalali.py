"""Jalali (Solar Hijri) months and years, and the kinds of year.

Time axes stay Gregorian. Exactly one Jalali month begins in each Gregorian month, around its 21st, so a Jalali month
goes by that month's number: Farvardin by March's, Mehr by September's.
"""

import functools
from typing import Literal, NamedTuple

import jdatetime
import numpy as np

from engine.core.arrays import Array
from engine.core.calendars import MONTH_NAMES, Calendar, day_number

JALALI_NAMES = (
    *("Farvardin", "Ordibehesht", "Khordad", "Tir", "Mordad", "Shahrivar"),
    *("Mehr", "Aban", "Azar", "Dey", "Bahman", "Esfand"),
)
OFFSET_MONTHS = 621 * 12 + 2
"""From `year * 12 + month - 1` of a Jalali month to that of the Gregorian month in which it begins."""

YearKind = Literal["calendar", "water", "jalali", "jalali_water"]
YEAR_LABELS = {
    "calendar": "Calendar (Jan-Dec)",
    "water": "Water (Oct-Sep)",
    "jalali": "Jalali (Farvardin-Esfand)",
    "jalali_water": "Jalali water (Mehr-Shahrivar)",
}
_USUAL_FIRST_DAYS = np.array([21, 20, 21, 21, 22, 22, 23, 23, 23, 23, 22, 22])


class YearRule(NamedTuple):
    """`start_month` is the Gregorian month in which the year's first month begins."""

    jalali: bool
    start_month: int

    @classmethod
    def of(cls, kind: YearKind | None, start_month: int = 1, jalali_record: bool = False) -> "YearRule":
        """Without a kind, years start in `start_month`; a record of Jalali months keeps its own years."""
        kind = kind or (("jalali" if start_month == 1 else "jalali_water") if jalali_record else None)
        starts = {None: start_month, "calendar": 1, "water": 10, "jalali": 3, "jalali_water": 9}
        return cls(str(kind).startswith("jalali"), starts[kind])


@functools.cache
def _first_day(month_number: int) -> int:
    year, month = divmod(month_number - OFFSET_MONTHS, 12)
    return int(jdatetime.date(year, month + 1, 1).togregorian().day)


def first_days(month_numbers: Array, calendar: Calendar, jalali: bool = True) -> Array:
    """The day number on which each month begins. In a model's calendar Jalali months begin on their usual dates."""
    days: Array | int = 1
    if jalali and calendar == "standard":
        days = np.array([_first_day(number) for number in month_numbers.tolist()])
    elif jalali:
        days = _USUAL_FIRST_DAYS[month_numbers % 12]
    return day_number(month_numbers // 12, month_numbers % 12 + 1, days, calendar)


def month_name(month: int, jalali: bool) -> str:
    return JALALI_NAMES[(month - 3) % 12] if jalali else MONTH_NAMES[(month - 1) % 12]


def to_gregorian(year: Array, month: Array, day: Array) -> tuple[Array, Array]:
    """The day numbers of Jalali dates, and which of them exist.

    >>> days, real = to_gregorian(np.array([1399, 1400]), np.array([12, 12]), np.array([30, 30]))
    >>> str(days[0].astype("datetime64[D]")), real.tolist()
    ('2021-03-20', [True, False])
    """
    months, which = np.unique(12 * year + np.clip(month, 1, 12) - 1 + OFFSET_MONTHS, return_inverse=True)
    first, after = (first_days(months + step, "standard")[which] for step in (0, 1))
    return first + day - 1, (month >= 1) & (month <= 12) & (day >= 1) & (day <= after - first)
