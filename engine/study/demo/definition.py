"""The demo's definition, from data/demo.toml and data/demo_stations.csv."""

import functools
import tomllib

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import listing
from engine.core.paths import DATA
from engine.core.settings import Settings
from engine.core.time.years import Years


class ClimateModel(Settings):
    """A synthetic climate model: how its climate changes, and its biases.

    Attributes
    ----------
    warming_factor
        Its warming, as a multiple of the definition's.
    lift_per_degree, moisture_per_degree
        The shift of those two drivers per °C of its warming, in their standard deviations.
    temperature_bias_c
        Added to all its temperatures.
    humidity_factor, rain_factor
        They multiply its specific humidity, and the storms in its own rain.
    drizzle_mm
        The most drizzle that it adds to a day.
    """

    name: str
    warming_factor: float
    lift_per_degree: float
    moisture_per_degree: float
    temperature_bias_c: float
    humidity_factor: float
    rain_factor: float
    drizzle_mm: float


class Definition(Settings):
    """The keys of data/demo.toml.

    Attributes
    ----------
    seed
        From which all values are generated.
    past, future
        The years of the reanalysis and the historical run, and those of the scenarios.
    subdaily_station, subdaily_years
        Where and when there is a 10-minute record.
    rain_share
        The per cent of the year's rain that falls in each month, from January on.
    wet_days
        The wet days of each month at a gauge with 230 mm a year.
    saturation_pct_per_degree
        How much more water the air can hold for each °C.
    warming_years, warming
        By scenario, the first model's warming over its historical run (°C) in each of those years.
    models
        The synthetic climate models.
    """

    seed: int
    past: Years
    future: Years
    subdaily_station: str
    subdaily_years: Years
    rain_share: tuple[float, ...]
    wet_days: tuple[float, ...]
    saturation_pct_per_degree: float
    warming_years: tuple[int, ...]
    warming: dict[str, tuple[float, ...]]
    models: tuple[ClimateModel, ...]

    def model_named(self, name: str | None) -> ClimateModel:
        """The climate model of that name. None stands for the first."""
        for model in self.models:
            if name in (None, model.name):
                return model
        names = listing([model.name for model in self.models])
        raise InputError(f"The demo has no climate model '{name}'. It has: {names}.")

    def warming_in(self, scenario: str | None, year: Array, model: str | None = None) -> Array:
        """A model's warming (°C) in each given year, linear between the `warming_years`; zero without a scenario."""
        if scenario is None:
            return np.zeros(len(year))
        if scenario not in self.warming:
            raise InputError(f"The demo has no scenario '{scenario}'. It has: {listing(list(self.warming))}.")
        factor = self.model_named(model).warming_factor
        return np.asarray(factor * np.interp(year, self.warming_years, self.warming[scenario]))

    def saturation_ratio(self, warmer_by_c: Array) -> Array:
        """How many times more water the air can hold when it is that much warmer.

        >>> definition().saturation_ratio(np.array([0.0, 1.0, 4.0])).round(2).tolist()
        [1.0, 1.07, 1.31]
        """
        return np.asarray(np.exp(np.log1p(self.saturation_pct_per_degree / 100) * warmer_by_c))


@functools.cache
def definition() -> Definition:
    """The demo's definition, read once."""
    return Definition(**tomllib.loads((DATA / "demo.toml").read_text(encoding="utf-8")))


def sites() -> pd.DataFrame:
    """A row per gauge, by id: name, lon, lat, altitude (m), kind, first_year, rain_mm (a year) and area_km2."""
    return pd.read_csv(DATA / "demo_stations.csv", index_col="id")
