"""Where a NetCDF file's series are: the stations of CF's time series, or one cell of a grid."""

import re
from collections import Counter

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Caution, Note
from engine.core.stations import EARTH_RADIUS_KM, Station
from engine.io.formats.netcdf import with_note
from engine.io.formats.netcdf_axes import is_ragged
from engine.io.limits import check_limit
from engine.io.options import ReadOptions
from engine.io.sources import Source

_ID_NAMES = ("station", "station_id", "stn_id", "site_id", "gauge_id", "id", "station_code", "code")
_NAME_NAMES = ("station_name", "station_names", "stn_name", "site_name", "name")
_ALTITUDE_NAMES = ("alt", "altitude", "elevation", "elev", "station_altitude", "station_elevation")
_NUMBER = r"\s*([-+]?\d+(?:\.\d*)?)\s*"
_MOST_CELLS_TRIED = 25
"""About two cells in each direction, which reaches land from a gauge on a masked coast."""
_LONE_CELL_REACH_KM = 150.0
"""A grid of one cell does not show its size. Few cells are wider than twice this."""


def cell_dims(dataset: xr.Dataset) -> tuple[str, ...]:
    """The two dimensions of a grid. Empty if the file holds stations, or one series."""
    if "lat" not in dataset.variables or "lon" not in dataset.variables:
        return ("lat", "lon") if {"lat", "lon"} <= set(dataset.dims) else ()
    dims = tuple(dict.fromkeys(str(dim) for dim in (*dataset["lat"].dims, *dataset["lon"].dims) if dim != "time"))
    is_one_row = dims in (("lat",), ("lon",)) and dataset["lat"].dims != dataset["lon"].dims
    return dims if len(dims) == 2 or is_one_row else ()


def cell_count(dataset: xr.Dataset) -> int:
    """The cells of a grid. A file that is no grid has one."""
    return int(np.prod([dataset.sizes[dim] for dim in cell_dims(dataset)]))


def at_stations(dataset: xr.Dataset, names: list[str], source: Source, options: ReadOptions) -> xr.Dataset:
    """An open file with the dimensions `time` and `station`, and the stations' ids as text along the latter.

    `names` are the variables that are to be read. Of a grid, the nearest cell in which the first has values is kept.
    """
    if cell_dims(dataset):
        dataset = _at_cell(dataset, names[0], source, options)
    dataset = _with_station_dim(dataset, names[0])
    if "station" not in dataset.dims:
        ids = [options.station] if options.station else _ids_of(dataset) or [source.path.stem]
        dataset = dataset.drop_vars("station", errors="ignore")
        dataset = dataset.assign({name: dataset[name].expand_dims(station=1) for name in names})
        return dataset.assign_coords(station=np.array(ids, object))

    check_limit("stations", dataset.sizes["station"], source.name)
    ids = _ids_of(dataset)
    if not ids or len(set(ids)) < len(ids):
        if ids:
            raise InputError(f"{source.name}: the station '{Counter(ids).most_common(1)[0][0]}' appears twice.")
        ids = [str(row) for row in range(dataset.sizes["station"])]
        wording = "{file} gives its stations no ids, so they are numbered from 0."
        dataset = with_note(dataset, Note("netcdf_stations_numbered", wording, file=source.name))
    if "time" in dataset.variables and (is_ragged(dataset) or dataset["time"].ndim == 2):
        dataset = _on_shared_times(dataset, names, source.name)
    return dataset.assign_coords(station=np.array(ids, object))


def positions_of(dataset: xr.Dataset) -> tuple[Station, ...]:
    """The positions of those stations of `at_stations` that have one."""
    lons = _by_station(dataset, ("lon",))
    lats = _by_station(dataset, ("lat",))
    if lons is None or lats is None or not {lons.dtype.kind, lats.dtype.kind} <= set("iuf"):
        return ()
    ids = [str(label) for label in dataset["station"].values]
    names = _by_station(dataset, _NAME_NAMES)
    altitudes_m = _by_station(dataset, _ALTITUDE_NAMES)
    positions = []
    for row, station in enumerate(ids):
        if not (abs(lats[row]) <= 90 and abs(lons[row]) <= 360):
            continue
        has_altitude = altitudes_m is not None and altitudes_m.dtype.kind in "iuf" and altitudes_m[row] > -500
        position = Station(
            id=station,
            name=station if names is None else _as_text(names[row]) or station,
            lon=_east_of_greenwich(lons[row]),
            lat=round(float(lats[row]), 5),
            altitude_m=round(float(altitudes_m[row]), 2) if altitudes_m is not None and has_altitude else None,
        )
        positions.append(position)
    return tuple(positions)


