"""Global warming against the IPCC's tables."""

import numpy as np
import pytest

from engine.core.errors import InputError
from engine.core.time.years import Years
from engine.projections.scenarios import PATHWAYS, level_name
from engine.projections.warming import future_warming, past_warming_k

LATE = Years(2081, 2100)


@pytest.mark.parametrize(
    ("first", "last", "warming_k"),
    [(1850, 1900, 0), (1961, 1990, 0.36), (1986, 2005, 0.69), (1995, 2014, 0.85), (2011, 2020, 1.09)],
)
def test_the_observed_periods_have_their_published_warming(first, last, warming_k):
    assert past_warming_k(np.arange(first, last + 1)) == pytest.approx(warming_k)


@pytest.mark.parametrize(
    ("pathway", "expected_k"),
    [
        ("SSP1-2.6", [1.5, 1.7, 1.8]),
        ("SSP2-4.5", [1.5, 2.0, 2.7]),
        ("SSP3-7.0", [1.5, 2.1, 3.6]),
        ("SSP5-8.5", [1.6, 2.4, 4.4]),
    ],
)
def test_the_ssps_have_their_published_warming(pathway, expected_k):
    periods = (Years(2021, 2040), Years(2041, 2060), LATE)
    assert [future_warming(pathway, period).best_k for period in periods] == pytest.approx(expected_k)


@pytest.mark.parametrize(
    ("pathway", "expected_k"),
    [("RCP2.6", [1.0, 1.0]), ("RCP4.5", [1.4, 1.8]), ("RCP6.0", [1.3, 2.2]), ("RCP8.5", [2.0, 3.7])],
)
def test_the_rcps_count_from_1986_2005(pathway, expected_k):
    warming_k = [future_warming(pathway, period).best_k - 0.69 for period in (Years(2046, 2065), LATE)]
    assert warming_k == pytest.approx(expected_k)


def test_the_range_is_as_wide_as_the_published_one():
    assert 2 * 1.645 * future_warming("RCP8.5", LATE).sd_k == pytest.approx(4.8 - 2.6)
    assert 2 * 1.645 * future_warming("SSP5-8.5", LATE).sd_k == pytest.approx(5.7 - 3.3)


@pytest.mark.parametrize("pathway", PATHWAYS)
def test_warming_goes_smoothly_from_year_to_year(pathway):
    steps_k = np.diff([future_warming(pathway, Years(year, year)).best_k for year in range(2006, 2101)])
    assert steps_k.min() > -0.005
    assert steps_k.max() < 0.06


def test_a_level_is_certain_and_has_no_years():
    assert future_warming(level_name(2), Years(2200, 2210)) == (2, 0)


@pytest.mark.parametrize("years", [Years(2081, 2110), Years(1990, 2020)])
def test_years_without_a_pathway_are_refused(years):
    with pytest.raises(InputError, match="cover 2006-2100"):
        future_warming("RCP4.5", years)


@pytest.mark.parametrize("level_k", [-1, 8.5, float("nan")])
def test_an_absurd_level_is_refused(level_k):
    with pytest.raises(InputError, match="above 1850-1900"):
        level_name(level_k)
