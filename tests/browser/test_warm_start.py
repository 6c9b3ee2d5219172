"""A server that has warmed its cache before it opened its port."""

from playwright.sync_api import expect

from tests.browser.visitor import RAINSCALE, Visitor, serve


def test_a_warmed_server_draws_its_map_and_its_first_answer(browser, tmp_path):
    """The warm-up imports the pages' modules without a page, which would leave the map's component unknown."""
    with serve(RAINSCALE, tmp_path, warm=True) as address, Visitor(browser, address) as visitor:
        visitor.open("stations")
        expect(visitor.gauges_on_map).to_have_count(14)
        visitor.page.goto(address)
        expect(visitor.main.locator(".findings .scenario")).to_have_count(3)
    log = (tmp_path / "server.log").read_text()
    assert "ScriptRunContext" not in log
    assert "restart streamlit" not in log
