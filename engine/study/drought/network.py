"""Drought at several gauges: the map of a month, and a river against the rain."""

import math
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from engine.core.errors import InputError
from engine.core.notes import Note, merge
from engine.core.table import Table, stacked
from engine.drought.classes import class_names
from engine.drought.index import Index
from engine.drought.response import RAIN_INDEX, RIVER_INDEX, SCALES, Response, response_of
from engine.study.cache.stage import Study, stage
from engine.study.drought.indices import record_by_scale, record_index
from engine.study.drought.sources import offered_indices

NOT_ON_MAP = "drought_not_on_map"
"""The code of the note on a gauge whose index was refused."""


class Kind(NamedTuple):
    """What gauges must share to be on one map: the index with its scale, and the calendar of its months."""

    name: str
    jalali: bool

    def __str__(self) -> str:
        return f"{self.name} in {'Jalali' if self.jalali else 'Gregorian'} months"


def kind_of(study: Study, station: str, key: str) -> Kind:
    """That of a gauge's index."""
    index = record_index(study, station, key)
    return Kind(index.name, index.months.rule.jalali)


@stage(uses=(record_index,))
def observed_network(study: Study, key: str, kind: Kind | None = None) -> Table:
    """An index of every gauge that has it, month by month, with its class.

    A gauge that is refused is named, and so is one of another `kind`, if that is given.
    """
    tables = []
    refusals = []
    for station in study.inputs.records:
        if key not in offered_indices(study, station):
            continue
        try:
            if kind and kind_of(study, station, key) != kind:
                raise InputError(f"{station} has {kind_of(study, station, key)}, and the map shows {kind}.")
            tables.append(_monthly_classes(record_index(study, station, key)))
        except InputError as error:
            refusals.append(Note(NOT_ON_MAP, "Not on the map: {reason}", station=station, reason=str(error)))
    if not tables:
        raise InputError(str(refusals[0]))
    network = stacked(tables)
    return replace(network, notes=merge(refusals, network.notes))


def rain_gauges_for(study: Study, river: str) -> list[str]:
    """The river's gauge if it measures rain, then the others from the nearest on, then those with no position."""
    positions = study.inputs.stations

    def remoteness(gauge: str) -> tuple[bool, float]:
        distance_km = math.inf
        if gauge in positions and river in positions:
            distance_km = positions[river].distance_km(positions[gauge])
        return gauge != river, distance_km

    gauges = [station for station, records in study.inputs.records.items() if RAIN_INDEX.variable in records]
    return sorted(gauges, key=remoteness)


@stage(uses=(record_by_scale,))
def river_response(study: Study, river: str, gauge: str, river_scale: int) -> Response:
    """How a river's index at one scale follows that of a rain gauge."""
    river_index = record_by_scale(study, river, RIVER_INDEX.key, (river_scale,))[river_scale]
    return response_of(record_by_scale(study, gauge, RAIN_INDEX.key, SCALES), river_index)


def _monthly_classes(index: Index) -> Table:
    values = index.values[0]
    frame = pd.DataFrame(
        {
            "station": index.station,
            "month": index.months.labels,
            "index": index.name,
            "value": values,
            "class": class_names(index.classed_values[0], index.name),
        }
    )
    return Table(frame.dropna(), index.about, index.notes)
