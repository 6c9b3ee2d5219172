"""Reading records and ensembles from NetCDF: Rainscale's files, CF's station files, and one cell of a grid."""

import json
import re
from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError, NeedsOption
from engine.core.members import Members
from engine.core.notes import SYNTHETIC, Note, listing, merge, without_code
from engine.core.predictors import Field, PredictorSet
from engine.core.series import annotated, at_station, make_series, notes_of, stations_of, step_of
from engine.core.stations import Station
from engine.core.time.calendars import DAY_SECONDS, dates_of
from engine.core.time.steps import DAY, MONTH
from engine.core.units import conversion_for, conversion_notes, to_standard
from engine.io.accumulation import without_dust
from engine.io.contents import Contents
from engine.io.formats.ensembles import FORMAT_VERSION
from engine.io.formats.netcdf import Shaping, netcdf_notes, open_joined, opened, read_header, read_member, series_key
from engine.io.formats.netcdf_places import at_stations, cell_count, positions_of
from engine.io.formats.netcdf_rain import is_rain, own_steps
from engine.io.options import NO_OPTIONS, ReadOptions
from engine.io.sources import Source
from engine.io.tables.cells import Cells
from engine.io.tables.dates.axis import Axis, dated_axis, step_days
from engine.io.tables.headings import read_heading

_LOWEST_ROUNDING_ERROR = -0.01
"""Models give rain and flow a little below zero. Down to this, in the standard unit, it is read as zero."""
_OTHER_NAMES = {"t2m": "tmean", "2t": "tmean", "mx2t": "tmax", "mn2t": "tmin", "dis24": "flow", "dis06": "flow"}
_ABOUT_A_VARIABLE = re.compile(r"(_|(?<=[a-z])(?=[A-Z]))(?i:cnt|count|err|qc|flag|quality|std|bnds)|^probability")
_NOTES_OF_NO_CHANGE = ("netcdf_stations_numbered", "grid_cell_read", "read_time_bounds")
"""After these notes the values are still those that the file stores."""


def is_record(source: Source, options: ReadOptions = NO_OPTIONS) -> bool:
    """Whether a file holds series at places. A grid does if it has one cell, or if a position is given."""
    return bool(options.position) or cell_count(read_header(source)) == 1


def holds_record_variable(source: Source) -> bool:
    """Whether a file holds rain, flow or a temperature near the ground."""
    header = read_header(source)
    return any(_variable_of(header[name]) for name in _series_names(header))


def read_netcdf_contents(sources: Source | Sequence[Source], options: ReadOptions) -> Contents:
    """A series or an ensemble for each variable, in standard units, and the stations' positions.

    Files of the same variables and places are joined in time. Of several files, those without the variable that is
    wanted are passed over.
    """
    sources = [sources] if isinstance(sources, Source) else list(sources)
    groups: dict[str, list[Source]] = {}
    for source in sources:
        if len(sources) == 1 or _wanted_variables(read_header(source), options):
            groups.setdefault(series_key(source) if len(sources) > 1 else "", []).append(source)

    records = []
    positions: dict[str, Station] = {}
    for group in groups.values() or [sources[:1]]:
        variables = _variables_to_read(read_header(group[0]), group[0], options)
        dataset = open_joined(group, options, shape_record=_shaping(variables, sources[0], options))
        for name, variable in variables.items():
            stored = own_steps(dataset[name])
            series = _as_series(stored, variable, _time_axis(stored, group[0]), group[0], options)
            records.append(annotated(series, netcdf_notes(dataset)))
        positions |= {position.id: position for position in positions_of(dataset)}
    stations = {station for record in records for station in stations_of(record)}
    return Contents(records=tuple(records), mentioned=tuple(positions[id_] for id_ in positions if id_ in stations))


def read_netcdf_records(source: Source, options: ReadOptions) -> list[xr.DataArray]:
    """The records of `read_netcdf_contents`."""
    return list(read_netcdf_contents(source, options).records)


def netcdf_positions(source: Source, options: ReadOptions) -> tuple[Station, ...]:
    """The positions of a file's records, without reading those. A grid has none until a position is given."""
    header = read_header(source)
    variables = _wanted_variables(header, options)
    if not variables or not is_record(source, options):
        return ()
    with opened(source) as dataset:
        return positions_of(_shaping(variables, source, options)(dataset))


