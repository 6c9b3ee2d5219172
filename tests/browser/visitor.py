"""A server on 127.0.0.1, and a visitor in real Chromium who cannot reach anything else."""

import io
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from benchmarks.measuring import free_port

RAINSCALE = [sys.executable, "-m", "engine"]
QUIET_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--disable-gpu",
]
PAGES = [
    "Overview",
    "Stations",
    "Data",
    "Quality",
    "Downscale",
    "Network GLM",
    "Monthly generator",
    "Disaggregate",
    "IDF curves",
    "Rivers",
    "Drought",
    "Distribution fit",
]

_TIMEOUT_SECONDS = 240  # only a failing test waits this long
_POLL_SECONDS = 0.05
expect.set_options(timeout=_TIMEOUT_SECONDS * 1000)

_IS_DRAWN = """() => document.querySelector("[data-test-script-state=notRunning]")
    && !document.querySelector("[data-stale=true], [data-testid=stSkeleton]")
"""
_UNTIL_IDLE = "() => new Promise(resolve => requestIdleCallback(() => resolve(), {timeout: 2000}))"
_IS_AT_REST = """async element => {
    const top = element.getBoundingClientRect().top;
    await new Promise(resolve => requestAnimationFrame(() => requestAnimationFrame(resolve)));
    return element.getBoundingClientRect().top == top;
}"""


@contextmanager
def serve(command, folder, *flags, warm=False):
    """Start `command app` in a folder and give its address, before any request. Its log must hold no traceback.

    Without `warm` it computes only what the test opens.
    """
    flags = [*flags, "--warm" if warm else "--no-warm"]
    port = free_port()
    log = Path(folder) / "server.log"
    with log.open("w") as out:
        process = subprocess.Popen(
            [*command, "app", "--port", str(port), "--no-browser", *flags], cwd=folder, stdout=out, stderr=out
        )
    try:
        deadline = time.monotonic() + _TIMEOUT_SECONDS
        while "URL:" not in log.read_text():
            assert process.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(_POLL_SECONDS)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()
    assert "Traceback" not in log.read_text(), log.read_text()


class Visitor:
    """A browser with its cookies and one tab. An error in a script, or a request to another host, fails the test.

    `also` is one more address that may be reached, such as a login provider's.
    """

    def __init__(self, browser, address, height=768, also=None):
        self.address = address
        self.problems = []
        self.page = browser.new_context(viewport={"width": 1366, "height": height}).new_page()
        self.page.set_default_timeout(_TIMEOUT_SECONDS * 1000)
        self._finished_runs = 0
        self.page.on("websocket", lambda socket: socket.on("framereceived", self._count_finished_run))
        allowed = rf"{re.escape(address)}(/|$)|{re.escape(also or address)}/|data:|blob:"
        self.page.route(re.compile(f"^(?!{allowed})"), self._block)
        self.page.on("pageerror", lambda error: self.problems.append(error.message))
        self.main = self.page.get_by_test_id("stMain")
        self.sidebar = self.page.get_by_test_id("stSidebar")
        self.title = self.main.locator("h1")
        self.charts = self.main.locator(".js-plotly-plot")
        self.errors = self.main.get_by_test_id("stAlertContentError")
        self.map = self.page.frame_locator("iframe")
        self.gauges_on_map = self.map.locator("path.gauge")

    def _block(self, route):
        self.problems.append(f"outside request: {route.request.url}")
        route.abort()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.page.context.close()
        assert not self.problems

    # Waiting

    def _count_finished_run(self, frame):
        """The server says when a run has ended. The page itself may never show that a quick one was going on."""
        message = ForwardMsg.FromString(frame)
        if message.HasField("script_finished") and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
            self._finished_runs += 1

    @contextmanager
    def rerun(self):
        """Around an action that makes the page run again: wait until it has, and its elements are on the page."""
        runs_before = self._finished_runs
        yield
        deadline = time.monotonic() + _TIMEOUT_SECONDS
        while self._finished_runs == runs_before:
            assert time.monotonic() < deadline, "The page has not run again"
            self.page.wait_for_timeout(_POLL_SECONDS * 1000)  # lets Playwright deliver the server's messages
        self.page.evaluate(_UNTIL_IDLE)
        self.page.wait_for_function(_IS_DRAWN)
        assert not self.page.get_by_test_id("stException").count()

    # Actions

    def open(self, path=""):
        """Follow a link."""
        with self.rerun():
            self.page.goto(f"{self.address}/{path}")
            expect(self.title).to_be_visible()

    def go(self, title):
        """Go to another page by the navigation."""
        menu = {"Overview": "Results", "IDF curves": "Results", "Drought": "Results", "Rivers": "Results"}
        menu |= {"Stations": "Data", "Data": "Data", "Quality": "Data"}
        sections = self.page.get_by_test_id("stTopNavSection").locator("visible=true")
        sections.filter(has_text=menu.get(title, "Methods")).first.click()
        with self.rerun():
            self.page.get_by_test_id("stTopNavDropdownLink").get_by_text(title, exact=True).click()
            expect(self.title).to_have_text(title)

    def click(self, text):
        """Click a tab, a button or a switch."""
        with self.rerun():
            self.main.get_by_text(text, exact=True).locator("visible=true").first.click()

    def unfold(self, title):
        """Open a folded part. That does not run the page."""
        self.main.locator("summary").get_by_text(title, exact=True).click()

    def choose(self, label, option):
        """Choose from a list."""
        box = self.main.get_by_role("combobox", name=label, exact=True)
        box.scroll_into_view_if_needed()
        while not box.evaluate(_IS_AT_REST):  # a scroll that is still going on would close the list
            pass
        box.click()
        with self.rerun():
            self.page.get_by_role("option", name=option, exact=True).click()

    def upload(self, *files):
        """Upload paths, or pairs of name and content."""
        payload = []
        for file in files:
            name, content = (file.name, file.read_bytes()) if isinstance(file, Path) else file
            payload.append({"name": name, "mimeType": "application/octet-stream", "buffer": content})
        field = self.main.locator("input[type=file]").element_handle()
        with self.rerun():
            field.set_input_files(payload)
            self.page.wait_for_function("field => !field.isConnected", arg=field)  # an empty one has replaced it

    def download(self, label):
        """The name and content of the file behind the first button with that label."""
        with self.page.expect_download() as pending:
            buttons = self.page.locator("[data-testid=stDownloadButton], [class*=st-key-export-]")
            buttons.get_by_text(label, exact=True).first.click()
        return pending.value.suggested_filename, Path(pending.value.path()).read_bytes()

    # What is on the page

    def table(self, label="CSV"):
        """A downloaded CSV file as a table."""
        _, content = self.download(label)
        return pd.read_csv(io.BytesIO(content), comment="#", dtype={"station": str})

    def drawn(self):
        """The titles of the charts, each of which must have drawn its data."""
        places = self.main.get_by_test_id("stPlotlyChart")
        expect(places.first).to_be_visible()
        for place in places.all():
            expect(place.locator(".cartesianlayer .trace path, .cartesianlayer image").first).to_be_attached()
        return self.charts.locator(".gtitle").all_text_contents()
