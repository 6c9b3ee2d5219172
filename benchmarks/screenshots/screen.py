"""The dashboard in Chromium, on a screen of some width and theme."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from playwright.sync_api import Browser, WebSocket
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

Theme = Literal["light", "dark"]

_HEIGHT_PX = 900
_TIMEOUT_SECONDS = 600
_POLL_MS = 50
_LAYOUT_FAULTS = Path(__file__).with_name("layout_faults.js").read_text(encoding="utf-8")
_IS_DRAWN = """() => document.querySelector("[data-test-script-state=notRunning]")
    && !document.querySelector("[data-stale=true], [data-testid=stSkeleton]")
    && [...document.querySelectorAll("[data-testid=stPlotlyChart]")].every(
        chart => !chart.checkVisibility() || chart.querySelector(".main-svg .bglayer"))
"""
_UNTIL_IDLE = "() => new Promise(resolve => setTimeout(() => requestIdleCallback(resolve, {timeout: 3000}), 300))"
_HAS_THEME = "theme => getComputedStyle(document.querySelector('.stApp')).colorScheme == theme"
_PAGE_HEIGHT = "() => document.querySelector('.stMainBlockContainer').scrollHeight"


class Screen:
    """A browser's tab. Call `close` when done."""

    def __init__(self, browser: Browser, width_px: int, theme: Theme) -> None:
        self.width_px = width_px
        context = browser.new_context(viewport={"width": width_px, "height": _HEIGHT_PX}, color_scheme=theme)
        self.page = context.new_page()
        self.page.set_default_timeout(_TIMEOUT_SECONDS * 1000)
        self._finished_runs = 0
        self.page.on("websocket", self._listen)

    def _listen(self, socket: WebSocket) -> None:
        socket.on("framereceived", self._count_finished_run)

    def _count_finished_run(self, frame: bytes | str) -> None:
        assert isinstance(frame, bytes)
        message = ForwardMsg.FromString(frame)
        if message.HasField("script_finished") and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
            self._finished_runs += 1

    def open(self, url: str) -> None:
        """Load a page, and make the window tall enough for all of it."""
        runs_before = self._finished_runs
        self.page.goto(url)
        self._wait_for_run(runs_before)

    def sections(self) -> Iterator[str]:
        """Open the other tabs of the page's last row of tabs, one after the other, and give each one's title."""
        rows = self.page.get_by_test_id("stMain").get_by_role("tablist")
        if not rows.count():
            return
        closed_tabs = rows.last.get_by_role("tab", selected=False)
        for title in closed_tabs.all_inner_texts():
            runs_before = self._finished_runs
            self.page.get_by_role("tab", name=title.strip(), exact=True).first.click()
            self._wait_for_run(runs_before)
            yield title.strip()

    def _wait_for_run(self, runs_before: int) -> None:
        deadline = time.monotonic() + _TIMEOUT_SECONDS
        while self._finished_runs == runs_before:
            if time.monotonic() > deadline:
                raise TimeoutError(f"{self.page.url} has not finished")
            self.page.wait_for_timeout(_POLL_MS)
        self._fit_the_page()

    def change(self, width_px: int, theme: Theme) -> None:
        """Take another width and theme, without loading the page again."""
        self.width_px = width_px
        self.page.emulate_media(color_scheme=theme)
        self.page.set_viewport_size({"width": width_px, "height": _HEIGHT_PX})
        self.page.wait_for_function(_HAS_THEME, arg=theme)
        self._fit_the_page()

    def _fit_the_page(self) -> None:
        self._wait_until_drawn()
        # Streamlit scrolls inside a container, so a full-page screenshot would hold only the first screen.
        height_px = max(self.page.evaluate(_PAGE_HEIGHT), _HEIGHT_PX)
        self.page.set_viewport_size({"width": self.width_px, "height": height_px})
        self._wait_until_drawn()

    def _wait_until_drawn(self) -> None:
        self.page.evaluate(_UNTIL_IDLE)
        self.page.wait_for_function(_IS_DRAWN)
        self.page.evaluate(_UNTIL_IDLE)

    def layout_faults(self) -> list[str]:
        """The charts' texts that collide, are cut off or cover bars, and any sideways overflow of the page."""
        return list(self.page.evaluate(_LAYOUT_FAULTS))

    def close(self) -> None:
        """Close the tab and forget its cookies."""
        self.page.context.close()
