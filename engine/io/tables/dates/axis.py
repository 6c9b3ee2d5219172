"""From a file's dates to a regular time axis: its calendar, its step, and the place of each row on it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core.arrays import Array, run_starts
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, count
from engine.core.time.calendars import (
    CALENDAR_LABELS,
    DAY_SECONDS,
    Calendar,
    Dates,
    dates_of,
    day_index,
    day_number,
    days_in_month,
    month_index,
    time_index,
)
from engine.core.time.jalali import first_days, to_gregorian
from engine.core.time.steps import DAY, MONTH, YEAR, duration_label
from engine.io.limits import check_limit
from engine.io.options import ReadOptions
from engine.io.tables.cells import Cells
from engine.io.tables.dates.clocks import HOUR_SECONDS, on_clock_of_zone, without_clock_changes
from engine.io.tables.dates.parsing import split_time
from engine.io.tables.dates.spacing import Spacing, spacing_of

EARLIEST_YEAR = 1650
LATEST_YEAR = 2500
JALALI_YEARS = range(1200, 1500)

_SHORTEST_MONTH_DAYS = 28
_SHORTEST_GAP_BETWEEN_MONTHS_DAYS = 27
_SHORTEST_YEAR_DAYS = 360
_SHORTEST_JALALI_MONTH_DAYS = 29
_JALALI_MONTHS_BEGIN_ON = range(19, 25)  # days of the Gregorian month
_SHORTEST_GAP_BETWEEN_DAYS_S = 18 * HOUR_SECONDS  # a gauge is not read at the same minute every day
_FEW_GAPS = 5  # so few gaps between rows show no step
# One mistyped year can stretch an axis over centuries. A long axis must have a row for one step in so many.
_LONG_AXIS_STEPS = 1_000_000
_MOST_STEPS_PER_ROW = 1000


@dataclass(frozen=True)
class UnevenRows:
    """The times of rows that do not keep to the axis's step. Those within one step are parts of it, and no repeats.

    Attributes
    ----------
    seconds
        For each row, its time from the start of the axis.
    are_events
        Whether the rows keep no step at all, as a bucket's tips do. Otherwise a logger shortens its step at times.
    stamps_end
        Whether a row is of the time since the row before, and not of the time until the next. None if nothing says.
    """

    seconds: Array
    are_events: bool
    stamps_end: bool | None


@dataclass(frozen=True)
class Axis:
    """A regular time axis, and where a file's rows lie on it.

    Attributes
    ----------
    time
        The start of every step from the first date to the last, also of those without a row.
    positions
        For each row of the file, its index into `time`. Rows may share one.
    step_minutes
        The length of a step, or `MONTH` or `YEAR`.
    notes
        What was assumed about the dates.
    uneven
        The rows' own times, if they do not keep to the step.
    """

    time: pd.Index
    positions: Array
    step_minutes: int
    notes: Notes
    uneven: UnevenRows | None = None

    @property
    def is_complete(self) -> bool:
        """Whether the rows keep to the step, and every step has one."""
        return self.uneven is None and bool(np.bincount(self.positions, minlength=len(self.time)).all())


def dated_axis(date_parts: Array, cells: Cells, options: ReadOptions) -> Axis:
    """The regular axis that a file's dates lie on. Its step is the commonest gap between them.

    Parameters
    ----------
    date_parts
        Rows of (year, month, day, second of the day), in any order. Years from 1200 to 1499 are Jalali.
    cells
        The columns that the dates were read from, for messages.
    options
        Without a calendar in these, the dates show it. `zone` and `stamps` are used too.

    Examples
    --------
    >>> date_parts = np.array([[1990, 1, 1, 0], [1990, 1, 2, 0], [1990, 1, 4, 0]])
    >>> cells = Cells("rain.csv", date_parts.astype(str), np.array([2, 3, 4]))
    >>> axis = dated_axis(date_parts, cells, ReadOptions())
    >>> len(axis.time), axis.positions.tolist(), axis.step_minutes
    (4, [0, 1, 3], 1440)
    """
    if _are_jalali(date_parts):
        return _jalali_axis(date_parts, cells, options)
    return _gregorian_axis(date_parts, cells, options)


def dates_exist(date_parts: Array, calendar: Calendar | None) -> Array:
    """For each row of (year, month, day, second), whether its month has that day."""
    year, month, day, _ = date_parts.T
    if _are_jalali(date_parts):
        _, exists = to_gregorian(year, month, day)
        return exists
    return day <= days_in_month(year, month, calendar or "standard")


def step_days(axis: Axis) -> Array | float:
    """The length of a step in days, which turns a rate into a depth. A monthly axis has a length for each step."""
    if axis.step_minutes != MONTH:
        return axis.step_minutes / DAY
    dates = dates_of(axis.time)
    return days_in_month(dates.year, dates.month, dates.calendar)


def days_of_months(months: Dates) -> tuple[Array, Array]:
    """Every day of some months, so that a monthly value can be given to each of its days.

    Returns
    -------
    days
        The days, counted as `day_number` counts them.
    month_of_day
        For each day, the position of its month in `months`.
    """
    lengths = days_in_month(months.year, months.month, months.calendar)
    month_of_day = np.repeat(np.arange(len(lengths)), lengths)
    days_before_month = np.cumsum(lengths) - lengths
    days_into_month = np.arange(len(month_of_day)) - days_before_month[month_of_day]
    first_of_month = day_number(months.year, months.month, 1, months.calendar)
    return first_of_month[month_of_day] + days_into_month, month_of_day


def _quoted_date(cells: Cells, row: int) -> str:
    """A row's place in the file and its date as it is written, with which a refusal begins."""
    return f"{cells.where(row)}: '{' '.join(cells.text[row])}'"


