"""Opening and writing NetCDF. The library underneath is not thread-safe, so all use of it passes one lock.

netCDF4 and h5py are slow to import and most commands need neither, so they are imported where they are used.
"""

import io
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.digest import digest
from engine.core.errors import InputError
from engine.core.notes import Note, Notes, count, merge
from engine.core.time.calendars import dates_of
from engine.io.formats.netcdf_axes import MEMBER_SPELLINGS, with_standard_axes
from engine.io.formats.netcdf_rain import with_true_rain
from engine.io.formats.netcdf_times import with_true_times
from engine.io.limits import LIMITS, check_limit
from engine.io.options import NO_OPTIONS, ReadOptions
from engine.io.sources import Source

Encoding = dict[str, dict[str, object]]
"""How each variable is stored, as xarray's `to_netcdf` takes it."""

Shaping = Callable[[xr.Dataset], xr.Dataset]
"""Cuts or rearranges an open file, of which it reads no more values than it needs."""

_NOTES = "rainscale_reading_notes"
_LOCK = threading.RLock()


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
def opened(source: Source) -> Iterator[xr.Dataset]:
    """A file whose values are read on demand, with its axes under standard names."""
    import netCDF4

    try:
        if source.content.startswith(b"\x89HDF"):
            _refuse_outside_data(source)
        elif not source.content.startswith(b"CDF"):
            raise ValueError("It does not begin as a NetCDF file does.")
        with _LOCK, netCDF4.Dataset("upload.nc", memory=source.content) as file:
            for name, dimension in file.dimensions.items():  # xarray reads an axis as soon as it opens the file
                limit = "members" if name in MEMBER_SPELLINGS else "time steps"
                check_limit(limit, len(dimension), source.name)
            dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(file), decode_times=False, decode_timedelta=False)
            dataset.set_close(None)
            yield with_standard_axes(dataset)
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, KeyError):
        raise InputError(f"{source.name} cannot be opened as NetCDF: it is damaged or of another kind.") from None


def read_trusted(path: Path, variables: list[str]) -> xr.Dataset:
    """Some variables of a file that the host has put on this machine, and that no visitor can have named."""
    with _LOCK, xr.open_dataset(path, engine="netcdf4") as dataset:
        return dataset[variables].load()


def read_header(source: Source) -> xr.Dataset:
    """The names, dimensions and attributes in a file. Its values are not available."""
    with opened(source) as dataset:
        return dataset


def read_member(source: Source, name: str, member: int, shape: Shaping) -> xr.DataArray:
    """One member of one variable, in the file's order of time. Members count from 0 here."""
    with opened(source) as dataset:
        return shape(dataset)[name].isel(member=member).load()


def series_key(source: Source) -> str:
    """A fingerprint of a file's variables and cells. `open_joined` joins files that share it."""
    with opened(source) as dataset:
        variables = [
            (str(name), str(stored.attrs.get("units")), [str(dim) for dim in stored.dims if dim != "expver"])
            for name, stored in dataset.data_vars.items()
            if "time" in stored.dims and "bnd" not in str(name) and "bounds" not in str(name)
        ]
        axes = [name for name in ("lat", "lon", "level", "station", "member") if name in dataset.coords]
        return digest(str(sorted(variables)), *(str(dataset[name].values.tolist()) for name in axes))


def open_netcdf(source: Source, options: ReadOptions = NO_OPTIONS) -> xr.Dataset:
    """A whole file in memory, with its times in order, and each within the step that its values are of.

    Rain in `mm` or `m` is the total of its step; see `netcdf_rain`. `netcdf_notes` tells what was assumed.
    """
    return open_joined([source], options)


def open_joined(
    sources: Sequence[Source], options: ReadOptions = NO_OPTIONS, *, shape_record: Shaping | None = None
) -> xr.Dataset:
    """Files of the same variables and cells as one, in the form that `open_netcdf` gives.

    They are joined before their rain is worked out, because a running total goes on from one file into the next.
    `shape_record` cuts or rearranges each file before its values are read, and marks the result as a record. A lone
    file then has the coordinate `row`: each time's position in the file, which puts `read_member` in the same order.
    """
    parts = [_dated(source, options, shape_record) for source in sources]
    name = sources[0].name if len(sources) == 1 else f"{sources[0].name} and {len(sources) - 1} more"
    dataset = parts[0] if len(parts) == 1 else _joined(parts, name)
    if shape_record is None or len(parts) > 1:
        dataset = dataset.drop_vars("row", errors="ignore")
    dataset, rain_notes = with_true_rain(dataset, name, options, as_record=shape_record is not None)
    return dataset.assign_attrs({_NOTES: merge(netcdf_notes(dataset), rain_notes)})


def netcdf_notes(dataset: xr.Dataset) -> Notes:
    """What was assumed when a dataset was opened."""
    return tuple(dataset.attrs.get(_NOTES, ()))


def with_note(dataset: xr.Dataset, note: Note) -> xr.Dataset:
    """The dataset with one more of its `netcdf_notes`."""
    return dataset.assign_attrs({_NOTES: (*netcdf_notes(dataset), note)})


