"""The values of an index."""

import numpy as np
import pytest
from scipy import stats

from engine.core.series import at_station, joined
from engine.core.time.years import Years
from engine.drought.index import standardise, standardise_all
from engine.drought.settings import IndexSettings
from engine.drought.standardiser import fit_standardiser
from engine.drought.summary import summary
from engine.stats.distributions import INDEX_DISTRIBUTIONS
from tests.drought.support import JULY, RAIN, index_of, rain_with
from tests.support import monthly_series


@pytest.mark.parametrize("distribution", [*INDEX_DISTRIBUTIONS, "best", "empirical"])
@pytest.mark.parametrize(("variable", "name"), [("precip", "SPI-12"), ("flow", "SSI-12")])
def test_the_baseline_is_standard_normal(distribution, variable, name):
    index = index_of(RAIN, variable=variable, distribution=distribution)
    assert index.name == name
    assert np.nanmean(index.values) == pytest.approx(0, abs=0.06)
    assert np.nanstd(index.values) == pytest.approx(1, abs=0.06)


def test_the_best_distribution_is_never_gumbel_even_for_gumbel_rain():
    rain = monthly_series(np.random.default_rng(0).gumbel(100, 20, 12 * 60))
    fit = fit_standardiser(rain, IndexSettings(scale=1, distribution="best"))
    candidates = [candidate.name for candidate in fit.mixtures.candidates]
    assert len(candidates) == 8
    assert "gumbel" not in candidates


def test_the_index_is_the_exact_normal_quantile():
    index = index_of(RAIN, scale=1, distribution="normal")
    np.testing.assert_allclose(index.values[0, JULY], stats.zscore(RAIN[JULY], ddof=1), atol=1e-9)


@pytest.mark.parametrize(("rule", "expected"), [("classical", 0.84), ("centred", -0.25)])
def test_24_dry_julys_in_30(rule, expected):
    index = index_of(rain_with(slice(6, 24 * 12, 12), 0), scale=1, zeros=rule)
    assert index.values[0, 6] == pytest.approx(expected, abs=0.005)
    assert "zeros are common in Jul" in index.notes[0]


@pytest.mark.parametrize("distribution", ["gamma", "weibull3", "fatigue_life3", "pearson3"])
def test_values_far_outside_the_baseline_are_limited_marked_and_counted(distribution):
    index = index_of(rain_with([0, 1], [20 * RAIN.max(), 0]), RAIN, scale=1, distribution=distribution)
    assert index.values[0, 0] == 5
    assert -5 <= index.values[0, 1] < -2
    assert index.limited[0].tolist() == (np.abs(index.values[0]) == 5).tolist()
    assert f"{index.limited.sum()} value" in index.notes[0]


def test_a_drier_future_is_in_drought_for_each_member():
    # The shift is in the baseline's standard deviations. With 200 years, its sampling error is about 0.1.
    rain = np.random.default_rng(0).gamma(3, 15, 200 * 12)
    index = index_of(np.array([0.7 * rain, rain]), rain)
    assert np.nanmean(index.values, axis=1) == pytest.approx([-2, 0], abs=0.5)
    in_drought_pct = summary(index, Years(1971, 2170))["in_drought_pct"][0]
    assert in_drought_pct == pytest.approx(100 * np.mean(index.values[:, 11:] <= -1))


def test_the_non_parametric_index_is_gringortens_and_goes_on_beyond_the_record():
    julys = index_of(RAIN, scale=1, distribution="empirical").values[0, JULY]
    np.testing.assert_allclose(julys, stats.norm.ppf((stats.rankdata(RAIN[JULY]) - 0.44) / 30.12))
    wetter_julys = index_of(1.3 * RAIN, RAIN, scale=1, distribution="empirical").values[0, JULY]
    assert wetter_julys.max() > julys.max() + 0.3


@pytest.mark.parametrize("distribution", ["gamma", "best", "empirical"])
def test_many_stations_at_once_equal_each_alone_and_a_short_one_is_named(distribution):
    rain_by_station = {
        "whole": RAIN,
        "ends_early": rain_with(slice(0, 50), np.nan)[::-1],
        "short": rain_with(slice(60, None), np.nan),
        "dry_in_july": rain_with(JULY, 0),
    }
    network = joined([monthly_series(rain).assign_coords(station=[name]) for name, rain in rain_by_station.items()])
    settings = IndexSettings(scale=1, distribution=distribution)
    standardiser = fit_standardiser(network, settings)
    assert "short has 5 years" in str(standardiser.refusals["short"])
    indices = standardise_all(network, standardiser)
    assert list(indices) == ["whole", "ends_early", "dry_in_july"]
    for station, together in indices.items():
        record = at_station(network, station)
        alone = standardise(record, fit_standardiser(record, settings))
        np.testing.assert_allclose(together.values, alone.values, atol=1e-4)
        assert together.notes == alone.notes
        assert together.about == alone.about
