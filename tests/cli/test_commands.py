import numpy as np
import pandas as pd
import pytest
import xarray as xr

from engine.core.time.years import Years
from tests.support import as_csv, daily_series, sdsm_files, showers, weather, zipped


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in {"rain.csv": as_csv(daily_series(showers(7305))), **sdsm_files()}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(content, newline="")
    return tmp_path


@pytest.mark.parametrize(
    ("command", "columns", "rows"),
    [
        ("read", "time,station,variable,value", 7305),
        ("idf", "station,duration_h,return_period_y,depth_mm,intensity_mm_h,lower_mm,upper_mm", 7),
        (
            "idf --cascade --durations 90min,1d --return-periods 10",
            "station,duration_h,return_period_y,depth_mm,intensity_mm_h,lower_mm,upper_mm",
            2,
        ),
        ("drought --scale 3 --distribution weibull3 --baseline 1971-1985", "time,station,scale,value", 240),
        ("fit", "station,distribution,ks,p_value,rank", 9),
    ],
)
def test_the_columns_are_the_contracts(rainscale, folder, command, columns, rows):
    done = rainscale(*command.split(), "rain.csv")
    assert (done.out.splitlines()[0], len(done.table)) == (columns, rows)
    assert "Note: " in done.err
    assert rainscale(*command.split(), "rain.csv", "--out", "out.csv").out == ""
    assert (folder / "out.csv").read_text() == done.out


def test_every_drought_table_and_index_from_one_file(rainscale, folder):
    records = weather(Years(1971, 2000))[1]
    pd.DataFrame({name: own.to_series().droplevel(1) for name, own in records.items()}).to_csv("basin.csv")

    def table(*options):
        return rainscale("drought", "basin.csv", *options).table

    values = table("--index", "spei", "--latitude", 35, "--scale", 3)["value"]
    assert (values.mean(), values.std()) == pytest.approx((0, 1), abs=0.05)
    assert table("--table", "events")["peak"].min() == table("--table", "summary")["worst"][0] == table()["value"].min()
    assert (
        table("--table", "classes", "--annual")["count"].sum()
        == table("--table", "trend", "--annual")["years"][0]
        == 30
    )
    assert table("--table", "decades", "--index", "ssi")["decade"].tolist() == ["1971-1980", "1981-1990", "1991-2000"]
    assert table("--table", "fits", "--scale", 6)["months"][6] == "Feb-Jul"
    assert table("--table", "response")["correlation"][0] > 0.5
    assert table("--year", "jalali")["jalali_month"][3] == "1350-01"
    assert rainscale("fit", "nile", "--full", "--distribution", "normal").table["location"][0] == pytest.approx(919.35)


def test_read_prints_standard_units_iso_dates_and_blanks(rainscale, folder):
    (folder / "a.dat").write_text("1\n-999\n")
    done = rainscale("read", "a.dat", "--start", "1961-02-30", "--calendar", "360", "--unit", "in", "--station", "007")
    assert done.out == "time,station,variable,value\n1961-02-30,007,precip,25.4\n1961-03-01,007,precip,\n"


def test_the_chain_from_file_to_file(rainscale, folder):
    shared = [
        "downscale",
        "observed1971-90/PRCP.DAT",
        "--predictors",
        "ncep1971-90",
        "--method",
        "sdsm",
        "--members",
        3,
    ]
    past, future = "gcmx_historical_1971_1990", "gcmx_rcp85_2071_2090"
    assert rainscale(*shared, "--scenario", past, "--out", "past.nc").status == 0
    assert rainscale(*shared, "--scenario", future, "--historical", past, "--out", "future.nc").status == 0
    assert rainscale("disaggregate", "future.nc", "--step", "6h", "--out", "fine.nc").status == 0
    days, fine = (xr.load_dataset(name)["precip"] for name in ("future.nc", "fine.nc"))
    assert days.shape == (3, 7200, 1)
    np.testing.assert_allclose(fine.values.reshape(3, -1, 4).sum(axis=2), days.values[..., 0], rtol=0, atol=1e-9)
    assert rainscale("idf", "fine.nc").table["duration_h"].unique().tolist() == [6, 12, 24]
    assert rainscale("drought", "future.nc", "--baseline-from", "past.nc").table["value"].mean() < -1
    assert "any future looks normal" in rainscale("drought", "future.nc").err


