"""A copied URL gives the same view in any browser, and a reload loses nothing."""

from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from tests.browser.visitor import Visitor
from tests.support import as_csv, daily_series, showers

QUICK_LINK = "idf?gauge=Mehrabad&scenario=RCP8.5&model=DemoGCM&method=sdsm&members=3"


def view_of(visitor):
    """The sentence, the open tab, the charts and the parameters of the URL."""
    return (
        visitor.main.locator(".st-key-lead").inner_text(),
        visitor.main.get_by_role("tab", selected=True).all_inner_texts(),
        visitor.drawn(),
        parse_qs(urlsplit(visitor.page.url).query),
    )


def test_a_copied_url_gives_the_same_view_in_a_new_browser_and_in_one_that_chose_otherwise(browser, server):
    with Visitor(browser, server) as sender, Visitor(browser, server) as other:
        sender.open(QUICK_LINK)
        sender.click("100")
        sender.choose("Duration", "30 min")
        sender.click("Depth")
        sender.click("Design storm")
        view = view_of(sender)
        assert view[0].startswith("Today's 100-year storm of 30 min at Mehrabad")
        assert view[3]["duration"] == ["30min"]
        link = sender.page.url.removeprefix(f"{server}/")

        other.open(link)
        assert view_of(other) == view
        other.open("data?gauge=Sira&future=2021-2050&baseline=1961-1990&seed=7&idf.distribution=gumbel")
        other.open(link)
        assert view_of(other) == view

        second_tab = sender.page.context.new_page()
        second_tab.goto(f"{server}/data")
        expect(second_tab.get_by_text("Back to my last choices").first).to_be_visible()
        assert second_tab.url == f"{server}/data"
        with sender.rerun():
            sender.page.reload()
        assert view_of(sender) == view


def test_the_demo_offers_an_upload_and_then_the_way_back_to_it(visitor):
    visitor.open("quality")
    visitor.click("Upload your own records")
    visitor.upload(("hill.csv", as_csv(daily_series(showers(800))).encode()))
    visitor.open("data")
    expect(visitor.sidebar.get_by_text("Mehrabad")).to_be_visible()
    visitor.click("Back to my files")
    expect(visitor.sidebar.get_by_text("hill")).to_be_visible()
    assert visitor.page.url.endswith("/data?study=own")
