"""Daily rain of which some values are the totals of several days, as when nobody read the gauge at a weekend."""

import functools
import re

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.notes import Caution, Notes, count
from engine.core.time.steps import DAY
from engine.io.tables.layouts.dated_table import DatedTable
from engine.io.tables.vocabulary import normalised

_PERIOD_HEADING = re.compile(
    r"periodoverwhich(rain|precip).*|dapr|(rain(fall)?|precip(itation)?|measurement|obs(ervation)?)?period(in)?(days|d)?"
    r"|((no|num|number)(of)?|n)?days(of)?(acc|accum.*|measured|covered|intotal)|(rain(fall)?)?acc(um[a-z]*?)?(period|days)+"
    r"|n?days|(no|num|number)(of)?days|durationdays|multiday(s|period)?"
)
_LEAST_SHARE_OF_SINGLE_DAYS = 0.5
_LONGEST_PERIOD_DAYS = 366
_FEWEST_CONTRADICTIONS = 5
_MOST_SHARE_OF_CONTRADICTIONS = 0.2


def without_multi_day_totals(
    rain_mm: Array, rows: Array, table: DatedTable, subject: str, choice: str | None
) -> tuple[Array, Notes]:
    """Daily rain with such totals, and the days that they cover, missing; and a caution that names the largest.

    With the `choice` to keep them, each stays on its last day and its other days are 0, so that a month has its total.
    `rows` are the series' rows in the table, one of whose columns may say how many days each value covers.
    """
    period_days = _period_days(rows, table)
    if period_days is None:
        return rain_mm, ()
    last_days = np.flatnonzero((period_days > 1) & (rain_mm > 0))
    if len(last_days) == 0:
        return rain_mm, ()
    is_covered = np.zeros(len(rain_mm), bool)
    for day in last_days.tolist():
        is_covered[max(0, day + 1 - int(period_days[day])) : day] = True
    also_wet = np.count_nonzero(is_covered & (rain_mm > 0))
    if also_wet >= _FEWEST_CONTRADICTIONS and also_wet > _MOST_SHARE_OF_CONTRADICTIONS * is_covered.sum():
        return rain_mm, ()  # the days that a total would cover have rain of their own, so the column is no such
    is_covered &= ~(rain_mm > 0)

    largest = last_days[rain_mm[last_days].argmax()]
    wording = "{subject}: {totals} of several days, the largest {depth_mm:g} mm in the {days} days to {date}. "
    facts = {
        "subject": subject,
        "totals": count(len(last_days), "total"),
        "depth_mm": round(float(rain_mm[largest]), 1),
        "days": int(period_days[largest]),
        "date": str(table.axis.time[largest])[:10],
    }
    if choice == "keep":
        wording += "Each is kept on its last day, which is right for monthly totals but overstates daily maxima."
        return np.where(is_covered, 0, rain_mm), (Caution("read_multi_day_kept", wording, **facts),)
    wording += (
        "Their days are read as missing, which leaves out {lost_mm:.1f} mm. For monthly totals and droughts, keep them."
    )
    caution = Caution("read_multi_day_missing", wording, lost_mm=float(rain_mm[last_days].sum()), **facts)
    is_covered[last_days] = True
    return np.where(is_covered, np.nan, rain_mm), (caution,)


@functools.lru_cache(maxsize=4096)  # a wide table asks about every heading for every gauge
def is_period_heading(heading: str) -> bool:
    """Whether a heading may be that of the number of days that a reading of rain covers."""
    return bool(_PERIOD_HEADING.fullmatch(normalised(heading)))


def _period_days(rows: Array, table: DatedTable) -> Array | None:
    """For each day of the axis, how many days its value covers. None if no column says."""
    if table.axis.step_minutes != DAY:
        return None
    for column, heading in enumerate(table.headings):
        if not is_period_heading(heading):
            continue
        days = pd.to_numeric(pd.Series(table.body.text[rows, column]), errors="coerce").to_numpy(float)
        is_several = (days > 1) & (days <= _LONGEST_PERIOD_DAYS)
        if is_several.mean() <= 1 - _LEAST_SHARE_OF_SINGLE_DAYS or (
            "period" in heading.lower() and "day" in heading.lower()
        ):
            period_days = np.ones(len(table.axis.time))
            period_days[table.axis.positions[rows[is_several]]] = days[is_several]
            return period_days
    return None
