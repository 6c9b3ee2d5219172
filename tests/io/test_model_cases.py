"""The climate models' and reanalyses' files of tests/cases give their right results."""

import numpy as np
import pytest
import xarray as xr

import rainscale as api
from tests.io.cases import CASES, loaded, with_advice

GAUGE = "obs.csv --stations stations.csv --members 2"
RAIN_RUNS = (
    "--method qdm --predictors gcm/pr_day_MOD-1_historical_r1i1p1f1_gn_20010101-20031231.nc "
    "--scenario gcm/pr_day_MOD-1_ssp585_r1i1p1f1_gn_20710101-20731231.nc"
)


@pytest.fixture
def run_in(rainscale, monkeypatch, tmp_path):
    def run(case, command, answers=None):
        monkeypatch.chdir(CASES / case)
        finished = with_advice(rainscale, f"{command} --out {tmp_path / 'out.nc'}", answers)
        return finished, xr.load_dataset(tmp_path / "out.nc")

    return run


@pytest.fixture(scope="module")
def on_a_sound_grid_mm(tmp_path_factory):
    """The first member's mean, from the rain cases' values on a full, regular grid and in the unit that they state."""
    case = CASES / "qdm_rain_1000_too_small"
    runs = []
    for path in sorted((case / "gcm").iterdir()):
        run = xr.load_dataset(path)
        run["pr"].values *= 1000
        runs.append(tmp_path_factory.mktemp("gcm") / path.name)
        run.to_netcdf(runs[-1])
    options = {"stations": case / "stations.csv", "members": 2, "method": "qdm"}
    return api.downscale(case / "obs.csv", predictors=runs[0], scenario=runs[1], **options)["precip"].values[0].mean()


def test_a_cell_below_ground_is_dropped(run_in):
    command = "downscale obs.csv.gz --stations stations.csv --members 2 --predictors era5.zip --scenario gcm.zip"
    _, ensemble = run_in("below_ground_one_cell", command)
    member = ensemble["tmax"].values[0]
    assert np.isfinite(member).sum() == 1825
    assert member.mean() == pytest.approx(24.0, abs=0.1)


@pytest.mark.parametrize(("case", "files"), [("cds_zip_two_step_types", "era5.zip"), ("era5_expver_dimension", "era5")])
def test_one_download_is_one_run(run_in, case, files):
    _, ensemble = run_in(case, f"downscale {GAUGE} --predictors {files}")
    member = ensemble["tmax"].values[0]
    assert np.isfinite(member).sum() == 1095
    assert member.mean() == pytest.approx(19.44, abs=0.1)


@pytest.mark.parametrize(
    ("case", "answers"),
    [("cordex_rotated_pole", {}), ("qdm_sea_cell_nearby", {}), ("qdm_rain_1000_too_small", {"--model-unit": "m/s"})],
)
def test_a_models_change_of_rain_reaches_the_gauge(run_in, on_a_sound_grid_mm, case, answers):
    _, ensemble = run_in(case, f"downscale {GAUGE} {RAIN_RUNS}", answers)
    assert ensemble["precip"].values[0].mean() == pytest.approx(on_a_sound_grid_mm, abs=1e-4)


def test_a_sound_grid_gives_the_models_change(on_a_sound_grid_mm):
    """The future is 1.3 times the past. The line through the heaviest days does not keep their mean exactly."""
    assert on_a_sound_grid_mm == pytest.approx(1.3 * 2.5112, rel=0.005)


def test_files_that_share_a_month(run_in):
    finished, _ = run_in(
        "files_share_one_month", f"generate {GAUGE} --historical hist --scenario rcp85 --per year --table normals"
    )
    assert "tmean +3" in finished.err
    assert "2099" in finished.err


def test_a_month_that_is_stamped_at_its_end_keeps_its_change(run_in):
    runs = "--historical tas_MOD_historical.nc --scenario tas_MOD_ssp585.nc --per month --table normals"
    finished, _ = run_in("time_at_end_of_bounds", f"generate {GAUGE} {runs}")
    assert "tmean +0/+0/+0/+0/+0/+0/+6/+0/+0/+0/+0/+0" in finished.err


def test_the_tables_day_and_eday_are_one_model():
    runs = [run for run in loaded("cmip6_eday/cmip6_tables").runs.values() if run.role != "reanalysis"]
    assert sorted(run.role for run in runs) == ["historical", "scenario"]
    assert len({run.model for run in runs}) == 1
    assert all({"psl", "ta850"} <= set(run.predictors.fields) for run in runs)


def test_ncars_model_is_no_reanalysis():
    assert sorted(loaded("ncar_is_reanalysis/ncar_model").runs) == ["Historical", "RCP8.5", "Reanalysis"]


@pytest.mark.parametrize(
    "path", ["era5_6hourly_tp/era5_tp.nc", "era5_land_tp/era5land_tp.nc", "era5_monthly_tp/era5_monthly_tp.nc"]
)
def test_era5s_rain_in_each_of_its_forms(path):
    (run,) = loaded(path).runs.values()
    assert np.nanmean(run.predictors.fields["pr"].values) == pytest.approx(2, rel=0.01)
