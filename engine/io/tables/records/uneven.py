"""Rows that do not keep to the step, gathered into whole steps. Rain keeps its total."""

import numpy as np
import pandas as pd

from engine.core.arrays import Array, run_starts
from engine.core.errors import NeedsOption
from engine.core.notes import Caution, Note, Notes, count
from engine.core.time.steps import DAY, duration_label
from engine.io.tables.dates.axis import Axis, UnevenRows
from engine.io.tables.records.placement import PlacedValues

_LARGEST_TIP_MM = 1.0
_FEWEST_LONG_STEPS = 8  # so many equal gaps in a row are no chance


def gathered(values: Array, placed: PlacedValues, axis: Axis, variable: str, *, is_rate: bool) -> Array:
    """One value for each step of the axis, from one for each of the `placed` times.

    Depths are summed, and the highest and lowest temperatures stay such. The others, and rates of rain, are averaged
    over time. A step's rain is missing if that of any of its rows is.
    """
    step_count = len(axis.time)
    has_row = np.bincount(placed.steps, minlength=step_count) > 0
    if variable in ("tmax", "tmin"):
        extremes = pd.Series(values).groupby(placed.steps).agg("max" if variable == "tmax" else "min")
        return np.asarray(extremes.reindex(range(step_count)))
    if variable == "precip" and not is_rate:
        return np.where(has_row, np.bincount(placed.steps, values, step_count), np.nan)

    step_s = axis.step_minutes * 60
    if axis.uneven and axis.uneven.stamps_end:
        spans_s = np.diff(placed.seconds, prepend=placed.seconds[0] - step_s)
    else:
        spans_s = np.diff(placed.seconds, append=placed.seconds[-1] + step_s)
    spans_s = np.minimum(spans_s, step_s)
    if variable == "precip":
        return np.where(has_row, np.bincount(placed.steps, values * spans_s / step_s, step_count), np.nan)
    spans_s = np.where(np.isnan(values), 0, spans_s)
    covered_s = np.bincount(placed.steps, spans_s, step_count)
    sums = np.bincount(placed.steps, np.nan_to_num(values) * spans_s, step_count)
    return np.divide(sums, covered_s, out=np.full(step_count, np.nan), where=covered_s > 0)


def ask_about_uneven_rates(uneven: UnevenRows, file_name: str) -> None:
    """A rate's depth depends on whether it held before its time or after it."""
    if uneven.stamps_end is None:
        message = (
            f"{file_name} has rates of rain at uneven times. Say whether a time is the start or the end of the "
            "interval that its rate is of. Loggers mostly write the end."
        )
        raise NeedsOption(message, "stamps")


def ask_unless_tips(rain_mm: Array, axis: Axis, file_name: str) -> None:
    """Rain at no step can be read only if each row is of a moment. A reading of several hours is no minute's rain."""
    wet_mm = rain_mm[rain_mm > 0]
    are_small = len(wet_mm) == 0 or np.median(wet_mm) <= _LARGEST_TIP_MM
    are_mostly_wet = len(wet_mm) >= np.count_nonzero(rain_mm == 0)
    if are_mostly_wet and (are_small if axis.step_minutes == 1 else not (rain_mm == 0).any()):
        return
    message = (
        f"{file_name}: the rows keep no step, and do not look like a bucket's tips. If each row's rain fell within "
        f"{duration_label(axis.step_minutes)}, read the steps without a row as dry. "
        "If it fell since the row before, add the rows up to days first."
    )
    raise NeedsOption(message, "absent")


def longer_step_cautions(has_row: Array, axis: Axis, subject: str) -> Notes:
    """A caution if some of the rain was logged at a longer step than the rest, as before a new logger came."""
    if axis.step_minutes >= DAY or has_row.all():
        return ()
    listed = np.flatnonzero(has_row)
    gaps_steps = np.diff(listed)
    if len(gaps_steps) < _FEWEST_LONG_STEPS:
        return ()
    starts = run_starts(gaps_steps)
    lengths = np.diff(starts, append=len(gaps_steps)) * (gaps_steps[starts] > 1)
    if lengths.max() < _FEWEST_LONG_STEPS:
        return ()
    first = starts[lengths.argmax()]
    wording = (
        "{subject}: from {first} to {last} the rows are {gap} apart. Each is read as the rain of {step}, and the rest "
        "as missing. If they are totals of {gap}, put that part in a file of its own."
    )
    caution = Caution(
        "read_longer_step",
        wording,
        subject=subject,
        first=str(axis.time[listed[first]])[:10],
        last=str(axis.time[listed[first + lengths.max()]])[:10],
        gap=duration_label(int(gaps_steps[first]) * axis.step_minutes),
        step=duration_label(axis.step_minutes),
    )
    return (caution,)


def gathering_note(placed: PlacedValues, axis: Axis, variable: str, file_name: str) -> Note:
    """What was done with the rows of one series."""
    action = {"precip": "summed", "tmax": "reduced to the highest", "tmin": "reduced to the lowest"}.get(variable)
    facts = {"file": file_name, "variable": variable, "action": action or "averaged"}
    step = duration_label(axis.step_minutes)
    if axis.uneven and axis.uneven.are_events:
        wording = "{file}: the rows keep no step; {variable} is {action} in steps of {step}."
        return Note("read_events", wording, step=step, **facts)
    is_off_step = placed.seconds % (axis.step_minutes * 60) != 0
    wording = (
        "{file}: {rows} between the steps of {step}, first near {time}. The {variable} is {action} in those steps, "
        "so shorter peaks do not show."
    )
    time = str(axis.time[placed.steps[is_off_step.argmax()]])[:16]
    return Caution(
        "read_uneven_steps", wording, rows=count(int(is_off_step.sum()), "row"), step=step, time=time, **facts
    )
