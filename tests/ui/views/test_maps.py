"""The maps of Stations, Drought and the Overview, without a browser."""

import json

import numpy as np
import pytest

from engine.core.time.years import Years
from engine.report.figures.drought import CLASS_SHADES
from engine.report.labels import signed
from engine.report.maps.shades import NO_VALUE_SHADE
from engine.study.comparison import verdicts
from engine.study.comparison.methods import headline_cases, headline_changes
from tests.drought.support import RAIN
from tests.study.examples import SITE_DAYS, site_files
from tests.support import as_csv, daily_series, monthly_series, showers, weather, workspace
from tests.ui.dashboard import Dashboard, session_with
from tests.ui.maps import map_layer, mapped_gauges
from ui.views.overview import by_gauge, network_changes

SQUARE = json.dumps({"type": "Polygon", "coordinates": [[[20, 0], [21, 0], [21, 1], [20, 1], [20, 0]]]})
POSITIONS = "id,lon,lat\nWest,20.1,0.5\nEast,20.4,0.5\n"


def rain_files(**rain_mm):
    return {f"{station}.csv": as_csv(monthly_series(values)) for station, values in rain_mm.items()}


def test_stations_are_coloured_by_their_rain_and_what_has_no_position_is_named():
    files = rain_files(West=RAIN, East=2 * RAIN, Lost=1.5 * RAIN) | {"stations.csv": POSITIONS + "Lost,,\nOld,,\n"}
    page = Dashboard("stations", session_with(workspace(files)))
    annual_mm = 12 * RAIN.mean()
    assert f"from {annual_mm:,.0f} mm at West to {2 * annual_mm:,.0f} mm at East, among 3 gauges." in page.text
    gauges = mapped_gauges(page).set_index("name")
    assert gauges.loc["West", "record"] == f"Rain a year: {annual_mm:,.0f} mm, the mean of 30 years in 1971-2000"
    assert gauges["shade"].nunique() == 2
    assert "Not on the map, for lack of a position: 1 gauge (Lost)." in page.text
    assert "stations.csv: passed over for lack of a position, 2 rows: Lost, Old." in page.text
    page.set("Show", "length_y")
    assert "Length of record is 30 years at each of 3 gauges." in page.text


def test_a_map_feature_without_a_position_is_named():
    places = {"West": {"type": "Point", "coordinates": [20, 1]}, "Old": None}
    features = [{"type": "Feature", "properties": {"name": name}, "geometry": place} for name, place in places.items()]
    files = rain_files(West=RAIN) | {"gauges.geojson": json.dumps({"type": "FeatureCollection", "features": features})}
    assert "gauges.geojson: passed over for lack of a position, 1 feature: Old." in workspace(files).inputs.notes


def test_a_winters_rain_is_not_put_on_one_scale_with_a_years():
    winters = np.where(np.isin(np.arange(len(RAIN)) % 12, [0, 1, 11]), RAIN, np.nan)
    files = rain_files(West=RAIN, East=winters, Far=RAIN) | {"stations.csv": POSITIONS + "Far,21,1\n"}
    page = Dashboard("stations", session_with(workspace(files)))
    assert mapped_gauges(page).set_index("name").loc["East", "shade"] == NO_VALUE_SHADE
    assert "East is not coloured" in page.text


