"""A finished station as one file, so that a run can go on after being killed.

The file is a zip. It holds no pickle, so opening one runs no code::

    index.json      each table's facts and notes, and the station's refusals
    NAME.arrow      each table's rows
    section.json    the station's part of the report
"""

import io
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from engine.core.notes import Caution, Note, Notes
from engine.core.table import Table
from engine.io.archives import open_zip, zip_bytes
from engine.report.briefing.page import Page
from engine.report.document import Section
from engine.study.chain import LONG_TABLES, StationResults

_INDEX = "index.json"
_SECTION = "section.json"


def checkpoint_bytes(results: StationResults, section: Section) -> bytes:
    """The content of a station's checkpoint."""
    files = {}
    descriptions = {}
    for name, table in results.tables.items():
        rows = io.BytesIO()
        table.frame.reset_index(drop=True).to_feather(rows)
        files[f"{name}.arrow"] = rows.getvalue()
        descriptions[name] = {"about": dict(table.about), "notes": _notes_as_json(table.notes)}
    files[_INDEX] = json.dumps({"tables": descriptions, "refusals": _notes_as_json(results.refusals)}).encode()
    files[_SECTION] = json.dumps(_section_as_json(section)).encode()
    return zip_bytes(files)


class Checkpoint:
    """A checkpoint on disk. Its tables and its section are read only when they are asked for.

    Attributes
    ----------
    table_names
        The tables that it holds, in their order.
    refusals
        Why any rows are absent.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        index = json.loads(self._read(_INDEX))
        self._descriptions = index["tables"]
        self.table_names: list[str] = list(self._descriptions)
        self.refusals = _notes_from_json(index["refusals"])

    def section(self) -> Section:
        """The station's part of the report."""
        stored = json.loads(self._read(_SECTION))
        return Section(
            page=Page(stored["page"], _notes_from_json(stored["quoted"])),
            charts=stored["charts"],
            tables=stored["tables"],
            methods=stored["methods"],
            notes=_notes_from_json(stored["notes"]),
        )

    def results(self) -> StationResults:
        """The station's results. A table that is too long for the workbook has its facts and notes, but no rows."""
        tables = {}
        for name, description in self._descriptions.items():
            if name in LONG_TABLES:
                tables[name] = Table(pd.DataFrame(), description["about"], _notes_from_json(description["notes"]))
            else:
                tables[name] = self.table(name)
        return StationResults(tables, self.refusals)

    def table(self, name: str) -> Table:
        """One of its tables, with its facts and notes."""
        description = self._descriptions[name]
        frame = pd.read_feather(io.BytesIO(self._read(f"{name}.arrow")))
        return Table(frame, description["about"], _notes_from_json(description["notes"]))

    def _read(self, member: str) -> bytes:
        with open_zip(self._path, str(self._path)) as archive:
            return archive.read(member)


def _section_as_json(section: Section) -> dict[str, Any]:
    return {
        "page": section.page.html,
        "quoted": _notes_as_json(section.page.quoted),
        "charts": section.charts,
        "tables": section.tables,
        "methods": section.methods,
        "notes": _notes_as_json(section.notes),
    }


def _notes_as_json(notes: Notes) -> list[dict[str, Any]]:
    return [
        {
            "code": note.code,
            "text": str(note),
            "values": {name: _json_value(value) for name, value in note.values.items()},
            "caution": isinstance(note, Caution),
        }
        for note in notes
    ]


def _json_value(value: object) -> object:
    """A note's numbers and texts are kept as they are. Any other value, such as a span of years, becomes its text."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    return str(value)


def _notes_from_json(entries: Iterable[dict[str, Any]]) -> Notes:
    notes = []
    for entry in entries:
        kind = Caution if entry["caution"] else Note
        notes.append(kind.restored(entry["code"], entry["text"], entry["values"]))
    return tuple(notes)
