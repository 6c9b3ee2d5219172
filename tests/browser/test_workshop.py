"""The steps of docs/workshop.md, in their order. Each is given the words that the guide sets in bold for its minute."""

import io
import re

import pandas as pd
from playwright.sync_api import expect

from engine.core.paths import APP_ROOT
from tests.browser.visitor import Visitor

RAIN_UNDER_RCP85 = ".findings tr:has(th[title='Rain a year']) td:last-child"


def steps_of_the_guide():
    rows = re.findall(r"^\| (\d+) \| (.*?) \|", (APP_ROOT / "docs/workshop.md").read_text(), re.MULTILINE)
    return {int(minute): re.findall(r"\*\*(.*?)\*\*", action) for minute, action in rows}


def choose_in_sidebar(visitor, label, option):
    visitor.sidebar.get_by_role("combobox", name=label).click()
    with visitor.rerun():
        visitor.page.get_by_role("option", name=option).first.click()
    visitor.page.keyboard.press("Escape")


def read_the_summary(visitor, plan_for, test_against):
    visitor.open("?members=10")
    expect(visitor.main.locator(".headline")).to_contain_text("Mehrabad can expect warming and more drought")
    expect(visitor.main.locator(".advice b")).to_have_text([plan_for, test_against])
    expect(visitor.main.locator(".findings .key")).to_be_in_viewport(ratio=1)
    expect(visitor.charts.first.locator(".xtitle")).to_be_in_viewport(ratio=1)


def find_what_is_sure(visitor, mark, terms):
    expect(visitor.main.locator(".findings tbody tr").first.locator(".tag")).to_have_text([mark] * 3)
    expect(visitor.main.locator(RAIN_UNDER_RCP85)).to_have_class("unsure")
    visitor.main.get_by_role("button", name=terms).click()
    expect(visitor.page.get_by_text("not a forecast")).to_be_visible()
    visitor.page.keyboard.press("Escape")


def look_through_time(visitor, chart, period, near_years, far_years):
    visitor.choose("Chart", chart)
    assert visitor.drawn()[0] == "Rain a year: change from 1976-2005"
    for years in (near_years, far_years):
        choose_in_sidebar(visitor, period, years)
        expect(visitor.main.locator(".findings .years")).to_have_text(f"{years} against 1976-2005")


def keep_one_model(visitor, label, model):
    choose_in_sidebar(visitor, label, model)
    expect(visitor.main.locator(".findings .key")).to_contain_text("From one climate model")
    expect(visitor.main.locator(RAIN_UNDER_RCP85)).to_have_class("large")


def map_the_change(visitor, tab):
    visitor.click(tab)
    changes = visitor.table().query("scenario == 'RCP8.5'")
    assert len(changes) == 10
    assert (changes["change"] < 0).all()
    expect(visitor.gauges_on_map).to_have_count(14)  # with the four rivers


def compare_droughts(visitor, page, index):
    visitor.go(page)
    lead = visitor.main.locator(".st-key-lead")
    expect(lead).to_contain_text("SPI-12")
    with visitor.rerun():
        visitor.main.get_by_role("radio", name=index).click()
    expect(lead).to_contain_text("SPEI-12")


def map_a_drought(visitor, tab):
    visitor.click(tab)
    slider = visitor.main.get_by_role("slider")
    month = slider.get_attribute("aria-valuetext")
    with visitor.rerun():
        slider.press("ArrowRight")
    expect(slider).not_to_have_attribute("aria-valuetext", month)
    expect(visitor.gauges_on_map).to_have_count(10)


def share_a_design_storm(visitor, page, return_period):
    visitor.go(page)
    visitor.click(return_period)
    sentence = visitor.main.locator(".st-key-lead").text_content()
    assert "100-year storm" in sentence
    with Visitor(visitor.page.context.browser, visitor.address) as neighbour:
        neighbour.open(visitor.page.url.removeprefix(f"{visitor.address}/"))
        expect(neighbour.main.locator(".st-key-lead")).to_have_text(sentence)


def take_the_report(visitor, page, button):
    """It has the page's findings, and so has the workbook. It opens with no network."""
    visitor.go(page)
    headline = visitor.main.locator(".headline").text_content()
    rain = visitor.main.locator(f"{RAIN_UNDER_RCP85} .figure").text_content()
    report = visitor.download(button)[1].decode()
    sheets = pd.read_excel(io.BytesIO(visitor.download("Workbook")[1]), None, engine="calamine")
    change_pct = sheets["comparison (synthetic)"].query("key == 'rain' and scenario == 'RCP8.5'")["change"].item()
    assert rain == f"−{-change_pct:.0f}%"
    assert {"settings (synthetic)", "About"} <= set(sheets)

    visitor.page.goto("about:blank")
    visitor.page.context.set_offline(True)
    visitor.page.set_content(report)
    expect(visitor.page.locator(".headline").first).to_have_text(headline)
    expect(visitor.page.locator(f"{RAIN_UNDER_RCP85} .figure").first).to_have_text(rain)
    chart = visitor.page.locator("figure").first
    chart.scroll_into_view_if_needed()
    expect(chart.locator(".cartesianlayer")).to_be_attached()


STEPS = {
    0: read_the_summary,
    4: find_what_is_sure,
    8: look_through_time,
    13: keep_one_model,
    16: map_the_change,
    19: compare_droughts,
    22: map_a_drought,
    24: share_a_design_storm,
    28: take_the_report,
}


def test_a_newcomer_follows_the_workshops_guide(visitor):
    guide = steps_of_the_guide()
    assert list(guide) == list(STEPS)
    for minute, step in STEPS.items():
        step(visitor, *guide[minute])
        expect(visitor.errors).to_have_count(0)