def _gregorian_axis(date_parts: Array, cells: Cells, options: ReadOptions) -> Axis:
    """The axis of dates in the standard calendar or in a climate model's."""
    year, month, day, second = date_parts.T
    out_of_range = (year < EARLIEST_YEAR) | (year > LATEST_YEAR)
    if out_of_range.any():
        row = int(out_of_range.argmax())
        raise InputError(
            f"{cells.where(row)}: the year {year[row]} is out of range. Dates must be all Gregorian or all Jalali."
        )

    day_starts = run_starts(year * 10_000 + month * 100 + day)  # a day's many rows are worked out once
    calendar = options.calendar or _guess_calendar(date_parts[day_starts])
    _check_dates_exist(date_parts[day_starts], cells.rows(day_starts), calendar)
    days = day_number(year[day_starts], month[day_starts], day[day_starts], calendar)
    days = np.repeat(days, np.diff(day_starts, append=len(day)))
    seconds = days * DAY_SECONDS + second

    gaps = _Gaps.between(seconds)
    if gaps.are_months_or_years():
        axis = _monthly_or_yearly_axis(date_parts, days, gaps, calendar, cells.name)
        ends_on_the_first = options.stamps == "end" and (day == 1).all()
        if ends_on_the_first and (axis.step_minutes == MONTH or (month == 1).all()):
            first_months, _ = _count_steps(year * 12 + month - 2, axis.step_minutes)
            return replace(axis, time=month_index(first_months, calendar), notes=(_end_note(cells.name),))
        return axis
    if gaps.usual_s >= DAY_SECONDS or gaps.shortest_s >= _SHORTEST_GAP_BETWEEN_DAYS_S:
        is_of_day_before = options.stamps == "end" and np.median(second) <= DAY_SECONDS / 2
        axis = _daily_axis(days - int(is_of_day_before), gaps, calendar, cells.name)
        if is_of_day_before:
            axis = replace(axis, notes=(_end_note(cells.name),))
    else:
        axis = _sub_daily_axis(date_parts, seconds, gaps, calendar, cells, options)
    if calendar == "standard":
        return axis
    wording = "{file}: read in the {calendar} calendar."
    note = Note("read_model_calendar", wording, file=cells.name, calendar=CALENDAR_LABELS[calendar])
    return replace(axis, notes=(note, *axis.notes))


def _guess_calendar(date_parts: Array) -> Calendar:
    """360 days if there is a 30 February and no 31st; 365 days if several leap years lack their 29 February."""
    year, month, day, _ = date_parts.T
    in_february = month == 2
    if np.any(in_february & (day == 30)) and not np.any(day == 31):
        return "360_day"
    in_leap_year = (year % 4 == 0) & ((year % 100 > 0) | (year % 400 == 0))
    leap_years_with_february_28 = set(year[in_leap_year & in_february & (day == 28)])
    if len(leap_years_with_february_28) > 1 and not np.any(in_february & (day == 29)):
        return "noleap"
    return "standard"


def _check_dates_exist(date_parts: Array, cells: Cells, calendar: Calendar) -> None:
    year, month, day, _ = date_parts.T
    is_no_date = (month < 1) | (month > 12) | (day < 1) | (day > days_in_month(year, month, calendar))
    if not is_no_date.any():
        return
    row = int(is_no_date.argmax())
    message = f"{_quoted_date(cells, row)} is not a date."
    if month[row] == 2 and day[row] in (29, 30):
        message += " For a 360-day model file, choose that calendar."
    raise InputError(message)


