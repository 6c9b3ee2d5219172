"""How much of each synthetic world's change at +4 K the methods recover.

With shared weather the scenario repeats the baseline's days in a warmer climate, so chance cancels and what is left is
the method's error. A range allows for chance all the same, so it should then hold the truth nearly always. With
independent weather, as in a real climate model, a 90% range should hold it nine times in ten.
"""

from collections.abc import Iterable, Sequence

import pandas as pd

from benchmarks.validation.reference import Rows
from benchmarks.validation.signal.monsoon import MONSOON
from benchmarks.validation.signal.runs import GAUGE, world_inputs
from benchmarks.validation.signal.stated import QUANTITIES, holds_truth, stated_changes, study_of, with_verdicts
from benchmarks.validation.signal.truth import true_changes
from benchmarks.validation.signal.unseen import UNSEEN
from benchmarks.validation.signal.worlds import WARMING_K, WORLDS, World

_SHOWN = ("rain", "wet_days", "storm_10", "storm", "spi")
_CASES = (  # label, method, pairs of runs for each seed, shared weather, the model's rain, an SDSM set
    ("`auto` with the model's rain", "auto", 1, True, True, False),
    ("`auto` without", "auto", 1, True, False, False),
    ("`auto` without, SDSM set", "auto", 1, True, False, True),
    ("`sdsm`", "sdsm", 1, True, False, False),
    ("`qdm`", "qdm", 1, True, True, False),
    ("`auto` with the model's rain, independent weather", "auto", 5, False, True, False),
    ("`auto` without, independent weather", "auto", 5, False, False, False),
)


def world_changes(
    method: str = "auto",
    seeds: Iterable[int] = (1,),
    worlds: Sequence[World] = WORLDS,
    *,
    warming_k: float = WARMING_K,
    shared_weather: bool = True,
    model_rain: bool = False,
    sdsm_set: bool = False,
    pairs: int = 1,
    keys: Sequence[str] = tuple(QUANTITIES),
) -> pd.DataFrame:
    """A row for each world, seed, pair of runs and quantity. `world_inputs` explains the switches.

    The columns are `world`, `seed`, `scenario`, `key`, `truth`, `change`, `lower`, `upper`, `natural` and `stands_out`.
    The seed gives both the world's weather and the study's chance.
    """
    frames = []
    for seed in seeds:
        for world in worlds:
            inputs = world_inputs(
                world,
                seed,
                warming_k=warming_k,
                shared_weather=shared_weather,
                model_rain=model_rain,
                sdsm_set=sdsm_set,
                pairs=pairs,
            )
            study = study_of(inputs, method, seed=seed)
            changes = with_verdicts(stated_changes(study, GAUGE, keys), study, GAUGE)
            truth = changes["key"].map(true_changes(world, warming_k)) if warming_k else 0.0
            changes.insert(0, "world", world.key)
            changes.insert(1, "seed", seed)
            changes.insert(4, "truth", truth)
            frames.append(changes)
    return pd.concat(frames, ignore_index=True)


def table(worlds: Sequence[World] = (*WORLDS, MONSOON, UNSEEN), seed_count: int = 5) -> Rows:
    """Each world's truth, then each method's mean change over the seeds, and in how many its range holds the truth."""
    rows: Rows = [("World", "Changes in %, drought in points (truths in range)", *(QUANTITIES[key] for key in _SHOWN))]
    for world in worlds:
        rows.append((world.label, "Truth", *(f"{true_changes(world)[key]:+.1f}" for key in _SHOWN)))
        for label, method, pairs, shared_weather, model_rain, sdsm_set in _CASES:
            changes = world_changes(
                method,
                range(1, seed_count + 1),
                [world],
                shared_weather=shared_weather,
                model_rain=model_rain,
                sdsm_set=sdsm_set,
                pairs=pairs,
                keys=_SHOWN,
            )
            rows.append(("", label, *(_cell(changes[changes["key"] == key]) for key in _SHOWN)))
    return rows


def _cell(changes: pd.DataFrame) -> str:
    return f"{changes['change'].mean():+.1f} ({holds_truth(changes).sum()}/{len(changes)})"
