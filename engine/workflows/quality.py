"""Quality control of a station: its suspect values, its homogeneity and its completeness."""

from collections.abc import Mapping

import pandas as pd
import xarray as xr

from engine.core.notes import merge
from engine.core.series import has_value, notes_of, step_of
from engine.core.table import Table
from engine.core.time.calendars import dates_of, days_in_month
from engine.core.time.steps import DAY
from engine.io.low_years import LowYears
from engine.quality.findings import findings, under_reporting_findings
from engine.quality.homogeneity import annual_table


def check_station(
    station: str,
    records: Mapping[str, xr.DataArray],
    neighbours: Mapping[str, Mapping[str, xr.DataArray]],
    subdaily_rain: xr.DataArray | None = None,
    low_years: LowYears | None = None,
) -> Table:
    """The findings in all of a station's records.

    Parameters
    ----------
    records
        The daily or coarser records, by variable.
    neighbours
        For each of those variables, what `choose_neighbours` gives.
    subdaily_rain
        It is checked by itself.
    low_years
        The years in which its rain is under-reported.
    """
    frames = []
    for variable, record in records.items():
        frames.append(findings(station, record, records, list(neighbours[variable].values())))
    if subdaily_rain is not None:
        frames.append(findings(station, subdaily_rain, {}, []))
    if low_years:
        frames.append(under_reporting_findings(station, records["precip"], low_years))
    return Table(pd.concat(frames, ignore_index=True), notes=merge(*map(notes_of, records.values())))


def homogeneity_table(record: xr.DataArray, neighbours: Mapping[str, xr.DataArray]) -> Table:
    """The annual values of a record and of its neighbours, and their running sums for a double-mass curve."""
    annual = annual_table(record, list(neighbours.values()))
    running_sums = annual.cumsum().add_prefix("summed_")
    about = {"neighbours": ", ".join(neighbours) or "none", "units": record.attrs["units"]}
    return Table(annual.join(running_sums).reset_index(), about, notes_of(record))


def completeness(record: xr.DataArray) -> pd.DataFrame:
    """The per cent of each month's steps that have a value, with a row for each month and a column for each year."""
    dates = dates_of(record)
    percent_of_month = 100 * pd.Series(has_value(record))
    if step_of(record) <= DAY:
        steps_in_month = days_in_month(dates.year, dates.month, dates.calendar) * DAY / step_of(record)
        percent_of_month = percent_of_month / steps_in_month
    by_month_and_year = percent_of_month.astype(float).groupby([dates.month, dates.year]).sum()
    return by_month_and_year.unstack().reindex(range(1, 13))
