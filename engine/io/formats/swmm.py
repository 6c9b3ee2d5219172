"""Writing SWMM's rain files: `station year month day hour minute depth`, for wet steps only, stamped at their start.

`agencies.programs.swmm` reads them.
"""

import io
import re

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.members import Members
from engine.core.notes import SYNTHETIC, Caution, Note, Notes, count, listing
from engine.core.series import notes_of, stations_of, step_of
from engine.core.time.calendars import Dates, dates_of

_LONGEST_NAME = 40
"""SWMM reads 50 characters of an id. This leaves room for the numbers that may be added."""
_DECIMALS = 4
_HALF_LAST_DECIMAL_MM = 5e-5
_MOST_IDS_LISTED = 3


def swmm_file(rain: Members) -> tuple[bytes, Notes]:
    """The file, in which each member of each station is a gauge, and notes that say how to set it up in SWMM."""
    dates = dates_of(rain.first)
    if dates.calendar == "360_day":
        raise InputError("SWMM knows only real dates, and this rain has a 360-day calendar. Use NetCDF or CSV.")
    ids_by_member = _gauge_ids(stations_of(rain.first), rain.count)
    file = io.StringIO()
    if SYNTHETIC in notes_of(rain.first):
        file.write(f";{SYNTHETIC}\n")
    most_missing_steps = 0
    for gauge_ids, member_mm in zip(ids_by_member, rain.iterate(), strict=True):
        for gauge_id, depth_mm in zip(gauge_ids, member_mm.T, strict=True):
            _write_gauge(file, gauge_id, depth_mm, dates)
            most_missing_steps = max(most_missing_steps, int(np.isnan(depth_mm).sum()))

    all_ids = [gauge_id for gauge_ids in ids_by_member for gauge_id in gauge_ids]
    notes = [_setup_note(all_ids, step_of(rain.first))]
    if most_missing_steps:
        notes.append(
            Caution(
                "swmm_gaps_count_as_dry",
                "SWMM's rain file cannot mark gaps: {steps} will count as dry.",
                steps=count(most_missing_steps, "missing step"),
            )
        )
    return file.getvalue().encode(), tuple(notes)


def _gauge_ids(stations: list[str], member_count: int) -> list[list[str]]:
    """By member and station. SWMM splits at blanks and ignores case, so ids that it would confuse are numbered."""
    names = []
    for station in stations:
        name = re.sub(r"[^A-Za-z0-9_.-]+", "_", station).strip("_")
        names.append(name[:_LONGEST_NAME] or "gauge")
    if len({name.lower() for name in names}) < len(names):
        names = [f"{name}-{number}" for number, name in enumerate(names, 1)]
    if member_count == 1:
        return [names]
    return [[f"{name}_{member}" for name in names] for member in range(1, member_count + 1)]


def _write_gauge(file: io.StringIO, gauge_id: str, depth_mm: Array, dates: Dates) -> None:
    # Rounding the running total keeps every sum, however many tiny steps there are.
    rounded_mm = np.diff(np.round(np.nancumsum(depth_mm), _DECIMALS), prepend=0)
    wet_rows = np.flatnonzero(rounded_mm > _HALF_LAST_DECIMAL_MM)
    wet = dates.at(wet_rows)
    hour, minute = np.divmod(wet.second // 60, 60)
    rows = np.column_stack([wet.year, wet.month, wet.day, hour, minute, rounded_mm[wet_rows]])
    np.savetxt(file, rows, f"{gauge_id} %d %02d %02d %02d %02d %.{_DECIMALS}f")


def _setup_note(gauge_ids: list[str], step_minutes: int) -> Note:
    return Note(
        "swmm_setup",
        "In SWMM, give the rain gauge the format VOLUME, the interval {hours}:{minutes:02}, the units MM and "
        "the station {id_or_ids} {ids}.",
        hours=step_minutes // 60,
        minutes=step_minutes % 60,
        id_or_ids="id" if len(gauge_ids) == 1 else "ids",
        ids=listing(gauge_ids, _MOST_IDS_LISTED),
    )
