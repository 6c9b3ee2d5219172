import shutil
import sys

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.visitor import QUIET_FLAGS, Visitor, serve


@pytest.fixture(scope="session")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not path:
        pytest.skip("needs chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET_FLAGS)


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    """A fresh server for each file of tests. Its log must hold no traceback."""
    with serve([sys.executable, "-m", "engine"], tmp_path_factory.mktemp("server")) as address:
        yield address


@pytest.fixture
def visitor(browser, server):
    with Visitor(browser, server) as found:
        yield found
