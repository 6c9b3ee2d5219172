"""The weather that is left when a known warming is taken out."""

import numpy as np
import pytest

from engine.core.time.calendars import dates_of, years_index
from engine.core.time.years import Years
from engine.downscale.predictors.candidates import make_candidates
from engine.downscale.signal.lasting import lasting_shift
from engine.downscale.signal.periods import SignalPeriods
from engine.downscale.signal.warming import moisture_of

PAST = Years(1976, 2005)
FUTURE = Years(2071, 2100)
PERIODS = SignalPeriods.of(np.arange(2071, 2101), PAST, is_scenario=True)


def air(years, warming_k=0.0, higher_pressure=0.0, relative_humidity=1.0):
    """The same weather in any years. High pressure lifts the 500 hPa surface by 8 m for each hPa."""
    time = years_index(years, "noleap")
    pressure, heat, damp, showers = np.random.default_rng(0).normal(size=(4, len(time)))
    pressure = 5 * pressure + higher_pressure
    temperature = 278 - 8 * np.cos(np.pi * dates_of(time).month / 6) + 3 * heat + warming_k
    fields = {
        "psl": 1013 + pressure,
        "zg500": 5600 + 8 * pressure + 20 * (temperature - 278),
        "ta850": temperature,
        "hus850": 4 * relative_humidity * 1.07 ** (temperature - 278) * np.exp(0.2 * damp),
        "pr": np.maximum(showers, 0) ** 2 * 1.07**warming_k,
    }
    return make_candidates(np.column_stack(list(fields.values())), time, list(fields))


def standardised(run):
    return (run - air(PAST).mean("time")) / air(PAST).std("time")


def test_warming_alone_leaves_the_weather_as_it_was():
    shift = lasting_shift(air(FUTURE, 4), air(PAST), PERIODS, standardised=False)
    np.testing.assert_allclose(shift.weather_of(air(FUTURE, 4)), air(PAST), rtol=1e-9)
    np.testing.assert_allclose(np.exp(moisture_of(shift, None).log_growth), 1.07**4)


def test_what_the_circulation_does_to_a_height_stays():
    run = air(FUTURE, 4, higher_pressure=2)
    weather = lasting_shift(run, air(PAST), PERIODS, standardised=False).weather_of(run)
    change = weather.mean("time") - air(PAST).mean("time")
    assert change.sel(predictor=["psl", "zg500"]).values == pytest.approx([2, 16], rel=0.03)


def test_a_fall_in_relative_humidity_is_weather_and_lessens_the_moisture():
    run = air(FUTURE, 4, relative_humidity=0.9)
    shift = lasting_shift(run, air(PAST), PERIODS, standardised=False)
    np.testing.assert_allclose(shift.weather_of(run), air(PAST, relative_humidity=0.9), rtol=1e-9)
    moisture = moisture_of(shift, None)
    np.testing.assert_allclose(np.exp(moisture.log_growth), 0.9 * 1.07**4)
    assert moisture.implied_warming_k == pytest.approx([4])


def test_a_standardised_set_gives_its_weather_and_its_moisture_without_any_unit():
    run = standardised(air(FUTURE, 4))
    shift = lasting_shift(run, standardised(air(PAST)), PERIODS, standardised=True)
    np.testing.assert_allclose(shift.weather_of(run), standardised(air(PAST)), atol=1e-9)
    moisture = moisture_of(shift, None)
    assert moisture.source == "humidity_spread"
    np.testing.assert_allclose(np.exp(moisture.log_growth), 1.07**4)


def test_a_standardised_humidity_that_does_not_rise_overrules_the_warming():
    run = standardised(air(FUTURE, 4, relative_humidity=1.07**-4))
    shift = lasting_shift(run, standardised(air(PAST)), PERIODS, standardised=True)
    np.testing.assert_allclose(moisture_of(shift, np.array([4.0])).log_growth, 0, atol=1e-9)


def test_circulation_alone_gives_no_moisture():
    run, past = (air(years).sel(predictor=["psl"]) for years in (FUTURE, PAST))
    shift = lasting_shift(run, past, PERIODS, standardised=False)
    np.testing.assert_array_equal(shift.weather_of(run), run)
    assert moisture_of(shift, None) is None
