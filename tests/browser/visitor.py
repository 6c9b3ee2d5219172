"""A server on 127.0.0.1, and a visitor in real Chromium who cannot reach anything else."""

import io
import re
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from playwright.sync_api import expect

from benchmarks.measuring import free_port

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
    "Drought",
    "Distribution fit",
]
expect.set_options(timeout=240_000)


@contextmanager
def serve(command, folder, *flags):
    """Start `command app` in a folder and wait for its port, without making an HTTP request."""
    port = free_port()
    log = Path(folder) / "server.log"
    with log.open("w") as out:
        process = subprocess.Popen(
            [*command, "app", "--port", str(port), "--no-browser", *flags], cwd=folder, stdout=out, stderr=out
        )
    try:
        deadline = time.monotonic() + 240
        while "URL:" not in log.read_text():
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()
    assert "Traceback" not in log.read_text(), log.read_text()


class Visitor:
    def __init__(self, browser, address, height=768, also=None):
        self.address, self.problems = address, []
        self.page = browser.new_context(viewport={"width": 1366, "height": height}).new_page()
        self.page.set_default_timeout(240_000)
        self.page.route(
            re.compile(rf"^(?!{re.escape(address)}(/|$)|{re.escape(also or address)}/|data:|blob:)"), self._block
        )
        self.page.on("pageerror", lambda error: self.problems.append(error.message))
        self.main = self.page.get_by_test_id("stMain")
        self.sidebar = self.page.get_by_test_id("stSidebar")
        self.charts = self.main.locator(".js-plotly-plot")
        self.errors = self.main.get_by_test_id("stAlertContentError")

    def _block(self, route):
        self.problems.append(f"outside request: {route.request.url}")
        route.abort()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.page.context.close()
        assert not self.problems

    def settle(self):
        """Wait until the script has ended and the page has stayed drawn for a moment."""
        busy = self.page.locator("[data-test-script-state=running], [data-stale=true], [data-testid=stSkeleton]")
        deadline, quiet = time.monotonic() + 300, 0
        while quiet < 6:
            assert time.monotonic() < deadline
            self.page.wait_for_timeout(100)
            quiet = 0 if busy.count() else quiet + 1
        assert not self.page.get_by_test_id("stException").count()

    def open(self, path=""):
        self.page.goto(f"{self.address}/{path}")
        expect(self.main.locator("h1")).to_be_visible()
        self.settle()

    def go(self, title):
        self.page.get_by_test_id("stSidebarNav").get_by_text(title, exact=True).click()
        expect(self.main.locator("h1")).to_have_text(title)
        self.settle()

    def click(self, text):
        self.main.get_by_text(text, exact=True).locator("visible=true").first.click()
        self.settle()

    def choose(self, label, option):
        box = self.main.get_by_role("combobox", name=label, exact=True)
        box.scroll_into_view_if_needed()
        self.settle()  # a scroll that is still going on would close the list
        box.click()
        self.page.get_by_role("option", name=option, exact=True).click()
        self.settle()

    def upload(self, *files):
        """Paths, or pairs of name and content."""
        pairs = [(file.name, file.read_bytes()) if isinstance(file, Path) else file for file in files]
        payload = [{"name": name, "mimeType": "application/octet-stream", "buffer": content} for name, content in pairs]
        field = self.main.locator("input[type=file]").element_handle()
        field.set_input_files(payload)
        self.page.wait_for_function("field => !field.isConnected", arg=field)
        self.settle()

    def drawn(self):
        """The titles of the charts, each of which must have drawn its data."""
        expect(self.charts.first).to_be_visible()
        for chart in self.charts.all():
            expect(chart.locator(".cartesianlayer .trace path, .cartesianlayer image").first).to_be_attached()
        return self.charts.locator(".gtitle").all_text_contents()

    def download(self, label, position=0):
        with self.page.expect_download() as pending:
            self.page.get_by_test_id("stDownloadButton").get_by_text(label, exact=True).nth(position).click()
        return pending.value.suggested_filename, Path(pending.value.path()).read_bytes()

    def table(self, label="CSV", position=0):
        return pd.read_csv(io.BytesIO(self.download(label, position)[1]), comment="#", dtype={"station": str})
