"""Quantile delta mapping, on synthetic weather."""

import numpy as np
import pytest
import xarray as xr

from engine.core.notes import Caution, with_code
from engine.core.series import notes_of
from engine.core.time.calendars import dates_of
from engine.downscale import qdm
from engine.downscale.qdm_tail import Tail, fit_lines, tail_start
from engine.stats import gev
from tests.downscale.networks import PREDICTORS, RECORDS
from tests.support import daily_series, showers

YEAR = 365
DAYS = 30 * YEAR


def run_of(values, first_year=1971):
    time = daily_series(values, first_year, calendar="noleap").indexes["time"]
    return {"A": xr.DataArray(values[:, None], {"time": time, "predictor": ["pr"]})}


def fitted(observed_mm, historical_mm):
    return qdm.fit(daily_series(observed_mm, calendar="noleap"), run_of(historical_mm), qdm.QdmOptions())


def corrected(model, values, first_year=1971, run="", members=1):
    return model.simulate(run_of(values, first_year), members, 1, run).values[:, :, 0]


def drizzle(days, seed):
    """A model's rain: on every day, and with lighter storms than `showers`."""
    return np.random.default_rng(seed).gamma(0.6, 3, days)


def statistics(rain_mm):
    """The mean, the mean annual maximum and the 50-year day."""
    maxima = rain_mm.reshape(-1, YEAR).max(axis=1)
    return np.array([rain_mm.mean(), maxima.mean(), gev.fit_lmom(maxima).quantile(0.98).item()])


@pytest.mark.parametrize(("variable", "factor", "shift"), [("precip", 1.2, 0), ("tmean", 1, 3)])
def test_it_gives_the_observed_distribution_and_the_models_change(variable, factor, shift):
    modelled = {"precip": 0.6 + showers(PREDICTORS.sizes["time"], 3), "tmean": 280 + PREDICTORS.values[:, 3]}
    historical = PREDICTORS[:, :1].copy(data=modelled[variable][:, None])
    model = qdm.fit(RECORDS[variable], {"A": historical}, qdm.QdmOptions())
    before = model.simulate({"A": historical}, 1, 1).values.ravel()
    after = model.simulate({"A": historical * factor + shift}, 1, 1).values.ravel()
    observed = RECORDS[variable].values.ravel()
    month = dates_of(historical).month
    for number in range(1, 13):
        days = month == number
        exact = days
        if variable == "precip":  # the wettest 2%, 19 days at most, follow the tail's line
            exact = days & (modelled[variable] < np.sort(modelled[variable][days])[-19])
        np.testing.assert_allclose(np.sort(before[exact]), np.sort(observed[days])[: exact.sum()], atol=1e-6)
    assert before.mean() == pytest.approx(observed.mean(), rel=0.005)
    np.testing.assert_allclose(after, before * factor + shift, atol=1e-6)


@pytest.mark.parametrize(
    ("modelled_mm", "historical_mm", "expected_mm"),
    [(3.0, 0.1, 8.0), (0.0, 1.0, 0.0), (0.0, 0.0, 4.0)],
    ids=["the ratio near zero is at most 2", "a day that has dried up stays dry", "dry in both runs is no change"],
)
def test_rain_near_zero(modelled_mm, historical_mm, expected_mm):
    corrected = qdm.corrected_rain(np.array([modelled_mm]), np.array([4.0]), np.array([historical_mm]))
    assert corrected.tolist() == [expected_mm]


def test_the_tail_gets_the_gauges_mean_and_spread():
    """Every month is alike. The gauge's wettest 2% are the model's, doubled and spread half as wide again."""
    historical_mm = np.full(DAYS, 1.0)
    observed_mm = np.full(DAYS, 3.0)
    month = dates_of(run_of(historical_mm)["A"]).month
    for number in range(1, 13):
        days = np.flatnonzero(month == number)
        storm_days = days[::40][: round(0.02 * len(days))]
        departures_mm = np.linspace(-8, 8, len(storm_days))
        historical_mm[storm_days] = 20 + departures_mm
        observed_mm[storm_days] = 2 * (20 + 1.5 * departures_mm)
    np.testing.assert_allclose(corrected(fitted(observed_mm, historical_mm), historical_mm)[0], observed_mm)


def test_the_tails_factor_is_of_three_months_across_new_year():
    model_mm = np.array([10.0, 30.0])
    factors = {12: 1, 1: 2, 2: 6, 7: 5, 8: 0}
    lines = fit_lines({month: Tail(factor * model_mm, model_mm) for month, factor in factors.items()})
    assert {month: line.factor for month, line in lines.items()} == {12: 1.5, 1: 3, 2: 4, 7: 5}
    assert lines[1].spread == pytest.approx(1)


