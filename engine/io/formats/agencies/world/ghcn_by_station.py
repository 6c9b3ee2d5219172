"""GHCN-Daily's `by_station` files: a row for each day and element, with or without a row of headings.

    ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG,OBS_TIME
    USW00094728,20200101,PRCP,25,,,W,2400

Rain is in tenths of a millimetre and temperatures are in tenths of a degree. `M_FLAG` says how a value was measured,
and `Q_FLAG` which of NOAA's quality checks it failed.
"""

import re
import unicodedata

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from engine.core.notes import Caution, Note, count, listing
from engine.core.variables import variable_in_words
from engine.io.formats.agencies.interface import Agency, Candidate, Translation, format_note, presumed_dry_caution
from engine.io.formats.agencies.world.ghcn import VARIABLE_OF_ELEMENT
from engine.io.limits import check_limit
from engine.io.tables.cells import Cells

_HEADINGS = ["ID", "DATE", "ELEMENT", "DATA_VALUE", "M_FLAG", "Q_FLAG", "S_FLAG", "OBS_TIME"]
_NEEDED = _HEADINGS[:4]
_STATION_ID = r"[A-Z]{2}[\w-]{9}"
_ELEMENT = r"[A-Z\d*]{4}"
_START_OF_ROW = re.compile(rf"{_STATION_ID},\d{{8}},{_ELEMENT},-?\d+,")
_MOST_ROWS_BEFORE_DATA = 3
_PLAIN_HEADINGS = ["station", "date", "variable", "unit", "DATA_VALUE"]

_MISSING_CODE = "-9999"
_MULTIDAY_RAIN_ELEMENT = "MDPR"
_ACCUMULATED_FLAG = "A"  # a measurement flag: the rain of several days, booked on the last
_PRESUMED_DRY_FLAG = "P"  # a measurement flag: "missing presumed zero"
_MOST_DATES_LISTED = 6


def is_by_station(head: str) -> bool:
    """Whether a file that begins with this text has the layout.

    Examples
    --------
    >>> is_by_station("USW00094728,20200101,PRCP,25,,,W,2400"), is_by_station("<html>")
    (True, False)
    """
    start = head.lstrip().replace('"', "")
    return start.startswith(",".join(_HEADINGS)) or bool(_START_OF_ROW.match(start))


def _translate_text(file: Candidate) -> Translation | None:
    """A file as NOAA writes it."""
    if not is_by_station(file.head) or file.head.lstrip().splitlines()[0].count(",") != len(_HEADINGS) - 1:
        return None
    return _translate(file, _read_rows(file), [])


def _translate_table(file: Candidate, cells: Cells, first_row: int) -> Translation | None:
    """A file that has been through a spreadsheet. As a plain table, its tenths would be read as whole units."""
    layout = _layout_at(cells, first_row)
    if layout is None:
        return None
    columns, first_data_row = layout
    body = cells.rows(slice(first_data_row, None)).without_empty_rows()
    rows = pd.DataFrame({name: body.text[:, column] for name, column in columns.items()}, dtype=object)
    rows = rows.reindex(columns=_HEADINGS, fill_value="").assign(line=body.row_numbers)
    rows = rows[rows["ELEMENT"].str.upper() != "ELEMENT"]  # the headings again, where files were joined
    notes = list(cells.notes)
    if not {"M_FLAG", "Q_FLAG"} <= columns.keys():
        wording = "{file} lacks NOAA's flags, so values that failed its checks or hold several days' rain may be in it."
        notes.append(Caution("ghcn_no_flags", wording, file=file.source.name))
    return _translate(file, rows, notes)


def _layout_at(cells: Cells, row: int) -> tuple[dict[str, int], int] | None:
    """The column of each heading and the first row of data, if `row` has the headings or is data that has none."""
    texts = list(cells.text[row])
    if row == 0 and _START_OF_ROW.match(",".join(texts) + ","):
        has_all_flags = len(texts) > _HEADINGS.index("S_FLAG")
        return {name: column for column, name in enumerate(_HEADINGS[: len(texts)] if has_all_flags else _NEEDED)}, row
    headings = [re.sub(r"[ -]+", "_", text.upper()) for text in texts]
    if not set(_NEEDED) <= set(headings):
        lacking = [name for name in _NEEDED if name not in headings]
        if {"DATA_VALUE", "Q_FLAG"} <= set(headings):
            raise InputError(f"{cells.name} has the headings of a GHCN-Daily file, but lacks {listing(lacking)}.")
        return None
    columns = {name: headings.index(name) for name in _HEADINGS if name in headings}
    for data_row in range(row + 1, min(row + 1 + _MOST_ROWS_BEFORE_DATA, cells.row_count)):
        if re.fullmatch(_STATION_ID, cells.text[data_row, columns["ID"]]):
            return columns, row + 1
    return None


