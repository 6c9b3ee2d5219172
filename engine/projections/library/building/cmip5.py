"""CMIP5: change per degree by season, from the regressions on RCP8.5 of Lynch and others (2017)."""

from collections.abc import Callable

import numpy as np

from engine.projections.library.building.gathering import ModelPaths
from engine.projections.library.building.patterns import PatternStack, read_field
from engine.projections.library.building.regridding import global_mean, regrid

SEASONS = ("ANN", "DJF", "MAM", "JJA", "SON")
BASE_PERIOD = "1961-1990"


def cmip5_patterns(models: ModelPaths, on_model: Callable[[str], None]) -> PatternStack:
    """The patterns of the models, whose files are read one at a time.

    A file's `pattern` is the slope on global temperature, and its `climatology` is the base. Rain is in mm a month.

    Local warming per K of global warming must average 1 over the globe. In the archive it averages less, because its
    global temperature is weighted by the square root of the cosine of latitude, which gives the fast-warming poles too
    much weight. So each of a model's slopes is divided by the global mean of its annual temperature pattern.
    """
    stack = PatternStack(list(models), "season", SEASONS, BASE_PERIOD)
    divisors = []
    for model, paths in models.items():
        divisor = global_mean(read_field(paths["tas", "ANN"], "pattern"))
        for season in SEASONS:
            stack.set(
                model,
                season,
                slope_mm_month=regrid(read_field(paths["pr", season], "pattern")) / divisor,
                base_mm_month=regrid(read_field(paths["pr", season], "climatology")),
                tas_change=regrid(read_field(paths["tas", season], "pattern")) / divisor,
            )
        divisors.append(divisor)
        on_model(model)
    stack.dataset["divided_by"] = ("model", np.round(divisors, 4))
    return stack
