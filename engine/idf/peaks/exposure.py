"""The time for which a gauge has measured, month by month, so that gaps do not count as calm weather."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes
from engine.core.series import stations_of, step_of
from engine.core.time.aggregate import MIN_SHARE
from engine.core.time.calendars import Dates, dates_of, days_in_month, month_names
from engine.core.time.steps import DAY
from engine.idf.maxima import year_labels

MIN_YEARS = 3
"""The shortest record that peaks are taken from. Like any year, each may lack a tenth of its values."""

_THIN_MONTH_SHARE = 0.6
"""A calendar month that was measured for less than this share of the best month's time gets a caution."""
_NEARLY_ALL_WET = 0.9
_FEWEST_DAYS_TO_JUDGE = 30
_NOTICEABLE_GAPS = 0.01
_FEWEST_YEARS_FOR_DISPERSION = 3


@dataclass(frozen=True, eq=False)
class Exposure:
    """How much of each month was measured.

    Attributes
    ----------
    years
        The years that have a value, as (year,).
    shares
        The share of each calendar month's steps that have a value, as (year, month).
    start_month
        The month in which years start.
    """

    years: Array
    shares: Array
    start_month: int
    notes: Notes

    @property
    def years_by_month(self) -> Array:
        """How many times each calendar month was measured, as (month,)."""
        return np.asarray(self.shares.sum(axis=0))

    @property
    def measured_years(self) -> float:
        """The length of the record without its gaps."""
        return float(self.years_by_month.mean())

    def yearly_rates(self, months: Array) -> Array:
        """What a storm in each of these months (1 to 12) adds to the number a year: 1 / the years of its month."""
        return np.asarray(1 / self.years_by_month[months - 1])

    def dispersion(self, starts: Dates) -> float:
        """The variance of the yearly number of storms with these starts over a Poisson process's, and at least 1.

        It is Σ (n - m)² / m over the N years, divided by N - 1. n is a year's number of storms, and m the number that
        its measured months lead one to expect. Years that expect under one storm are passed over.
        """
        expected = self.shares @ np.bincount(starts.month - 1, self.yearly_rates(starts.month), 12)
        years = year_labels(starts, self.start_month)
        counted = np.bincount(np.searchsorted(self.years, years), minlength=len(self.years))
        usable = expected >= 1
        if usable.sum() < _FEWEST_YEARS_FOR_DISPERSION:
            return 1.0
        chi_square = np.sum((counted[usable] - expected[usable]) ** 2 / expected[usable])
        return max(float(chi_square / (usable.sum() - 1)), 1.0)


def exposure_of(rain: xr.DataArray, start_month: int) -> Exposure:
    """The measured time of one station's record. Under three years, or a month that was never measured, is refused."""
    station = stations_of(rain)[0]
    depth_mm = rain.values[:, 0]
    present = ~np.isnan(depth_mm)
    dates = dates_of(rain).at(present)
    years, year_of_step = np.unique(year_labels(dates, start_month), return_inverse=True)
    share_of_month = step_of(rain) / (DAY * days_in_month(dates.year, dates.month, dates.calendar))
    cell_of_step = 12 * year_of_step + dates.month - 1
    shares = np.bincount(cell_of_step, share_of_month, 12 * len(years))
    years_by_month = shares.reshape(-1, 12).sum(axis=0)

    if years_by_month.mean() < MIN_SHARE * MIN_YEARS:
        raise InputError(
            f"{station} has {years_by_month.mean():.1f} years of measured rain; peaks need at least {MIN_YEARS}."
        )
    unmeasured = month_names(np.flatnonzero(years_by_month < MIN_SHARE) + 1)
    if unmeasured:
        raise InputError(f"{station} has hardly any values in {unmeasured}, so the storms of a year cannot be counted.")

    in_broken_month = shares[cell_of_step] < MIN_SHARE
    span_steps = (dates.seconds[-1] - dates.seconds[0]) / (60 * step_of(rain)) + 1
    notes = (
        *_gap_notes(station, 1 - present.sum() / span_steps, years_by_month),
        *_blank_dry_notes(station, depth_mm[present][in_broken_month], step_of(rain)),
    )
    return Exposure(years=years, shares=shares.reshape(-1, 12), start_month=start_month, notes=notes)


def _gap_notes(station: str, missing_share: float, years_by_month: Array) -> Notes:
    notes = []
    if missing_share >= _NOTICEABLE_GAPS:
        wording = "{station} lacks {share:.0%} of its values. Storms are counted against each month's measured time."
        notes.append(Note("peaks_gaps", wording, station=station, share=float(missing_share)))
    thin_months = month_names(np.flatnonzero(years_by_month < _THIN_MONTH_SHARE * years_by_month.max()) + 1)
    if thin_months:
        wording = "{station} lacks much of {months}. The storms that were measured then count for the missing ones too."
        notes.append(Caution("peaks_thin_months", wording, station=station, months=thin_months))
    return tuple(notes)


def _blank_dry_notes(station: str, in_broken_months_mm: Array, step: int) -> Notes:
    """Where only rain was written down, the gaps are dry weather, and the measured time is far too short."""
    if len(in_broken_months_mm) < _FEWEST_DAYS_TO_JUDGE * DAY / step:
        return ()
    if np.mean(in_broken_months_mm > 0) < _NEARLY_ALL_WET:
        return ()
    caution = Caution(
        "peaks_dry_left_blank",
        "{station}: in months with gaps, nearly every value is wet. If the gaps are dry weather, the curves are too "
        "high: write zeros there.",
        station=station,
    )
    return (caution,)