@dataclass(frozen=True)
class _Gaps:
    """The gaps between a file's distinct times, in seconds. A lone time is taken to be a day's."""

    count: int = 0
    shortest_s: int = DAY_SECONDS
    usual_s: int = DAY_SECONDS
    usual_count: int = 0
    is_rising: bool = True

    @classmethod
    def between(cls, seconds: Array) -> "_Gaps":
        gaps_s = np.diff(seconds)
        is_rising = bool((gaps_s > 0).all())
        if not is_rising:  # sorting is slow, so it is done only where it is needed
            gaps_s = np.diff(np.unique(seconds))
        if len(gaps_s) == 0:
            return cls()
        lengths_s, counts = np.unique(gaps_s, return_counts=True)
        return cls(
            count=len(gaps_s),
            shortest_s=int(lengths_s[0]),
            usual_s=int(lengths_s[counts.argmax()]),
            usual_count=int(counts.max()),
            is_rising=is_rising,
        )

    def are_months_or_years(self) -> bool:
        return (
            self.usual_s >= _SHORTEST_MONTH_DAYS * DAY_SECONDS
            and self.shortest_s >= _SHORTEST_GAP_BETWEEN_MONTHS_DAYS * DAY_SECONDS
        )


def _count_steps(months: Array, step_minutes: int) -> tuple[Array, Array]:
    """For months counted from year 0: the first month of each step of their axis, and the position of each on it."""
    months_per_step = 12 if step_minutes == YEAR else 1
    steps = months // months_per_step
    first_months = np.arange(steps.min(), steps.max() + 1) * months_per_step
    return first_months, steps - steps.min()


def _monthly_or_yearly_axis(date_parts: Array, days: Array, gaps: _Gaps, calendar: Calendar, file_name: str) -> Axis:
    year, month, day, _ = date_parts.T
    step_minutes = YEAR if gaps.shortest_s >= _SHORTEST_YEAR_DAYS * DAY_SECONDS else MONTH
    months = year * 12 + month - 1
    first_months, positions = _count_steps(months, step_minutes)

    # Rainscale's own exports date a Jalali month by the Gregorian day on which it begins.
    may_begin_jalali_months = np.ptp(day) > 1 and np.isin(day, _JALALI_MONTHS_BEGIN_ON).all()
    if step_minutes == MONTH and may_begin_jalali_months and np.array_equal(days, first_days(months, calendar)):
        time = time_index(first_days(first_months, calendar) * DAY_SECONDS, calendar)
        wording = "{file}: the dates are those on which Jalali months begin."
        return Axis(time, positions, MONTH, (Note("read_jalali_month_starts", wording, file=file_name),))
    return Axis(month_index(first_months, calendar), positions, step_minutes, notes=())


def _daily_axis(days: Array, gaps: _Gaps, calendar: Calendar, file_name: str) -> Axis:
    """Rows at uneven gaps of several days are a daily record with gaps. Weekly rows and the like are refused."""
    if (
        gaps.usual_s > DAY_SECONDS + _SHORTEST_GAP_BETWEEN_DAYS_S
        and gaps.count > _FEW_GAPS
        and gaps.usual_count > gaps.count / 2
    ):
        raise InputError(
            f"{file_name}: the rows are {gaps.usual_s / DAY_SECONDS:g} days apart. "
            "The step must be a day, a whole part of a day, a month or a year."
        )
    time = day_index(days.min(), np.ptp(days) + 1, calendar)
    return Axis(time, days - days.min(), DAY, notes=())


def _end_note(file_name: str) -> Note:
    return Note("read_times_end_steps", "{file}: times mark the end of each step; moved to its start.", file=file_name)


def _on_standard_clock(seconds: Array, gaps: _Gaps, cells: Cells, zone: str | None) -> tuple[Array, Notes]:
    """Times without the changes of a clock that is put forward in summer."""
    if not zone and (gaps.usual_s > HOUR_SECONDS or (gaps.is_rising and gaps.usual_count == gaps.count)):
        return seconds, ()
    names_its_clock = any(split_time(text)[2] or text.lower().endswith(("utc", "gmt")) for text in cells.text[0])
    if names_its_clock and zone:
        wording = "{file}: the times name their own clock, so the zone {zone} is not used."
        return seconds, (Caution("read_zone_unused", wording, file=cells.name, zone=zone),)
    if zone:
        return on_clock_of_zone(seconds, zone, cells)
    return (seconds, ()) if names_its_clock else without_clock_changes(seconds, gaps.usual_s, cells.name)


def _stamps_end(second_of_day: Array, cells: Cells, options: ReadOptions) -> tuple[bool | None, Notes]:
    """Whether times end their steps, or None if nothing says."""
    if options.stamps == "start":
        return False, ()
    if options.stamps == "end" or cells.stamps_end:
        return True, (_end_note(cells.name),)
    if second_of_day.max() == DAY_SECONDS and second_of_day.min() > 0:
        wording = "{file}: times run to 24:00, so they mark the end of each step; moved to its start."
        return True, (Note("read_times_end_steps", wording, file=cells.name),)
    return None, ()


