"""Opening and writing NetCDF. The library underneath is not thread-safe, so all use of it passes one lock.

netCDF4 and h5py are slow to import and most commands need neither, so they are imported where they are used.
"""

import io
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import cftime
import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.time.calendars import calendar_named, dates_of, time_index
from engine.io.limits import LIMITS, check_limit
from engine.io.sources import Source

Encoding = dict[str, dict[str, object]]
"""How each variable is stored, as xarray's `to_netcdf` takes it."""

_LOCK = threading.RLock()
_AXIS_SPELLINGS = {
    "time": ("time", "valid_time", "t", "date"),
    "lat": ("lat", "latitude", "y"),
    "lon": ("lon", "longitude", "x"),
    "level": ("level", "lev", "plev", "pressure_level", "isobaricinhpa"),
    "station": ("station", "location", "site", "stations"),
    "member": ("member", "realization"),
}


def _refuse_outside_data(source: Source) -> None:
    """HDF5 lets a file keep its values in other files, which the server would then read."""
    import h5py

    with h5py.File(io.BytesIO(source.content), "r") as file:

        def points_outside(name: str, link: object) -> bool | None:
            """h5py goes on to the next link for as long as this returns None."""
            if not isinstance(link, h5py.HardLink):
                return True
            target = file[name]
            if isinstance(target, h5py.Dataset) and (target.external or target.is_virtual):
                return True
            return None

        if file.visititems_links(points_outside):
            raise InputError(f"{source.name} refers to other files. Save it as one that holds its own values.")


@contextmanager
def _opened(source: Source) -> Iterator[xr.Dataset]:
    """A file whose values are read on demand, with its axes under standard names."""
    import netCDF4

    try:
        if source.content.startswith(b"\x89HDF"):
            _refuse_outside_data(source)
        elif not source.content.startswith(b"CDF"):
            raise ValueError("It does not begin as a NetCDF file does.")
        with _LOCK, netCDF4.Dataset("upload.nc", memory=source.content) as file:
            for name, dimension in file.dimensions.items():  # xarray reads an axis as soon as it opens the file
                limit = "members" if name in _AXIS_SPELLINGS["member"] else "time steps"
                check_limit(limit, len(dimension), source.name)
            dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(file), decode_times=False, decode_timedelta=False)
            dataset.set_close(None)
            yield _with_standard_axes(dataset)
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, KeyError):
        raise InputError(f"{source.name} cannot be opened as NetCDF: it is damaged or of another kind.") from None


def _with_standard_axes(dataset: xr.Dataset) -> xr.Dataset:
    new_names = {}
    for axis, spellings in _AXIS_SPELLINGS.items():
        if axis in dataset.variables or axis in dataset.dims:
            continue
        matches = [name for name in (*dataset.dims, *dataset.coords) if str(name).lower() in spellings]
        if matches:
            new_names[matches[0]] = axis
    return dataset.rename(new_names)


def read_trusted(path: Path, variables: list[str]) -> xr.Dataset:
    """Some variables of a file that the host has put on this machine, and that no visitor can have named."""
    with _LOCK, xr.open_dataset(path, engine="netcdf4") as dataset:
        return dataset[variables].load()


def read_header(source: Source) -> xr.Dataset:
    """The names, dimensions and attributes in a file. Its values are not available."""
    with _opened(source) as dataset:
        return dataset


def read_member(source: Source, name: str, member: int) -> xr.DataArray:
    """One member of one variable, in the file's order of time. Members count from 0 here."""
    with _opened(source) as dataset:
        return dataset[name].isel(member=member).load()


def open_netcdf(source: Source, *, first_member: bool = False) -> xr.Dataset:
    """A whole file in memory, with its time axis decoded to the minute and put in order.

    With `first_member`, only that member is read. The coordinate `row` then gives each time's position in the file,
    by which the results of `read_member` can be put in the same order.
    """
    with _opened(source) as dataset:
        if first_member:
            dataset = dataset.isel(member=[0], missing_dims="ignore")
        if dataset.nbytes > LIMITS["bytes when unpacked"]:
            cure = "Use fewer members" if "member" in dataset.dims else "Cut it to your region first"
            raise InputError(f"{source.name} holds {dataset.nbytes / 1e9:.1f} GB. {cure}.")
        dataset.load()
    if not dataset.sizes.get("time") or " since " not in dataset["time"].attrs.get("units", ""):
        raise InputError(f"{source.name} has no time axis with units such as 'days since 1950-01-01'.")

    stated_calendar = dataset["time"].attrs.get("calendar", "standard")
    calendar = calendar_named(stated_calendar)
    seconds = _seconds_since_1970(dataset["time"], stated_calendar, source.name)
    order = np.argsort(seconds, kind="stable")
    minutes = np.round(seconds[order] / 60).astype(np.int64)
    if (np.diff(minutes) == 0).any():
        raise InputError(f"{source.name}: a time appears twice.")
    dataset = dataset.isel(time=order).assign_coords(time=time_index(minutes * 60, calendar))
    if first_member:
        return dataset.assign_coords(row=("time", order))
    return dataset


def _seconds_since_1970(time: xr.DataArray, stated_calendar: str, file_name: str) -> Array:
    """Time is linear in its unit, so only the two ends are decoded, which is slow. They fix the rest."""
    units = time.attrs["units"]
    try:
        offsets = time.values.astype(float)
        ends = np.array([offsets.min(), offsets.max()])
        if ends[0] == ends[1]:
            ends[1] += 1
        end_stamps = cftime.num2date(ends, units, stated_calendar, only_use_cftime_datetimes=True)
        end_seconds = dates_of(pd.Index(np.asarray(end_stamps), dtype=object)).seconds
        return np.asarray(np.interp(offsets, ends, end_seconds))
    except (ValueError, OverflowError, AttributeError):
        raise InputError(f"{file_name}: the times in '{units}' cannot be read.") from None


def netcdf_bytes(
    dataset: xr.Dataset, encoding: Encoding, more_members: Iterable[Mapping[str, Array]] | None = None
) -> bytes:
    """A dataset as the content of a NetCDF file.

    `more_members` are appended one at a time, so that they need not be in memory together. Each is given as the
    values of every variable, by name.
    """
    import netCDF4

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "out.nc"
        unlimited_dims = ["member"] if more_members else None
        with _LOCK:
            dataset.to_netcdf(path, engine="netcdf4", encoding=encoding, unlimited_dims=unlimited_dims)
        for values_by_name in more_members or ():
            with _LOCK, netCDF4.Dataset(path, "a") as file:
                position = len(file.dimensions["member"])
                for name, values in values_by_name.items():
                    file[name][position] = values
                file["member"][position] = position + 1
        return path.read_bytes()
