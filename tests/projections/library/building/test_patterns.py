import numpy as np
import pandas as pd
import pytest

from engine.core.errors import InputError
from engine.projections.library.building.cmip5 import SEASONS
from engine.projections.library.building.cmip6 import SCENARIOS, cmip6_patterns
from engine.projections.library.building.manifest import CMIP5, CMIP6, MANIFEST, read_manifest
from engine.projections.library.building.patterns import PatternStack, read_field


def stack_with(first_bases_mm, slope_mm):
    base = np.full((58, 144), 100.0)
    base[0, : len(first_bases_mm)] = first_bases_mm
    stack = PatternStack(["A"], "season", ("ANN",), "1961-1990")
    stack.set(
        "A", "ANN", slope_mm_month=np.full_like(base, slope_mm), base_mm_month=base, tas_change=np.ones_like(base)
    )
    return stack


def test_dry_cells_are_blank_and_extreme_changes_limited_and_both_are_counted():
    stack = stack_with([-0.2, 0.9, 1.0, 2.0], slope_mm=-4)
    first_cells = stack.dataset.isel(model=0, season=0, lat=0, lon=slice(5))
    np.testing.assert_equal(first_cells["pr_change"].values, [np.nan, np.nan, -300, -200, -4])
    np.testing.assert_equal(first_cells["pr_base"].values, [0, 0.9, 1, 2, 100])
    dry, negative = stack.notes("CMIP5")
    assert (dry.values["blank"], dry.values["limited"], negative.values["cells"]) == (2, 1, 1)


def test_a_value_too_large_to_pack_is_refused():
    with pytest.raises(InputError, match=r"A: pr_base passes 3276\.7 mm/month"):
        stack_with([4000], slope_mm=1).packed()


def test_a_file_without_the_field_is_refused(archives):
    with pytest.raises(InputError, match="does not hold 'slope'"):
        read_field(next(archives.rglob("PATTERN*")), "slope")


def test_a_model_without_a_global_temperature_is_refused():
    with pytest.raises(InputError, match="no global temperature for New"):
        cmip6_patterns({"New": {}}, pd.Series({"Other": 288.0}), print)


def test_each_pattern_of_the_real_manifest_has_a_place_in_the_library():
    manifest = read_manifest(MANIFEST)
    generations = [model.generation for model in manifest.models]
    assert (generations.count(CMIP5), generations.count(CMIP6)) == (39, 22)
    assert (len(manifest.files), len(manifest.common_files)) == (558, 6)
    for model in manifest.models:
        layers = SEASONS
        if model.generation == CMIP6:
            layers = [scenario for scenario in SCENARIOS if ("pr", scenario) in model.files]
        assert set(model.files) == {(variable, layer) for variable in ("pr", "tas") for layer in layers}
