"""Gridded NetCDF predictors: one or more files for each field, and each field on a grid of its own.

Which files are one run, and what their fields are called, is settled in `model_runs`.
"""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np
import xarray as xr

from engine.core.arrays import Array, run_lengths, run_starts
from engine.core.errors import InputError
from engine.core.model_units import model_conversion, stated_unit, variable_of
from engine.core.notes import Caution, Note, Notes, count, listing, merge, with_code
from engine.core.predictor_names import predictor_in_words
from engine.core.predictors import MONTHLY_PREDICTORS, Field, Origin, PredictorSet, monthly_note
from engine.core.time.calendars import DAY_SECONDS, Dates, dates_of, time_index
from engine.core.units import field_to_standard
from engine.io.formats.model_runs.fields import named_levels
from engine.io.formats.model_runs.header import Header, header_of
from engine.io.formats.model_runs.joining import Piece, joined_in_time
from engine.io.formats.model_runs.positions import cell_dims, cell_positions, gridded_variables
from engine.io.formats.netcdf import netcdf_notes, open_joined, series_key
from engine.io.formats.netcdf_rain import own_steps
from engine.io.options import NO_OPTIONS, ReadOptions
from engine.io.sources import Source
from engine.io.tables.dates.axis import days_of_months

_FILL_VALUES_FROM = 1e14
"""Files mark missing values with 1e20, MERRA's 1e15 and the like, and do not always say so."""
_LONGEST_SUBDAILY_STEP_DAYS = 0.5
_LAST_HOUR_S = 23 * 3600
"""ERA5's first value is the rain of the last hour of the day before, which is no day of the run."""
_BETTER_RAIN = ("prectotcorr", "tp")
"""Where a file has its rain twice, the one of these names is `pr`."""


def read_grid_set(name: str, sources: Sequence[Source], options: ReadOptions = NO_OPTIONS) -> PredictorSet:
    """One run's files, joined in time and matched by date. Fields get CMIP's names and one unit for each quantity."""
    headers = [_header(source) for source in sources]
    origin, notes = _origin(headers, name)
    pieces = [piece for files in _opened_together(headers) for piece in _pieces_in(files, options)]
    if len({piece.calendar for piece in pieces}) > 1:
        raise InputError(f"{name}: the files have different calendars, so they are not one run.")
    all_days = np.unique(np.concatenate([piece.days for piece in pieces]))
    notes += [note for piece in pieces for note in piece.notes]
    fields, shared_day_notes = joined_in_time(pieces, all_days, name)
    notes += shared_day_notes

    for field_name, field in fields.items():
        empty_days = int(np.isnan(field.values).all(axis=(1, 2)).sum())
        if empty_days:
            notes.append(
                Note(
                    "grid_days_without_values",
                    "{run}: {field} has no values on {days}.",
                    run=name,
                    field=predictor_in_words(field_name),
                    days=count(empty_days, "day"),
                )
            )
    return PredictorSet(
        name=name,
        time=time_index(all_days * DAY_SECONDS, pieces[0].calendar),
        fields=dict(sorted(fields.items())),
        notes=merge(notes),
        monthly=bool(with_code(notes, MONTHLY_PREDICTORS)),
        origin=origin,
    )


def _header(source: Source) -> Header:
    header = header_of(source)
    if header is None:
        raise InputError(f"{source.name} holds no field on a grid.")
    return header


def _origin(headers: Sequence[Header], run: str) -> tuple[Origin, list[Note]]:
    """Files of several members are never sorted into one run, but a study may list them as one."""
    origins = {header.origin.member_key: header.origin for header in headers if header.origin.model}
    if len(origins) <= 1:
        return next(iter(origins.values()), Origin()), []
    members = [f"{origin.model} {origin.member} {origin.grid}".strip() for origin in origins.values()]
    wording = "{run} mixes the files of {members}, whose weather differs. Remove it, and load its files again."
    return Origin(), [Caution("grid_members_mixed", wording, run=run, members=listing(members))]


def _opened_together(headers: Sequence[Header]) -> list[list[Header]]:
    """Files with several steps a day are joined before days are made of them, because a day may lie in two files."""
    groups: dict[Hashable, list[Header]] = {}
    for header in headers:
        key: Hashable = header
        span = header.span
        if span is not None and 0 < span.step_days <= _LONGEST_SUBDAILY_STEP_DAYS and len(headers) > 1:
            series = (series_key(header.source), header.fields, round(span.step_days, 3))
            if not any(other.span and span.shared_days(other.span) > 1 for other in groups.get(series, ())):
                key = series
        groups.setdefault(key, []).append(header)
    return list(groups.values())


