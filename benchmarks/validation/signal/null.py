"""What the methods say when nothing changes.

In a trial, a synthetic world's historical run and scenario have the same climate and independent weather. A 90% range
should then leave out zero one time in ten, and no more changes than that should stand out. Five trials share a record
and a fit, as five climate models of one study; their runs are independent. Of 200 trials, a true 10% gives 7 to 14%
about nine times in ten.

A stricter case has no chance in it at all: the same years of one run are both the baseline and the future.
"""

import functools
from collections.abc import Iterable, Sequence

import pandas as pd

from benchmarks.validation.reference import Rows
from benchmarks.validation.signal.monsoon import MONSOON
from benchmarks.validation.signal.recovery import world_changes
from benchmarks.validation.signal.runs import GAUGE, PAST, one_run_inputs
from benchmarks.validation.signal.stated import QUANTITIES, holds_truth, stated_changes, study_of
from benchmarks.validation.signal.truth import true_natural
from benchmarks.validation.signal.unseen import UNSEEN
from benchmarks.validation.signal.worlds import SCALING, WORLDS, World
from engine.downscale.registry import METHODS

_SEED_COUNT = 8
_PAIRS = 5
_CASES = (  # label, method, the model's rain
    ("`auto` with the model's rain", "auto", True),
    ("`auto` without", "auto", False),
    ("`sdsm`", "sdsm", False),
    ("`qdm`", "qdm", True),
)
_WITH_NATURAL = ("rain", "wet_days", "wettest_day", "storm")


def null_trials(
    method: str = "auto",
    seeds: Iterable[int] = (1,),
    worlds: Sequence[World] = WORLDS,
    *,
    model_rain: bool = False,
    sdsm_set: bool = False,
    pairs: int = _PAIRS,
) -> pd.DataFrame:
    """The rows of `world_changes` for `pairs` trials in each world and seed, with `excludes_zero`."""
    trials = world_changes(
        method,
        seeds,
        worlds,
        warming_k=0.0,
        shared_weather=False,
        model_rain=model_rain,
        sdsm_set=sdsm_set,
        pairs=pairs,
    )
    return trials.assign(excludes_zero=~holds_truth(trials))


def equal_period_changes(method: str = "auto", seed: int = 1, world: World = SCALING) -> pd.DataFrame:
    """The stated changes from 1976-2005 to 1976-2005, in a run that goes on to 2040 and warms after 2005."""
    study = study_of(one_run_inputs(world, seed), method, seed=seed, baseline=PAST, future=PAST)
    return stated_changes(study, GAUGE)


@functools.cache
def _trials(method: str, model_rain: bool, worlds: tuple[World, ...], seed_count: int) -> pd.DataFrame:
    return null_trials(method, range(1, seed_count + 1), worlds, model_rain=model_rain)


def table(worlds: tuple[World, ...] = (*WORLDS, MONSOON, UNSEEN), seed_count: int = _SEED_COUNT) -> Rows:
    """The per cent of trials with a false alarm. A quantity on which Rainscale gives no verdict has a blank."""
    rows: Rows = [("Method", f"Of {len(worlds) * seed_count * _PAIRS} trials", *QUANTITIES.values())]
    for label, method, model_rain in _CASES:
        by_key = _trials(method, model_rain, worlds, seed_count).groupby("key")
        shares = by_key[["excludes_zero", "stands_out"]].mean().loc[list(QUANTITIES)]
        rows.append((label, "The range leaves out zero", *map(_per_cent, shares["excludes_zero"])))
        rows.append(("", "It stands out", *map(_per_cent, shares["stands_out"])))
    return rows


def natural_table(worlds: tuple[World, ...] = (*WORLDS, MONSOON, UNSEEN), seed_count: int = _SEED_COUNT) -> Rows:
    """The true band of natural variability, and the mean and extremes over the records of that stated with `auto`."""
    trials = _trials("auto", False, worlds, seed_count)
    rows: Rows = [("World", "Natural variability, ± %", *(QUANTITIES[key] for key in _WITH_NATURAL))]
    for world in worlds:
        stated = trials[trials["world"] == world.key].groupby("key")["natural"].agg(["mean", "min", "max"])
        cells = (f"{mean:.0f} ({least:.0f}-{most:.0f})" for mean, least, most in stated.loc[list(_WITH_NATURAL)].values)
        rows.append((world.label, "Truth", *(f"{true_natural(world)[key]:.0f}" for key in _WITH_NATURAL)))
        rows.append(("", "Stated", *cells))
    return rows


def equal_periods_table() -> Rows:
    """Each method's largest absolute change over all quantities, in per cent or points. It should be zero."""
    largest = [f"{equal_period_changes(method)['change'].abs().max():.1f}" for method in METHODS]
    return [("Method", *(f"`{method}`" for method in METHODS)), ("Largest absolute change", *largest)]


def _per_cent(share: float) -> str:
    return "" if pd.isna(share) else f"{share:.0%}"
