"""The backdrop shows known places where they are."""

import numpy as np
import pytest
import shapely
from pyproj import Transformer

from engine.report.maps.geography import geography, towns
from engine.report.maps.relief import relief
from engine.report.maps.view import View, latitude, northing

IRAN = View(44, 25, 62, 42)
FIJI = View(176, -20, 183, -15)


def test_the_projection_is_the_web_mercator_of_leaflet():
    lat = np.array([-70, -10, 0, 35.7, 80])
    metres_per_deg, y_m = Transformer.from_crs(4326, 3857, always_xy=True).transform(np.ones(5), lat)
    assert northing(lat) == pytest.approx(y_m / metres_per_deg)
    assert latitude(northing(lat)) == pytest.approx(lat)


@pytest.mark.parametrize(
    ("view", "lon", "lat", "is_water"),
    [
        (IRAN, 51.4, 35.7, False),  # Tehran
        (IRAN, 51, 38, True),  # the Caspian Sea
        (IRAN, 45.3, 40.35, True),  # Lake Sevan
        (FIJI, 178, -17.8, False),  # Viti Levu
        (FIJI, 180.05, -16.83, False),  # Taveuni, just past the date line
        (FIJI, 182.5, -16, True),
    ],
)
def test_land_and_water(view, lon, lat, is_water):
    polygons = shapely.get_parts(geography(view, 0.005).water)
    assert shapely.contains_xy(polygons, lon, lat).any() == is_water


def test_the_tigris_flows_through_baghdad():
    assert geography(IRAN, 0.005).rivers.distance(shapely.Point(44.4, 33.33)) < 0.05


def test_towns_come_from_the_largest_down_and_follow_the_view_past_the_date_line():
    assert towns(View(50, 35, 53, 37), 2)["name"].tolist() == ["Tehran", "Karaj"]
    samoa = towns(View(185, -15, 188.5, -13), 1).iloc[0]
    assert (samoa["name"], round(samoa["lon"])) == ("Apia", 188)


@pytest.mark.parametrize("width_px", [300, 1200])
def test_the_relief_is_reprojected(width_px):
    """From the equator to 70° N, a picture that was only stretched would have the Alps 10° out of place."""
    view = View(0, 0, 40, 70)
    grey = np.asarray(relief(view, width_px), dtype=float)

    def roughness(lon, lat):
        column = round(lon / view.width * width_px)
        row = round(float(northing(view.north) - northing(lat)) / view.width * width_px)
        reach = width_px // 100
        return grey[row - reach : row + reach, column - reach : column + reach].std()

    assert roughness(8, 46.2) > 8  # the Alps
    assert roughness(10.5, 45.1) < 4  # the plain of the Po
    assert roughness(5, 41) < 0.5  # the sea