def _pieces_in(files: Sequence[Header], options: ReadOptions) -> Iterator[Piece]:
    """Every level of every gridded variable in files that are opened as one."""
    source = files[0].source
    file_name = source.name if len(files) == 1 else f"{source.name} and {len(files) - 1} more"
    dataset = open_joined([header.source for header in files], options)
    dims = cell_dims(dataset)
    if dims == ("lat", "lon") and "lat" in dataset.indexes:
        dataset = dataset.sortby("lat")
    lat, lon = cell_positions(dataset, source.name)

    names = set()
    for variable in sorted(gridded_variables(dataset), key=lambda name: name.lower() not in _BETTER_RAIN):
        stored = own_steps(dataset[variable])
        dates = dates_of(stored.indexes["time"])
        is_monthly = _is_coarser_than_daily(dates)
        if is_monthly and np.diff(dates.month_number).min() != 1:
            raise InputError(f"{source.name}: predictors must be daily or monthly, and these steps are neither.")
        for name, level in named_levels(stored, source.path.stem):
            if name in names:  # two variables that are one field, such as a total of rain and its rate
                name = variable.lower() if variable.lower() not in names else f"{name}_2"
            names.add(name)
            values = _grid_values(stored if level is None else stored.isel(level=level), dims, source)
            unit = str(stored.attrs.get("units", ""))
            file_unit = files[0].units.get(variable, unit)
            notes = netcdf_notes(dataset)
            if given_unit := stated_unit(variable_of(name), options.unit):
                values = _as_stored(values, name, unit, file_unit)
                unit = file_unit = given_unit
                wording = "{file}: {field} is read in {unit}, as stated."
                notes += (Note("model_unit_stated", wording, file=file_name, field=name, unit=unit),)
            values, days, step_notes = _as_daily(values, dates, _is_depth(name, unit), file_name)
            values, unit = _in_standard_unit(values, name, unit)
            yield Piece(
                file_name=file_name,
                name=name,
                days=days,
                field=Field(values, unit, lat, lon, file_unit),
                calendar=dates.calendar,
                monthly=is_monthly,
                notes=(*notes, *step_notes),
            )


def _grid_values(stored: xr.DataArray, dims: tuple[Hashable, ...], source: Source) -> Array:
    """As (time, row, column). Any further dimension must have a length of one."""
    other_dims = [dim for dim in stored.dims if dim not in ("time", *dims)]
    for dim in other_dims:
        if stored.sizes[dim] > 1:
            raise InputError(f"{source.name}: {stored.name} also varies along '{dim}'. Keep one slice of it.")
    values = stored.squeeze(other_dims).transpose("time", *dims).values.astype(np.float32)
    return np.where(np.abs(values) < _FILL_VALUES_FROM, values, np.nan)


def _as_stored(values: Array, name: str, unit: str, file_unit: str) -> Array:
    """The file's own numbers, where rain was turned from `file_unit` into `unit` on opening."""
    now = model_conversion("precip", unit)
    before = model_conversion("precip", file_unit)
    if name != "pr" or now is None or before is None:
        return values
    return values * (now.factor / before.factor)


def _is_depth(name: str, unit: str) -> bool:
    conversion = model_conversion("precip", unit)
    return name == "pr" and conversion is not None and not conversion.per_day


def _in_standard_unit(values: Array, name: str, unit: str) -> tuple[Array, str]:
    conversion = model_conversion("precip", unit)
    if name == "pr" and conversion is not None:
        return values * conversion.factor, conversion.unit
    return field_to_standard(values, unit, is_rain=False)


def _is_coarser_than_daily(dates: Dates) -> bool:
    return len(dates.year) > 1 and bool(np.diff(dates.day_number).min() > 1)


def _as_daily(values: Array, dates: Dates, is_depth: bool, file_name: str) -> tuple[Array, Array, Notes]:
    """Daily values from monthly, daily or finer ones; their day numbers; and a note on what was done.

    Rain that is given as a depth is shared out among a month's days, or added up over a day's steps. Anything else is
    repeated or averaged. A day that lacks one of its steps is missing.
    """
    if _is_coarser_than_daily(dates):
        days, month_of_day = days_of_months(dates)
        daily_values = values[month_of_day]
        if is_depth:
            daily_values /= np.bincount(month_of_day)[month_of_day, None, None]
        return daily_values, days, (monthly_note("A file of this run"),)

    days = dates.day_number
    day_starts = run_starts(days)
    if len(day_starts) == len(days):
        return values, days, ()
    steps_in_day = run_lengths(day_starts, len(days))
    daily_values = np.add.reduceat(values, day_starts, axis=0)
    if not is_depth:
        daily_values = daily_values / steps_in_day.max()
    daily_values[steps_in_day < steps_in_day.max()] = np.nan
    note = Note("grid_steps_combined", "{file}: several steps a day were combined into daily values.", file=file_name)
    first_day = int(steps_in_day[0] == 1 and dates.second[0] == _LAST_HOUR_S)
    return daily_values[first_day:], days[day_starts][first_day:], (note,)
