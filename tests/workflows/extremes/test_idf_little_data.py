"""Daily data alone, short records and neighbours: the command and a study must agree on each."""

import numpy as np
import pandas as pd
import pytest

import rainscale as api
from engine.core.notes import with_code
from engine.core.series import annotated, make_series
from engine.core.time.aggregate import daily
from engine.stats.gev import Gev
from engine.study.comparison.measures.storm import DesignStorm
from engine.study.extremes import idf, imported
from tests.support import as_csv, daily_series, showers
from tests.workflows.extremes.support import PLACES, as_ensemble_file, assert_same_numbers, files, hourly_rain, study_of

GAUGES = [f"g{number}" for number in range(10)]
NETWORK_PLACES = "id,lon,lat\n" + "".join(
    f"{gauge},{10 + 0.2 * (number % 4):.1f},{45 + 0.2 * (number // 4):.1f}\n" for number, gauge in enumerate(GAUGES)
)


def observed_rows(study, station):
    return idf.idf_table(study, station).frame.query("scenario == 'Observed'")


def codes(table):
    return {note.code for note in table.attrs["notes"]}


@pytest.fixture
def network(run, tmp_path):
    """Ten gauges of one climate, as 20 years of days and as a table of maxima."""
    days = pd.DataFrame({gauge: showers(7305, seed) for seed, gauge in enumerate(GAUGES)})
    days.index = pd.date_range("1981", periods=len(days), name="date")
    labels = pd.MultiIndex.from_product([GAUGES, range(1981, 2001)], names=["station", "year"])
    day_mm = Gev(40, 12, -0.1).quantile(np.random.default_rng(0).random(len(labels))).round(1)
    tables = pd.DataFrame({"1h": (0.4 * day_mm).round(1), "24h": day_mm}, index=labels)
    contents = {"precip.csv": days.to_csv(), "maxima.csv": tables.to_csv(), "places.csv": NETWORK_PLACES}
    for name, content in contents.items():
        (tmp_path / name).write_text(content)
    return contents


def test_daily_rain_gives_24_hours_until_more_is_asked_for(run, tmp_path):
    alone = run("idf days.csv")
    assert set(alone.table["duration_h"]) == {24}
    assert "--latitude" in alone.err

    (tmp_path / "places.csv").write_text(PLACES)
    placed = run("idf days.csv --stations places.csv").table
    assert (60 * placed["duration_h"].unique()).round().tolist() == [5, 10, 15, 30, 60, 120, 180, 360, 720, 1440]
    assert_same_numbers(placed.query("duration_h == 24"), alone.table)
    assert_same_numbers(placed.query("duration_h in (1, 3)"), run("idf days.csv --durations 1h,3h --latitude 50").table)
    assert "Give its latitude" in run("idf days.csv --durations 1h").err


def test_a_lone_gauge_takes_a_lone_position_and_a_table_that_lacks_it_is_named(run, tmp_path):
    (tmp_path / "one.csv").write_text("id,lon,lat\nHill,10,50\n")
    (tmp_path / "others.csv").write_text("id,lon,lat\nHill,10,50\nDale,11,-50\n")
    assert_same_numbers(api.idf("days.csv", stations="one.csv"), api.idf("days.csv", latitude=50))
    assert {"position_not_in_table", "idf_ratios_no_latitude"} <= codes(api.idf("days.csv", stations="others.csv"))


def test_a_record_of_hours_and_its_table_of_clock_hours_are_raised_alike_and_once(run, tmp_path):
    maxima = run("idf long.csv --table maxima").table
    hours = maxima.query("duration_h == 1")
    np.testing.assert_allclose(hours["depth_mm"], 8 / 7 * hours["measured_mm"])
    largest_mm = pd.read_csv("long.csv", index_col=0, parse_dates=True).resample("YS").max().to_numpy().ravel()
    np.testing.assert_allclose(hours["measured_mm"], largest_mm)

    for column, option in (("measured_mm", "--fixed-step 1h"), ("depth_mm", "")):
        table = maxima.pivot(index="year", columns="duration_h", values=column).rename(columns="{:g}h".format)
        table.to_csv(tmp_path / "own.csv")
        from_table = run(f"idf own.csv --station long {option}").table
        np.testing.assert_allclose(from_table["depth_mm"], run("idf long.csv").table["depth_mm"], rtol=1e-6)
    assert_same_numbers(observed_rows(study_of(files("long.csv")), "long"), run("idf long.csv").table)


