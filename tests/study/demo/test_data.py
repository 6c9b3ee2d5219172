"""The demo's data. Its seed is a part of the product, so these are facts about the one demo that users see."""

import functools
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine.core.errors import InputError
from engine.core.time.aggregate import daily, yearly
from engine.core.time.calendars import dates_of, years_index
from engine.core.time.years import Years
from engine.study.cache.stage import Study
from engine.study.demo import demo_inputs, planted_rain_change, planted_storm_change
from engine.study.demo.atmosphere import make_drivers
from engine.study.demo.definition import definition, sites
from engine.study.demo.gauges import make_rain
from engine.study.demo.model_runs import ModelFields
from engine.study.demo.model_weather import make_model_weather
from engine.study.downscaling.ensembles import ensemble_in_period
from engine.study.inputs.inventory import inventory
from engine.study.settings import StudySettings

MODELS = ["DemoGCM", "DemoHot", "DemoMild"]
LATE_CENTURY = Years(2071, 2100)
NOVEMBER_TO_APRIL = [11, 12, 1, 2, 3, 4]


def test_the_network():
    inputs = demo_inputs()
    variables_of_gauges = pd.Series([tuple(by_variable) for by_variable in inputs.records.values()])
    assert variables_of_gauges.value_counts().to_dict() == {("precip", "tmax", "tmin"): 10, ("flow",): 4}
    endings = ["", " (DemoHot)", " (DemoMild)"]
    assert list(inputs.runs) == [
        "Reanalysis",
        *(f"Historical{ending}" for ending in endings),
        *(f"{scenario}{ending}" for ending in endings for scenario in ("RCP2.6", "RCP4.5", "RCP8.5")),
    ]
    predictors = set(inputs.runs["Reanalysis"].predictors.fields)
    assert len(predictors) == 26 * 4
    for run in inputs.scenarios:
        assert set(run.predictors.fields) == predictors | {"pr", "tasmax", "tasmin"}
        assert run.years == (2006, 2100)


def test_it_looks_like_tehran():
    records = demo_inputs().records
    rain = {station: by_variable["precip"] for station, by_variable in records.items() if "precip" in by_variable}
    annual_mm = pd.Series({station: yearly(record).values.mean() for station, record in rain.items()})
    assert annual_mm[["Baqerabad", "Mehrabad", "Sira"]].tolist() == pytest.approx([200, 230, 500], rel=0.1)
    assert annual_mm.corr(sites()["altitude"]) > 0.9

    daily_mm = pd.DataFrame({station: record.squeeze().to_series() for station, record in rain.items()})
    in_wet_season = daily_mm.index.month.isin(NOVEMBER_TO_APRIL)
    assert daily_mm[in_wet_season].sum().sum() / daily_mm.sum().sum() > 0.8
    with_mehrabad = daily_mm.corr()["Mehrabad"]
    assert 1 > with_mehrabad["Doshan Tappeh"] > with_mehrabad["Karimabad"] > 0.5  # the first is much nearer
    assert 0 < daily_mm["1976":].isna().mean().mean() < 0.05


def test_the_ten_minute_record_adds_up_to_the_daily_one():
    inputs = demo_inputs()
    summed = daily(inputs.subdaily["Mehrabad"])
    np.testing.assert_allclose(summed, inputs.record("Mehrabad", "precip").sel(time=summed.time), atol=1e-9)


# The planted change


@functools.cache
def late_century_dates(year_count):
    """Many years that go through the climates of 2071-2100 again and again."""
    one_cycle = dates_of(years_index(LATE_CENTURY, "noleap"))
    parts = ("year", "month", "day", "second")
    return replace(one_cycle, **{part: np.tile(getattr(one_cycle, part), year_count // 30) for part in parts})


@functools.cache
def hidden_rain_mm(scenario, model=None):
    """6000 years as (year, day, gauge). All climates share their weather, so that most of its chance cancels."""
    dates = late_century_dates(6000)
    rng = np.random.default_rng(0)
    drivers = make_drivers(dates, scenario, rng, model)
    return make_rain(sites().loc[["Mehrabad", "Sira"]], dates, drivers, rng).reshape(-1, 365, 2).astype(np.float32)


@pytest.mark.parametrize("model", [None, "DemoHot"])
def test_the_stated_changes_are_what_the_hidden_process_gives(model):
    for column, station in enumerate(["Mehrabad", "Sira"]):
        past_mm = hidden_rain_mm(None)[..., column]
        future_mm = hidden_rain_mm("RCP8.5", model)[..., column]
        planted_pct = planted_rain_change(station, "RCP8.5", LATE_CENTURY, model)
        assert 100 * (future_mm.mean() / past_mm.mean() - 1) == pytest.approx(planted_pct, abs=0.3)
        for return_period_y, tolerance in ((2, 1), (10, 1.5), (50, 3)):  # three standard errors of the simulation
            before_mm, after_mm = np.quantile([past_mm.max(1), future_mm.max(1)], 1 - 1 / return_period_y, axis=1)
            planted_pct = planted_storm_change(station, "RCP8.5", LATE_CENTURY, return_period_y, model)
            assert 100 * (after_mm / before_mm - 1) == pytest.approx(planted_pct, abs=tolerance)


def test_storms_grow_in_every_model_while_the_models_differ_on_the_mean():
    mean_pct = [planted_rain_change("Mehrabad", "RCP8.5", LATE_CENTURY, model) for model in MODELS]
    storm_pct = [planted_storm_change("Mehrabad", "RCP8.5", LATE_CENTURY, model=model) for model in MODELS]
    assert mean_pct == pytest.approx([-15, -28, 2], abs=0.5)  # as in docs/methods/demo.md
    assert storm_pct == pytest.approx([18, 18, 18], abs=0.5)
    assert planted_rain_change("Mehrabad", "RCP8.5", LATE_CENTURY) == mean_pct[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"station": "Paris"}, "no gauge 'Paris'"),
        ({"scenario": "SSP9"}, "no scenario 'SSP9'. It has: RCP2.6"),
        ({"model": "CanESM2"}, "no climate model 'CanESM2'. It has: DemoGCM"),
        ({"return_period_y": 1}, "more than 1 year"),
    ],
)
def test_a_truth_that_the_demo_lacks_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        planted_storm_change(**{"station": "Sira", "scenario": "RCP8.5", "years": LATE_CENTURY, **arguments})


