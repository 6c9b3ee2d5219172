"""A column of rain that adds up from row to row."""

import re

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import NeedsOption
from engine.core.notes import Caution, Note, Notes, count
from engine.core.time.calendars import DAY_SECONDS, dates_of
from engine.core.time.steps import DAY
from engine.io.accumulation import DUST_MM, looks_like_running_total, step_totals
from engine.io.options import ReadOptions
from engine.io.tables.dates.axis import Axis
from engine.io.tables.records.placement import PlacedValues
from engine.io.tables.vocabulary import normalised

# "Accumulated" and its like are as often said of one step's rain, so the values have to agree.
_SAYS_RUNNING = re.compile(
    r"[ck]umul|^cum|cum(mm|in)?$|accum|^acc(?!ur)|acc(mm|in)?$|running|todate|ytd|since|today|counter|aufsummiert|تجمعی"
)
_LEAST_RISES_PER_FALL = 2  # under such a heading
_LEAST_SHARE_HELD = 0.3
_FEWEST_HELD = 5
_SHARE_RISING_IN_A_LOG = 0.8  # of the rows of a logger that writes only when its total changes
_FEWEST_ROWS_OF_A_LOG = 10
_LEAST_SHARE_OF_FALLS_ON_SCHEDULE = 0.9
_LEAST_SHARE_OF_SCHEDULE_FALLING = 0.5
_HIGHEST_MISSING_CODE_MM = -1.0  # a gauge that is weighed may read a little below 0


def says_running(heading: str, options: ReadOptions) -> bool:
    """Whether the user, or else a heading, calls the rain a running total."""
    if options.rain_as:
        return options.rain_as == "running"
    return bool(_SAYS_RUNNING.search(normalised(heading)))


def is_running_total(
    values_mm: Array, placed: PlacedValues, axis: Axis, heading: str, subject: str, options: ReadOptions
) -> tuple[bool, Notes]:
    """Whether the user says so, or both the heading and the values do. If only the values do, the user is asked.

    `subject` names the file and the station, for messages.
    """
    if options.rain_as:
        return options.rain_as == "running", ()
    is_headed = says_running(heading, options)
    adds_up = looks_like_running_total(values_mm)
    if not (is_headed or adds_up or axis.uneven or not placed.has_row.all()):
        return False, ()
    readings_mm = values_mm[~np.isnan(values_mm)]
    adds_up = adds_up or (
        axis.step_minutes < DAY and len(readings_mm) >= _FEWEST_ROWS_OF_A_LOG and _logs_changes(values_mm, placed, axis)
    )
    if is_headed:
        changes_mm = np.diff(readings_mm)
        rises = np.count_nonzero(changes_mm > DUST_MM)
        falls = np.count_nonzero(_has_fallen(readings_mm))
        held = np.count_nonzero((changes_mm == 0) & (readings_mm[1:] > 0))
        holds = held >= max(_FEWEST_HELD, _LEAST_SHARE_HELD * (rises + falls + held))
        goes_back = np.count_nonzero(changes_mm < -_LEAST_SHARE_HELD * readings_mm[:-1])
        never_goes_back = rises > 1 and goes_back == 0 and rises > np.count_nonzero(changes_mm < 0)
        is_on_schedule = _scheduled_resets(values_mm, placed, axis) is not None
        if adds_up or never_goes_back or (is_on_schedule and (holds or rises >= _LEAST_RISES_PER_FALL * falls)):
            return True, ()
        adds_up = bool(holds or (rises > 1 and rises >= _LEAST_RISES_PER_FALL * np.count_nonzero(changes_mm < 0)))
    if not adds_up:
        return False, ()
    if options.unusual == "keep":
        wording = "{subject}: the rain looks like a running total, but is read as each step's own."
        return False, (Caution("read_running_total_kept", wording, subject=subject),)
    message = (
        f"{subject}: the rain keeps its level or rises from row to row, as a running total does. "
        "Say that it is given as running, to take its differences, or as the total of each step."
    )
    raise NeedsOption(message, "rain_as")


