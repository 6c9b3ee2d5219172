"""`rainscale flow`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Literal

import xarray as xr
from pydantic import Field

from engine.api.catchments import catchment_inputs, other_weather
from engine.api.command import table_command
from engine.api.inputs import Input
from engine.api.options import Items, Seed, number_in, split_items
from engine.api.results import TableWithEnsembles, for_each_station
from engine.core.errors import InputError
from engine.core.notes import listing, merge
from engine.core.series import joined
from engine.core.table import Table, long_table
from engine.core.time.years import Years
from engine.io.options import NO_OPTIONS, ReadOptions
from engine.runoff.registry import Choice
from engine.study.cache.stage import Study
from engine.study.inputs.assembly import Inputs
from engine.study.rivers import models
from engine.study.rivers.catchment import catchment_of, rain_gauges_among, temperature_gauges_among
from engine.study.rivers.settings import CatchmentSettings
from engine.study.settings import StudySettings
from engine.workflows.rivers.forcing import forcing_of

_DEFAULTS = StudySettings()


@table_command("flow", "Write the table to this .csv or .xlsx file, or the flow to X.nc.")
def flow(
    catchment: Input,
    *,
    latitude: Annotated[float | None, Field(ge=-90, le=90)] = None,
    area: float | None = None,
    calibrate: Years | None = None,
    forcing: Input | None = None,
    forcing_unit: str | None = None,
    stations: Input | None = None,
    outline: Input | None = None,
    gauges: Items = (),
    heights: Items = (),
    structure: Choice = "both",
    table: Literal["flow", "scores", "balance", "parameters"] = "flow",
    seed: Seed = _DEFAULTS.seed,
    reading: ReadOptions,
) -> Table:
    """A river's daily flow, from a rainfall-runoff model with snow that is calibrated on its record.

    Parameters
    ----------
    catchment
        Daily flow, with rain and temperature or potential evaporation: in columns of one file, or a folder of gauges.
    latitude
        For the evaporation, where there is a temperature and no position.
    area
        The catchment's area in km², for flow in m³/s.
    calibrate
        The years to calibrate on; by default all.
    forcing
        Other daily weather, or an ensemble of it, to run the calibrated model in. If `catchment` has no rain, the model
        is calibrated on this weather too.
    forcing_unit
        The units of `forcing`, where it does not state them.
    stations
        A station table, for the nearest gauges and the latitude. A column area_km2 gives the areas.
    outline
        The basin's outline. It gives the area, and with `stations` the basin's mean weather.
    gauges
        The gauges whose mean is the catchment's weather. By default its own columns, or else the three nearest.
    heights
        For bands of snow: heights in m from the catchment's lowest point to its highest, with equal areas between them.
    structure
        gr4j, ihacres, or the mean of both.
    table
        In place of the flow: the scores in held-out and dry years, the water balance, or the parameters.
    seed
        The same seed gives the same numbers.
    """
    if forcing_unit and not forcing:
        raise InputError("--forcing-unit goes with --forcing.")
    forcing_options = NO_OPTIONS.changed(unit=forcing_unit)
    inputs = catchment_inputs([(catchment, reading)], stations, outline)
    if forcing and not rain_gauges_among(inputs):
        inputs = catchment_inputs([(catchment, reading), (forcing, forcing_options)], stations, outline)
        forcing = None
    if forcing and table != "flow":
        raise InputError(f"--table {table} describes the calibration, so it does not go with other weather.")
    rivers = _rivers_in(inputs, catchment.name, is_described=area is not None or bool(heights))

    described = CatchmentSettings().changed(
        area_km2=area,
        heights_m=[number_in(text, "--heights") for text in split_items(heights)],
        calibration=calibrate,
        **_chosen_gauges(inputs, split_items(gauges)),
    )
    settings = _DEFAULTS.changed(
        seed=seed,
        drought={"latitude": latitude},
        rivers={"method": structure, "catchments": dict.fromkeys(rivers, described)},
    )
    study = Study(inputs, settings)
    if table == "flow":
        weather = catchment_inputs([(forcing, forcing_options)], None, None) if forcing else None
        result = _flow_table(study, rivers, weather)
    elif table == "scores":
        result = for_each_station(rivers, lambda river: models.scores(study, river))
    else:
        result = for_each_station(rivers, lambda river: models.model_table(study, river, table))
    return replace(result, notes=merge(result.notes, inputs.omissions))


def _rivers_in(inputs: Inputs, name: str, *, is_described: bool) -> list[str]:
    rivers = inputs.rivers
    if not rivers:
        raise InputError(f"{name} holds no record of river flow.")
    if len(rivers) > 1 and is_described:
        raise InputError(
            f"--area and --heights describe one catchment, and {name} holds {listing(rivers)}. Choose one with "
            "--station, or give the areas in a station table."
        )
    return rivers


def _chosen_gauges(inputs: Inputs, gauges: Sequence[str]) -> dict[str, list[str]]:
    """Each gives the rain and the temperature that it has. What none of them has is found as usual."""
    with_rain, with_temperature = rain_gauges_among(inputs), temperature_gauges_among(inputs)
    unknown = [gauge for gauge in gauges if gauge not in with_rain + with_temperature]
    if unknown:
        known = listing(list(dict.fromkeys(with_rain + with_temperature))) or "none"
        raise InputError(f"--gauges: {listing(unknown)} has no daily rain or temperature. Those that have: {known}.")
    return {
        "rain_gauges": [gauge for gauge in dict.fromkeys(gauges) if gauge in with_rain],
        "temperature_gauges": [gauge for gauge in dict.fromkeys(gauges) if gauge in with_temperature],
    }


def _flow_table(study: Study, rivers: list[str], weather: Inputs | None) -> Table:
    """In the rivers' own weather, or in that of other inputs."""
    flows = []

    def rows_of(river: str) -> Table:
        model = models.river_model(study, river)
        if weather is None:
            flows.append(model.flow(model.river.forcing, {}))
        else:
            catchment = catchment_of(study, river)
            records, about = other_weather(weather, catchment)
            flows.append(model.flow(forcing_of(records, catchment.latitude), about))
        return long_table(flows[-1])

    def as_one_array() -> list[xr.DataArray]:
        if len({series.attrs["units"] for series in flows}) > 1:
            raise InputError("The rivers' flows are in different units, so they cannot share a file. Use --station.")
        return [joined(xr.align(*flows, join="outer", exclude=["station"]))]

    rows = for_each_station(rivers, rows_of)
    return TableWithEnsembles(rows.frame, rows.about, rows.notes, ensembles=as_one_array, is_their_copy=True)
