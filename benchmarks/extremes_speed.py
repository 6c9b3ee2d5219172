"""Time and memory of disaggregation and IDF curves on synthetic rain: python -m benchmarks.extremes_speed"""

import tempfile
from pathlib import Path

import numpy as np
from lmoments3 import distr

from benchmarks.measuring import command, seconds
from benchmarks.validation.subdaily import melodist_splitter
from engine.core.maxima import Maxima
from engine.core.series import members_of
from engine.core.table import long_table
from engine.core.time.steps import DAY
from engine.disaggregate.ensemble import disaggregate
from engine.disaggregate.plan import plan_for, tuned_plan
from engine.disaggregate.registry import DAILY_CASCADE, TRAINED, TUNED
from engine.disaggregate.training import training_of
from engine.idf.curves import RETURN_PERIODS
from engine.idf.limits import plausible_models
from engine.idf.method import Method
from engine.io.export import csv_text
from engine.stats.gev import Gev, fit_lmom
from engine.study.demo import demo_inputs
from engine.workflows.disaggregation.tuned import RatioChoices, tuning_for

_RESAMPLES = 1000


def _cascades() -> None:
    inputs = demo_inputs()
    rain = inputs.record("Mehrabad", "precip").sel(time=slice("1976", "2005"))
    training = training_of(inputs.subdaily["Mehrabad"])
    split = melodist_splitter(training.only(training.slots.dates.year > 2000), 60)
    theirs = seconds(lambda: [split(members_of(rain)[0]) for _ in range(100)], repeats=1)
    print(f"100 hourly members of 30 years: MELODIST {theirs:.1f} s")
    plans = {method: plan_for(rain, 60, method, training) for method in (DAILY_CASCADE, *TRAINED)}
    choices = RatioChoices(latitude=inputs.stations["Mehrabad"].lat)
    plans[TUNED] = tuned_plan(tuning_for(rain, choices), 60)
    print(f"  tuning the cascade: {seconds(lambda: tuning_for(rain, choices)):.2f} s")
    for method, plan in plans.items():
        ours = seconds(lambda plan=plan: disaggregate(rain, lambda _: plan, 100, 1).whole())  # type: ignore[misc]
        print(f"  {method}: {ours:.2f} s, {theirs / ours:.0f} times faster")


def _bootstraps() -> None:
    rng = np.random.default_rng(0)
    periods = np.array(RETURN_PERIODS)
    sample = Gev(25, 8, -0.1).quantile(rng.random(40))
    drawn = rng.choice(sample, (_RESAMPLES, 40))
    maxima = Maxima("", np.arange(40), (DAY,), sample[None, :, None])
    theirs = seconds(lambda: [distr.gev.isf(1 / periods, **distr.gev.lmom_fit(resample)) for resample in drawn])
    print(f"1,000 GEV resamples of 40 years: a loop over lmoments3 {1000 * theirs:.0f} ms")
    for name, ours in (
        ("bootstrap", seconds(lambda: fit_lmom(drawn[:, None]).return_level(periods))),
        ("our limits", seconds(lambda: plausible_models(maxima, Method(), rng, _RESAMPLES).return_level(periods))),
    ):
        print(f"  {name}: {1000 * ours:.1f} ms, {theirs / ours:.0f} times faster")


def _memory() -> None:
    inputs = demo_inputs()
    rain = inputs.record("Mehrabad", "precip").sel(time=slice("1976", "2005"))
    fine = long_table(inputs.subdaily["Mehrabad"].sel(time=slice("1996", "2005")))
    halves = fine.frame.loc[fine.frame.index.repeat(2)].reset_index(drop=True)
    halves["time"] = np.array(halves["time"], "datetime64[m]") + np.tile([0, 5], len(fine.frame))
    with tempfile.TemporaryDirectory() as name:
        daily, train, ensemble = (Path(name) / file for file in ("daily.csv", "fine.csv", "fine.nc"))
        daily.write_text(csv_text(long_table(rain), with_provenance=False), encoding="utf-8")
        halves["value"] /= 2
        train.write_text(csv_text(fine.with_frame(halves), with_provenance=False), encoding="utf-8")
        shared = (daily, "--train", train, "--step", "5min", "--members", 100)
        print("100 members of 30 years at 5 minutes, which would take 2.5 GB at once:")
        for label, arguments in (
            ("idf --train", ("idf", *shared)),
            ("disaggregate", ("disaggregate", *shared, "--out", ensemble)),
            ("idf of that file", ("idf", ensemble)),
        ):
            print("  {}: {:.0f} s, peak memory {:.2f} GB".format(label, *command(*arguments)))


if __name__ == "__main__":
    _cascades()
    _bootstraps()
    _memory()
