"""The real stages give the same results from a cache that has seen other settings or files as from an empty one."""

from dataclasses import replace

import pandas as pd
import pytest

from engine.core.time.years import Years
from engine.drought.settings import IndexSettings
from engine.study.cache.stage import Study
from engine.study.chain import station_results
from engine.study.demo import demo_inputs
from engine.study.downscaling.screening import screening
from engine.study.downscaling.yearly import yearly_table
from engine.study.drought import indices as drought
from engine.study.extremes import idf, subdaily
from engine.study.generators import glm
from engine.study.generators import monthly as generator
from engine.study.periods import with_model
from engine.study.settings import DownscaleSettings, FitSettings, IdfSettings, StudySettings, SubdailySettings
from tests.study.examples import RAIN_FILE, site_files, site_study, site_workspace
from tests.support import source

OTHER_VALUES = {
    "members": 5,
    "seed": 2,
    "year_start": 10,
    "baseline": Years(1975, 1990),
    "future": Years(2075, 2090),
    "downscale": {"precip": DownscaleSettings(method="sdsm", options={"period": "year"})},
    "subdaily": SubdailySettings(event_gap_h=12),
    "idf": IdfSettings(route="direct"),
    "drought": IndexSettings(scale=3),
    "glm": {"options": {"threshold_mm": 2}},
    "generator": {"method": "paper"},
    "typed_changes": {"What if": {"precip": (-20,)}},
    "fit": FitSettings(of="maxima"),
}
"""A new setting needs a line here. `scenarios` needs a study with two, and is tested with the comparison;
`models` likewise, and is tested below; `rivers` needs a river, and is tested with those. No stage reads
`official_idf`."""


def all_frames(study):
    """The rows of every table of a run, and of a table from each page that a run leaves out."""
    tables = {
        **station_results(study, "site").tables,
        "yearly": yearly_table(study, "site", "precip", "RCP8.5"),
        "screening": screening(study, "site", "precip")[1],
        "glm": glm.model(study).tables()["Amounts"],
        "months": generator.checks_of(study, ("site",), {}).normals,
        "fine": subdaily.statistics(study, "site", "RCP8.5", 360),
    }
    return {name: table.frame for name, table in tables.items()}


@pytest.mark.parametrize(
    "setting",
    [name for name in StudySettings.model_fields if name not in ("scenarios", "models", "rivers", "official_idf")],
)
def test_the_cache_never_hides_a_changed_setting(setting):
    study = site_study()
    before = all_frames(study)
    settings = study.settings.changed(**{setting: OTHER_VALUES[setting]})
    from_used_cache = all_frames(replace(study, settings=settings))
    from_empty_cache = all_frames(Study(study.inputs, settings))
    assert len(from_empty_cache) == 19
    for name, frame in from_empty_cache.items():
        pd.testing.assert_frame_equal(from_used_cache[name], frame)
    assert any(not before[name].equals(frame) for name, frame in from_empty_cache.items())


def test_the_cache_never_hides_a_changed_climate_model():
    study = Study(demo_inputs(), StudySettings(members=2, scenarios=("RCP8.5",)).with_method("qdm"))
    for model, ending in (("DemoGCM", ""), ("DemoHot", " (DemoHot)")):
        summary = drought.table(with_model(study, model), "Mehrabad", "spi", "summary").frame
        assert summary["scenario"].tolist() == ["Observed", f"Historical{ending}", f"RCP8.5{ending}"]


def test_the_cache_never_hides_a_changed_file():
    study = site_study()
    _, later_days = site_files()[RAIN_FILE].split("\n", 1)
    edited = site_workspace().add([source(RAIN_FILE, "300\r\n" + later_days)]).workspace
    before_mm = idf.fitted_curves(study, "site", "Observed").depth.max()
    after_mm = idf.fitted_curves(replace(study, inputs=edited.inputs), "site", "Observed").depth.max()
    assert after_mm > 2 * before_mm
