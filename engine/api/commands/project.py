"""`rainscale project`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import xarray as xr
from pydantic import Field

from engine.api.catchments import lone_area
from engine.api.command import table_command
from engine.api.inputs import Input, positions_in
from engine.api.options import Items, Month, Seed, number_in, split_items
from engine.api.points import points_in
from engine.api.positions import lone_position_note
from engine.api.results import TableWithEnsembles, for_each_station, left_out
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, listing, merge
from engine.core.series import is_ensemble, joined, stations_of, step_of
from engine.core.stations import Station
from engine.core.table import Table
from engine.core.time.years import Years
from engine.downscale.kde.typed_changes import parse_changes
from engine.io.options import ReadOptions
from engine.projections.library.layout import find_library
from engine.projections.scenarios import DEFAULT_PATHWAYS, PATHWAYS, level_name, usual_spelling
from engine.projections.warming import check_future
from engine.study.cache.stage import Study
from engine.study.drought.sources import indices_with, offered_indices
from engine.study.inputs.additions import with_positions
from engine.study.inputs.assembly import Inputs, assemble
from engine.study.inputs.library import looked_up, with_library_at_hand, with_patterns
from engine.study.projection.comparison import projected_changes
from engine.study.projection.flow import flow_ensembles
from engine.study.projection.models import model_changes, season_summary
from engine.study.projection.scenarios import PROJECTED_VARIABLES
from engine.study.projection.weather import projected_ensembles
from engine.study.settings import StudySettings
from engine.workflows.projection.typed import what_if_name

_DEFAULTS = StudySettings()


@table_command("comparison", "Write the table to this .csv or .xlsx file, or one scenario's ensemble to X.nc.")
def project(
    obs: Input,
    *,
    scenario: Items = (),
    warming: Items = (),
    future: Years | None = None,
    baseline: Years | None = None,
    change: Items = (),
    stations: Input | None = None,
    at: str | None = None,
    latitude: Annotated[float | None, Field(ge=-90, le=90)] = None,
    area: float | None = None,
    library: Path | None = None,
    table: Literal["comparison", "seasons", "models"] = "comparison",
    scale: Annotated[int, Field(ge=1, le=48)] = _DEFAULTS.drought.scale,
    year_start: Month = _DEFAULTS.year_start,
    seed: Seed = _DEFAULTS.seed,
    reading: ReadOptions,
) -> Table:
    """How a gauge's rain, storms, temperature, river and droughts change in a scenario, with no predictor files.

    Parameters
    ----------
    obs
        Daily or monthly records of rain or temperature, and any daily river flow that they drive.
    scenario
        rcp26, rcp45, rcp60, rcp85, ssp126, ssp245, ssp370 or ssp585. By default rcp26, rcp45 and rcp85.
    warming
        In place of a scenario, the world's warming above 1850-1900, from 1.5 to 4 °C.
    future
        The scenarios' years; by default 2071-2100.
    baseline
        The years of the record that are changed; by default all.
    change
        Your own figure, as in precip=-10%, tmean=+2 or precip:JJA=-20%. It takes the place of the scenario's. With no
        scenario or warming it is a what-if.
    stations
        A station table. The climate library and SPEI need positions.
    at
        The position of a lone gauge, as LON,LAT.
    latitude
        For SPEI, where there is no position.
    area
        For a lone river whose flow is in m³/s, its catchment's area in km².
    library
        The climate library's folder; else that of RAINSCALE_LIBRARY, or the default one. Without a library the change
        in mean rain is not known.
    table
        comparison gives the indicators. seasons and models give the library's changes, summed up or model by model.
    scale
        The months of the drought indices.
    year_start
        The month in which years begin.
    seed
        The same seed gives the same numbers.
    """
    typed = parse_changes(change)
    names = _scenario_names(scenario, warming) or ([what_if_name(typed)] if typed else list(DEFAULT_PATHWAYS))
    if future and not any(name in PATHWAYS for name in names):
        raise InputError("--future goes with --scenario. A warming level or a what-if has no years.")
    if future:
        check_future(future)
    settings = _DEFAULTS.changed(
        scenarios=names,
        typed_changes=dict.fromkeys(names, typed) if typed else {},
        future=future,
        baseline=baseline,
        year_start=year_start,
        seed=seed,
        drought={"scale": scale, "latitude": latitude},
    )
    folder = find_library(library)
    inputs = _inputs(obs, reading, stations, at, folder)
    study = Study(inputs, settings.changed(rivers={"catchments": lone_area(inputs, area, obs.name)}))
    gauges = [gauge for gauge, records in inputs.records.items() if records.keys() & set(PROJECTED_VARIABLES)]
    if not gauges:
        raise InputError(f"{obs.name} holds no rain or temperature, from which a river's scenarios would follow too.")

    if table == "comparison":
        result = for_each_station(list(inputs.records), lambda gauge: projected_changes(study, [gauge]))
    else:
        result = for_each_station(gauges, lambda gauge: model_changes(study, gauge))
    if table == "seasons":
        result = season_summary(result)
    notes = merge(study.inputs.omissions, _notes_on_inputs(study, gauges, has_library=bool(folder)), result.notes)
    return TableWithEnsembles(
        result.frame,
        result.about,
        notes,
        ensembles=lambda: _ensembles(study, names),
        positions=list(inputs.stations.values()),
    )


def _scenario_names(scenarios: Items, levels: Items) -> list[str]:
    names = [usual_spelling(text) for text in split_items(scenarios)]
    for name in names:
        if name not in PATHWAYS:
            raise InputError(f"There is no built-in scenario '{name}'. There are: {listing(PATHWAYS)}.")
    names += [level_name(number_in(text, "--warming")) for text in split_items(levels)]
    return list(dict.fromkeys(names))


def _inputs(obs: Input, reading: ReadOptions, stations: Input | None, at: str | None, library: Path | None) -> Inputs:
    """The records, with their positions and their part of the library."""
    records = obs.records(reading)
    if any(is_ensemble(record) for record in records):
        raise InputError(f"{obs.name} holds an ensemble; a scenario starts from a record.")
    mentioned = [position for contents in obs.contents(reading) for position in contents.mentioned]
    inputs = assemble("command", records, positions_in(stations), [], mentioned=() if at else mentioned)
    if at is not None:
        if stations or len(inputs.records) > 1:
            raise InputError("--at places a lone gauge. For several, give --stations alone.")
        (point,) = points_in([at])
        inputs = with_positions(inputs, [Station(gauge, gauge, point.lon, point.lat) for gauge in inputs.records])
    elif len(inputs.records) == 1 and stations and len(inputs.stations) == 1:  # a lone gauge is named after its file
        (only,) = inputs.stations.values()
        inputs = with_positions(inputs, [replace(only, id=gauge) for gauge in inputs.records])
        if only.id not in inputs.records:
            inputs = replace(inputs, omissions=merge(inputs.omissions, [lone_position_note(only)]))
    inputs = with_patterns(inputs, looked_up(inputs, (), library))
    return with_library_at_hand(inputs) if library else inputs


def _notes_on_inputs(study: Study, gauges: Sequence[str], *, has_library: bool) -> list[Note]:
    """What is left out for want of a position."""
    inputs = study.inputs
    notes: list[Note] = []
    unplaced = [gauge for gauge in gauges if gauge not in inputs.stations]
    if has_library and unplaced:
        wording = "The climate library is not used for {gauges}: it needs a position. {cure}"
        cure = (
            "The station table lacks that id; --station renames a lone gauge."
            if inputs.stations
            else "Use --stations or --at."
        )
        notes.append(Caution("projection_no_position", wording, gauges=listing(unplaced), cure=cure))
    without_spei = [
        gauge
        for gauge in gauges
        if "spei" in set(offered_indices(study, gauge)) - set(indices_with(study, gauge, "precip"))
    ]
    if without_spei:
        wording = "SPEI is left out for {gauges}: it needs a latitude. Use --stations, --at or --latitude."
        notes.append(Caution("projection_no_latitude", wording, gauges=listing(without_spei)))
    return notes


def _ensembles(study: Study, names: Sequence[str]) -> list[xr.DataArray]:
    """For each variable, all gauges in one array. A gauge that is refused is named, unless all are."""
    if len(names) > 1:
        raise InputError("A NetCDF file holds one scenario. Choose one with --scenario or --warming.")
    parts_by_variable: dict[str, list[xr.DataArray]] = {}
    refusals = {}
    for gauge, records in study.inputs.records.items():
        try:
            if records.keys() - {"flow"}:
                for ensemble in projected_ensembles(study, gauge, names[0]):
                    parts_by_variable.setdefault(str(ensemble.name), []).append(ensemble)
        except InputError as error:
            refusals[gauge] = error
        for flow in flow_ensembles(study, gauge, names[0]):
            parts_by_variable.setdefault("flow", []).append(flow)
    if not parts_by_variable:
        raise next(iter(refusals.values()))

    first, *others = (part for parts in parts_by_variable.values() for part in parts)
    for part in others:
        if (step_of(part), part.sizes["member"]) != (step_of(first), first.sizes["member"]):
            raise InputError(
                f"{stations_of(first)[0]} and {stations_of(part)[0]} differ in their time step or their climate "
                "models, so they cannot share a file. Choose one with --station."
            )
    cautions = [left_out(gauge, error) for gauge, error in refusals.items()]
    return [
        joined(xr.align(*parts, join="outer", exclude=["station"]), cautions) for parts in parts_by_variable.values()
    ]
