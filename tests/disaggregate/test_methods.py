"""What every disaggregator must do."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.core.errors import InputError
from engine.core.series import annotated, at_station, joined
from engine.core.time.calendars import dates_of
from engine.disaggregate import tuned_cascade
from engine.disaggregate.plan import plan_for, tuned_plan
from engine.disaggregate.registry import DAILY_CASCADE, TRAINED, TUNED, steps_for
from engine.disaggregate.training import training_of
from tests.disaggregate.support import METHODS, daily_rain, daily_tuning, five_minute_training, split
from tests.support import daily_series, showers, storms

DAILY_DEPTHS = st.one_of(st.just(0.0), st.just(np.nan), st.floats(0.01, 1800))


@pytest.fixture(scope="module")
def plans():
    """Every method at every step that it can give."""
    plans = [tuned_plan(daily_tuning(), step) for step in tuned_cascade.STEPS]
    for method in METHODS:
        training = None if method == DAILY_CASCADE else five_minute_training()
        plans += [plan_for(daily_rain(), step, method, training) for step in steps_for(1440, training)]
    return plans


@given(st.lists(DAILY_DEPTHS, min_size=1, max_size=60), st.integers(0, 99))
def test_every_total_is_kept_and_missing_days_stay_missing(plans, days, seed):
    daily_mm = np.array(days)
    season = np.linspace(0, 0.99, len(daily_mm))
    for plan in plans:
        wet = plan.splitter.sampler(daily_mm, season)(np.random.default_rng(seed))
        fine_mm = wet.filled(daily_mm, plan.parts)
        np.testing.assert_allclose(fine_mm.sum(axis=1), daily_mm, rtol=0, atol=1e-9)
        assert np.isnan(fine_mm[np.isnan(daily_mm)]).all()
        assert (wet.depths > 0).all()
        assert (np.diff(wet.positions) > 0).all()


@pytest.mark.parametrize("method", METHODS)
def test_from_any_step_to_any_finer_one_in_a_model_calendar(method):
    rain = daily_series(showers(3600), calendar="360_day")
    six_hourly = split(rain, 360, members=2, method=method, training=five_minute_training())
    fine = split(six_hourly, 45, members=2, method=method, training=five_minute_training())
    np.testing.assert_allclose(fine.values.reshape(2, -1, 8).sum(axis=2), six_hourly.values[..., 0], atol=1e-9)
    assert dates_of(fine).iso(with_time=True)[-1] == "1980-12-30T23:15:00"


@pytest.mark.parametrize("method", [*METHODS, TUNED])
def test_winters_keep_their_dates(method):
    rain = daily_series(showers(7200), calendar="360_day")
    winters = rain.isel(time=np.isin(dates_of(rain).month, [12, 1, 2]))
    fine = split(winters, 720, method=method, training=five_minute_training())
    assert dates_of(fine).key[::2].tolist() == dates_of(winters).key.tolist()
    np.testing.assert_allclose(fine.values.reshape(-1, 2).sum(axis=1), winters.values[:, 0], atol=1e-9)


@pytest.mark.parametrize("method", [*METHODS, TUNED])
def test_a_member_depends_on_its_seed_and_station_alone(method):
    def members_of(rain, members=2, seed=1):
        fine = split(rain, 180, members=members, method=method, training=five_minute_training(), seed=seed)
        return at_station(fine, "A").values

    alone = members_of(daily_rain())
    with_neighbour = joined([daily_series(showers(4000, 1), station="B"), daily_rain()])
    np.testing.assert_array_equal(members_of(with_neighbour, members=3)[:2], alone)
    np.testing.assert_array_equal(members_of(annotated(daily_rain(), scenario="RCP8.5")), alone)
    assert not np.array_equal(alone[0], alone[1])
    assert not np.array_equal(alone, members_of(daily_rain(), seed=2))


@pytest.mark.parametrize("method", TRAINED)
@pytest.mark.parametrize("day_start_h", [0, 9, -15])
def test_the_day_may_start_at_any_hour_and_rain_keeps_its_time_and_season(method, day_start_h):
    # In the training record it rains only at 15:00 from May to October, and only at 03:00 in the other months.
    hourly = storms(11)
    summer = hourly["time.month"].isin([5, 6, 7, 8, 9, 10]).values
    at_rain_hour = hourly["time.hour"].values == np.where(summer, 15, 3)
    training_mm = np.repeat(showers(hourly.sizes["time"] // 24, 5), 24) * at_rain_hour
    training = training_of(hourly.copy(data=training_mm[:, None]), day_start_h)

    rain = daily_rain()
    fine_mm = split(rain, 60, method=method, training=training, day_start_h=day_start_h).squeeze(drop=True).to_series()
    assert fine_mm.index[0] == pd.Timestamp("1971") + pd.Timedelta(hours=day_start_h)
    np.testing.assert_allclose(fine_mm.to_numpy().reshape(-1, 24).sum(axis=1), rain.values[:, 0])
    wet_times = fine_mm.index[fine_mm > 0]
    assert set(wet_times.hour) == {3, 15}
    for months, hour in (([7, 8], 15), ([1, 2], 3)):
        assert np.mean(wet_times[wet_times.month.isin(months)].hour == hour) > 0.8


def test_steps_that_cannot_be_given_are_refused_with_the_valid_ones():
    with pytest.raises(InputError, match="Valid are: 12 h, 6 h, 3 h, 90 min, 1 h, 45 min"):
        split(daily_rain(), 420)
    with pytest.raises(InputError, match=r"1 h record cannot give 30 min. Valid are: 12 h, 6 h, 3 h, 2 h, 1 h\."):
        split(daily_rain(), 30, training=training_of(storms(3)))
