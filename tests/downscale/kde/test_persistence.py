"""Persistence between the generated months, in synthetic worlds where the answer is known."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.validation.kde_worlds import WORLDS, World, record_of
from engine.core.notes import with_code
from engine.core.series import make_series
from engine.core.time.calendars import DAY_SECONDS, time_index
from engine.core.time.jalali import first_days
from engine.core.time.steps import MONTH
from engine.downscale.kde import checks
from engine.downscale.kde.generator import fit_generator
from engine.downscale.kde.options import KdeOptions
from engine.downscale.kde.persistence.process import Persistence
from engine.downscale.kde.persistence.totals import covariance_of_totals
from engine.downscale.kde.persistence.year_grid import YearGrid
from engine.downscale.kde.record import MonthlyRecord
from engine.downscale.kde.resampling import rank_weights
from tests.support import monthly_series

RAIN = 0
TMEAN = 1
PERSISTENT = WORLDS["Persistent"]
INDEPENDENT = WORLDS["Independent"]
LONG_YEARS = 300


def generated(record, changes=None, method="balanced"):
    values, _ = fit_generator(record, changes or {}, KdeOptions(method=method)).values(100, 60, seed=1)
    return values


def totals(values, years):
    """Of separate runs of whole years in values (..., year, month, column), as (run, column)."""
    return values.reshape(-1, 12 * years, values.shape[-1]).sum(axis=1)


def sd_ratio(values, true_values, years):
    return totals(values, years).std(axis=0) / totals(true_values, years).std(axis=0)


@pytest.fixture(scope="module")
def truth():
    return PERSISTENT.weather(30_000, seed=0)


@pytest.fixture(scope="module")
def long_record():
    return record_of(PERSISTENT.weather(LONG_YEARS, seed=1))


@pytest.mark.parametrize("years", [1, 3])
def test_a_known_persistence_is_recovered(truth, years):
    """One record can be far from its world, even with 300 years. So the mean over several is tested."""
    records = [record_of(PERSISTENT.weather(LONG_YEARS, seed)) for seed in range(1, 7)]
    ratios = [sd_ratio(generated(record), truth, years) for record in records]

    np.testing.assert_allclose(np.mean(ratios, axis=0), 1, atol=0.08)
    assert (sd_ratio(generated(records[0], method="paper"), truth, years) < 0.8).all()


def test_neighbouring_months_correlate_as_in_the_world(long_record, truth):
    def december_with_january(values):
        return np.corrcoef(values[..., :-1, 11, TMEAN].ravel(), values[..., 1:, 0, TMEAN].ravel())[0, 1]

    assert december_with_january(generated(long_record)) == pytest.approx(december_with_january(truth), abs=0.06)


def test_dry_years_are_warm_where_only_the_slow_parts_go_together():
    world = World(fast_share=0, slow_share=0.15, correlation=0, slow_correlation=-0.9)
    weather = world.weather(LONG_YEARS, seed=1)

    observed = np.corrcoef(totals(weather, 3).T)[0, 1]
    assert observed < -0.5
    assert np.corrcoef(totals(generated(record_of(weather)), 3).T)[0, 1] == pytest.approx(observed, abs=0.12)


@pytest.mark.parametrize("record_years", [10, 60])
def test_little_is_invented_where_months_are_independent(record_years):
    true_values = INDEPENDENT.weather(30_000, seed=0)
    records = [record_of(INDEPENDENT.weather(record_years, seed)) for seed in range(1, 13)]
    ratios = [sd_ratio(generated(record), true_values, 3) for record in records]
    np.testing.assert_allclose(np.mean(ratios, axis=0), 1, atol=0.12)


def test_a_trend_is_not_taken_for_persistence():
    weather = INDEPENDENT.weather(60, seed=1)
    warming = weather.copy()
    warming[..., TMEAN] += np.linspace(0, 3, 720).reshape(60, 12)

    values = generated(record_of(warming))

    sd_of_independent_months = np.sqrt(3 * values.var(axis=(0, 1)).sum(axis=0))
    assert totals(warming, 3).std(axis=0)[TMEAN] > 3 * sd_of_independent_months[TMEAN]
    assert totals(values, 3).std(axis=0)[TMEAN] == pytest.approx(sd_of_independent_months[TMEAN], rel=0.2)


def test_gaps_do_not_weaken_the_persistence():
    weather = PERSISTENT.weather(LONG_YEARS, seed=1)
    gappy = weather.copy()
    gappy[np.random.default_rng(2).random((LONG_YEARS, 12)) < 0.25, RAIN] = np.nan
    gappy[100:120] = np.nan

    np.testing.assert_allclose(sd_ratio(generated(record_of(gappy)), generated(record_of(weather)), 3), 1, atol=0.1)


@pytest.mark.parametrize(("variable", "column"), [("precip", RAIN), ("tmean", TMEAN)])
def test_one_variable_alone_has_its_persistence(variable, column):
    weather = PERSISTENT.weather(LONG_YEARS, seed=1)[..., column].ravel()
    series = pd.Series(weather, pd.date_range("1701", periods=len(weather), freq="MS"))

    values = generated(MonthlyRecord.of([monthly_series(series, variable=variable)]))

    assert sd_ratio(values, weather[:, None], 3) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("wet_months", [0, 3])
def test_a_station_with_almost_no_rain_keeps_the_persistence_of_its_temperature(truth, wet_months):
    weather = PERSISTENT.weather(LONG_YEARS, seed=1)
    weather[..., RAIN] = 0
    weather[:wet_months, 0, RAIN] = 5

    values = generated(record_of(weather))

    assert (values[:, :, 1:, RAIN] == 0).all()
    assert sd_ratio(values, truth, 3)[TMEAN] == pytest.approx(1, abs=0.15)


def test_stations_that_are_generated_jointly_share_their_spells():
    east = PERSISTENT.weather(LONG_YEARS, seed=1)[..., RAIN].ravel()
    rain_mm = np.column_stack([east, east * np.random.default_rng(2).gamma(8, 0.25, len(east))])
    months = pd.date_range("1701", periods=len(east), freq="MS")
    all_series = [monthly_series(pd.Series(rain_mm[:, column], months)) for column in range(2)]
    all_series[1] = all_series[1].assign_coords(station=["west"])
    record = MonthlyRecord.of(all_series)

    np.testing.assert_allclose(sd_ratio(generated(record), rain_mm, 3), 1, atol=0.15)
    assert with_code(fit_generator(record, {}, KdeOptions()).notes, "generator_shared_memory")


def test_jalali_months_have_the_same_persistence(long_record):
    first_days_s = first_days(12 * 1701 + np.arange(12 * LONG_YEARS), "standard", True) * DAY_SECONDS
    time = time_index(first_days_s, "standard")
    all_series = [
        make_series(long_record.timeline[..., column].reshape(-1, 1), time, ["world"], variable, MONTH)
        for column, variable in enumerate(long_record.variables)
    ]
    record = MonthlyRecord.of(all_series)

    assert record.jalali
    np.testing.assert_allclose(record.persistence.covariances, long_record.persistence.covariances)


def test_each_month_keeps_its_distribution(long_record):
    values = generated(long_record)

    np.testing.assert_allclose(values.mean(axis=(0, 1)), long_record.normals, rtol=0.02)
    observed_sd = [sample.std(axis=0, ddof=1) for sample in long_record.samples]
    np.testing.assert_allclose(values.std(axis=(0, 1)), observed_sd, rtol=0.06)
    correlations = checks.correlations_table(long_record, values)
    np.testing.assert_allclose(correlations["generated"], correlations["observed"], atol=0.03)


def test_under_a_change_the_same_spells_come_at_the_same_times():
    record = record_of(PERSISTENT.weather(60, seed=1))
    today = generated(record)

    np.testing.assert_allclose(generated(record, {"tmean": (3,)}), today + np.array([0, 3]))
    drier = generated(record, {"precip": (-30,)})
    for column in (RAIN, TMEAN):
        assert np.corrcoef(totals(drier, 1)[:, column], totals(today, 1)[:, column])[0, 1] > 0.85
    np.testing.assert_allclose(sd_ratio(drier, today, 3), [0.7, 1], rtol=0.08)


def test_the_notes_say_what_memory_there_is(long_record):
    def codes(record, method="balanced"):
        return {note.code for note in fit_generator(record, {}, KdeOptions(method=method)).notes}

    assert codes(long_record) == set()
    assert codes(long_record, "paper") == {"generator_no_memory"}
    assert "generator_short_memory" in codes(record_of(INDEPENDENT.weather(10, seed=1)))


def test_a_persistence_out_of_reach_is_weakened_with_a_note_and_the_months_keep_their_spread():
    record = record_of(World(fast_share=0, slow_share=0.98, correlation=0, slow_correlation=0).weather(60, seed=1))
    model = fit_generator(record, {}, KdeOptions())
    values, _ = model.values(200, 60, seed=1)

    (note,) = with_code(model.notes, "generator_persistence_limited")
    assert 40 < note.values["kept_pct"] < 100
    observed_sd_c = [sample[:, TMEAN].std(ddof=1) for sample in record.samples]
    np.testing.assert_allclose(values[..., TMEAN].std(axis=(0, 1)), observed_sd_c, rtol=0.05)


def test_the_hidden_pair_has_the_covariances_that_it_is_given():
    covariances = np.array([[[-0.1, 0], [0, 0.3]], [[0, 0], [0, 0]], [[0.1, -0.08], [-0.08, 0.2]]])
    hidden = Persistence(covariances).simulate(np.random.default_rng(1), members=1000, month_count=240)

    def at_lag(lag):
        return np.einsum("amt,bmt->ab", hidden[..., lag:], hidden[..., : 240 - lag]) / hidden[0, :, lag:].size

    np.testing.assert_allclose(at_lag(0), np.eye(2), atol=0.02)
    for lag in (1, 12):
        expected = covariances[0] * np.exp(-lag / 1.5) + covariances[2] * np.exp(-lag / 24)
        np.testing.assert_allclose(at_lag(lag), expected, atol=0.015)


def test_the_grid_picks_every_year_with_its_own_chance():
    rng = np.random.default_rng(1)
    grid = YearGrid.of(rain=np.maximum(rng.normal(size=20), 0), temperature=rng.normal(size=20))
    weights = rng.permutation(rank_weights(20, 1.5))
    wetness, warmth = np.meshgrid(*[(np.arange(1000) + 0.5) / 1000] * 2)

    picked = grid.pick(weights, wetness, warmth)

    np.testing.assert_allclose(np.bincount(picked.ravel()) / picked.size, weights, atol=0.001)


def test_without_gaps_the_variance_of_totals_is_that_of_the_running_sums():
    anomalies = np.random.default_rng(1).normal(size=200)
    expected = np.mean(np.convolve(anomalies, np.ones(12), "valid") ** 2)
    assert covariance_of_totals(anomalies, anomalies, 12) == pytest.approx(expected)
