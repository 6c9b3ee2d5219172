"""`rainscale project`, on synthetic records and a synthetic library."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import rainscale as api
from engine.core.notes import with_code
from engine.study.comparison.rows import ComparisonRow
from tests.projections import synthetic
from tests.projections.synthetic import LAT, LON

WARMING_K = 3.7 + 0.69 - 0.36
"""From 1961-1990 to 2081-2100 under RCP8.5."""

LATE = {"scenario": "rcp85", "future": "2081-2100"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    synthetic.days().to_csv("days.csv")
    synthetic.months().to_csv("months.csv")


def changes(file="days.csv", **options):
    return api.project(file, **options).set_index("key")


def test_with_no_library_storms_temperature_and_spei_follow_the_published_rates(rainscale):
    finished = rainscale("project", "days.csv", "--scenario", "rcp85", "--future", "2081-2100", "--latitude", LAT)
    assert tuple(finished.table.columns) == ComparisonRow._fields
    table = finished.table.set_index("key")
    assert table.loc["storm", "change"] == pytest.approx(100 * (1.08**WARMING_K - 1))
    assert table.loc["storm", "lower"] < 100 * (1.02**WARMING_K - 1) < 100 * (1.15**3 - 1) < table.loc["storm", "upper"]
    assert table.loc["tmax", "change"] == pytest.approx(1.3 * WARMING_K)
    assert 0 < table.loc["spei", "lower"] < table.loc["spei", "change"] < table.loc["spei", "upper"]
    assert table.loc["spei", "indicator"].endswith("from warming alone")
    assert table.loc[["rain", "wet_days", "spi"], ["future", "change", "lower", "upper"]].isna().all(axis=None)
    assert "Caution: days: the change in mean rain is not known without the climate library" in finished.err


def test_a_levels_storm_has_the_published_range():
    storm = changes(warming=1.36).loc["storm"]
    assert [storm["change"], storm["lower"], storm["upper"]] == pytest.approx([8, 2, 15], abs=0.4)


@pytest.mark.parametrize("file", ["days.csv", "months.csv"])
def test_the_librarys_seasons_are_weighted_by_the_gauges_rain(file, library):
    table = changes(file, warming=2.36, at=(LON, LAT), library=library)
    rain_mm = synthetic.days()["precip_mm"]
    winter, summer = (
        rain_mm[rain_mm.index.month.isin(months)].sum() / rain_mm.sum() for months in ([12, 1, 2], [6, 7, 8])
    )
    by_model_pct = 2 * (winter * synthetic.WINTER_PCT + summer * synthetic.SUMMER_PCT)
    assert table.loc["rain", "change"] == pytest.approx(by_model_pct.mean(), abs=1e-3)
    assert table.loc["rain", ["model", "models", "models_agreeing"]].tolist() == ["20 CMIP5 models", 20, 20]
    assert table.loc["tmin", "change"] == pytest.approx(3)
    assert 0 < table.loc["spi", "change"] < table.loc["spei", "change"]
    assert with_code(table.attrs["notes"], "library_credits")


def test_the_seasons_table_counts_the_models_on_each_side(library):
    table = api.project("days.csv", **LATE, at=(LON, LAT), library=library, table="seasons")
    winter = table.query("quantity == 'Rain' and season == 'DJF'").iloc[0]
    assert (winter["models_falling"], winter["models_rising"], winter["generation"]) == (4, 16, "CMIP5")
    assert winter["median_per_degree"] == pytest.approx(2)
    assert len(api.project("days.csv", **LATE, at=(LON, LAT), library=library, table="models")) == 2 * 5 * 20


@pytest.mark.parametrize("file", ["days.csv", "months.csv"])
def test_zero_warming_changes_nothing(file, library):
    table = changes(file, warming=0.36, at=(LON, LAT), library=library, out="same.nc").drop("wet_days", errors="ignore")
    np.testing.assert_allclose(table[["change", "lower", "upper"]], 0, atol=1e-9)
    if file == "days.csv":
        with xr.open_dataset("same.nc") as ensemble:
            np.testing.assert_allclose(ensemble["precip"][..., 0], [synthetic.days()["precip_mm"]] * 20, atol=1e-9)
            np.testing.assert_allclose(ensemble["tmax"][..., 0], [synthetic.days()["tmax"]] * 20, atol=1e-5)


@pytest.mark.parametrize("with_library", [False, True])
def test_the_ensemble_has_the_tables_changes(with_library, library):
    source = {"library": library} if with_library else {"change": "precip=-10%"}
    table = changes(**LATE, at=(LON, LAT), out="future.nc", **source)
    record = synthetic.days()
    with xr.open_dataset("future.nc") as ensemble:
        rain_mm = ensemble["precip"][..., 0].to_pandas().T
        warming_c = float(ensemble["tmin"].mean()) - record["tmin"].mean()

    def day_of_50_years(days_mm):
        return synthetic.day_of_50_years(days_mm.groupby(days_mm.index.year).max().to_numpy())

    storm_factor = rain_mm.apply(day_of_50_years).mean() / day_of_50_years(record["precip_mm"])
    assert 100 * (rain_mm.mean(axis=None) / record["precip_mm"].mean() - 1) == pytest.approx(
        table.loc["rain", "change"]
    )
    assert 100 * (storm_factor - 1) == pytest.approx(table.loc["storm", "change"], abs=1)
    assert warming_c == pytest.approx(table.loc["tmin", "change"], abs=1e-3)


def test_a_monthly_record_is_generated_in_the_futures_years(rainscale):
    finished = rainscale("project", "months.csv", "--scenario", "ssp245", "--change", "precip=-20%", "--out", "x.nc")
    assert finished.table.set_index("key").loc["rain", "change"] == pytest.approx(-20)
    with xr.open_dataset("x.nc") as ensemble:
        assert ensemble["time"].dt.year[[0, -1]].values.tolist() == [2071, 2100]
        assert float(ensemble["precip"].mean()) / synthetic.months()["precip_mm"].mean() == pytest.approx(0.8, abs=0.01)


def test_an_ensemble_with_unknown_rain_says_so_in_its_file(rainscale):
    finished = rainscale("project", "days.csv", "--warming", 2, "--out", "x.nc")
    assert "these series have today's" in finished.err
    with xr.open_dataset("x.nc") as ensemble:
        assert "not known without the climate library" in ensemble["precip"].attrs["comment"]


def test_a_what_if_is_the_record_with_that_change():
    table = changes(change="precip=-20%")
    assert set(table["scenario"]) == {"What if: rain -20%"}
    assert table.loc[["rain", "storm", "tmax"], "change"].tolist() == pytest.approx([-20, 0, 0])
    record = synthetic.days()[["precip_mm"]]
    scaled = api.drought(0.8 * record, baseline_from=record, table="summary")
    assert table.loc["spi", "future"] == pytest.approx(scaled["in_drought_pct"].item(), abs=4)


def test_a_later_baseline_has_less_warming_left_but_the_storm_keeps_its_years():
    whole, late = changes(**LATE), changes(**LATE, baseline="1981-1990")
    assert whole.loc["tmax", "change"] - late.loc["tmax", "change"] == pytest.approx(1.3 * 0.14, abs=0.03)
    assert late.loc["storm", ["baseline_period", "change"]].tolist() == ["1961-1990", whole.loc["storm", "change"]]


def test_a_winter_record_takes_the_winters_change(library):
    record = synthetic.days()[["precip_mm"]]
    table = changes(record[record.index.month.isin([12, 1, 2])], warming=2.36, at=(LON, LAT), library=library)
    assert table.loc["rain", "change"] == pytest.approx(4, abs=0.02)
    assert "storm" not in table.index


def test_a_yearly_record_takes_the_years_change(library):
    years = pd.DataFrame({"year": range(1961, 1991), "precip_mm": np.linspace(400, 600, 30)})
    years.to_csv("years.csv", index=False)
    table = changes("years.csv", warming=2.36, at=(LON, LAT), library=library)
    assert table.loc["rain", "change"] == pytest.approx(2 * (2 - 8) / 4, abs=1e-3)
    assert with_code(table.attrs["notes"], "indicator_left_out")


def test_a_library_without_a_position_is_not_used_silently(rainscale, library):
    assert "it needs a position" in rainscale("project", "days.csv", "--library", library).err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--scenario rcp70", "no built-in scenario 'rcp70'"),
        ("--future 2090-2120", "cover 2006-2100"),
        ("--warming 2 --future 2081-2100", "has no years"),
        ("--warming two", "not a number"),
        ("--change precip=-10", "rain in per cent"),
        ("--baseline 1931-1960", "not within the years available"),
        ("--library nowhere", "not a folder"),
        ("--out x.nc", "holds one scenario"),
        ("--table seasons", "need the climate library"),
        ("--at 10", "not a position"),
    ],
)
def test_a_bad_request_gets_one_message(options, message, rainscale):
    finished = rainscale("project", "days.csv", *options.split())
    assert (finished.status, finished.out, finished.err.count("\n")) == (2, "", 1)
    assert message in finished.err
