"""Which gridded files are one run, what its fields are called, and how its files join."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from engine.core.errors import InputError
from engine.core.notes import with_code
from engine.core.stations import Station
from engine.downscale.predictors.cells import Site, sample, sites_for
from engine.io.formats.model_runs.positions import unrotated
from engine.io.formats.netcdf import netcdf_bytes
from engine.io.items import Item, read_item, sort_sources
from engine.io.options import NO_OPTIONS, ReadOptions
from engine.study.inputs.workspace import Workspace
from tests.io.formats.model_files import LAT, LON, cmip6, model_file
from tests.io.formats.support import predictors
from tests.support import grid_file, source

DAYS = np.arange(280.0, 290)
FUTURE = "2080-01-01"
ECMWF = {"GRIB_centre": "ecmf"}


def sources(files):
    return [source(name, content) for name, content in files.items()]


def runs(*uploads):
    """By label, each run's model and fields, after those uploads one by one."""
    workspace = Workspace()
    for files in uploads:
        outcome = workspace.add(sources(files))
        assert not outcome.refusals
        workspace = outcome.workspace
    assert not [entry.question for entry in workspace.entries.values() if entry.question]
    return {label: (run.model, list(run.predictors.fields)) for label, run in workspace.inputs.runs.items()}


def names(files):
    return [item.name for item in sort_sources(sources(files))]


@pytest.mark.parametrize("one_by_one", [False, True])
def test_attributes_decide_whatever_the_files_are_called(one_by_one):
    files = {
        "era5_like.nc": model_file("psl", DAYS, attrs=cmip6("historical")),
        "b/download (1).nc": model_file("tas", DAYS, attrs=cmip6("historical")),
        "historical.nc": model_file("psl", DAYS, FUTURE, attrs=cmip6("ssp245")),
        "c/rcp85.nc": model_file("tas", DAYS, FUTURE, attrs=cmip6("ssp245")),
    }
    uploads = [{name: content} for name, content in files.items()] if one_by_one else [files]
    run = ("CanESM5 r1i1p1f1 gn", ["psl", "tas"])
    assert runs(*uploads) == {"Historical": run, "SSP2-4.5": run}


@pytest.mark.parametrize("one_by_one", [False, True])
@pytest.mark.parametrize("other", [{"member": "r2i1p1f1"}, {"grid": "gr"}, {"model": "CanESM5-CanOE"}])
def test_members_grids_and_models_are_never_mixed(other, one_by_one):
    files = {
        "psl_CanESM5_historical.nc": model_file("psl", DAYS, attrs=cmip6("historical")),
        "tas_CanESM5_historical.nc": model_file("tas", DAYS, attrs=cmip6("historical", **other)),
    }
    uploads = [{name: content} for name, content in files.items()] if one_by_one else [files]
    assert sorted(fields for _, fields in runs(*uploads).values()) == [["psl"], ["tas"]]


def test_cmip5s_member_is_its_realization():
    def attrs(realization):
        return {"model_id": "CCSM4", "experiment_id": "rcp85", "realization": realization, "physics_version": 2}

    files = {f"{number}.nc": model_file("tas", DAYS, FUTURE, attrs=attrs(number)) for number in (1, 6)}
    assert names(files) == ["CCSM4_rcp85_r1i1p2", "CCSM4_rcp85_r6i1p2"]


def test_one_regional_model_with_two_drivers_is_two_models():
    def attrs(driver):
        return {
            "model_id": "SMHI-RCA4",
            "driving_model_id": driver,
            "driving_model_ensemble_member": "r1i1p1",
            "experiment_id": "historical",
            "CORDEX_domain": "EUR-11",
            "rcm_version_id": "v1",
        }

    files = {"pr.nc": model_file("pr", DAYS, attrs=attrs("A-GCM")), "t.nc": model_file("tas", DAYS, attrs=attrs("B"))}
    assert names(files) == ["EUR-11_A-GCM_historical_r1i1p1_SMHI-RCA4_v1", "EUR-11_B_historical_r1i1p1_SMHI-RCA4_v1"]


@pytest.mark.parametrize("attrs", [None, cmip6("historical")])
@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("tas_day_CanESM5_historical_r1i1p1f1_gn_19900101-19900110.nc", "CanESM5_historical_r1i1p1f1_gn"),
        ("tas_Eday_CanESM5_historical_r1i1p1f1_gn.nc", "Eday_CanESM5_historical_r1i1p1f1_gn"),
        ("CanESM_hist_temperature.nc", "CanESM_hist_temperature"),
    ],
)
def test_a_name_that_is_right_is_kept(file, name, attrs):
    assert names({file: model_file("tas", DAYS, attrs=attrs)}) == [name]


