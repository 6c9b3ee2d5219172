"""Masked cells, gaps and wrong units in a climate model, in the study and in the commands."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from engine.core.errors import InputError
from engine.core.notes import with_code
from engine.downscale.predictors.misread_models import MisreadModel, ModelClimate, misreading
from engine.io.options import ReadOptions
from engine.study.cache.stage import Study
from engine.study.downscaling.ensembles import ensemble, runs_for
from engine.study.downscaling.network import network_ensembles
from engine.study.generators.monthly import scenario_change
from engine.study.settings import StudySettings
from tests.io.formats.model_files import cmip6, model_file
from tests.support import workspace

DATES = pd.date_range("2001-01-01", "2012-12-31")
FUTURE = "2081-01-01"
_STREAM = np.random.default_rng(5)
TEMPERATURE = 15 - 8 * np.cos(2 * np.pi * np.arange(len(DATES)) / 365.25) + _STREAM.normal(0, 3, len(DATES))
RAIN = np.where(_STREAM.random(len(DATES)) < 0.35, 1 + _STREAM.gamma(0.8, 7, len(DATES)), 0).round(1)
ALOFT = TEMPERATURE[:, None, None] + 265 + _STREAM.normal(0, 0.5, (len(DATES), 2, 2))
STATIONS = "id,lon,lat\nA,10.5,40.5\n"


def gauge(variable):
    values = RAIN if variable == "precip" else TEMPERATURE.round(2)
    return {"A.csv": pd.DataFrame({"date": DATES, variable: values}).to_csv(index=False), "stations.csv": STATIONS}


def model(name, past, future, unit="K"):
    return {
        f"{name}_M_historical.nc": model_file(name, past, "2001-01-01", unit=unit),
        f"{name}_M_ssp585.nc": model_file(name, future, FUTURE, unit=unit),
    }


def study_of(loaded, method):
    settings = {variable: {"method": method} for variable in ("precip", "tmean")}
    return Study(loaded.inputs, StudySettings(members=2, downscale=settings))


def future_of(files, variable, method):
    return ensemble(study_of(workspace({**gauge(variable), **files}), method), "A", variable, "SSP5-8.5")


def without(values, *where):
    values = values.copy()
    values[where] = np.nan
    return values


REANALYSIS = {"ta850_ncep.nc": model_file("ta850", ALOFT, "2001-01-01")}
ALL = slice(None)


@pytest.mark.parametrize("method", ["auto", "sdsm"])
@pytest.mark.parametrize("days", [ALL, slice(0, None, 9)])
def test_a_cell_that_one_run_has_below_ground_is_dropped_in_all(days, method):
    files = {**REANALYSIS, **model("ta850", ALOFT, without(ALOFT + 3, days, 1, 1))}
    future = future_of(files, "tmean", method)
    assert future.values[0].mean() == pytest.approx(TEMPERATURE.mean() + 3, abs=0.3)
    assert "below ground: temperature at 850 hPa, north-east cell." in with_code(future.notes, "predictors_masked")[0]


def test_a_run_that_is_wholly_below_ground_is_refused():
    files = {**REANALYSIS, **model("ta850", ALOFT, ALOFT * np.nan)}
    with pytest.raises(InputError, match=r"no values of ta850@SW.* in M_ssp585"):
        future_of(files, "tmean", "auto")


@pytest.mark.parametrize("masked_run", [0, 1])
def test_a_cell_that_one_run_has_masked_brings_no_false_change(masked_run):
    cells = TEMPERATURE[:, None, None] + np.array([[280.0, 270], [272, 274]])
    past_and_future = [cells, cells + 2]
    past_and_future[masked_run] = without(past_and_future[masked_run], ALL, 0, 0)
    future = future_of(model("tas", *past_and_future), "tmean", "qdm")
    assert future.values[0].mean() == pytest.approx(TEMPERATURE.mean() + 2, abs=0.01)
    assert with_code(future.notes, "predictors_cells_masked")


def test_the_nearest_land_stands_in_for_a_gauge_among_sea_cells():
    cells = without(TEMPERATURE[:, None, None] + np.full((2, 3), 273.0), ALL, ALL, slice(0, 2))
    files = {
        f"M_{run}.nc": model_file("tas", cells + warming, first, lon=[10.0, 12.0, 14.0])
        for run, warming, first in (("historical", 0, "2001-01-01"), ("ssp585", 2, FUTURE))
    }
    future = future_of(files, "tmean", "qdm")
    assert future.values[0].mean() == pytest.approx(TEMPERATURE.mean() + 2, abs=0.01)
    assert with_code(future.notes, "predictors_cell_replaced")


def test_a_few_days_without_a_field_stay_missing_and_are_named():
    future = future_of({**REANALYSIS, **model("ta850", ALOFT, without(ALOFT, slice(100, 110)))}, "tmean", "sdsm")
    assert np.isnan(future.values[0]).sum() == 10
    assert "10 days lack a value of temperature at 850 hPa, " in with_code(future.notes, "predictors_with_gaps")[0]


def test_an_ensemble_that_is_mostly_empty_is_refused():
    files = {**gauge("tmean"), **REANALYSIS, **model("ta850", ALOFT, without(ALOFT, slice(1000, None)))}
    with pytest.raises(InputError, match=r"3,383 of 4,383 days would have no tmean.*temperature at 850 hPa"):
        network_ensembles(study_of(workspace(files), "sdsm"), ["tmean"], "SSP5-8.5")


WRONG_UNITS = [
    ("precip", "pr", RAIN / 86_400_000, "kg m-2 s-1", "m/s"),
    ("precip", "pr", RAIN, "kg m-2 s-1", "mm/day"),
    ("precip", "pr", RAIN / 86_400, "mm/day", "kg m-2 s-1"),
    ("precip", "pr", RAIN / 1000, "mm", "m/day"),
    ("precip", "pr", RAIN, "m s-1", "mm/day"),
    ("precip", "pr", RAIN / 86_400, "", "kg m-2 s-1"),
    ("tmean", "tas", TEMPERATURE, "K", "tas=degC"),
    ("tmean", "tas", TEMPERATURE + 273.15, "degC", "tas=K"),
    ("tmean", "tas", TEMPERATURE * 1.8 + 32, "degC", "tas=degF"),
]


@pytest.mark.parametrize(("variable", "name", "values", "unit", "cure"), WRONG_UNITS)
def test_a_wrong_unit_is_refused_and_its_cure_gives_the_models_change(variable, name, values, unit, cure):
    changed = values * 1.3 if variable == "precip" else values + (3.6 if "F" in cure else 2)
    loaded = workspace({**gauge(variable), **model(name, values, changed, unit)})
    with pytest.raises(MisreadModel, match=re.escape(f"add '{cure}' to the Unit of both runs")):
        ensemble(study_of(loaded, "qdm"), "A", variable, "SSP5-8.5")
    assert runs_for(study_of(loaded, "qdm"), "A", variable)[0] == []

    for run in ("M_historical", "M_ssp585"):
        loaded = loaded.with_options(run, ReadOptions(unit=cure))
    expected = RAIN.mean() * 1.3 if variable == "precip" else TEMPERATURE.mean() + 2
    future = ensemble(study_of(loaded, "qdm"), "A", variable, "SSP5-8.5")
    assert future.values[0].mean() == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("method", ["auto", "sdsm", "dmdm", "glm", "multisite", "generator"])
def test_every_method_refuses_a_wrong_unit(method):
    files = {**REANALYSIS, **model("ta850", ALOFT, ALOFT), **model("pr", RAIN, RAIN, "kg m-2 s-1")}
    study = study_of(workspace({**gauge("precip"), **files}), "auto" if method == "generator" else method)
    with pytest.raises(MisreadModel, match="86,400 times more than the gauge's"):
        if method == "generator":
            scenario_change(study, ("A",), "SSP5-8.5", 1)
        else:
            ensemble(study, "A", "precip", "SSP5-8.5")


def test_a_run_that_is_kept_gets_a_caution():
    loaded = workspace({**gauge("tmean"), **model("tas", TEMPERATURE, TEMPERATURE + 2)})
    for run in ("M_historical", "M_ssp585"):
        loaded = loaded.with_options(run, ReadOptions(unusual="keep"))
    assert with_code(ensemble(study_of(loaded, "qdm"), "A", "tmean", "SSP5-8.5").notes, "model_looks_misread")


@pytest.mark.parametrize(
    ("variable", "observed", "modelled"),
    [("precip", 0.003, 2.0), ("precip", 32, 3), ("precip", 0.07, 0.002), ("tmean", -8, 9), ("tmean", 20, 4)],
)
def test_deserts_and_mountains_are_bias(variable, observed, modelled):
    climate = ModelClimate("M", "historical", "", np.full(12, modelled), "mm" if variable == "precip" else "K", False)
    assert misreading(variable, "A", np.full(12, observed), [climate], any_scale=False) is None


@pytest.fixture
def command(rainscale, tmp_path, monkeypatch):
    """Runs `downscale` or `generate` on two runs, and follows each refusal's advice."""
    monkeypatch.chdir(tmp_path)

    def run(name, variable, past, future):
        for file, content in {**gauge(variable), "past.nc": past, "future.nc": future}.items():
            (tmp_path / file).write_bytes(content if isinstance(content, bytes) else content.encode())
        runs = "--method qdm --predictors" if name == "downscale" else "--per year --historical"
        words = (
            f"{name} A.csv --stations stations.csv --members 2 --out o.nc {runs} past.nc --scenario future.nc".split()
        )
        finished = rainscale(*words)
        advice = re.search(r"state the unit as '(.*)'\. Use (--[\w-]+)", finished.err)
        return (advice[2], rainscale(*words, advice[2], advice[1])) if advice else (None, finished)

    return run


