"""Reading a catchment's files, and other weather to run its model in."""

from collections.abc import Sequence

import xarray as xr

from engine.api.inputs import Input, positions_in
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, count, listing
from engine.core.series import annotated, at_station, is_ensemble, joined, stations_of
from engine.core.variables import EVAPORATION
from engine.downscale.registry import METHODS
from engine.io.options import NO_OPTIONS, ReadOptions
from engine.study.inputs.assembly import Inputs, assemble
from engine.study.records.basin import with_basin
from engine.study.rivers.catchment import Catchment
from engine.study.rivers.settings import CatchmentSettings
from engine.study.rivers.weather import gauges_mean
from engine.workflows.rivers.forcing import Records, temperatures_among

_FACTS_KEPT = ("scenario", "model", "period", "baseline", "members")
_UNLINKED_METHODS = [method.label for method in METHODS.values() if not method.linked and not method.corrects_model]


def catchment_inputs(
    sources: Sequence[tuple[Input, ReadOptions]], stations: Input | None, outline: Input | None
) -> Inputs:
    """The records and the evaporation in some files, with any positions and the mean of any basin."""
    records = [record for source, options in sources for record in source.records(options)]
    all_contents = [contents for source, options in sources for contents in source.contents(options)]
    basins = [
        contents.basin for contents in (outline.contents(NO_OPTIONS) if outline else all_contents) if contents.basin
    ]
    if outline and not basins:
        raise InputError(f"{outline.name} holds no polygon.")
    inputs = assemble(
        "command",
        records,
        positions_in(stations) or [station for contents in all_contents for station in contents.stations],
        [],
        basins=basins,
        mentioned=[station for contents in all_contents for station in contents.mentioned],
        evaporation=[contents.evaporation for contents in all_contents if contents.evaporation is not None],
    )
    return with_basin(inputs)


def lone_area(inputs: Inputs, area_km2: float | None, file_name: str) -> dict[str, CatchmentSettings]:
    """The catchments' settings that `--area` stands for."""
    if area_km2 is None:
        return {}
    rivers = inputs.rivers
    if len(rivers) != 1:
        raise InputError(f"--area is that of a lone river, and {file_name} holds {count(len(rivers), 'river')}.")
    return {rivers[0]: CatchmentSettings().changed(area_km2=area_km2)}


def other_weather(weather: Inputs, catchment: Catchment) -> tuple[Records, dict[str, str]]:
    """A catchment's weather in other files, and their facts. Of several stations, it is that of the same gauges."""
    series = [record for records in weather.records.values() for record in records.values()]
    series += [*weather.ensembles.values(), *weather.evaporation.values()]
    by_variable: dict[str, dict[str, xr.DataArray]] = {}
    for part in series:
        by_station = by_variable.setdefault(str(part.name), {})
        if stations_of(part)[0] in by_station:
            raise InputError(f"--forcing holds several series of {part.name} at {stations_of(part)[0]}. Give one run.")
        by_station[stations_of(part)[0]] = part

    gauges_by_variable = {"precip": catchment.rain_gauges}
    if catchment.temperature_gauges:
        gauges_by_variable |= dict.fromkeys(
            temperatures_among(by_variable) or ["temperature"], catchment.temperature_gauges
        )
    else:
        gauges_by_variable[EVAPORATION] = (catchment.river,)
    lacking = [variable for variable in gauges_by_variable if variable not in by_variable]
    if lacking:
        raise InputError(
            f"{catchment.river}'s model needs {listing(lacking)}, and --forcing has {listing(list(by_variable))}."
        )
    records = {
        variable: _catchment_mean(by_variable[variable], gauges, catchment.river)
        for variable, gauges in gauges_by_variable.items()
    }
    facts = records["precip"].attrs["about"]
    return records, {key: facts[key] for key in _FACTS_KEPT if key in facts}


def _catchment_mean(by_station: dict[str, xr.DataArray], gauges: tuple[str, ...], river: str) -> xr.DataArray:
    first = next(iter(by_station.values()))
    if not set(gauges) <= set(by_station):
        if len(by_station) > 1:
            raise InputError(
                f"--forcing has {first.name} at {listing(list(by_station))}, and {river}'s model is calibrated with "
                f"that of {listing(gauges)}. Give those, or one series."
            )
        wording = "The forcing's {station} is taken to stand for {gauges}, with the same adjustments."
        note = Note("river_forcing_stands_in", wording, station=stations_of(first)[0], gauges=listing(gauges))
        return annotated(first, [note])
    parts = [by_station[gauge] for gauge in gauges]
    if len(parts) == 1 or not is_ensemble(first):
        return gauges_mean(parts, gauges, gauges[0] if len(parts) == 1 else river)

    network = joined(parts)
    mean = at_station(network, gauges[0]).copy(data=network.values.mean(axis=-1, keepdims=True))
    if first.name == "precip" and first.attrs["about"].get("method") in _UNLINKED_METHODS:
        wording = "{method} simulates each gauge alone, so the gauges' mean has too few floods. Downscale with auto."
        mean = annotated(mean, [Caution("river_gauges_unlinked", wording, method=first.attrs["about"]["method"])])
    return mean
