"""Files of the Royal Netherlands Meteorological Institute (KNMI): hourly, daily, monthly, and the manual rain gauges.

Values are in tenths of a millimetre and of a degree, and -1 is rain of less than 0.05 mm. Hour 5 runs from 04:00 to
05:00 UTC.
"""

import re

import numpy as np

from engine.core.arrays import Array
from engine.core.notes import Note
from engine.io.formats.agencies import stamps
from engine.io.formats.agencies.interface import Translation
from engine.io.formats.agencies.tabular import Labels, Meaning, ProviderTable, known_by_headings, mapped
from engine.io.tables.numbers import trace_note

_HEADINGS = r"(?:# ?)*STN (?:YYYYMMDD|YYYY JAN FEB) "
_RAIN = Meaning("precip", "0.1 mm")
_MEANINGS = {
    "RH": _RAIN,
    "RD": _RAIN,
    "TG": Meaning("tmean", "0.1 °C"),
    "T": Meaning("tmean", "0.1 °C"),
    "TX": Meaning("tmax", "0.1 °C"),
    "TN": Meaning("tmin", "0.1 °C"),
}
_KEYS = ("STN", "YYYYMMDD", "HH", "H")
_TRACE = "-1"
_MONTHLY_TITLES = {
    "RH": r"(?:som|sum).*(?:neerslag|precipitation).*0\.1 mm",
    "TG": r"yearly mean temperatures \(0\.1",
    "TX": r"mean.* maximum temperatures \(0\.1",
    "TN": r"mean.* minimum temperatures \(0\.1",
}
_STATION_LINE = re.compile(
    r"^[# ]*(?P<id>\d+):?\s+(?P<lon>-?\d+\.\d+)\s+(?P<lat>\d+\.\d+)\s+(?P<altitude>-?[\d.]+)\s+(?P<name>[^,;\n]*)",
    re.MULTILINE,
)


def _translate(table: ProviderTable) -> Translation | None:
    if "YYYY" in table:
        return _translate_months(table)
    if not any(heading in table for heading in _MEANINGS):
        return None  # somebody else's table in KNMI's form
    days = stamps.times_in(table, table["YYYYMMDD"], "%Y%m%d")
    hour_heading = next((heading for heading in ("HH", "H") if heading in table), None)
    if hour_heading:
        hours = stamps.whole_numbers(table, table[hour_heading], range(1, 25), "an hour from 1 to 24")
        dates = stamps.iso_minutes(days + hours * stamps.HOUR)
    else:
        dates = stamps.iso_days(days)

    notes = []
    for heading in ("RH", "RD"):
        if heading in table and (traces := int(np.sum(table[heading] == _TRACE))):
            table = table.with_column(heading, np.where(table[heading] == _TRACE, "0", table[heading]))
            notes.append(trace_note(table.name, _TRACE, traces))
    if "RD" in table:
        wording = "{file}: a day's rain is that of the 24 hours to 08:00 UTC on its date."
        notes.append(Note("knmi_morning_reading", wording, file=table.name))
    return table.translation(
        "file of KNMI", dates, _MEANINGS, labels=_labels(table), keys=_KEYS, notes=notes, stamps_end=bool(hour_heading)
    )


def _translate_months(years: ProviderTable) -> Translation | None:
    """A row a year. Only the preamble says what the values are."""
    headings = [name for name, title in _MONTHLY_TITLES.items() if re.search(title, years.preamble, re.IGNORECASE)]
    if not headings:
        return None
    rows, dates, values = stamps.month_by_month(years, "YYYY", stamps.MONTHS)
    table = ProviderTable.of_columns(years.file, {headings[0]: values}, years.body.row_numbers[rows])
    return table.translation("monthly file of KNMI", dates, _MEANINGS, labels={"station": years["STN"][rows]})


def _labels(table: ProviderTable) -> Labels:
    """Files that were made on request list their stations' positions above the table."""
    listed = {match["id"]: match for match in _STATION_LINE.finditer(table.preamble)}

    def column_of(role: str) -> Array:
        return mapped(table["STN"], lambda station: listed[station][role].strip() if station in listed else "")

    roles = ("name", "lon", "lat", "altitude") if listed else ()
    return {"station": table["STN"], **{role: column_of(role) for role in roles}}


AGENCY = known_by_headings(_HEADINGS, _translate)
