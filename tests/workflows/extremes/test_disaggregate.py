"""`rainscale disaggregate`, its Python call and the study's stage."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import rainscale as api
from engine.core.time.aggregate import daily
from engine.disaggregate.registry import LABELS
from engine.study.extremes import subdaily
from tests.workflows.extremes.support import PLACES, files, hourly_rain, study_of


@pytest.mark.parametrize("method", ["fragments", "fitted_cascade", "cascade"])
def test_the_command_the_python_call_and_the_study_split_alike(run, method):
    finished = run(
        f"disaggregate days.csv --train short.csv --method {method} --step 3h --day-start 9 --members 2 --seed 4 "
        "--out fine.nc"
    )
    assert finished.status == 0
    from_command = xr.load_dataset("fine.nc")["precip"]

    options = {"train": "short.csv", "method": method, "step": "3h", "day_start": 9, "members": 2, "seed": 4}
    series = pd.read_csv("days.csv", index_col="date", parse_dates=True)["precip"]
    contents = {**files("days.csv", "short.csv"), "places.csv": PLACES}
    study = study_of(contents, seed=4, subdaily={"method": method, "day_start_h": 9})
    for fine in (
        api.disaggregate("days.csv", **options)["precip"],
        api.disaggregate(series, station="days", **options)["precip"],
        subdaily.fine_ensemble(study, "days", "Observed", step=180, members=2).whole(),
    ):
        np.testing.assert_array_equal(fine.values, from_command.values)
        np.testing.assert_array_equal(fine["time"], from_command["time"])


@pytest.mark.slow
def test_the_check_is_the_same_everywhere(run):
    from_command = run("disaggregate days.csv --train short.csv --step 3h --latitude 50 --check --out fine.nc").table
    assert set(from_command["method"]) == set(LABELS.values()) - {"Auto"}
    from_python = api.disaggregate("days.csv", train="short.csv", step="3h", check=True, latitude=50).attrs["table"]
    study = study_of({**files("days.csv", "short.csv"), "places.csv": PLACES})
    for table in (from_python, subdaily.check(study, "days", 180).methods.frame):
        pd.testing.assert_frame_equal(table, from_command, check_dtype=False)


def test_the_file_is_an_ensemble_that_keeps_every_days_total(run):
    run("disaggregate days.csv --train long.csv --members 4 --out fine.nc")
    fine = xr.load_dataset("fine.nc")["precip"]
    assert fine.dims == ("member", "time", "station")
    assert fine["member"].values.tolist() == [1, 2, 3, 4]
    np.testing.assert_allclose(fine.resample(time="D").sum().values, [daily(hourly_rain()).values] * 4, atol=1e-9)


def test_the_swmm_file_holds_the_same_rain(run):
    for name in ("x.dat", "x.csv"):
        finished = run(f"disaggregate days.csv --train short.csv --step 2h --day-start 9 --members 2 --out {name}")
        assert ("VOLUME, the interval 2:00, the units MM" in finished.err) == (name == "x.dat")
    swmm = pd.read_csv("x.dat", sep=" ", names=["id", "year", "month", "day", "hour", "minute", "value"])
    wet = pd.read_csv("x.csv", parse_dates=["time"]).query("value > 0")
    assert swmm["id"].unique().tolist() == ["days_1", "days_2"]
    assert pd.to_datetime(swmm.iloc[:, 1:6]).tolist() == wet["time"].tolist()
    np.testing.assert_allclose(swmm["value"], wet["value"], atol=1.1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--out x.txt", "write X.dat for a SWMM rain file"),
        ("--check --out x.nc", "--check needs a sub-daily record"),
        ("--method cascade --ratios 1h=0.4 --out x.nc", "--ratios are for the tuned cascade"),
        ("--ratios 1h=1.4 --out x.nc", "must not fall with duration"),
        ("--latitude 95 --out x.nc", "less than or equal to 90"),
        ("--step 7min --out x.nc", "The tuned cascade cannot give 7 min. Valid are: 12 h"),
    ],
)
def test_refusals_write_nothing(run, tmp_path, options, message):
    finished = run(f"disaggregate days.csv {options}")
    assert finished.status == 2
    assert message in finished.err
    assert not list(tmp_path.glob("x.*"))