def rain_file(factor, first, form):
    if form != "places":
        dates = pd.date_range(first, periods=len(RAIN))
        values = pd.Series(RAIN, dates).resample("MS").mean().values if form == "monthly" else RAIN
        return model_file("pr", values * factor, first, unit="kg m-2 s-1", step="MS" if form == "monthly" else "D")
    coords = {"time": pd.date_range(first, periods=len(RAIN)), "station": ["A"]}
    rain = (list(coords), RAIN[:, None] * factor, {"units": "kg m-2 s-1"})
    return bytes(xr.Dataset({"pr": rain}, coords).to_netcdf(engine="scipy"))


@pytest.mark.parametrize(
    ("name", "form", "past", "future", "flag"),
    [
        ("downscale", "grid", 1, 86_400, "--scenario-unit"),
        ("downscale", "grid", 1e-3, 1, "--historical-unit"),
        ("downscale", "places", 1e-3, 1e-3, "--model-unit"),
        ("generate", "monthly", 86_400, 86_400, "--model-unit"),
        ("generate", "monthly", 1, 1e-3, "--scenario-unit"),
        ("generate", "places", 1e-3, 1, "--historical-unit"),
    ],
)
def test_a_commands_advice_gives_the_models_change(command, name, form, past, future, flag):
    files = rain_file(past / 86_400, "2001-01-01", form), rain_file(1.3 * future / 86_400, FUTURE, form)
    asked, finished = command(name, "precip", *files)
    assert (asked, finished.status) == (flag, 0), finished.err
    if name == "generate":
        assert "precip +30%" in xr.load_dataset("o.nc")["precip"].attrs["rainscale"]
    else:
        assert xr.load_dataset("o.nc")["precip"][0].mean() == pytest.approx(1.3 * RAIN.mean(), rel=0.01)


@pytest.mark.parametrize("name", ["downscale", "generate"])
def test_a_scenario_is_not_set_against_another_models_past(command, name):
    past = model_file("tas", TEMPERATURE, "2001-01-01", unit="degC", attrs=cmip6("historical", model="MIROC6"))
    _, finished = command(
        name, "tmean", past, model_file("tas", TEMPERATURE, FUTURE, unit="degC", attrs=cmip6("ssp585"))
    )
    assert finished.status == 2
    assert "of CanESM5 and its baseline of MIROC6" in finished.err
