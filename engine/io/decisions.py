"""What a user decides about suspect values. A decision changes the record in use, never the file, and leaves a note."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import field_validator

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Note, count
from engine.core.series import annotated, stations_of, step_of
from engine.core.settings import Settings
from engine.core.time.calendars import Dates, dates_of
from engine.core.time.steps import DAY

_DATE = re.compile(r"(\d{4})(?:-(0[1-9]|1[0-2])(?:-(0[1-9]|[12]\d|3[01])(?:[T ](\d\d):(\d\d)(?::\d\d)?)?)?)?")


class Decision(Settings):
    """Leave out the values from `first` to `last`, or move them by some days.

    Attributes
    ----------
    first, last
        A year, a month, a day or a time, as in `1990`, `1990-07`, `1990-07-31` or `1990-07-31 09:00`. Both are
        included in full.
    station, variable
        What the decision is about. None stands for every one.
    reason
        Goes into the note.
    shift_days
        By how many days the values are moved; later if it is positive. With 0 they are left out.
    """

    first: str
    last: str
    station: str | None = None
    variable: str | None = None
    reason: str = ""
    shift_days: int = 0

    @field_validator("first", "last")
    @classmethod
    def _check_date(cls, text: str) -> str:
        _first_minute(text)
        return text

    @property
    def span(self) -> str:
        """The dates in words: `1990`, or `1990 to 1992-06`."""
        return self.first if self.first == self.last else f"{self.first} to {self.last}"


def apply_decisions(record: xr.DataArray, decisions: Sequence[Decision]) -> xr.DataArray:
    """A record or an ensemble with values left out or moved, and a note for each decision that met a value.

    If no decision is about its variable and one of its stations, the very same object is returned.

    Examples
    --------
    >>> from engine.core.series import make_series
    >>> days = pd.date_range("1990-07-30", periods=3)
    >>> record = make_series(np.array([[1.0], [954.0], [2.0]]), days, ["Hill"], "precip", DAY)
    >>> revised = apply_decisions(record, [Decision(first="1990-07-31", last="1990-07-31", reason="a slip")])
    >>> revised.values.ravel().tolist()
    [1.0, nan, 2.0]
    >>> print(revised.attrs["notes"][0])
    Hill: 1 value of rain left out by choice, 1990-07-31 (a slip).
    """
    stations = stations_of(record)
    relevant = [
        decision
        for decision in decisions
        if decision.variable in (None, record.name) and decision.station in (None, *stations)
    ]
    if not relevant:
        return record
    relevant.sort(key=lambda decision: decision.shift_days != 0)  # all dates are the file's, so moves come last

    minutes = _minutes_of(dates_of(record))
    values = record.values.copy()
    notes = []
    for decision in relevant:
        steps = np.flatnonzero((minutes >= _first_minute(decision.first)) & (minutes <= _last_minute(decision.last)))
        shift_steps = decision.shift_days * (DAY // step_of(record))
        for column, station in enumerate(stations):
            if decision.station not in (None, station):
                continue
            taken = values[..., steps, column]
            values[..., steps, column] = np.nan
            if decision.shift_days:
                new_steps = steps + shift_steps
                is_in_record = (new_steps >= 0) & (new_steps < len(minutes))
                values[..., new_steps[is_in_record], column] = taken[..., is_in_record]
            value_count = int(np.sum(~np.isnan(taken)))
            if value_count:
                notes.append(_decision_note(decision, station, str(record.name), value_count))
    return annotated(record.copy(data=values), notes)


def decisions_from(findings: pd.DataFrame) -> list[Decision]:
    """Rows of quality findings, as decisions: a record that is out of step is moved, and the rest is left out.

    The rows need the columns `first` and `last`, and may have `station`, `variable`, `shift_days` and `check`.
    """
    template = Decision(first="2000", last="2000")  # its `changed` refuses a bad row with a plain message
    decisions = []
    for row in findings.to_dict("records"):
        details = {field: row[field] for field in ("station", "variable", "shift_days") if row.get(field)}
        reason = row.get("check", "").lower()
        decisions.append(template.changed(first=row["first"], last=row["last"], reason=reason, **details))
    return decisions


def _minutes_of(dates: Dates) -> Array:
    """Each time as the number YYYYMMDDhhmm, which sorts as time does in any calendar."""
    hour = dates.second // 3600
    minute = dates.second // 60 % 60
    return dates.key * 10_000 + hour * 100 + minute


def _first_minute(date: str) -> int:
    """`1990-07` as 199007000000, which is before every time in that month."""
    return _as_number(date, absent_part="00")


def _last_minute(date: str) -> int:
    """`1990-07` as 199007999999, which is after every time in that month."""
    return _as_number(date, absent_part="99")


def _as_number(date: str, absent_part: str) -> int:
    parts = _DATE.fullmatch(date.strip())
    if not parts:
        raise InputError(f"'{date}' is not a date. Write it as in 1990, 1990-07 or 1990-07-31.")
    return int("".join(parts.groups(default=absent_part)))


def _decision_note(decision: Decision, station: str, variable: str, value_count: int) -> Note:
    facts = {
        "station": station,
        "amount": count(value_count, "value"),
        "variable": variable,
        "span": decision.span,
        "reason": f" ({decision.reason})" if decision.reason else "",
    }
    if decision.shift_days:
        wording = "{station}: {amount} of {variable} moved by {days:+d} day by choice, {span}{reason}."
        return Note("decision_moved", wording, days=decision.shift_days, **facts)
    return Note("decision_left_out", "{station}: {amount} of {variable} left out by choice, {span}{reason}.", **facts)
