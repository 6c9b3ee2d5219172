"""Drought events by the theory of runs (Yevjevich 1967)."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.time.years import Years
from engine.drought.classes import drought_bound
from engine.drought.index import Index


class Events(NamedTuple):
    """Drought events. Each array has an entry for each event.

    Attributes
    ----------
    member
        The row of the values that it lies in.
    first, last
        The positions of its first and its last time in drought.
    severity
        The sum of its values, with the sign turned.
    peak
        Its lowest value.
    cut_short
        Whether it touches a gap or an end of the series, so that it may have lasted longer.
    """

    member: Array
    first: Array
    last: Array
    severity: Array
    peak: Array
    cut_short: Array

    @property
    def steps(self) -> Array:
        """The number of values in each event."""
        return np.asarray(self.last - self.first + 1)


def find_events(values: Array, onset: float, recovery: float, rainless: Array | None = None) -> Events:
    """The droughts in some series of an index.

    An event starts at the first value at or below `onset`, and lasts while the index is below `recovery`. Its
    severity is S = -Σ z, over its values z.

    Parameters
    ----------
    values
        The index, (member, time). A missing value ends an event.
    onset, recovery
        In standard deviations, with `onset` at or below `recovery`.
    rainless
        (member, time): the windows without rain, or without flow. They cannot end an event, even where the index is
        undefined, and start one only if their value is below 0.

    Examples
    --------
    >>> events = find_events(np.array([[0.5, -0.5, -1, -2, -0.5, 0, -0.5, 1]]), onset=-1, recovery=0)
    >>> events.first.tolist(), events.last.tolist(), events.severity.tolist()
    ([2], [4], [3.5])
    """
    # The members are laid end to end, each between two gaps, so that one pass finds the events of all.
    padded = np.pad(values, ((0, 0), (1, 1)), constant_values=np.nan)
    chained = padded.ravel()
    positions = np.arange(len(chained))
    is_rainless = np.zeros(len(chained), bool) if rainless is None else np.pad(rainless, ((0, 0), (1, 1))).ravel()

    can_start = (chained <= onset) & ~(is_rainless & (chained >= 0))
    can_last = (chained < recovery) | can_start | is_rainless
    latest_start = np.maximum.accumulate(np.where(can_start, positions, -1))
    latest_break = np.maximum.accumulate(np.where(can_last, 0, positions))
    in_event = can_last & (latest_start > latest_break)
    has_value = in_event & ~np.isnan(chained)

    switches = np.diff(in_event.astype(int))
    starts = np.flatnonzero(switches == 1) + 1
    ends = np.flatnonzero(switches == -1) + 1  # the first position after each event
    member, first = np.divmod(starts - 1, padded.shape[1])
    return Events(
        member=member,
        first=first,
        last=first + ends - starts - 1,
        severity=-np.add.reduceat(np.where(has_value, chained, 0), starts),
        peak=np.minimum.reduceat(np.where(has_value, chained, np.inf), starts),
        cut_short=np.isnan(chained[starts - 1]) | np.isnan(chained[ends]),
    )


def events_in(index: Index, years: Years) -> Events:
    """The events of an index in some years, under its settings. Positions count from the start of those years."""
    onset = index.settings.onset
    recovery = index.settings.recovery
    if onset is None:
        onset = drought_bound(index.name)
    if recovery < onset:
        raise InputError(f"An event that starts at {onset:g} cannot end at {recovery:g}, which is drier.")
    in_years = index.months.within(years)
    return find_events(index.classed_values[:, in_years], onset, recovery, index.rainless[:, in_years])


def event_list(index: Index, years: Years) -> pd.DataFrame:
    """A row for each event in some years. Lengths are in months, so an annual value counts twelve."""
    events = events_in(index, years)
    in_years = index.months.within(years)
    values = index.classed_values[:, in_years]
    if index.settings.annual:
        labels = index.months.years[in_years].astype(str)
    else:
        labels = index.months.labels[in_years]
    spans = zip(events.member, events.first, events.last, strict=True)
    peak_positions = [first + np.nanargmin(values[member, first : last + 1]) for member, first, last in spans]
    frame = pd.DataFrame(
        {
            "start": labels[events.first],
            "end": labels[events.last],
            "length_months": events.steps * index.step_months,
            "severity": events.severity,
            "peak": events.peak,
            "peak_at": labels[np.array(peak_positions, int)],
            "mean_index": -events.severity / events.steps,
            "cut_short": events.cut_short,
        }
    )
    if index.member_count > 1:
        frame["member"] = events.member + 1
    return frame
