"""Values accumulated over the months before each date."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from engine.core.aggregate import has_jalali_months, month_lengths, monthly
from engine.core.arrays import Array
from engine.core.calendars import Dates, dates_of, month_index
from engine.core.errors import InputError
from engine.core.jalali import OFFSET_MONTHS, YearRule, month_name
from engine.core.notes import Notes
from engine.core.series import notes_of, step_of
from engine.core.settings import Years
from engine.core.steps import YEAR
from engine.drought.settings import INDEX_NAMES, IndexSettings

_JALALI_BEFORE = 1500


@dataclass(frozen=True)
class Months:
    """Dates of months, Gregorian or Jalali, and their grouping into years."""

    dates: Dates
    rule: YearRule

    def at(self, rows: Array) -> "Months":
        return Months(self.dates.at(rows), self.rule)

    @property
    def years(self) -> Array:
        """The year that each month belongs to, named after its end; in Jalali years if the months are Jalali."""
        ends = self.dates.month_number + (self.rule.start_month - 1 - self.dates.month) % 12
        return np.asarray((ends - OFFSET_MONTHS * self.rule.jalali) // 12)

    def years_like(self, span: Years) -> Array:
        """The years by which a period is counted: calendar years, or Jalali ones if it is written in those."""
        return self.years if self.rule.jalali and span.last < _JALALI_BEFORE else self.dates.year

    def within(self, span: Years) -> Array:
        years = self.years_like(span)
        return (years >= span.first) & (years <= span.last)

    @cached_property
    def labels(self) -> Array:
        """`1999-07`, in Jalali where the months are."""
        numbers = self.dates.month_number - OFFSET_MONTHS * self.rule.jalali
        return np.array([f"{number // 12:04}-{number % 12 + 1:02}" for number in numbers.tolist()], object)


def window_label(month: int, scale: int, jalali: bool = False) -> str:
    """`Feb-Jul` for the 6-month window that ends in July."""
    end, start = month_name(month, jalali), month_name(month - scale + 1, jalali)
    return end if scale == 1 else f"{start}-{end}" if scale <= 12 else f"{scale} months to {end}"


def by_month(series: xr.DataArray, settings: IndexSettings) -> tuple[xr.DataArray, YearRule]:
    rule = YearRule.of(settings.year, settings.year_start, has_jalali_months(series))
    if has_jalali_months(series) and not rule.jalali:
        raise InputError(f"These are Jalali months, which do not add up to {settings.year} years. Choose Jalali years.")
    return monthly(series, jalali=rule.jalali), rule


@dataclass(frozen=True)
class Windows:
    """`totals[member, month, station]`: sums, or for flow means, that are missing if any of their months is."""

    totals: Array
    present: Array
    months: Months
    notes: Notes


def _sums(terms: Array, scale: int) -> Array:
    total = np.full(terms.shape, np.nan)
    if (whole := terms.shape[1] - scale + 1) > 0:
        total[:, scale - 1 :] = terms[:, :whole]
        for shift in range(1, scale):
            total[:, scale - 1 :] += terms[:, shift : whole + shift]
    return total


def _of_years(series: xr.DataArray) -> Windows:
    """Yearly values, as the windows that end in December."""
    dates, values = dates_of(series), series.values.reshape(-1, *series.shape[-2:])
    months = dates_of(month_index(12 * dates.year[0] + np.arange(12 * len(dates.year)), dates.calendar))
    totals = np.where(months.month[:, None] == 12, values.repeat(12, axis=1), np.nan)
    return Windows(
        totals, ~np.isnan(values[0]).repeat(12, axis=0), Months(months, YearRule(False, 1)), notes_of(series)
    )


def windows_of(series: xr.DataArray, settings: IndexSettings) -> Windows:
    if series.name not in INDEX_NAMES:
        raise InputError(f"Drought indices are for rain and river flow; this is {series.name}.")
    if step_of(series) == YEAR and settings.annual:
        return _of_years(series)
    months, rule = by_month(series, settings)
    values, scale = months.values.reshape(-1, *months.shape[-2:]), settings.months
    if series.name == "flow":
        days = month_lengths(months)[None, :, None]
        totals = _sums(values * days, scale) / _sums(days, scale)
    else:
        totals = _sums(values, scale)
    return Windows(totals, ~np.isnan(values[0]), Months(dates_of(months), rule), notes_of(months))
