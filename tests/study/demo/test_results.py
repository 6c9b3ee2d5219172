"""What the stages make of the demo."""

import numpy as np
import pytest

from benchmarks.validation.signal.planted import planted_changes
from benchmarks.validation.signal.stated import holds_truth
from engine.core.notes import SYNTHETIC
from engine.study.cache.stage import Study
from engine.study.chain import station_results
from engine.study.comparison.changes import comparison
from engine.study.comparison.methods import methods_for
from engine.study.demo import demo_inputs
from engine.study.demo.definition import definition
from engine.study.downscaling.validation import validation
from engine.study.extremes.idf import idf_table
from engine.study.settings import DownscaleSettings, StudySettings
from engine.workflows.idf.outlook import CHANGE_COLUMNS


@pytest.fixture(scope="module")
def study():
    return Study(demo_inputs(), StudySettings(members=8, models=("DemoGCM",)))


def test_its_rain_is_about_as_predictable_as_real_rain(study):
    assert 0.15 < validation(study, "Mehrabad", "precip").result.scores["crps_skill"] < 0.4


@pytest.mark.slow
@pytest.mark.parametrize("seed", [None, 1])
def test_the_planted_changes_lie_in_range_at_eight_in_ten_gauges(seed):
    changes = planted_changes(seed, scenarios=["RCP8.5"], models=["DemoGCM"])
    assert len(changes) == 20
    assert holds_truth(changes).groupby(changes["key"]).mean().min() >= 0.8


@pytest.mark.slow
def test_autos_range_holds_the_planted_change_at_nine_in_ten_of_the_demos_gauges():
    """This pins the first model of the demo that users see, under all three scenarios."""
    changes = planted_changes(models=["DemoGCM"])
    assert changes["key"].value_counts().to_dict() == {"rain": 30, "storm": 30}
    assert holds_truth(changes).groupby(changes["key"]).mean().min() >= 0.9


def test_quantile_mapping_is_among_the_second_opinions_where_it_can_run(study):
    assert methods_for(study, "Mehrabad", "precip") == ["auto", "sdsm", "qdm"]
    regressed = Study(study.inputs, study.settings.changed(rivers={"method": "regression"}))
    assert methods_for(regressed, "Latian river", "flow") == ["auto", "sdsm"]


def test_the_overview_and_the_idf_page_give_one_change_and_one_range_for_the_mean_of_models():
    study = Study(demo_inputs(), StudySettings(members=3, scenarios=("RCP8.5",), models=("DemoGCM", "DemoMild")))
    stated = comparison(study, "Sira", "precip", ("storm",)).frame.set_index("scenario")
    curves = idf_table(study, "Sira").frame.query("duration_h == 24 and return_period_y == 50").set_index("scenario")
    assert list(stated.index) == ["RCP8.5 (mean of models)", "RCP8.5", "RCP8.5 (DemoMild)"]
    np.testing.assert_allclose(curves.loc[stated.index, list(CHANGE_COLUMNS)], stated[["change", "lower", "upper"]])


def test_the_planted_warming_is_recovered(study):
    demo = definition()
    planted_c = [demo.warming_in(scenario, np.arange(2071, 2101)).mean() for scenario in demo.warming]
    assert comparison(study, "Mehrabad", "tmax").frame["change"].tolist() == pytest.approx(planted_c, abs=0.3)


def test_warming_is_not_read_as_more_water(study):
    def change_of_flow_pct(**downscale):
        settings = study.settings.changed(
            downscale={"flow": DownscaleSettings(method="sdsm", **downscale)}, rivers={"method": "regression"}
        )
        changes = comparison(Study(study.inputs, settings), "Latian river", "flow").frame
        return changes.query("key == 'flow' and scenario == 'RCP8.5'")["change"].item()

    assert change_of_flow_pct() < 0
    assert change_of_flow_pct(predictors=("temp", "prcp")) > 50  # the mistake, if the user insists on it


def test_every_table_says_synthetic(study):
    results = station_results(study, "Latian river")
    assert not results.refusals
    assert all(SYNTHETIC in table.notes for table in results.tables.values())
