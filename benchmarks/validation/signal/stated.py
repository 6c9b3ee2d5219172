"""The changes that a study states, taken from the same stages as the pages take them."""

from collections.abc import Sequence

import pandas as pd

from benchmarks.validation.signal.truth import RETURN_PERIODS_Y
from engine.study.cache.stage import Study, recent_results
from engine.study.comparison.changes import comparison
from engine.study.comparison.methods import HEADLINES, Case, changes_by_method
from engine.study.comparison.verdicts import verdicts
from engine.study.downscaling.calibration import method_name
from engine.study.extremes.idf import idf_table
from engine.study.inputs.assembly import Inputs
from engine.study.settings import DownscaleSettings, IdfSettings, StudySettings

QUANTITIES = {
    "rain": "Mean",
    "wet_days": "Wet days",
    "wettest_day": "Wettest day",
    "storm_10": "10-year day",
    "storm": "50-year day",
    "spi": "Time in drought",
}
"""The labels by key. `spi` changes in points, and the others in per cent. `storm_10` comes from the IDF table."""

_CACHED_RESULTS = 400  # enough that no ensemble of a study with many runs is simulated twice
_TYPED_RATIOS = IdfSettings(ratios="typed", typed_ratios="1h=0.4")
_IDF_COLUMNS = {"change_pct": "change", "change_lower_pct": "lower", "change_upper_pct": "upper"}


def study_of(inputs: Inputs, method: str | None, **settings: object) -> Study:
    """A study that downscales rain by a method, or by the default one, with any further `settings`.

    Short durations come from typed ratios, which saves splitting the days and leaves the 24-hour change as it is.
    """
    usual = StudySettings(downscale={"precip": DownscaleSettings(method=method)}, idf=_TYPED_RATIOS)
    return Study(inputs, usual.changed(**settings), recent_results(_CACHED_RESULTS))


def stated_changes(
    study: Study, station: str, keys: Sequence[str] = tuple(QUANTITIES), variable: str = "precip"
) -> pd.DataFrame:
    """A row for each scenario run and quantity: `scenario`, `key`, `change`, `lower`, `upper` and `natural`.

    Rows that summarise several climate models are left out. A quantity that the study does not give is an error.
    """
    frames = [comparison(study, station, variable, HEADLINES).frame]  # as the verdicts ask, so it is computed once
    others = tuple(key for key in keys if key not in (*HEADLINES, "storm_10"))
    if others:
        frames.append(comparison(study, station, variable, others).frame)
    if "storm_10" in keys:
        frames.append(_ten_year_day(study, station))
    changes = pd.concat(frames)[["scenario", "key", "change", "lower", "upper", "natural"]]
    labels = [run.label for run in study.inputs.scenarios]
    changes = changes[changes["scenario"].isin(labels) & changes["key"].isin(keys)].reset_index(drop=True)
    if len(changes) != len(labels) * len(keys) or changes["change"].isna().any():
        raise ValueError(f"{station} should have a change in each of {keys} under each of {labels}:\n{changes}")
    return changes


def with_verdicts(changes: pd.DataFrame, study: Study, station: str) -> pd.DataFrame:
    """The changes in rain with `stands_out`. It is missing for a quantity on which Rainscale gives no verdict."""
    case = Case(station, "precip", method_name(study, "precip"))
    said = verdicts(changes_by_method(study, [case])).frame[["scenario", "key", "stands_out"]]
    return changes.merge(said, how="left", on=["scenario", "key"], validate="1:1").astype({"stands_out": "boolean"})


def holds_truth(changes: pd.DataFrame) -> pd.Series:
    """For each row, whether its range holds its `truth`."""
    return changes["truth"].between(changes["lower"], changes["upper"])


def _ten_year_day(study: Study, station: str) -> pd.DataFrame:
    curves = idf_table(study, station).frame
    rows = curves[(curves["duration_h"] == 24) & (curves["return_period_y"] == RETURN_PERIODS_Y["storm_10"])]
    return rows[["scenario", *_IDF_COLUMNS]].rename(columns=_IDF_COLUMNS).assign(key="storm_10")
