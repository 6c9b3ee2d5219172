"""Building from a folder: the known answers, partial sources, and refusals."""

import errno
import gzip
import json
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from engine.core.errors import InputError
from engine.core.notes import Caution
from engine.projections.library import layout
from engine.projections.library.building.build import WETTEST_DAY_TABLE, build_library
from tests.projections.library.building.archives import TABLES, contents_of, remove


def cautions_of(notes):
    return {note.code: note for note in notes if isinstance(note, Caution)}


def test_cmip5_slopes_are_divided_by_the_mean_annual_warming(archives, out):
    build_library(out, str(archives))
    patterns = xr.load_dataset(out / layout.CMIP5_PATTERNS)
    assert dict(patterns["pr_change"].sizes) == {"model": 2, "season": 5, "lat": 58, "lon": 144}
    cell = patterns.sel(lat=36.25, lon=51.25)
    assert cell["divided_by"].values == pytest.approx([0.8, 0.8])
    assert cell["pr_change"].sel(model="Old-A").values == pytest.approx([5, 10, -5, -15, 0])
    assert cell["pr_change"].sel(model="Old-B").values == pytest.approx([-10, -20, 10, 30, 0])
    assert cell["tas_change"].sel(model="Old-A").values == pytest.approx([1, 1.5, 1, 0.5, 1])
    assert patterns["pr_base"].values == pytest.approx(50)


def test_cmip6_changes_are_shares_of_the_rain_at_the_temperature_of_2011_to_2020(archives, out):
    build_library(out, str(archives))
    cell = xr.load_dataset(out / layout.CMIP6_PATTERNS).sel(model="New", lat=36.25, lon=51.25)
    assert cell["base_global_tas"] == 288
    np.testing.assert_allclose(cell["pr_base"], [np.nan, 100, np.nan, 100])
    np.testing.assert_allclose(cell["pr_change"], [np.nan, 3, np.nan, -5])
    np.testing.assert_allclose(cell["tas_change"], [np.nan, 1.25, np.nan, 1.25])


def test_tables_are_copied_and_regions_lose_only_needless_points(archives, out):
    build_library(out, str(archives))
    for name in (layout.CMIP5_WARMING, layout.CMIP6_WARMING):
        assert (out / name).read_text() == TABLES[name]
    assert gzip.decompress((out / layout.WETTEST_DAY).read_bytes()).decode() == TABLES[WETTEST_DAY_TABLE]
    (region,) = json.loads((out / layout.REGIONS).read_text())["features"]
    assert region["properties"] == {"Acronym": "BOX"}
    assert region["geometry"]["coordinates"] == [[[0, 0], [0, 10], [10, 10], [10, 0], [0, 0]]]


def test_the_command_builds_where_a_library_is_found_unasked(archives, tmp_path, monkeypatch, rainscale):
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "data")
    finished = rainscale("library", "--from", archives)
    assert (finished.status, finished.out) == (0, "")
    assert "[30/30] Checked" in finished.err
    assert layout.CREDITS in finished.err
    assert "Caution" not in finished.err
    files = contents_of(layout.find_library())
    assert set(files) == {*layout.FILES, "CREDITS"}
    for words in (*layout.FILES, "MIT", "CC BY-SA 4.0", "CC BY 4.0", "owner/archive/abc123"):
        assert words in files["CREDITS"].decode()


def test_a_library_of_some_models_says_so_and_so_does_its_copy(archives, out):
    remove(archives, "*Old-A*")
    (caution,) = cautions_of(build_library(out, str(archives))).values()
    assert (caution.code, caution.values["models"], caution.values["all_models"]) == ("library_partial", 2, 3)
    assert list(xr.load_dataset(out / layout.CMIP5_PATTERNS)["model"]) == ["Old-B"]
    assert "only 2 of the 3 climate models" in (out / "CREDITS").read_text()


@pytest.mark.parametrize(
    ("lacking", "model", "name", "models_left"),
    [
        ("PATTERN_tas_JJA_Old-B_rcp85.nc", "Old-B", layout.CMIP5_PATTERNS, ["Old-A"]),
        ("New_ssp245_pr_annual_pattern.nc", "New", layout.CMIP6_PATTERNS, []),
    ],
)
def test_a_model_with_only_some_files_is_named_and_left_out(archives, out, lacking, model, name, models_left):
    remove(archives, lacking)
    cautions = cautions_of(build_library(out, str(archives)))
    assert set(cautions) == {"library_model_incomplete", "library_partial"}
    named = cautions["library_model_incomplete"].values
    assert (named["model"], named["names"]) == (model, lacking)
    assert list(xr.load_dataset(out / name)["model"]) == models_left


@pytest.mark.parametrize(
    ("lacking", "message"),
    [
        ("*.zip", "lacks owner/archive/abc123/data/IPCC-WGI-reference-regions-v4.zip"),
        ("*.nc", "no climate model with all its files"),
        ("*_tas_*", "only some files of Old-A, Old-B, New"),
    ],
)
def test_a_source_without_a_common_file_or_a_whole_model_is_refused(archives, out, lacking, message):
    remove(archives, lacking)
    with pytest.raises(InputError, match=message):
        build_library(out, str(archives))
    assert contents_of(out) == {}


def test_a_changed_file_is_refused_and_the_earlier_library_stays(archives, out):
    build_library(out, str(archives))
    earlier = contents_of(out)
    path = next(archives.rglob("New_ssp585_pr*"))
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(InputError, match=rf"{path.name} is not the published file"):
        build_library(out, str(archives))
    assert contents_of(out) == earlier


def test_a_full_disk_leaves_the_earlier_library(archives, out, monkeypatch):
    build_library(out, str(archives))
    earlier = contents_of(out)
    remove(archives, "*Old-A*")
    write_bytes = Path.write_bytes

    def write_until_full(path, content):
        if path.name == layout.REGIONS:
            raise OSError(errno.ENOSPC, "No space left on device")
        return write_bytes(path, content)

    monkeypatch.setattr(Path, "write_bytes", write_until_full)
    with pytest.raises(InputError, match="No space left"):
        build_library(out, str(archives))
    assert contents_of(out) == earlier


def test_building_again_replaces_the_library_and_nothing_else(archives, out):
    build_library(out, str(archives))
    (out / "mine.txt").write_text("kept")
    remove(archives, "*Old-A*")
    build_library(out, str(archives))
    assert xr.load_dataset(out / layout.CMIP5_PATTERNS).sizes["model"] == 1
    assert (out / "mine.txt").read_text() == "kept"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("no such folder", "neither a folder nor an address"),
        ("", "neither a folder nor an address"),
        ("http://", "not a valid web address"),
        ("http://127.0.0.1:port", "not a valid web address"),
    ],
)
def test_a_source_that_is_none_is_refused_before_anything_is_made(out, rainscale, source, message):
    finished = rainscale("library", "--from", source, "--out", out)
    assert finished.status == 2
    assert message in finished.err
    assert not out.exists()


@pytest.mark.parametrize(("name", "message"), [("file", "is a file"), ("file/library", "cannot be written")])
def test_a_place_that_cannot_hold_a_library_is_refused(archives, tmp_path, name, message):
    (tmp_path / "file").write_text("kept")
    with pytest.raises(InputError, match=message):
        build_library(tmp_path / name, str(archives))
