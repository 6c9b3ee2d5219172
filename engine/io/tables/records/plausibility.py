"""What is checked as soon as a record is read. `engine.quality` has the full checks.

An impossible value stops the reading. An implausible one is kept, and pointed out in a caution.
"""

import datetime as dt
from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array, run_starts
from engine.core.notes import Caution, Notes, listing
from engine.core.series import has_value, stations_of, step_of
from engine.core.time.calendars import Dates, dates_of
from engine.core.time.steps import DAY, MONTH
from engine.core.variables import TEMPERATURES
from engine.io.low_years import consecutive, under_reported_years, years_label

WORLD_RECORD_DAY_MM = 1825
_COLDEST_POSSIBLE_C = -95
_HOTTEST_POSSIBLE_C = 65

IMPLAUSIBLE_TIMES = 6  # times the usual annual maximum
_LEAST_USUAL_MAXIMUM_MM = 10  # so that an ordinary shower in a desert is not implausible
_NEVER_A_DRY_YEAR_MM = 100  # where the median year has more rain, a year of zeros is suspect
_FULL_YEAR_SHARE = 0.9  # of the number of values in the fullest year
_FEWEST_FULL_YEARS = 5

# A record that is surely faulty loses the benefit of the doubt for its other high values.
UNUSUAL_TIMES = 3
_GROSS_TIMES = 10
_LONE_DAY_TIMES = 4
_LONE_DAY_TIMES_ADJACENT_RAIN = 20
_FEWEST_LONE_DAYS = 4
_FEWEST_LONE_DAYS_A_YEAR = 0.15
_LEAST_USUAL_MAXIMUM_FOR_LONE_DAYS_MM = 20  # in a desert, lone storms far above the usual one are the climate

IMPLAUSIBLE_RAIN = "record_implausible_rain"
YEARS_WITHOUT_RAIN = "record_years_without_rain"
UNDER_REPORTED = "record_under_reported"
DOUBTED_VALUES = (IMPLAUSIBLE_RAIN, YEARS_WITHOUT_RAIN, UNDER_REPORTED)
"""The codes of the cautions that name a `station`, and the `spans` to leave out as pairs of a first and a last date."""


def is_impossible(values: Array, variable: str, step_minutes: int) -> Array:
    """Which values, in standard units, no gauge can have measured. A missing value is not impossible.

    Temperatures lie between -95 and 65 °C, and rain and flow are not negative. The rain of a step of `d` days is at
    most `1825 * sqrt(max(d, 1))` mm, where 1825 mm is the world record for a day.

    Examples
    --------
    >>> is_impossible(np.array([-1, 0, 2000, np.nan]), "precip", DAY).tolist()
    [True, False, True, False]
    """
    if variable in TEMPERATURES:
        return (values < _COLDEST_POSSIBLE_C) | (values > _HOTTEST_POSSIBLE_C)
    if variable == "precip":
        greatest_mm = WORLD_RECORD_DAY_MM * max(1.0, step_minutes / DAY) ** 0.5
        return (values < 0) | (values > greatest_mm)
    return values < 0


def usual_maximum(rain_mm: Array, year: Array) -> float:
    """The median annual maximum in mm, or 0 for a record with fewer than five full years.

    Years without any rain are left out. `year` is the calendar year of each value, and both have the shape (time,).

    Examples
    --------
    >>> usual_maximum(np.array([30.0, 50, 40, 0, 900, 20]), np.arange(2000, 2006))
    40.0
    """
    maxima_mm = _full_years(rain_mm, year)["maximum_mm"]
    if maxima_mm.empty:
        return 0.0
    return float(maxima_mm[maxima_mm > 0].median())


def implausible_rows(rain_mm: Array, year: Array, step_minutes: int) -> tuple[Array, float]:
    """The rows of one gauge's rain that are almost surely wrong, and its `usual_maximum` without them.

    A value over 6 times the usual maximum is implausible. Faults come in company and hide each other, so in a daily
    record that is surely faulty the limit is 3 times. Such a record has a day of over 10 times the usual maximum, or
    many lone days of over 4 times.

    Examples
    --------
    >>> rain_mm = np.array([30.0, 20, 25, 900, 20, 110, 25])
    >>> rows, usual_mm = implausible_rows(rain_mm, np.arange(2000, 2007), DAY)
    >>> rows.tolist(), usual_mm
    ([3, 5], 25.0)
    """
    usual_mm = usual_maximum(rain_mm, year)
    if not usual_mm:
        return np.zeros(0, int), 0.0
    is_surely_faulty = step_minutes == DAY and _is_surely_faulty(rain_mm, usual_mm, year[-1] - year[0] + 1)
    times = UNUSUAL_TIMES if is_surely_faulty else IMPLAUSIBLE_TIMES
    rows = np.zeros(0, int)
    while True:  # faults raise the usual maximum, so it is taken again until no more of them show
        high_rows = np.flatnonzero(rain_mm > times * max(usual_mm, _LEAST_USUAL_MAXIMUM_MM))
        if len(high_rows) <= len(rows):
            return rows, usual_mm
        rows = high_rows
        usual_mm = usual_maximum(without_rows(rain_mm, rows), year) or usual_mm


def without_rows(values: Array, rows: Array) -> Array:
    """A copy in which those rows are missing."""
    remaining = values.astype(float)
    remaining[rows] = np.nan
    return remaining


