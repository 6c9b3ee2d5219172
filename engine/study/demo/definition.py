"""The demo's definition, from data/."""

import functools
import tomllib

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.paths import DATA
from engine.core.settings import Settings, Years


class Definition(Settings):
    seed: int
    model: str
    past: Years
    future: Years
    subdaily_station: str
    subdaily_years: Years
    rain_share: tuple[float, ...]
    wet_days: tuple[float, ...]
    lift_per_degree: float
    moisture_per_degree: float
    warming_years: tuple[int, ...]
    warming: dict[str, tuple[float, ...]]

    def warming_in(self, scenario: str | None, year: Array) -> Array:
        if scenario is None:
            return np.zeros(len(year))
        return np.asarray(np.interp(year, self.warming_years, self.warming[scenario]))


@functools.cache
def definition() -> Definition:
    return Definition(**tomllib.loads((DATA / "demo.toml").read_text(encoding="utf-8")))


def sites() -> pd.DataFrame:
    return pd.read_csv(DATA / "demo_stations.csv", index_col="id")
