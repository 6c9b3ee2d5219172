"""Keeping separately simulated temperatures in order."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from engine.core.notes import Note, count
from engine.core.series import annotated, subject_of
from engine.core.variables import TEMPERATURES, variable_in_words


def in_order(ensembles: Mapping[str, xr.DataArray]) -> dict[str, xr.DataArray]:
    """One station's ensembles, by variable, with tmin <= tmean <= tmax.

    On a day when the temperatures cross, they exchange their values, and a note counts those days. A day that lacks
    one of them is left as it is, and so are other variables.
    """
    variables = [variable for variable in TEMPERATURES if variable in ensembles]
    if len(variables) < 2:
        return dict(ensembles)
    values = np.array([ensembles[variable].values for variable in variables])
    incomplete = np.isnan(values).any(axis=0)
    ordered = np.where(incomplete, values, np.sort(values, axis=0))
    crossed_days = int(np.sum((ordered < values).any(axis=0)))

    notes = []
    if crossed_days:
        notes.append(
            Note(
                "temperatures_put_in_order",
                "{subject}: {variables} crossed on {days} and were put in order.",
                subject=subject_of(ensembles[variables[0]]),
                variables=" and ".join(map(variable_in_words, variables)),
                days=count(crossed_days, "simulated day"),
                number=crossed_days,
            )
        )
    result = dict(ensembles)
    for variable, temperatures in zip(variables, ordered, strict=True):
        result[variable] = annotated(ensembles[variable].copy(data=temperatures), notes)
    return result
