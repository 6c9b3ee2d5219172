"""Spans of years, and the kinds of year: calendar, water and Jalali."""

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from engine.core.errors import InputError

YearKind = Literal["calendar", "water", "jalali", "jalali_water"]
YEAR_LABELS = {
    "calendar": "Calendar (Jan-Dec)",
    "water": "Water (Oct-Sep)",
    "jalali": "Jalali (Farvardin-Esfand)",
    "jalali_water": "Jalali water (Mehr-Shahrivar)",
}
_START_MONTHS = {"calendar": 1, "water": 10, "jalali": 3, "jalali_water": 9}


class Years(NamedTuple):
    """Calendar years, both ends included.

    >>> baseline = Years.parse("1961-1990")
    >>> baseline.length, str(baseline.latest(10))
    (30, '1981-1990')
    """

    first: int
    last: int

    def __str__(self) -> str:
        return f"{self.first}-{self.last}"

    @classmethod
    def parse(cls, text: str) -> "Years":
        """Read `1961-1990`. A dash or a colon may stand for the hyphen."""
        match = re.fullmatch(r"\s*(\d{4})\s*[-–:]\s*(\d{4})\s*", text)
        if not match or int(match[1]) > int(match[2]):
            raise InputError(f"'{text}' is not a span of years. Write the first and the last, as in 1961-1990.")
        return cls(int(match[1]), int(match[2]))

    @property
    def length(self) -> int:
        """The number of years."""
        return self.last - self.first + 1

    def holds(self, other: "Years") -> bool:
        """Whether all the years of `other` are among these."""
        return self.first <= other.first and other.last <= self.last

    def overlap(self, other: "Years") -> "Years | None":
        """The years that are in both spans, or None if there are none."""
        first = max(self.first, other.first)
        last = min(self.last, other.last)
        if first > last:
            return None
        return Years(first, last)

    def latest(self, length: int) -> "Years":
        """The last `length` years, or all if there are fewer."""
        return Years(max(self.first, self.last - length + 1), self.last)


def spanning(spans: Iterable[Years]) -> Years:
    """From the first year of any of the spans to the last.

    >>> print(spanning([Years(2071, 2100), Years(2070, 2099)]))
    2070-2100
    """
    firsts, lasts = zip(*spans, strict=True)
    return Years(min(firsts), max(lasts))


class YearRule(NamedTuple):
    """How time is cut into months and years.

    Attributes
    ----------
    jalali
        Whether the months are Jalali months.
    start_month
        The Gregorian month in which the year's first month begins.
    """

    jalali: bool
    start_month: int

    @classmethod
    def of(cls, kind: YearKind | None, start_month: int = 1, jalali_record: bool = False) -> "YearRule":
        """The rule for a kind of year.

        Without a kind, years start in `start_month`. A record of Jalali months then keeps Jalali years, which are
        water years unless `start_month` is January.

        >>> YearRule.of("water")
        YearRule(jalali=False, start_month=10)
        >>> YearRule.of(None, start_month=10, jalali_record=True)
        YearRule(jalali=True, start_month=9)
        """
        if kind is None:
            if not jalali_record:
                return cls(jalali=False, start_month=start_month)
            kind = "jalali" if start_month == 1 else "jalali_water"
        return cls(jalali=kind in ("jalali", "jalali_water"), start_month=_START_MONTHS[kind])