def read_rain_members(source: Source, options: ReadOptions) -> Members | None:
    """A file's ensemble of rain, to be read a member at a time. None if it holds none, or must be read whole."""
    header = read_header(source)
    member_count = header.sizes.get("member")
    if not member_count:
        return None
    variables = _variables_to_read(header, source, options)
    name = next((name for name, variable in variables.items() if variable == "precip"), None)
    if name is None or "member" not in header[name].dims:
        return None
    shape = _shaping({name: "precip"}, source, options)
    dataset = open_joined([source], options, shape_record=lambda file: shape(file.isel(member=[0])))
    unit = options.unit or header[name].attrs.get("units")
    is_as_stored = conversion_for("precip", str(unit)) and not without_code(netcdf_notes(dataset), *_NOTES_OF_NO_CHANGE)
    if not is_as_stored or "row" not in dataset.coords:
        return None
    axis = _time_axis(dataset[name], source)
    rows_in_time_order = dataset["row"].values

    def iterate() -> Iterator[Array]:
        for member in range(member_count):
            stored = read_member(source, name, member, shape).isel(time=rows_in_time_order)
            rain_mm = _as_series(stored.assign_attrs(units=unit), "precip", axis, source, options).values
            yield rain_mm if _is_from_rainscale(stored) else without_dust(rain_mm)[0]

    first = annotated(_as_series(dataset[name], "precip", axis, source, options), netcdf_notes(dataset))
    return Members(first, member_count, iterate)


def _shaping(variables: dict[str, str], source: Source, options: ReadOptions) -> Shaping:
    return lambda dataset: at_stations(dataset, list(variables), source, options)


def _series_names(dataset: xr.Dataset) -> list[str]:
    time_dims = set(dataset["time"].dims) - {"station"} if "time" in dataset.variables else {"time"}
    return [
        str(name)
        for name, stored in dataset.data_vars.items()
        if time_dims & set(stored.dims) and not str(name).startswith("time")
    ]


def _variable_of(stored: xr.DataArray) -> str | None:
    """By the name, or else by CF's attributes."""
    name = str(stored.name)
    if is_rain(stored):
        return "precip"
    if "level" in stored.dims:
        return None
    variable = read_heading(name).variable or _OTHER_NAMES.get(name.lower())
    standard_name = str(stored.attrs.get("standard_name", ""))
    if variable or standard_name != "air_temperature":
        return variable or ("flow" if standard_name == "water_volume_transport_in_river_channel" else None)
    methods = str(stored.attrs.get("cell_methods", ""))
    return "tmax" if "time: max" in methods else "tmin" if "time: min" in methods else "tmean"


def _wanted_variables(dataset: xr.Dataset, options: ReadOptions) -> dict[str, str]:
    """Rainscale's variable for each of the file's names that is to be read.

    Counts, errors and flags are often named after their variable. They are passed over if it is there too.
    """
    variables: dict[str, str] = {}
    for name in _series_names(dataset):
        if options.column and name != options.column:
            continue
        variable = options.variable if options.column and options.variable else _variable_of(dataset[name])
        if variable and options.variable in (None, variable):
            variables[name] = variable
    doubts = {name: _doubts_about(dataset[name], variable) for name, variable in variables.items()}
    return {
        name: variable
        for name, variable in variables.items()
        if doubts[name] == min(doubts[rival] for rival in variables if variables[rival] == variable)
    }


def _doubts_about(stored: xr.DataArray, variable: str) -> tuple[bool, bool, bool]:
    """Why a name may not be the variable itself, the weightiest reason first."""
    name = str(stored.name)
    has_no_unit = str(stored.attrs.get("units", "")) in ("", "1", "%", "count")
    return bool(_ABOUT_A_VARIABLE.search(name)), has_no_unit, read_heading(name).variable != variable


def _variables_to_read(dataset: xr.Dataset, source: Source, options: ReadOptions) -> dict[str, str]:
    if dataset.attrs.get("rainscale_format", 0) > FORMAT_VERSION:
        raise InputError(f"{source.name} was written by a newer Rainscale. Upgrade to open it.")
    names = _series_names(dataset)
    if not names:
        raise InputError(f"{source.name} has no time axis with units such as 'days since 1950-01-01'.")
    variables = _wanted_variables(dataset, options)
    if not variables and options.column in names:
        raise NeedsOption(f"{source.name}: say which variable {options.column} is, such as precip.", "variable")
    if not variables:
        wanted = options.column or options.variable or "rain, flow or temperature"
        raise NeedsOption(f"{source.name} holds no {wanted}. Its variables are: {listing(names)}.", "column")
    return variables


def _is_from_rainscale(stored: xr.DataArray) -> bool:
    return "rainscale" in stored.attrs


