"""The tests for a trend in annual maxima."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from benchmarks.validation.peaks import alarms_pct
from engine.core.errors import InputError
from engine.core.maxima import Maxima
from engine.core.notes import with_code
from engine.projections.warming import past_warming_k
from engine.stats.gev import Gev
from engine.stats.gev_trend import fit_stationary, fit_trend
from engine.workflows.idf.trend import trend_table, trends_of

YEARS = np.arange(1941, 2021)


def steady_mm(*shape):
    return Gev(30, 10, -0.1).quantile(np.random.default_rng(0).random(shape))


def maxima_of(depth_mm, years=YEARS, durations=(1440,)):
    return Maxima("A", years, durations, np.reshape(depth_mm, (1, len(years), -1)))


def rows_of(depth_mm, years=YEARS):
    return trend_table(maxima_of(depth_mm, years), [10], seed=1).frame.set_index(["model", "covariate"])


@pytest.mark.parametrize("follows", ["location", "scale", "both"])
def test_the_fit_and_its_limits_agree_with_a_search_of_scipys_density(follows):
    decades = np.arange(50) / 10
    depth_mm = steady_mm(50) * 1.05**decades

    def cost(others, slope):
        location, scale, shape = others
        growth = np.exp(slope * decades)
        location = {"location": location + slope * decades, "scale": location, "both": location * growth}[follows]
        scale = scale if follows == "location" else scale * growth
        return -stats.genextreme.logpdf(depth_mm, shape, location, scale).sum()

    def search(function, start):
        return optimize.minimize(function, start, method="Nelder-Mead", options={"maxiter": 2000})

    fit = fit_trend(depth_mm, decades, follows, fit_stationary(depth_mm))
    theirs = search(lambda parameters: cost(parameters[:3], parameters[3]), [30, 10, -0.1, 0.05])
    assert [*fit.at(0), fit.slope] == pytest.approx(theirs.x, abs=0.01)
    assert fit.log_likelihood == pytest.approx(-theirs.fun, abs=1e-4)
    for limit in fit.slope_limits:
        deviance = 2 * (search(lambda others, slope=limit: cost(others, slope), theirs.x[:3]).fun - theirs.fun)
        assert replace(fit, deviance=deviance).p_value == pytest.approx(0.1, abs=0.004)


def test_a_planted_trend_is_added_exactly_even_with_gaps_in_the_years():
    years = np.r_[1941:1971, 1991:2021]
    before = rows_of(steady_mm(60), years)
    warming_k = np.array([past_warming_k(year) for year in years])
    linear = rows_of(steady_mm(60) + 0.3 * (years - 1941), years)
    for row in (("Mann-Kendall", "time"), ("location", "time")):
        assert linear.loc[row, "change"] - before.loc[row, "change"] == pytest.approx(3, abs=1e-3)
    per_degree = rows_of(steady_mm(60) * 1.5**warming_k, years).loc["both", "warming"]
    assert per_degree["change_unit"] == "% per K"
    assert 100 + per_degree["change"] == pytest.approx(
        1.5 * (100 + before.loc[("both", "warming"), "change"]), rel=1e-3
    )
    growth = (1 + per_degree["change"] / 100) ** np.ptp(warming_k)
    assert per_degree["depth_10y_last_mm"] == pytest.approx(growth * per_degree["depth_10y_first_mm"])


@pytest.mark.slow
def test_false_alarms_come_about_once_in_twenty():
    assert alarms_pct(steady_mm(400, 30))[1:, 0] == pytest.approx(5, abs=2.5)


def test_a_new_gauge_looks_like_a_trend_and_its_year_is_named():
    table = trend_table(maxima_of(steady_mm(80) + 40 * (YEARS >= 1975)), [10], seed=1)
    assert with_code(table.notes, "trend_or_step")[0].values["year"] == pytest.approx(1975, abs=1)


def test_durations_that_are_alike_count_as_one_test():
    depth_mm = steady_mm(80) + 0.1 * np.arange(80)
    thrice = trends_of(maxima_of(np.outer(depth_mm, [1, 2, 3]), durations=(60, 360, 1440)), seed=1)
    assert thrice.p_of_any == pytest.approx(stats.spearmanr(YEARS, depth_mm).pvalue, abs=0.02)


def test_a_duration_with_few_years_is_left_out_and_named():
    depth_mm = steady_mm(80, 2)
    depth_mm[15:, 0] = np.nan
    table = trend_table(maxima_of(depth_mm, durations=(10, 1440)), [10], seed=1)
    assert set(table.frame["duration_h"]) == {24}
    assert with_code(table.notes, "trend_too_few_years")[0].values["durations"] == "10 min"


@pytest.mark.parametrize("first_year", [1, 1830, 2021])
def test_years_whose_warming_is_not_known_follow_time_only(first_year):
    table = trend_table(maxima_of(steady_mm(60), first_year + np.arange(60)), [10], seed=1)
    assert set(table.frame["covariate"]) == {"", "time"}
    assert with_code(table.notes, "trend_no_warming")


def test_maxima_with_no_likeliest_gev_keep_the_rank_test():
    table = trend_table(maxima_of(np.r_[np.full(17, 50.0), 10, 30, 45], YEARS[:20]), [10], seed=1)
    assert table.frame["p_trend"].notna().tolist() == [True, False, False, False, False]
    assert with_code(table.notes, "trend_likelihood_failed")


@pytest.mark.parametrize(
    ("maxima", "durations", "reason"),
    [
        (maxima_of(steady_mm(19), YEARS[:19]), (), "19 years of maxima"),
        (Maxima("A", YEARS, (1440,), steady_mm(2, 80, 1)), (), "are modelled"),
        (maxima_of(steady_mm(80)), (60,), "for 24 h, and not for 1 h"),
        (maxima_of(np.ones(80)), (), "hardly differ"),
    ],
)
def test_refusals_name_their_cause(maxima, durations, reason):
    with pytest.raises(InputError, match=reason):
        trend_table(maxima, [10], 1, durations)
