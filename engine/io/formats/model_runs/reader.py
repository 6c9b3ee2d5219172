"""Reading NetCDF or a table as a run of predictors, or as a record where it is no model's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from engine.core.errors import NeedsOption
from engine.core.model_units import model_conversion, stated_unit, variable_of
from engine.core.notes import Note
from engine.core.predictors import Field, PredictorSet
from engine.core.time.calendars import days_in_month
from engine.io.contents import Contents
from engine.io.decisions import apply_decisions
from engine.io.formats.grids import read_grid_set
from engine.io.formats.model_runs.fields import cmip_name
from engine.io.formats.model_runs.header import header_of, origin_of
from engine.io.formats.model_runs.names import LATEST_END_OF_PAST, role_in
from engine.io.formats.netcdf import opened
from engine.io.formats.netcdf_rain import is_rain
from engine.io.formats.netcdf_records import (
    holds_record_variable,
    is_model_output,
    is_record,
    model_series,
    read_netcdf_contents,
)
from engine.io.formats.predictor_table import read_predictor_table
from engine.io.judgement import judged
from engine.io.options import ReadOptions
from engine.io.sources import Source


def read_grids(name: str, sources: Sequence[Source], options: ReadOptions) -> Contents:
    """A run of predictors. It is a record if a position is given, or if it is one cell of observations."""
    if options.position and not options.role:
        return read_as_records(sources, options)
    if not options.role and _is_observed_cell(name, sources):
        contents = read_as_records(sources, options)
        if not _is_run_of_old_study(contents, name, options):
            return contents
    return Contents(predictors=read_grid_set(name, sources, options))


def _is_observed_cell(name: str, sources: Sequence[Source]) -> bool:
    """Whether the files hold a gauge's variables in one cell, and nothing marks them as a model's or a reanalysis's."""
    if role_in(name):
        return False
    for source in sources:
        header = header_of(source)
        if header is None or header.origin.model or header.origin.experiment or header.reanalysis:
            return False
        if header.span is not None and header.span.last > LATEST_END_OF_PAST:
            return False
        if any(field == "psl" or field[-3:].isdigit() for field in header.fields):
            return False
        if not (is_record(source) and holds_record_variable(source)):
            return False
    return True


def _is_run_of_old_study(contents: Contents, name: str, options: ReadOptions) -> bool:
    """Old studies read every grid as a run. They are told to keep the unusual, though no question calls for that."""
    if options.unusual != "keep":
        return False
    try:
        judged(contents, name, options.changed(unusual=None))
    except NeedsOption:
        return False
    return True


def read_as_records(sources: Sequence[Source], options: ReadOptions) -> Contents:
    """NetCDF files as gauges' records, without the values that the user has left out."""
    contents = read_netcdf_contents(sources, options)
    return replace(contents, records=tuple(apply_decisions(record, options.decisions) for record in contents.records))


def read_places(source: Source, options: ReadOptions) -> Contents:
    """Series at stations. They are predictors too if they come from a climate model, or are given a role."""
    if not options.role and not is_model_output(source):
        return read_as_records([source], options)
    contents = model_records(source, options)
    run = model_series(source, contents.records)
    units = file_units(source, options)
    fields = {
        name: replace(field, file_unit=units.get(name.partition("@")[0], "")) for name, field in run.fields.items()
    }
    with opened(source) as dataset:
        origin = origin_of(dataset, source)
    return replace(contents, predictors=replace(run, fields=fields, origin=origin))


def file_units(source: Source, options: ReadOptions) -> dict[str, str]:
    """For each of a gauge's variables that a model's NetCDF file holds, the unit that it is read in."""
    units: dict[str, str] = {}
    with opened(source) as dataset:
        for name, stored in dataset.data_vars.items():
            variable = "precip" if is_rain(stored) else variable_of(cmip_name(str(name)))
            if variable:
                units.setdefault(variable, str(stored.attrs.get("units", "")))
    if _states_model_units(options):
        return {variable: stated_unit(variable, options.unit) or unit for variable, unit in units.items()}
    return units


def _states_model_units(options: ReadOptions) -> bool:
    return bool(options.unit) and not options.column and options.variable != "flow"


def model_records(source: Source, options: ReadOptions) -> Contents:
    """A model's series at places, each in the unit that the user's list gives for it, or else in the file's."""
    units = file_units(source, options)
    variables = [variable for variable in units if options.variable in (None, variable)]
    if not _states_model_units(options) or not variables:
        return read_as_records([source], options)
    records: list[xr.DataArray] = []
    for variable in variables:
        contents = read_as_records(
            [source], options.changed(variable=variable, unit=stated_unit(variable, options.unit))
        )
        records += contents.records
    return replace(contents, records=tuple(records))


def read_run_table(source: Source, options: ReadOptions) -> PredictorSet:
    """A run from a dated table. Its rain and temperatures are converted if the user states their units."""
    run = read_predictor_table(source.path.stem, source, options)
    fields = dict(run.fields)
    notes = list(run.notes)
    for name, field in run.fields.items():
        variable = variable_of(name)
        unit = stated_unit(variable, options.unit) if variable else None
        conversion = model_conversion(variable, unit) if variable and unit else None
        if conversion is None or unit is None:
            continue
        values = field.values * conversion.factor + conversion.offset
        if run.monthly and variable == "precip" and not conversion.per_day:
            values = values / days_in_month(run.dates.year, run.dates.month, run.dates.calendar)
        fields[name] = Field(np.asarray(values), conversion.unit, file_unit=unit)
        wording = "{file}: {field} is read in {unit}, as stated."
        notes.append(Note("model_unit_stated", wording, file=source.name, field=name, unit=unit))
    return replace(run, fields=fields, notes=tuple(notes))
