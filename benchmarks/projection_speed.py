"""Scenarios from the climate library, on the reference records: python -m benchmarks.projection_speed

There is no peer that does this job. The plain way beside ours changes the record and fits an index model by model,
with the same public functions.
"""

from functools import partial

import pandas as pd

import rainscale
from benchmarks.measuring import command, seconds
from benchmarks.validation import reference
from benchmarks.validation.projection import daily_gauges, library, placed
from engine.study.cache.stage import Study
from engine.study.inputs.assembly import Inputs
from engine.study.projection.comparison import projected_changes

_MODELS_AND_SCENARIOS = 39 * 3


def _all_changes(inputs: Inputs, only: tuple[str, ...] = ()) -> None:
    projected_changes(Study(inputs), list(inputs.records), only)


def _one_gauge() -> None:
    _, inputs = next(daily_gauges())
    inputs = placed(inputs)
    ours = seconds(lambda: _all_changes(inputs))
    print(f"Fort Collins, 100 years of days, 39 models, three scenarios, all indicators: {ours:.1f} s")

    days = pd.DataFrame(
        {name: record.to_series().droplevel(1) for name, record in inputs.records["Fort Collins"].items()}
    )
    one_series = seconds(lambda: rainscale.drought(days, index="spei", latitude=40.58, table="summary"))
    plain = _MODELS_AND_SCENARIOS * one_series
    print(f"  SPEI alone, one `drought` call for each model and scenario: {plain:.0f} s, {plain / ours:.0f} times ours")

    file = reference.folder() / "station_fort_collins/FCwx.csv.gz"
    took, peak_gb = command("project", file, "--unit", "0.01 in, °F", "--at=-105.08,40.58", "--library", library())
    print(f"  as a command, with starting and reading: {took:.1f} s, {peak_gb:.2f} GB")


def _network() -> None:
    records, stations = (f"iran_rbsn_monthly/{name}" for name in ("rbsn_monthly_77_stations.csv.gz", "stations.csv"))
    inputs = placed(reference.inputs(records, stations))
    for name, only in (("the map of rain", ("rain",)), ("the map of SPEI", ("spei",)), ("all indicators", ())):
        print(
            f"77 stations, 39 models, three scenarios, {name}: {seconds(partial(_all_changes, inputs, only), 1):.1f} s"
        )
    folder = reference.folder()
    took, peak_gb = command("project", folder / records, "--stations", folder / stations, "--library", library())
    print(f"  all indicators as a command, with starting and reading: {took:.1f} s, {peak_gb:.2f} GB")


if __name__ == "__main__":
    _one_gauge()
    _network()