def test_a_file_joined_from_past_and_future_is_a_scenario_despite_its_attribute():
    file = model_file("tas", np.full(1400, 280), "1980-01-01", step="MS", attrs=cmip6("historical"))
    assert list(runs({"CanESM5_ssp585.nc": file})) == ["Historical", "SSP5-8.5"]


def test_a_raw_and_a_corrected_run_stay_apart():
    attrs = cmip6("historical")
    files = {f"{kind}/tas_CanESM5_hist.nc": model_file("tas", DAYS + len(kind), attrs=attrs) for kind in ("raw", "qm")}
    assert names(files) == ["raw_CanESM5_hist", "qm_CanESM5_hist"]


def test_folders_of_fields_do_not_split_a_run():
    files = {f"{run}/{name}/{name}.nc": model_file(name, DAYS) for run in ("hist", "ncep") for name in ("psl", "tas")}
    assert names(files) == ["hist", "ncep"]


def test_a_saved_study_keeps_the_runs_that_it_lists():
    items = []
    for table, name in (("", "psl"), ("Eday_", "ta850")):
        file = source(f"{name}_{table}CanESM5_historical.nc", model_file(name, DAYS, attrs=cmip6("historical")))
        items.append((Item(f"{table}CanESM5_historical", "grid", (file,)), ReadOptions(unusual="keep")))
    assert list(Workspace.of(items).inputs.runs) == ["Historical (CanESM5)", "Historical (Eday CanESM5)"]


@pytest.mark.parametrize(
    ("variables", "attrs", "fields"),
    [
        ({"x/data_stream-oper_stepType-instant": "u10", "x/data_stream-oper_stepType-max": "mx2t"}, None, "tasmax uas"),
        ({"4f1c": "msl", "9be0": "z500"}, ECMWF, "psl zg500"),
        ({"2m_temperature_0_daily-maximum": "t2m", "2m_temperature_0_daily-mean": "t2m"}, ECMWF, "tas tasmax"),
        ({"era5_temperature": "t850", "era5_mean_sea_level_pressure": "msl"}, None, "psl ta850"),
        ({"ncep/pr_wtr.eatm.1990": "pr_wtr", "ncep/tmin.2m.gauss.1990": "tmin"}, None, "prw tasmin"),
        (
            {"MERRA2_300.tavg1_2d_slv_Nx.1990": "H500", "MERRA2_400.statD_2d_slv_Nx.1990": "T2MMAX"},
            None,
            "tasmax zg500",
        ),
        ({"anl_surf125.002_prmsl": "PRMSL_GDS0_MSL", "anl_surf125.051_spfh": "SPFH_GDS0_HTGL"}, None, "huss psl"),
    ],
)
def test_a_reanalysis_is_one_run_with_cmips_names(variables, attrs, fields):
    loaded = runs({f"{stem}.nc": model_file(name, DAYS, attrs=attrs) for stem, name in variables.items()})
    assert {label: run[1] for label, run in loaded.items()} == {"Reanalysis": fields.split()}


@pytest.mark.parametrize(
    ("name", "unit", "stored", "field", "value"),
    [
        ("z500", "m**2 s**-2", 9.80665 * 5500, "zg500", 5500),
        ("HGT500", "gpm", 5500, "zg500", 5500),
        ("sp", "Pa", 95_000, "ps", 950),
        ("QV2M", "kg kg-1", 0.004, "huss", 4),
        ("PRECTOTCORR", "kg m-2 s-1", 2 / 86_400, "pr", 2),
    ],
)
def test_fields_get_one_unit(name, unit, stored, field, value):
    run = predictors({"reanalysis.nc": model_file(name, np.full(10, stored), unit=unit)})
    np.testing.assert_allclose(run.fields[field].values, value, rtol=1e-6)


def test_a_height_of_ten_metres_is_no_pressure_level():
    level = ("level", [10.0], {"units": "m"})
    file = grid_file("uwnd", np.ones((4, 1, 2, 2)), pd.date_range("1990", periods=4), LAT, LON, "m/s", level=level)
    assert list(predictors({"ncep.nc": file}).fields) == ["uas"]


def shared_days(shift, shared, *, same_weather):
    noise = np.random.default_rng(1).normal(280, 3, 1200)
    second = noise[400 - shared : 800 - shared] if same_weather else noise[800:]
    start = pd.Timestamp("1990-01-01") + pd.Timedelta(days=400 - shared)
    return {
        "M_hist_1990.nc": model_file("tas", noise[:400]),
        "M_hist_1991.nc": model_file("tas", second + shift, start),
    }


@pytest.mark.parametrize(
    ("shared", "same_weather", "code"),
    [(1, True, "grid_days_shared"), (300, True, "grid_days_shared"), (31, False, "grid_days_shared_differ")],
)
def test_days_that_two_files_share_count_once(shared, same_weather, code):
    run = predictors(shared_days(0, shared, same_weather=same_weather))
    assert len(run.time) == 800 - shared
    assert not np.isnan(run.fields["tas"].values).any()
    assert with_code(run.notes, code)


