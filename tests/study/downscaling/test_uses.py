"""The exported tuples name every setting that their functions read, and a change of another keeps the cache."""

from dataclasses import replace

import pytest

from engine.core.time.years import Years
from engine.study.cache.stage import stage
from engine.study.downscaling import calibration, ensembles
from engine.study.downscaling.trust import checks
from tests.study.downscaling.studies import small_study

CALLS = {
    "model": (calibration.MODEL_USES, lambda study: calibration.model(study, "site", "precip")),
    "runs_for": (ensembles.RUNS_FOR_USES, lambda study: ensembles.runs_for(study, "site", "precip")),
    "ensemble": (ensembles.ENSEMBLE_USES, lambda study: ensembles.ensemble(study, "site", "precip", "RCP8.5")),
    "ensemble_in_period": (
        ensembles.ENSEMBLE_IN_PERIOD_USES,
        lambda study: ensembles.ensemble_in_period(study, "site", "precip", study.inputs.runs["RCP8.5"]),
    ),
}


@pytest.mark.parametrize("method", ["sdsm", "multisite"])
@pytest.mark.parametrize("function", CALLS)
def test_a_stage_that_names_the_tuple_can_call_the_function(function, method):
    uses, call = CALLS[function]
    cached_call = stage(uses=uses)(call)
    study = small_study(method=method)
    assert cached_call(study) is cached_call(study)


@pytest.mark.parametrize(
    ("result", "unused_settings"),
    [
        (calibration.model, {"members": 5, "seed": 9, "future": Years(2075, 2090)}),
        (checks, {"fit": {"of": "maxima"}, "generator": {"years": 50}}),
    ],
)
def test_a_setting_that_is_not_used_does_not_cost_a_new_result(result, unused_settings):
    study = small_study(method="sdsm")
    changed = replace(study, settings=study.settings.changed(**unused_settings))
    assert result(changed, "site", "precip") is result(study, "site", "precip")
