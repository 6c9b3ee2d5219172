"""Calibrating a river's model, and running it in any weather."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Notes, merge
from engine.core.randomness import generator
from engine.core.series import annotated, make_series, notes_of
from engine.core.time.steps import DAY
from engine.core.time.years import Years
from engine.runoff.calibration import Calibrated, calibrate
from engine.runoff.model import Layout
from engine.runoff.registry import STRUCTURES
from engine.runoff.snow import SnowClimate, band_heights_m
from engine.runoff.weather import Weather
from engine.workflows.rivers.cautions import model_notes, other_weather_cautions
from engine.workflows.rivers.forcing import Forcing
from engine.workflows.rivers.river import WARM_UP_DAYS, River


def calibrate_structure(river: River, structure: str, years: Years, seed: int) -> Calibrated:
    """One structure, fitted to the flow of some `calibration_years`. Its run begins up to two years before them."""
    is_scored = river.scored_in(years)
    scored_days = np.flatnonzero(is_scored)
    days = slice(max(scored_days[0] - 2 * WARM_UP_DAYS, 0), scored_days[-1] + 1)
    weather = river.forcing.weather.on_days(days)
    layout = Layout(STRUCTURES[structure])
    if weather.temperature_c is not None:
        climate = SnowClimate.of(weather.precip_mm[:, 0], weather.temperature_c[:, 0])
        layout = Layout(layout.structure, climate, band_heights_m(river.heights_m) if river.heights_m else None)
    observed_mm = np.where(is_scored, river.observed_mm, np.nan)[days]
    return calibrate(layout, weather, observed_mm, river.year[days], generator(seed, "runoff", structure))


@dataclass(frozen=True)
class RiverModel:
    """A river with one calibrated structure or several, by name. Its flow is their mean."""

    river: River
    structures: Mapping[str, Calibrated]
    years: Years
    seed: int

    @property
    def label(self) -> str:
        """`GR4J`, or `GR4J and IHACRES`."""
        return " and ".join(STRUCTURES[name].label for name in self.structures)

    @cached_property
    def record_flows_mm(self) -> dict[str, Array]:
        """Each structure's flow (day,) in the river's own weather."""
        return {name: fit.flow_mm(self.river.forcing.weather)[:, 0] for name, fit in self.structures.items()}

    @property
    def record_flow_mm(self) -> Array:
        """Their mean."""
        return np.asarray(np.mean(list(self.record_flows_mm.values()), axis=0))

    @cached_property
    def notes(self) -> Notes:
        """How far the model can be trusted, and what it has made of the weather. They go with all its results."""
        return merge(
            model_notes(self.river, self.structures, self.years, self.record_flow_mm),
            self.river.notes,
            notes_of(self.river.flow),
            self.river.forcing.notes,
        )

    @property
    def about(self) -> dict[str, str]:
        """The facts of its making."""
        about = {"river model": self.label, "river calibration": str(self.years), "seed": str(self.seed)}
        if self.river.area_km2 is not None:
            about["catchment area"] = f"{self.river.area_km2:g} km²"
        if self.river.heights_m:
            about["catchment heights"] = ", ".join(f"{height:g} m" for height in self.river.heights_m)
        return about

    def flows_mm(self, weather: Weather) -> dict[str, Array]:
        """Each structure's flow as (day, member)."""
        calibrated_with_temperature = self.river.forcing.weather.temperature_c is not None
        if calibrated_with_temperature != (weather.temperature_c is not None):
            needed = "temperature" if calibrated_with_temperature else "evaporation and no temperature"
            raise InputError(f"{self.river.name}'s model is calibrated with {needed}, so other weather must have that.")
        return {name: fit.flow_mm(weather) for name, fit in self.structures.items()}

    def flow_mm(self, weather: Weather) -> Array:
        """Their mean."""
        return np.asarray(np.mean(list(self.flows_mm(weather).values()), axis=0))

    def flow(self, forcing: Forcing, about: Mapping[str, str]) -> xr.DataArray:
        """The flow in some weather, in the record's unit: an ensemble if the weather is one, and otherwise a series."""
        flow = self.as_series(self.flow_mm(forcing.weather), forcing, about)
        return annotated(flow, other_weather_cautions(self.river, forcing.weather))

    def as_series(self, flow_mm: Array, forcing: Forcing, about: Mapping[str, str]) -> xr.DataArray:
        """Flows (day, member) on the days of a forcing. A lone one of a record has no members."""
        values = np.where(forcing.is_blank, np.nan, flow_mm.T * self.river.units_per_mm)[..., None]
        return make_series(
            values if forcing.is_ensemble or len(values) > 1 else values[0],
            forcing.time,
            [self.river.name],
            "flow",
            DAY,
            unit=self.river.flow.attrs["units"],
            notes=merge(self.notes, forcing.notes),
            about={**about, **self.about},
        )