@pytest.mark.parametrize(("shift", "shared", "same_weather"), [(0, 300, False), (2, 300, True), (10, 31, False)])
def test_files_that_disagree_are_not_one_run(shift, shared, same_weather):
    with pytest.raises(InputError, match="not both of the run M_hist"):
        predictors(shared_days(shift, shared, same_weather=same_weather))


def test_a_day_that_lies_in_two_files_is_whole():
    hours = np.arange(16.0)
    first = model_file("psl", hours[:6], step="6h", unit="hPa")
    second = model_file("psl", hours[6:], "1990-01-02 12:00", step="6h", unit="hPa")
    run = predictors({"era5_1990.nc": first, "era5_1991.nc": second})
    assert run.fields["psl"].values[:, 0, 0].tolist() == [1.5, 5.5, 9.5, 13.5]


def test_a_rotated_pole_is_undone_as_proj_does_it():
    pyproj = pytest.importorskip("pyproj")
    pole = {"grid_north_pole_latitude": 39.25, "grid_north_pole_longitude": -162.0}
    rotated = pyproj.CRS.from_cf({"grid_mapping_name": "rotated_latitude_longitude", **pole})
    rows, columns = np.array([-20.0, 3, 21]), np.array([-28.0, 17])
    expected = pyproj.Transformer.from_crs(rotated, rotated.source_crs, always_xy=True).transform(
        *np.meshgrid(columns, rows)
    )
    np.testing.assert_allclose(unrotated(rows, columns, pole_lat=39.25, pole_lon=-162), expected[::-1], atol=1e-6)


@pytest.mark.parametrize("form", ["both", "pole only", "y and x"])
def test_a_grid_that_is_not_regular_gives_its_nearest_cells(form):
    rows, columns = np.arange(-12.0, -7), np.arange(-20.0, -14)
    lat, lon = unrotated(rows, columns, pole_lat=39.25, pole_lon=-162)
    dims = ("y", "x") if form == "y and x" else ("rlat", "rlon")
    numbers = np.arange(30.0).reshape(5, 6) * np.ones((4, 1, 1))
    coords = {"time": pd.date_range("1990", periods=4), dims[0]: rows, dims[1]: columns}
    dataset = xr.Dataset({"tas": (list(coords), numbers, {"units": "degC"})}, coords)
    dataset["pole"] = ((), 0, {"grid_north_pole_latitude": 39.25, "grid_north_pole_longitude": -162.0})
    if form != "pole only":
        dataset = dataset.assign(latitude=(dims, lat), longitude=(dims, lon % 360))
    run = predictors({"rcm_hist.nc": netcdf_bytes(dataset, {})})

    assert sample(run, {"tas": Site("tas", lon[2, 3] + 0.2, lat[2, 3] - 0.1)}).values[0, 0] == 15
    between = Station("A", "A", lon[1:3, 1:3].mean(), lat[1:3, 1:3].mean())
    assert sample(run, sites_for(run, "A", between, 4)).values[0].tolist() == [7, 8, 13, 14]
    with pytest.raises(InputError, match="outside the grid"):
        sample(run, {"tas": Site("tas", 30, 60)})


@pytest.mark.parametrize(
    ("name", "attrs", "options", "is_run"),
    [
        ("chirps", None, NO_OPTIONS, False),
        ("chirps", None, ReadOptions(role="historical"), True),
        ("chirps", None, ReadOptions(unusual="keep"), True),
        ("era5", None, NO_OPTIONS, True),
        ("cell", cmip6("historical"), NO_OPTIONS, True),
        ("era5", None, ReadOptions(position="10,40"), False),
    ],
)
def test_one_cell_is_a_record_unless_it_is_a_models(name, attrs, options, is_run):
    file = model_file("precip", [0, 3, 0, 0, 8, 0], unit="mm/day", attrs=attrs, lat=[40.0], lon=[10.0])
    (item,) = sort_sources([source(f"{name}.nc", file)])
    contents = read_item(item, options)
    assert (contents.predictors is not None, bool(contents.records)) == (is_run, not is_run)
    assert (contents.predictors.fields["pr"] if is_run else contents.records[0]).values.sum() == 11


def test_era5s_hourly_rain_adds_no_day_before_the_run():
    hours = np.full(48, 1e-4)
    files = {f"era5_{day}.nc": model_file("tp", hours, day, unit="m", step="h") for day in ("19900101", "19900103")}
    run = predictors(files)
    assert run.dates.iso()[0] == "1990-01-01"
    np.testing.assert_allclose(run.fields["pr"].values[:3], 2.4, rtol=1e-5)
