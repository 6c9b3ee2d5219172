"""Putting a series' rows on the regular time axis, where a step may have no row or several."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import NeedsOption
from engine.core.notes import listing
from engine.core.time.steps import DAY
from engine.io.tables.dates.axis import Axis
from engine.io.tables.headings import read_heading
from engine.io.tables.layouts.dated_table import DatedTable

# What a list of wet steps looks like.
_FEWEST_WET_STEPS = 20
_LEAST_SHARE_CONSECUTIVE = 0.1
_GREATEST_SHARE_CONSECUTIVE = 0.95
_LEAST_MEAN_GAP_STEPS = 1.4
_LONGEST_DRY_SPELL_DAYS = 365  # a list without a row for longer has most likely lost its gauge

# What a log of tips looks like.
_FEWEST_TIPS = 3
_LEAST_SHARE_OF_SINGLE_TIPS = 0.9

_ROWS_SEARCHED_FOR_A_CAUSE = 20_000
_MANY_REPEATS = 0.2  # as a share of the rows
_SAYS_TIME = re.compile(r"hour|hora|heure|stunde|time|zeit|minute|^h+r?$|utc|period|interval|slot|shift", re.IGNORECASE)


class PlacedValues(NamedTuple):
    """A series with one value for each time. The times are the axis's steps, or the rows' own if they are uneven.

    Attributes
    ----------
    values
        One for each time. A time without a row is NaN.
    repeated_rows
        How many rows have the time of an earlier one.
    conflicting_dates
        How many times have rows with different values, or rows that were summed.
    time_of_row
        For each row, its index into `values`.
    has_row
        For each time, whether it has a row.
    steps
        For each time, its step on the axis.
    seconds
        For uneven rows, each time from the start of the axis. Otherwise empty.
    """

    values: Array
    repeated_rows: int
    conflicting_dates: int
    time_of_row: Array
    has_row: Array
    steps: Array
    seconds: Array


def place_on_axis(
    values: Array, rows: Array, table: DatedTable, duplicates: str | None = None, *, are_depths: bool = False
) -> PlacedValues:
    """The values of some rows of a table, in the order of time.

    Parameters
    ----------
    values
        One for each of `rows`.
    rows
        Positions in the table's body.
    table
        The table that they were read from.
    duplicates
        What a date with different values takes: the `first`, the `last`, the `mean`, the `max`, or `missing`. The `sum`
        is of equal values too. If it is None, the user is asked.
    are_depths
        Whether the values are depths of rain, which can be summed.
    """
    time_of_row = table.axis.positions[rows]
    steps = np.arange(len(table.axis.time))
    seconds = np.empty(0, np.int64)
    if table.axis.uneven:
        seconds, first_rows, inverse = np.unique(
            table.axis.uneven.seconds[rows], return_index=True, return_inverse=True
        )
        steps = time_of_row[first_rows]
        time_of_row = inverse
    placed = np.full(len(steps), np.nan)
    placed[time_of_row[::-1]] = values[::-1]  # backwards, so that a date's first row is the one that stays
    row_counts = np.bincount(time_of_row, minlength=len(steps))
    repeated_rows = int(len(rows) - np.count_nonzero(row_counts))

    conflicting = np.empty(0, int)
    if repeated_rows and duplicates == "sum":
        conflicting = np.flatnonzero(row_counts > 1)
        placed[conflicting] = np.bincount(time_of_row, values)[conflicting]
    elif repeated_rows:
        first_values = placed[time_of_row]
        agrees = (first_values == values) | (np.isnan(first_values) & np.isnan(values))
        conflicting = np.unique(time_of_row[~agrees])
        if len(conflicting) and duplicates is None:
            raise _question_about_repeats(values, rows, time_of_row, int(agrees.argmin()), table, are_depths)
        if duplicates == "missing":
            placed[conflicting] = np.nan
        elif len(conflicting):
            placed[conflicting] = pd.Series(values).groupby(time_of_row).agg(duplicates)[conflicting]
    return PlacedValues(
        values=placed,
        repeated_rows=repeated_rows,
        conflicting_dates=len(conflicting),
        time_of_row=time_of_row,
        has_row=row_counts > 0,
        steps=steps,
        seconds=seconds,
    )


def _question_about_repeats(
    values: Array, rows: Array, time_of_row: Array, later: int, table: DatedTable, are_depths: bool
) -> NeedsOption:
    """Name the likely cause of a date with two values, and the answer that loses none of them."""
    earlier = int(np.argmax(time_of_row == time_of_row[later]))
    earlier_row_number = table.body.row_numbers[rows[earlier]]
    problem = f"{table.body.where(rows[later])} has the date of row {earlier_row_number} but another value."
    is_repeated = np.bincount(time_of_row)[time_of_row] > 1
    to_gather = "sum keeps the total of the rain" if are_depths else "mean takes them all into account"

    column = _column_telling_apart(rows[is_repeated], time_of_row[is_repeated], table)
    if column is not None:
        heading = table.headings[column]
        labels = listing(list(dict.fromkeys(table.body.text[rows[is_repeated][:100], column])), 3)
        problem += f" The column '{heading}' ({labels}) tells such rows apart."
        if _SAYS_TIME.search(heading):
            advice = f"To read it as the time of day, head it 'hour' and write it as 15:00. Otherwise {to_gather}."
            return NeedsOption(f"{problem} {advice}", "duplicates")
        if is_repeated.mean() >= _MANY_REPEATS:
            advice = f"To read a record for each of its values, give '{heading}' as the column of stations."
            return NeedsOption(f"{problem} {advice} If the rows are parts of one step, {to_gather}.", "station_column")

    value_counts = np.bincount(time_of_row[is_repeated], ~np.isnan(values[is_repeated]))
    if value_counts.max() == 1:
        return NeedsOption(f"{problem} Only one of such rows has a value, and mean keeps it.", "duplicates")
    advice = f"If such rows are parts of one step, {to_gather}. If a later row corrects an earlier one, take the last."
    if table.axis.step_minutes < DAY and is_repeated.mean() < _MANY_REPEATS:
        advice += " If the clock was put back after summer, give its time zone instead."
    return NeedsOption(f"{problem} {advice}", "duplicates")


def _column_telling_apart(rows: Array, time_of_row: Array, table: DatedTable) -> int | None:
    """Of the columns that differ between all the rows of each time, the one with the fewest labels.

    A measurement or a row's number differs too, but has far more labels than a time has rows.
    """
    searched = np.argsort(time_of_row, kind="stable")[:_ROWS_SEARCHED_FOR_A_CAUSE]
    rows = rows[searched]
    times, _ = pd.factorize(time_of_row[searched])
    most_labels = 2 * np.bincount(times).max()
    label_counts = {}
    for column, heading in enumerate(table.headings):
        if not heading or read_heading(heading).variable or heading.lower() == "value" or len(table.headings) == 1:
            continue
        label_of_row, labels = pd.factorize(table.body.text[rows, column])
        if len(labels) <= most_labels and len(np.unique(times * len(labels) + label_of_row)) == len(rows):
            label_counts[column] = len(labels)
    return min(label_counts, key=lambda column: label_counts[column], default=None)


def logs_tips(rain: Array, positions: Array, axis: Axis) -> bool:
    """Whether the wet rows are a bucket's tips, so that equal rows are no copies.

    Nearly all hold the same depth. No dry row is repeated, as it would be where a part of the file was copied.
    """
    is_wet = rain > 0
    if axis.step_minutes >= DAY or np.count_nonzero(is_wet) < _FEWEST_TIPS:
        return False
    if np.mean(rain[is_wet] == rain[is_wet].min()) < _LEAST_SHARE_OF_SINGLE_TIPS:
        return False
    dry_times = positions[rain == 0]
    if axis.uneven:
        return len(dry_times) == 0 or np.bincount(dry_times).max() == 1
    row_counts = np.bincount(positions)
    is_sparse = np.count_nonzero(row_counts) < np.ptp(positions) / 2
    if axis.step_minutes == 1:
        return bool((is_sparse or row_counts.max() > 1) and (row_counts[dry_times] == 1).all())
    return bool(is_sparse and len(dry_times) == 0)


def dry_steps(values: Array, has_row: Array, step_minutes: int, *, is_certain: bool) -> tuple[Array, int]:
    """Which steps of a list of wet ones are dry, and how many spells are too long for that.

    A step is not dry between two rows that lack a value, since the gauge was out. Nor is it in a spell of over a year
    without a row, unless the user has said so and it `is_certain`.

    Examples
    --------
    >>> values = np.array([1, np.nan, np.nan, np.nan, np.nan])
    >>> dry_steps(values, np.array([True, False, True, False, True]), 60, is_certain=False)[0].tolist()
    [False, True, False, False, False]
    """
    listed = np.flatnonzero(has_row)
    lacks_value = np.isnan(values[listed])
    spell_steps = np.diff(listed)
    is_too_long = (spell_steps * step_minutes > _LONGEST_DRY_SPELL_DAYS * DAY) & (not is_certain)
    is_dry_spell = ~(lacks_value[:-1] & lacks_value[1:]) & ~is_too_long
    is_dry = np.zeros(len(values), bool)
    is_dry[listed[0] : listed[-1]] = np.repeat(is_dry_spell, spell_steps)
    return is_dry & ~has_row, int(is_too_long.sum())


def lists_wet_steps_only(rain: Array, positions: Array) -> bool:
    """Whether a file seems to have rows only for the steps with rain.

    Such a file has no zero and many steps without a row. It also has some wet steps in a row, which a gauge that is
    read only now and then would not.
    """
    if len(rain) < _FEWEST_WET_STEPS or (rain == 0).any():
        return False
    gaps_steps = np.diff(np.sort(positions))
    share_consecutive = np.mean(gaps_steps == 1)
    has_wet_spells = _LEAST_SHARE_CONSECUTIVE < share_consecutive < _GREATEST_SHARE_CONSECUTIVE
    return bool(has_wet_spells and gaps_steps.mean() > _LEAST_MEAN_GAP_STEPS)
