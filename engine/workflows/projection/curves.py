"""A scenario's IDF curves from the growth of storms for each degree."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engine.core.notes import Notes, merge
from engine.idf.change import with_change
from engine.idf.curves import Curves
from engine.idf.short_storms import LAND_OVER_GLOBE, StormShape, extra_growth
from engine.projections.storms import StormGrowth
from engine.stats.change import Change
from engine.workflows.idf.outlook import Outlook, short_storm_growth


def day_change(growth: StormGrowth, today_mm: float) -> Change:
    """The change of one daily depth. The uncertainty of the global warming counts as that of the climate models."""
    return Change(
        "ratio", today_mm, today_mm * growth.factor, 0.0, rate=growth.sd_from_rate(), models=growth.sd_from_warming()
    )


def outlook_by_degrees(
    observed: Curves, growth: StormGrowth, shape: StormShape, about: Mapping[str, str], notes: Notes
) -> Outlook:
    """The observed curves times the growth of daily storms, and of shorter ones if their `shape` is to be sharper."""
    extra, shape_notes = short_storm_growth(observed, shape, LAND_OVER_GLOBE * growth.warming.best_k)
    extra_rate = np.zeros((len(observed.durations), 1))
    if shape == "sharper":
        extra_rate = np.log(extra_growth(observed.durations, LAND_OVER_GLOBE))[:, None]
    change = Change(
        "ratio",
        baseline=np.ones(observed.depth.shape),
        future=growth.factor * extra,
        chance=0.0,
        rate=growth.sd_from_rate(extra_rate),
        models=growth.sd_from_warming(extra_rate),
    )
    future = with_change(observed, change, [])
    future = replace(
        future, about={**future.about, **about}, notes=merge(future.notes, notes, growth.notes, shape_notes)
    )
    return Outlook(observed, future, change)
