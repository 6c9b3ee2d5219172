"""The IDF page's tab of neighbours."""

import pytest

from tests.idf.regional.support import as_files, gauges
from tests.support import workspace
from tests.ui.dashboard import Dashboard, as_shown, session_with


def neighbours_tab(files):
    page = Dashboard("idf", session_with(workspace(files)))
    page.open_tab("Neighbours")
    return page


def text_of(page):
    return " ".join(as_shown(element.value) for element in [*page.app.markdown, *page.app.info, *page.app.error])


@pytest.mark.slow
def test_a_region_its_map_and_a_point():
    page = neighbours_tab(as_files(gauges(6, years=25, durations=(60, 360, 1440))))
    assert "6 gauges with 150 station-years of 6 h maxima" in text_of(page)
    assert "from the gauge alone" in text_of(page)
    assert sorted(page.table()["gauge"]) == [f"G0{number}" for number in range(6)]

    page.set("View", "Map and ungauged point")
    page.open_tab("Neighbours")
    cell = page.table("Map as CSV").iloc[100]
    page.control("Latitude").set_value(float(cell["lat"]))
    page.control("Longitude").set_value(float(cell["lon"]))
    page.open_tab("Neighbours")
    point = page.table().query("duration_h == 6 and return_period_y == 10")
    assert point["depth_mm"].item() == pytest.approx(cell["depth_mm"], abs=0.011)


def test_a_lone_gauge_is_told_what_is_needed():
    assert "needs at least two more rain gauges" in text_of(neighbours_tab(as_files(gauges(1))))


def test_without_positions_the_region_is_shown_but_not_used():
    page = neighbours_tab({"maxima.csv": as_files(gauges(6))["maxima.csv"]})
    assert "Pooling is not used" in text_of(page)
    assert "needs a station table" in text_of(page)
