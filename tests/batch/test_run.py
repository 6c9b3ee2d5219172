"""Whole runs: by the command and from Python, after a failure, and with a stage added."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import rainscale as api
from engine.batch import station as station_module
from engine.batch import workers
from engine.core.notes import Note, with_code
from engine.core.table import Table
from engine.core.time.years import Years
from engine.study import chain
from engine.study.cache.stage import Study, stage
from engine.study.comparison.changes import ComparisonRow, comparison
from engine.study.settings import StudySettings
from tests.batch.files import results_in
from tests.support import workspace


def read_csv(path):
    return pd.read_csv(path, comment="#")


def watch_stations(monkeypatch, failing=()):
    """Returns a list that collects the stations as they are computed. Those in `failing` raise."""
    computed = []

    def station_results(study, station):
        computed.append(station)
        if station in failing:
            raise ZeroDivisionError("a fault in the code")
        return chain.station_results(study, station)

    monkeypatch.setattr(station_module, "station_results", station_results)
    return computed


@pytest.mark.slow
def test_the_command_the_python_call_and_the_stages_give_equal_numbers(rainscale, folder, capfd):
    options = ["--members", 4, "--seed", 5, "--future", "2075-2090", "--method", "sdsm", "--year-start", 10]
    finished = rainscale("run", "site.zip", *options, "--out", "command")
    assert finished.status == 0, finished.err
    assert "[1/1] site" in finished.err.splitlines()

    frame = api.run(
        folder / "site.zip", out="python", members=4, seed=5, future=(2075, 2090), method="sdsm", year_start=10
    )
    assert capfd.readouterr() == ("", "")
    assert results_in("python") == results_in("command")
    assert Path("python/ensembles/site/RCP8.5.nc").exists()
    pd.testing.assert_frame_equal(frame, read_csv("command/comparison.csv"), rtol=1e-11)  # the file has 12 digits

    settings = StudySettings(members=4, seed=5, future=Years(2075, 2090), year_start=10).with_method("sdsm")
    study = Study(workspace({"site.zip": Path("site.zip").read_bytes()}).inputs, settings)
    with threadpool_limits(1):
        table = comparison(study, "site", "precip")
        all_tables = chain.station_results(study, "site").tables
    pd.testing.assert_frame_equal(frame, table.frame, check_exact=True)
    assert set(table.notes) <= set(frame.attrs["notes"])
    assert with_code(frame.attrs["notes"], "comparison_ranges")
    assert frame.attrs["about"]["seed"] == "5"
    for name, stage_table in all_tables.items():
        numbers = stage_table.frame.select_dtypes("float")
        written = read_csv(f"python/{name}.csv")[numbers.columns]
        pd.testing.assert_frame_equal(written, numbers, check_dtype=False, rtol=1e-11, obj=name)


def test_without_predictors_python_gets_the_built_in_scenarios(folder, monkeypatch):
    monkeypatch.setattr(workers, "ProcessPoolExecutor", None)  # by default no process is started
    with threadpool_limits(2):
        threads_before = threadpool_info()
        frame = api.run("study.toml", station=["A", "B"])
        assert threadpool_info() == threads_before
    assert list(frame["scenario"].unique()) == ["RCP2.6", "RCP4.5", "RCP8.5"]
    assert tuple(frame.columns) == ComparisonRow._fields
    assert with_code(frame.attrs["notes"], "results_written")
    assert set(read_csv("results/idf.csv")["station"]) == {"A", "B"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"station": "Paris"}, "no station 'Paris'"),
        ({"future": 2071}, "not a span of years"),
        ({"members": 1}, "'members' cannot be 1"),
        ({"workers": 0}, "workers cannot be 0"),
        ({"method": "magic"}, "Choose from"),
        ({"study": pd.DataFrame()}, "must be 'demo' or a path"),
    ],
)
def test_python_refuses_a_bad_argument_before_anything_is_written(folder, arguments, message):
    with pytest.raises(api.InputError, match=message):
        api.run(**{"study": "study.toml", **arguments})
    assert not Path("results").exists()


@pytest.mark.slow
def test_a_failed_station_is_named_and_a_second_run_does_only_that(rainscale, folder, monkeypatch):
    Path("hand.toml").write_text('data = ["in.zip"]\n[read."A.csv"]\nunit = "cm"\n[settings]\nmembers = 3')
    command = ("run", "hand.toml", "--workers", 1, "--station", "A,B")
    watch_stations(monkeypatch, failing=["A"])
    finished = rainscale(*command)
    assert finished.status == 1
    assert "A failed and is left out: ZeroDivisionError" in finished.err
    assert "A failed" in Path("results/report.html").read_text(encoding="utf-8")
    assert set(read_csv("results/idf.csv")["station"]) == {"B"}
    shutil.copytree("results", "interrupted")

    computed = watch_stations(monkeypatch)
    assert rainscale(*command).status == 0
    assert computed == ["A"]
    resumed = results_in("results")
    shutil.rmtree("results")
    assert rainscale(*command).status == 0
    assert results_in("results") == resumed

    computed.clear()
    assert rainscale(*command, "--seed", 2, "--out", "interrupted").status == 0
    assert computed == ["A", "B"]  # the checkpoint of another seed is not used


def test_python_names_a_failed_station_in_a_note(folder, monkeypatch):
    watch_stations(monkeypatch, failing=["A"])
    (failure,) = with_code(api.run("study.toml", station="A").attrs["notes"], "station_failed")
    assert failure.values["station"] == "A"


def test_one_entry_in_the_chain_puts_a_new_stage_in_every_output(folder, monkeypatch):
    @stage()
    def wettest(study, station, variable):
        row = {"station": station, "largest_mm": float(study.inputs.record(station, variable).max())}
        return Table(pd.DataFrame([row]), notes=(Note("example", "A note of the new stage."),))

    entry = chain.StationTable(
        "wettest", wettest, chain.only_variables("precip"), report_columns=("largest_mm",), report_heading="Wettest"
    )
    monkeypatch.setattr(chain, "STATION_TABLES", (*chain.STATION_TABLES, entry))
    api.run("study.toml", station="B")
    assert read_csv("results/wettest.csv")["station"].tolist() == ["B"]
    assert "largest_mm" in pd.read_excel("results/results.xlsx", "wettest", engine="calamine")
    report = Path("results/report.html").read_text(encoding="utf-8")
    assert "<h4>Wettest</h4>" in report
    assert ">Largest (mm)</th>" in report
    assert "<li>A note of the new stage.</li>" in report
