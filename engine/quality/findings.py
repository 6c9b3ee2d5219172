"""All the checks of one record, as a table."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.series import step_of
from engine.core.time.calendars import dates_of
from engine.core.time.steps import DAY
from engine.core.variables import TEMPERATURES
from engine.io.low_years import LowYears, consecutive
from engine.quality.bookkeeping import copied_months, multi_day_totals, repeated_values, tmax_below_tmin
from engine.quality.homogeneity import breaks
from engine.quality.interface import Finding, values_of
from engine.quality.neighbours import unlike_neighbours
from engine.quality.outliers import unusual_rain, unusual_temperatures
from engine.quality.under_reporting import UNDER_REPORTING

COLUMNS = ["station", "variable", "check", "first", "last", "values", "detail", "shift_days"]


def findings(
    station: str,
    record: xr.DataArray,
    station_records: Mapping[str, xr.DataArray],
    neighbours: Sequence[xr.DataArray],
) -> pd.DataFrame:
    """The suspect values in one record.

    Parameters
    ----------
    station_records
        The same station's records by variable, to compare tmax with tmin. It may be empty.
    neighbours
        The same variable at other gauges. It may be empty.

    Returns
    -------
    pandas.DataFrame
        A row for each finding, with `COLUMNS`. `first` and `last` are dates, and `values` counts the values from one
        to the other.
    """
    dates = dates_of(record)
    values_before_row = np.r_[0, np.cumsum(~np.isnan(values_of(record)))]
    rows = []
    for finding in _run_checks(record, station_records, neighbours):
        first, last = dates.at(np.array([finding.first, finding.last])).iso(with_time=step_of(record) < DAY)
        value_count = values_before_row[finding.last + 1] - values_before_row[finding.first]
        rows.append((station, record.name, finding.check, first, last, value_count, finding.detail, finding.shift_days))
    return pd.DataFrame(rows, columns=COLUMNS)


def under_reporting_findings(station: str, rain: xr.DataArray, low: LowYears) -> pd.DataFrame:
    """A row like those of `findings` for each stretch of under-reported years. `first` and `last` are years."""
    year = dates_of(rain).year[~np.isnan(values_of(rain))]
    rows = []
    for first, last in consecutive(low.years):
        value_count = np.count_nonzero((year >= first) & (year <= last))
        rows.append((station, rain.name, UNDER_REPORTING, str(first), str(last), value_count, low.evidence, 0))
    return pd.DataFrame(rows, columns=COLUMNS)


def _run_checks(
    record: xr.DataArray, station_records: Mapping[str, xr.DataArray], neighbours: Sequence[xr.DataArray]
) -> Iterator[Finding]:
    """Every check that suits the record's variable and time step."""
    step = step_of(record)
    if record.name in TEMPERATURES:
        yield from unusual_temperatures(record)
    if record.name == "precip":
        yield from unusual_rain(record)
    yield from repeated_values(record)
    if step == DAY:
        yield from copied_months(record)
    if record.name in ("tmax", "tmin"):
        yield from tmax_below_tmin(record, station_records)
    if record.name == "precip" and step == DAY:
        yield from multi_day_totals(record)
    if step >= DAY:
        yield from unlike_neighbours(record, neighbours)
        yield from breaks(record, neighbours)
