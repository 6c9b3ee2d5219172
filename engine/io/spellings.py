"""One station under ids that differ only in letter case, in blanks or in how their accents are encoded."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace

from engine.core.notes import Note, Notes
from engine.core.stations import Station


def station_key(station: str) -> str:
    """What all spellings of one id have in common.

    Examples
    --------
    >>> station_key(" Novi  Sad") == station_key("NOVI SAD")
    True
    """
    return " ".join(unicodedata.normalize("NFKC", station).casefold().split())


def spelling_note(spelling: str, station: str) -> Note:
    """Says that two spellings are taken for one station."""
    wording = "'{spelling}' and '{station}' are taken for one station, {station}."
    return Note("station_spellings", wording, spelling=spelling, station=station)


def spelled_as_records(positions: Sequence[Station], record_ids: Iterable[str]) -> tuple[list[Station], Notes]:
    """The positions under the ids that the records have. An id that has a position of its own gets no other."""
    recorded = list(record_ids)
    exact_ids = set(recorded)
    placed = {position.id for position in positions}
    unplaced_by_key = {station_key(station): station for station in recorded if station not in placed}
    respelled = []
    notes = []
    for position in positions:
        station = unplaced_by_key.get(station_key(position.id))
        if station is None or position.id in exact_ids:
            respelled.append(position)
            continue
        name = station if position.name == position.id else position.name
        respelled.append(replace(position, id=station, name=name))
        notes.append(spelling_note(position.id, station))
    return respelled, tuple(notes)
