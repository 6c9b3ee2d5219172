"""The sharing of an area, against geometries whose answers are known."""

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

from engine.core.stations import Basin, Station
from engine.report.maps.areas import NO_VALUE, class_shares, shared_area, usual_reach_km
from engine.report.maps.drought_shares import shares_figure
from engine.workflows.basin import outline_area_km2, thiessen_weights

EARTH = pyproj.Geod(ellps="WGS84")
SQUARE = Basin("Square", shapely.box(20, 0, 21, 1).wkb)


def gauges_at(*positions):
    return [Station(f"G{number}", "", lon, lat) for number, (lon, lat) in enumerate(positions)]


def shares_of(area):
    return (area.parts["area_km2"] / area.area_km2).tolist()


def test_two_gauges_part_a_square_halfway_between_them():
    area = shared_area(gauges_at((20.1, 0.5), (20.4, 0.5)), 200, SQUARE)
    assert shares_of(area) == pytest.approx([0.25, 0.75], abs=1e-4)
    assert area.area_km2 == pytest.approx(outline_area_km2(SQUARE), rel=1e-4)
    assert area.beyond_reach.is_empty


def test_within_reach_the_shares_are_the_basins_thiessen_weights():
    basin = Basin("Triangle", shapely.Polygon([(10, 60), (12, 60.2), (11, 61)]).wkb)
    gauges = gauges_at(*np.random.default_rng(1).uniform([9.8, 59.9], [12.2, 61.1], (12, 2)))
    assert shares_of(shared_area(gauges, 200, basin)) == pytest.approx(
        thiessen_weights(basin, gauges)["weight"], abs=1e-4
    )


def test_a_basin_beyond_reach_has_no_value():
    area = shared_area(gauges_at((20.5, 0.5)), 25, SQUARE)
    classes = pd.DataFrame({"station": ["G0"], "month": "2000-01", "class": "normal"})
    shares = class_shares(classes, area.parts.set_index("station")["area_km2"], area.area_km2, ["dry", "normal"])
    circle_pct = 100 * np.pi * 25**2 / outline_area_km2(SQUARE)
    assert shares.iloc[0].tolist() == pytest.approx([0, circle_pct, 100 - circle_pct], abs=0.02)


@pytest.mark.parametrize(("lon", "lat"), [(10, 24), (100, 64), (179.5, 67.5)], ids=["Sahara", "Siberia", "date line"])
def test_without_a_basin_the_area_is_the_union_of_two_circles(lon, lat):
    """Circles whose middles are one radius apart cover (4π/3 + √3/2) r²."""
    other_lon, other_lat, _ = EARTH.fwd(lon, lat, 90, 50_000)
    area = shared_area(gauges_at((lon, lat), (other_lon, other_lat)), 50, None)
    assert area.area_km2 == pytest.approx((4 * np.pi / 3 + np.sqrt(3) / 2) * 50**2, rel=0.002)
    assert shares_of(area) == pytest.approx([0.5, 0.5], abs=1e-3)


def test_the_sea_does_not_count():
    assert shared_area(gauges_at((9.1, 42.15)), 200, None).area_km2 < 0.3 * np.pi * 200**2  # Corsica
    assert shared_area(gauges_at((-30, 30)), 50, None).area_km2 == 0


def test_gauges_at_one_spot_share_its_part():
    area = shared_area(gauges_at((20.25, 0.5), (20.25, 0.5), (20.75, 0.5)), 200, SQUARE)
    assert shares_of(area) == pytest.approx([0.25, 0.25, 0.5], abs=1e-4)


@pytest.mark.parametrize(("apart_deg", "reach_km"), [(0.3, 25), (0.33, 50), (1, 100), (9, 200)])
def test_the_usual_reach_follows_the_spacing(apart_deg, reach_km):
    assert usual_reach_km(gauges_at((0, 0), (0, apart_deg), (0, 2 * apart_deg))) == reach_km


def test_a_gap_in_time_is_drawn_as_no_value_and_jalali_months_have_their_names():
    shares = pd.DataFrame({"dry": [40.0, 100.0], NO_VALUE: [60.0, 0.0]}, index=["1378-12", "1379-02"])
    dry, no_value = shares_figure(shares, {"dry": "#aa0000"}, "", "1378-12", True).data
    assert list(dry.y[:3]) == [40, 0, 100]
    assert list(no_value.y[:3]) == [60, 100, 0]
    assert list(dry.x) == pytest.approx(1379 + np.arange(-1, 3) / 12, abs=1e-3)
    assert list(dry.customdata[:3]) == ["Esfand 1378", "Farvardin 1379", "Ordibehesht 1379"]


def test_annual_values_stand_on_their_own_years():
    shares = pd.DataFrame({"dry": [40.0, 100.0], NO_VALUE: [60.0, 0.0]}, index=["1999-12", "2000-12"])
    assert list(shares_figure(shares, {"dry": "#aa0000"}, "", "1999-12", False).data[0].x) == [1999, 2000, 2001]
