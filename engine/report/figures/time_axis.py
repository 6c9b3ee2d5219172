"""Where days, months and years stand on a time axis, which is Jalali for a record that was dated so.

A step is given by its first day, as a Gregorian date in ISO form. A Jalali month or year never begins on a 1st.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from engine.core.arrays import Array
from engine.core.notes import Note, with_code
from engine.core.time.jalali import OFFSET_MONTHS, month_name
from engine.drought.months import window_label

Days = Sequence[str] | Array

_READ_AS_JALALI = ("read_jalali_dates", "read_jalali_steps", "read_jalali_month_starts")
_DAYS_TO_MID_MONTH = 15
_MONTH_OF_ESFAND = 2


def was_dated_in_jalali(notes: Iterable[Note]) -> bool:
    """Whether the record behind some notes had Jalali dates in its file."""
    return bool(with_code(notes, *_READ_AS_JALALI))


def are_jalali(first_days: Days) -> bool:
    """Whether the months or years that begin on these days are Jalali."""
    return len(first_days) > 0 and not first_days[0].endswith("-01")


def month_middles(first_days: Days) -> list[str]:
    """The day on which to centre each month's bar, so that the bar covers its own month.

    >>> month_middles(["2001-03-01"]), month_middles(["2001-03-21"])
    (['2001-03-16'], ['2001-04-05'])
    """
    return [str(day) for day in np.array(first_days, "datetime64[D]") + _DAYS_TO_MID_MONTH]


def years_of_months(first_days: Days) -> Array:
    """The year that each month lies in, in its own calendar.

    >>> years_of_months(["2002-02-01"]).tolist(), years_of_months(["2002-02-20", "2002-03-21"]).tolist()
    ([2002], [1380, 1381])
    """
    return np.asarray((_month_numbers(first_days) - OFFSET_MONTHS * are_jalali(first_days)) // 12)


def month_names(first_days: Days) -> list[str]:
    """Each month in words, in its own calendar.

    >>> month_names(["2001-09-01"]), month_names(["2001-09-23"])
    (['Sep 2001'], ['Mehr 1380'])
    """
    jalali = are_jalali(first_days)
    months = (_month_numbers(first_days) % 12 + 1).tolist()
    years = years_of_months(first_days).tolist()
    return [f"{month_name(month, jalali)} {year}" for month, year in zip(months, years, strict=True)]


def date_axis(*, jalali: bool) -> dict[str, Any]:
    """The layout of an axis of dates. The traces keep Gregorian dates, and Plotly converts the ticks at any zoom."""
    if jalali:
        return {"type": "date", "calendar": "persian", "title_text": "Jalali year"}
    return {"type": "date"}


def year_axis(*, jalali: bool, last_month: int | None = None) -> dict[str, Any]:
    """The layout of an axis on which a year is a number, so that its bar stands on its tick.

    `last_month` is the Gregorian month in which the years' last month begins. The title names a water year's months.

    >>> year_axis(jalali=False, last_month=9)["title_text"], year_axis(jalali=True, last_month=2)["title_text"]
    ('Year (Oct-Sep, named after its end)', 'Jalali year')
    """
    title = "Jalali year" if jalali else "Year"
    usual_last_month = _MONTH_OF_ESFAND if jalali else 12
    if last_month and last_month != usual_last_month:
        title += f" ({window_label(last_month, 12, jalali)}, named after its end)"
    return {"type": "linear", "title_text": title, "hoverformat": "d"}


def _month_numbers(first_days: Days) -> Array:
    """12 x year + month - 1, of the Gregorian month in which each step begins."""
    return np.asarray(np.array(first_days, "datetime64[D]").astype("datetime64[M]").astype(int) + 12 * 1970)
