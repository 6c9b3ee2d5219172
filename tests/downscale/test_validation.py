"""The scores of a validation."""

import numpy as np
import pytest

from engine.core.time.calendars import dates_of
from engine.downscale.validation import validate
from engine.stats.scores import band_scores, climatology_crps, fair_crps
from tests.support import daily_series, showers


def test_crps_against_its_definition():
    random = np.random.default_rng(0)
    observed = random.normal(size=5)
    members = random.normal(size=(7, 5))
    half_between_members = np.abs(members[:, None] - members).sum(axis=(0, 1)) / (2 * 7 * 6)
    expected = np.abs(members - observed).mean(axis=0) - half_between_members
    np.testing.assert_allclose(fair_crps(observed, members), expected)
    np.testing.assert_allclose(climatology_crps(observed, members[:, 0]), fair_crps(observed, members[:, [0] * 5]))


def test_aril_leaves_out_zero_observations():
    members = np.tile([[1.0], [3.0]], 3)
    assert band_scores(np.array([2.0, 4.0, 0.0]), members) == pytest.approx((100 / 3, 0.75))


def test_an_ensemble_that_is_a_fifth_too_wet_is_scored_so():
    rain_mm = showers(1096)
    record = daily_series(rain_mm)
    scores = validate(record, daily_series(np.tile(1.2 * rain_mm, (2, 1))), calibration_record=record).scores
    assert scores["mean_error_pct"] == pytest.approx(20)
    assert scores["annual_maximum_error_pct"] == pytest.approx(20)
    assert scores["dry_spell_modelled_d"] == pytest.approx(scores["dry_spell_observed_d"])


def steady_months(rain_by_year_mm):
    """Three years of 365 days. Each day has its year's rain, times the number of its month."""
    dates = dates_of(daily_series(np.zeros(3 * 365), calendar="noleap"))
    return np.asarray(rain_by_year_mm, float)[..., dates.year - 1971] * dates.month


@pytest.mark.parametrize("dated", [True, False])
def test_the_variance_and_quantiles_of_monthly_means_are_each_members_own(dated):
    """The members are twice the record, in opposite orders of years. Their mean is the same every year."""
    record = daily_series(steady_months([1, 2, 3]), calendar="noleap")
    ensemble = daily_series(steady_months([[2, 4, 6], [6, 4, 2]]), calendar="noleap")
    result = validate(record, ensemble, calibration_record=record, dated=dated)

    months = np.arange(1, 13)
    assert result.monthly_variances["month"].tolist() == months.tolist()
    np.testing.assert_allclose(result.monthly_variances["observed"], months**2)
    np.testing.assert_allclose(result.monthly_variances["modelled"], 4 * months**2)
    rising = np.sort(np.outer([1, 2, 3], months).ravel())
    np.testing.assert_allclose(result.monthly_quantiles["observed"], rising)
    for column in ("modelled", "lower", "upper"):
        np.testing.assert_allclose(result.monthly_quantiles[column], 2 * rising)


def test_a_month_that_is_complete_in_one_year_has_no_variance():
    rain_mm = steady_months([1, 2, 3])
    ensemble = daily_series(np.tile(rain_mm, (2, 1)), calendar="noleap")
    rain_mm[365:375] = np.nan
    rain_mm[730:740] = np.nan
    record = daily_series(rain_mm, calendar="noleap")
    result = validate(record, ensemble, calibration_record=record)
    assert result.monthly_variances["modelled"].isna().tolist() == [True] + [False] * 11
    assert len(result.monthly_quantiles) == 34