def _tidied(rows: pd.DataFrame, file_name: str) -> pd.DataFrame:
    """The rows with their elements in capitals, and with 25 for 25.0. An element that is no code is refused.

    A row with neither a station nor an element, such as one of units or totals, holds no data.
    """
    stations = [text for text in rows["ID"].unique() if re.fullmatch(_STATION_ID, text)]
    rows = rows[(rows["ELEMENT"] != "") | rows["ID"].isin(stations)]
    codes = {text: unicodedata.normalize("NFKC", text).upper() for text in rows["ELEMENT"].unique()}
    for text, code in codes.items():
        if not re.fullmatch(_ELEMENT, code):
            line = rows.loc[rows["ELEMENT"] == text, "line"].iloc[0]
            raise InputError(f"{file_name}, row {line}: '{text}' is not one of GHCN's elements, such as PRCP.")
    whole = {name: [text.removesuffix(".0") for text in rows[name]] for name in ("DATE", "DATA_VALUE")}
    return rows.assign(ELEMENT=rows["ELEMENT"].map(codes), **whole)


def _translate(file: Candidate, read_rows: pd.DataFrame, earlier_notes: list[Note]) -> Translation:
    file_name = file.source.name
    all_rows = _tidied(read_rows, file_name)
    rows = all_rows[all_rows["ELEMENT"].isin(VARIABLE_OF_ELEMENT)]
    if rows.empty:
        raise InputError(f"{file_name} holds no daily rain or temperature.")
    _check_values(rows, file_name)
    rows = rows.assign(day=_days_of(rows, file_name))

    is_left_out = _failed_a_check(rows) | _is_multiday_rain(rows)
    values, units = _values_and_units(rows, file)
    table = pd.DataFrame(
        {
            "station": rows["ID"],
            "day": rows["day"],
            "variable": rows["ELEMENT"].map(VARIABLE_OF_ELEMENT),
            "unit": units,
            "value": values.mask(is_left_out, ""),
            "line": rows["line"],
        }
    )
    notes = [*earlier_notes, format_note(file_name, "GHCN-Daily station file, in tenths of mm and of °C")]
    notes += _notes_on_rows(all_rows, file_name)
    if file.options.absent != "dry":
        absent = _absent_days(table, file_name)
        table = pd.concat([table, absent])
        notes += _notes_on_absent_days(absent, file_name)
    return Translation(_as_cells(table, file_name, notes))


def _read_rows(file: Candidate) -> pd.DataFrame:
    """The rows of data as text, each with its `line` in the file."""
    rows = []
    line_numbers = []
    for line_number, line in enumerate(file.lines(), 1):
        cells = line.replace('"', "").replace(" ", "").split(",")
        if cells in (_HEADINGS, [""]):
            continue
        if len(cells) != len(_HEADINGS):
            raise InputError(
                f"{file.source.name}, row {line_number} has {count(len(cells), 'cell')}, and a row of GHCN-Daily has "
                f"{len(_HEADINGS)}.{' Is the file cut off?' if len(cells) < len(_HEADINGS) else ''}"
            )
        rows.append(cells)
        line_numbers.append(line_number)
    return pd.DataFrame(rows, columns=_HEADINGS, dtype=object).assign(line=line_numbers)


def _check_values(rows: pd.DataFrame, file_name: str) -> None:
    """Refuse a value that is no whole number. Such a file has been edited, and may no longer be in tenths."""
    malformed = [text for text in rows["DATA_VALUE"].unique() if not re.fullmatch(r"(-?[0-9]{1,6})?", text)]
    if malformed:
        line = rows.loc[rows["DATA_VALUE"] == malformed[0], "line"].iloc[0]
        raise InputError(f"{file_name}, row {line}: '{malformed[0]}' is not a whole number of tenths, as GHCN's are.")


def _days_of(rows: pd.DataFrame, file_name: str) -> pd.Series:
    digits = rows["DATE"].str.replace("-", "")
    days = pd.to_datetime(digits.where(digits.str.len() == len("YYYYMMDD")), format="%Y%m%d", errors="coerce")
    if days.isna().any():
        row = rows[days.isna()].iloc[0]
        raise InputError(f"{file_name}, row {row['line']}: '{row['DATE']}' is not a date.")
    return days


def _failed_a_check(rows: pd.DataFrame) -> pd.Series:
    return rows["ELEMENT"].isin(VARIABLE_OF_ELEMENT) & (rows["Q_FLAG"] != "")


