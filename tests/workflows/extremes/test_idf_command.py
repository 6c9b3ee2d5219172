"""The options of `rainscale idf`."""

import numpy as np
import pandas as pd
import pytest

from tests.workflows.extremes.support import files, table_depths


def test_an_ensemble_file_gives_the_curves_of_the_direct_route_with_a_records_limits(run):
    run("disaggregate days.csv --train long.csv --members 4 --out fine.nc")
    direct = run("idf days.csv --train long.csv --members 4").table
    pd.testing.assert_frame_equal(run("idf fine.nc").table, direct)

    truth = run("idf long.csv").table
    two_years = truth["return_period_y"] == 2
    np.testing.assert_allclose(direct["depth_mm"][two_years], truth["depth_mm"][two_years], rtol=0.1)
    direct_width_mm, true_width_mm = ((table["upper_mm"] - table["lower_mm"]).iloc[-1] for table in (direct, truth))
    assert direct_width_mm > 0.6 * true_width_mm


def test_a_scenario_and_a_warming_raise_todays_curves(run):
    today = run("idf table.csv").table
    future = run("idf table.csv --historical days.csv --scenario wetter.csv").table
    np.testing.assert_allclose(future["depth_mm"], 1.2 * today["depth_mm"], rtol=1e-4)
    assert (future["future_return_period_y"] < future["return_period_y"]).all()
    np.testing.assert_allclose(run("idf table.csv --warming 2").table["depth_mm"], 1.07**2 * today["depth_mm"])


def test_a_storm_and_a_design_storm_agree_with_the_curves(run):
    depth_mm = run("idf table.csv").table.query("duration_h == 1 and return_period_y == 20")["depth_mm"].item()
    assert run(f"idf table.csv --storm {depth_mm}mm,1h").table["return_period_y"].item() == 20
    assert run("idf table.csv --design-storm 20,1h,10min").table["depth_mm"].sum() == pytest.approx(depth_mm)


def test_the_maxima_are_listed_as_they_were_given(run):
    assert run("idf table.csv --table maxima").table["depth_mm"].tolist() == table_depths().to_numpy().ravel().tolist()


def test_a_depth_does_not_depend_on_which_durations_are_asked_for(run):
    one_hour_mm = run("idf table.csv").table.query("duration_h == 1")["depth_mm"]
    assert run("idf table.csv --durations 1h").table["depth_mm"].tolist() == one_hour_mm.tolist()


def test_ratios_are_borrowed_from_a_table(run):
    depth_mm = run("idf days.csv --ratios-from table.csv --return-periods 10").table["depth_mm"]
    means_mm = table_depths().mean()
    np.testing.assert_allclose(depth_mm / depth_mm[2], means_mm / means_mm[1440])


def test_a_tables_empty_cells_cost_only_themselves(run, tmp_path):
    with_gap = files()["table.csv"].replace(f"1990,{table_depths().iloc[0, 0]}", "1990,-99.9")
    (tmp_path / "gaps.csv").write_text(with_gap)
    whole_mm = run("idf table.csv --model independent").table["depth_mm"]
    with_gap_mm = run("idf gaps.csv --model independent").table["depth_mm"]
    assert (whole_mm == with_gap_mm).tolist() == [False] * 7 + [True] * 14
    assert run("idf gaps.csv").table.notna().all(axis=None)


def test_ratios_carry_a_table_of_daily_maxima_and_durations_between_are_interpolated(run, tmp_path):
    (tmp_path / "only.csv").write_text(table_depths()[[1440]].to_csv(header=["24h"], index_label="year"))
    day_mm = run("idf only.csv --return-periods 10").table["depth_mm"].item()
    scaled = run("idf only.csv --fixed-days --ratios 6h=0.5 --durations 6h,12h,24h --return-periods 10").table
    np.testing.assert_allclose(scaled["depth_mm"], 1.13 * day_mm * np.array([0.5, 0.5**0.5, 1]))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("days.csv --cascade --ratios 6h=0.5", "Give only one of --ratios"),
        ("days.csv --scenario wetter.csv", "--scenario and --historical go together"),
        ("days.csv --baseline 1971-1980", "--baseline goes with --scenario"),
        ("days.csv --future 1971-1980", "--future goes with --scenario, or with an ensemble"),
        ("table.csv --future 1991-2000", "--future goes with --scenario, or with an ensemble"),
        ("days.csv --historical days.csv --scenario wetter.csv --future 2071-2100", "covers 1971-1982, not the chosen"),
        ("days.csv --members 3", "--members goes with --train or --cascade"),
        ("days.csv --durations 2min", "and not for 2 min"),
        ("days.csv --durations 48h", "and not for 48 h"),
        ("days.csv --return-periods 0.5", "fit peaks over a threshold"),
        ("short.csv", "A shorter record may do for peaks"),
        ("days.csv --threshold 20", "go with --series peaks"),
        ("table.csv --series peaks", "has annual maxima only"),
        ("days.csv --series peaks --regional", "neither --single-gauge nor peaks"),
        ("days.csv --series peaks --table trend", "is of annual maxima"),
        ("days.csv --table trend --ratios 6h=0.5", "describes the data as measured"),
        ("days.csv --table peaks --durations 1h", "those of 24 h only"),
        ("days.csv --quantity intensity", "goes with --table design"),
        ("days.csv --fixed-step 1h", "is for a table of maxima"),
        ("table.csv --fixed-step 1h", "10 min cannot be sums of 1 h steps"),
        ("table.csv --fixed-step 10min --fixed-days", "raise the table twice"),
        ("table.csv --cascade", "the options for daily data do not apply"),
        ("table.csv --storm 40mm", "is not in the form 40mm,2h"),
    ],
)
def test_refusals(run, arguments, message):
    finished = run(f"idf {arguments}")
    assert finished.status == 2
    assert message in finished.err


def test_other_commands_take_the_same_files(run):
    assert run("fit table.csv").table["station"].unique().tolist() == ["table, 10 min", "table, 1 h", "table, 24 h"]
    assert run("drought wetter.csv --baseline-from days.csv").table["value"].mean() > 0.5
