"""Ratios from daily rain alone. tests/validation has their errors at real gauges."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.core.errors import InputError
from engine.core.notes import Caution, with_code
from engine.core.time.calendars import dates_of
from engine.idf.curves import RETURN_PERIODS
from engine.idf.daily_curves import scaled_curves, sliding_day_maxima
from engine.idf.estimated_ratios import DURATIONS, estimated_scaling
from engine.idf.estimated_ratios.features import features_of_rain
from engine.idf.estimated_ratios.model import fitted_model
from engine.idf.estimated_ratios.scaling import scaling_for
from engine.idf.fitting import fit_curves
from engine.idf.method import Method
from tests.idf.support import DAYS_IN_30_YEARS, daily_curves, daily_rain
from tests.support import daily_series, showers

HOUR = DURATIONS.index(60)
USUAL = {"summer": 0.2, "neighbours": 0.17, "size": 4.0, "spread": 0.2, "latitude": 38.0}


def seasonal_rain(wettest_month, **options):
    depth_mm = showers(DAYS_IN_30_YEARS)
    months = dates_of(daily_series(depth_mm, **options)).month
    return daily_series(depth_mm * (1 + 0.3 * np.cos(2 * np.pi * (months - wettest_month) / 12)), **options)


def codes(notes):
    return {note.code for note in notes}


def test_the_features_of_a_record_whose_storms_are_known():
    depth_mm = np.zeros(4 * 365)
    for year, peak_mm in enumerate([20, 30, 40, 50]):
        for day in (195, 200, 205):  # around 20 July
            depth_mm[365 * year + day - 1 : 365 * year + day + 2] = [peak_mm / 8, peak_mm, peak_mm / 8]
    features = features_of_rain(daily_series(depth_mm, calendar="noleap"), latitude=40)
    l_cv = 25 / 3 / 35
    expected = {"summer": 1, "neighbours": 0.2, "size": np.log(35), "spread": (4 * l_cv + 2) / 14, "latitude": 40}
    assert features == pytest.approx(expected, abs=0.004)


def test_summer_storms_are_sharper_than_winter_ones_and_the_south_is_the_norths_mirror():
    def hour_ratio(month, latitude):
        return estimated_scaling(seasonal_rain(month), latitude).ratios[HOUR]

    assert hour_ratio(7, 38) > 1.4 * hour_ratio(1, 38)
    assert hour_ratio(1, -38) > 1.4 * hour_ratio(7, -38)
    at_equator = [features_of_rain(seasonal_rain(month), 2)["summer"] for month in (1, 7)]
    assert at_equator[0] == at_equator[1]


def test_a_models_calendar_gives_the_same_season():
    summers = [features_of_rain(seasonal_rain(7, calendar=name), 38)["summer"] for name in ("standard", "360_day")]
    assert summers[0] == pytest.approx(summers[1], abs=0.12)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    summer=st.floats(-1, 1),
    neighbours=st.floats(0, 0.66),
    size=st.floats(0, 7),
    spread=st.floats(0.02, 0.7),
    latitude=st.floats(0, 90),
    steepness=st.floats(0.02, 0.6),
)
def test_in_any_climate_depths_rise_and_intensities_fall_with_duration(steepness, **features):
    scaling = scaling_for(features, "A", fitted_model())
    periods_y = np.array([1.1, 2, 3, 10, 100, 1000])
    day_mm = 30 * periods_y**steepness
    depth_mm = scaling.ratios_at(day_mm, periods_y) * day_mm
    np.testing.assert_allclose(depth_mm[-1], day_mm)
    assert (np.diff(depth_mm, axis=0) >= 0).all()
    assert (np.diff(depth_mm, axis=1) > 0).all()
    assert (np.diff(scaling.ratios / DURATIONS) < 0).all()


def test_a_steep_daily_curve_is_not_handed_down_to_the_hours():
    scaling = scaling_for(USUAL, "A", fitted_model())
    periods_y = np.array([2, 2.4, 100])
    flat, steep = (scaling.ratios_at(np.array([29, 30, rare_mm]), periods_y)[HOUR] for rare_mm in (50, 100))
    assert flat[1] == pytest.approx(steep[1]) == pytest.approx(scaling.ratios[HOUR])
    assert 1 < 100 * steep[2] / (50 * flat[2]) < 1.5


def test_the_limits_hold_the_error_of_the_ratios_and_leave_24_hours_alone():
    rain = daily_rain()
    estimated = daily_curves(rain, RETURN_PERIODS, estimated_scaling(rain, 38))
    typed = daily_curves(rain, RETURN_PERIODS)
    np.testing.assert_allclose(estimated.depth[-1], typed.depth[-1])
    np.testing.assert_allclose(np.array(estimated.limits)[:, -1], np.array(typed.limits)[:, -1])
    lower, upper = estimated.limits
    widths = np.log(upper / lower)[:, RETURN_PERIODS.index(10)]
    assert widths[0] > widths[HOUR] > 1.5 * widths[-1]
    for curves, code in ((estimated, "idf_ratios_estimated"), (typed, "idf_typed_ratios")):
        assert isinstance(with_code(curves.notes, code)[0], Caution)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"latitude": 5}, "its latitude"),
        ({"size": 2.0}, "its mean annual maximum"),
        ({"summer": 0.7, "neighbours": 0.36}, "the mix of its features"),
    ],
)
def test_outside_the_fitted_climates_the_errors_widen_and_a_caution_says_why(changes, reason):
    inside = scaling_for(USUAL, "A", fitted_model())
    outside = scaling_for(USUAL | changes, "A", fitted_model())
    assert "idf_ratios_outside_climates" not in codes(inside.notes)
    (caution,) = with_code(outside.notes, "idf_ratios_outside_climates")
    assert reason in caution
    assert (outside.errors[HOUR:-1] >= 1.5 * inside.errors[HOUR:-1] - 1e-12).all()


@pytest.mark.parametrize(("month", "latitude", "longitude"), [(7, 38, 51), (1, -38, None)])
def test_another_part_of_the_world_keeps_its_ratios_and_has_larger_errors(month, latitude, longitude):
    at_home = estimated_scaling(seasonal_rain(7), 38, longitude=-100)
    abroad = estimated_scaling(seasonal_rain(month), latitude, longitude=longitude)
    assert "its part of the world" in with_code(abroad.notes, "idf_ratios_outside_climates")[0]
    assert not any("part of the world" in note for note in at_home.notes)
    np.testing.assert_allclose(abroad.ratios, at_home.ratios, rtol=0.2)
    widened = scaling_for(USUAL, "A", fitted_model(), is_abroad=True)
    np.testing.assert_allclose(widened.errors[HOUR], 1.5 * scaling_for(USUAL, "A", fitted_model()).errors[HOUR])


def test_less_knowledge_gives_larger_errors_and_says_what_is_lacking():
    rain = seasonal_rain(7)
    placed = estimated_scaling(rain, 38)
    unplaced = estimated_scaling(rain, None)
    of_table = estimated_scaling(sliding_day_maxima(rain, placed), 38)
    assert placed.errors[HOUR, 1] < unplaced.errors[HOUR, 1]
    assert placed.errors[HOUR, 1] < of_table.errors[HOUR, 1]
    assert "idf_ratios_no_latitude" in codes(unplaced.notes) - codes(placed.notes)
    assert "idf_ratios_from_maxima" in codes(of_table.notes)


def test_simple_scaling_keeps_each_ratio_at_all_return_periods():
    rain = daily_rain()
    scaling = estimated_scaling(rain, 38)
    method = Method(model="scaling")
    curves = scaled_curves(fit_curves(sliding_day_maxima(rain, scaling), method, [10], 1), scaling, method, 1)
    np.testing.assert_allclose(curves.depth, np.outer(scaling.ratios, curves.depth[-1]))
    np.testing.assert_allclose(curves.fit.return_level(10), curves.shown([10]).depth.ravel())


@pytest.mark.parametrize(
    ("depth_mm", "message"), [(showers(800), "has 2 complete years"), (np.zeros(2000), "has no rain")]
)
def test_too_little_rain_is_refused(depth_mm, message):
    with pytest.raises(InputError, match=message):
        estimated_scaling(daily_series(depth_mm), 38)
