"""CMIP6: annual change per degree by scenario, from the regressions of Kravitz and Snyder (2023)."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from engine.core.notes import listing
from engine.projections.library.building.gathering import ModelPaths
from engine.projections.library.building.patterns import PatternStack, read_field
from engine.projections.library.building.regridding import regrid

SCENARIOS = ("ssp126", "ssp245", "ssp370", "ssp585")
BASE_PERIOD = "2011-2020"

ABSOLUTE_TABLE = "cmip6_temperatures_absolute_all_ens_1850_1900.csv"
ANOMALY_TABLE = "cmip6_temperatures_all_ens_1850_1900.csv"

_SECONDS_PER_MONTH = 30.45 * 86_400
"""Turns kg m-2 s-1 into mm a month."""


def base_temperatures(absolute_table: Path, anomaly_table: Path) -> pd.Series:
    """Each model's global temperature in 2011-2020, in K: that of 1850-1900 plus the warming since.

    Both are means over all the model's runs and scenarios.
    """
    absolute = pd.read_csv(absolute_table)
    anomalies = pd.read_csv(anomaly_table)
    preindustrial_k = absolute.groupby("model")["mean"].mean()
    warming_k = anomalies[anomalies["period"] == BASE_PERIOD].groupby("model")["mean"].mean()
    return (preindustrial_k + warming_k).dropna()


def cmip6_patterns(models: ModelPaths, base_temperatures_k: pd.Series, on_model: Callable[[str], None]) -> PatternStack:
    """The patterns of the models, whose files are read one at a time. A scenario that a model did not run is NaN.

    A file holds the `slope` and `intercept` of a line against the absolute global temperature T, so

        base rain = intercept + slope x T of 2011-2020
    """
    unknown = [model for model in models if model not in base_temperatures_k.index]
    if unknown:
        raise InputError(f"{ABSOLUTE_TABLE} and {ANOMALY_TABLE} give no global temperature for {listing(unknown)}.")
    stack = PatternStack(list(models), "scenario", SCENARIOS, BASE_PERIOD)
    for model, paths in models.items():
        for scenario in SCENARIOS:
            if ("pr", scenario) not in paths:
                continue
            slope = regrid(read_field(paths["pr", scenario], "slope")) * _SECONDS_PER_MONTH
            intercept = regrid(read_field(paths["pr", scenario], "intercept")) * _SECONDS_PER_MONTH
            stack.set(
                model,
                scenario,
                slope_mm_month=slope,
                base_mm_month=intercept + slope * base_temperatures_k[model],
                tas_change=regrid(read_field(paths["tas", scenario], "slope")),
            )
        on_model(model)
    temperatures_k = base_temperatures_k[list(models)].to_numpy()
    stack.dataset["base_global_tas"] = ("model", np.round(temperatures_k, 2), {"units": "K"})
    return stack
