"""Rain, flow and air temperature from eHYD, the portal of Austria's hydrographic service.

Facts about the station and the series come first, and the rows follow the line `Werte:`. A value holds from its time
to that of the next row. `Lücke` is a gap, and also ends the series.
"""

import re

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.units import conversion_for
from engine.io.formats.agencies import stamps
from engine.io.formats.agencies.interface import Agency, Candidate, Translation
from engine.io.formats.agencies.tabular import (
    Labels,
    Meaning,
    ProviderTable,
    cells_of_lines,
    found_in,
    mapped,
    with_decimal_points,
)

_VARIABLE_BY_WORD = {"Niederschlag": "precip", "Abfluss": "flow", "Durchfluss": "flow", "Lufttemperatur": "tmean"}
_VARIABLE_BY_PREFIX = {"N": "precip", "Q": "flow", "LT": "tmean"}
_VALUES_LINE = re.compile(r"^ ?Werte: ?$", re.MULTILINE)
_EXTREMES = re.compile(r",I,(?:Max|Min),|maxima|minima", re.IGNORECASE)
_GAP = re.compile(r"L.{0,2}cke")
_SINCE = r"^\s*(\d\d)\.(\d\d)\.(\d{4})\s*;\s*"
_DEGREES = r"(\d+) (\d\d) (\d\d)"
_MOST_DRY_STEPS_LISTED = 30  # enough to show the step; the rest of a dry spell needs no rows


def _translate(file: Candidate) -> Translation | None:
    if "Messstelle:" not in file.head or not _VALUES_LINE.search(file.opening_words):
        return None
    lines = file.lines()
    first = next((row + 1 for row, line in enumerate(lines) if line.strip(' ;"') == "Werte:"), None)
    if first is None:
        return None
    preamble = "\n".join(lines[:first])
    meaning = _meaning(file, preamble)
    cells = cells_of_lines(file.source.name, [line.replace(";", " ") for line in lines[first:]], first + 1, None)
    cells = cells.without_empty_rows()
    if cells.column_count != len(("date", "time", "value")):
        raise InputError(f"{cells.name}: the rows under 'Werte:' should each hold a date, a time and a value.")
    values = mapped(with_decimal_points(cells.text[:, 2]), lambda text: "" if _GAP.fullmatch(text) else text)
    table = ProviderTable.of_columns(file, {"Werte": values}, cells.row_numbers)
    clock = mapped(cells.text[:, 1], lambda text: ":".join(text.split(":")[:2]))
    times = stamps.times_in(table, stamps.year_first(cells.text[:, 0]) + " " + clock, "%Y-%m-%d %H:%M")

    is_sub_daily = len(times) > 1 and np.median(np.diff(times)) < stamps.DAY / 2
    has_merged_rows = meaning.variable == "precip" and "zusammengefasst" in preamble
    if has_merged_rows and len(times) > 1:
        table, times = _unmerged(table, times, _step(preamble, times))
        is_sub_daily = np.diff(times).min() < stamps.DAY
    dates = stamps.iso_minutes(times) if is_sub_daily else stamps.iso_days(times)
    translation = table.translation("file of eHYD", dates, {"Werte": meaning}, labels=_labels(preamble))
    return translation._replace(wet_only=has_merged_rows)


def _fact(preamble: str, name: str) -> str:
    return found_in(preamble, rf"^{name}:[ ;]*([^;\n]*)")


def _meaning(file: Candidate, preamble: str) -> Meaning:
    """The series is named in the preamble, or by the first letters of the file's name."""
    file_name = file.source.name
    series = " ".join(re.findall(r"zeitreihe:.*(?:\n\s+;.*)?", preamble))
    unit = _fact(preamble, "Einheit").strip("[] ")
    variable = next((variable for word, variable in _VARIABLE_BY_WORD.items() if word in series), None)
    variable = variable or _VARIABLE_BY_PREFIX.get(file_name.partition("-")[0]) or file.options.variable
    if variable is None or not (conversion_for(variable, unit) or file.options.unit):
        raise InputError(f"{file_name} is a file of eHYD, in '{unit}', with no rain, flow or air temperature.")
    if _EXTREMES.search(f"{series} {file_name}"):
        raise InputError(f"{file_name} holds each month's extreme. Download the daily values (Tagesmittel).")
    return Meaning(variable, unit)


def _step(preamble: str, times: Array) -> np.timedelta64:
    minutes = found_in(preamble, r"^Summenintervall:[ ;]*([1-9]\d{0,3}) Minute")
    return int(minutes) * stamps.MINUTE if minutes else max(np.diff(times).min(), stamps.MINUTE)


def _unmerged(table: ProviderTable, times: Array, step: np.timedelta64) -> tuple[ProviderTable, Array]:
    """In files of minutes, one row stands for a whole dry spell or gap. Each step of a gap gets its row."""
    step_counts = np.r_[np.diff(times) // step, 1]
    is_wet = mapped(table["Werte"], lambda text: text.strip("0.")) != ""
    is_dry = ~is_wet & (table["Werte"] != "")
    table.refuse_first((step_counts < 1) | (is_wet & (step_counts > 1)), table["Werte"], "the rain of one step")
    step_counts[is_dry] = np.minimum(step_counts[is_dry], _MOST_DRY_STEPS_LISTED)
    rows, starts = stamps.step_by_step(times, step_counts, step, table.name)
    return table.rows(rows), starts


def _labels(preamble: str) -> Labels:
    """A station that has moved has a position for each date, in degrees, minutes and seconds. The latest counts."""
    station = _fact(preamble, "HZB-Nummer")
    labels = {"station": station, "name": _fact(preamble, "Messstelle") if station else ""}
    positions = re.findall(rf"{_SINCE}{_DEGREES}\s*;\s*{_DEGREES}", preamble, re.MULTILINE)
    if positions:
        numbers = [int(text) for text in max(positions, key=lambda texts: texts[2::-1])]
        for role, (degrees, minutes, seconds) in (("lon", numbers[3:6]), ("lat", numbers[6:])):
            labels[role] = f"{degrees + minutes / 60 + seconds / 3600:.5f}"
    heights = re.findall(rf"{_SINCE}(\d+(?:,\d+)?)[\s;]*$", preamble, re.MULTILINE)
    if heights:
        labels["altitude"] = max(heights, key=lambda texts: texts[2::-1])[-1].replace(",", ".")
    return labels


AGENCY = Agency(translate_text=_translate)
