"""What the user decides about suspect values travels with the records."""

import numpy as np
import pandas as pd
import pytest

from engine.core.errors import InputError, NeedsOption
from engine.io.decisions import Decision, apply_decisions, decisions_from
from engine.study.records.decisions import with_decisions
from tests.quality.support import checked, network
from tests.support import as_csv, daily_series, record, showers, storms, workspace


def test_moving_a_late_gauge_restores_it():
    values = network()
    true_rain = values[0].copy()
    values[0, 1:] = true_rain[:-1]
    decisions = decisions_from(checked(values).query("check == 'A day out of step'"))
    np.testing.assert_array_equal(apply_decisions(daily_series(values[0]), decisions).values[:-1, 0], true_rain[:-1])


@pytest.mark.parametrize(("choice", "expected"), [("first", 1), ("last", 3), ("mean", 2), ("missing", np.nan)])
def test_a_repeated_date_is_the_users_choice(choice, expected):
    text = "date,rain\n2000-01-01,1\n2000-01-01,3\n2000-01-02,5"
    with pytest.raises(NeedsOption, match="another value"):
        record(text)
    np.testing.assert_array_equal(record(text, duplicates=choice).values[:, 0], [expected, 5])


def test_findings_go_back_in_as_decisions_and_reach_the_export(rainscale, tmp_path):
    values = network()[0]
    values[40] = 900
    rain = tmp_path / "=gauge.csv"
    listed = tmp_path / "findings.csv"
    out = tmp_path / "idf.xlsx"
    rain.write_text(as_csv(daily_series(values)))
    assert rainscale("check", rain, "--out", listed).status == 0
    assert rainscale("read", rain, "--leave-out", listed).table["value"].max() == np.delete(values, 40).max()
    assert "does not hold" in rainscale("read", rain, "--station", "B", "--leave-out", listed).err
    assert rainscale("idf", rain, "--leave-out", listed, "--out", out).status == 0
    about = pd.read_excel(out, "About", engine="calamine").to_csv()
    assert "left out by choice, 1971-02-10 (implausible value)" in about


def test_daily_totals_follow_a_decision_on_an_hour():
    inputs = workspace({"A.csv": as_csv(storms(1))}).inputs
    wettest_hour = inputs.subdaily["A"].idxmax("time").dt.strftime("%Y-%m-%d %H:%M").item()
    revised = with_decisions(inputs, [Decision(first=wettest_hour, last=wettest_hour)])
    totals_mm = [each.record("A", "precip").sel(time=wettest_hour[:10]).item() for each in (inputs, revised)]
    rest_of_day_mm = totals_mm[0] - inputs.subdaily["A"].max().item()
    assert totals_mm[1] == pytest.approx(rest_of_day_mm * 24 / 23)


def test_leaving_out_a_whole_record_is_refused():
    inputs = workspace({"A.csv": as_csv(daily_series(showers(100)))}).inputs
    with pytest.raises(InputError, match="no rain at all"):
        with_decisions(inputs, [Decision(first="1971", last="1971")])