def test_an_empty_station_is_named_and_the_others_run(rainscale, folder):
    frame = pd.read_csv("rain.csv").rename(columns={"precip": "007"}).assign(empty=np.nan)
    frame.to_csv("precip.csv", index=False)
    done = rainscale("downscale", "precip.csv", "--predictors", "ncep1971-90", "--members", 2, "--out", "e.nc")
    assert "empty has no rain values" in done.err
    assert xr.load_dataset("e.nc")["station"].values.tolist() == ["007"]
    done = rainscale("drought", "precip.csv")
    assert (set(done.table["station"]), "empty is left out" in done.err) == ({"007"}, True)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("read absent.csv", "no such file"),
        ("read rain.csv --variable snow", "'variable' cannot be 'snow'"),
        ("read rain.csv --out rain.csv", "also an input"),
        ("read rain.csv --out rain.csv/x.csv", "cannot be written"),
        ("idf rain.csv --durations 2min", "and not for 2 min"),
        ("drought rain.csv --baseline 1961-1990", "years available, 1971-1990"),
        ("drought rain.csv --index spei --latitude 35", "SPEI needs rain and tmean"),
        ("drought rain.csv --index ssi", "SSI needs flow"),
        ("drought rain.csv --distribution weibull3 --estimator lmom", "maximum likelihood only"),
        ("drought rain.csv --table events --recovery -2", "cannot end at -2"),
        ("fit rain.csv --months winter", "not a season"),
        ("drought rain.csv --distribution cauchy", "not a known distribution"),
        ("idf rain.csv --ratios 6h=0.6 --model joint", "simple scaling only"),
        ("idf rain.csv --ratios 6h=0.6 --storm 20mm,1h", "cover 6 h to 24 h, and say nothing of 1 h"),
        ("idf rain.csv --storm 20mm", "not in the form 40mm,2h"),
        ("idf rain.csv --table formula --durations 1h,24h", "at least three durations"),
        ("idf rain.csv --scenario rain.csv", "go together"),
        ("disaggregate rain.csv --method fragments --out x.nc", "needs a sub-daily record"),
        ("disaggregate rain.csv --train rain.csv --out x.nc", "station is daily precip"),
        ("disaggregate rain.csv --step 7h --out x.nc", "Valid are: 12 h"),
        ("downscale rain.csv --predictors ncep1971-90 --method magic --out x.nc", "Choose from: auto, sdsm"),
        ("downscale rain.csv --predictors ncep1971-90 --set colour=red --out x.nc", "no setting 'colour'"),
        ("downscale rain.csv --predictors ncep1971-90 --use nope --out x.nc", "no predictor 'nope'"),
        ("downscale rain.csv --predictors ncep1971-90 --calibrate 2000-2010 --out x.nc", "available, 1971-1990"),
        ("run demo --station Paris", "no station 'Paris'"),
    ],
)
def test_a_refusal_is_one_message_and_status_2(rainscale, folder, command, message):
    before = sorted(folder.iterdir())
    done = rainscale(*command.split())
    assert (done.status, done.out, len(done.err.splitlines())) == (2, "", 1)
    assert message in done.err
    assert sorted(folder.iterdir()) == before


def test_a_study_from_a_zip(rainscale, folder):
    (folder / "site.zip").write_bytes(zipped(sdsm_files()))
    assert rainscale("run", "site.zip", "--out", "out", "--members", 4).status == 0
    comparison = pd.read_csv("out/comparison.csv", comment="#")
    assert comparison.query("key == 'rain'")["change"].item() < -15
    assert xr.load_dataset("out/ensembles/site/RCP8.5.nc")["precip"].shape == (4, 7200, 1)
    assert "<script src" not in (folder / "out/report.html").read_text(encoding="utf-8")


def test_everything_from_the_demo_says_synthetic(rainscale, folder):
    (folder / "demo.toml").write_text('demo = true\n[settings]\nmodels = ["DemoGCM"]', encoding="utf-8")
    assert rainscale("run", "demo.toml", "--out", "out", "--station", "Namrud", "--members", 3).status == 0
    texts = [*folder.glob("out/*.csv"), folder / "out/report.html"]
    assert len(texts) == 18
    assert all("Synthetic demo data" in path.read_text(encoding="utf-8") for path in texts)
    assert "Synthetic" in xr.load_dataset("out/ensembles/Namrud/RCP8.5.nc").title
    assert rainscale("drought", "out/ensembles/Namrud/RCP8.5.nc").out.startswith("# data: Synthetic")


def test_sdsm_ensembles_are_written_and_read_back(rainscale, folder):
    shared = [
        "downscale",
        "rain.csv",
        "--predictors",
        "ncep1971-90",
        "--scenario",
        "gcmx_rcp85_2071_2090",
        "--members",
        2,
    ]
    for name in ("e.OUT", "e.nc"):
        assert rainscale(*shared, "--out", name).status == 0
    assert {len(line) for line in (folder / "e.OUT").read_text().splitlines()} == {28}
    text, exact = (rainscale("read", name).table for name in ("e.OUT", "e.nc"))
    pd.testing.assert_frame_equal(text.drop(columns="station"), exact.drop(columns="station"), atol=0.0005)
    (folder / "e.SIM").unlink()
    assert "Use --start" in rainscale("read", "e.OUT").err


def test_a_point_between_two_gauges(rainscale, folder):
    rain = pd.read_csv("rain.csv").set_index("date")["precip"]
    pd.DataFrame({"A": rain, "B": 3 * rain}).to_csv("precip.csv")
    (folder / "places.csv").write_text("id,lon,lat\nA,-4,0\nB,-3,0\n")
    shared = ["interpolate", "precip.csv", "--stations", "places.csv"]
    np.testing.assert_allclose(rainscale(*shared, "--at=-3.5,0").table["value"], 2 * rain, atol=1e-6)
    assert rainscale(*shared).table["mean_error_pct"].tolist() == pytest.approx([200, -200 / 3])
    assert "at most 300 km" in rainscale(*shared, "--at", "20,20").err