@pytest.fixture
def basin_page():
    """West has a quarter of the basin. East's record starts five years later. No rain falls at West in 1990."""
    west_mm = np.where(np.arange(len(RAIN)) // 12 == 19, 0.1, RAIN)
    east_mm = np.where(np.arange(len(RAIN)) < 60, np.nan, RAIN)
    files = rain_files(West=west_mm, East=east_mm) | {"stations.csv": POSITIONS, "square.geojson": SQUARE}
    return Dashboard("drought", session_with(workspace(files), gauges=("West",)), tab="map", **{"pick.reach": "200"})


def test_the_drought_map_shares_the_basin_and_never_takes_no_value_for_normal(basin_page):
    page = basin_page
    shares = page.table("Shares through time: CSV").set_index("month")
    np.testing.assert_allclose(shares.sum(axis=1), 100, atol=0.02)
    assert shares.loc["1990-12", "extreme_drought_pct"] == 25
    assert set(shares.loc[:"1976-11", "no_value_pct"]) == {75}
    assert set(shares.loc["1976-12":, "no_value_pct"]) == {0}

    page.set("Move through time", "1973-06")
    assert page.control("Month").value == "1973-06"
    assert page.app.query_params["month"] == "1973-06"
    assert "There is no value for 75%." in page.text
    west_class = page.table().set_index("station").loc["West", "class"]
    hatched = {area["shade"]: area["hatched"] for area in map_layer(page)["areas"]}
    assert hatched == {CLASS_SHADES[west_class]: False, NO_VALUE_SHADE: True}
    name, content = page.download("Save the map as an image")
    assert "Jun_1973" in name
    assert content.startswith(b"\x89PNG")


def test_a_jalali_record_has_jalali_months_and_no_gregorian_neighbour():
    jalali = "year,month,precip\n" + "".join(f"{1350 + at // 12},{at % 12 + 1},{mm}\n" for at, mm in enumerate(RAIN))
    files = rain_files(East=RAIN) | {"West.csv": jalali, "stations.csv": POSITIONS}
    page = Dashboard("drought", session_with(workspace(files), gauges=("West",)), tab="map", month="1360-07")
    assert "In Mehr 1360, " in page.text
    assert "East has SPI-12 in Gregorian months, and the map shows SPI-12 in Jalali months." in page.text


def test_a_rivers_class_shades_no_land():
    flow = weather(Years(1971, 1990))[1]["flow"].to_series().droplevel(1).rename("flow").round(3).to_csv()
    page = Dashboard("drought", session_with(workspace({"West.csv": flow, "stations.csv": POSITIONS})), tab="map")
    assert "100% of the gauges" in page.text
    assert map_layer(page)["areas"] == []


def overview_map():
    settings = {"members": 2, "downscale": {"precip": {"method": "sdsm"}}}
    files = site_files() | {"stations.csv": POSITIONS + "site,21,1\n"}
    for seed, station in enumerate(["West", "East"]):
        files[f"{station}.csv"] = as_csv(daily_series(showers(SITE_DAYS, seed)))
    return Dashboard("overview", session_with(workspace(files), gauges=("site",), **settings), tab="map")


def test_every_gauge_gets_the_change_of_its_own_overview_without_a_click(monkeypatch):
    monkeypatch.setattr(network_changes, "_QUIET_SECONDS", -1)  # so that the map is drawn after every step
    monkeypatch.setattr(network_changes, "_SECONDS_BETWEEN_MAPS", 0.01)
    page = overview_map()
    study = page.session.study
    gauges = mapped_gauges(page)
    assert len(gauges) == 3
    for station, gauge in zip(study.inputs.records, gauges.itertuples(), strict=True):
        overview = verdicts.verdicts(headline_changes(study, headline_cases(study, [station])[0])).frame
        rain = overview.query("key == 'rain'").iloc[-1]
        assert gauge.name.endswith(signed(rain["change"], "%"))
        assert gauge.shade != NO_VALUE_SHADE
        assert gauge.sure == (rain["verdict"] in (verdicts.LIKELY, verdicts.STANDS_OUT))
    assert gauges["sure"].tolist() == [True, False, False]  # only the site's rain follows the predictors


def test_a_large_network_is_computed_in_full_only_when_asked(monkeypatch):
    monkeypatch.setattr(by_gauge, "_DOWNSCALED", by_gauge._DOWNSCALED._replace(most_unasked=2))
    page = overview_map()
    assert mapped_gauges(page)["record"].tolist().count("Not computed yet") == 1
    page.set("Compute all 3 gauges", True)
    assert NO_VALUE_SHADE not in set(mapped_gauges(page)["shade"])


def test_a_typed_change_is_coloured_but_never_sure():
    files = rain_files(West=RAIN, East=RAIN) | {"stations.csv": POSITIONS}
    typed = {"scenarios": ["What if: dry"], "typed_changes": {"What if: dry": {"precip": (-20,)}}}
    page = Dashboard("overview", session_with(workspace(files), **typed), tab="map")
    gauges = mapped_gauges(page)
    assert gauges["record"].tolist() == ["−20%", "−20%"]
    assert NO_VALUE_SHADE not in set(gauges["shade"])
    assert not gauges["sure"].any()