def test_two_ensembles_share_their_estimated_ratios():
    past = daily(hourly_rain())
    future = annotated(make_series(1.2 * past.values, past.indexes["time"], ["days"], "precip", 1440))
    contents = {"past.nc": as_ensemble_file(past, "days", "past"), "future.nc": as_ensemble_file(future, "days", "new")}
    study = study_of(contents, idf={"storm_shape": "unchanged"})
    baseline, name = sorted(study.inputs.ensembles, key=lambda label: "new" in label)
    np.testing.assert_allclose(imported.idf_curves(study, name, baseline)[name].change.value, 20, atol=1e-6)


@pytest.mark.parametrize("data", ["precip.csv", "maxima.csv"])
@pytest.mark.parametrize(("flag", "pooling"), [("", "auto"), ("--regional", "always"), ("--single-gauge", "never")])
def test_a_gauge_among_neighbours_has_the_same_curves_everywhere(run, network, data, flag, pooling):
    from_command = run(f"idf {data} --stations places.csv --station g5 {flag}").table
    study = study_of({name: network[name] for name in (data, "places.csv")}, idf={"pooling": pooling})
    assert_same_numbers(observed_rows(study, "g5"), from_command)
    day_mm = from_command.query("duration_h == 24 and return_period_y == 50")["depth_mm"].item()
    assert DesignStorm(study, "g5").observed().value == pytest.approx(day_mm)


def test_by_default_only_rare_storms_are_pooled_and_they_come_nearer_to_the_truth(run, network):
    def day_mm(flag, period):
        table = run(f"idf maxima.csv --stations places.csv --durations 24h --return-periods {period} {flag}").table
        return table["depth_mm"].to_numpy()

    np.testing.assert_allclose(day_mm("", 2), day_mm("--single-gauge", 2))
    true_mm = Gev(40, 12, -0.1).return_level(100)
    assert np.abs(day_mm("", 100) - true_mm).mean() < 0.7 * np.abs(day_mm("--single-gauge", 100) - true_mm).mean()
    assert "own parameters" in run("idf maxima.csv --stations places.csv --table parameters").err


def test_an_ungauged_point_its_region_and_the_map(run, network):
    command = "idf maxima.csv --stations places.csv"
    point = run(f"{command} --at 10.3,45.1 --durations 24h --return-periods 50").table
    assert point["lower_mm"].item() < Gev(40, 12, -0.1).return_level(50) < point["upper_mm"].item()
    assert len(run(f"{command} --at 10.3,45.1 --table region").table) == len(GAUGES)
    assert len(run(f"{command} --station g1 --table region-tests").table) >= 3
    assert len(run(f"{command} --station g1 --table growth --return-periods 10,100").table) == 2
    grid = run(f"{command} --table map --durations 24h --return-periods 50").table
    assert grid["depth_mm"].median() == pytest.approx(point["depth_mm"].item(), rel=0.1)
    assert "one duration and one return period" in run(f"{command} --table map").err


def test_a_result_is_not_said_to_rest_on_a_neighbours_implausible_value(run, network, tmp_path):
    days = pd.read_csv("precip.csv")
    days.loc[100, "g1"] = 900
    days.to_csv(tmp_path / "precip.csv", index=False)
    command = "idf precip.csv --stations places.csv --durations 24h --station"
    assert "rests on those values" in run(f"{command} g1").err
    assert "rests on those values" not in run(f"{command} g5").err


def test_an_impossible_value_is_listed(run, network, tmp_path):
    table = pd.read_csv("maxima.csv")
    table.loc[25, "24h"] = 900
    table.to_csv(tmp_path / "faulty.csv", index=False)
    suspects = run("idf faulty.csv --stations places.csv --table suspects").table
    assert suspects[["station", "year", "depth_mm"]].to_numpy().tolist() == [["g1", 1986, 900]]


