import io
import zipfile
from unittest.mock import ANY

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from playwright.sync_api import expect

from tests.browser.visitor import PAGES
from tests.support import record


def test_a_deep_link_as_the_servers_first_request(visitor):
    """This test must stay the file's first."""
    visitor.open("fit?gauge=Sira&future=2021-2050&scenario=RCP4.5&method=sdsm")
    expect(visitor.main.locator("h1")).to_have_text("Distribution fit")
    expect(visitor.main.get_by_role("tab")).to_have_text(["Sira"])
    assert visitor.drawn() == ["Density", "Cumulative distribution", ANY, ANY]
    visitor.go("IDF curves")
    curves = visitor.download("CSV")[1]
    assert b"# method: SDSM" in curves and b"RCP4.5,2021-2050" in curves and b"RCP8.5" not in curves
    assert visitor.page.url.endswith("/idf?gauge=Sira&scenario=RCP4.5&future=2021-2050&method=sdsm")


def test_a_newcomer_goes_from_the_first_page_to_a_report(visitor):
    visitor.page.goto(visitor.address)
    visitor.main.get_by_role("button", name="Cancel").click()
    visitor.main.get_by_role("button", name="Go on computing").click()
    sentences = visitor.main.locator(".answers p")
    expect(sentences).to_have_count(12)
    expect(sentences.last).to_be_in_viewport(ratio=1)
    rain = sentences.nth(9).text_content()
    assert rain.startswith("Annual rain falls by") and "Stands out from natural variability" in rain
    visitor.settle()
    report = visitor.download("Report")[1].decode()
    sheets = pd.read_excel(io.BytesIO(visitor.download("Workbook")[1]), None, engine="calamine")
    change = sheets["comparison (synthetic)"].query("key == 'rain' and scenario == 'RCP8.5'")["change"].item()
    assert f"falls by {-change:.0f}%" in rain and {"settings (synthetic)", "About"} <= set(sheets)
    visitor.page.goto("about:blank")
    visitor.page.context.set_offline(True)
    visitor.page.set_content(report)
    expect(visitor.page.get_by_text(rain)).to_have_count(1)
    expect(visitor.page.locator("figure .js-plotly-plot .cartesianlayer")).to_have_count(report.count("<figure>"))


def test_every_page_draws_its_charts_and_says_synthetic(visitor):
    visitor.open()
    for scenario in ("RCP2.6", "RCP4.5", "RCP8.5"):
        expect(visitor.main.locator("b", has_text=scenario)).to_be_visible()
    counts = {}
    for title in PAGES:
        if counts:
            visitor.go(title)
        counts[title] = len(visitor.drawn())
        expect(visitor.main.get_by_text("not observations")).to_be_visible()
        expect(visitor.errors).to_have_count(0)
    assert list(counts.values()) == [2, 1, 1, 1, 1, 1, 2, 1, 3, 2, 4]
    visitor.go("Downscale")
    for tab, charts in (("Validation", 4), ("Predictors and model", 2)):
        visitor.click(tab)
        assert len(visitor.drawn()) == charts
    visitor.go("Drought")
    visitor.main.get_by_role("tab", name="Latian river").click()
    expect(visitor.charts.first.locator(".gtitle")).to_contain_text("SSI-12")
    for tab, charts in (("Events", 2), ("Trend and decades", 1), ("All scales", 1), ("River and rain", 2)):
        visitor.click(tab)
        assert len(visitor.drawn()) == charts
    visitor.click("Map")
    expect(visitor.page.frame_locator("iframe").locator("path.gauge")).to_have_count(len(visitor.table()))
    visitor.go("Distribution fit")
    expect(visitor.main.get_by_role("tab", selected=True)).to_have_text("Latian river")
    visitor.click("The Nile, 1871-1970")
    expect(visitor.main.get_by_text("Synthetic")).to_have_count(0)
    assert visitor.download("CSV")[0] == "Nile_distributions.csv"


def test_a_click_on_the_map_selects_a_gauge_for_all_pages(visitor):
    visitor.open("stations")
    gauges = visitor.page.frame_locator("iframe").locator("path.gauge")
    expect(gauges).to_have_count(14)
    gauges.nth(7).click()
    expect(visitor.sidebar.get_by_test_id("stMultiSelect").first).to_contain_text("Sira")
    visitor.settle()
    gauges.nth(11).click()
    expect(visitor.sidebar.get_by_test_id("stMultiSelect").first).to_contain_text("Namrud")
    visitor.settle()
    visitor.go("Distribution fit")
    expect(visitor.main.get_by_role("tab")).to_have_text(["Namrud", "Sira", "Mehrabad", "Latian river"])
    assert set(visitor.table()["station"]) == {"Namrud"}


