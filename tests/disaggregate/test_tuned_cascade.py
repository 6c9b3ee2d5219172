"""The tuned cascade and its tuning. What every method must do is in test_methods."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from engine.core.errors import InputError
from engine.disaggregate.interface import WetSteps
from engine.disaggregate.tuned_cascade import STEPS, TunedCascade, TunedSplitter, centred_normals
from engine.disaggregate.tuning import Targets, tune
from tests.disaggregate.support import daily_rain, daily_tuning
from tests.support import daily_series, showers

PLAIN = TunedCascade(spreads=(1.0,) * 7, long_pull=1, short_pull=1, damping=0, heavy_ratios=(1.0,) * 7)
DURATIONS = (5, 15, 60, 180, 360, 720, 1440)


def fine_mm(splitter, daily_mm, seed=0):
    wet = splitter.sampler(daily_mm, np.zeros(len(daily_mm)))(np.random.default_rng(seed))
    return wet.filled(daily_mm, 1440 // splitter.step_minutes).ravel()


def first_level(cascade, days_mm, repeats=50_000):
    """The halves of the middle one of three days, as (repeat, half)."""
    daily_mm = np.tile([*days_mm, 0.0], repeats)
    return fine_mm(TunedSplitter(cascade, 720, 1.0), daily_mm).reshape(repeats, 4, 2)[:, 1]


@pytest.mark.parametrize("parts", [2, 3])
def test_the_noise_has_unit_variance_and_no_sum(parts):
    noise = centred_normals(np.random.default_rng(0), 100_000, parts)
    np.testing.assert_allclose(noise.var(axis=0), 1, atol=0.02)
    np.testing.assert_allclose(noise.sum(axis=1), 0, atol=1e-12)


@pytest.mark.parametrize("depth_mm", [1.0, 40.0])
def test_a_lone_day_has_a_dry_half_as_often_as_its_spread_says(depth_mm):
    spread = 1 + 0.3 * 24**0.75 / depth_mm
    dry = first_level(PLAIN, [0, depth_mm, 0]) == 0
    np.testing.assert_allclose(dry.mean(axis=0), norm.sf(1 / spread), atol=0.007)


def test_a_wet_neighbour_draws_the_rain_to_its_side():
    spread = 1 + 0.3 * 24**0.75 / 10
    dry = first_level(PLAIN, [0, 10, 10]) == 0
    tilt = np.sqrt(0.5) * np.array([-1, 1])
    np.testing.assert_allclose(dry.mean(axis=0), norm.sf(1 / spread + tilt), atol=0.007)


def test_all_steps_show_the_same_storms():
    daily_mm = showers(300)
    finest_mm = fine_mm(daily_tuning().splitter(5), daily_mm)
    for step in STEPS:
        expected_mm = finest_mm.reshape(-1, step // 5).sum(axis=1)
        np.testing.assert_allclose(fine_mm(daily_tuning().splitter(step), daily_mm), expected_mm, atol=1e-9)


def test_a_trace_of_rain_is_kept():
    wet = PLAIN.split(WetSteps.of(np.array([1e-300])), 0, np.array([[0.3, -0.3]]), heavy_mm=30)
    assert wet.depths.tolist() == [1e-300]


def test_a_wetter_climate_is_not_damped_for_being_wetter():
    splitter = TunedSplitter(replace(PLAIN, damping=3), 60, tuned_heavy_mm=1.0)
    daily_mm = 1e6 * showers(2000)  # so that no rain is light
    np.testing.assert_allclose(fine_mm(splitter, 2 * daily_mm).max(), 2 * fine_mm(splitter, daily_mm).max(), rtol=1e-3)


def power_law_targets(exponent):
    ratios = {duration: 1.13 * (duration / 1440) ** exponent for duration in DURATIONS}
    ratios[5] = 0.55 * ratios[15]
    return Targets(ratios=ratios, rare_ratios=ratios, sliding_factor=lambda d, step: 1 / (1 - step / d / 8), source="")


@pytest.mark.parametrize("exponent", [0.25, 0.5])
def test_rolling_maxima_meet_the_ratios_of_thunderstorms_and_of_fronts(exponent):
    """The hour holds 45% and 20% of the 24 hours. pandas measures the maxima, on all the rain."""
    rain = daily_rain()
    targets = power_law_targets(exponent)
    splitter = tune(rain, targets).splitter(15)
    days = rain.squeeze(drop=True).to_series()[:"1980"]
    years = np.repeat(days.index.year, 96)
    members = pd.DataFrame({seed: fine_mm(splitter, days.to_numpy(), seed) for seed in range(12)})
    daily_mean_mm = days.groupby(days.index.year).max().mean()
    for duration in (60, 360, 1440):
        mean_mm = members.rolling(duration // 15).sum().groupby(years).max().mean(axis=None)
        ratio = mean_mm * targets.sliding_factor(duration, 15) / daily_mean_mm
        assert ratio == pytest.approx(targets.ratios[duration], rel=0.07)


@pytest.mark.parametrize(
    ("daily_mm", "message"),
    [(showers(800), "2 complete years; tuning needs at least 3"), (np.zeros(1500), "0 wet days")],
)
def test_rain_that_cannot_be_tuned_on_is_refused(daily_mm, message):
    with pytest.raises(InputError, match=message):
        tune(daily_series(daily_mm), power_law_targets(0.3))
