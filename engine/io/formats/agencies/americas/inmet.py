"""Files of Brazil's Instituto Nacional de Meteorologia (INMET).

These are the yearly archives of the automatic stations, the hourly, daily and monthly files of the database BDMEP, and
the tables of the stations' web pages. Times are UTC, and an hour's rain is that of the hour before its time.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.io.formats.agencies import stamps
from engine.io.formats.agencies.interface import Translation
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
    with_decimal_points,
)

_HEADINGS = (
    r"(?i:Data(?: \(YYYY-MM-DD\))? Hora \(?UTC\)? .*(?:PRECIPITA\S+ TOTAL|BULBO SECO|Temp\. Ins\.)"
    r"|Data Medicao .*(?:HORARI|DIARI|MENSAL)"
    r"|Estacao Data Hora .*(?:Precipitacao|TempMaxima))"
)
_MEANINGS = {
    r"PRECIPITA\S+ TOTAL|Chuva \(mm\)|Precipitacao$": RAIN,
    r"TEMPERATURA DO AR - BULBO SECO|TEMPERATURA MEDIA|Temp\. Ins\.|Temp Comp Media": TMEAN,
    r"TEMPERATURA MAXIMA(?: MEDIA)?, (?:DIARIA|MENSAL)|TempMaxima(?:Media)?$": TMAX,
    r"TEMPERATURA MINIMA(?: MEDIA)?, (?:DIARIA|MENSAL)|TempMinima(?:Media)?$": TMIN,
    r"PrecipitacaoTotal$": RAIN,
}
_SYNOPTIC_HOURS = {"00:00", "12:00", "18:00"}


def _translate(table: ProviderTable) -> Translation:
    meanings = {
        heading: meaning
        for name, meaning in _MEANINGS.items()
        for heading in table.headings
        if re.match(name, heading, re.IGNORECASE)
    }
    keys = [heading for heading in table.headings if re.match("data|hora|estacao", heading, re.IGNORECASE)]
    labels = _labels(table.preamble)
    if "Estacao" in table:
        table = _with_a_row_a_day(table)
        labels = {**labels, "station": table["Estacao"]}
        dates = stamps.year_first(table["Data"])
    elif len(keys) > 1:
        dates = _hourly_times(table, date_heading=keys[0], hour_heading=keys[1])
    else:
        dates = stamps.year_first(table.body.text[:, 0])
    for heading in meanings:
        table = table.with_column(heading, with_decimal_points(table[heading]))
    return table.translation("file of INMET", dates, meanings, labels=labels, keys=keys, stamps_end=True)


def _labels(preamble: str) -> Labels:
    """From lines such as `LATITUDE:;-15,5`, `Latitude: -15.5` and `Latitude  (graus) : -15.5`."""

    def fact(name: str) -> str:
        return found_in(preamble, rf'^"?{name}[^:\n]*:[ ;"\t]*([^;"\n]*)')

    code = fact(r"C\S+DIGO")
    name = fact(r"(?:ESTA\S{1,4}O\b|Nome)")
    position = {role: fact(word).replace(",", ".") for role, word in (("lon", "Longitude"), ("lat", "Latitude"))}
    return {"station": code or name, "name": name, **position, "altitude": fact("Altitude").replace(",", ".")}


def _hourly_times(table: ProviderTable, date_heading: str, hour_heading: str) -> Array:
    clock = mapped(table[hour_heading], _clock_time)
    if len(clock) > len(_SYNOPTIC_HOURS) and set(clock) <= _SYNOPTIC_HOURS:
        raise InputError(f"{table.name} has three readings a day, at uneven steps. Download the station's daily file.")
    days = mapped(stamps.year_first(table[date_heading]), lambda text: text.partition(" ")[0])
    return stamps.iso_minutes(stamps.times_in(table, days + " " + clock, "%Y-%m-%d %H:%M"))


def _clock_time(text: str) -> str:
    """`15:00` for `1500 UTC` and the like. A spreadsheet leaves `100` of `0100`, and others write `1` for it."""
    digits = text.upper().removesuffix("UTC").strip()
    if ":" in digits:
        return ":".join(digits.split(":")[:2])
    if len(digits) in (1, 2):
        return f"{digits:0>2}:00"
    return f"{digits[:-2]:0>2}:{digits[-2:]}"


def _with_a_row_a_day(table: ProviderTable) -> ProviderTable:
    """BDMEP's earlier files have two rows a day: the maximum stands at 0000, and the rain and the minimum at 1200."""
    table = table.rows(~np.isin(table["Estacao"], ["</pre>"]))
    texts = pd.DataFrame(table.body.text, dtype=object).replace("", None)
    days = texts.assign(line=table.body.row_numbers).groupby([table["Estacao"], table["Data"]], sort=False).first()
    text = days.drop(columns="line").fillna("").to_numpy(object)
    return replace(table, body=replace(table.body, text=text, row_numbers=days["line"].to_numpy()))


AGENCY = known_by_headings(_HEADINGS, _translate)
