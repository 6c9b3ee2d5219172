"""The Met Office's monthly text files: historic station data, and the series of the UK and its regions."""

import re
from dataclasses import replace

import numpy as np

from engine.core.errors import InputError
from engine.core.notes import Note, count
from engine.io.formats.agencies import stamps
from engine.io.formats.agencies.interface import Agency, Candidate, Translation
from engine.io.formats.agencies.tabular import (
    RAIN,
    TMAX,
    TMEAN,
    TMIN,
    Labels,
    ProviderTable,
    found_in,
    known_by_headings,
    mapped,
)

_STATION_HEADINGS = r"yyyy mm tmax tmin af rain"
_MEANINGS = {"rain": RAIN, "tmax": TMAX, "tmin": TMIN}
_MARKS = "*#$|"  # after a value: estimated, another instrument, another site
_POSITION = re.compile(r"Lat (?P<lat>-?[\d.]+) Lon (?P<lon>-?[\d.]+)(?:\W+(?P<altitude>\d+) ?m)?")

_REGION_HEADINGS = re.compile(
    r"^ ?year jan feb mar apr may jun jul aug sep oct nov dec win spr sum aut ann", re.M | re.I
)
_REGION_MEANINGS = {
    r"total precipitation amount|Rainfall \(mm\)": RAIN,
    "maximum (?:air )?temperature": TMAX,
    "minimum (?:air )?temperature": TMIN,
    "mean (?:air )?temperature": TMEAN,
}


def _translate_station(whole: ProviderTable) -> Translation:
    """A line of units follows the headings. A remark may follow a row's values, or the last row."""
    is_remark = mapped(whole["yyyy"], lambda text: text[:1] if text[:1].isdigit() else "") == ""
    table = whole.rows(~is_remark)
    provisional = int(np.any(table.body.text == "Provisional", axis=1).sum())
    headed = [column for column, heading in enumerate(table.headings) if heading]
    table = replace(table, headings=[table.headings[column] for column in headed], body=table.body.columns(headed))
    months = stamps.times_in(table, table["yyyy"] + "-" + table["mm"], "%Y-%m")
    table.refuse_first(table["rain"] == "", table["yyyy"] + " " + table["mm"], "a whole row")

    estimated = sum(text.endswith("*") for heading in _MEANINGS for text in table[heading])
    for heading in table.headings:
        table = table.with_column(heading, mapped(table[heading], lambda text: text.rstrip(_MARKS)))
    notes = []
    if estimated or provisional:
        wording = "{file}: the Met Office marks {values} as estimated and {months} as provisional. They are kept."
        numbers = {"values": count(estimated, "value"), "months": count(provisional, "month")}
        notes.append(Note("met_office_marks", wording, file=table.name, **numbers))
    labels = _station_labels(table.preamble)
    kind = "station file of the Met Office"
    return table.translation(kind, stamps.iso_days(months), _MEANINGS, labels=labels, keys=("yyyy", "mm"), notes=notes)


def _station_labels(preamble: str) -> Labels:
    """The first line names the station. One that has moved has several positions, of which the last counts."""
    name = found_in(preamble, r"\A\s*([^/(,;\n]*)") if "Location" in preamble else ""
    positions = [match.groupdict(default="") for match in _POSITION.finditer(preamble)]
    return {"station": name, **(positions[-1] if positions else {})}


def _translate_region(file: Candidate) -> Translation | None:
    """The months still to come are blank, and seasons follow them. So values are found by where their headings end."""
    if not _REGION_HEADINGS.search(file.opening_words) or "Areal" not in file.head:
        return None
    lines = file.lines()
    first = next((row for row, line in enumerate(lines) if line.lower().split()[:2] == ["year", "jan"]), None)
    if first is None:
        return None
    preamble = "\n".join(lines[:first])
    meaning = next((meaning for words, meaning in _REGION_MEANINGS.items() if re.search(words, preamble, re.I)), None)
    if meaning is None or re.search("days", preamble, re.IGNORECASE):
        raise InputError(f"{file.source.name} is a series of the Met Office with neither rain totals nor temperature.")

    ends = {word[0].upper(): word.end() for word in re.finditer(r"\S+", lines[first])}
    rows = [row for row in range(first + 1, len(lines)) if lines[row].strip()]
    columns = {heading: np.full(len(rows), "", object) for heading in ends}
    for position, row in enumerate(rows):
        for word in re.finditer(r"\S+", lines[row]):
            _, heading = min((abs(end - word.end()), heading) for heading, end in ends.items())
            if columns[heading][position]:
                raise InputError(f"{file.source.name}, row {row + 1}: the values do not stand under their headings.")
            columns[heading][position] = word[0]
    years = ProviderTable.of_columns(file, columns, np.array(rows) + 1)
    year_rows, dates, values = stamps.month_by_month(years, "YEAR", stamps.MONTHS)
    table = ProviderTable.of_columns(file, {meaning.variable: values}, years.body.row_numbers[year_rows])
    labels = {"station": found_in(preamble, r"^Monthly, seasonal.* for (.+)$")}
    return table.translation("regional series of the Met Office", dates, {meaning.variable: meaning}, labels=labels)


STATIONS = known_by_headings(_STATION_HEADINGS, _translate_station)
REGIONS = Agency(translate_text=_translate_region)