def _is_surely_faulty(rain_mm: Array, usual_mm: float, year_count: int) -> bool:
    if usual_mm < _LEAST_USUAL_MAXIMUM_MM:
        return False
    if np.nanmax(rain_mm) > _GROSS_TIMES * usual_mm:
        return True
    padded_mm = np.r_[0, np.nan_to_num(rain_mm), 0]
    adjacent_mm = padded_mm[:-2] + padded_mm[2:]
    is_lone_day = (rain_mm > _LONE_DAY_TIMES * usual_mm) & (rain_mm > _LONE_DAY_TIMES_ADJACENT_RAIN * adjacent_mm)
    are_many = is_lone_day.sum() >= max(_FEWEST_LONE_DAYS, _FEWEST_LONE_DAYS_A_YEAR * year_count)
    return bool(are_many and usual_mm >= _LEAST_USUAL_MAXIMUM_FOR_LONE_DAYS_MM)


def dry_years(rain_mm: Array, year: Array) -> list[int]:
    """The full years without any rain, at a gauge too wet to have such years. Their zeros may stand for gaps.

    `year` is the calendar year of each value, and both have the shape (time,).

    Examples
    --------
    >>> dry_years(np.array([300.0, 500, 0, 400, 350]), np.arange(2000, 2005))
    [2002]
    """
    totals_mm = _full_years(rain_mm, year)["total_mm"]
    if totals_mm[totals_mm > 0].median() > _NEVER_A_DRY_YEAR_MM:
        return list(totals_mm.index[totals_mm == 0])
    return []


def plausibility_cautions(record: xr.DataArray, *, dates_assumed: bool) -> Notes:
    """Cautions about implausible rain, years with too little of it, and assumed dates that run into the future."""
    dates = dates_of(record)
    stations = stations_of(record)
    cautions = []
    if dates_assumed:
        last_year = int(dates.year[has_value(record)].max(initial=0))
        if last_year > dt.date.today().year:
            wording = "{stations}: the record would run to {year}. Is its first date right?"
            cautions.append(Caution("record_runs_into_future", wording, stations=listing(stations), year=last_year))
    if record.name == "precip" and step_of(record) <= MONTH:
        for station, rain_mm in zip(stations, np.ascontiguousarray(record.values.T), strict=True):
            cautions += _rain_cautions(station, rain_mm, dates, step_of(record))
    return tuple(cautions)


def _full_years(rain_mm: Array, year: Array) -> pd.DataFrame:
    """The total and the maximum of each nearly complete year. No rows if there are too few, or none has rain."""
    year_starts = run_starts(year)
    is_known = ~np.isnan(rain_mm)
    years = pd.DataFrame(
        {
            "maximum_mm": np.fmax.reduceat(rain_mm, year_starts),
            "total_mm": np.add.reduceat(np.where(is_known, rain_mm, 0), year_starts),
            "known_steps": np.add.reduceat(is_known, year_starts),
        },
        index=year[year_starts],
    )
    full_years = years[years["known_steps"] >= _FULL_YEAR_SHARE * years["known_steps"].max()]
    if len(full_years) < _FEWEST_FULL_YEARS or not full_years["total_mm"].any():
        return full_years[:0]
    return full_years


def year_spans(years: Sequence[int]) -> list[tuple[str, str]]:
    """The `spans` of a caution about whole years."""
    return [(str(first), str(last)) for first, last in consecutive(years)]


def _rain_cautions(station: str, rain_mm: Array, dates: Dates, step_minutes: int) -> list[Caution]:
    cautions = []
    rows, usual_mm = implausible_rows(rain_mm, dates.year, step_minutes)
    if len(rows):
        cautions.append(_implausible_rain_caution(station, rain_mm[rows], dates.at(rows), step_minutes, usual_mm))
        rain_mm = without_rows(rain_mm, rows)

    years = dry_years(rain_mm, dates.year)
    if years:
        wording = "{station} has no rain at all in {years}. If those zeros stand for gaps, leave them out."
        spans = year_spans(years)
        cautions.append(Caution(YEARS_WITHOUT_RAIN, wording, station=station, years=listing(years), spans=spans))

    low = under_reported_years(rain_mm, dates, step_minutes)
    if low:
        cautions.append(under_reported_caution(station, low.years, low.evidence))
    return cautions


def under_reported_caution(station: str, years: Sequence[int], evidence: str) -> Caution:
    """The caution for years in which a gauge seems to have missed much of its rain."""
    return Caution(
        UNDER_REPORTED,
        "{station} seems to under-report in {years}: {evidence} "
        "Such years pass for droughts unless you leave them out.",
        station=station,
        years=years_label(years),
        evidence=evidence,
        spans=year_spans(years),
    )


def _implausible_rain_caution(station: str, depths_mm: Array, dates: Dates, step: int, usual_mm: float) -> Caution:
    stamps = [str(stamp) for stamp in dates.iso(with_time=step < DAY)]
    depths = [f"{depths_mm[row]:g} mm on {stamps[row]}" for row in np.argsort(-depths_mm, kind="stable")]
    return Caution(
        IMPLAUSIBLE_RAIN,
        "{station}: {depths} {verb} implausible, against a usual annual maximum of {usual_mm:.0f} mm. "
        "Nothing is left out unless you say so.",
        station=station,
        depths=listing(depths, 4),
        verb="is" if len(depths) == 1 else "are",
        usual_mm=usual_mm,
        spans=[(stamp, stamp) for stamp in stamps],
    )
