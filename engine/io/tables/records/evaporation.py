"""A catchment's column of potential evaporation. It is no record of its own, and only drives a model of the river."""

import re
from dataclasses import replace

import xarray as xr

from engine.core.errors import InputError
from engine.core.time.steps import DAY
from engine.core.variables import EVAPORATION
from engine.io.options import ReadOptions
from engine.io.tables.headings import read_heading
from engine.io.tables.layouts.dated_table import DatedTable
from engine.io.tables.records.locations import SeriesLocation
from engine.io.tables.records.series import read_series
from engine.io.tables.vocabulary import EVAPORATION_WORDS, normalised

_MOST_MM_A_DAY = 30


def evaporation_heading(table: DatedTable, locations: list[SeriesLocation]) -> str | None:
    """The heading of a daily table's one column of evaporation, if the table gives no mean temperature instead.

    With a column for each station, it could not be told whose evaporation it is.
    """
    variables = {location.variable for location in locations}
    has_temperature = "tmean" in variables or {"tmax", "tmin"} <= variables
    has_column_per_variable = len({location.column for location in locations}) == len(variables)
    if has_temperature or None in variables or not has_column_per_variable or table.axis.step_minutes != DAY:
        return None
    headings = [heading for heading in table.headings if _names_evaporation(heading)]
    return headings[0] if len(headings) == 1 else None


def _names_evaporation(heading: str) -> bool:
    """`PET`, `et0_mm` and `Potential evaporation (mm/day)` do. Actual evaporation, and a pan's, will not do."""
    name = read_heading(read_heading(heading).remainder).remainder  # `pet_mm (mm)` has its unit twice
    return normalised(re.sub("potential|reference", "", name, flags=re.IGNORECASE)) in EVAPORATION_WORDS


def read_evaporation(
    table: DatedTable, heading: str, locations: list[SeriesLocation], options: ReadOptions
) -> xr.DataArray | None:
    """That column in mm, as (time, station). None if its values cannot be evaporation; it then stays unread."""
    column = table.headings.index(heading)
    unit = read_heading(heading).unit or "mm"
    by_station = {
        location.station: replace(location, variable="precip", unit=unit, column=column) for location in locations
    }
    try:  # it has the units of rain, but no day is left out of a table for having no evaporation
        depths = read_series(table, list(by_station.values()), options.changed(absent="missing"), notes=())
    except InputError:
        return None
    if (depths.values > _MOST_MM_A_DAY).any() or not (depths.values > 0).any():
        return None
    return depths.rename(EVAPORATION).assign_attrs(notes=())
