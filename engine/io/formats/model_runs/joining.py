"""Joining a run's files in time. Of a day that two files share one is kept, unless they cannot be of one run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array, mean_present
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, count
from engine.core.predictors import Field
from engine.core.time.calendars import DAY_SECONDS, Calendar, Dates, dates_of, time_index

_SEAM_DAYS = 62
"""A model that was restarted may write up to this many days twice, each time with other weather."""
_SAME_WEATHER_SD = 0.1  # two copies of one run differ by less than this: by rounding or packing
_CHANCE_SD = 4  # the means of two spells of one climate hardly ever differ by more
_LEAST_SHIFT_SD = 0.5
_WEATHER_PERSISTS_DAYS = 5
_ROUNDING = 1e-4  # as a share of a value
_SAME_POSITION_DEGREES = 1e-4


@dataclass(frozen=True)
class Piece:
    """One field's daily values from one file. `days` are day numbers."""

    file_name: str
    name: str
    days: Array
    field: Field
    calendar: Calendar
    monthly: bool
    notes: Notes

    @property
    def dates(self) -> Dates:
        return dates_of(time_index(self.days * DAY_SECONDS, self.calendar))


def joined_in_time(pieces: Sequence[Piece], all_days: Array, run: str) -> tuple[dict[str, Field], list[Note]]:
    """Each field on all the run's days, and notes on the days that files share. The file that starts later is kept.

    The days that none of a field's files has are missing.
    """
    fields: dict[str, Field] = {}
    earlier_pieces: dict[str, list[Piece]] = {}
    notes = []
    for piece in sorted(pieces, key=lambda piece: piece.days[0]):
        if piece.name not in fields:
            shape = (len(all_days), *piece.field.values.shape[1:])
            fields[piece.name] = replace(piece.field, values=np.full(shape, np.nan, np.float32))
        field = fields[piece.name]
        if not _on_same_grid(piece.field, field) or piece.field.unit != field.unit:
            raise InputError(
                f"{piece.file_name}: the grid or unit of {piece.name} differs from the other files of {run}."
            )
        rows = np.searchsorted(all_days, piece.days)
        values = piece.field.values
        for earlier in earlier_pieces.setdefault(piece.name, []):
            if earlier.days[-1] >= piece.days[0]:
                notes += _compare_shared_days(earlier, piece, run)
                values = np.where(np.isnan(values), field.values[rows], values)
        field.values[rows] = values
        earlier_pieces[piece.name].append(piece)
    return fields, notes


def _on_same_grid(first: Field, second: Field) -> bool:
    for one, other in ((first.lat, second.lat), (first.lon, second.lon)):
        assert one is not None and other is not None
        if one.shape != other.shape or not np.allclose(one, other, rtol=0, atol=_SAME_POSITION_DEGREES, equal_nan=True):
            return False
    return True


def _compare_shared_days(earlier: Piece, later: Piece, run: str) -> list[Note]:
    """A note on the days that both have values on. It is refused if they differ as no two files of one run do."""
    _, earlier_rows, later_rows = np.intersect1d(earlier.days, later.days, return_indices=True)
    differences = later.field.values[later_rows].astype(float) - earlier.field.values[earlier_rows]
    in_both = ~np.isnan(differences).all(axis=(1, 2))
    if not in_both.any():
        return []
    shared = later.dates.at(later_rows[in_both])
    iso_dates = shared.iso()
    when = iso_dates[0] if len(iso_dates) == 1 else f"{iso_dates[0]} to {iso_dates[-1]}"
    typical_difference = float(np.sqrt(mean_present(differences**2)))
    by_how_much = f"{typical_difference:.2g} {later.field.unit}".strip()
    facts = {"earlier": earlier.file_name, "later": later.file_name, "field": later.name, "when": when}

    values = earlier.field.values.astype(float)
    sd = float(np.sqrt(mean_present((values - mean_present(values, axis=0)) ** 2)))
    if typical_difference <= max(_SAME_WEATHER_SD * sd, _ROUNDING * float(mean_present(np.abs(values)))):
        wording = "{earlier} and {later} both hold {field} of {when}, and agree. It is counted once."
        return [Note("grid_days_shared", wording, **facts)]

    is_seam = len(iso_dates) <= min(_SEAM_DAYS, len(earlier.days) / 2, len(later.days) / 2)
    if is_seam and abs(mean_present(differences)) <= max(_chance_shift(earlier, shared), _LEAST_SHIFT_SD * sd):
        wording = "{earlier} and {later} both hold {field} of {when}, and differ by {amount}. The second is kept."
        return [Caution("grid_days_shared_differ", wording, amount=by_how_much, **facts)]
    raise InputError(
        f"{earlier.file_name} and {later.file_name} both hold {later.name} on {count(len(iso_dates), 'day')} ({when}), "
        f"and differ by {by_how_much}, so they are not both of the run {run}. Are they of two members, scenarios or "
        "models? Leave one out, or load each run in a folder of its own."
    )


def _chance_shift(piece: Piece, shared: Dates) -> float:
    """How far other weather alone could move the grid's mean over the shared days.

    That is 4 s / sqrt(n), where s is the sd of the grid's mean on the days of those calendar months, and n is the
    number of independent spells of weather among the shared days. A monthly value is one spell.
    """
    in_season = np.isin(piece.dates.month, shared.month)
    values = piece.field.values[in_season].astype(float)
    grid_means = mean_present(values.reshape(len(values), -1), axis=1)
    spells = 1 if piece.monthly else max(len(shared.month) / _WEATHER_PERSISTS_DAYS, 1)
    return float(_CHANCE_SD * np.nanstd(grid_means) / np.sqrt(spells))
