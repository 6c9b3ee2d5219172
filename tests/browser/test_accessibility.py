"""Every page passes axe-core in both themes, and its charts fit a phone."""

from contextlib import closing

import plotly.graph_objects as go
import pytest

from benchmarks.screenshots.screen import Screen
from engine.core.paths import APP_ROOT
from ui.shell import PAGES

AXE = APP_ROOT / ".venv" / "axe-core" / "axe.min.js"
QUICK_LINK = "model=DemoGCM&scenario=RCP8.5&method=sdsm&members=3"

FAULTS_OF_STREAMLIT = {
    # On a phone, Streamlit's navigation wraps each group's items in a div inside the list.
    "list": "[data-testid=stSidebarNavItems]",
    "listitem": "[data-testid=stSidebarNavItems] li",
}
"""Faults in markup that Streamlit writes: for each rule, the elements that are excused from it."""

_RUN_AXE = """async excused => {
    const results = await axe.run(document, {iframes: false, elementRef: true, resultTypes: ["violations"]});
    return results.violations.flatMap(violation => violation.nodes
        .filter(node => ["serious", "critical"].includes(node.impact))
        .filter(node => !(violation.id in excused && node.element.matches(excused[violation.id])))
        .map(node => `${violation.id}: ${node.html.slice(0, 250)} ${node.failureSummary}`));
}"""


@pytest.fixture(scope="module")
def axe_source():
    if not AXE.exists():
        pytest.skip("needs axe-core, which `make test-slow` fetches with npm")
    return AXE.read_text(encoding="utf-8")


def serious_faults(page, axe_source):
    """Those of the page and of its frames, which hold the maps."""
    faults = []
    for frame in page.frames:
        if not frame.evaluate("'axe' in window"):
            frame.evaluate(axe_source)
        faults += frame.evaluate(_RUN_AXE, FAULTS_OF_STREAMLIT)
    return faults


@pytest.mark.parametrize("name", PAGES)
def test_a_page_has_no_serious_fault_and_its_texts_stand_clear(browser, server, axe_source, name):
    faults = []
    with closing(Screen(browser, 1366, "light")) as screen:
        screen.open(f"{server}/{'' if name == 'overview' else name}?{QUICK_LINK}")
        for width_px, theme in [(1366, "light"), (820, "dark"), (390, "dark")]:
            screen.change(width_px, theme)
            faults_here = [*serious_faults(screen.page, axe_source), *screen.layout_faults()]
            faults += [f"{width_px} px, {theme}: {fault}" for fault in faults_here]
    assert not faults, "\n".join(faults)


def test_both_checks_find_planted_faults(browser, axe_source):
    figure = go.Figure(go.Bar(x=[1], y=[1]), {"width": 500, "title": "A title that is far too long " * 4})
    for text in ("one", "two"):
        figure.add_annotation(x=1, y=0.5, text=text, showarrow=False)
    with closing(Screen(browser, 390, "light")) as screen:
        chart = figure.to_html(full_html=False)
        screen.page.set_content(f'<main data-testid="stMain"><p style="color: #ccc">Pale</p>{chart}</main>')
        screen.page.wait_for_selector(".annotation")
        layout_faults = "\n".join(screen.layout_faults())
        assert any(fault.startswith("color-contrast") for fault in serious_faults(screen.page, axe_source))
    for fault in ("is cut off", '"one" collides with "two"', '"one" covers a bar', "wider than the screen"):
        assert fault in layout_faults
