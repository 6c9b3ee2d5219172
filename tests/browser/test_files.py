"""Uploads and downloads, and that a visitor's files stay that visitor's."""

import io

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from benchmarks.validation.glm import known_network
from tests.browser.visitor import Visitor
from tests.support import as_csv, daily_series, showers

TWENTY_YEARS = 7305


def rain_file(rain_mm):
    return "hill.csv", as_csv(daily_series(rain_mm)).encode()


def test_a_downloaded_table_equals_the_one_on_screen(visitor):
    visitor.page.set_viewport_size({"width": 2000, "height": 768})  # a table draws only the columns in view
    visitor.open("fit")
    rows = visitor.main.get_by_test_id("stDataFrame").locator("tbody tr")
    expect(rows).to_have_count(9)
    on_screen = pd.DataFrame([row.locator("td").all_text_contents() for row in rows.all()])
    name, content = visitor.download("CSV")
    assert name == "Mehrabad_precip_distributions_synthetic.csv"
    assert content.decode("utf-8-sig").startswith("# data: Synthetic")
    from_excel = pd.read_excel(io.BytesIO(visitor.download("Excel")[1]), engine="calamine")
    for downloaded in (visitor.table(), from_excel):
        table = downloaded.drop(columns=["station", "failed"])
        is_number = (table.dtypes != "str").to_numpy()
        np.testing.assert_array_equal(on_screen.loc[:, ~is_number], table.loc[:, ~is_number])
        numbers_on_screen = on_screen.loc[:, is_number].replace("", np.nan).astype(float)
        np.testing.assert_array_equal(numbers_on_screen, table.loc[:, is_number])


def test_two_visitors_with_files_of_one_name(browser, server):
    first_rain_mm = showers(TWENTY_YEARS, seed=0)
    second_rain_mm = showers(TWENTY_YEARS, seed=1)
    with Visitor(browser, server) as first, Visitor(browser, server) as second:
        first.open("data")
        first.upload(rain_file(first_rain_mm))
        second.open(first.page.url.removeprefix(f"{server}/"))
        expect(second.main.get_by_text("somebody's own files")).to_be_visible()
        expect(second.page.get_by_text("hill")).to_have_count(0)
        second.upload(rain_file(second_rain_mm))

        with first.rerun():
            first.page.reload()
        assert first.table("Record: CSV")["value"].tolist() == first_rain_mm.tolist()
        assert second.table("Record: CSV")["value"].tolist() == second_rain_mm.tolist()
        first.go("IDF curves")
        second.go("IDF curves")
        assert not first.table()["depth_mm"].equals(second.table()["depth_mm"])


def test_a_users_text_stays_text(visitor):
    name = "<b>x</b> **y** `${z}` {{1+1}} :red[r] [a](b)"
    visitor.open("data")
    stations = f"id,name,lon,lat\nhill,{name},10,50\n".encode()
    visitor.upload(rain_file(showers(TWENTY_YEARS)), ("stations.csv", stations))
    assert visitor.main.get_by_role("tab").inner_text().replace("\u2060", "") == f"{name} (hill)"
    assert visitor.drawn() == [f"Rain at {name} (hill), by month"]
    visitor.go("Stations")
    expect(visitor.map.locator(".name")).to_have_text(name)


def test_a_networks_rain_alone_draws_the_glm_and_the_curves_and_asks_for_predictors(visitor):
    rain_mm = known_network("distance", years=12, gauges=4)[0].round(1).to_pandas()
    visitor.open("data")
    visitor.upload(("precip.csv", rain_mm.to_csv().encode()))
    visitor.go("Network GLM")
    visitor.click("Residuals")
    assert len(visitor.drawn()) == 2
    visitor.go("IDF curves")
    expect(visitor.main.get_by_role("rowheader", name="† 10 min")).to_be_visible()
    visitor.click("Curves")
    assert len(visitor.drawn()) == 3
    visitor.go("Downscale")
    visitor.click("Add them on the Data page")
    expect(visitor.title).to_have_text("Data")


def test_iberias_files_are_uploaded_together_and_its_gauges_are_on_the_map(visitor, data):
    visitor.open("data")
    visitor.upload(*sorted((data / "iberia_value_cmip5").iterdir()))
    visitor.go("Stations")
    expect(visitor.gauges_on_map).to_have_count(11)