def differenced(
    values_mm: Array, placed: PlacedValues, axis: Axis, subject: str, options: ReadOptions
) -> tuple[Array, bool, Notes]:
    """The rain at each of the `placed` times, whether the times without a row are dry, and what was done."""
    is_code = values_mm <= _HIGHEST_MISSING_CODE_MM
    running_mm = np.where(is_code, np.nan, values_mm)
    starts_again = _scheduled_resets(running_mm, placed, axis)
    is_log = options.absent == "dry" or (options.absent is None and _logs_changes(running_mm, placed, axis))
    spanned_mm, resets = step_totals(running_mm, starts_again=starts_again, span_gaps=True)
    depths_mm = spanned_mm
    if is_log:
        depths_mm = _with_first_tips(spanned_mm, running_mm, placed)
        if axis.uneven:  # rows in which the logger wrote something else
            depths_mm[np.isnan(values_mm)] = 0
    elif options.multi_day != "keep":
        depths_mm, _ = step_totals(running_mm, starts_again=starts_again)
        if axis.uneven and not axis.uneven.are_events:
            follows_a_gap = np.diff(placed.steps, prepend=placed.steps[0]) > 1
            depths_mm[follows_a_gap & (depths_mm > 0)] = np.nan

    wording = "{subject}: the rain is a running total with {resets}. Each row is given the rise since the row before."
    note_type = Note if options.rain_as else Caution
    notes = [note_type("read_running_total", wording, subject=subject, resets=count(resets, "reset"))]
    unplaced_mm = float(np.nansum(spanned_mm) - np.nansum(depths_mm))
    if unplaced_mm > DUST_MM:
        wording = (
            "{subject}: {depth_mm:.1f} mm fell while readings were missing, and is left out. "
            "To give it to the step after each gap, keep totals of several days."
        )
        notes.append(Caution("read_rain_in_gaps", wording, subject=subject, depth_mm=unplaced_mm))
    return np.where(is_code, values_mm, depths_mm), is_log, tuple(notes)


def _has_fallen(readings_mm: Array) -> Array:
    """For each reading but the first, whether it is at most half of a positive one before it."""
    return np.asarray((readings_mm[:-1] > 0) & (readings_mm[1:] <= readings_mm[:-1] / 2))


def _logs_changes(running_mm: Array, placed: PlacedValues, axis: Axis) -> bool:
    """Whether there are readings at few of the steps, and nearly each is higher than the one before."""
    is_read = ~np.isnan(running_mm)
    is_sparse = bool(axis.uneven) or np.count_nonzero(placed.has_row) < len(axis.time) / 2
    if axis.step_minutes >= DAY or not is_sparse or is_read.sum() < 2:
        return False
    return bool(np.mean(np.diff(running_mm[is_read]) > 0) >= _SHARE_RISING_IN_A_LOG)


def _with_first_tips(depths_mm: Array, running_mm: Array, placed: PlacedValues) -> Array:
    """A log whose first total is that of one tip for each of its rows began at 0."""
    depths_mm = depths_mm.copy()
    first = int(np.isnan(running_mm).argmin())
    row_count = np.count_nonzero(placed.time_of_row == first)
    if (depths_mm > 0).any() and running_mm[first] <= row_count * depths_mm[depths_mm > 0].min() + DUST_MM:
        depths_mm[first] = running_mm[first]
    return depths_mm


def _scheduled_resets(running_mm: Array, placed: PlacedValues, axis: Axis) -> Array | None:
    """Which times are the first of their day, month or year, if the total starts again at just those."""
    read = np.flatnonzero(~np.isnan(running_mm))
    readings_mm = running_mm[read]
    has_fallen = _has_fallen(readings_mm)
    if not has_fallen.any():
        return None
    dates = dates_of(axis.time)
    second = dates.second[placed.steps].astype(np.int64)
    months = (dates.year.astype(np.int64) * 12 + dates.month - 1)[placed.steps]
    days = months * 31 + dates.day[placed.steps]
    falls = read[1:][has_fallen]
    usual_second = np.bincount(second[falls]).argmax()
    usual_month = np.bincount(months[falls] % 12).argmax()
    seconds_on_axis = second[0] + (placed.steps - placed.steps[0]) * axis.step_minutes * 60

    periods = [(months - usual_month) // 12, months]
    if axis.step_minutes < DAY:
        periods += [(seconds_on_axis - usual_second) // DAY_SECONDS, days]
    for period in periods:
        is_first = np.diff(period[read]) != 0
        falls_on_schedule = np.count_nonzero(has_fallen & is_first)
        if (
            falls_on_schedule >= _LEAST_SHARE_OF_FALLS_ON_SCHEDULE * len(falls)
            and falls_on_schedule >= _LEAST_SHARE_OF_SCHEDULE_FALLING * np.sum(is_first & (readings_mm[:-1] > 0))
            and not (is_first.all() and axis.uneven is None)
        ):
            return np.asarray(np.diff(period, prepend=period[0]) != 0)
    return None
