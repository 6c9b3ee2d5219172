"""A study's basin. Its mean is added as a station, so that every stage works on it."""

from dataclasses import replace

from engine.core.errors import InputError
from engine.core.notes import Caution, Note, merge
from engine.core.series import has_value, trimmed
from engine.core.table import Table
from engine.core.variables import TEMPERATURES, variable_in_words
from engine.study.inputs.assembly import Inputs
from engine.study.records.gauges import gauge_records, placed_gauge_records
from engine.workflows.basin import basin_mean, mean_station, thiessen_weights


def weights_table(inputs: Inputs, variable: str = "precip") -> Table:
    """The Thiessen weights of the gauges that have a position and a record of the variable."""
    gauges = list(placed_gauge_records(inputs, variable))
    if inputs.basin is None or not gauges:
        raise InputError(f"A basin mean needs an outline, and gauges of {variable_in_words(variable)} with positions.")
    about = {"basin": inputs.basin.name, "variable": variable}
    return Table(thiessen_weights(inputs.basin, gauges), about, inputs.notes)


def with_basin(inputs: Inputs) -> Inputs:
    """The inputs with the basin's mean rain and temperatures as a station, and with the rain gauges' weights.

    If no variable has a mean, they only gain a note that says why.
    """
    if inputs.basin is None:
        return inputs
    name = inputs.basin.mean_name
    means = {}
    rain_weights = {}
    notes: list[Note] = []
    for variable in ("precip", *TEMPERATURES):
        if not placed_gauge_records(inputs, variable):
            continue
        weights = weights_table(inputs, variable).frame
        if variable == "precip":
            rain_weights = dict(zip(weights["station"], weights["weight"], strict=True))
        mean = basin_mean(gauge_records(inputs, variable), weights, name)
        if has_value(mean).any():
            means[variable] = trimmed(mean)
        else:
            notes.append(
                Caution(
                    "basin_mean_empty",
                    "{name} has no {variable}: its gauges never report together.",
                    name=name,
                    variable=variable,
                )
            )

    if not means:
        if not notes:
            notes.append(Note("basin_needs_positions", "The basin outline needs gauges with positions."))
        return replace(inputs, notes=merge(inputs.notes, notes))
    return replace(
        inputs,
        records={**inputs.records, name: means},
        stations={**inputs.stations, name: mean_station(inputs.basin)},
        points=(*inputs.points, name),
        weights=rain_weights,
        notes=merge(inputs.notes, notes),
    )
