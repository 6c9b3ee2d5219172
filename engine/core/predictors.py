"""Large-scale predictors: one run of a reanalysis or of a climate model."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.notes import Caution, Notes
from engine.core.time.calendars import Dates, dates_of

Role = Literal["reanalysis", "historical", "scenario"]
"""What a run is used as. A climate model's historical run is the baseline of its scenarios."""

MONTHLY_PREDICTORS = "monthly_predictors"
"""The code of `monthly_note`."""

_MOST_DAYS_LOST_BY_A_CELL = 0.01  # a level lies below ground when the pressure is low, so on the very days of storms
_MOST_DAYS_LOST_BY_A_FIELD = 0.2


@dataclass(frozen=True, eq=False)
class Field:
    """One predictor's daily values: (time,) for one place, or (time, row, column) on a grid.

    Attributes
    ----------
    lat, lon
        Of a regular grid's rows, which rise, and of its columns. On any other grid both are (row, column).
    file_unit
        The unit that the values were converted from, where that is known.
    """

    values: Array
    unit: str = ""
    lat: Array | None = None
    lon: Array | None = None
    file_unit: str = ""

    @cached_property
    def masked(self) -> Array:
        """For each cell of a grid, whether it lacks too many values to be used, as over the sea or below ground.

        That is over 1% of the days on which other cells have one, or over 20% of all days between the field's first
        and last value.
        """
        missing = np.isnan(self.values)
        days_with_values = np.flatnonzero(~missing.all(axis=(1, 2)))
        if not len(days_with_values):
            return np.ones(missing.shape[1:], bool)
        own_gaps = missing.sum(axis=0) - (len(missing) - len(days_with_values))
        span_days = days_with_values[-1] + 1 - days_with_values[0]
        all_gaps = own_gaps + span_days - len(days_with_values)
        loses_own_days = own_gaps > _MOST_DAYS_LOST_BY_A_CELL * len(days_with_values)
        return np.asarray(loses_own_days | (all_gaps > _MOST_DAYS_LOST_BY_A_FIELD * span_days))


@dataclass(frozen=True)
class Origin:
    """A climate model's run as its files' attributes give it. What they do not give is empty.

    Attributes
    ----------
    driver, version
        For a regional model, the global one that drives it, and its own version.
    grid
        CMIP6's grid label, or CORDEX's domain.
    """

    model: str = ""
    driver: str = ""
    version: str = ""
    experiment: str = ""
    member: str = ""
    grid: str = ""

    @property
    def model_key(self) -> str:
        """Equal for one model however it is spelled, as ACCESS1-0 and ACCESS1.0."""
        return re.sub(r"[\W_]", "", f"{self.driver}{self.model}".lower())

    @property
    def member_key(self) -> tuple[str, ...]:
        """Equal for the runs of one member of one model, on one grid."""
        return (self.model_key, self.version.lower(), self.member.lower(), self.grid.lower())


@dataclass(frozen=True, eq=False)
class PredictorSet:
    """The fields of one run.

    Attributes
    ----------
    time
        One daily axis for all fields. It may skip seasons.
    fields
        By the predictor's name.
    standardised
        Marks a set in SDSM's format, which its provider has already scaled to a baseline.
    monthly
        Marks a set whose days only repeat their month's value.
    origin
        What the files' attributes say of the run.
    keep_unusual
        Marks a set that is to be used, with a caution, even if its values look misread.
    """

    name: str
    time: pd.Index
    fields: Mapping[str, Field]
    standardised: bool = False
    notes: Notes = ()
    monthly: bool = False
    origin: Origin = Origin()
    keep_unusual: bool = False

    @cached_property
    def dates(self) -> Dates:
        """The parts of `time`, worked out once."""
        return dates_of(self.time)

    @property
    def gridded(self) -> bool:
        """Whether any field is on a grid."""
        return any(field.lat is not None for field in self.fields.values())


def monthly_note(name: str) -> Caution:
    """The caution that goes with predictors whose monthly values were spread over days."""
    return Caution(
        MONTHLY_PREDICTORS,
        "{name} is monthly, so each day takes its month's value. That suits the GLM and the monthly generator only.",
        name=name,
    )
