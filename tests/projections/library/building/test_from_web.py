"""Building from a server on this machine: downloads, failures and resuming."""

import pytest

from engine.core.errors import InputError
from engine.projections.library.building import web_source
from engine.projections.library.building.build import build_library
from tests.projections.library.building.archives import contents_of, remove
from tests.projections.library.building.mirror import serving

FAILING = "PATTERN_pr_MAM_Old-B_rcp85.nc"


def files_in(folder):
    return [path.name for path in folder.rglob("*") if path.is_file()]


@pytest.mark.parametrize("ending", ["", "/"])
def test_a_server_gives_the_library_of_a_folder_and_no_downloads_stay(mirror, archives, cache, out, tmp_path, ending):
    build_library(tmp_path / "from folder", str(archives))
    build_library(out, mirror.address + ending)
    assert contents_of(out) == contents_of(tmp_path / "from folder")
    assert len(mirror.asked) == 30
    assert files_in(cache) == []


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (403, "answered 403"),
        (429, "answered 429 Too Many Requests, so wait"),
        (500, "answered 500"),
        (503, "answered 503"),
        ("silent", "timed out"),
        ("stalls", "timed out"),
        ("hangs up", "hung up"),
        ("cut", "cut short"),
        ("cut without a length", "SHA-256 hash differs"),
        ("changed", "SHA-256 hash differs"),
    ],
)
def test_a_failure_stops_the_build_and_the_next_goes_on(mirror, cache, out, rainscale, monkeypatch, fault, cause):
    out.mkdir()
    (out / "CREDITS").write_text("of an earlier library")
    mirror.faults[FAILING] = fault
    with monkeypatch.context() as patch:
        patch.setattr(web_source, "TIMEOUT_S", 1.0)
        finished = rainscale("library", "--from", mirror.address, "--out", out)
    (message,) = [line for line in finished.err.splitlines() if not line.startswith("[")]
    assert finished.status == 2
    assert FAILING in message
    assert cause in message
    assert contents_of(out) == {"CREDITS": b"of an earlier library"}
    fetched = mirror.asked[:-1]
    assert sorted(files_in(cache)) == sorted(fetched)

    mirror.faults.clear()
    mirror.asked.clear()
    assert rainscale("library", "--from", mirror.address, "--out", out).status == 0
    assert mirror.asked[0] == FAILING
    assert len(mirror.asked) == 30 - len(fetched)


def test_a_kept_download_that_is_cut_is_fetched_again(mirror, cache, out):
    mirror.faults[FAILING] = 500
    with pytest.raises(InputError):
        build_library(out, mirror.address)
    kept = next(cache.rglob("PATTERN_pr_ANN_Old-A*"))
    kept.write_bytes(kept.read_bytes()[:100])
    mirror.faults.clear()
    mirror.asked.clear()
    build_library(out, mirror.address)
    assert mirror.asked[:2] == [kept.name, FAILING]


def test_a_mirror_of_some_models_gives_a_caution_and_a_later_build_fetches_only_the_rest(mirror, archives, out):
    absent = [path.name for path in archives.rglob("*Old-A*")]
    mirror.faults = dict.fromkeys(absent, 404)
    notes = {note.code: note for note in build_library(out, mirror.address)}
    assert notes["library_partial"].values["names"] == "Old-B, New"
    assert "library_downloads_kept" in notes
    assert "library_model_incomplete" not in notes

    mirror.faults.clear()
    mirror.asked.clear()
    assert "library_partial" not in [note.code for note in build_library(out, mirror.address)]
    assert sorted(mirror.asked) == sorted(absent)


def test_a_model_of_which_one_file_answers_404_is_named(mirror, archives, out, rainscale):
    remove(archives, FAILING)
    finished = rainscale("library", "--from", mirror.address, "--out", out)
    assert finished.status == 0
    assert f"Caution: Old-B (CMIP5) is left out, because the source lacks 1 of its 10 files: {FAILING}" in finished.err


def test_a_wrong_address_is_refused_at_the_first_file(mirror, out):
    with pytest.raises(InputError, match="which every library needs"):
        build_library(out, f"{mirror.address}/elsewhere")
    assert len(mirror.asked) == 1


def test_an_address_with_a_query_is_refused(mirror, out):
    with pytest.raises(InputError, match="address of a folder"):
        build_library(out, f"{mirror.address}/?page=1")
    assert mirror.asked == []


def test_a_cache_that_cannot_be_written_is_named(mirror, cache, out):
    cache.write_text("a file")
    with pytest.raises(InputError, match="downloads cannot be kept in"):
        build_library(out, mirror.address)


def test_this_machine_is_reached_without_the_environments_proxy(mirror, out, tmp_path, monkeypatch):
    with serving(tmp_path / "nothing") as proxy:
        for name in ("http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"):
            monkeypatch.setenv(name, proxy.address)
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        build_library(out, mirror.address)
    assert (len(mirror.asked), proxy.asked) == (30, [])
