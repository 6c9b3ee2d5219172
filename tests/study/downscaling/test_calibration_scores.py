"""The scores of the years that a model was fitted on."""

from dataclasses import replace

import numpy as np
import pytest

from engine.core.notes import with_code
from engine.core.time.years import Years
from engine.study.cache.stage import recent_results
from engine.study.chain import STATION_TABLES
from engine.study.downscaling import validation
from engine.study.downscaling.trust import checks
from engine.study.settings import DownscaleSettings
from engine.workflows.downscaling.validation import NOT_HELD_OUT, score_calibration
from tests.study.examples import site_study
from tests.support import daily_series, showers


def study_with(**settings):
    downscale = {"precip": DownscaleSettings(method="sdsm", **settings)}
    return replace(site_study(), settings=site_study().settings.changed(downscale=downscale), cache=recent_results())


def test_members_of_half_and_one_and_a_half_times_the_record():
    rain_mm = showers(1096)
    ensemble = daily_series(np.outer([0.5, 0.5, 1.5, 1.5], rain_mm))
    scores = score_calibration(daily_series(rain_mm), ensemble, Years(1971, 1973), dated=True).scores
    assert scores["monthly_r2"] == pytest.approx(1)
    assert scores["monthly_rmse"] == pytest.approx(0)
    assert scores["p_level_pct"] == 100
    assert scores["aril"] == pytest.approx(1)


def test_too_few_complete_months_give_a_note_and_no_scores():
    rain_mm = showers(1096)
    ensemble = daily_series(np.tile(rain_mm, (2, 1)))
    rain_mm[::4] = np.nan
    result = score_calibration(daily_series(rain_mm), ensemble, Years(1971, 1973), dated=True)
    assert result.scores == {}
    assert [note.code for note in result.notes] == ["downscale_calibration_not_scored"]


@pytest.mark.parametrize(
    ("settings", "years"),
    [({"calibration": Years(1975, 1990)}, (1975, 1990)), ({}, (1971, 1984)), ({"validation": "blocks"}, (1971, 1990))],
    ids=["free years", "the last third", "blocks"],
)
def test_they_are_of_the_years_that_were_fitted_on(settings, years):
    study = study_with(**settings)
    result = validation.calibration_scores(study, "site", "precip")
    rain_mm = study.inputs.record("site", "precip").sel(time=slice(str(years[0]), str(years[1]))).values
    assert result.years == years
    assert result.scores["wet_days_observed_pct"] == pytest.approx(100 * np.mean(rain_mm >= 0.5))


def test_the_last_third_has_no_part_in_them():
    held_back = validation.calibration_scores(study_with(), "site", "precip")
    left_free = validation.calibration_scores(study_with(calibration=Years(1971, 1984)), "site", "precip")
    assert held_back.scores == pytest.approx(left_free.scores)


def test_runs_table_keeps_its_held_out_rows_and_gains_a_column():
    study = study_with()
    table = next(table for table in STATION_TABLES if table.name == "validation").compute(study, "site", "precip")
    by_score = table.frame.set_index("score")
    assert list(table.frame) == ["station", "variable", "score", "value", "calibration_value"]
    assert by_score["value"].to_dict() == validation.validation(study, "site", "precip").result.scores
    assert by_score["calibration_value"].to_dict() == validation.calibration_scores(study, "site", "precip").scores
    assert with_code(table.notes, NOT_HELD_OUT.code)


def test_the_checks_and_the_comparison_of_methods_do_not_compute_them(monkeypatch):
    monkeypatch.delattr(validation, "score_calibration")
    study = study_with()
    assert len(checks(study, "site", "precip").frame)
    assert len(validation.method_scores(study, "site", "precip", "sdsm").frame) == 1
