import importlib.util
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from benchmarks.validation import reference
from engine.cli.main import main
from engine.io.ghcn.catalogue import forget_catalogues
from tests.ghcn_service import running_service
from tests.projections.synthetic import write_library
from tests.support import Finished

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")
_MAIN_MODULE = sys.modules["__main__"]

# Playwright comes with the extra `dev`. Without it the other tests still run, but CI must not do without it.
if not importlib.util.find_spec("playwright") and not os.environ.get("CI"):
    collect_ignore = ["browser"]


@pytest.fixture(autouse=True)
def main_module_restored():
    """Streamlit's AppTest leaves app.py as `__main__`, and a later test's worker processes would run it."""
    sys.modules["__main__"] = _MAIN_MODULE


@pytest.fixture(autouse=True, scope="session")
def no_library_of_this_machine(tmp_path_factory):
    """A climate library in the default place or in the environment would change the tests' results."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("RAINSCALE_LIBRARY", raising=False)
        patch.setenv("XDG_DATA_HOME", str(tmp_path_factory.mktemp("user data")))
        yield


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI a skipped test is a failed one."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"Skipped in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def data() -> Path:
    if not os.environ.get(reference.VARIABLE):
        pytest.skip(f"needs the public reference records: set {reference.VARIABLE} to their folder")
    return reference.folder().resolve()


@pytest.fixture
def ghcn(monkeypatch):
    """A stand-in for GHCN-Daily, at the address that commands, pages and servers will use."""
    with running_service() as service:
        monkeypatch.setenv("RAINSCALE_GHCN_URL", service.address)
        monkeypatch.delenv("RAINSCALE_ONLINE", raising=False)
        yield service
    forget_catalogues()


@pytest.fixture(scope="session")
def library(tmp_path_factory) -> Path:
    """The folder of a synthetic climate library."""
    return write_library(tmp_path_factory.mktemp("library"))


@pytest.fixture
def rainscale(capfd):
    """Run a command in this process."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Finished(stop.value.code or 0, *capfd.readouterr())

    return run
