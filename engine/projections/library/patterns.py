"""What the climate library says of one place. A saved study keeps it, so its fields are a stored format."""

from functools import cached_property
from typing import Self

import numpy as np
from pydantic import model_validator

from engine.core.arrays import Array
from engine.core.digest import digest
from engine.core.settings import Settings
from engine.projections.scenarios import SSPS

SEASONS = ("DJF", "MAM", "JJA", "SON")
CMIP5 = "CMIP5"
CMIP6 = "CMIP6"


class ModelPattern(Settings):
    """One climate model's change in one grid cell, for each K of global warming.

    Attributes
    ----------
    rain_pct, temperature_k
        For the year, and then for each of `SEASONS` if the model has them. Rain is None where the model has under
        1 mm a month, since a per cent of that says nothing.
    warming_k
        Its global warming by 2081-2100 under the highest pathway, which tells a sensitive model from a mild one. None
        if the library does not have it.
    """

    model: str
    rain_pct: tuple[float | None, ...]
    temperature_k: tuple[float, ...]
    warming_k: float | None = None

    @model_validator(mode="after")
    def _check_seasons(self) -> Self:
        if {len(self.rain_pct), len(self.temperature_k)} not in ({1}, {1 + len(SEASONS)}):
            raise ValueError("A pattern has the year alone, or the year and four seasons")
        return self


class LocalPatterns(Settings):
    """The library at one position.

    Attributes
    ----------
    lon, lat
        The position.
    cell_lon, cell_lat
        The middle of the grid cell that holds it.
    cmip5
        The models of that generation, by season, from their runs of RCP8.5.
    cmip6
        By SSP, the models of that generation, for the year as a whole.
    region
        The name of the IPCC's region that holds the position. It is empty for the open sea.
    wettest_day_pct
        By CMIP6 model, the growth of the year's wettest day over that region, in per cent for each K, compounded.
    """

    lon: float
    lat: float
    cell_lon: float
    cell_lat: float
    cmip5: tuple[ModelPattern, ...]
    cmip6: dict[str, tuple[ModelPattern, ...]]
    region: str
    wettest_day_pct: dict[str, float]

    @cached_property
    def digest(self) -> str:
        """Stands for all of it in cache keys."""
        return digest(self.model_dump_json())

    def models_for(self, scenario: str) -> tuple[str, tuple[ModelPattern, ...]]:
        """The generation that a scenario rests on, and its models: CMIP6 for an SSP, and otherwise CMIP5."""
        if scenario in SSPS:
            return CMIP6, self.cmip6.get(scenario, ())
        return CMIP5, self.cmip5


def rain_rates_pct(models: tuple[ModelPattern, ...]) -> Array:
    """As (model, year and seasons), with NaN where a model is too dry."""
    return np.array([model.rain_pct for model in models], float)


def temperature_rates_k(models: tuple[ModelPattern, ...]) -> Array:
    """As (model, year and seasons)."""
    return np.array([model.temperature_k for model in models], float)
