"""The change at a place, from a library whose patterns are known."""

import numpy as np
import pytest

from engine.core.errors import InputError
from engine.core.notes import with_code
from engine.core.time.years import Years
from engine.projections.library import layout
from engine.projections.library.reading import patterns_at
from engine.projections.local_change import Place, local_change
from engine.projections.scenarios import level_name
from tests.projections import synthetic
from tests.projections.synthetic import LAT, LON, WINTER_PCT

LATE = Years(2081, 2100)


@pytest.fixture(scope="module")
def place(library):
    return Place(LAT, patterns_at(library, [(LON, LAT)])[0])


def test_a_position_gets_the_cell_and_the_region_that_hold_it(library):
    west, east = patterns_at(library, [(12.4, 49.9), (12.6, 50.1), (100, 50), (10, -70)])
    assert (west.cell_lon, west.cell_lat, west.region) == (11.25, 48.75, "Synthetic Land")
    assert (east.cell_lon, east.cell_lat, east.region) == (13.75, 51.25, "")
    assert (west.cmip5[0].rain_pct[3], east.cmip5[0].rain_pct[3]) == (-8, 8)
    np.testing.assert_allclose(list(west.wettest_day_pct.values()), synthetic.WETTEST_DAY_PCT, atol=1e-3)


def test_each_model_changes_by_its_pattern_times_the_warming_since(place):
    change = local_change(level_name(3), LATE, 0.5, place, {})
    np.testing.assert_allclose(change.rain_factors[:, [0, 1, 11]].T, [1 + 2.5 * WINTER_PCT / 100] * 3, atol=1e-4)
    np.testing.assert_allclose(change.rain_factors[:, 5:8], 0.8)
    np.testing.assert_allclose(change.rain_factors[:, [2, 3, 4, 8, 9, 10]], 1)
    np.testing.assert_allclose(change.warmings_c["tmax"], 1.5 * 2.5)
    assert change.storms.factor == pytest.approx(1.05**2.5, abs=1e-3)
    assert (change.rain_basis, change.storms.basis) == ("20 CMIP5 models", "10 CMIP6 models")
    assert layout.CREDITS in change.notes


def test_the_models_keep_their_order_within_the_ipccs_range(place):
    """The synthetic models' own warming is 3 to 7 K, and the IPCC's 3.3 to 5.7."""
    change = local_change("SSP5-8.5", LATE, 0.0, place, {})
    global_k = change.warmings_c["tmean"][:, 0] / 1.5
    assert (np.diff(global_k) > 0).all()
    assert [global_k[0], global_k.mean(), global_k[-1]] == pytest.approx([3.2, 4.4, 5.6], abs=0.03)
    assert change.rain_basis == "20 CMIP6 models"
    assert with_code(change.rain_notes, "projection_no_seasons")


def test_the_members_storms_have_the_stated_mean(place):
    for where in (place, Place()):
        change = local_change("RCP8.5", LATE, 0.36, where, {})
        assert change.storm_factors.mean() == pytest.approx(change.storms.factor)


def test_without_a_library_the_rain_is_not_known_and_the_far_north_warms_more():
    usual, northern = (local_change(level_name(2), LATE, 0, Place(latitude), {}) for latitude in (45, 65))
    assert usual.rain_factors is None
    assert [usual.warmings_c["tmin"].mean(), northern.warmings_c["tmin"].mean()] == pytest.approx([2.6, 3.8])


def test_a_typed_figure_takes_the_place_of_the_models_for_its_variable_alone(place):
    change = local_change(level_name(2), LATE, 0, place, {"precip": np.full(12, -10.0)})
    np.testing.assert_allclose(change.rain_factors, 0.9)
    assert (change.rain_basis, change.temperature_basis) == ("typed", "20 CMIP5 models")


def test_too_dry_a_season_takes_the_years_rate_and_a_wild_one_is_held_with_a_note(place):
    first, *others = place.patterns.cmip5
    odd = place.patterns.changed(cmip5=[first.changed(rain_pct=(-2, 300, 0, None, -60)), *others])
    change = local_change(level_name(2), LATE, 0, Place(LAT, odd), {})
    assert change.rain_factors[0, [0, 3, 6, 9]].tolist() == pytest.approx([3, 1, 0.96, 0.1])
    assert len(with_code(change.rain_notes, "projection_models_too_dry", "projection_rain_held")) == 2


def test_a_scenario_of_one_model_gets_a_caution(place):
    assert with_code(local_change("SSP3-7.0", LATE, 0, place, {}).rain_notes, "projection_few_models")


def test_a_library_without_models_falls_back_on_the_published_rates(tmp_path):
    (patterns,) = patterns_at(synthetic.write_library(tmp_path, models=0), [(LON, LAT)])
    assert local_change("RCP8.5", LATE, 0, Place(LAT, patterns), {}).rain_factors is None


@pytest.mark.parametrize("name", layout.FILES)
def test_a_damaged_file_is_named(name, tmp_path):
    synthetic.write_library(tmp_path)
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:12])
    with pytest.raises(InputError, match=f"{name} is damaged"):
        patterns_at(tmp_path, [(LON, LAT)])


def test_a_library_is_found_by_name_then_by_the_environment_then_in_the_default_place(library, tmp_path, monkeypatch):
    monkeypatch.setattr(layout, "default_folder", lambda: tmp_path / "default")
    assert layout.find_library() is None
    synthetic.write_library(tmp_path / "default")
    assert layout.find_library() == tmp_path / "default"
    monkeypatch.setenv(layout.VARIABLE, str(library))
    assert layout.find_library() == library
    with pytest.raises(InputError, match="not a climate library: it lacks cmip5"):
        layout.find_library(tmp_path)