def _east_of_greenwich(lon: float | Array) -> float:
    return round(float(lon) - 360 if lon > 180 else float(lon), 5)


def _by_station(dataset: xr.Dataset, spellings: tuple[str, ...]) -> Array | None:
    """The first of some variables that has a value for each station."""
    by_spelling = {str(name).lower(): name for name in dataset.variables}
    station_count = dataset.sizes.get("station", 1)
    for name in (by_spelling[spelling] for spelling in spellings if spelling in by_spelling):
        dims = dataset.variables[name].dims
        if dims == ("station",) or (not dims and station_count == 1):
            return np.atleast_1d(dataset.variables[name].values)
    return None


def _as_text(label: object) -> str:
    if isinstance(label, bytes):
        try:
            return label.decode().strip("\0 ")
        except UnicodeDecodeError:
            return label.decode("cp1252", errors="replace").strip("\0 ")
    if isinstance(label, float | np.floating) and float(label).is_integer():  # whole numbers with a fill value
        return str(int(label))
    return str(label).strip("\0 ")


def _id_variables(dataset: xr.Dataset) -> tuple[str, ...]:
    variables = dataset.variables.items()
    return tuple(str(name) for name, values in variables if str(values.attrs.get("cf_role")) == "timeseries_id")


def _ids_of(dataset: xr.Dataset) -> list[str]:
    """From the variable that CF marks as the id, or else from the first with a likely name that tells them apart."""
    candidates = []
    for name in (*_id_variables(dataset), *_ID_NAMES, *_NAME_NAMES):
        labels = _by_station(dataset, (name.lower(),))
        if labels is not None:
            candidates.append([_as_text(label) for label in labels])
    distinct = [ids for ids in candidates if len(set(ids)) == len(ids) and all(ids)]
    row_numbers = [str(row) for row in range(dataset.sizes.get("station", 1))]
    return next(iter([ids for ids in distinct if ids != row_numbers] or distinct or candidates), [])


def _with_station_dim(dataset: xr.Dataset, name: str) -> xr.Dataset:
    """The stations' dimension under that name: it is the one that their ids or positions lie along."""
    if "station" in dataset.dims:
        return dataset
    for label in (*_id_variables(dataset), "station", "lat", *_ID_NAMES, *_NAME_NAMES):
        dims = dataset.variables[label].dims if label in dataset.variables else ()
        if len(dims) == 1 and dims != ("time",) and (dims[0] in dataset[name].dims or is_ragged(dataset)):
            return dataset.swap_dims({dims[0]: "station"})
    return dataset


def _on_shared_times(dataset: xr.Dataset, names: list[str], file_name: str) -> xr.Dataset:
    """One time axis for stations that each have their own, as in CF's ragged and incomplete arrays."""
    time = dataset["time"].variable.to_base_variable()
    station_count = dataset.sizes["station"]
    if time.ndim == 2:
        time = time.transpose("station", ...)
        columns = np.repeat(np.arange(station_count), time.shape[1])
    else:
        columns = _stations_of_samples(dataset)
    offsets = time.values.ravel()
    if len(columns) != len(offsets) or ((columns < 0) | (columns >= station_count)).any():
        raise InputError(f"{file_name}: its counts or indexes of stations do not fit its values.")
    is_used = ~np.isnan(offsets)
    times, rows = np.unique(offsets[is_used], return_inverse=True)
    columns = columns[is_used]
    check_limit("values in a record", len(times) * station_count, file_name)
    if len(np.unique(rows * station_count + columns)) < len(rows):
        raise InputError(f"{file_name}: a time appears twice at one station.")

    shared = dataset.drop_dims([dim for dim in time.dims if dim != "station"])
    shared = shared.assign_coords(time=("time", times, time.attrs))
    for name in names:
        values = np.full((len(times), station_count), np.nan)
        values[rows, columns] = dataset[name].transpose(*time.dims).values.ravel()[is_used]
        shared[name] = xr.Variable(("time", "station"), values, dataset[name].attrs, dataset[name].encoding)
    bounds_name = time.attrs.get("bounds")
    if bounds_name in dataset.variables:
        bounds = np.zeros((len(times), 2))
        bounds[rows] = dataset[bounds_name].transpose(*time.dims, ...).values.reshape(-1, 2)[is_used]
        shared[bounds_name] = (("time", "time_ends"), bounds)
    return shared


