"""Clicks on the demo's tabs and maps."""

from playwright.sync_api import expect


def test_the_downscale_pages_tabs_draw_their_charts(visitor):
    visitor.open("downscale?scenario=RCP8.5")
    for tab, chart_count in {"Validation": 6, "Predictors and model": 2}.items():
        visitor.click(tab)
        assert len(visitor.drawn()) == chart_count


def test_a_rivers_droughts_are_drawn_and_its_tab_stays_open_on_the_next_page(visitor):
    visitor.open("drought?scenario=RCP8.5")
    with visitor.rerun():
        visitor.main.get_by_role("tab", name="Latian river").click()
    expect(visitor.charts.first.locator(".gtitle")).to_contain_text("SSI-12")
    for tab, chart_count in {"Events": 2, "Trend and decades": 1, "All scales": 1, "River and rain": 2}.items():
        visitor.click(tab)
        assert len(visitor.drawn()) == chart_count
    visitor.click("Map")
    expect(visitor.map.locator("path.gauge:not([fill='#ffffff'])")).to_have_count(len(visitor.table()))

    visitor.go("Distribution fit")
    expect(visitor.main.get_by_role("tab", selected=True)).to_have_text("Latian river")
    visitor.click("The Nile, 1871-1970")
    expect(visitor.main.get_by_text("Synthetic")).to_have_count(0)
    assert visitor.download("CSV")[0] == "Nile_distributions.csv"


def test_a_click_on_the_map_selects_a_gauge_for_all_pages(visitor):
    visitor.open("stations")
    expect(visitor.gauges_on_map).to_have_count(14)
    for position, name in ((7, "Sira"), (11, "Namrud")):
        with visitor.rerun():
            visitor.gauges_on_map.nth(position).click()
            expect(visitor.sidebar.get_by_test_id("stMultiSelect").first).to_contain_text(name)
    visitor.go("Distribution fit")
    expect(visitor.main.get_by_role("tab")).to_have_text(["Namrud", "Sira", "Mehrabad", "Latian river"])
    assert set(visitor.table()["station"]) == {"Namrud"}


def test_a_click_on_open_ground_makes_an_ungauged_point(visitor):
    visitor.open("stations")
    visitor.click("Add ungauged points")
    expect(visitor.gauges_on_map).to_have_count(14)
    with visitor.rerun():
        visitor.map.locator(".leaflet-container").click(position={"x": 330, "y": 330})
        expect(visitor.gauges_on_map).to_have_count(15)
    assert visitor.drawn()[0].startswith("Rain at Point 5")
    assert len(visitor.table()) == 10
    assert 180 < 365 * visitor.table("Daily series: CSV")["value"].mean() < 330
    visitor.go("Distribution fit")
    assert visitor.table()["station"][0].startswith("Point 5")


def test_an_engineer_types_an_official_formula_and_reads_the_table_on_a_phone(visitor):
    visitor.open("idf?gauge=Mehrabad&scenario=RCP8.5&model=DemoGCM&method=sdsm")
    visitor.main.get_by_label("Paste a table").fill("i = 9 * T^0.2 / t^0.7, t in h, i in mm/h")
    visitor.click("Compare")
    assert visitor.drawn() == ["The 6 h storm, by return period", "Observed (lines) and official (◆)"]
    visitor.page.set_viewport_size({"width": 390, "height": 800})
    table = visitor.main.locator(".design").first
    rarest = table.get_by_role("columnheader", name="100-year")
    rarest.scroll_into_view_if_needed()
    expect(rarest).to_be_in_viewport()
    expect(table.get_by_role("columnheader", name="Duration")).to_be_in_viewport()
    assert visitor.main.evaluate("main => main.scrollWidth <= main.clientWidth")


def test_an_engineer_borrows_storms_on_the_map(visitor):
    visitor.open("disaggregate?gauge=Karimabad&scenario=RCP8.5&method=sdsm")
    expect(visitor.main.get_by_text("Cascade tuned to the IDF curves, with ratios estimated")).to_be_visible()
    visitor.unfold("Settings")
    visitor.click("Choose on the map")
    with visitor.rerun():
        visitor.gauges_on_map.last.click()
        expect(visitor.main.get_by_text("Method of fragments, trained on Mehrabad")).to_be_visible()
    visitor.click("How good is it?")
    series_title, errors_title, quantiles_title = visitor.drawn()
    assert series_title.startswith("The disaggregated rain above the observed")
    assert errors_title.startswith("Each meth")
    assert quantiles_title.startswith("Q-Q plots")


def test_the_climate_model_that_is_picked_holds_on_the_next_page(visitor):
    visitor.open("downscale?gauge=Mehrabad&scenario=RCP8.5&method=sdsm")
    visitor.click("DemoHot")
    visitor.go("Drought")
    assert set(visitor.table()["scenario"]) == {"Observed", "Historical (DemoHot)", "RCP8.5 (DemoHot)"}
