"""Logs of tips, loggers that shorten their step, and repeated dates."""

import numpy as np
import pandas as pd
import pytest

from engine.core.errors import NeedsOption
from engine.core.series import step_of
from tests.io.tables.showers import assert_series, codes_of, showers, table_of
from tests.support import read, record

START = pd.Timestamp("2020-06-13 10:00")


def tips(seed=0):
    """The times of tips in a few storms, and how many fall in each minute."""
    random = np.random.default_rng(seed)
    gaps_s = random.exponential(np.where(random.random(300) < 0.03, 20_000, 60)).astype(int)
    times = START + pd.to_timedelta(gaps_s.cumsum(), "s")
    return times, pd.Series(1, times).resample("min").sum()


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M", "%m/%d/%Y %I:%M:%S %p"])
def test_tips_are_summed_into_minutes(seed, form):
    times, counts = tips(seed)
    assert_series(record(table_of("time,rain", times.strftime(form), [0.2] * 300)), counts.index, 0.2 * counts)


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M"])
@pytest.mark.parametrize(
    ("headings", "columns"),
    [("time", []), ("time,tips", [[1] * 300]), ("time,#,Event", [range(1, 301), range(1, 301)])],
)
def test_tips_without_a_depth_ask_for_it(headings, columns, form):
    times, counts = tips()
    table = table_of(headings, times.strftime(form), *columns)
    with pytest.raises(NeedsOption) as question:
        read(table)
    assert question.value.option == "tip_mm"
    assert_series(record(table, tip_mm=0.254), counts.index, 0.254 * counts)


@pytest.mark.parametrize("order", [1, -1])
def test_a_running_total_at_each_tip(order):
    times, counts = tips()
    table = table_of("time,cumulative rain", times[::order], (0.2 * np.arange(1, 301)).round(1)[::order])
    assert_series(record(table), counts.index, 0.2 * counts)


def storm_times(short_minutes, storm_hours):
    """Hourly for two days, with a storm from hour 20."""
    minutes = np.union1d(np.arange(0, 48 * 60, 60), np.arange(20 * 60, (20 + storm_hours) * 60, short_minutes))
    return START + pd.to_timedelta(minutes, "min")


@pytest.mark.parametrize(("short_minutes", "storm_hours"), [(5, 1), (1, 6), (7, 3), (10, 12)])
def test_a_step_that_shortens_keeps_totals_means_and_extremes(short_minutes, storm_hours):
    times = storm_times(short_minutes, storm_hours)
    values = pd.Series(showers(len(times), seed=3), times)
    rain, flow, tmax = read(table_of("time,rain,flow,tmax", times, values, values, values)).records
    hours = values.resample("h")
    assert_series(rain, hours.sum().index, hours.sum())
    assert_series(tmax, hours.max().index, hours.max())
    every_minute = values.reindex(pd.date_range(START, periods=48 * 60, freq="min"), method="ffill")
    assert_series(flow, hours.sum().index, every_minute.resample("h").mean())


def test_rates_at_a_step_that_shortens_ask_which_side_they_are_of():
    times = storm_times(5, 1)
    is_storm = (times > times[20]) & (times <= times[32])
    table = table_of("time,rain (mm/h)", times, 12 * is_storm)
    with pytest.raises(NeedsOption, match="end"):
        read(table)
    rain = record(table, stamps="end")
    assert (rain.sum(), rain.sel(time=times[20]).item()) == pytest.approx((12, 12))


def test_a_clock_that_drifts_by_seconds():
    times = pd.date_range(START, periods=200, freq="10min")
    drift = pd.to_timedelta(np.random.default_rng(0).integers(-3, 4, 200), "s")
    assert_series(record(table_of("time,rain", times + drift, showers(200))), times, showers(200))


def test_steps_of_seconds_are_summed_into_minutes():
    times = pd.date_range(START, periods=600, freq="10s")
    assert_series(record(table_of("time,rain", times, showers(600))), times[::6], showers(600).reshape(-1, 6).sum(1))


def test_three_readings_a_day_are_not_taken_for_hours_of_rain():
    times = [day + pd.Timedelta(hours=hour) for day in pd.date_range("2020-01-01", periods=30) for hour in (7, 14, 21)]
    with pytest.raises(NeedsOption, match="keep no step"):
        read(table_of("time,rain", times, showers(90)))


def test_a_copied_stretch_of_minutes_is_read_once():
    times = pd.date_range(START, periods=200, freq="min")
    rain = np.minimum(showers(200), 0.2)
    rows = np.r_[0:150, 100:200]
    assert_series(record(table_of("time,rain", times[rows], rain[rows])), times, rain)


def test_a_gauge_that_is_out_is_not_dry():
    times, _ = tips()
    times = times.floor("min").unique()
    second = np.where(np.arange(len(times)) < 50, 0.2, -999)
    rain = record(table_of("time,A (mm),B (mm)", times, [0.2] * len(times), second))
    assert rain.sel(station="A").notnull().all()
    assert rain.sel(station="B", time=slice(None, times[49])).notnull().all()
    assert rain.sel(station="B", time=slice(times[50], None)).isnull().all()


def test_years_without_a_tip_are_missing():
    times = pd.DatetimeIndex([*pd.date_range("2018", periods=9, freq="h"), *pd.date_range("2020", periods=9, freq="h")])
    rain = record(table_of("time,rain", times, [0.2] * 18))
    assert (step_of(rain), rain.count()) == (60, 18)
    assert "read_long_silence" in codes_of(rain)


def test_sum_adds_equal_rows_of_rain_and_averages_the_rest():
    table = "date,rain,tmean\n2000-01-01,2,10\n2000-01-01,2,14\n2000-01-02,1,5\n2000-01-02,3,5"
    with pytest.raises(NeedsOption, match="sum keeps the total"):
        read(table)
    rain, tmean = read(table, duplicates="sum").records
    assert (rain.values[:, 0].tolist(), tmean.values[:, 0].tolist()) == ([4, 4], [12, 5])


def test_the_column_that_explains_repeated_dates_is_named():
    days = np.repeat(pd.date_range("2000-01-01", periods=20).strftime("%Y-%m-%d"), 2)
    rain = showers(40) + np.tile([0, 1], 20)
    table = table_of("date,pressure,quality,rain", days, range(980, 1020), ["raw", "ok"] * 20, rain)
    with pytest.raises(NeedsOption, match=r"column 'quality' \(raw, ok\).*sum keeps") as question:
        read(table)
    found = record(table, **{question.value.option: "quality"})
    np.testing.assert_allclose(found.values.ravel(), rain)


def test_an_older_part_at_a_longer_step_is_pointed_out():
    times = pd.date_range("2020-01-01", periods=48, freq="h").append(
        pd.date_range("2020-01-03", periods=900, freq="10min")
    )
    rain = record(table_of("time,rain", times, showers(948)))
    assert "from 2020-01-01 to 2020-01-03 the rows are 1 h apart" in " ".join(rain.notes)
    assert rain.sum() == pytest.approx(showers(948).sum())
