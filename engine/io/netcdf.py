"""Opening and writing NetCDF. The library underneath is not thread-safe, so all use of it passes one lock."""

import tempfile
import threading
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import xarray as xr

from engine.core.calendars import calendar_named, dates_of, time_index
from engine.core.errors import InputError
from engine.io.sources import MAX_UNPACKED_BYTES, Source

_LOCK = threading.RLock()
_AXES = {
    "time": ("time", "valid_time", "t", "date"),
    "lat": ("lat", "latitude", "y"),
    "lon": ("lon", "longitude", "x"),
    "level": ("level", "lev", "plev", "pressure_level", "isobaricinhpa"),
    "station": ("station", "location", "site", "stations"),
    "member": ("member", "realization"),
}


def _open(source: Source, *, load: bool) -> xr.Dataset:
    try:
        with _LOCK, netCDF4.Dataset("upload.nc", memory=source.content) as handle:
            store = xr.backends.NetCDF4DataStore(handle)
            dataset = xr.open_dataset(store, decode_times=False, decode_timedelta=False)
            if dataset.nbytes > MAX_UNPACKED_BYTES:
                raise InputError(f"{source.name} holds {dataset.nbytes / 1e9:.1f} GB. Cut it to your region first.")
            if load:
                dataset.load()
            dataset.set_close(None)
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError):
        raise InputError(f"{source.name} cannot be opened as NetCDF: it is damaged or of another kind.") from None
    names = {}
    for axis, spellings in _AXES.items():
        found = [name for name in (*dataset.dims, *dataset.coords) if str(name).lower() in spellings]
        if found and axis not in dataset.variables and axis not in dataset.dims:
            names[found[0]] = axis
    return dataset.rename(names)


def outline(source: Source) -> xr.Dataset:
    """The names, dimensions and attributes in a file; its values are not available."""
    return _open(source, load=False)


def open_netcdf(source: Source) -> xr.Dataset:
    """A whole file, with its axes under standard names and its time axis decoded and in order."""
    dataset = _open(source, load=True)
    if (
        "time" not in dataset.dims
        or " since " not in dataset["time"].attrs.get("units", "")
        or not dataset.sizes["time"]
    ):
        raise InputError(f"{source.name} has no time axis with units such as 'days since 1950-01-01'.")
    time = dataset["time"]
    stated = time.attrs.get("calendar", "standard")
    calendar = calendar_named(stated)
    try:
        stamps = netCDF4.num2date(time.values, time.attrs["units"], stated, only_use_cftime_datetimes=True)
        seconds = dates_of(pd.Index(np.asarray(stamps), dtype=object)).seconds
    except (ValueError, OverflowError, AttributeError):
        raise InputError(f"{source.name}: the times in '{time.attrs['units']}' cannot be read.") from None
    order = np.argsort(seconds, kind="stable")
    minutes = np.round(seconds[order] / 60).astype(np.int64)
    if (np.diff(minutes) == 0).any():
        raise InputError(f"{source.name}: a time appears twice.")
    return dataset.isel(time=order).assign_coords(time=time_index(minutes * 60, calendar))


def netcdf_bytes(dataset: xr.Dataset, encoding: dict[str, dict[str, object]]) -> bytes:
    with _LOCK, tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "out.nc"
        dataset.to_netcdf(path, engine="netcdf4", encoding=encoding)
        return path.read_bytes()