@pytest.mark.parametrize("name", ["days", "long"])
def test_peaks_are_the_same_everywhere_and_near_the_maximas_curves(run, name):
    from_command = run(f"idf {name}.csv --series peaks --return-periods 0.5,1,10 --latitude 50").table
    contents = {**files(f"{name}.csv"), "places.csv": PLACES}
    study = study_of(contents, idf={"series": "peaks", "return_periods": (0.5, 1, 10)})
    assert_same_numbers(observed_rows(study, name), from_command)
    of_maxima = run(f"idf {name}.csv --return-periods 10 --latitude 50").table
    ratios = from_command.query("return_period_y == 10")["depth_mm"].to_numpy() / of_maxima["depth_mm"]
    assert ratios.median() == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("way", ["--ratios-from long.csv", "--train long.csv --members 2", "--cascade --members 2"])
def test_peaks_take_any_ratios(run, way):
    options = "--series peaks --return-periods 0.5,10"
    table = run(f"idf days.csv {options} {way}").table
    depth_mm = table["depth_mm"].to_numpy().reshape(-1, 2)
    assert (np.diff(depth_mm, axis=0) > 0).all()
    np.testing.assert_allclose(depth_mm[-1], run(f"idf days.csv {options}").table["depth_mm"], rtol=0.13)


def test_peaks_serve_a_short_record_and_take_a_scenarios_change(run, tmp_path):
    (tmp_path / "five.csv").write_text(as_csv(daily_series(showers(1826))))
    options = "five.csv --series peaks --return-periods 0.5,5 --durations 1h,24h --latitude 40"
    today = run(f"idf {options}").table
    future = run(f"idf {options} --historical days.csv --scenario wetter.csv").table
    np.testing.assert_allclose(future["depth_mm"], 1.2 * today["depth_mm"], rtol=1e-4)

    peaks = run("idf five.csv --table peaks --threshold 20 --separation 0").table
    depth_mm = showers(1826)
    assert peaks["depth_mm"].tolist() == depth_mm[depth_mm > 20].tolist()
    assert len(run("idf five.csv --table thresholds").table) > 5


def test_a_study_says_what_annual_maxima_cannot_give():
    settings = {"series": "peaks", "return_periods": (0.5, 10)}
    table = idf.idf_table(study_of(files("table.csv"), idf=settings), "table")
    assert set(table.frame["return_period_y"]) == {10}
    assert len(with_code(table.notes, "idf_no_peaks_in_table", "idf_periods_left_out")) == 2


def test_a_planted_trend_is_found(run, tmp_path):
    years = np.arange(1950, 2020)
    depth_mm = np.random.default_rng(1).gumbel(40, 5, len(years)) + 0.3 * (years - 1950)
    pd.DataFrame({"year": years, "24h": depth_mm.round(1)}).to_csv(tmp_path / "rising.csv", index=False)
    row = run("idf rising.csv --table trend").table.query("model == 'location' and covariate == 'time'").iloc[0]
    assert row["change_lower"] < 3 < row["change_upper"]
    assert row["p_trend"] < 0.001


def test_the_design_table_and_an_official_one_hold_the_curves_numbers(run, tmp_path):
    curves = run("idf days.csv --latitude 50").table
    design = run("idf days.csv --latitude 50 --table design").table.set_index("duration")
    depth_mm = curves.query("0.16 < duration_h < 0.17 and return_period_y == 25")["depth_mm"].item()
    assert float(design.loc["10 min", "25-year"].split()[0]) == pytest.approx(depth_mm, abs=0.05)

    (tmp_path / "official.csv").write_text(f"duration,25-year,30-year\n10 min,{depth_mm / 1.1},50\n1 h,60,70\n")
    compared = run("idf days.csv --latitude 50 --official official.csv --official-unit mm").table
    assert compared["difference_pct"].iloc[0] == pytest.approx(10, abs=0.01)
    assert set(compared["return_period_y"]) == {25, 30}
    by_formula = api.idf("days.csv", latitude=50, official="i = 20 / t^0.5, t in h, i in mm/h, T = 10", durations="4h")
    np.testing.assert_allclose(by_formula["official_mm"], 40)