def _is_multiday_rain(rows: pd.DataFrame) -> pd.Series:
    is_accumulated = (rows["ELEMENT"] == "PRCP") & (rows["M_FLAG"] == _ACCUMULATED_FLAG)
    return is_accumulated | (rows["ELEMENT"] == _MULTIDAY_RAIN_ELEMENT)


def _values_and_units(rows: pd.DataFrame, file: Candidate) -> tuple[pd.Series, pd.Series]:
    """The values as text in mm and °C. In tenths, a day of -9.9 °C would look like the missing code -99.

    A unit or a missing code that the user gives is about the numbers as they stand in the file, so those stay.
    """
    is_rain = rows["ELEMENT"] == "PRCP"
    tenths = rows["DATA_VALUE"]
    if file.options.unit:
        return tenths, is_rain.map({True: "0.1 mm", False: "0.1 °C"})
    converted = {}
    for text in tenths.unique():
        is_missing = text in ("", _MISSING_CODE, file.options.missing)
        converted[text] = text if is_missing else f"{int(text) / 10:.1f}"
    return tenths.map(converted), is_rain.map({True: "mm", False: "°C"})


def _absent_days(table: pd.DataFrame, file_name: str) -> pd.DataFrame:
    """An empty row for each day that a series lacks between its first and its last.

    With these, a gappy record cannot be taken for a list of wet days, for monthly values, or for a 365-day calendar.
    """
    by_series = table.groupby(["station", "variable", "unit"], sort=False)
    check_limit("stations", table["station"].nunique(), file_name)
    days_spanned = (by_series["day"].max() - by_series["day"].min()).dt.days.sum()
    check_limit("cells in a table", days_spanned * len(_PLAIN_HEADINGS), file_name)
    parts = []
    for (station, variable, unit), series in by_series:
        days = pd.date_range(series["day"].min(), series["day"].max()).difference(series["day"])
        labels = {"station": station, "variable": variable, "unit": unit, "line": series["line"].iloc[0]}
        parts.append(pd.DataFrame({"day": days, "value": "", **labels}))
    return pd.concat(parts)


def _as_cells(table: pd.DataFrame, file_name: str, notes: list[Note]) -> Cells:
    dates = np.datetime_as_string(table["day"].to_numpy(), unit="D")
    body = table.assign(date=dates)[["station", "date", "variable", "unit", "value"]].to_numpy(object)
    text = np.vstack([np.array(_PLAIN_HEADINGS, object), body])
    return Cells(file_name, text, np.r_[1, table["line"]], tuple(notes))


def _notes_on_rows(rows: pd.DataFrame, file_name: str) -> list[Note]:
    """What is left out, what NOAA has presumed, and which elements are passed over."""
    notes = []
    failed = rows[_failed_a_check(rows)]
    if len(failed):
        wording = "{file}: left out for failing NOAA's quality checks: {number}, on {dates}."
        number = count(len(failed), "value")
        notes.append(Note("ghcn_flagged_left_out", wording, file=file_name, number=number, dates=_dates(failed)))
    multiday = rows[_is_multiday_rain(rows)]
    if len(multiday):
        wording = "{file}: left out for holding the rain of several days: {number}, on {dates}."
        number = count(len(multiday), "total")
        notes.append(Caution("ghcn_multiday_left_out", wording, file=file_name, number=number, dates=_dates(multiday)))
    presumed = rows[(rows["ELEMENT"] == "PRCP") & (rows["M_FLAG"] == _PRESUMED_DRY_FLAG) & (rows["Q_FLAG"] == "")]
    if len(presumed):
        notes.append(presumed_dry_caution(file_name, len(presumed)))
    others = sorted(set(rows["ELEMENT"]) - {*VARIABLE_OF_ELEMENT, _MULTIDAY_RAIN_ELEMENT})
    if others:
        wording = "{file}: elements that are not read: {elements}."
        notes.append(Note("ghcn_elements_skipped", wording, file=file_name, elements=listing(others)))
    return notes


def _dates(rows: pd.DataFrame) -> str:
    """As in `2020-01-31 (PRCP), 2020-02-01 (TMAX)`."""
    dates = rows["DATE"].str.replace(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", regex=True)
    return listing(list(dates + " (" + rows["ELEMENT"] + ")"), _MOST_DATES_LISTED)


def _notes_on_absent_days(absent: pd.DataFrame, file_name: str) -> list[Note]:
    if absent.empty:
        return []
    absent_days = absent["variable"].value_counts(sort=False)
    numbers = [f"{days:,} of {variable_in_words(variable)}" for variable, days in absent_days.items()]
    wording = "{file}: days without a row are read as missing: {numbers}."
    return [Note("ghcn_absent_days", wording, file=file_name, numbers=listing(numbers))]


AGENCY = Agency(translate_text=_translate_text, translate_table=_translate_table)
