"""The tuned cascade in the command, the Python call and a study."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import rainscale as api
from engine.core.errors import InputError
from engine.core.notes import Caution, with_code
from engine.core.time.aggregate import at_coarser_step, daily
from engine.disaggregate.plan import plan_for
from engine.idf.estimated_ratios import estimated_scaling
from engine.idf.scaling import typed_scaling
from engine.study.extremes import subdaily
from engine.workflows.disaggregation.tuned import RatioChoices, chosen_plan, targets_for, tuning_for
from tests.support import daily_series, showers
from tests.workflows.extremes.support import PLACES, files, hourly_rain, study_of, table_depths


def plan_of(rain, step, method="auto", **choices):
    return chosen_plan(rain, step, method, None, lambda: tuning_for(rain, RatioChoices(**choices)))


@pytest.mark.slow
def test_auto_is_tuned_alike_in_the_command_in_python_and_in_a_study(run, tmp_path):
    (tmp_path / "places.csv").write_text(PLACES)
    finished = run("disaggregate days.csv --stations places.csv --step 30min --members 2 --seed 4 --out fine.nc")
    assert "From 30 min to 24 h, its mean annual maxima are within" in finished.err
    assert "has no position" not in finished.err
    from_command = xr.load_dataset("fine.nc")["precip"]

    from_python = api.disaggregate("days.csv", method="tuned", latitude=50, step="30min", members=2, seed=4)
    study = study_of({**files("days.csv"), "places.csv": PLACES}, seed=4)
    from_study = subdaily.fine_ensemble(study, "days", "Observed", step=30, members=2).whole()
    np.testing.assert_array_equal(from_python["precip"].values, from_command.values)
    np.testing.assert_array_equal(from_study.values, from_command.values)


@pytest.mark.slow
@pytest.mark.parametrize("step", ["10min", "3h"])
def test_a_series_has_the_curves_of_its_daily_rain(run, step):
    run(f"disaggregate days.csv --latitude 50 --step {step} --members 10 --out fine.nc")
    options = f"--durations {step},6h,24h --return-periods 2,10"
    of_series = run(f"idf fine.nc {options}").table
    of_days = run(f"idf days.csv --latitude 50 {options}").table
    np.testing.assert_allclose(of_series["depth_mm"], of_days["depth_mm"], rtol=0.12)


def test_given_ratios_are_continued_by_the_estimated_ones():
    rain = daily(hourly_rain())
    estimated = estimated_scaling(rain, 50)
    by_duration = dict(zip(estimated.durations, estimated.ratios, strict=True))
    targets = targets_for(rain, RatioChoices(latitude=50, given=typed_scaling({60: 0.3, 360: 0.6})))
    assert [targets.ratio(minutes) for minutes in (60, 360, 1440)] == pytest.approx([0.339, 0.678, 1.13])
    assert targets.ratio(10) / targets.ratio(60) == pytest.approx(by_duration[10] / by_duration[60])
    assert [note.code for note in targets.notes] == ["idf_typed_ratios", "tuned_ratios_extended"]


def test_a_study_is_tuned_to_the_typed_ratios():
    study = study_of(files("days.csv"), members=20, idf={"typed_ratios": "1h=0.25, 6h=0.62"})
    maxima_mm = subdaily.agreement(study, "days", "Observed", 60).frame.set_index("duration")
    daily_mm = daily(hourly_rain()).groupby("time.year").max().mean().item()
    expected_mm = 1.13 * daily_mm * np.array([0.25, 0.62, 1])
    np.testing.assert_allclose(maxima_mm.loc[["1 h", "6 h", "24 h"], "curves_mm"], expected_mm)
    np.testing.assert_allclose(maxima_mm.loc[["1 h", "6 h", "24 h"], "series_mm"], expected_mm, rtol=0.08)


def test_a_study_is_tuned_to_the_table_of_maxima_that_its_curves_borrow():
    study = study_of({**files("days.csv", "table.csv"), "places.csv": PLACES + "table,10.05,50\n"})
    targets = subdaily.plan(study, "days", 720).tuning.targets
    means_mm = table_depths().mean()
    assert targets.ratio(60) / targets.ratio(1440) == pytest.approx(means_mm[60] / means_mm[1440])


def test_unreadable_typed_ratios_are_refused_and_change_no_method():
    with pytest.raises(InputError, match="is not a duration and its ratio"):
        subdaily.plan(study_of(files("days.csv"), idf={"typed_ratios": "1h"}), "days", 60)


def test_ratios_that_no_rain_can_have_get_a_caution():
    """The wettest hour of 24 holds at least a 24th."""
    plan = plan_of(daily_series(showers(1500)), 60, given=typed_scaling({60: 0.02}))
    (caution,) = with_code(plan.notes, "tuned_misses_ratios")
    assert isinstance(caution, Caution)
    assert caution.values["duration"] == "1 h"
    assert caution.values["difference_pct"] > 100


@pytest.mark.parametrize(
    ("rain", "reason"),
    [(daily_series(showers(800)), "2 complete years"), (at_coarser_step(hourly_rain(), 360), "needs daily rain")],
)
def test_where_tuning_is_impossible_auto_is_the_published_cascade(rain, reason):
    plan = plan_of(rain, 90)
    published = plan_for(rain, 90, "cascade")
    np.testing.assert_array_equal(plan.splitter.cascade.probabilities, published.splitter.cascade.probabilities)
    assert reason in with_code(plan.notes, "cascade_not_tuned")[0]
    with pytest.raises(InputError, match=f"cannot be tuned.*{reason}"):
        plan_of(rain, 90, "tuned")


def test_the_observed_series_of_a_check_is_the_record_and_its_days_are_kept():
    settings = {"method": "tuned", "day_start_h": 9}
    check = subdaily.check(study_of(files("long.csv"), subdaily=settings), "long", 60)
    series = check.series.frame.set_index(pd.to_datetime(check.series.frame["time"]))[["observed_mm", "modelled_mm"]]
    record_mm = hourly_rain().squeeze(drop=True).to_series()
    np.testing.assert_allclose(series["observed_mm"], record_mm[series.index])
    days_mm = series.resample("24h", offset="9h").sum()
    np.testing.assert_allclose(days_mm["modelled_mm"], days_mm["observed_mm"], atol=1e-9)
    assert check.statistics.about["disaggregation"] == "Cascade tuned to the IDF curves"
