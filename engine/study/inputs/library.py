"""A study's part of the climate library: the patterns at its stations."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from engine.core.digest import digest
from engine.projections.library.patterns import LocalPatterns
from engine.projections.library.reading import patterns_at
from engine.study.inputs.assembly import Inputs


def looked_up(inputs: Inputs, kept: Sequence[LocalPatterns], library: Path | None) -> list[LocalPatterns]:
    """The patterns at the stations' positions. Those that a saved study has `kept` come before the library's."""
    positions = list(dict.fromkeys(_positions(inputs).values()))
    known = {(patterns.lon, patterns.lat): patterns for patterns in kept}
    lacking = [position for position in positions if position not in known]
    if library and lacking:
        known |= {(patterns.lon, patterns.lat): patterns for patterns in patterns_at(library, lacking)}
    return [known[position] for position in positions if position in known]


def with_patterns(inputs: Inputs, all_patterns: Sequence[LocalPatterns]) -> Inputs:
    """The inputs, with the patterns of each station that stands at one of their positions."""
    if not all_patterns:
        return inputs
    at_position = {(patterns.lon, patterns.lat): patterns for patterns in all_patterns}
    by_station = {station: at_position[at] for station, at in _positions(inputs).items() if at in at_position}
    new_digest = digest(inputs.digest, [patterns.digest for patterns in all_patterns])
    return replace(inputs, digest=new_digest, patterns=by_station)


def with_library_at_hand(inputs: Inputs) -> Inputs:
    """The inputs, marked if it is only for want of a position that a station has no part of the library."""
    if inputs.records.keys() <= inputs.stations.keys():
        return inputs
    return replace(inputs, digest=digest(inputs.digest, "lacks positions"), lacks_positions=True)


def _positions(inputs: Inputs) -> dict[str, tuple[float, float]]:
    """By station, its (lon, lat). A station table may list many that have no data."""
    return {
        station: (position.lon, position.lat)
        for station, position in inputs.stations.items()
        if station in inputs.records or station in inputs.maxima
    }
