"""From real gauge files to scenarios, with no predictors."""

import pytest
from playwright.sync_api import expect

from tests.browser.visitor import RAINSCALE, Visitor, serve

pytestmark = pytest.mark.slow


def test_iran_with_the_library_has_three_rcps_and_a_map_of_77_stations(browser, data, tmp_path):
    case = data / "iran_rbsn_monthly"
    with (
        serve(RAINSCALE, tmp_path, "--library", str(data / "climate_library")) as address,
        Visitor(browser, address) as visitor,
    ):
        visitor.open("data")
        visitor.upload(case / "rbsn_monthly_77_stations.csv.gz", case / "stations.csv")
        visitor.go("Overview")
        expect(visitor.main.locator(".findings .scenario small")).to_have_text(["RCP2.6", "RCP4.5", "RCP8.5"])
        expect(visitor.main.locator(".findings")).to_contain_text("39 CMIP5 models")
        visitor.click("Map")
        expect(visitor.gauges_on_map).to_have_count(77)
        expect(visitor.map.locator("path.gauge[fill='#ffffff']")).to_have_count(0)
        assert visitor.table()["change"].notna().sum() == 3 * 77
        expect(visitor.errors).to_have_count(0)


def test_fort_collins_alone_has_scenario_curves_spei_and_a_report(browser, data, tmp_path):
    with serve(RAINSCALE, tmp_path) as address, Visitor(browser, address) as visitor:
        visitor.open("data")
        visitor.upload(data / "station_fort_collins/FCwx.csv.gz")
        visitor.main.get_by_label("Unit", exact=True).fill("0.01 in, °F")
        visitor.click("Apply")
        visitor.go("Overview")
        visitor.main.get_by_label("Latitude").fill("40.58")
        visitor.main.get_by_label("Longitude").fill("-105.08")
        visitor.click("Use this position")
        expect(visitor.main.locator(".findings")).to_contain_text("not known without the climate library")
        assert b"from warming alone" in visitor.download("Report")[1]

        visitor.go("IDF curves")
        expect(visitor.main.get_by_role("columnheader", name="25-year", exact=True)).to_be_visible()
        visitor.click("Curves")
        assert "The 10-year storm, by duration" in visitor.drawn()
        assert list(visitor.table()["scenario"].unique()) == ["Observed", "RCP2.6", "RCP4.5", "RCP8.5"]
        visitor.go("Drought")
        visitor.click("SPEI: rain less evaporation")
        assert visitor.table()["in_drought_pct"].round(-1).tolist() == [20, 40, 50, 70]


def test_the_esteron_goes_from_upload_to_scenario_ssi(browser, data, tmp_path):
    with (
        serve(RAINSCALE, tmp_path, "--library", str(data / "climate_library")) as address,
        Visitor(browser, address) as visitor,
    ):
        visitor.open("data")
        visitor.upload(data / "flow_esteron_france/Y643401001.csv")
        visitor.go("Rivers")
        visitor.main.get_by_label("Area (km²)", exact=True).fill("442")
        visitor.click("Use this area")
        visitor.main.get_by_label("Latitude").fill("43.847")
        visitor.main.get_by_label("Longitude").fill("7.157")
        visitor.click("Use this position")
        assert visitor.drawn() == [
            "Change in the mean flow, with its 5-95% range",
            "The river and its model, day by day",
        ]
        assert visitor.table().set_index("scored_on").loc["Held-out years", "kge"] > 0.8

        visitor.click("Scenarios")
        assert len(visitor.drawn()) == 4
        low_flow_time = visitor.table().query("key == 'ssi'")
        assert set(low_flow_time["model"]) == {"39 CMIP5 models"}
        assert 0 < low_flow_time["change"].iloc[0] < low_flow_time["change"].iloc[2]
        visitor.click("Rain against river")
        assert len(visitor.drawn()) == 3

        visitor.go("Drought")
        visitor.click("SSI: river flow")
        assert visitor.drawn()[0] == "Share of time in drought by SSI-12, today and in each scenario"
        assert list(visitor.table()["scenario"]) == ["Observed", "RCP2.6", "RCP4.5", "RCP8.5"]
        expect(visitor.errors).to_have_count(0)
