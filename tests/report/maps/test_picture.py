"""The map as a picture."""

import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageColor

from engine.core.errors import InputError
from engine.core.stations import Station
from engine.report.maps import map_png
from engine.report.maps.canvas import INK, Canvas
from engine.report.maps.labels import Room
from engine.report.maps.lettering import as_drawn

RED = "#ff0000"
GREEN = "#00ff00"
GAUGES = pd.DataFrame({"lon": [10.0, 12.0], "lat": [60.0, 60.0], "name": ["West", "East"], "shade": [RED, GREEN]})


def picture(points=GAUGES, *, synthetic=False):
    return map_png(points, {}, "", synthetic=synthetic, width_px=340)


def pixels_in(content, colour):
    """The rows and the columns."""
    return np.nonzero((np.asarray(Image.open(io.BytesIO(content))) == ImageColor.getrgb(colour)).all(axis=2))


@pytest.fixture
def written(monkeypatch):
    """Each text that is drawn."""
    texts = []
    draw = Canvas.text

    def record(self, x, y, text, *style, **options):
        texts.append(text)
        draw(self, x, y, text, *style, **options)

    monkeypatch.setattr(Canvas, "text", record)
    return texts


def test_equal_input_gives_equal_bytes():
    assert picture() == picture()
    assert Image.open(io.BytesIO(picture())).width == 850


def test_the_scale_bar_agrees_with_the_distance_between_the_gauges(written):
    content = picture()
    apart_px = pixels_in(content, GREEN)[1].mean() - pixels_in(content, RED)[1].mean()
    apart_km = Station("", "", 10, 60).distance_km(Station("", "", 12, 60))
    rows, columns = pixels_in(content, INK)
    bar_px = np.ptp(columns[rows == np.bincount(rows).argmax()])
    assert "20 km" in written
    assert bar_px / apart_px * apart_km == pytest.approx(20, rel=0.03)


def test_it_says_what_is_synthetic_not_sure_or_left_out_and_gives_credit(written):
    third = pd.DataFrame({"name": ["Nowhere"], "shade": [RED]})
    points = pd.concat([GAUGES.assign(name=["West", "東京"]), third]).assign(sure=[False, True, True])
    picture(points, synthetic=True)
    text = " ".join(written)
    for words in ("Synthetic", "not sure", "Not named: 1 gauge", "not shown: 1 gauge", "Natural Earth", "GeoNames"):
        assert words in text


def test_a_gauge_that_is_not_sure_is_a_ring():
    content = picture(GAUGES.assign(sure=[False, True]))
    assert 0.4 < len(pixels_in(content, RED)[0]) / len(pixels_in(content, GREEN)[0]) < 0.8


def test_a_network_across_the_date_line_stays_together(written):
    content = picture(GAUGES.assign(lon=[179, -179], lat=-17))
    assert pixels_in(content, RED)[1].max() < pixels_in(content, GREEN)[1].min()
    assert "50 km" in written


def test_no_position_is_refused():
    with pytest.raises(InputError, match="position"):
        picture(GAUGES.assign(lon=np.nan))


def test_persian_is_joined_and_runs_from_the_right():
    yeh_initial, zain_final, dal_isolated = "\ufbfe", "\ufeb0", "\ufea9"
    assert as_drawn("یزد 12 +5%") == f"12 {dal_isolated}{zain_final}{yeh_initial} +5%"


def test_names_take_free_sides_until_none_is_left():
    room = Room(200, 100)
    places = [room.place(100, 50, 5, 40, 10) for _ in range(5)]
    assert places == [(107, 50), (53, 50), (80, 38), (80, 62), None]
