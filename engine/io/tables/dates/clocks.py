"""Clocks that change in summer. Their times are put on the standard (winter) clock, which runs evenly."""

import datetime as dt
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import NeedsOption
from engine.core.notes import Caution, Note, Notes
from engine.core.time.calendars import DAY_SECONDS
from engine.io.tables.cells import Cells

HOUR_SECONDS = 3600

# One zone for each widespread rule of when clocks change.
_ZONES_BY_RULE = (
    "Europe/Berlin",
    "Europe/London",
    "Europe/Athens",
    "America/New_York",
    "America/Mexico_City",
    "America/Sao_Paulo",
    "America/Santiago",
    "Australia/Sydney",
    "Pacific/Auckland",
    "Asia/Tehran",
    "Asia/Jerusalem",
    "Asia/Beirut",
    "Africa/Cairo",
)
_WEEK_SECONDS = 7 * DAY_SECONDS
_HALF_YEAR_SECONDS = 183 * DAY_SECONDS
_MOST_SUSPECTS = 200  # the repeated times and the gaps that are held against each rule
_MOST_GAPS_BESIDE_A_SKIPPED_HOUR = 3  # among more gaps, one may fall on that hour by chance
_EPOCH = dt.datetime(1970, 1, 1)


class _Change(NamedTuple):
    """A change of the clock. It skips or repeats its times from `first_s` up to `last_s`, which is left out."""

    first_s: int
    last_s: int
    gain_s: int  # positive in spring


