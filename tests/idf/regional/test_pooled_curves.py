"""A gauge's pooled curves, their limits, and the choice between them and its own."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from engine.core.errors import InputError
from engine.idf.fitting import fit_curves
from engine.idf.method import Method
from engine.idf.regional.growth import fit_growth, growth_gev
from engine.idf.regional.region import gauge_region
from engine.stats.gev import mean_and_l_scale
from engine.workflows.idf.regional import fit_pooled, growth_table, network_of, region_table, region_tests_table
from tests.idf.regional.support import GROWTH, codes, gauge, gauges, network


def pooled(records, pooling="always", seed=1, **method):
    return fit_pooled(records[0], network(records), pooling, Method(**method), [25], seed)


def width(curves, period=100):
    lower, upper = curves.cut([1440], [period]).limits
    return np.log(upper / lower).item()


def test_the_curve_has_the_sites_mean_and_the_regions_l_skewness():
    records = [gauge("site", years=15, mean_mm=70), *gauges()]
    fit = pooled(records).fit
    assert mean_and_l_scale(fit)[0].item() == pytest.approx(records[0].depths.mean())
    samples = [record.depths.ravel() for record in records]
    l_skewness = np.average([stats.lmoment(sample)[2] for sample in samples], weights=list(map(len, samples)))
    k = fit.shape.item()
    assert 2 * (1 - 3**-k) / (1 - 2**-k) - 3 == pytest.approx(l_skewness, abs=1e-5)


def test_pooling_finds_the_true_growth_curve_with_narrower_limits():
    records = [gauge("site", years=15), *gauges(19, years=60)]
    curves = pooled(records)
    factor = curves.cut([1440], [100]).depth.item() / records[0].depths.mean()
    assert factor == pytest.approx(GROWTH.return_level(100), rel=0.06)
    assert width(curves) < 0.6 * width(fit_curves(records[0], Method(), [], 1))


def test_gauges_that_share_all_their_storms_are_worth_one():
    storms = np.random.default_rng(4).random(40)
    alike = [gauge(f"G{number}", probabilities=storms, mean_mm=50 + number) for number in range(12)]
    assert pooled(alike).years == 40
    assert pooled(gauges()).years > 300
    assert width(pooled(alike)) == pytest.approx(width(fit_curves(alike[0], Method(), [], 1)), rel=0.35)
    assert width(pooled(alike)) > 1.5 * width(pooled(gauges()))


def test_in_a_heterogeneous_region_the_sites_own_l_cv_counts():
    steady, wild = (growth_gev(np.array(l_cv), np.array(0.22)) for l_cv in (0.1, 0.24))
    records = [gauge(f"G{number:02}", growth=wild if number % 2 else steady) for number in range(12)]
    growth = fit_growth(gauge_region(network(records), records[0]), Method())
    assert np.exp(growth.log_l_cv.item()) == pytest.approx(0.1, abs=0.025)
    assert "regional_heterogeneous" in codes(pooled(records))


def test_one_subdaily_gauge_among_daily_ones_has_smooth_curves():
    durations = (10, 60, 360, 1440)
    curves = pooled([gauge("site", years=12, durations=durations), *gauges()])
    assert curves.durations == durations
    assert (np.diff(curves.depth, axis=0) > 0).all()
    assert np.ptp(curves.fit.shape) < 0.05
    assert "regional_thin_durations" in codes(curves)


def test_auto_is_the_gauges_own_when_frequent_and_pooled_when_rare():
    records = gauges(years=25, durations=(60, 1440))
    auto, always, own = pooled(records, "auto"), pooled(records), fit_curves(records[0], Method(), [25], 1)
    assert auto.return_periods == own.return_periods
    assert set(own.about) - set(auto.about) == {"GEV at 24 h, G00"}
    for part, periods in ((own, [2, 5]), (always, [20, 100])):
        ours, theirs = (curves.cut(curves.durations, periods) for curves in (auto, part))
        np.testing.assert_allclose(ours.depth, theirs.depth)
        np.testing.assert_allclose(ours.limits, theirs.limits, rtol=0.02)
    assert "regional_pooled_when_rare" in codes(auto)


@pytest.mark.parametrize("seed", range(8))
def test_auto_never_falls_and_its_choice_is_steady(seed):
    curves = pooled([gauge("site", years=10, seed=seed), *gauges(years=30, seed=seed)], "auto", seed)
    assert (np.diff(curves.depth) >= 0).all()
    assert (np.diff(curves.members) >= 0).all()
    assert "regional_pooled_when_rare" in codes(curves)


def test_auto_keeps_the_gauges_own_curve_where_tails_differ():
    light, heavy = (growth_gev(np.array(0.12), np.array(l_skewness)) for l_skewness in (-0.05, 0.45))
    records = [gauge(f"G{number}", years=150, growth=heavy if number % 2 else light) for number in range(8)]
    curves = pooled(records, "auto")
    assert "regional_not_better" in codes(curves)
    np.testing.assert_array_equal(curves.depth, fit_curves(records[0], Method(), [25], 1).depth)


@pytest.mark.parametrize("count", [1, 4])
def test_auto_without_a_region_is_the_plain_fit(count):
    records = gauges(count)
    auto, own = pooled(records, "auto"), fit_curves(records[0], Method(), [25], 1)
    np.testing.assert_array_equal(auto.members, own.members)
    assert (auto.about, auto.notes) == (own.about, own.notes)


@pytest.mark.parametrize("pooling", ["auto", "always"])
@pytest.mark.parametrize("faulty", [0, 1])
def test_an_impossible_value_is_as_a_gap(pooling, faulty):
    with_fault, with_gap = gauges(), gauges()
    with_fault[faulty].depths[0, 7] = 2000
    record = with_gap[faulty]
    with_gap[faulty] = replace(record, years=np.delete(record.years, 7), depths=np.delete(record.depths, 7, axis=1))
    curves = pooled(with_fault, pooling)
    np.testing.assert_allclose(curves.depth, pooled(with_gap, pooling).depth)
    assert "regional_impossible_values" in codes(curves)


def test_without_a_region_an_impossible_value_is_still_named():
    records = gauges(2)
    records[0].depths[0, 7] = 2000
    assert "regional_impossible_values_kept" in codes(pooled(records, "auto"))


def test_five_years_are_enough_and_their_limits_are_wider():
    short, long = (pooled([gauge("site", years=years), *gauges()]) for years in (5, 50))
    assert width(short, 2) > 2 * width(long, 2)
    assert short.about["years of maxima"] == "5 in 2016-2020"


def test_forced_pooling_is_refused_with_its_cause():
    with pytest.raises(InputError, match="needs 2 other gauges within 250 km"):
        pooled(gauges(2))
    with pytest.raises(InputError, match="needs 5 years"):
        pooled([gauge("site", years=4), *gauges()])
    with pytest.raises(InputError, match="has no position"):
        fit_pooled(gauge("lost"), network(gauges()), "always", Method(), [], 1)


def test_without_positions_only_forced_pooling_takes_all_gauges():
    records = gauges(6)
    unplaced = network_of({record.station: record for record in records}, {}, year_start=1, drop_spikes=False)
    always = fit_pooled(records[0], unplaced, "always", Method(), [25], 1)
    np.testing.assert_allclose(always.depth, pooled(records).depth)
    assert "regional_no_positions" in codes(always)
    assert fit_pooled(records[0], unplaced, "auto", Method(), [], 1).notes == ()


def test_gumbel_and_the_seed():
    assert pooled(gauges(), distribution="gumbel").fit.shape.item() == 0
    first, again, other = (pooled(gauges(), seed=seed) for seed in (1, 1, 2))
    np.testing.assert_array_equal(first.members, again.members)
    np.testing.assert_array_equal(first.depth, other.depth)
    assert not np.array_equal(first.members, other.members)


def test_the_tables_are_those_behind_the_curves():
    records = [*gauges(), gauge("short", years=8)]
    growth = growth_table(network(records), "G00", 1440, 1, [100]).frame
    depth_mm = pooled(records).cut([1440], [100]).depth.item()
    assert growth["growth_factor"].item() * records[0].depths.mean() == pytest.approx(depth_mm)
    region = region_table(network(records), "G00", 1440, 1).frame.set_index("gauge")
    assert region.index[~region["used"]].tolist() == ["short"]
    assert region.loc["G04", "distance_km"] == pytest.approx(11.12, abs=0.01)
    assert region_tests_table(network(records), "G00", 1440, 1).frame["test"].tolist() == ["H1", "H2", "H3", *"ZZZZZ"]
    with pytest.raises(InputError, match="no maxima of 1 h"):
        region_table(network(records), "G00", 60, 1)
