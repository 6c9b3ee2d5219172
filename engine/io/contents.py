"""What comes of reading a file."""

from dataclasses import dataclass

import xarray as xr

from engine.core.maxima import Maxima
from engine.core.notes import Notes
from engine.core.predictors import PredictorSet
from engine.core.stations import Basin, Station


@dataclass(frozen=True, eq=False)
class Contents:
    """What one item holds. Usually that is one kind of thing.

    A climate model's series at some places are two: `records` to the commands that read a record, and `predictors`
    to a study.

    Attributes
    ----------
    records
        A series or an ensemble for each variable.
    stations
        The positions in a station table or a map file.
    mentioned
        The positions that come with a record's file. A station table overrules them.
    evaporation
        The potential evaporation of a table that gives no temperature, as (time, station).
    notes
        On what a station table or a map file holds that is passed over.
    """

    records: tuple[xr.DataArray, ...] = ()
    stations: tuple[Station, ...] = ()
    predictors: PredictorSet | None = None
    maxima: tuple[Maxima, ...] = ()
    basin: Basin | None = None
    mentioned: tuple[Station, ...] = ()
    evaporation: xr.DataArray | None = None
    notes: Notes = ()
