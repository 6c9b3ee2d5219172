"""Drought events by run theory."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.drought.classes import drought_bound
from engine.drought.index import Index


class Runs(NamedTuple):
    """One entry per event. `last` is its last time in drought; it is `cut` if it touches a gap or an end."""

    member: Array
    first: Array
    last: Array
    severity: Array
    peak: Array
    cut: Array


def runs_below(values: Array, onset: float, recovery: float) -> Runs:
    """In (member, time), an event starts at the first value at or below `onset` and lasts while below `recovery`.

    Its severity is the sum of its values, with the sign turned.

    >>> runs_below(np.array([[0.5, -0.5, -1, -2, -0.5, 0, -0.5, 1]]), -1, 0).severity.tolist()
    [3.5]
    """
    flat = np.pad(values, ((0, 0), (1, 1)), constant_values=np.nan).ravel()
    dry = flat <= onset
    low = (flat < recovery) | dry
    last_high = np.maximum.accumulate(np.where(low, 0, np.arange(len(flat))))
    inside = low & (np.maximum.accumulate(np.where(dry, np.arange(len(flat)), -1)) > last_high)
    first, end = (np.flatnonzero(np.diff(inside.astype(int)) == change) + 1 for change in (1, -1))
    severity = -np.add.reduceat(np.where(inside, flat, 0), first)
    peak = np.minimum.reduceat(np.where(inside, flat, np.inf), first)
    member, start = np.divmod(first - 1, values.shape[1] + 2)
    return Runs(member, start, start + end - first - 1, severity, peak, np.isnan(flat[first - 1] + flat[end]))


def bounds_of(index: Index) -> tuple[float, float]:
    onset, recovery = index.settings.onset, index.settings.recovery
    onset = drought_bound(index.name) if onset is None else onset
    if recovery < onset:
        raise InputError(f"An event that starts at {onset:g} cannot end at {recovery:g}, which is drier.")
    return onset, recovery


def events_of(index: Index, inside: Array) -> pd.DataFrame:
    """A row per event in some of the index's times. Lengths are in months; an annual value counts twelve."""
    values, labels = index.values[:, inside], index.months.labels[inside]
    runs = runs_below(values, *bounds_of(index))
    steps = runs.last - runs.first + 1
    worst = [first + values[member, first : last + 1].argmin() for member, first, last in zip(*runs[:3], strict=True)]
    if index.settings.annual:
        labels = index.months.years[inside].astype(str)
    frame = pd.DataFrame(
        {
            "start": labels[runs.first],
            "end": labels[runs.last],
            "length_months": steps * (12 if index.settings.annual else 1),
            "severity": runs.severity,
            "peak": runs.peak,
            "peak_at": labels[np.array(worst, int)],
            "mean_index": -runs.severity / steps,
            "cut_short": runs.cut,
        }
    )
    return frame.assign(member=runs.member + 1) if len(values) > 1 else frame
