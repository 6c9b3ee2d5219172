"""Large-scale predictors: one run of a reanalysis or of a climate model."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import pandas as pd

from engine.core.arrays import Array
from engine.core.calendars import Dates, dates_of
from engine.core.notes import Caution, Notes

Role = Literal["reanalysis", "historical", "scenario"]


@dataclass(frozen=True, eq=False)
class Field:
    """Daily values: (time,) for one place, or (time, lat, lon) on a grid with rising latitudes."""

    values: Array
    unit: str = ""
    lat: Array | None = None
    lon: Array | None = None


@dataclass(frozen=True, eq=False)
class PredictorSet:
    """Fields on one daily time axis, which may skip seasons.

    `standardised` marks sets in SDSM's format, which their providers have already scaled to a baseline.
    `monthly` marks those whose days only repeat their month's value.
    """

    name: str
    time: pd.Index
    fields: Mapping[str, Field]
    standardised: bool = False
    notes: Notes = ()
    monthly: bool = False

    @cached_property
    def dates(self) -> Dates:
        return dates_of(self.time)

    @property
    def gridded(self) -> bool:
        return any(field.lat is not None for field in self.fields.values())


def monthly_note(name: str) -> Caution:
    return Caution(
        f"{name} is monthly, so each day takes its month's value. That suits the GLM and the monthly generator only."
    )
