"""Rain and flow from Hidroweb, of Brazil's Agência Nacional de Águas (ANA).

A row holds a month, with its days in `Chuva01` to `Chuva31` or `Vazao01` to `Vazao31`, and a status for each day.
A month may come twice: as it was read (`NivelConsistencia` 1), and as ANA has checked it (2).
"""

import re
from collections.abc import Set
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Note, count
from engine.io.formats.agencies import stamps
from engine.io.formats.agencies.interface import Translation, doubtful_values_note, multi_day_caution
from engine.io.formats.agencies.tabular import (
    RAIN,
    Meaning,
    ProviderTable,
    known_by_headings,
    mapped,
    with_decimal_points,
)

_HEADINGS = r"(?:// ?)?EstacaoCodigo NivelConsistencia Data"
_MEANINGS = {"Chuva": RAIN, "Vazao": Meaning("flow", "m3/s")}
_DAYS = range(1, 32)
_SOUND_STATUSES = ["", "1", "2", "4"]  # none, measured, estimated; 4 is a dry riverbed, or several days' rain
_MULTI_DAY_STATUS = "4"
_OTHER_TABLES = re.compile(r"(?:^|_)(?:cotas|curvadescarga|perfiltransversal|qualagua|resumodescarga|sedimentos)[_.]")


def _translate(all_months: ProviderTable) -> Translation:
    name = next((name for name in _MEANINGS if f"{name}01" in all_months), None)
    if name is None:
        raise InputError(f"{all_months.name} is a file of Hidroweb with neither rain (Chuvas) nor flow (Vazoes).")
    first_days = _first_days(all_months)
    is_best = _is_best_of_its_month(all_months, first_days)
    table = _with_a_row_a_day(all_months.rows(is_best), first_days[is_best], name)

    notes: list[Note] = []
    if not is_best.all():
        wording = "{file}: {rows} passed over, for the same months as ANA has checked them or as daily means."
        notes.append(Note("hidroweb_best_rows", wording, file=table.name, rows=count(int(np.sum(~is_best)), "row")))
    has_value = table[name] != ""
    is_doubtful = has_value & ~np.isin(table["status"], _SOUND_STATUSES)
    if is_doubtful.any():
        notes.append(doubtful_values_note(table.name, "ANA", name, list(table["date"][is_doubtful])))
    is_multi_day = has_value & (table["status"] == _MULTI_DAY_STATUS)
    if name == "Chuva" and is_multi_day.any():
        are_kept = table.file.options.multi_day == "keep"
        totals = table["date"][is_multi_day] + " (" + table[name][is_multi_day] + " mm)"
        notes.append(multi_day_caution(table.name, list(totals), are_kept=are_kept))
        if not are_kept:
            table = table.with_column(name, np.where(is_multi_day, "", table[name]))
    labels = {"station": table["station"]}
    keys = ("station", "date", "status")
    return table.translation("file of Hidroweb", table["date"], _MEANINGS, labels=labels, keys=keys, notes=notes)


def _first_days(table: ProviderTable) -> Array:
    """Of each row's month, which is written as `01/03/2004`, `03/2004` or `2004-03-01`."""
    texts = mapped(table.body.text[:, 2], lambda text: re.sub(r"^(\d\d?/\d{4})$", r"01/\1", text).partition(" ")[0])
    days = stamps.times_in(table, stamps.year_first(texts), "%Y-%m-%d")
    return days.astype("datetime64[M]").astype(days.dtype)


def _is_best_of_its_month(table: ProviderTable, first_days: Array) -> Array:
    """Checked values come before raw ones, and then daily means before readings at an hour."""
    merit = 2 * stamps.whole_numbers(table, table["NivelConsistencia"], range(10), "a level of consistency")
    if "MediaDiaria" in table:
        merit += table["MediaDiaria"] == "1"
    best = pd.Series(merit).groupby([table["EstacaoCodigo"], first_days]).transform("max")
    return np.asarray(merit == best.to_numpy())


def _with_a_row_a_day(months: ProviderTable, first_days: Array, name: str) -> ProviderTable:
    """The cells of days that a month does not have are padding."""
    statuses = np.column_stack([months.get(f"{name}{day:02}Status") for day in _DAYS])
    values = np.column_stack([months[f"{name}{day:02}"] for day in _DAYS])
    days = first_days[:, None] + np.arange(len(_DAYS)) * stamps.DAY
    exists = days.astype("datetime64[M]") == first_days[:, None]
    rows, _ = np.nonzero(exists)
    columns = {
        "station": months["EstacaoCodigo"][rows],
        "date": stamps.iso_days(days[exists]),
        name: with_decimal_points(values[exists]),
        "status": statuses[exists],
    }
    return ProviderTable.of_columns(months.file, columns, months.body.row_numbers[rows])


def _is_paperwork(name: str, all_names: Set[str]) -> bool:
    """A station's archive also holds its water levels, rating curves, cross-sections and water quality."""
    return bool(_OTHER_TABLES.search(name)) and any("vazoes" in other or "chuvas" in other for other in all_names)


AGENCY = replace(known_by_headings(_HEADINGS, _translate), is_paperwork=_is_paperwork)
