"""A study's records after the user has decided which suspect values to leave out or move."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from engine.core.digest import digest
from engine.core.errors import InputError
from engine.core.notes import without_code
from engine.core.series import annotated, has_value, notes_of
from engine.core.time.aggregate import daily
from engine.core.variables import variable_in_words
from engine.io.decisions import Decision, apply_decisions
from engine.io.tables.records.plausibility import DOUBTED_VALUES, plausibility_cautions
from engine.study.inputs.assembly import Inputs


def with_decisions(inputs: Inputs, decisions: Sequence[Decision]) -> Inputs:
    """The inputs with the decisions applied. A daily record that was added up from a sub-daily one is added up afresh.

    Decisions that would leave a record without any value are refused.
    """
    decided = {decision.station for decision in decisions}
    records = {}
    for station, by_variable in inputs.records.items():
        records[station] = {variable: _revised(record, decisions) for variable, record in by_variable.items()}

    subdaily = {}
    for station, rain in inputs.subdaily.items():
        subdaily[station] = _revised(rain, decisions)
        is_changed = subdaily[station] is not rain
        if is_changed and np.array_equal(daily(rain), inputs.records[station]["precip"], equal_nan=True):
            records[station]["precip"] = daily(subdaily[station])

    for station, by_variable in records.items():
        for variable, record in by_variable.items():
            if not has_value(record).any():
                lost = variable_in_words(variable)
                raise InputError(f"That would leave {station} with no {lost} at all. Remove its file instead.")
            by_variable[variable] = _without_doubts_about(decided - {station}, record)
    return replace(inputs, digest=digest(inputs.digest, list(decisions)), records=records, subdaily=subdaily)


def _without_doubts_about(stations: set[str | None], record: xr.DataArray) -> xr.DataArray:
    """A record has the cautions of all the gauges in its file. Those of gauges that were revised are out of date."""
    notes = notes_of(record)
    kept = tuple(note for note in notes if note.code not in DOUBTED_VALUES or note.values["station"] not in stations)
    return record if len(kept) == len(notes) else record.assign_attrs(notes=kept)


def _revised(record: xr.DataArray, decisions: Sequence[Decision]) -> xr.DataArray:
    """The record after the decisions. The cautions raised on reading give way to those that the new values raise."""
    revised = apply_decisions(record, decisions)
    if revised is record:
        return record
    other_notes = without_code(notes_of(revised), *DOUBTED_VALUES)
    return annotated(revised.assign_attrs(notes=other_notes), plausibility_cautions(revised, dates_assumed=False))