def offset_label(offset_s: int) -> str:
    """A clock's offset as it is written.

    >>> offset_label(-18_000), offset_label(12_600)
    ('UTC-05:00', 'UTC+03:30')
    """
    hours, minutes = divmod(abs(offset_s) // 60, 60)
    return f"UTC{'-' if offset_s < 0 else '+'}{hours:02}:{minutes:02}"


def on_clock_of_zone(seconds: Array, zone_name: str, cells: Cells) -> tuple[Array, Notes]:
    """The local times of a zone, in seconds since 1970, on its standard clock."""
    try:
        zone = ZoneInfo(zone_name.strip())
    except (ZoneInfoNotFoundError, ValueError, OSError):
        message = f"{cells.name}: '{zone_name}' is not a time zone. Write it as Europe/Berlin or America/New_York."
        raise NeedsOption(message, "zone") from None
    for change in _changes(zone, int(seconds.min()), int(seconds.max())):
        is_skipped = (seconds >= change.first_s) & (seconds < change.last_s)
        if change.gain_s > 0 and is_skipped.any():
            message = (
                f"{cells.where(int(is_skipped.argmax()))}: clocks in {zone_name} skipped that time. "
                "If the logger's clock does not change in summer, give no zone."
            )
            raise NeedsOption(message, "zone")
    standard_seconds, offset_s = _on_standard_clock(seconds, zone)
    wording = "{file}: times of {zone} are given in its standard time, {offset}, all year."
    return standard_seconds, (
        Note("read_zone", wording, file=cells.name, zone=zone_name, offset=offset_label(offset_s)),
    )


def without_clock_changes(seconds: Array, step_s: int, file_name: str) -> tuple[Array, Notes]:
    """Times on the standard clock, if they skip and repeat just the hours that a known rule does. Else unchanged."""
    if (seconds[1:] > seconds[:-1]).all():  # sorting is slow
        times, row_counts = seconds, np.ones(len(seconds), np.intp)
    else:
        times, row_counts = np.unique(seconds, return_counts=True)
    gaps_s = np.diff(times)
    repeated = times[row_counts > np.median(row_counts[:: 1 + len(times) // _MOST_SUSPECTS])]
    skipped = times[:-1][gaps_s == step_s + HOUR_SECONDS] + step_s
    has_few_gaps = np.count_nonzero(gaps_s > step_s) <= _MOST_GAPS_BESIDE_A_SKIPPED_HOUR
    suspects = np.concatenate([repeated, skipped]) if has_few_gaps else repeated
    second_of_day = suspects % DAY_SECONDS
    suspects = suspects[(second_of_day < 4 * HOUR_SECONDS) | (second_of_day >= 23 * HOUR_SECONDS)][:_MOST_SUSPECTS]
    if len(suspects) == 0:
        return seconds, ()

    for zone_name in _ZONES_BY_RULE:
        try:
            zone = ZoneInfo(zone_name)
        except ZoneInfoNotFoundError:
            continue
        shown = next((time for time in suspects.tolist() if _is_skipped_or_repeated(time, zone)), None)
        if shown is None:
            continue
        changes = _changes(zone, int(times[0]), int(times[-1]))
        if all(_is_followed(change, times, row_counts) for change in changes):
            wording = (
                "{file}: its clock changes for summer, as on {date}. All times are given in standard (winter) time, "
                "so no hour is repeated or skipped. If the clock does not change, give the zone UTC."
            )
            date = str(np.datetime64(shown, "s").astype("datetime64[D]"))
            caution = Caution("read_clock_changes", wording, file=file_name, date=date)
            return _on_standard_clock(seconds, zone)[0], (caution,)
    return seconds, ()


def _offset_s(zone: ZoneInfo, utc_s: int) -> int:
    moment = (_EPOCH + dt.timedelta(seconds=utc_s)).replace(tzinfo=dt.UTC).astimezone(zone)
    return int((moment.utcoffset() or dt.timedelta()).total_seconds())


def _is_skipped_or_repeated(local_s: int, zone: ZoneInfo) -> bool:
    moment = _EPOCH + dt.timedelta(seconds=local_s)
    return zone.utcoffset(moment) != zone.utcoffset(moment.replace(fold=1))


def _changes(zone: ZoneInfo, first_s: int, last_s: int) -> list[_Change]:
    """A zone's changes from a day before `first_s` to a little after `last_s`. Each is found by bisection."""
    changes = []
    for week_s in range(first_s - DAY_SECONDS, last_s + DAY_SECONDS, _WEEK_SECONDS):
        early_s, late_s = week_s, week_s + _WEEK_SECONDS
        before_s, after_s = _offset_s(zone, early_s), _offset_s(zone, late_s)
        if before_s == after_s:
            continue
        while late_s - early_s > 1:
            middle_s = (early_s + late_s) // 2
            if _offset_s(zone, middle_s) == before_s:
                early_s = middle_s
            else:
                late_s = middle_s
        changes.append(_Change(late_s + min(before_s, after_s), late_s + max(before_s, after_s), after_s - before_s))
    return changes


def _is_followed(change: _Change, times: Array, row_counts: Array) -> bool:
    """Whether a skipped hour has no rows, or a repeated one has more than the time before. A gap fits both."""
    first, last = np.searchsorted(times, [change.first_s, change.last_s])
    if first == last:
        return True
    return change.gain_s < 0 and bool(row_counts[first:last].max() > row_counts[first - 1 if first else -1])


def _on_standard_clock(seconds: Array, zone: ZoneInfo) -> tuple[Array, int]:
    """Local times on the winter clock of the record's last year, and that clock's offset from UTC."""
    first_s, last_s = int(seconds.min()), int(seconds.max())
    changes = _changes(zone, first_s, last_s)
    offsets_s = np.cumsum([_offset_s(zone, first_s - DAY_SECONDS), *(change.gain_s for change in changes)])
    row_offsets_s = offsets_s[np.searchsorted([change.last_s for change in changes], seconds, side="right")]
    is_newest_first = np.sign(np.diff(seconds)).sum() < 0
    for change in changes:
        rows = np.flatnonzero((seconds >= change.first_s) & (seconds < change.last_s))
        if change.gain_s < 0 and len(rows):
            rows = rows[::-1] if is_newest_first else rows
            row_offsets_s[rows[_is_second_pass(seconds[rows], rows)]] += change.gain_s
    standard_s = min(_offset_s(zone, last_s - quarter * _HALF_YEAR_SECONDS // 2) for quarter in range(4))
    return seconds - row_offsets_s + standard_s, standard_s


def _is_second_pass(seconds: Array, rows: Array) -> Array:
    """Which rows of a repeated hour come after the clock was put back.

    Each station may have a block of such rows. Its second pass begins where its times step back. Where they do not,
    as in an hourly or a sorted file, it is the later half of each time's rows.
    """
    blocks = np.split(seconds, np.flatnonzero(np.abs(np.diff(rows)) > 1) + 1)
    if all(len(block) == 1 for block in blocks):  # the rows are in no order
        blocks = [seconds]
    passes = []
    for block in blocks:
        steps_back = np.diff(block, prepend=block[0]) < 0
        if steps_back.sum() == 1:
            passes.append(np.cumsum(steps_back) > 0)
        else:
            by_time = pd.Series(block).groupby(block)
            passes.append((2 * by_time.cumcount() >= by_time.transform("size")).to_numpy())
    return np.concatenate(passes)