def test_a_downloaded_table_equals_the_one_on_screen(visitor):
    visitor.page.set_viewport_size({"width": 2000, "height": 768})  # a table draws only the columns in view
    visitor.open("fit")
    cells = visitor.main.get_by_test_id("stDataFrame").locator("tbody tr")
    expect(cells).to_have_count(8)
    screen = pd.DataFrame([row.locator("td").all_text_contents() for row in cells.all()])
    name, content = visitor.download("CSV")
    assert (name, content.decode("utf-8-sig")[:17]) == (
        "Mehrabad_precip_distributions_synthetic.csv",
        "# data: Synthetic",
    )
    excel = pd.read_excel(io.BytesIO(visitor.download("Excel")[1]), engine="calamine")
    for table in (visitor.table(), excel):
        table = table.drop(columns=["station", "failed"])
        numbers = (table.dtypes != "str").to_numpy()
        np.testing.assert_array_equal(screen.loc[:, ~numbers], table.loc[:, ~numbers])
        np.testing.assert_array_equal(screen.loc[:, numbers].replace("", np.nan).astype(float), table.loc[:, numbers])


def test_a_setting_holds_on_other_pages_and_ensembles_download(visitor):
    visitor.open("drought?gauge=Mehrabad")
    visitor.main.get_by_label("Scale (months)", exact=True).fill("3")
    visitor.page.keyboard.press("Enter")
    expect(visitor.charts.first.locator(".gtitle")).to_contain_text("SPI-3")
    visitor.go("Overview")
    assert "Time in drought (SPI-3 ≤ -1)" in set(visitor.table()["indicator"])
    visitor.go("Downscale")
    visitor.choose("Daily ensemble of", "RCP8.5")
    days = record(visitor.download("NetCDF")[1], "days.nc")
    assert days.shape == (30, 95 * 365, 1)
    visitor.go("Disaggregate")
    visitor.click("RCP8.5")
    visitor.choose("Step", "12 h")
    fine = record(visitor.download("Sub-daily NetCDF")[1], "fine.nc")
    totals = xr.DataArray(fine.values.reshape(10, -1, 2).sum(axis=2))
    np.testing.assert_allclose(totals, days.values[:10, -30 * 365 :, 0], rtol=0, atol=1e-9)
    with zipfile.ZipFile(io.BytesIO(visitor.download("SWMM rain file")[1])) as archive:
        assert archive.read("Mehrabad_RCP8.5_12_h_synthetic.dat").startswith(b";Synthetic")


def test_an_engineer_borrows_storms_on_the_map_and_reads_a_design_storm(visitor):
    visitor.open("disaggregate?gauge=Karimabad")
    expect(visitor.main.get_by_text("Do not design with it")).to_be_visible()
    visitor.click("Choose on the map")
    visitor.page.frame_locator("iframe").locator("path.gauge").last.click()
    expect(visitor.main.get_by_text("Method of fragments, trained on Mehrabad")).to_be_visible()
    visitor.click("How good is it?")
    assert [title[:9] for title in visitor.drawn()] == ["Each meth", "Q-Q plots"]
    visitor.go("IDF curves")
    expect(visitor.main.get_by_text("RCP8.5: it becomes")).to_be_visible()
    depth = visitor.table().query("duration_h == 6 and return_period_y == 10")["depth_mm"].iloc[0]
    visitor.click("Design storm")
    assert visitor.table()["depth_mm"].sum() == pytest.approx(depth, abs=0.05)
    visitor.click("How rare is a storm?")
    assert 8 < float(visitor.table()["return_period_y"][0]) < 12


def test_a_click_on_open_ground_makes_an_ungauged_point(visitor):
    visitor.open("stations")
    visitor.click("Add ungauged points")
    gauges = visitor.page.frame_locator("iframe").locator("path.gauge")
    expect(gauges).to_have_count(14)
    visitor.page.frame_locator("iframe").locator(".leaflet-container").click(position={"x": 330, "y": 330})
    expect(gauges).to_have_count(15)
    visitor.settle()
    assert visitor.drawn()[0].startswith("Rain at Point 5")
    assert len(visitor.table()) == 10
    assert 180 < 365 * visitor.table("Daily series: CSV")["value"].mean() < 330
    visitor.go("Distribution fit")
    assert visitor.table()["station"][0].startswith("Point 5")
