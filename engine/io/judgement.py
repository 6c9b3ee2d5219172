"""The last line of defence: whatever the layout, a record that was read must look like some climate's.

A sign of misreading becomes a question, a caution or nothing, by how sure it is and by who gave the unit:

==========  ========  ========  ========
Unit from   Sure      Likely    Possible
==========  ========  ========  ========
nobody      question  question  caution
the file    question  caution   caution
the user    question  nothing   nothing
==========  ========  ========  ========

A question becomes a caution if most of the file's gauges are sound, or if the user has said to keep the record.
"""

from dataclasses import replace

import numpy as np
import xarray as xr

from engine.core.errors import NeedsOption
from engine.core.notes import Caution, count, listing, with_code
from engine.core.series import annotated, is_ensemble, notes_of, stations_of, step_of
from engine.core.time.calendars import dates_of
from engine.core.units import conversion_for
from engine.core.variables import TEMPERATURES
from engine.io.contents import Contents
from engine.io.misreadings import Certainty, Rain, Sign, sign_in_rain, sign_in_temperature
from engine.io.options import ReadOptions
from engine.io.tables.records.plausibility import DOUBTED_VALUES, plausibility_cautions

LOOKS_MISREAD = "record_looks_misread"
"""The code of the caution. Its value `gauges` lists the stations that it is about."""

DOUBTS = (LOOKS_MISREAD, *DOUBTED_VALUES)
"""The codes of the cautions that come before any result."""

_FEWEST_PAIRS = 10
_MOST_GAUGES_NAMED = 3


class LooksMisread(NeedsOption):
    """A question that `unusual="keep"` answers too."""


def judged(contents: Contents, name: str, options: ReadOptions) -> Contents:
    """The contents, with cautions on records that look misread or faulty. Ensembles and predictors are not judged.

    Raises
    ------
    LooksMisread
        If a record is very likely misread. The message names the likely cause, and the value that mends it.
    """
    by_variable = {str(record.name): record for record in contents.records if not is_ensemble(record)}
    records = []
    for record in contents.records:
        if not is_ensemble(record):
            signs = _signs(record, options) or _swapped_extremes(record, by_variable)
            record = annotated(record, _cautions_or_question(signs, record, name, options))
            if "columns" not in record.attrs and contents.predictors is None:  # a table's reader has done this
                record = annotated(record, plausibility_cautions(record, dates_assumed=False))
        records.append(record)
    return replace(contents, records=tuple(records))


def _signs(record: xr.DataArray, options: ReadOptions) -> dict[str, Sign]:
    """By station, the sign of misreading that its values show."""
    variable = str(record.name)
    columns = zip(stations_of(record), np.ascontiguousarray(record.values.T), strict=True)
    signs: dict[str, Sign | None] = {}
    if variable in TEMPERATURES:
        signs = {station: sign_in_temperature(values, variable, step_of(record)) for station, values in columns}
    elif variable == "precip":
        unit = _unit_of_rain(record, options)
        month = dates_of(record).month
        is_variable_assumed = bool(with_code(notes_of(record), "read_variable_assumed"))
        may_be_running = options.rain_as is None and not any("running" in note.code for note in notes_of(record))
        for station, depth_mm in columns:
            rain = Rain(depth_mm, month, step_of(record), unit, is_variable_assumed)
            signs[station] = sign_in_rain(rain, may_be_running=may_be_running)

    is_users_unit = any(conversion_for(variable, unit) for unit in _users_units(options))
    least_certainty = Certainty.SURE if is_users_unit else Certainty.POSSIBLE
    return {station: sign for station, sign in signs.items() if sign and sign.certainty >= least_certainty}


def _swapped_extremes(record: xr.DataArray, by_variable: dict[str, xr.DataArray]) -> dict[str, Sign]:
    """For a record of tmax, the stations at which it is mostly below tmin."""
    if record.name != "tmax" or "tmin" not in by_variable:
        return {}
    tmax, tmin = xr.align(record, by_variable["tmin"].transpose(*record.dims))
    differences = (tmax.values - tmin.values).T
    evidence = (
        "its maximum temperature is below its minimum most of the time, so the two seem to be exchanged. "
        "Exchange their headings in the file, or read one column at a time and give its variable"
    )
    return {
        station: Sign(Certainty.SURE, evidence, "column", "")
        for station, difference in zip(stations_of(tmax), differences, strict=True)
        if np.sum(difference < 0) >= max(_FEWEST_PAIRS, np.sum(difference >= 0))
    }


def _cautions_or_question(
    signs: dict[str, Sign], record: xr.DataArray, name: str, options: ReadOptions
) -> list[Caution]:
    """A caution for each kind of sign, unless most of the gauges call for a question."""
    if not signs:
        return []
    is_unit_assumed = bool(with_code(notes_of(record), "read_unit_assumed", "read_variable_assumed"))
    asked_from = Certainty.LIKELY if is_unit_assumed else Certainty.SURE
    gauge_count = np.count_nonzero(~np.isnan(record.values).all(axis=0))
    asking = [station for station, sign in signs.items() if sign.certainty >= asked_from]
    if options.unusual != "keep" and 2 * len(asking) > gauge_count:
        sign = signs[asking[0]]
        others = f" and {count(len(asking) - 1, 'other gauge')}" if len(asking) > 1 else ""
        where = f" at {asking[0]}{others}" if gauge_count > 1 else ""
        raise LooksMisread(
            f"{name} looks misread{where}: {sign.evidence}.{_advice(sign, record, options)} "
            "If the values are right, set unusual (a record that looks misread) to keep, which reads them as they are.",
            sign.option,
        )

    stations_by_cure: dict[tuple[str, str], list[str]] = {}
    for station, sign in signs.items():
        stations_by_cure.setdefault((sign.option, sign.value), []).append(station)
    return [
        Caution(
            LOOKS_MISREAD,
            "{stations} may be misread: {example}{evidence}.{advice}",
            stations=listing(stations, _MOST_GAUGES_NAMED),
            example=f"at {stations[0]}, " if len(stations) > 1 else "",
            evidence=signs[stations[0]].evidence,
            advice=_advice(signs[stations[0]], record, options) if 2 * len(stations) > gauge_count else "",
            gauges=stations,
        )
        for stations in stations_by_cure.values()
    ]


def _advice(sign: Sign, record: xr.DataArray, options: ReadOptions) -> str:
    """The likeliest cure. A list of units keeps those that the user gave for other variables."""
    if not sign.value:
        return ""
    value = sign.value
    if sign.option == "unit":
        other_units = [unit for unit in _users_units(options) if not conversion_for(str(record.name), unit)]
        value = ", ".join([*other_units, value])
    return f" The likeliest cure is to set {sign.option} to '{value}'."


def _users_units(options: ReadOptions) -> list[str]:
    return [unit.strip() for unit in (options.unit or "").split(",") if unit.strip()]


def _unit_of_rain(record: xr.DataArray, options: ReadOptions) -> str:
    """The unit from which the record was converted."""
    given = [str(note.values.get("given")) for note in with_code(notes_of(record), "read_converted")]
    return next((unit for unit in [*_users_units(options), *given] if conversion_for("precip", unit)), "mm")
