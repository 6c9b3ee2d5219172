"""Where a command's gauges stand."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from engine.api.inputs import Input, positions_in
from engine.core.notes import Caution, Note, Notes, listing
from engine.core.stations import Station
from engine.io.options import ReadOptions
from engine.io.spellings import spelled_as_records


@dataclass(frozen=True)
class Positions:
    """The positions that are known, by gauge, and the latitudes, of which there may be more."""

    by_gauge: dict[str, Station]
    latitudes: dict[str, float]
    notes: Notes = ()

    def longitude_of(self, gauge: str) -> float | None:
        """In degrees east, if the gauge's whole position is known."""
        return self.by_gauge[gauge].lon if gauge in self.by_gauge else None


def lone_position_note(position: Station) -> Note:
    """A lone gauge is named after its file, so it takes the position of a station table that has only one."""
    wording = "The lone gauge is taken to stand at {station}, the only one in the station table."
    return Note("projection_lone_position", wording, station=position.name)


def gauge_positions(
    gauges: Collection[str], data: Input, reading: ReadOptions, stations: Input | None, latitude: float | None
) -> Positions:
    """The station table counts first, then a typed latitude, and then what the gauges' own files say."""
    listed, spelling_notes = spelled_as_records(positions_in(stations), gauges)
    table = {position.id: position for position in listed}
    notes = list(spelling_notes)
    if len(gauges) == len(table) == 1 and set(gauges) != set(table):
        (only,) = table.values()
        table = {gauge: replace(only, id=gauge) for gauge in gauges}
        notes.append(lone_position_note(only))

    known = {position.id: position for position in data.own_positions(reading)} | table
    by_gauge = {gauge: known[gauge] for gauge in gauges if gauge in known}
    latitudes = {gauge: position.lat for gauge, position in by_gauge.items()}
    if latitude is not None:
        latitudes |= {gauge: latitude for gauge in gauges if gauge not in table}
    unplaced = [gauge for gauge in gauges if gauge not in latitudes]
    if stations is not None and unplaced:
        wording = "{table} has no position for {gauges}. The ids must be the same; --station renames a lone gauge."
        notes.append(Caution("position_not_in_table", wording, table=stations.name, gauges=listing(unplaced)))
    return Positions(by_gauge, latitudes, tuple(notes))
