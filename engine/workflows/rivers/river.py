"""A river's record beside its weather, and the days on which a model can be scored against it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Notes, count
from engine.core.series import stations_of, step_of
from engine.core.time.calendars import dates_of
from engine.core.time.steps import DAY, step_label
from engine.core.time.years import Years
from engine.downscale.predictors.pairing import values_on
from engine.workflows.rivers.forcing import Forcing

WARM_UP_DAYS = 365
"""So long after the weather begins, or resumes after a long gap, the stores are not known well enough to be scored."""

FEWEST_SCORED_DAYS = 730
_MM_KM2_PER_DAY_IN_M3_S = 86.4


def needs_area(flow: xr.DataArray) -> bool:
    """Whether a record is a volume, and not a depth already."""
    return bool(flow.attrs["units"] != "mm/day")


def check_daily(flow: xr.DataArray) -> None:
    """Refuse a record that the model cannot be calibrated on."""
    if step_of(flow) != DAY:
        raise InputError(
            f"{stations_of(flow)[0]}: a river's model needs daily flow, and this is {step_label(step_of(flow))}."
        )


@dataclass(frozen=True)
class River:
    """All that a calibration takes.

    Attributes
    ----------
    flow
        The daily record.
    area_km2
        None if the flow is a depth.
    heights_m
        From the catchment's lowest point to its highest, with equal areas between them. Empty if they are not known.
    notes
        Where its weather and its area come from.
    """

    flow: xr.DataArray
    forcing: Forcing
    area_km2: float | None = None
    heights_m: tuple[float, ...] = ()
    notes: Notes = ()

    @property
    def name(self) -> str:
        """The gauge's id."""
        return stations_of(self.flow)[0]

    @property
    def units_per_mm(self) -> float:
        """A flow of 1 mm a day, in the record's unit."""
        if not needs_area(self.flow):
            return 1.0
        assert self.area_km2 is not None
        return self.area_km2 / _MM_KM2_PER_DAY_IN_M3_S

    @cached_property
    def year(self) -> Array:
        """Of each of the weather's days."""
        return self.forcing.dates.year

    @cached_property
    def observed_mm(self) -> Array:
        """The gauged flow on the weather's days, and NaN where there is none."""
        return values_on(self.flow, self.forcing.dates) / self.units_per_mm

    @cached_property
    def is_scored(self) -> Array:
        """For each of the weather's days, whether it is gauged, has measured weather, and is past the warm-up."""
        day = np.arange(len(self.year))
        last_unknown_day = np.maximum.accumulate(np.where(self.forcing.is_blank, day, -1))
        return np.asarray(
            (day - last_unknown_day > WARM_UP_DAYS) & ~self.forcing.is_filled & ~np.isnan(self.observed_mm)
        )

    def scored_in(self, years: Years) -> Array:
        """`is_scored`, in those years alone."""
        return np.asarray(self.is_scored & (self.year >= years.first) & (self.year <= years.last))

    def calibration_years(self, chosen: Years | None) -> Years:
        """The chosen years as far as they can be scored, or else all that can. Too few days in them are refused."""
        if (dates_of(self.flow).calendar == "360_day") != (self.forcing.dates.calendar == "360_day"):
            raise InputError(
                f"Only one of {self.name}'s flow and its weather has years of 360 days, so they are not of the same "
                "days. Calibrate on measured weather, and not on a climate model's."
            )
        days = self.is_scored if chosen is None else self.scored_in(chosen)
        if days.sum() < FEWEST_SCORED_DAYS:
            when = f" in {chosen}" if chosen else ""
            raise InputError(
                f"{self.name} has {count(int(days.sum()), 'day')} with both flow and weather{when}, after a year of "
                f"warm-up, and a calibration needs {FEWEST_SCORED_DAYS}. The flow covers {dates_of(self.flow).years}, "
                f"and the weather {self.forcing.dates.years}."
            )
        years = Years(int(self.year[days][0]), int(self.year[days][-1]))
        if np.ptp(self.observed_mm[days]) == 0:
            raise InputError(f"{self.name}'s flow never changes in {years}, so no model can be calibrated on it.")
        return years