def _dated(source: Source, options: ReadOptions, shape: Shaping | None) -> xr.Dataset:
    """A file's values as they are stored, on its true times."""
    with opened(source) as dataset:
        dataset.attrs.pop(_NOTES, None)
        if shape:
            dataset = shape(dataset)
        if dataset.nbytes > LIMITS["bytes when unpacked"]:
            cure = "Use fewer members" if "member" in dataset.dims else "Cut it to your region first"
            raise InputError(f"{source.name} holds {dataset.nbytes / 1e9:.1f} GB. {cure}.")
        dataset.load()
    dataset = _with_versions_merged(_on_forecast_times(dataset), source.name)
    dataset, notes = with_true_times(dataset.assign_coords(_rows_of(dataset)), source.name, options)
    if not dataset.indexes["time"].is_monotonic_increasing:
        dataset = dataset.isel(time=np.argsort(dates_of(dataset.indexes["time"]).seconds, kind="stable"))
    if not dataset.indexes["time"].is_unique:
        raise InputError(f"{source.name}: a time appears twice.")
    return dataset.assign_attrs({_NOTES: merge(netcdf_notes(dataset), notes)})


def _rows_of(dataset: xr.Dataset) -> dict[str, tuple[str, Array]]:
    return {"row": ("time", np.arange(dataset.sizes["time"]))} if "time" in dataset.dims else {}


def _on_forecast_times(dataset: xr.Dataset) -> xr.Dataset:
    """One time axis, from the forecasts and their steps that a file made from GRIB may have as two."""
    if "valid_time" not in dataset.variables or set(dataset["valid_time"].dims) != {"time", "step"}:
        return dataset
    stacked = dataset.drop_vars(["time", "step"], errors="ignore").stack(both=("time", "step"), create_index=False)
    stacked = stacked.set_coords("valid_time").swap_dims(both="valid_time").rename(valid_time="time")
    return stacked.dropna("time", how="all").transpose("time", ...)


def _with_versions_merged(dataset: xr.Dataset, file_name: str) -> xr.Dataset:
    """ERA5's final values (`expver` 1), and its preliminary ones (5) where there are no final ones yet."""
    if "expver" not in dataset.dims:
        return dataset.drop_vars("expver", errors="ignore")
    order = np.argsort(dataset["expver"].values)
    merged = dataset.isel(expver=order[0], drop=True)
    for name, stored in dataset.data_vars.items():
        for version in order[1:] if "expver" in stored.dims else ():
            later = stored.isel(expver=version).values
            merged[name] = merged[name].copy(data=np.where(merged[name].isnull(), later, merged[name]))
    if len(order) == 1:
        return merged
    wording = "{file}: ERA5's preliminary values (expver 5) are used where it has no final ones."
    return with_note(merged, Note("era5_versions_merged", wording, file=file_name))


def _joined(parts: Sequence[xr.Dataset], name: str) -> xr.Dataset:
    """In order of time. Where two files hold one time, the one that begins later is taken."""
    dates = [dates_of(part.indexes["time"]) for part in parts]
    if len({part_dates.calendar for part_dates in dates}) > 1:
        raise InputError(f"{name}: the files have different calendars, so they are not one series.")
    latest_first = np.argsort([-part_dates.seconds[0] for part_dates in dates], kind="stable")
    shared = set.intersection(*(set(part.variables) for part in parts))
    ordered = [parts[at].drop_vars(set(parts[at].variables) - shared) for at in latest_first]
    seconds = np.concatenate([dates[at].seconds for at in latest_first])
    try:
        dataset = xr.concat(ordered, "time", data_vars="minimal", coords="minimal", compat="override", join="exact")
    except ValueError:
        raise InputError(f"{name}: the files have different cells or stations, so they are not one series.") from None
    dataset = dataset.assign_attrs({_NOTES: merge(*map(netcdf_notes, parts))})
    _, rows, first_of = np.unique(seconds, return_index=True, return_inverse=True)
    repeats = np.setdiff1d(np.arange(len(seconds)), rows)
    if len(repeats) > min(len(part_dates.year) for part_dates in dates) / 2 and not dataset.isel(time=repeats).equals(
        dataset.isel(time=rows[first_of[repeats]])
    ):
        raise InputError(f"{name}: the files give different values for the same dates. Is one another run?")
    if len(repeats):
        wording = "{files}: {steps} are in two files; the file that begins later was taken."
        note = Note("netcdf_files_overlap", wording, files=name, steps=count(len(repeats), "step"))
        dataset = with_note(dataset, note)
    return dataset.isel(time=rows)


def netcdf_bytes(
    dataset: xr.Dataset,
    encoding: Encoding,
    more_members: Iterable[Mapping[str, Array]] | None = None,
    *,
    unlimited: Sequence[str] = (),
) -> bytes:
    """A dataset as the content of a NetCDF file.

    `more_members` are appended one at a time, so that they need not be in memory together. Each is given as the
    values of every variable, by name. `unlimited` names the file's record dimensions.
    """
    import netCDF4

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "out.nc"
        unlimited_dims = ["member", *unlimited] if more_members and "member" in dataset.dims else list(unlimited)
        with _LOCK:
            dataset.to_netcdf(path, engine="netcdf4", encoding=encoding, unlimited_dims=unlimited_dims)
        for values_by_name in more_members or ():
            with _LOCK, netCDF4.Dataset(path, "a") as file:
                position = len(file.dimensions["member"])
                for name, values in values_by_name.items():
                    file[name][position] = values
                file["member"][position] = position + 1
        return path.read_bytes()
