"""One name for each axis of a NetCDF file, whatever the file calls it."""

import xarray as xr

MEMBER_SPELLINGS = ("member", "realization")
_AXIS_SPELLINGS = {
    "time": ("time", "valid_time", "t", "date"),
    "lat": ("lat", "latitude", "y"),
    "lon": ("lon", "longitude", "x"),
    "level": ("level", "lev", "plev", "pressure_level", "isobaricinhpa"),
    "station": ("station", "location", "site", "stations"),
    "member": MEMBER_SPELLINGS,
}
_POSITION_SPELLINGS = {
    "lat": ("lat", "latitude", "nav_lat", "xlat", "lats"),
    "lon": ("lon", "longitude", "nav_lon", "xlong", "lons"),
}
_POSITION_STANDARD_NAME = {"lat": "latitude", "lon": "longitude"}
_POSITION_UNITS = {"lat": ("degrees_north", "degree_north"), "lon": ("degrees_east", "degree_east")}


def with_standard_axes(dataset: xr.Dataset) -> xr.Dataset:
    """The dataset with `time`, `lat`, `lon`, `level`, `station` and `member` under those names. No values are read.

    Examples
    --------
    >>> list(with_standard_axes(xr.Dataset(coords={"T": [0.5], "Latitude": [35.0]})).coords)
    ['time', 'lat']
    """
    dataset = _with_positions(_on_valid_time(dataset))
    new_names = {}
    for axis, spellings in _AXIS_SPELLINGS.items():
        if axis in dataset.variables or axis in dataset.dims:
            continue
        matches = [name for name in (*dataset.dims, *dataset.coords) if str(name).lower() in spellings]
        if matches:
            new_names[matches[0]] = axis
    return _on_time_variable(dataset.rename(new_names))


def counts_time(variable: xr.DataArray | xr.Variable) -> bool:
    """Whether a variable's unit is one such as `days since 1950-01-01`."""
    return " since " in str(variable.attrs.get("units", "")).lower()


def _on_valid_time(dataset: xr.Dataset) -> xr.Dataset:
    """In files made from GRIB, `time` is when a forecast began, and `valid_time` is the time of its values."""
    if "valid_time" not in dataset.variables or "time" not in dataset.variables:
        return dataset
    valid_time = dataset["valid_time"]
    if valid_time.ndim != 1 or not counts_time(valid_time):
        return dataset
    dataset = dataset.drop_vars("time").set_coords("valid_time")
    return dataset.swap_dims({valid_time.dims[0]: "valid_time"})


def _with_positions(dataset: xr.Dataset) -> xr.Dataset:
    """Latitude and longitude as coordinates. They are known by their names, or else by CF's attributes."""
    for axis, spellings in _POSITION_SPELLINGS.items():
        by_name = [name for name in dataset.variables if str(name).lower() in spellings]
        by_attributes = [
            name
            for name, variable in dataset.variables.items()
            if str(variable.attrs.get("standard_name")) == _POSITION_STANDARD_NAME[axis]
            or str(variable.attrs.get("units")) in _POSITION_UNITS[axis]
            if variable.ndim <= 2 and not any(word in str(name).lower() for word in ("bnd", "bound", "vert"))
        ]
        names = by_name or by_attributes
        if axis not in dataset.variables and axis not in dataset.dims and names:
            dataset = dataset.rename({names[0]: axis})
        if axis in dataset.variables:
            dataset = dataset.set_coords(axis)
    return dataset


def _on_time_variable(dataset: xr.Dataset) -> xr.Dataset:
    """The times as an axis, where they have another name, or lie along a dimension of another name."""
    if "time" not in dataset.variables:
        names = [name for name, variable in dataset.variables.items() if variable.ndim == 1 and counts_time(variable)]
        if len(names) != 1 or ("time" in dataset.dims and dataset[names[0]].dims != ("time",)):
            return dataset
        dataset = dataset.drop_vars(names).assign_coords(time=dataset[names[0]].variable.to_base_variable())
    time = dataset["time"]
    if time.ndim == 1 and time.dims != ("time",) and not is_ragged(dataset):
        return dataset.set_coords("time").swap_dims({time.dims[0]: "time"})
    return dataset


def is_ragged(dataset: xr.Dataset) -> bool:
    """Whether the values of all stations lie along one dimension, as in CF's ragged arrays."""
    return any({"sample_dimension", "instance_dimension"} & set(values.attrs) for values in dataset.variables.values())
