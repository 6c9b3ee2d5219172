from dataclasses import replace

import pytest

from engine.core.errors import InputError
from engine.core.time.years import Years
from engine.report.figures.style import RED, colours_of
from engine.study.cache.stage import Study
from engine.study.comparison.changes import comparison
from engine.study.demo import demo_inputs
from engine.study.periods import compared_models, compared_scenarios, future_choices, shown_runs, with_model
from engine.study.settings import StudySettings
from tests.study.examples import site_study


def test_scenarios_are_shown_after_their_baselines():
    assert [run.label for run in shown_runs(site_study())] == ["Historical", "RCP8.5"]
    assert future_choices(site_study().inputs) == [(2071, 2090)]


def test_a_period_outside_the_run_is_refused():
    study = replace(site_study(), settings=StudySettings(future=Years(2021, 2050)))
    with pytest.raises(InputError, match="covers 2071-2090, not the chosen 2021-2050"):
        comparison(study, "site", "precip")


def test_an_unknown_scenario_is_refused():
    study = replace(site_study(), settings=StudySettings(scenarios=("RCP7.0",)))
    with pytest.raises(InputError, match=r"no scenario 'RCP7\.0'. There are: RCP8\.5, RCP2\.6"):
        compared_scenarios(study)


def demo_study(**settings):
    return Study(demo_inputs(), StudySettings().changed(**settings))


@pytest.mark.parametrize(
    ("settings", "labels"),
    [
        ({"scenarios": ["RCP8.5"]}, ["RCP8.5", "RCP8.5 (DemoHot)", "RCP8.5 (DemoMild)"]),
        ({"scenarios": ["RCP8.5 (DemoHot)"]}, ["RCP8.5 (DemoHot)"]),
        ({"models": ["DemoMild"]}, ["RCP2.6 (DemoMild)", "RCP4.5 (DemoMild)", "RCP8.5 (DemoMild)"]),
        (
            {"scenarios": ["RCP8.5", "RCP8.5 (DemoHot)", "RCP2.6 (DemoMild)"], "models": ["DemoHot"]},
            ["RCP8.5 (DemoHot)"],
        ),
    ],
)
def test_scenarios_are_chosen_by_name_by_label_and_by_model(settings, labels):
    assert [run.label for run in compared_scenarios(demo_study(**settings))] == labels


def test_a_label_outlives_the_removal_of_the_other_models():
    (run,) = site_study().inputs.scenarios
    assert site_study().inputs.scenarios_named(f"RCP8.5 ({run.model})") == [run]
    assert site_study().inputs.scenarios_named("RCP8.5 (another)") == []


def test_models_are_compared_in_the_order_of_loading():
    assert compared_models(demo_study()) == ["DemoGCM", "DemoHot", "DemoMild"]
    assert compared_models(demo_study(models=["DemoMild", "DemoGCM"])) == ["DemoGCM", "DemoMild"]
    assert compared_models(demo_study(scenarios=["RCP4.5 (DemoHot)"])) == ["DemoHot"]


def test_a_study_with_one_model_keeps_its_cache_and_other_settings():
    study = demo_study(scenarios=["RCP4.5"], members=5)
    narrowed = with_model(study, "DemoHot")
    assert [run.label for run in shown_runs(narrowed)] == ["Historical (DemoHot)", "RCP4.5 (DemoHot)"]
    assert narrowed.cache is study.cache
    assert narrowed.settings.members == 5


def test_an_unknown_model_and_a_choice_that_leaves_no_run_are_refused():
    unknown = "no climate model 'CanESM2'. There are: DemoGCM, DemoHot, DemoMild"
    with pytest.raises(InputError, match=unknown):
        compared_scenarios(demo_study(models=["CanESM2"]))
    with pytest.raises(InputError, match=unknown):
        with_model(demo_study(), "CanESM2")
    with pytest.raises(InputError, match="None of the chosen scenarios"):
        compared_scenarios(demo_study(scenarios=["RCP8.5 (DemoHot)"], models=["DemoGCM"]))


def test_a_scenario_has_one_colour_in_every_model_and_in_their_mean():
    colours = colours_of(demo_inputs().runs.values())
    assert colours["RCP8.5"] == colours["RCP8.5 (mean of models)"] == colours["RCP8.5 (DemoHot)"] == RED
