"""The ratios that carry daily maxima to other durations: measured, modelled or typed.

`estimated_ratios` has those that daily rain alone suggests.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.maxima import SLIDING_FACTOR, Maxima
from engine.core.notes import Caution, Notes
from engine.core.series import stations_of, step_of
from engine.core.time.steps import DAY, duration_label, parse_duration
from engine.core.time.subdaily_days import split_into_days
from engine.idf.maxima import annual_maxima, durations_for, window_maxima, year_labels
from engine.idf.models import check_maxima, durations_in_hours, mean_maxima_mm, scaling_law, without_short_columns
from engine.idf.sliding import as_sliding

_TYPED_RATIOS = Caution(
    "idf_typed_ratios",
    "Durations other than 24 h are modelled, from the ratios given. The limits take those as exact, though the ratio "
    "of 1 h differs fourfold between climates.",
)


@dataclass(frozen=True)
class Scaling:
    """From maxima of fixed days to sliding maxima of each duration: depth x `sliding_factor` x ratio.

    Attributes
    ----------
    durations
        In minutes, rising. 24 hours is among them.
    ratios
        Each duration's depth over the sliding 24-hour depth, as (duration,).
    source
        Where the ratios come from, in words.
    maxima
        The sliding maxima that the ratios were taken from, unless they were typed.
    sliding_factor
        The mean sliding 24-hour maximum over the mean maximum of fixed days. Unless `factor_measured`, it is the 1.13
        of Hershfield (1961).
    """

    durations: tuple[int, ...]
    ratios: Array
    source: str
    notes: Notes = ()
    maxima: Maxima | None = None
    sliding_factor: float = SLIDING_FACTOR
    factor_measured: bool = False

    def whole_day(self) -> "Scaling":
        """Only the step from fixed days to sliding 24-hour maxima."""
        return Scaling(
            (DAY,), np.ones(1), self.source, sliding_factor=self.sliding_factor, factor_measured=self.factor_measured
        )


def scaling_from(maxima: Maxima, source: str) -> Scaling:
    """The ratios r(d) = mean annual maximum of duration d / that of 24 hours (Arfa and Nasseri 2019).

    `source` says in words where the maxima come from.

    >>> depths_mm = np.array([[[10.0, 30], [14, 50]]])
    >>> scaling_from(Maxima("A", np.array([2000, 2001]), (60, 1440), depths_mm), "a table").ratios.tolist()
    [0.3, 1.0]
    """
    if DAY not in maxima.durations:
        raise InputError(f"Scaling ratios need maxima of 24 h, which {source} lacks.")
    means_mm = mean_maxima_mm(maxima)
    if not means_mm.all():
        raise InputError(f"{maxima.station} has no rain to measure scaling ratios on.")
    ratios = means_mm / means_mm[maxima.durations.index(DAY)]
    return Scaling(maxima.durations, ratios, source, notes=maxima.notes, maxima=maxima)


def table_scaling(table: Maxima) -> Scaling:
    """The ratios of a table of annual maxima, without its durations that have too few years."""
    table = without_short_columns(as_sliding(table))
    check_maxima(table)
    return scaling_from(table, f"{table.station}'s table of maxima")


def measured_scaling(
    record: xr.DataArray, further_durations: Sequence[int] = (), start_month: int = 1, day_start_h: int = 0
) -> Scaling:
    """The ratios and the sliding factor of one station's sub-daily record.

    Parameters
    ----------
    record
        Sub-daily rain, with at least ten complete years.
    further_durations
        In minutes, besides the usual ones that the record's step can resolve.
    start_month
        The month in which years start.
    day_start_h
        The hour at which the fixed days of the daily record start, after the midnight of their date.
    """
    station = stations_of(record)[0]
    step = step_of(record)
    if step >= DAY:
        raise InputError(f"Scaling ratios need a sub-daily record; {station} is not one.")
    maxima = as_sliding(annual_maxima(record, sorted({*durations_for(step), *further_durations, DAY}), start_month))
    scaling = scaling_from(maxima, f"{station}'s {duration_label(step)} record")

    days = split_into_days(record, day_start_h)
    daily_mm = np.nansum(days.values, axis=1)  # gaps count as in the sliding windows, so the two maxima compare
    day_years = year_labels(days.dates, start_month)
    fixed_day_maxima_mm = window_maxima(np.arange(len(daily_mm)), daily_mm, day_years, maxima.years, widths=[1])
    sliding_factor = float(maxima.at(DAY)[0].mean() / fixed_day_maxima_mm.mean())
    return replace(scaling, sliding_factor=sliding_factor, factor_measured=True)


def parse_ratios(items: Sequence[str]) -> dict[int, float]:
    """Typed ratios by their duration in minutes. Blank items are passed over.

    >>> parse_ratios(["6h=0.58", "12h=0.77"])
    {360: 0.58, 720: 0.77}
    """
    ratios = {}
    for item in items:
        if not item.strip():
            continue
        duration, _, ratio = item.partition("=")
        try:
            value = float(ratio)
        except ValueError:
            raise InputError(f"'{item.strip()}' is not a duration and its ratio. Write it as in 6h=0.58.") from None
        ratios[parse_duration(duration)] = value
    return ratios


def typed_scaling(ratios: Mapping[int, float]) -> Scaling:
    """Ratios of depth to the 24-hour depth as a user gives them, by duration in minutes. None give 24 h alone."""
    by_duration = dict(sorted({DAY: 1.0, **ratios}.items()))
    values = np.array(list(by_duration.values()))
    if by_duration[DAY] != 1 or not np.isfinite(values).all() or values[0] <= 0 or (np.diff(values) < 0).any():
        raise InputError("Scaling ratios must be above 0, must not fall with duration, and must be 1 at 24 h.")
    if not ratios:
        return Scaling((DAY,), values, "daily maxima")
    return Scaling(tuple(by_duration), values, "given ratios", notes=(_TYPED_RATIOS,))


def moment_table(maxima: Maxima) -> pd.DataFrame:
    """The check of simple scaling: the first three moments of the maxima by duration, beside the power law's.

    Under simple scaling E[H(d)^r] = c_r m(d)^r, where H(d) is the annual maximum depth of duration d, and m(d) the
    power law of its mean (Arfa and Nasseri 2019). Each c_r is fitted on logarithms.

    Returns
    -------
    The columns `order` (r), `duration_h`, and `moment` and `power_law`, both in mm^r.
    """
    duration_h = durations_in_hours(maxima)
    law_mm = scaling_law(maxima).smoothed(duration_h, mean_maxima_mm(maxima))
    tables = []
    for order in (1, 2, 3):
        moments = np.nanmean(maxima.depths**order, axis=(0, 1))
        constant = np.exp(np.mean(np.log(moments / law_mm**order)))
        columns = {"order": order, "duration_h": duration_h, "moment": moments, "power_law": law_mm**order * constant}
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)
