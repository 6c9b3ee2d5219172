"""`rainscale flow`, on a synthetic catchment whose process is unlike the model's."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import rainscale as api
from engine.core.series import annotated
from engine.io.formats.ensembles import ensemble_bytes
from engine.stats.scores import kling_gupta
from engine.study.cache.stage import Study
from engine.study.rivers.models import river_model
from engine.study.settings import StudySettings
from tests.runoff.support import AREA_KM2, LATITUDE, catchment_csv, catchment_days, hidden_flow
from tests.support import daily_series, workspace

PLACED = ["--latitude", LATITUDE, "--area", AREA_KM2]
QUICK = ["--structure", "ihacres"]


@pytest.fixture
def written(tmp_path):
    def write(days, name="Aller.csv"):
        (tmp_path / name).write_bytes(catchment_csv(days))
        return tmp_path / name

    return write


def codes(table):
    return [note.code for note in table.attrs["notes"]]


def test_command_call_and_stage_give_one_flow_on_every_day_gauged_or_not(rainscale, written):
    days = catchment_days()
    path = written(days.assign(flow=days["flow"].where(days.index.year.isin(range(1973, 1981)))))
    printed = rainscale("flow", path, *PLACED, "--calibrate", "1973-1978", "--seed", 3).table
    assert list(printed.columns) == ["time", "station", "variable", "value"]
    assert (len(printed), set(printed["variable"]), printed["value"].isna().sum()) == (len(days), {"flow"}, 0)
    unseen = days.index.year > 1978
    assert kling_gupta(days["flow"].to_numpy()[unseen], printed["value"].to_numpy()[unseen]) > 0.85

    called = api.flow(path, latitude=LATITUDE, area=AREA_KM2, calibrate=(1973, 1978), seed=3)
    catchments = {"Aller": {"area_km2": AREA_KM2, "calibration": (1973, 1978)}}
    settings = StudySettings(seed=3).changed(drought={"latitude": LATITUDE}, rivers={"catchments": catchments})
    model = river_model(Study(workspace({"Aller.csv": path.read_bytes()}).inputs, settings), "Aller")
    np.testing.assert_allclose(printed["value"], called["value"], rtol=1e-10)
    np.testing.assert_allclose(called["value"], 5 * model.record_flow_mm, rtol=1e-12)
    assert called.attrs["about"]["units"] == "m³/s"


def test_a_depth_needs_no_area_and_stays_a_depth(tmp_path):
    days = catchment_days(6)
    days.assign(q_mm=days["flow"] / 5).drop(columns="flow").to_csv(tmp_path / "depth.csv")
    depth = api.flow(tmp_path / "depth.csv", latitude=LATITUDE, structure="ihacres")
    assert depth.attrs["about"]["units"] == "mm/day"
    assert depth["value"].mean() == pytest.approx(days["flow"].mean() / 5, rel=0.05)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda days: days, ["--latitude", 45], "needs the catchment's area in km². Use --area."),
        (lambda days: days, ["--area", 400], "needs the latitude, for the evaporation. Use --latitude."),
        (lambda days: days, ["--latitude", 45, "--area", 0], "'area_km2' cannot be 0"),
        (lambda days: days, [*PLACED, "--heights", "900,300"], "from the catchment's lowest point up"),
        (
            lambda days: days,
            [*PLACED, "--calibrate", "1990-1999"],
            "has 0 days with both flow and weather in 1990-1999",
        ),
        (lambda days: days, [*PLACED, "--gauges", "Oker"], "Oker has no daily rain or temperature"),
        (lambda days: days.drop(columns="flow"), PLACED, "holds no record of river flow"),
        (lambda days: days.drop(columns="tmean"), PLACED, "needs daily temperature or potential evaporation"),
        (lambda days: days.rename(columns={"tmean": "tmax"}), PLACED, "headed tmean, or both tmax and tmin, or pet."),
        (lambda days: days.drop(columns="precip"), PLACED, "needs daily rain"),
        (lambda days: days.resample("MS").mean(), PLACED, "needs daily flow, and this is monthly"),
        (lambda days: days.assign(flow=2.0), PLACED, "flow never changes"),
        (lambda days: days[days.index.month > 2], PLACED, "has no rain in Jan, Feb"),
    ],
)
def test_what_is_lacking_is_named(rainscale, written, change, options, message):
    done = rainscale("flow", written(change(catchment_days(6))), *options)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_short_gaps_of_weather_are_filled_and_long_ones_have_no_flow(written):
    days = catchment_days(8)
    days.loc["1973-05-01":"1973-05-10", "precip"] = np.nan
    days.loc["1975-03-01":"1975-05-31", "tmean"] = np.nan
    table = api.flow(written(days), latitude=LATITUDE, area=AREA_KM2, structure="ihacres")
    blank = table.loc[table["value"].isna(), "time"].astype(str)
    assert (len(table), len(blank), blank.iloc[0][:10]) == (len(days), 92, "1975-03-01")
    notes = {note.code: note for note in table.attrs["notes"]}
    assert "on 10 days, missing weather is filled" in notes["river_weather_filled"]
    assert isinstance(notes["river_weather_gaps"], api.Caution)


def test_evaporation_stands_in_for_temperature_in_todays_climate(rainscale, tmp_path):
    days = catchment_days(8, mean_c=20.0)
    days.assign(PET=(0.17 * (days["tmean"] + 3)).round(2)).drop(columns="tmean").to_csv(tmp_path / "Aller.csv")
    done = rainscale("flow", tmp_path / "Aller.csv", "--area", AREA_KM2)
    assert kling_gupta(days["flow"].to_numpy(), done.table["value"].to_numpy()) > 0.9
    assert "PET is taken as potential evaporation" in done.err
    assert "With no temperature it has no snow and no scenarios" in done.err


@pytest.mark.parametrize(
    ("area_km2", "finding"), [(AREA_KM2 / 4, "mm of rain fall"), (AREA_KM2 * 10, "can evaporate"), (AREA_KM2, None)]
)
def test_a_wrong_area_opens_the_water_balance(written, area_km2, finding):
    table = api.flow(written(catchment_days(8)), latitude=LATITUDE, area=area_km2, structure="ihacres")
    cautions = [note for note in table.attrs["notes"] if note.code == "river_balance_open"]
    assert len(cautions) == (finding is not None)
    assert all(finding in caution and "a wrong area or unit of flow" in caution for caution in cautions)


@pytest.mark.parametrize(("latitude", "is_cautioned"), [(LATITUDE, False), (-LATITUDE, True), (-10, False)])
def test_a_latitude_in_the_other_hemisphere_is_cautioned(written, latitude, is_cautioned):
    table = api.flow(written(catchment_days(6)), latitude=latitude, area=AREA_KM2, structure="ihacres")
    assert ("river_other_hemisphere" in codes(table)) == is_cautioned


def test_a_gauged_flow_is_not_calibrated_on_years_of_360_days(rainscale, written, tmp_path):
    days = catchment_days(6)
    time = xr.date_range("1971-01-01", periods=len(days), calendar="360_day", use_cftime=True)
    weather = {"pr": ("time", days["precip"], {"units": "mm/day"}), "tas": ("time", days["tmean"], {"units": "degC"})}
    xr.Dataset(weather, {"time": time}).to_netcdf(tmp_path / "model.nc")
    done = rainscale("flow", written(days[["flow"]]), "--forcing", tmp_path / "model.nc", *PLACED)
    assert (done.status, done.out) == (2, "")
    assert "years of 360 days, so they are not of the same days" in done.err


def test_a_dammed_river_is_cautioned(written):
    days = catchment_days(8)
    releases = days["flow"].mean() * np.random.default_rng(0).gamma(2, 0.5, len(days))
    table = api.flow(written(days.assign(flow=releases)), latitude=LATITUDE, area=AREA_KM2, structure="ihacres")
    assert table.attrs["notes"][0].code == "river_fit_unusable"
    assert "dams or abstraction" in table.attrs["notes"][0]


def test_a_river_that_is_dry_half_the_time_runs(written):
    days = catchment_days(10, mean_c=20.0)
    days["flow"] = (days["flow"] - days["flow"].median()).clip(0)
    table = api.flow(written(days), latitude=LATITUDE, area=AREA_KM2)
    assert table["value"].min() >= 0
    assert kling_gupta(days["flow"].to_numpy(), table["value"].to_numpy()) > 0.7


def test_the_tables_of_scores_balance_and_parameters(rainscale, written):
    options = [written(catchment_days()), *PLACED, *QUICK, "--heights", "400,900,1100"]
    scores = rainscale("flow", *options, "--table", "scores").table
    assert scores["years"].tolist()[:2] == ["1972-1979", "1980-1982"]
    assert scores["kge"].min() > 0.8
    assert scores["modelled_change_pct"].iloc[2] == pytest.approx(scores["observed_change_pct"].iloc[2], abs=5)

    balance = rainscale("flow", *options, "--table", "balance").table.set_index("month")
    leaving_mm = balance[["evaporation_mm", "flow_mm", "leakage_mm", "storage_mm"]].sum(axis=1)
    np.testing.assert_allclose(leaving_mm, balance["precipitation_mm"], rtol=1e-8)
    assert balance.loc["Year", "flow_mm"] == pytest.approx(365.25 * catchment_days()["flow"].mean() / 5, rel=0.05)
    assert balance.loc["Feb", "snow_mm"] > 20 > 1 > balance.loc["Aug", "snow_mm"]

    parameters = rainscale("flow", *options, "--table", "parameters").table
    assert "relief" not in set(parameters["parameter"])
    assert (parameters["best"].between(parameters["lowest"], parameters["highest"])).all()


def test_other_weather_changes_the_river_as_it_changes_the_hidden_one(written):
    days = catchment_days()
    drier = days.drop(columns="flow").assign(precip=0.8 * days["precip"], tmean=days["tmean"] + 3)
    options = {"latitude": LATITUDE, "area": AREA_KM2}
    today = api.flow(written(days), **options)["value"].mean()
    future = api.flow(written(days), forcing=written(drier, "future.csv"), **options)["value"].mean()
    assert future / today == pytest.approx(hidden_flow(drier).mean() / days["flow"].mean(), abs=0.05)


def test_an_ensemble_of_weather_gives_one_of_flow(rainscale, written, tmp_path):
    days = catchment_days(6)
    weather = [
        annotated(daily_series([values, factor * values], 2071, name, "360_day", "Aller"), scenario="RCP8.5")
        for name, factor in (("precip", 0.5), ("tmean", 1))
        for values in [days[name].to_numpy()[:1800]]
    ]
    (tmp_path / "weather.nc").write_bytes(ensemble_bytes(weather))
    done = rainscale(
        "flow", written(days), *PLACED, *QUICK, "--forcing", tmp_path / "weather.nc", "--out", tmp_path / "q.nc"
    )
    assert (done.status, done.out) == (0, "")
    flow = xr.load_dataset(tmp_path / "q.nc")["flow"]
    assert (flow.shape, flow["time"].dt.calendar) == ((2, 1800, 1), "360_day")
    assert flow[1].mean() < 0.5 * flow[0].mean()
    assert json.loads(flow.attrs["rainscale"])["scenario"] == "RCP8.5"


def test_a_lone_flow_takes_its_weather_from_the_forcing(written):
    days = catchment_days(6)
    options = {"latitude": LATITUDE, "area": AREA_KM2, "structure": "ihacres"}
    apart = api.flow(
        written(days[["flow"]], "river.csv"), forcing=written(days.drop(columns="flow"), "Hill.csv"), **options
    )
    np.testing.assert_allclose(apart["value"], api.flow(written(days), **options)["value"])
    assert "river_weather_from" in codes(apart)


def test_a_folder_gives_the_nearest_gauges_the_area_and_the_latitude(written, tmp_path):
    days = catchment_days(6)
    written(days[["flow"]])
    for name in ("Near", "Far"):
        written(days.drop(columns="flow"), f"{name}.csv")
    stations = {"id": ["Aller", "Near", "Far"], "lon": [10, 10.1, 14], "lat": 45, "Area (km²)": [AREA_KM2, None, None]}
    pd.DataFrame(stations).to_csv(tmp_path / "stations.csv", index=False)
    table = api.flow(tmp_path, structure="ihacres")
    assert "Aller: the catchment's rain is that of Near." in table.attrs["notes"]
    assert table.attrs["about"]["catchment area"] == "432 km²"
    assert "river_gauges_far" in codes(api.flow(tmp_path, gauges="Far", structure="ihacres"))
