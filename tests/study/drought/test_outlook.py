"""The Drought page's figures are the Overview's."""

import pandas as pd
import pytest

from engine.study.cache.stage import Study, recent_results
from engine.study.comparison.groups import headline_rows
from engine.study.comparison.methods import changes_by_method
from engine.study.comparison.verdicts import verdicts
from engine.study.demo.build import demo_inputs
from engine.study.drought import outlook
from engine.study.settings import StudySettings
from tests.ui.dashboard import QUICK

COMPARED = ["scenario", "baseline", "future", "lower", "upper", "verdict"]


@pytest.fixture(scope="module")
def study():
    """Two climate models, and a scenario without predictors."""
    settings = {**QUICK, "members": 2, "models": ["DemoGCM", "DemoHot"], "scenarios": ["RCP8.5", "What if: drier"]}
    settings["typed_changes"] = {"What if: drier": {"precip": (-20,)}}
    return Study(demo_inputs(), StudySettings().changed(**settings), recent_results(500))


def test_the_change_and_its_verdict_are_the_overviews(study):
    overview = headline_rows(verdicts(changes_by_method(study, outlook.cases_of(study, "Mehrabad", "spi"))).frame)
    expected = overview[overview["key"] == "spi"][COMPARED].reset_index(drop=True)
    assert expected["scenario"].tolist() == ["RCP8.5 (mean of models)"]
    pd.testing.assert_frame_equal(outlook.changes(study, "Mehrabad", "spi").frame[COMPARED].head(1), expected)


def test_the_classes_add_up_to_the_comparisons_totals(study):
    changes = outlook.changes(study, "Mehrabad", "spi")
    shares = outlook.shares(study, "Mehrabad", "spi", changes).frame
    in_classes_pct = shares[["extreme_pct", "severe_pct", "moderate_pct"]].sum(axis=1)
    assert in_classes_pct.tolist() == pytest.approx(shares["in_drought_pct"].tolist())
    by_scenario = shares.set_index("scenario")["in_drought_pct"]
    assert by_scenario[outlook.MEASURED_TODAY] == pytest.approx(changes.frame["observed"][0])
    assert by_scenario[["RCP8.5 (mean of models)", "What if: drier"]].tolist() == changes.frame["future"].tolist()
