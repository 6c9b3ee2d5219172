"""The synthetic worlds of the climate signal's yardstick hold what they are said to hold."""

import inspect

import numpy as np
import pytest

from benchmarks.validation.signal import iberia, kept, null, recovery
from benchmarks.validation.signal.atmosphere import make_air, saturation_g_kg
from benchmarks.validation.signal.monsoon import MONSOON
from benchmarks.validation.signal.runs import GAUGE, PAST, one_run_inputs, world_inputs
from benchmarks.validation.signal.stated import QUANTITIES
from benchmarks.validation.signal.truth import RainYears, change_pct, long_run, true_changes, true_natural
from benchmarks.validation.signal.unseen import UNSEEN
from benchmarks.validation.signal.worlds import CIRCULATION, FEWER, SCALING, WORLDS
from engine.core.time.calendars import dates_of, years_index
from engine.core.time.years import Years

STRETCHES = 3  # 900 years
GROWTH = 1.07**4
ALL_WORLDS = (*WORLDS, MONSOON, UNSEEN)

every_world = pytest.mark.parametrize("world", ALL_WORLDS, ids=lambda world: world.key)


def model_fields(inputs):
    """The values of the first historical run and of its scenario, by field."""
    scenario = inputs.scenarios[0]
    runs = (scenario.historical, scenario)
    return [{name: field.values for name, field in run.predictors.fields.items()} for run in runs]


def test_rain_years_of_two_known_years():
    rain_mm = np.zeros(730)
    rain_mm[[0, 31, 364, 365]] = [0.4, 0.5, 7.0, 3.0]
    years = RainYears.of(rain_mm, dates_of(years_index(Years(2001, 2002), "noleap")))
    assert years.monthly_mm[0, [0, 1, 11]].tolist() == [0.4, 0.5, 7.0]
    assert (years.wet_days.tolist(), years.wettest_mm.tolist()) == ([2, 1], [7.0, 3.0])


def test_every_depth_grows_by_7_per_cent_a_degree():
    truth = true_changes(SCALING, 4.0, STRETCHES)
    for key in ("rain", "wettest_day", "storm_10", "storm"):
        assert truth[key] == pytest.approx(100 * (GROWTH - 1))
    assert 0 < truth["wet_days"] < 3  # light days that pass 0.5 mm
    assert -16 < truth["spi"] < -10  # nearly all of today's 16%


def test_fewer_wet_days_leave_the_mean_and_raise_the_storms():
    truth = true_changes(FEWER, 4.0, STRETCHES)
    assert truth["rain"] == pytest.approx(3, abs=2)
    assert truth["storm_10"] == pytest.approx(23, abs=4)
    assert truth["wet_days"] < -12


def test_the_circulation_dries_its_world_and_the_air_gains_no_moisture():
    assert true_changes(CIRCULATION, 4.0, STRETCHES)["rain"] < -15
    baseline, future = model_fields(world_inputs(CIRCULATION, 1))
    np.testing.assert_allclose(future["hus850"], baseline["hus850"])
    assert (future["psl"] > baseline["psl"]).all()
    assert not [name for name in future if name.startswith("hur")]


def test_the_monsoon_rains_in_summer_and_its_rare_storms_grow_fastest():
    monthly_mm = long_run(MONSOON, 0.0, STRETCHES).monthly_mm.mean(axis=0)
    assert monthly_mm[5:9].sum() > 0.5 * monthly_mm.sum()
    truth = true_changes(MONSOON, 4.0, STRETCHES)
    assert truth["rain"] < truth["wettest_day"] < truth["storm"] < 100 * (1.1**4 - 1)


def test_the_held_out_worlds_change_is_within_what_climates_do():
    """The bounds are wide, so that reading them tells nothing of the world."""
    truth = true_changes(UNSEEN, 4.0, STRETCHES)
    assert -40 < truth["rain"] < 40
    assert 0 < truth["storm"] < 100 * (1.14**4 - 1)


def test_each_world_has_its_own_random_streams():
    assert len({world.key for world in ALL_WORLDS}) == 5
    assert MONSOON.key == "unseen"


@pytest.mark.parametrize("table", [recovery.table, null.table, null.natural_table])
def test_the_tables_run_every_world(table):
    assert inspect.signature(table).parameters["worlds"].default == ALL_WORLDS


def test_the_null_table_has_200_trials():
    defaults = inspect.signature(null.table).parameters
    pairs = inspect.signature(null.null_trials).parameters["pairs"].default
    assert (len(defaults["worlds"].default), defaults["seed_count"].default, pairs) == (5, 8, 5)


