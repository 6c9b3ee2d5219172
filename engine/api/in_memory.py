"""pandas and xarray objects as files in memory.

They then take the same path as any file, so they meet the same checks and give the same numbers.
"""

from pathlib import PurePosixPath
from typing import TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.errors import InputError
from engine.core.notes import SYNTHETIC
from engine.core.time.calendars import EPOCH
from engine.core.variables import VARIABLES
from engine.io.formats.netcdf import netcdf_bytes
from engine.io.sources import Source
from engine.io.tables.headings import role_of

InMemory: TypeAlias = pd.DataFrame | pd.Series | xr.DataArray | xr.Dataset
_EARLIEST_YEAR = 1200  # Jalali years count too
_LATEST_YEAR = 2500


def source_of(data: InMemory, name: str) -> Source:
    """A CSV file for a pandas object, or a NetCDF file for an xarray object. `name` is the file's, without ending."""
    if isinstance(data, pd.DataFrame | pd.Series):
        return Source(PurePosixPath(f"{name}.csv"), _csv_text(data).encode())
    return Source(PurePosixPath(f"{name}.nc"), _netcdf(data, name))


def _csv_text(data: pd.DataFrame | pd.Series) -> str:
    if isinstance(data, pd.Series):
        frame = data.to_frame("value" if data.name is None else data.name)
    else:
        frame = data
    if isinstance(frame.index, pd.PeriodIndex):
        frame = frame.to_timestamp()
    frame = _with_index_as_columns(frame)

    # One of our own tables states its units and the mark of synthetic data in `attrs`, where a file could not.
    units = str(data.attrs.get("about", {}).get("units", ""))
    if "mm/day" in units and "variable" in frame and "unit" not in frame:
        if "m³/s" in units:
            raise InputError("The table holds flow in both m³/s and mm/day. Add a column 'unit'.")
        unit_of = {name: quantity.unit for name, quantity in VARIABLES.items()} | {"flow": "mm/day"}
        frame = frame.assign(unit=frame["variable"].map(unit_of))
    heading = f"# data: {SYNTHETIC}\n" if SYNTHETIC in data.attrs.get("notes", ()) else ""
    return heading + str(frame.to_csv(index=False, lineterminator="\n"))


def _with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """An index without a name holds times, or years, or only the numbers of the rows."""
    if frame.index.names != [None] or not pd.api.types.is_integer_dtype(frame.index):
        return frame.rename_axis([name or "time" for name in frame.index.names]).reset_index()
    has_dates = any(role_of(str(heading)) in ("date", "year") for heading in frame.columns)
    if not has_dates and len(frame) and frame.index.min() >= _EARLIEST_YEAR and frame.index.max() <= _LATEST_YEAR:
        return frame.rename_axis("year").reset_index()
    return frame


def _netcdf(data: xr.DataArray | xr.Dataset, name: str) -> bytes:
    if isinstance(data, xr.DataArray):
        if data.name is None:
            raise InputError(f"The array given as {name} has no name. Name it after its variable, such as precip.")
        data = data.to_dataset()
    dataset = data.drop_encoding().copy()
    for axis in ("station", "member"):  # picking one station or member leaves its label without its dimension
        if axis in dataset.coords and dataset[axis].ndim == 0:
            dataset = dataset.expand_dims(axis)
    if "time" in dataset.coords and "bounds" in dataset["time"].attrs and dataset["time"].dtype.kind in "MO":
        dataset["time"].encoding = {"units": f"seconds since {EPOCH}", "dtype": "float64"}  # for its bounds too
    holders: list[xr.Dataset | xr.Variable] = [dataset, *dataset.variables.values()]
    for holder in holders:
        holder.attrs = {key: value for key, value in holder.attrs.items() if _can_be_stored(value)}
    return netcdf_bytes(dataset, {})


def _can_be_stored(attribute: object) -> bool:
    return isinstance(attribute, str | int | float | np.number) and not isinstance(attribute, bool)
