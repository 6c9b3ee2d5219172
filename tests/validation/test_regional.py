"""Regional frequency analysis against Hosking and Wallis, real networks and a world of known truth."""

import numpy as np
import pytest

from benchmarks.validation import regional

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("region", ["cascades", "appalachia"])
def test_discordancy_and_growth_curves_to_rounding(data, region):
    assert np.abs(regional.discordancy_differences(region)).max() < 1e-5
    assert np.abs(regional.growth_differences(region)).max() < 1e-5


def test_h_and_z_within_their_simulations_error(data):
    cascades = regional.book_tests("cascades", 5000)
    assert cascades.kappa == pytest.approx((0.9542, 0.1533, 0.1236, -0.2955), abs=1e-4)
    assert cascades.heterogeneity == pytest.approx((0.56, -1.45, -2.32), abs=0.08)
    assert list(cascades.z_by_family.values()) == pytest.approx([3.48, -2.86, -1.48, -1.53, -14.64], rel=0.03, abs=0.08)
    assert regional.book_tests("appalachia", 2000).heterogeneity == pytest.approx((2.18, 1.67, 0.66), abs=0.15)


def test_wuppers_impossible_years_are_found_with_few_alarms_elsewhere(data):
    kept_out, marked = regional.screening("Wupper")
    assert len(marked) == 18
    assert marked <= kept_out
    assert len(regional.network("Canada").names) == 596
    assert len(regional.screening("Canada")[0]) <= 5


@pytest.mark.parametrize(("name", "every"), [("Canada", 5), ("Wupper", 1)])
def test_pooling_beats_the_single_gauge_on_held_out_years(data, name, every):
    scores = regional.held_out_scores(name, splits=1, every=every)
    for method in ("pooled", "auto"):
        for period_y in (20, 50, 100):
            assert regional.gain(scores, method, period_y)[0] > 0


def test_an_ungauged_point_against_canadas_gauges(data):
    results = regional.left_out_gauges(regional.network("Canada"), every=10).query("period == 2")
    assert results["error"].abs().median() < 0.1
    assert results["held_with_error"].mean() > 0.8


def test_limits_hold_the_truth_where_storms_are_shared():
    coverage, _ = regional.world_scores(regional.WORLDS["The same, 5 years at the site"], 120)
    assert coverage.loc["always"].between(0.82, 0.98).all()