@every_world
def test_the_air_explains_a_part_of_each_days_rain(world):
    """Two draws under the same air correlate by the share of the variance that the air explains."""
    rng = np.random.default_rng(1)
    air = make_air(world.climate, world.shifts, np.zeros(100 * 365), 365, rng)
    rain_mm = np.array([world.rain(air, rng) for _ in range(2)])
    assert (rain_mm >= 0).all()
    assert 0.3 < np.corrcoef(np.sqrt(rain_mm))[0, 1] < 0.7


@every_world
def test_rain_draws_the_same_random_numbers_in_any_climate(world):
    next_draws = []
    for warming_k in (0.0, 4.0):
        rng = np.random.default_rng(1)
        world.rain(make_air(world.climate, world.shifts, np.full(3650, warming_k), 365, rng), rng)
        next_draws.append(rng.random())
    assert next_draws[0] == next_draws[1]


def test_warming_at_constant_relative_humidity_is_physical():
    baseline, future = model_fields(world_inputs(SCALING, 1, model_rain=True))
    np.testing.assert_allclose(future["hur850"], baseline["hur850"])
    np.testing.assert_allclose(future["hus850"], future["hur850"] / 100 * saturation_g_kg(future["ta850"]))
    np.testing.assert_allclose(future["zg500"] - baseline["zg500"], 4 * 287 / 9.81 * np.log(2), rtol=0.01)
    np.testing.assert_allclose(future["pr"], GROWTH * baseline["pr"])


@every_world
def test_the_scenario_is_4_k_warmer_and_the_models_rain_carries_the_change(world):
    inputs = world_inputs(world, 1, model_rain=True)
    baseline, future = model_fields(inputs)
    np.testing.assert_allclose(future["ta850"] - baseline["ta850"], 4)
    truth = true_changes(world, 4.0, STRETCHES)["rain"]
    assert change_pct(baseline["pr"], future["pr"]) == pytest.approx(truth, abs=2)
    assert (baseline["pr"] >= 0.5).mean() > 1.3 * (inputs.record(GAUGE, "precip") >= 0.5).mean()
    assert "pr" not in inputs.runs["Reanalysis"].predictors.fields


@every_world
def test_no_warming_is_no_change(world):
    assert set(true_changes(world, 0.0, STRETCHES).values()) == {0.0}
    baseline, future = model_fields(world_inputs(world, 1, warming_k=0, model_rain=True))
    for name in baseline:
        np.testing.assert_array_equal(future[name], baseline[name])


@every_world
def test_a_world_has_wet_and_dry_years_and_its_natural_band_follows_from_them(world):
    totals_mm = long_run(world, 0.0, STRETCHES).yearly["rain"]
    variation_pct = 100 * totals_mm.std() / totals_mm.mean()
    assert 15 < variation_pct < 35
    assert true_natural(world, STRETCHES)["rain"] == pytest.approx(1.645 * variation_pct * np.sqrt(2 / 30), rel=0.35)


def test_independent_runs_share_no_weather():
    inputs = world_inputs(SCALING, 1, warming_k=0, shared_weather=False, pairs=2)
    westerlies = [run.predictors.fields["ua850"].values[:10_950] for run in inputs.runs.values()]
    assert len(westerlies) == 5
    assert np.abs(np.corrcoef(westerlies) - np.eye(5)).max() < 0.06


def test_an_sdsm_set_is_the_same_run_standardised_on_its_baseline():
    inputs = world_inputs(SCALING, 1, sdsm_set=True)
    baseline, future = model_fields(inputs)
    with_units, _ = model_fields(world_inputs(SCALING, 1))
    assert (baseline["temp"].mean(), baseline["temp"].std()) == pytest.approx((0, 1))
    assert future["temp"].mean() == pytest.approx(4 / with_units["ta850"].std())
    for run in inputs.runs.values():
        assert run.predictors.standardised
        assert {field.unit for field in run.predictors.fields.values()} == {""}


def test_one_run_is_its_own_baseline():
    scenario = one_run_inputs(SCALING, 1).scenarios[0]
    assert scenario.historical.predictors is scenario.predictors
    assert scenario.historical.years.holds(PAST)


def test_a_null_trial_gives_every_quantity_of_every_pair():
    trials = null.null_trials("sdsm", worlds=[SCALING], pairs=2)
    assert trials["key"].value_counts().to_dict() == dict.fromkeys(QUANTITIES, 2)
    assert (trials["truth"] == 0).all()


@pytest.mark.slow
@pytest.mark.usefixtures("data")
def test_the_real_models_own_changes():
    truths = iberia.iberia_truths().query("key == 'rain'").set_index("name")["truth"]
    assert (len(truths), round(truths.abs().mean(), 1), round(truths["PALMA-DE-MALLORCA"])) == (11, 7.6, -1)
    oslava = kept.kept_changes("Oslava").set_index("key")["truth"]
    assert oslava[["rain", "wettest_day"]].round().tolist() == [13, 29]  # as the data's own description has them
