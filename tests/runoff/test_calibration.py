import numpy as np
import pytest

from engine.runoff.calibration import GOOD_SETS, GOOD_WITHIN, calibrate, score
from engine.runoff.model import Layout
from engine.runoff.registry import STRUCTURES
from engine.runoff.weather import Weather
from engine.stats.scores import kling_gupta
from tests.support import showers

DAYS = 2920
YEAR = np.arange(DAYS) // 365
WEATHER = Weather(showers(DAYS)[:, None], potential_mm=2 + 1.5 * np.sin(2 * np.pi * np.arange(DAYS) / 365)[:, None])
TRUTHS = {
    "gr4j": {"x1": 300, "leak": 0.01, "x3": 70, "x4": 2.2, "rain_factor": 1},
    "ihacres": {"d": 150, "f": 0.7, "slow_share": 0.4, "quick_days": 3, "slow_days": 60, "x4": 1.5, "rain_factor": 1},
}


def true_flow(name):
    values = {parameter: np.array([value]) for parameter, value in TRUTHS[name].items()}
    return Layout(STRUCTURES[name]).simulate(WEATHER, values).flow_mm[:, 0]


def fitted(name, observed_mm, seed=0):
    return calibrate(Layout(STRUCTURES[name]), WEATHER, observed_mm, YEAR, np.random.default_rng(seed))


@pytest.mark.parametrize("name", STRUCTURES)
def test_known_parameters_are_recovered_through_gaps(name):
    observed_mm = np.where(np.random.default_rng(0).random(DAYS) < 0.3, np.nan, true_flow(name))
    model = fitted(name, observed_mm)
    assert kling_gupta(true_flow(name), model.flow_mm(WEATHER)[:, 0]) > 0.995
    for parameter in TRUTHS[name].keys() - {"leak"}:  # so small a leak cannot be told from 1% less rain
        assert model.best[parameter].item() == pytest.approx(TRUTHS[name][parameter], rel=0.15), parameter


def test_the_good_sets_differ_score_alike_and_follow_the_seed():
    model = fitted("gr4j", true_flow("gr4j"))
    scores = score(true_flow("gr4j"), model.flow_by_set_mm(WEATHER), YEAR)
    assert len(set(model.values["x1"])) == GOOD_SETS
    assert scores.min() >= scores[0] - GOOD_WITHIN - 1e-4
    assert np.array_equal(fitted("gr4j", true_flow("gr4j")).values["x1"], model.values["x1"])
    assert not np.array_equal(fitted("gr4j", true_flow("gr4j"), seed=1).values["x1"], model.values["x1"])


def test_the_score_weighs_low_flows_more_than_kge_does():
    flow_mm = true_flow("gr4j")
    is_low = flow_mm < np.median(flow_mm)
    dried_mm = np.where(is_low, 0, flow_mm)[:, None]
    assert score(flow_mm[:1800], dried_mm[:1800], YEAR[:1800]) < kling_gupta(flow_mm[:1800], dried_mm[:1800]) - 0.1


def test_members_run_in_blocks_as_they_would_alone():
    model = fitted("gr4j", true_flow("gr4j"))
    factors = np.linspace(0.5, 1.5, 40)
    together = model.flow_mm(WEATHER.changed(factors, 0.0))
    np.testing.assert_allclose(together[:, 37], model.flow_mm(WEATHER.changed(factors[37], 0.0))[:, 0], rtol=1e-9)
