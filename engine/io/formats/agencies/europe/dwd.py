"""Station archives of the Deutscher Wetterdienst (DWD): 1, 5 and 10 minutes, hourly, daily and monthly.

`MESS_DATUM` ends its step. Some files have `MESS_DATUM_BEGINN` and `MESS_DATUM_ENDE` in its place.
"""

from collections.abc import Set
from dataclasses import replace

import numpy as np

from engine.core.notes import Caution, count
from engine.core.stations import Station
from engine.io.formats.agencies import stamps
from engine.io.formats.agencies.dialect import RAIN_MM, TMAX_C, TMEAN_C, TMIN_C, Dialect
from engine.io.formats.agencies.interface import Agency, Candidate, Translation
from engine.io.formats.agencies.tabular import ProviderTable, mapped
from engine.io.sources import Source
from engine.io.tables.cells import Cells
from engine.io.tables.stations import station_at

_DIALECT = Dialect(
    agency="DWD",
    signature=("STATIONS_ID", "eor"),
    headings={
        **dict.fromkeys(("MESS_DATUM", "MESS_DATUM_BEGINN"), "date"),
        **dict.fromkeys(("RSK", "RS", "R1", "RS_01", "RS_05", "RWS_10", "MO_RR"), RAIN_MM),
        **dict.fromkeys(("TMK", "MO_TT"), TMEAN_C),
        **dict.fromkeys(("TXK", "MO_TX"), TMAX_C),
        **dict.fromkeys(("TNK", "MO_TN"), TMIN_C),
    },
    stamps_end=True,
)
_POSITIONS_FILE = "metadaten_geographie"
_POSITION_COLUMNS = 7
_STEP_MINUTES = {"RS_01": 1, "RS_05": 5}


def _translate(file: Candidate, cells: Cells, heading_row: int) -> Translation | None:
    headings = set(cells.text[heading_row])
    if not {*_DIALECT.signature, "MESS_DATUM_BEGINN"} <= headings:
        return _DIALECT.translate(file, cells, heading_row)
    for rain_heading in _STEP_MINUTES.keys() & headings:
        table = ProviderTable.under_first_row(file, cells.rows(slice(heading_row, None)))
        cells = _with_a_row_a_step(table, rain_heading)
        heading_row = 0
    return replace(_DIALECT, stamps_end=False).translate(file, cells, heading_row)


def _with_a_row_a_step(table: ProviderTable, rain_heading: str) -> Cells:
    """In the files of minutes, one row may stand for hours without rain. `MESS_DATUM_ENDE` is its last minute."""
    step = _STEP_MINUTES[rain_heading] * stamps.MINUTE
    starts = stamps.times_in(table, table["MESS_DATUM_BEGINN"], "%Y%m%d%H%M")
    lengths = stamps.times_in(table, table["MESS_DATUM_ENDE"], "%Y%m%d%H%M") - starts + stamps.MINUTE
    table.refuse_first(lengths < stamps.MINUTE, table["MESS_DATUM_ENDE"], "after its row's beginning")
    step_counts = np.maximum(lengths // step, 1)

    notes = table.body.notes
    is_wet = mapped(table[rain_heading], lambda text: "" if text.startswith("-") else text.strip("0.,")) != ""
    if long_wet_rows := int(np.sum(is_wet & (step_counts > 1))):
        wording = "{file}: rain spans several steps in {rows}. Each of those steps is given the row's value."
        notes += (Caution("dwd_wet_spans", wording, file=table.name, rows=count(long_wet_rows, "row")),)
    rows, times = stamps.step_by_step(starts, step_counts, step, table.name)
    body = table.rows(rows).with_column("MESS_DATUM_BEGINN", stamps.iso_minutes(times)).body
    text = np.vstack([np.array(table.headings, object), body.text])
    return Cells(table.name, text, np.r_[1, body.row_numbers], notes)


def _read_positions(source: Source) -> tuple[Station, ...] | None:
    """An archive's `Metadaten_Geographie` file has a row for each site that the station has had. The last counts."""
    if not source.name.lower().startswith(_POSITIONS_FILE):
        return None
    for line in reversed(source.content.decode("latin-1").splitlines()):
        row = [text.strip() for text in line.split(";")]
        if len(row) >= _POSITION_COLUMNS:
            station, altitude, lat, lon, _since, _until, name = row[:_POSITION_COLUMNS]
            return station_at(station, name, lon, lat, altitude)
    return ()


def _is_paperwork(name: str, all_names: Set[str]) -> bool:
    return name.startswith("metadaten_") and not name.startswith(_POSITIONS_FILE)


AGENCY = Agency(translate_table=_translate, read_positions=_read_positions, is_paperwork=_is_paperwork)
