"""Years in which a gauge caught too little for any drought, judged by its own other years."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, run_starts
from engine.core.notes import listing
from engine.core.time.calendars import Dates
from engine.core.time.steps import DAY, MONTH, YEAR

_WET_MM = 1
_FULL_YEAR_SHARE = 0.9
_FEWEST_YEARS = 8
_FAR_BELOW_SHARE = 1 / 3
_FAR_BELOW_SD = 4.5
_STILL_LOW_SHARE = 0.75
_ONE_SD_ABOVE_MEDIAN = 0.84
_POISSON_SD_OF_ROOT = 0.5  # the square root of a count varies at least so much

# In drier climates than these, a true drought can take nearly all of a year's rain.
_FEWEST_USUAL_WET_DAYS = 30
_LEAST_USUAL_TOTAL_OF_MONTHS_MM = 600


class LowYears(NamedTuple):
    """Calendar years, and a sentence with the evidence against them."""

    years: list[int]
    evidence: str


def under_reported_years(rain_mm: Array, dates: Dates, step_minutes: int) -> LowYears | None:
    """The years of one gauge's record that have far too little rain, on far too few days.

    A year is far too low if its total and its number of days with 1 mm or more are both under a third of their
    medians, and if

        (sqrt(n) - m) / (q84 - m) < -4.5

    where n is that number of days, and m and q84 are the median and the 84% point of sqrt(n) over all years. The
    spread is that of the wetter years, which the faulty ones cannot widen. A monthly record has its total for n.
    Faults last, so the adjoining years go with such a year while both figures stay under three quarters of the medians.

    Years without any rain are not judged here, and nor are records of under eight full years or of dry climates.
    """
    year = dates.year
    if step_minutes < DAY:
        day_starts = run_starts(dates.day_number)
        rain_mm = np.add.reduceat(rain_mm, day_starts)
        year = year[day_starts]
    is_monthly = step_minutes == MONTH
    year_starts = run_starts(year)
    steps_in_year = YEAR / max(step_minutes, DAY)
    known_share = np.add.reduceat(~np.isnan(rain_mm), year_starts, dtype=int) / steps_in_year
    total_mm = np.add.reduceat(np.nan_to_num(rain_mm), year_starts)
    is_judged = (known_share >= (1 if is_monthly else _FULL_YEAR_SHARE)) & (total_mm > 0)
    if is_judged.sum() < _FEWEST_YEARS:
        return None
    years = year[year_starts][is_judged]
    total_mm = total_mm[is_judged]
    wet_days = np.add.reduceat(rain_mm >= _WET_MM, year_starts, dtype=int)[is_judged]

    tested = total_mm if is_monthly else wet_days / known_share[is_judged]
    if np.median(tested) < (_LEAST_USUAL_TOTAL_OF_MONTHS_MM if is_monthly else _FEWEST_USUAL_WET_DAYS):
        return None
    share = np.maximum(tested / np.median(tested), total_mm / np.median(total_mm))
    is_far_below = (share < _FAR_BELOW_SHARE) & (scores_by_upper_spread(np.sqrt(tested)) < -_FAR_BELOW_SD)
    if not is_far_below.any():
        return None

    lowest = share.argmin()
    if is_monthly:
        evidence = f"{years[lowest]} has {total_mm[lowest]:.0f} mm, against a usual {np.median(total_mm):.0f} mm."
    else:
        evidence = (
            f"{years[lowest]} has {total_mm[lowest]:.0f} mm on {wet_days[lowest]} wet days, "
            f"against a usual {np.median(total_mm):.0f} mm on {np.median(wet_days):.0f}."
        )
    return LowYears(with_adjoining(years[is_far_below], years[share < _STILL_LOW_SHARE]), evidence)


def scores_by_upper_spread(values: Array, least_sd: float = _POISSON_SD_OF_ROOT) -> Array:
    """Departures from the median, in standard deviations that are estimated from the values above it."""
    median, upper = np.quantile(values, [0.5, _ONE_SD_ABOVE_MEDIAN])
    return np.asarray((values - median) / max(upper - median, least_sd))


def with_adjoining(faulty_years: Array, low_years: Array) -> list[int]:
    """The stretches of `low_years` that hold one of the `faulty_years`.

    Examples
    --------
    >>> with_adjoining(np.array([2005]), np.array([1990, 2004, 2005, 2006]))
    [2004, 2005, 2006]
    """
    stretches = [range(first, last + 1) for first, last in consecutive(np.union1d(faulty_years, low_years).tolist())]
    return [year for stretch in stretches if np.isin(stretch, faulty_years).any() for year in stretch]


def consecutive(years: Sequence[int]) -> list[tuple[int, int]]:
    """The first and the last year of each unbroken stretch among some years in rising order."""
    firsts = [int(year) for year in years if year - 1 not in years]
    lasts = [int(year) for year in years if year + 1 not in years]
    return list(zip(firsts, lasts, strict=True))


def years_label(years: Sequence[int]) -> str:
    """Years in words.

    >>> years_label([1990, 2004, 2005, 2006])
    '1990, 2004 to 2006'
    """
    return listing([str(first) if first == last else f"{first} to {last}" for first, last in consecutive(years)])
