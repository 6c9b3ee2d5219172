"""The demo's charts are drawn, on every page, with no outside request."""

from playwright.sync_api import expect

from tests.browser.visitor import PAGES


def test_every_page_draws_its_charts_and_says_synthetic(visitor):
    visitor.open("?model=DemoGCM")
    for scenario in ("RCP2.6", "RCP4.5", "RCP8.5"):
        expect(visitor.main.locator(".scenario", has_text=scenario)).to_be_visible()
    chart_counts = []
    for title in PAGES:
        if title != "Overview":
            visitor.go(title)
        if title == "IDF curves":
            expect(visitor.main.locator(".design td[aria-current]")).to_have_count(1)
            visitor.click("Curves")
        chart_counts.append(len(visitor.drawn()))
        expect(visitor.main.get_by_text("not observations")).to_be_visible()
        expect(visitor.errors).to_have_count(0)
    assert chart_counts == [2, 1, 1, 1, 1, 1, 4, 1, 3, 2, 1, 4]