def _time_axis(stored: xr.DataArray, source: Source) -> Axis:
    """An even axis is taken as it is. Any other is worked out as the dates of a table are."""
    dates = dates_of(stored)
    rows = np.arange(len(dates.year))
    gaps_s = np.diff(dates.seconds)
    if len(gaps_s):
        step_s = int(gaps_s[0])
        evenly_divides_days = np.ptp(gaps_s) == 0 and DAY_SECONDS % step_s == 0
        if evenly_divides_days and (step_s < DAY_SECONDS or dates.second[0] == 0):
            return Axis(stored.indexes["time"], rows, step_s // 60, ())
        is_monthly = step_s > DAY_SECONDS and (np.diff(dates.month_number) == 1).all()
        if is_monthly and _is_from_rainscale(stored):  # perhaps of Jalali months, or of years that no table may have
            return Axis(stored.indexes["time"], rows, MONTH, ())
    date_parts = np.column_stack([dates.year, dates.month, dates.day, dates.second])
    labels = Cells(source.name, dates.key.astype("U8")[:, None], rows + 1)
    axis = dated_axis(date_parts, labels, ReadOptions(calendar=dates.calendar))
    if len(np.unique(axis.positions)) < len(rows) or axis.uneven is not None:
        raise InputError(f"{source.name}: its times are not whole steps apart. Bring them to one step first.")
    return axis


def _stored_notes(stored: xr.DataArray) -> list[Note]:
    """The file keeps only the notes' words, so their codes are lost. The mark of synthetic data is recognised."""
    if not _is_from_rainscale(stored):
        return []
    lines = filter(None, stored.attrs.get("comment", "").splitlines())
    return [SYNTHETIC if line == SYNTHETIC else Note.restored("stored", line, {}) for line in lines]


def _as_series(stored: xr.DataArray, variable: str, axis: Axis, source: Source, options: ReadOptions) -> xr.DataArray:
    """One of the file's variables, on the regular axis and in the standard unit."""
    other_dims = [dim for dim in stored.dims if dim not in ("member", "time", "station")]
    stored = stored.squeeze([dim for dim in other_dims if stored.sizes[dim] == 1], drop=True)
    other_dims = [dim for dim in other_dims if dim in stored.dims]
    if other_dims:
        raise InputError(f"{source.name}: {stored.name} also varies along '{other_dims[0]}', so it is not a record.")
    stored = stored.transpose(..., "time", "station")
    values = np.full((*stored.shape[:-2], len(axis.time), stored.shape[-1]), np.nan)
    values[..., axis.positions, :] = stored.values

    stated_unit = stored.attrs.get("units")
    if variable != "precip" or _is_from_rainscale(stored):  # other rain was given the user's unit on opening
        stated_unit = options.unit or stated_unit
    if not stated_unit:
        raise NeedsOption(f"{source.name} gives no unit for {stored.name}.", "unit")
    values, unit = to_standard(values, variable, stated_unit, np.reshape(step_days(axis), (-1, 1)), source.name)
    notes = _stored_notes(stored)
    notes += conversion_notes(source.name, variable, stated_unit, unit)
    negative_count = int(np.sum(values < 0)) if variable in ("precip", "flow") else 0
    if negative_count:
        lowest = np.nanmin(values)
        if lowest < _LOWEST_ROUNDING_ERROR:
            raise InputError(f"{source.name}: {stored.name} has negative values, down to {lowest:g} {unit}.")
        values = np.maximum(values, 0)
        notes.append(
            Note(
                "negative_rounding_read_as_zero",
                "{file}: {number:,} values just below zero, a model's rounding, read as 0.",
                file=source.name,
                number=negative_count,
            )
        )

    series = make_series(
        values,
        axis.time,
        stations=stations_of(stored),
        variable=variable,
        step_minutes=axis.step_minutes,
        unit=unit,
        notes=notes,
        about=json.loads(stored.attrs.get("rainscale", "{}")),
    )
    if "filled" in stored.coords and values.shape == stored.shape:
        series = series.assign_coords(filled=(("time", "station"), stored["filled"].values.astype(bool)))
    if options.station:
        return at_station(series, options.station)
    return series


def is_model_output(source: Source) -> bool:
    """Whether a file carries the attributes of CMIP's climate models."""
    return "experiment_id" in read_header(source).attrs


def model_series(source: Source, records: Sequence[xr.DataArray]) -> PredictorSet:
    """A climate model's daily values at named places, as a run with fields such as `precip@Vancouver`."""
    if any("member" in record.dims or step_of(record) != DAY for record in records):
        raise InputError(f"{source.name}: a climate model's run must be one daily series for each place.")
    fields = {}
    for record in records:
        for station, values in zip(stations_of(record), record.values.T, strict=True):
            fields[f"{record.name}@{station}"] = Field(values, record.attrs["units"])
    name = source.path.stem
    experiment = str(read_header(source).attrs.get("experiment_id", ""))
    if experiment.lower() not in name.lower():
        name = f"{name}_{experiment}"
    return PredictorSet(name, records[0].indexes["time"], fields, notes=merge(*map(notes_of, records)))
