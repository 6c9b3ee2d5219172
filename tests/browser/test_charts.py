"""The demo's charts are drawn, on the pages and in the report, with no outside request."""

import io

import pandas as pd
from playwright.sync_api import expect

from tests.browser.visitor import PAGES


def test_a_newcomer_goes_from_the_first_page_to_a_report(visitor):
    visitor.open("?model=DemoGCM")
    sentences = visitor.main.locator(".answers p", has=visitor.page.locator("strong"))
    expect(sentences).to_have_count(12)
    expect(sentences.last).to_be_in_viewport(ratio=1)
    on_rain = sentences.nth(9).text_content()
    assert on_rain.startswith("Annual rain falls by")
    assert "Stands out from natural variability" in on_rain

    sheets = pd.read_excel(io.BytesIO(visitor.download("Workbook")[1]), None, engine="calamine")
    changes = sheets["comparison (synthetic)"]
    change_pct = changes.query("key == 'rain' and scenario == 'RCP8.5'")["change"].item()
    assert f"falls by {-change_pct:.0f}%" in on_rain
    assert {"settings (synthetic)", "About"} <= set(sheets)

    report = visitor.download("Report")[1].decode()
    visitor.page.goto("about:blank")
    visitor.page.context.set_offline(True)
    visitor.page.set_content(report)
    expect(visitor.page.get_by_text(on_rain)).to_have_count(1)
    expect(visitor.page.locator("figure .js-plotly-plot .cartesianlayer")).to_have_count(report.count("<figure>"))


def test_every_page_draws_its_charts_and_says_synthetic(visitor):
    visitor.open("?model=DemoGCM")
    for scenario in ("RCP2.6", "RCP4.5", "RCP8.5"):
        expect(visitor.main.locator("b", has_text=scenario)).to_be_visible()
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
    assert chart_counts == [2, 1, 1, 1, 1, 1, 4, 1, 3, 2, 2, 4]
