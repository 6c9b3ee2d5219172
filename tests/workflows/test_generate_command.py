"""`generate` on the command line, in Python and in a study."""

import inspect
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import rainscale as api
from engine.core.notes import with_code
from engine.core.time.years import Years
from engine.downscale.kde.changes import GROUP_COUNTS
from engine.study.cache.stage import Study
from engine.study.generators import monthly as generator
from engine.study.settings import StudySettings
from tests.downscale.kde import records
from tests.support import workspace


@pytest.fixture(autouse=True)
def in_a_folder_with_the_records(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in records.files().items():
        (tmp_path / name).write_text(content)


def study_of(file_names, settings):
    return Study(workspace({name: Path(name).read_bytes() for name in file_names}).inputs, settings)


def model_run(first_year, rain_factor, warming_c):
    """Thirty-five years of a climate model's daily rain and temperature, on a grid around the stations."""
    time = pd.date_range(str(first_year), f"{first_year + 34}-12-31")
    rng = np.random.default_rng(first_year)
    shape = (len(time), 2, 2)
    dims = ("time", "lat", "lon")
    fields = {
        "pr": (dims, rain_factor * rng.gamma(0.5, 4, shape), {"units": "mm/day"}),
        "tas": (dims, 288 + warming_c + rng.normal(0, 3, shape), {"units": "K"}),
    }
    return xr.Dataset(fields, {"time": time, "lat": [34.0, 36.0], "lon": [49.0, 52.0]})


def assert_same_ensembles(result, ensembles):
    """A file keeps temperatures in single precision, and rain exactly."""
    assert set(result) == {ensemble.name for ensemble in ensembles}
    for ensemble in ensembles:
        tolerance = 0 if ensemble.name == "precip" else 1e-6
        np.testing.assert_allclose(result[ensemble.name].values, ensemble.values, rtol=tolerance)
        assert result.indexes["time"].equals(ensemble.indexes["time"])


def test_the_defaults_are_those_of_the_page():
    defaults = {name: parameter.default for name, parameter in inspect.signature(api.generate).parameters.items()}
    settings = StudySettings()

    for name in ("per", "years", "first_year", "method", "bandwidth"):
        assert defaults[name] == getattr(settings.generator, name)
    assert defaults["together"] == settings.generator.stations
    assert defaults["members"] == settings.members
    assert defaults["seed"] == settings.seed
    assert defaults["per"] == "season"


def test_the_command_the_python_call_and_the_stage_agree_on_a_typed_change(rainscale):
    study = study_of(["east.csv"], StudySettings(seed=4))
    changes = {"precip": (-5.0,), "tmean": (1.4,)}
    expected = generator.ensembles(study, ("east",), changes, members=3)
    expected_normals = generator.checks_of(study, ("east",), changes).normals.frame

    flags = "--change precip=-5% --change tmean=+1.4 --members 3 --seed 4 --table normals --out generated.nc"
    printed_normals = rainscale("generate", "east.csv", *flags.split()).table
    options = {"change": {"precip": "-5%", "tmean": 1.4}, "members": 3, "seed": 4, "table": "normals"}
    from_path = api.generate("east.csv", **options)
    from_pandas = api.generate(records.east(), station="east", **options)

    for result in (xr.load_dataset("generated.nc"), from_path, from_pandas):
        assert_same_ensembles(result, expected)
    pd.testing.assert_frame_equal(from_path.attrs["table"], expected_normals)
    np.testing.assert_allclose(printed_normals["generated"], expected_normals["generated"], rtol=1e-5)


@pytest.mark.parametrize(
    ("per", "baseline", "future"), [(None, None, None), ("month", Years(1976, 1995), Years(2071, 2090))]
)
def test_the_command_the_python_call_and_the_stage_agree_on_a_models_change(rainscale, per, baseline, future):
    historical = model_run(1966, rain_factor=1, warming_c=0)
    scenario = model_run(2066, rain_factor=0.8, warming_c=3)
    historical.to_netcdf("model_historical.nc")
    scenario.to_netcdf("model_rcp85.nc")
    settings = StudySettings(baseline=baseline, future=future)
    study = study_of(["east.csv", "places.csv", "model_historical.nc", "model_rcp85.nc"], settings)
    changes, _ = generator.scenario_change(study, ("east",), "RCP8.5", GROUP_COUNTS[per or settings.generator.per])
    expected = generator.ensembles(study, ("east",), changes, members=2)

    options = {"stations": "places.csv", "members": 2, "per": per, "baseline": baseline, "future": future}
    flags = [f"--{name}={value}" for name, value in options.items() if value is not None]
    runs = ["--historical", "model_historical.nc", "--scenario", "model_rcp85.nc"]
    assert rainscale("generate", "east.csv", *runs, *flags, "--out", "generated.nc").status == 0
    from_xarray = api.generate("east.csv", historical=historical, scenario=scenario, **options)

    assert np.mean(changes["precip"]) == pytest.approx(-20, abs=5)
    assert np.mean(changes["tmean"]) == pytest.approx(3, abs=0.2)
    assert_same_ensembles(xr.load_dataset("generated.nc"), expected)
    assert_same_ensembles(from_xarray, expected)


def test_a_models_series_give_the_change_that_was_put_in_them_and_it_feeds_drought(rainscale):
    past = records.east()[["precip", "tmean"]] * [2, 1] + [0, 3]  # a model that is too wet and too warm
    past.to_csv("past.csv")
    past.assign(precip=0.8 * past["precip"], tmean=past["tmean"] + 2).to_csv("future.csv")
    change_flags = {
        "typed.nc": "--change precip=-20% --change tmean=+2",
        "model.nc": "--historical past.csv --scenario future.csv",
        "same.nc": "",
    }
    for out, flags in change_flags.items():
        assert (
            rainscale("generate", "east.csv", *flags.split(), "--years", 40, "--members", 4, "--out", out).status == 0
        )

    typed = xr.load_dataset("typed.nc")
    assert dict(typed["precip"].sizes) == {"member": 4, "time": 480, "station": 1}
    assert set(typed) == set(records.east())
    xr.testing.assert_allclose(typed, xr.load_dataset("model.nc"))
    assert rainscale("drought", "typed.nc", "--baseline-from", "same.nc").table["value"].mean() < -0.5


def test_a_station_that_is_refused_is_named_and_the_others_go_on():
    rain = pd.DataFrame({"east": records.east()["precip"], "short": records.west()["precip"][:60]})

    result = api.generate(rain, variable="precip", members=1)

    assert list(result["station"].values) == ["east"]
    (caution,) = with_code(result.attrs["notes"], "station_left_out")
    assert caution.values["station"] == "short"


def test_rain_that_the_climate_model_lacks_is_not_passed_off_as_unchanged():
    positions = pd.DataFrame({"id": ["east"], "lon": [51.0], "lat": [35.0]})
    runs = {"historical": model_run(1971, 1, 0)[["tas"]], "scenario": model_run(2066, 1, 3)[["tas"]]}

    def cautions(**options):
        ensemble = api.generate("east.csv", stations=positions, members=2, **runs, **options)
        return with_code(ensemble.attrs["notes"], "generator_rain_not_changed")

    assert len(cautions()) == 1
    assert cautions(change={"precip": "-5%"}) == ()


def test_the_command_prints_the_pages_tables_of_persistence_and_of_the_shape_parameter(rainscale):
    study = study_of(["east.csv"], StudySettings())
    expected = {
        "persistence": generator.persistence_check(study, ("east",)).frame,
        "shape": generator.strength_curves(study, ("east",), {"precip": (-5.0,)}).frame,
    }
    for name, frame in expected.items():
        flags = f"--change precip=-5% --members 1 --table {name} --out {name}.nc"
        printed = rainscale("generate", "east.csv", *flags.split()).table
        pd.testing.assert_frame_equal(printed, frame, check_dtype=False, rtol=1e-4, atol=1e-4)