def _step_starts(seconds: Array, spacing: Spacing, *, stamps_end: bool) -> Array:
    """The start of the step that each row falls in."""
    kind, step_s, phase_s = spacing
    if kind == "drifting":
        seconds = (seconds - phase_s + step_s // 2) // step_s * step_s + phase_s
    if kind in ("even", "drifting"):
        return seconds - step_s if stamps_end else seconds
    return (seconds - int(stamps_end) - phase_s) // step_s * step_s + phase_s


def _sub_daily_axis(
    date_parts: Array, seconds: Array, gaps: _Gaps, calendar: Calendar, cells: Cells, options: ReadOptions
) -> Axis:
    year, _, _, second_of_day = date_parts.T
    notes: Notes = ()
    if calendar == "standard":
        seconds, notes = _on_standard_clock(seconds, gaps, cells, options.zone)
    if notes:
        gaps = _Gaps.between(seconds)
    spacing = spacing_of(seconds if gaps.is_rising else np.unique(seconds), gaps.usual_s)
    step_s = spacing.step_s
    step_minutes = step_s // 60
    if spacing.kind == "drifting":
        wording = "{file}: times that are off the {step} step by a minute or less are put on it."
        notes += (Note("read_times_rounded", wording, file=cells.name, step=duration_label(step_minutes)),)
    stamps_end, stamp_notes = _stamps_end(second_of_day, cells, options)
    row_seconds = seconds
    seconds = _step_starts(row_seconds, spacing, stamps_end=bool(stamps_end))
    uneven = None
    if spacing.kind in ("shortening", "events"):
        uneven = UnevenRows(row_seconds - seconds.min(), are_events=spacing.kind == "events", stamps_end=stamps_end)

    step_count = int(np.ptp(seconds) // step_s)
    span = f"dates span {year.min()} to {year.max()} at a step of {duration_label(step_minutes)}"
    check_limit("time steps", step_count, cells.name, cure=f"Its {span}: is one of them wrong?")
    distinct_times = gaps.count + 1
    if step_count > max(_LONG_AXIS_STEPS, _MOST_STEPS_PER_ROW * distinct_times):
        raise InputError(f"{cells.name}: its {span}, with {count(distinct_times, 'row')}. Is one of them wrong?")

    time = time_index(np.arange(seconds.min(), seconds.max() + 1, step_s), calendar)
    return Axis(time, (seconds - seconds.min()) // step_s, step_minutes, (*notes, *stamp_notes), uneven)


def _are_jalali(date_parts: Array) -> bool:
    years = date_parts[:, 0]
    return bool(years.min() >= JALALI_YEARS.start and years.max() < JALALI_YEARS.stop)


def _jalali_axis(date_parts: Array, cells: Cells, options: ReadOptions) -> Axis:
    """Jalali days become Gregorian dates. Jalali months and years stay such, dated by the day on which they begin."""
    year, month, day, second = date_parts.T
    days, exists = to_gregorian(year, month, day)
    if not exists.all():
        raise InputError(f"{_quoted_date(cells, int(exists.argmin()))} is not a Jalali date.")
    wording = "{file}: Jalali dates, read as {first} to {last}."
    facts = {
        "file": cells.name,
        "first": str(days.min().astype("datetime64[D]")),
        "last": str(days.max().astype("datetime64[D]")),
    }

    months = 12 * year + month - 1
    distinct_days = len(np.unique(days))
    has_one_day_a_month = distinct_days > 1 and distinct_days == len(np.unique(months))
    is_fixed_or_last_day = np.ptp(day) == 0 or day.min() >= _SHORTEST_JALALI_MONTH_DAYS
    if has_one_day_a_month and is_fixed_or_last_day:
        step_minutes = YEAR if np.ptp(month) == 0 else MONTH
        first_months, positions = _count_steps(months, step_minutes)
        starts, _ = to_gregorian(first_months // 12, first_months % 12 + 1, np.ones(len(first_months), int))
        steps = "years" if step_minutes == YEAR else "months"
        note = Note("read_jalali_steps", wording + " The steps are Jalali {steps}.", steps=steps, **facts)
        return Axis(time_index(starts * DAY_SECONDS, "standard"), positions, step_minutes, (note,))

    dates = dates_of(time_index(days * DAY_SECONDS, "standard"))
    gregorian_parts = np.column_stack([dates.year, dates.month, dates.day, second])
    axis = _gregorian_axis(gregorian_parts, cells, options.changed(calendar="standard"))
    return replace(axis, notes=(Note("read_jalali_dates", wording, **facts), *axis.notes))
