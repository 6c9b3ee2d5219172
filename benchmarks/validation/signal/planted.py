"""The demo's planted changes against those that a study of the demo states."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from benchmarks.validation.reference import Rows, group_label
from benchmarks.validation.signal.stated import holds_truth, study_of
from engine.core.time.years import Years
from engine.study.comparison.changes import comparison
from engine.study.demo import demo_inputs, planted_rain_change, planted_storm_change

_TRUTHS: dict[str, Callable[..., float]] = {"rain": planted_rain_change, "storm": planted_storm_change}
_SCENARIO = "RCP8.5"


def planted_changes(
    seed: int | None = None, stations: Sequence[str] = (), method: str = "auto", **settings: object
) -> pd.DataFrame:
    """The comparison's rows of mean rain and the 50-year storm at the demo's rain gauges, with their `truth`.

    The truth of a mean of models is the mean of their truths.
    """
    inputs = demo_inputs(seed)
    study = study_of(inputs, method, **settings)
    stations = stations or [station for station, records in inputs.records.items() if "precip" in records]
    changes = pd.concat([comparison(study, station, "precip", tuple(_TRUTHS)).frame for station in stations])

    truths = []
    for row in changes.itertuples():
        runs = [run for run in inputs.scenarios if row.scenario in (run.label, run.mean_label)]
        years = Years.parse(row.period)
        truths.append(np.mean([_TRUTHS[row.key](row.station, run.scenario, years, model=run.model) for run in runs]))
    return changes.assign(truth=truths)


def table() -> Rows:
    """Under RCP8.5, the means over the ten gauges and the gauges in range: for each model and their mean."""
    headings = [f"{name}: {part}" for name in ("Mean", "50-year storm") for part in ("planted", "stated", "in range")]
    rows: Rows = [("Demo", "Climate model", *headings)]
    for seed in (None, 1, 2, 3):
        changes = planted_changes(seed, scenarios=[_SCENARIO])
        for number, (_, of_model) in enumerate(changes.groupby("scenario", sort=False)):
            cells = []
            for _, gauges in of_model.groupby("key", sort=False):
                in_range = f"{holds_truth(gauges).sum()} of {len(gauges)}"
                cells += [f"{gauges['truth'].mean():+.0f}%", f"{gauges['change'].mean():+.0f}%", in_range]
            model = of_model["model"].iloc[0] if of_model["models"].iloc[0] == 1 else "Mean of the three"
            rows.append((group_label(f"Seed {seed}" if seed else "Its own seed", number), model, *cells))
    return rows
