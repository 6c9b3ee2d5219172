"""Finding and loading public gauges, from a stand-in for the service on 127.0.0.1."""

from playwright.sync_api import expect

from tests.browser.visitor import RAINSCALE, Visitor, serve
from tests.ghcn_service import AWKWARD_NAME, GAPPY, HARBOUR, INVENTORY, SITES, STATIONS, record_path, station_list


def test_a_visitor_goes_from_a_click_on_the_world_to_a_gauges_results(browser, ghcn, tmp_path):
    ghcn.files[STATIONS] = station_list([site for site in SITES if site.lat > 0])  # far ones would crowd the map
    with serve(RAINSCALE, tmp_path, "--online") as address, Visitor(browser, address, height=1400) as visitor:
        visitor.open("stations")
        visitor.click("Find public gauges")
        expect(visitor.map.locator("path.water")).to_be_visible()
        assert ghcn.requests == []
        visitor.map.locator(".leaflet-container").click()  # its middle is in Africa
        expect(visitor.gauges_on_map).to_have_count(4)
        assert abs(float(visitor.main.get_by_label("Longitude").input_value()) - 5) < 1

        visitor.main.get_by_label("Longitude").fill("20")
        visitor.main.get_by_label("Latitude").fill("10")
        visitor.click("Find gauges")
        expect(visitor.map.get_by_text(AWKWARD_NAME, exact=True)).to_be_visible()
        for position, site in ((0, HARBOUR), (2, GAPPY)):
            with visitor.rerun():
                visitor.gauges_on_map.nth(position).click()
                expect(visitor.main.get_by_test_id("stMultiSelect")).to_contain_text(site.id)
        visitor.click("Load into my files")
        expect(visitor.main.get_by_text(f"{AWKWARD_NAME} ({GAPPY.id}) is very gappy")).to_be_visible()
        assert ghcn.requests == [STATIONS, INVENTORY, record_path(HARBOUR), record_path(GAPPY)]

        visitor.click("Find public gauges")
        expect(visitor.gauges_on_map).to_have_count(2)
        visitor.go("Distribution fit")
        assert set(visitor.table()["station"]) == {HARBOUR.id}