@pytest.mark.parametrize(("wet_days", "expected"), [(300, 0.98), (10, 0.995), (0, 1)])
def test_a_dry_months_tail_is_half_of_its_wet_days(wet_days, expected):
    observed_mm = np.where(np.arange(1000) < wet_days, 5.0, 0.0)
    assert tail_start(observed_mm, np.ones(1000)) == pytest.approx(expected)


def test_a_run_that_has_dried_up_stays_dry():
    model = fitted(showers(DAYS), drizzle(DAYS, 1) + 0.1)
    assert not corrected(model, np.zeros(DAYS), members=3).any()


def test_a_steep_line_gives_no_negative_rain():
    """The gauge's rare storms vary far more than the model's, whose scenario varies more than its past."""
    random = np.random.default_rng(0)
    observed_mm = (random.random(DAYS) < 0.05) * random.lognormal(1, 1.2, DAYS)
    model = fitted(observed_mm, random.uniform(1, 2, DAYS) ** 3)
    ensemble = model.simulate(run_of(drizzle(DAYS, 1)), 3, 1)
    assert not with_code(notes_of(ensemble), "downscale_held_at_zero")


def test_ties_depend_on_the_date_and_not_on_the_run():
    """The model is dry more often than the gauge, so chance picks which of its dry days get rain."""
    modelled_mm = showers(70 * YEAR, 1) * (showers(70 * YEAR, 2) > 0)
    model = fitted(showers(DAYS), modelled_mm[:DAYS])
    whole = corrected(model, modelled_mm, run="historical", members=2)
    later = corrected(model, modelled_mm[3 * YEAR :], first_year=1974, run="scenario", members=2)
    np.testing.assert_array_equal(whole[:, 18 * YEAR :], later[:, 15 * YEAR :])


@pytest.mark.parametrize("seed", range(4))
def test_the_same_days_in_a_longer_run_are_next_to_no_change(seed):
    modelled_mm = drizzle(3 * DAYS, seed)
    model = fitted(showers(DAYS, seed), modelled_mm[DAYS : 2 * DAYS])
    alone = corrected(model, modelled_mm[DAYS : 2 * DAYS])[0]
    within = corrected(model, modelled_mm, first_year=1941)[0, DAYS : 2 * DAYS]
    np.testing.assert_allclose(statistics(within), statistics(alone), rtol=0.02)


def test_unchanged_weather_changes_no_more_than_it_does_in_the_model():
    """Ratios of single storms would add several per cent to the annual maximum, and more to the 50-year day."""
    excesses = []
    for seed in range(30):
        historical_mm = drizzle(DAYS, 100 + seed)
        scenario_mm = drizzle(DAYS, 200 + seed)
        model = fitted(showers(DAYS, seed), historical_mm)
        ratio = statistics(corrected(model, scenario_mm)[0]) / statistics(corrected(model, historical_mm)[0])
        excesses.append(ratio - statistics(scenario_mm) / statistics(historical_mm))
    np.testing.assert_array_less(np.abs(np.mean(excesses, axis=0)), [0.01, 0.02, 0.04])


def test_wet_days_that_grow_by_31_per_cent_do_so_in_every_member():
    historical_mm = drizzle(DAYS, 1) + 0.05
    model = fitted(showers(DAYS), historical_mm)
    before = corrected(model, historical_mm, members=3)
    after = corrected(model, 1.31 * historical_mm, first_year=2071, members=3)
    np.testing.assert_allclose(after, 1.31 * before)


def test_a_note_counts_the_days_whose_ratio_is_held():
    model = fitted(np.full(DAYS, 4.0), np.full(DAYS, 0.1))
    scenario_mm = np.full(DAYS, 0.1)
    assert not with_code(notes_of(model.simulate(run_of(scenario_mm), 2, 1)), "qdm_ratio_held")

    scenario_mm[:7] = 3.0
    ensemble = model.simulate(run_of(scenario_mm), 2, 1)
    (note,) = with_code(notes_of(ensemble), "qdm_ratio_held")
    assert note.values["number"] == 7
    assert ensemble.values[0, :8, 0].tolist() == [8.0] * 7 + [4.0]


def test_the_one_run_of_weather_is_a_plain_note():
    (note,) = with_code(fitted(showers(DAYS), drizzle(DAYS, 1)).notes, "qdm_one_run")
    assert not isinstance(note, Caution)
