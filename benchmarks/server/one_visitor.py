"""One visitor in Chromium. Times are by the page's own clock, so they include the drawing."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from playwright.sync_api import Locator, Page, sync_playwright

_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-gpu"]
_TIMEOUT_MS = 600_000
_SETTLING_MS = 1500
_ROUNDS = 3

_FINDINGS = """[...document.querySelectorAll('.findings')]
    .filter(box => box.offsetParent && box.querySelector('.scenario') && !box.closest('[data-stale=true]'))
    .map(box => box.textContent).join('')"""
_IS_FINISHED = "document.querySelector('[data-test-script-state=notRunning]')"
_WATCH_NEXT_CLICK = f"""() => {{
    const findings = () => {_FINDINGS};
    const before = findings();
    const times = window.times = {{}};
    const look = () => {{
        const now = findings();
        if (now && now != before) times.shown ??= performance.now() - times.clicked;
        if (times.shown && {_IS_FINISHED}) times.finished = performance.now() - times.clicked;
        else requestAnimationFrame(look);
    }};
    addEventListener('pointerdown', () => times.clicked = performance.now(), {{capture: true, once: true}});
    look();
}}"""


@contextmanager
def blank_tab() -> Iterator[Page]:
    """A tab of a browser that has nothing in its cache."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_FLAGS)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(_TIMEOUT_MS)
        yield page
        browser.close()


def first_visit(page: Page, address: str) -> None:
    """From the request for the Overview until its first findings, and until its end."""
    page.goto(address, wait_until="commit")
    print(f"The first answer is shown after {_seconds_until(page, _FINDINGS):.1f} s")
    print(f"The whole Overview is shown after {_seconds_until(page, _IS_FINISHED):.1f} s")


def changes(page: Page) -> None:
    """Change the gauge and the scenario, on an Overview that is open."""
    tabs = [page.get_by_role("tab", name=name) for name in ("Latian river", "Mehrabad")]
    _report("Another gauge", [_timed_click(page, tab) for tab in tabs * _ROUNDS])

    box = page.locator("[data-testid=stMultiSelect]:has-text('Scenarios')")
    times = []
    for scenario in ("RCP8.5", "RCP4.5", "RCP2.6") * 2:
        box.get_by_role("combobox").click()
        times.append(_timed_click(page, page.get_by_role("option").filter(has_text=scenario)))
        page.keyboard.press("Escape")
        _timed_click(page, box.get_by_role("button", name="Clear"))
        page.keyboard.press("Escape")
    _report("Another scenario", times)


def _seconds_until(page: Page, condition: str) -> float:
    """Since the page was asked for."""
    return float(page.wait_for_function(f"{condition} && performance.now()", polling=50).json_value()) / 1000


def _timed_click(page: Page, target: Locator) -> tuple[float, float]:
    """The seconds until other findings are shown, and until the page has also run to its end."""
    page.wait_for_timeout(_SETTLING_MS)
    page.evaluate(_WATCH_NEXT_CLICK)
    target.click()
    times = page.wait_for_function("window.times.finished && window.times", polling=200).json_value()
    return times["shown"] / 1000, times["finished"] / 1000


def _report(what: str, times: list[tuple[float, float]]) -> None:
    shown, finished = np.transpose(times)
    print(
        f"{what}, {len(times)} times: its findings after a median of {np.median(shown):.2f} s "
        f"(at most {shown.max():.2f} s), the whole page after {np.median(finished):.2f} s"
    )
