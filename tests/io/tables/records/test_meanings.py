"""Rain that is written as a running total, as a rate, or for several days at once."""

import numpy as np
import pandas as pd
import pytest

from engine.core.errors import NeedsOption
from tests.io.tables.showers import assert_series, codes_of, showers, table_of
from tests.support import read, record

HOURS = pd.date_range("2020-12-10", periods=24 * 40, freq="h")
DAYS = pd.date_range("2001-01-01", "2004-12-31")
MONTHS = pd.date_range("2001-01", periods=60, freq="MS")


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("times", "periods"),
    [
        (HOURS, np.zeros(len(HOURS))),
        (HOURS, HOURS.date),
        (HOURS, (HOURS - pd.Timedelta("9h")).date),
        (HOURS, HOURS.year),
        (DAYS, DAYS.year),
        (DAYS, DAYS.to_period("M")),
        (DAYS, DAYS.to_period("Y-SEP")),
    ],
    ids=["never", "midnight", "09:00", "new year", "years", "months", "water years"],
)
def test_a_running_total_gives_back_its_rain(times, periods, seed):
    rain = showers(len(times), seed)
    running = pd.Series(rain).groupby(np.asarray(periods)).cumsum().round(1)
    found = record(table_of("time,Lluvia acumulada (mm)", times, running))
    assert_series(found, times, rain)
    assert "read_running_total" in codes_of(found)

    unheaded = table_of("time,rain", times, running)
    with pytest.raises(NeedsOption, match="running") as question:
        read(unheaded)
    assert question.value.option == "rain_as"
    assert_series(record(unheaded, rain_as="running"), times, rain)
    assert_series(record(unheaded, rain_as="total", unusual="keep"), times, running)
    assert "read_running_total_kept" in codes_of(record(unheaded, unusual="keep"))


def test_months_of_the_year_to_date():
    rain = np.append(0, 20 + 10 * showers(59))
    running = rain.reshape(-1, 12).cumsum(axis=1).ravel()
    assert_series(record(table_of("date,rain YTD", MONTHS, running)), MONTHS, rain)


@pytest.mark.parametrize("times", [HOURS, DAYS, MONTHS])
def test_each_steps_own_rain_may_be_headed_accumulated(times):
    rain = showers(len(times))
    assert_series(record(table_of("time,Accumulated precipitation (mm)", times, rain)), times, rain)


def test_rain_in_a_gap_of_a_running_total_is_no_hours_rain():
    is_kept = np.ones(len(HOURS), bool)
    is_kept[200:300] = False
    rain = showers(len(HOURS))
    table = table_of("time,cumulative rain (in)", HOURS[is_kept], (rain.cumsum() / 25.4)[is_kept])
    expected = rain.copy()
    expected[200:301] = np.nan
    assert_series(record(table), HOURS, expected)
    assert f"{rain[200:301].sum():.1f} mm fell while" in " ".join(record(table).notes)
    assert record(table, multi_day="keep").sum() == pytest.approx(rain.sum())


@pytest.mark.parametrize(
    ("heading", "step", "options", "depths_mm"),
    [
        ("Intensity (mm/h)", "10min", {}, [1, 2]),
        ("rain_mm_per_hour", "10min", {}, [1, 2]),
        ("rain (mm/min)", "5min", {}, [30, 60]),
        ("rain (mm/10min)", "10min", {}, [6, 12]),
        ("rain (mm/day)", "h", {}, [0.25, 0.5]),
        ("rain (mm/day)", "MS", {}, [6 * 31, 12 * 28]),
        ("rain (mm/day)", "MS", {"rain_as": "total"}, [6, 12]),
        ("rain (in)", "10min", {"rain_as": "rate"}, [25.4, 50.8]),
    ],
)
def test_rates(heading, step, options, depths_mm):
    times = pd.date_range("2001-01-01", periods=2, freq=step)
    assert_series(record(table_of(f"time,{heading}", times, [6, 12]), **options), times, depths_mm)


@pytest.mark.parametrize("heading", ["Rain intensity", "RainRate", "rain_rate (mm)"])
def test_a_rate_without_its_unit_is_asked_about(heading):
    times = pd.date_range("2001-01-01", periods=2, freq="10min")
    table = table_of(f"time,{heading}", times, [6, 12])
    with pytest.raises(NeedsOption, match="rate"):
        read(table)
    assert_series(record(table, rain_as="rate"), times, [1, 2])


@pytest.mark.parametrize("heading", ["Period over which rainfall was measured (days)", "DAPR", "accum_days", "Period"])
def test_totals_of_several_days(heading):
    table = table_of(f"date,rain,{heading}", DAYS[:6], [4, "", 0, 90, 0, 2], [1, "", "", 3, "", 1])
    missing = record(table)
    assert_series(missing, DAYS[:6], [4, np.nan, np.nan, np.nan, 0, 2])
    assert "90 mm in the 3 days to 2001-01-04" in " ".join(missing.notes)
    assert_series(record(table, multi_day="keep"), DAYS[:6], [4, 0, 0, 90, 0, 2])


def test_dust_is_dry():
    rain = record(table_of("date,rain", DAYS[:4], [1e-15, -2e-9, 3, 0]))
    assert rain.values[:, 0].tolist() == [0, 0, 3, 0]
    assert "read_dust" in codes_of(rain)


def test_a_column_that_numbers_a_studys_periods_marks_no_totals_of_several_days():
    days = pd.date_range("2001-01-01", "2003-12-31")
    depths_mm = showers(len(days))
    rows = [f"{day:%Y-%m-%d},{mm},{1 + (day.year == 2003)}" for day, mm in zip(days, depths_mm, strict=True)]
    np.testing.assert_allclose(record("\n".join(["date,rain,period", *rows])).values[:, 0], depths_mm)
