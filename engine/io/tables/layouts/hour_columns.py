"""Tables with a row for each day and a column for each hour."""

import numpy as np

from engine.core.arrays import Array
from engine.core.notes import Note
from engine.io.options import ReadOptions
from engine.io.tables.cells import Cells
from engine.io.tables.dates.axis import dated_axis
from engine.io.tables.headings import role_of
from engine.io.tables.layouts.dated_table import DatedTable
from engine.io.tables.layouts.unfolding import numbers_in_headings
from engine.io.tables.notes import unread_columns_note

_HOURS = 24
_NOAA_FIRST_HOUR = "HR00Val"  # NOAA's hourly precipitation data, which are in hundredths of an inch


def hour_columns(headings: list[str]) -> list[int]:
    """The columns of a day's hours in order, if the headings count from 0 to 23 or from 1 to 24. Otherwise none."""
    hour_by_column = numbers_in_headings(headings)
    if sorted(hour_by_column.values()) not in (list(range(_HOURS)), list(range(1, _HOURS + 1))):
        return []
    return sorted(hour_by_column, key=lambda column: hour_by_column[column])


def unfold_hours(headings: list[str], body: Cells, date_parts: Array, options: ReadOptions) -> DatedTable:
    """A table that has `hour_columns`, as one with a row for each hour.

    `date_parts` are the days of the rows of `body`. Columns that label a row, such as the station, are repeated.
    """
    hours = hour_columns(headings)
    label_columns = [column for column, heading in enumerate(headings) if role_of(heading)]
    labels = np.repeat(body.text[:, label_columns], _HOURS, axis=0)
    text = np.column_stack([labels, body.text[:, hours].ravel()])
    hourly_body = Cells(body.name, text, np.repeat(body.row_numbers, _HOURS))

    hourly_date_parts = np.repeat(date_parts, _HOURS, axis=0)
    hourly_date_parts[:, 3] = np.tile(3600 * np.arange(_HOURS), body.row_count)
    counts_from_one = min(numbers_in_headings(headings).values()) == 1  # so hour 1 is placed as ending at 01:00 already
    ends_at_midnight = options.stamps == "end" and not counts_from_one
    axis = dated_axis(
        hourly_date_parts, hourly_body, options.changed(stamps="end" if ends_at_midnight else None, zone=None)
    )

    first_hour = headings[hours[0]]
    wording = "{file}: a column for each hour; '{heading}' is read as {hour}."
    hour = "23:00 to 24:00 of the day before" if ends_at_midnight else "00:00 to 01:00"
    notes = [Note("read_hour_columns", wording, file=body.name, heading=first_hour, hour=hour)]
    unread_headings = [heading for column, heading in enumerate(headings) if column not in label_columns + hours]
    if unread_headings:
        notes.append(unread_columns_note(body.name, unread_headings))

    label_headings = [headings[column] for column in label_columns]
    value_heading = "precip (0.01 in)" if first_hour == _NOAA_FIRST_HOUR else "value"
    return DatedTable([*label_headings, value_heading], hourly_body, axis, (*notes, *axis.notes))