def _stations_of_samples(dataset: xr.Dataset) -> Array:
    """For each value of a ragged array, its station's row: from each station's count, or from an index."""
    for variable in dataset.variables.values():
        if "sample_dimension" in variable.attrs:
            counts = np.nan_to_num(variable.values).astype(np.int64)
            fits = counts.min() >= 0 and counts.sum() == dataset["time"].size
            return np.repeat(np.arange(len(counts)), counts) if fits else np.zeros(0, int)
    index = next(variable for variable in dataset.variables.values() if "instance_dimension" in variable.attrs)
    return np.asarray(np.nan_to_num(index.values, nan=-1).astype(np.int64))


def _at_cell(dataset: xr.Dataset, name: str, source: Source, options: ReadOptions) -> xr.Dataset:
    dims = cell_dims(dataset)
    if cell_count(dataset) == 1 and not options.position:
        return dataset.isel(dict.fromkeys(dims, 0))
    if "lat" not in dataset.variables or "lon" not in dataset.variables or (np.abs(dataset["lat"]) > 90).any():
        raise InputError(f"{source.name} does not give the latitude and longitude of its cells.")
    lats, lons = (
        axis.isel(time=0, missing_dims="ignore").transpose(*dims).values.astype(float)
        for axis in xr.broadcast(dataset["lat"].reset_coords(drop=True), dataset["lon"].reset_coords(drop=True))
    )
    if not options.position:
        middle = tuple(size // 2 for size in lats.shape)
        raise NeedsOption(
            f"{source.name} is a grid of {lats.size:,} cells. To read one as a record, give its position as LON,LAT,"
            f" such as {_east_of_greenwich(lons[middle]):g},{lats[middle]:g} for the middle.",
            "position",
        )

    lon, lat = _position_in(options.position)
    distances_km = np.nan_to_num(_distances_km(lon, lat, lons, lats), nan=np.inf)
    nearest = np.argsort(distances_km, axis=None, kind="stable")[:_MOST_CELLS_TRIED]
    cells = [np.unravel_index(flat, lats.shape) for flat in nearest]
    if distances_km[cells[0]] > _cell_width_km(lons, lats, cells[0]):
        raise NeedsOption(
            f"{source.name}: lon {lon:g}, lat {lat:g} is outside the grid, {distances_km[cells[0]]:,.0f} km from its"
            f" nearest cell at {_east_of_greenwich(lons[cells[0]]):g},{lats[cells[0]]:g}. The longitude comes first.",
            "position",
        )
    for cell in cells:
        at_cell = dataset.isel(dict(zip(dims, cell, strict=True)))
        if at_cell[name].notnull().any():
            break
    else:
        raise NeedsOption(f"{source.name} has no values of {name} near lon {lon:g}, lat {lat:g}.", "position")

    wording = "Read from the grid's cell at lon {lon:g}, lat {lat:g}, {distance_km:.0f} km from the position given."
    facts = {"lon": _east_of_greenwich(lons[cell]), "lat": float(lats[cell]), "distance_km": float(distances_km[cell])}
    if cell == cells[0]:
        note = Note("grid_cell_read", wording + " A cell's mean has milder extremes than a gauge.", **facts)
    else:
        note = Caution("grid_cell_read", wording + " The nearer cells have no values.", **facts)
    return with_note(at_cell.assign_coords(lat=lats[cell], lon=lons[cell]), note)


def _position_in(text: str) -> tuple[float, float]:
    match = re.fullmatch(f"{_NUMBER}[,; ]{_NUMBER}", text.replace("−", "-"))
    if not match or abs(float(match[1])) > 360 or abs(float(match[2])) > 90:
        raise NeedsOption(f"'{text}' is no position. Write LON,LAT in decimal degrees, as in 51.3,35.7.", "position")
    return float(match[1]), float(match[2])


def _distances_km(lon: float, lat: float, lons: Array, lats: Array) -> Array:
    """As `Station.distance_km`, to many places at once."""
    north_south = np.sin(np.radians(lats - lat) / 2) ** 2
    east_west = np.cos(np.radians(lat)) * np.cos(np.radians(lats)) * np.sin(np.radians(lons - lon) / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(north_south + east_west, 1))))


def _cell_width_km(lons: Array, lats: Array, cell: tuple[np.intp, ...]) -> float:
    """The distance from a cell to the farthest of its neighbours."""
    around = tuple(slice(max(int(at) - 1, 0), int(at) + 2) for at in cell)
    return float(np.nanmax(_distances_km(lons[cell], lats[cell], lons[around], lats[around]))) or _LONE_CELL_REACH_KM