# The climate models' fields


def last_30_years(model, name):
    """A field in the historical run, and in RCP8.5."""
    scenario = next(run for run in demo_inputs().scenarios_named("RCP8.5") if run.model == model)
    return [run.predictors.fields[name].values[-30 * 365 :] for run in (scenario.historical, scenario)]


@pytest.mark.parametrize("model", MODELS)
def test_a_models_biases_leave_the_physics_of_its_warming(model):
    warming_c = definition().warming_in("RCP8.5", np.arange(2071, 2101), model).mean()
    for name in ("temp@NW", "temp@SE", "tasmax", "tasmin"):
        before_c, after_c = last_30_years(model, name)
        assert after_c.mean() - before_c.mean() == pytest.approx(warming_c, abs=0.25)
    for name in ("shum@NW", "s850@NE", "s500@SW"):
        before, after = last_30_years(model, name)
        assert 0 < min(before.min(), after.min()) < max(before.max(), after.max()) < 0.04
        assert 1.05 < (after.mean() / before.mean()) ** (1 / warming_c) < 1.075
    before_m, after_m = last_30_years(model, "p500@NE")
    assert 18 < (after_m.mean() - before_m.mean()) / warming_c < 25
    before_mm, after_mm = last_30_years(model, "prcp@NE")
    assert after_mm[after_mm > 0].mean() > 1.1 * before_mm[before_mm > 0].mean()


def test_the_air_is_moister_in_summer_and_never_saturated():
    reanalysis = demo_inputs().runs["Reanalysis"].predictors
    humidity = reanalysis.fields["shum@NE"]
    temperature = reanalysis.fields["temp@NE"]
    assert (humidity.unit, temperature.unit, reanalysis.fields["p500@NE"].unit) == ("kg/kg", "°C", "m")
    month = reanalysis.dates.month
    assert humidity.values[month == 7].mean() > 1.5 * humidity.values[month == 1].mean()
    saturation_hpa = 6.112 * np.exp(17.62 * temperature.values / (243.12 + temperature.values))  # Magnus's formula
    relative_humidity = humidity.values / (0.622 * saturation_hpa / 880)
    assert 0.3 < relative_humidity.mean() < 0.6
    assert np.mean(relative_humidity > 1) < 0.001  # the two fields have some noise of their own


@pytest.mark.parametrize("model", MODELS)
def test_a_models_own_rain_has_the_usual_biases_and_about_the_true_change(model):
    dates = late_century_dates(1500)

    def model_rain_mm(scenario):
        rng = np.random.default_rng(0)
        drivers = make_drivers(dates, scenario, rng, model)
        return make_model_weather(dates, drivers, definition().model_named(model), rng)["pr"].values.reshape(-1, 365)

    past_mm = model_rain_mm(None)
    future_mm = model_rain_mm("RCP8.5")
    gauge_mm = demo_inputs().record("Geophysics", "precip").dropna("time").values
    assert np.mean(past_mm >= 0.1) > 1.5 * np.mean(gauge_mm >= 0.1)
    assert np.quantile(past_mm, 0.999) < 0.9 * np.quantile(gauge_mm, 0.999)

    mean_pct = 100 * (future_mm.mean() / past_mm.mean() - 1)
    storm_pct = 100 * (np.quantile(future_mm.max(1), 0.9) / np.quantile(past_mm.max(1), 0.9) - 1)
    assert mean_pct == pytest.approx(planted_rain_change("Geophysics", "RCP8.5", LATE_CENTURY, model), abs=4)
    assert storm_pct == pytest.approx(planted_storm_change("Geophysics", "RCP8.5", LATE_CENTURY, 10, model), abs=4)


def test_quantile_mapping_removes_a_models_bias():
    study = Study(demo_inputs(), StudySettings(members=2).with_method("qdm"))
    historical = study.inputs.runs["Historical (DemoHot)"]
    assert 365 * float(ensemble_in_period(study, "Sira", "precip", historical).mean()) == pytest.approx(510, rel=0.1)


def test_a_run_is_generated_only_when_it_is_read():
    inputs = demo_inputs.__wrapped__()
    inventory(inputs)
    all_fields = [run.predictors.fields for run in inputs.runs.values() if run.role != "reanalysis"]
    for fields in all_fields:
        assert len(fields) == len(list(fields.keys())) == 107
        assert "pr" in fields
        assert "tas" not in fields
        assert fields.get("tas") is None
    assert not any(fields.is_generated for fields in all_fields)
    assert all_fields[0]["pr"].unit == "mm/day"
    assert sum(fields.is_generated for fields in all_fields) == 1


def test_threads_share_one_run_and_a_pickle_gives_the_same():
    fields = ModelFields(1, definition().models[1], "RCP8.5", late_century_dates(30))
    with ThreadPoolExecutor(4) as threads:
        results = list(threads.map(fields.__getitem__, ["pr"] * 4))
    assert all(result is results[0] for result in results)
    copy = pickle.loads(pickle.dumps(fields))
    assert not copy.is_generated
    for name, field in fields.items():
        np.testing.assert_array_equal(copy[name].values, field.values)
