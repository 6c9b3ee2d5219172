"""A library built from the sample of the real archives, with the tolerances of docs/validation.md."""

import netCDF4
import pytest
import xarray as xr

from benchmarks.validation import library
from engine.projections.library import layout
from engine.projections.library.building.cmip6 import ABSOLUTE_TABLE, ANOMALY_TABLE, base_temperatures
from engine.projections.library.building.manifest import MANIFEST, read_manifest
from tests.projections.library.building.mirror import serving

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("data")]


@pytest.fixture(scope="module")
def built(data):
    with library.built_library() as folder:
        yield folder


def test_three_models_agree_with_the_reference_over_wet_land(built):
    agreements = library.agreements(built)
    assert [agreement.model for agreement in agreements] == ["CanESM2", "bcc-csm1-1", "CanESM5"]
    for agreement in agreements:
        assert agreement.wet_land_values > 5000
        assert agreement.rain_pct_per_k <= 0.2
        assert agreement.temperature_k_per_k <= 0.02


def storage_of(path):
    with netCDF4.Dataset(path) as file:
        return {
            name: (v.dtype, v.dimensions, repr(sorted(vars(v).items())), v.filters())
            for name, v in file.variables.items()
        }


@pytest.mark.parametrize("name", [layout.CMIP5_PATTERNS, layout.CMIP6_PATTERNS])
def test_the_patterns_have_the_references_values_and_storage(built, name):
    ours = xr.load_dataset(built / name)
    xr.testing.assert_identical(ours, xr.load_dataset(library.reference_library() / name).sel(model=ours["model"]))
    assert storage_of(built / name) == storage_of(library.reference_library() / name)


def test_the_manifest_and_the_tables_give_all_the_references_models():
    manifest = read_manifest(MANIFEST)
    cmip5 = xr.load_dataset(library.reference_library() / layout.CMIP5_PATTERNS)
    cmip6 = xr.load_dataset(library.reference_library() / layout.CMIP6_PATTERNS)
    assert {model.name for model in manifest.models} == {*cmip5["model"].values, *cmip6["model"].values}

    origin = library.reference_library().with_name("climate_library_origin")
    tables = {file.name: origin / file.location for file in manifest.common_files}
    ours = base_temperatures(tables[ABSOLUTE_TABLE], tables[ANOMALY_TABLE])
    theirs = cmip6["base_global_tas"].to_series()
    assert ours[theirs.index].to_numpy() == pytest.approx(theirs.to_numpy(), abs=0.005)


def test_the_tables_and_regions_equal_the_references(built):
    assert list(library.equal_files(built).values()) == [True] * 4


def test_the_check_figures_of_places():
    figures = library.place_figures(library.reference_library())
    assert len(figures) == 16
    assert [figure for figure in figures if not figure.agrees] == []


def test_the_check_figures_of_warming_regions_and_the_wettest_day(built):
    figures = [*library.warming_figures(built), *library.region_figures(built), *library.wettest_day_figures(built)]
    assert len(figures) == 19
    assert [figure for figure in figures if not figure.agrees] == []


def test_a_mirror_of_the_sample_gives_the_same_library_and_says_that_it_is_partial(
    built, data, tmp_path, monkeypatch, rainscale
):
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path / "cache")
    with serving(data / "climate_library_origin") as mirror:
        finished = rainscale("library", "--from", mirror.address, "--out", tmp_path / "library")
    assert finished.status == 0
    assert "Caution: This library has only 3 of the 61 climate models" in finished.err
    for name in layout.FILES:
        assert (tmp_path / "library" / name).read_bytes() == (built / name).read_bytes()
