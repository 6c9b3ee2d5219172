import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.core.calendars import dates_of
from engine.core.errors import InputError
from engine.disaggregate import ensemble
from engine.disaggregate.cascade import STEPS, Cascade, fit_cascade
from engine.disaggregate.statistics import rain_statistics
from tests.support import daily_series, showers

CASCADE = ensemble.fit(daily_series(showers(4000)))
DEPTHS = st.one_of(st.just(0.0), st.just(np.nan), st.floats(0.01, 1800))


@given(st.lists(DEPTHS, min_size=1, max_size=60), st.sampled_from(STEPS[1:]), st.integers(0, 99))
def test_every_total_is_kept_and_missing_days_stay_missing(days, step, seed):
    fine = CASCADE.split(np.array(days), step, np.random.default_rng(seed)).reshape(len(days), -1)
    np.testing.assert_allclose(fine.sum(axis=1), days, rtol=0, atol=1e-9)
    assert np.isnan(fine[np.isnan(days)]).all()
    assert not (fine < 0).any()


def test_known_probabilities_are_recovered():
    # Both ways of pairing are counted, so this uses a rule that does not depend on the pairing: independent days.
    wet = np.random.default_rng(0).random(200_000) < 0.4
    found = fit_cascade(1.0 * wet[None], 1440, "A")
    expected = np.array([0.24, 0.24, 0.16]) / 0.64
    np.testing.assert_allclose(np.average(found.probabilities, axis=0, weights=found.intervals), expected, atol=0.005)
    np.testing.assert_allclose(found.probabilities[1::2], [[0, 0, 1]] * 4)


def test_position_decides_the_split():
    rules = np.repeat([[1, 0, 0], [0, 1, 0], [1, 0, 0], [0, 0, 1]], 2, axis=0)  # isolated, starting, ending, enclosed
    fine = Cascade(1440, rules, np.ones(8), ()).split(np.array([5.0, 0, 1, 2, 3]), 720, np.random.default_rng(0))
    assert (fine > 0).astype(int).tolist() == [1, 0, 0, 0, 0, 1, 1, 1, 1, 0]


def test_from_any_step_to_any_finer_one_in_a_model_calendar():
    rain = daily_series(showers(3600), calendar="360_day")
    six = ensemble.disaggregate(rain, 360, 2, seed=1)
    fine = ensemble.disaggregate(six, 45, 2, seed=1)
    np.testing.assert_allclose(fine.values.reshape(2, -1, 8).sum(axis=2), six.values[..., 0], atol=1e-9)
    assert dates_of(fine).iso(with_time=True)[-1] == "1980-12-30T23:15:00"


def test_winters_keep_their_dates():
    rain = daily_series(showers(7200), calendar="360_day")
    winters = rain.isel(time=np.isin(dates_of(rain).month, [12, 1, 2]))
    fine = ensemble.disaggregate(winters, 720, 1, seed=1)
    assert dates_of(fine).key[::2].tolist() == dates_of(winters).key.tolist()
    np.testing.assert_allclose(fine.values.reshape(-1, 2).sum(axis=1), winters.values[:, 0], atol=1e-9)


def test_a_7_hour_step_is_refused_with_the_valid_ones():
    with pytest.raises(InputError, match="Valid are: 12 h, 6 h, 3 h, 90 min, 45 min"):
        ensemble.disaggregate(daily_series(showers(4000)), 420, 1, seed=1)


def test_the_five_statistics():
    found = rain_statistics(np.array([0, 0, 1, 3, 0, np.nan, 2, 0]), 90)
    assert list(found.values()) == pytest.approx([400 / 7, 2, 3, 2.25, 2])
