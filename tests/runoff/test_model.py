"""Known answers and invariants of the structures and the snow, anywhere in their parameters' ranges."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from engine.runoff import unit_hydrographs
from engine.runoff.ihacres import ihacres
from engine.runoff.model import Layout
from engine.runoff.parameters import values_at
from engine.runoff.registry import STRUCTURES
from engine.runoff.snow import SnowClimate, band_heights_m, snow_in_bands
from engine.runoff.weather import Weather
from tests.support import showers

DAYS = 1460
SETS = 24


@st.composite
def catchments(draw):
    """A layout, some sets of values that reach the ends of their ranges, and weather from a desert's to a glacier's."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    season = np.cos(2 * np.pi * np.arange(DAYS) / 365)[:, None]
    precip_mm = showers(DAYS, rng.integers(1000))[:, None] * draw(st.sampled_from([0.02, 0.3, 1, 8]))
    temperature_c = draw(st.integers(-12, 30)) - 12 * season + rng.normal(0, 3, (DAYS, 1))
    structure = STRUCTURES[draw(st.sampled_from(list(STRUCTURES)))]
    kind = draw(st.sampled_from(["evaporation", "relief", "bands"]))
    if kind == "evaporation":
        layout, weather = Layout(structure), Weather(precip_mm, potential_mm=4 - 3 * season)
    else:
        climate = SnowClimate.of(precip_mm[:, 0], temperature_c[:, 0])
        layout = Layout(structure, climate, band_heights_m((200, 900, 4000)) if kind == "bands" else None)
        weather = Weather(precip_mm, temperature_c, 25 - 15 * season)
    positions = rng.uniform(-0.2, 1.2, (len(layout.parameters), SETS)).clip(0, 1)
    return layout, values_at(layout.parameters, positions), weather


@given(catchments())
def test_mass_is_conserved_on_every_day(catchment):
    layout, values, weather = catchment
    terms = layout.simulate(weather, values).balance_mm()
    leaving_mm = terms["evaporation"] + terms["flow"] + terms["leakage"] + terms["storage"]
    np.testing.assert_allclose(leaving_mm, terms["precipitation"], rtol=0, atol=1e-8)
    np.testing.assert_allclose(terms["precipitation"], weather.precip_mm * values["rain_factor"])


@given(catchments())
def test_no_flux_is_negative_and_no_more_evaporates_than_can(catchment):
    layout, values, weather = catchment
    terms = layout.simulate(weather, values).balance_mm()
    for name in ("flow", "leakage", "snow"):
        assert terms[name].min() >= 0, name
    assert terms["evaporation"].min() > -1e-9
    assert (terms["evaporation"] <= terms["potential_evaporation"] + 1e-9).all()


@given(catchments(), st.floats(1.01, 3), st.integers(0, DAYS - 1), st.floats(0.1, 200))
def test_more_rain_never_gives_less_flow_in_total(catchment, factor, day, storm_mm):
    layout, values, weather = catchment
    with_storm = weather.changed(1.0, 0.0)
    with_storm.precip_mm[day] += storm_mm
    before_mm = layout.simulate(weather, values).flow_mm.sum(axis=0)
    for wetter in (weather.changed(factor, 0.0), with_storm):
        assert (layout.simulate(wetter, values).flow_mm.sum(axis=0) >= before_mm - 1e-9).all()


@given(catchments())
def test_a_set_gives_the_same_flow_alone_as_among_others(catchment):
    layout, values, weather = catchment
    alone = layout.simulate(weather, {name: value[5:6] for name, value in values.items()})
    np.testing.assert_allclose(
        alone.flow_mm[:, 0], layout.simulate(weather, values).flow_mm[:, 5], rtol=1e-9, atol=1e-12
    )


@given(st.lists(st.floats(0.5, 8), min_size=1, max_size=4))
def test_a_unit_hydrograph_gives_back_all_it_takes(delays_d):
    for ordinates in (unit_hydrographs.rising, unit_hydrographs.symmetric):
        np.testing.assert_allclose(ordinates(np.array(delays_d)).sum(axis=0), 1)


@pytest.mark.parametrize("storm_mm", [5, 60, 400])
def test_the_deficit_follows_its_differential_equation(storm_mm):
    """dM/dP = -min(1, M / d), solved by SciPy from the deficit that a dry spell has left."""
    values = {"d": 100, "f": 2, "slow_share": 0.5, "quick_days": 2, "slow_days": 30, "x4": 1}
    water = ihacres(
        np.array([[0.0], [storm_mm]]),
        np.array([[90.0], [0]]),
        {name: np.array([1.0 * v]) for name, v in values.items()},
    )
    solved = solve_ivp(lambda _, deficit: -np.minimum(1, deficit / 100), (0, storm_mm), [140], rtol=1e-10, atol=1e-10)
    assert -water.stores_mm[0].ravel() == pytest.approx([140, solved.y[0, -1]], abs=1e-5)


def test_snow_lies_until_the_thaw_and_longer_in_the_higher_bands():
    temperature_c = np.r_[np.full(10, -20.0), np.full(200, 2.0)][:, None]
    precip_mm = np.r_[np.full(10, 10.0), np.zeros(200)][:, None]

    def snow(heights_m):
        heights_m = np.array(heights_m, float)[:, None]
        return snow_in_bands(precip_mm, temperature_c, heights_m, 0 * heights_m + 1e-3, np.zeros(1), np.full(1, 3.0))

    flat = snow([0])
    assert flat.water_mm[9:12].ravel() == pytest.approx([0, 6, 6])
    assert flat.pack_mm[[9, -1]].ravel() == pytest.approx([100, 0], abs=1e-3)
    upper_share = 1 / (1 + np.exp(-0.41))  # the band that is 1,000 m higher stays below freezing
    assert snow([-500, 500]).pack_mm[-1].item() == pytest.approx(100 * upper_share, abs=1e-3)


@given(st.integers(0, 99), st.floats(-15, 15))
def test_the_snow_climate_gives_the_plain_sum_of_snowfall(seed, warming_c):
    precip_mm, temperature_c = showers(730, seed), np.random.default_rng(seed).normal(4, 8, 730).round()
    snowfall_mm = precip_mm * np.clip((3 - temperature_c - warming_c) / 4, 0, 1)
    from_climate = SnowClimate.of(precip_mm, temperature_c).yearly_snowfall_mm(np.array(warming_c))
    assert from_climate == pytest.approx(365.25 * snowfall_mm.mean(), abs=1e-6)
