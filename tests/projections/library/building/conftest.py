import shutil

import pytest

from engine.projections.library.building import build
from tests.projections.library.building.archives import write_archives
from tests.projections.library.building.mirror import serving


@pytest.fixture(scope="session")
def pristine_archives(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pristine")
    write_archives(folder / "archives", folder / "manifest.csv")
    return folder


@pytest.fixture
def archives(pristine_archives, tmp_path, monkeypatch):
    """A copy of the synthetic archives that a test may damage. Their manifest stands in for the real one."""
    monkeypatch.setattr(build, "MANIFEST", pristine_archives / "manifest.csv")
    return shutil.copytree(pristine_archives / "archives", tmp_path / "archives")


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path / "cache")
    return tmp_path / "cache"


@pytest.fixture
def mirror(archives, cache):
    with serving(archives) as server:
        yield server


@pytest.fixture
def out(tmp_path):
    return tmp_path / "library"
