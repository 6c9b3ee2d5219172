"""Changes through time, in worlds whose course is known."""

import numpy as np
import pytest

from engine.core.errors import InputError
from engine.core.table import Table
from engine.core.time.years import Years
from engine.study.cache.stage import Study, recent_results
from engine.study.comparison.changes import comparison
from engine.study.comparison.groups import headline_rows
from engine.study.demo import demo_inputs
from engine.study.demo.definition import definition
from engine.study.findings.pathways import pathways
from engine.study.findings.warming import WARMING, with_warming
from engine.study.projection.comparison import projected_comparison, projected_verdicts
from engine.study.settings import StudySettings
from tests.projections import synthetic
from tests.support import workspace

RANGE = ["change", "lower", "upper"]


def gauge(columns=("precip_mm", "tmin", "tmax"), **settings):
    inputs = workspace({"A.csv": synthetic.days()[list(columns)].to_csv()}).inputs
    return Study(inputs, StudySettings().changed(**settings))


def test_without_predictors_the_warming_follows_the_ipccs_periods():
    """SSP5-8.5 has 1.6, 2.4 and 4.4 K in its three periods, and the record's years had 0.36 K."""
    frame = pathways(gauge(scenarios=["SSP5-8.5"], future=(2081, 2100)), "A", "tmax").frame.set_index("period")
    warming_c = frame.loc[["2021-2040", "2041-2060", "2081-2100"], "change"].to_numpy()
    global_k = np.array([1.6, 2.4, 4.4]) - 0.36
    assert warming_c / warming_c[-1] == pytest.approx(global_k / global_k[-1], abs=0.01)


@pytest.mark.parametrize("key", ["tmax", "storm"])
def test_the_chosen_future_has_the_comparisons_own_figures(key):
    study = gauge(future=(2046, 2075))
    frame = pathways(study, "A", key).frame
    compared = projected_comparison(study, "A", "tmax" if key == "tmax" else "precip", (key,)).frame
    assert np.array_equal(frame.loc[frame["period"] == "2046-2075", RANGE], compared[RANGE])


def test_a_rain_gauge_warms_as_a_gauge_with_temperatures_does():
    rain_only = gauge(["precip_mm"])
    verdicts = with_warming(rain_only, "A", projected_verdicts(projected_comparison(rain_only, "A", "precip")))
    warming = verdicts.frame[verdicts.frame["key"] == WARMING]
    measured = projected_comparison(gauge(), "A", "tmax")
    assert warming[RANGE].to_numpy() == pytest.approx(measured.frame[RANGE].to_numpy(), abs=0.01)
    assert warming["stands_out"].tolist() == (warming["lower"] > 0.5).tolist()
    through_time = pathways(rain_only, "A", WARMING).frame
    assert np.array_equal(through_time.loc[through_time["period"] == "2071-2100", RANGE], warming[RANGE])
    assert with_warming(gauge(), "A", Table(measured.frame)).frame is measured.frame


def test_a_warming_level_has_no_course_and_says_so():
    level = "Global warming of 2 °C"
    table = pathways(gauge(scenarios=["RCP4.5", level]), "A", "tmax")
    assert set(table.frame["scenario"]) == {"RCP4.5"}
    assert f"Not drawn, having no years: {level}." in table.notes
    with pytest.raises(InputError, match="needs an RCP or an SSP"):
        pathways(gauge(scenarios=[level]), "A", "tmax")


@pytest.mark.slow
def test_the_demos_planted_warming_is_followed_and_the_scenarios_part():
    settings = StudySettings().changed(members=2, models=["DemoGCM"], scenarios=["RCP2.6", "RCP8.5"])
    study = Study(demo_inputs(), settings, recent_results(500))
    frame = pathways(study, "Mehrabad", "tmax").frame
    for row in frame.itertuples():
        period = Years.parse(row.period)
        years = np.arange(period.first, period.last + 1)
        planted_c = definition().warming_in(row.scenario, years).mean()
        assert row.change == pytest.approx(planted_c, abs=0.4)
    compared = headline_rows(comparison(study, "Mehrabad", "tmax").frame)
    assert np.array_equal(frame.loc[frame["period"] == "2071-2100", RANGE], compared[RANGE])
