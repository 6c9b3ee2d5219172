"""Keeping separately simulated temperatures in order."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from engine.core.notes import count
from engine.core.series import annotated, subject_of
from engine.core.variables import TEMPERATURES


def in_order(ensembles: Mapping[str, xr.DataArray]) -> dict[str, xr.DataArray]:
    """One station's ensembles with tmin <= tmean <= tmax, by exchanging values on the days when they cross."""
    names = [name for name in TEMPERATURES if name in ensembles]
    if len(names) < 2:
        return dict(ensembles)
    values = np.array([ensembles[name].values for name in names])
    ordered = np.where(np.isnan(values).any(axis=0), values, np.sort(values, axis=0))
    crossed = int(np.sum((ordered < values).any(axis=0)))
    subject = subject_of(ensembles[names[0]])
    note = f"{subject}: {' and '.join(names)} crossed on {count(crossed, 'simulated day')} and were put in order."
    fixed = {
        name: annotated(ensembles[name].copy(data=own), [note] if crossed else [])
        for name, own in zip(names, ordered, strict=True)
    }
    return {**ensembles, **fixed}
