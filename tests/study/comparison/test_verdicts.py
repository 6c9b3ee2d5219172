import numpy as np
import pandas as pd
import pytest

from engine.core.errors import InputError
from engine.core.table import Table
from engine.study.cache.stage import Study
from engine.study.comparison.methods import Case, changes_by_method, headline_cases
from engine.study.comparison.uncertainty import uncertainty_shares
from engine.study.comparison.verdicts import verdicts
from engine.study.settings import StudySettings
from tests.study.examples import site_files, site_study
from tests.support import workspace


@pytest.fixture(scope="module")
def inputs():
    """The site, with an RCP2.6 whose weather is the past's own."""
    files = site_files()
    files |= {path.replace("historical_1971_1990", "rcp26_2071_2090"): content for path, content in files.items()}
    return workspace(files).inputs


def test_a_planted_change_stands_out_and_no_change_does_not(inputs):
    study = Study(inputs, StudySettings(members=20))
    by_method = changes_by_method(study, headline_cases(study, ["site"]))
    rain = verdicts(by_method).frame.query("key == 'rain'").set_index("scenario")
    assert rain["stands_out"].to_dict() == {"RCP2.6": False, "RCP8.5": True}
    assert rain["methods_agree"].all()
    assert (rain["methods"] == 2).all()
    assert uncertainty_shares(by_method, inputs).frame["scenario_pct"][0] > 80


def test_shares_by_hand(inputs):
    shared = {"station": "A", "indicator": "Rain a year", "model": "m", "period": "2071-2090", "models": 1}
    changes = pd.DataFrame(
        {
            **shared,
            "scenario": ["RCP2.6", "RCP8.5", "RCP2.6", "RCP8.5"],
            "method": ["Auto", "Auto", "SDSM", "SDSM"],
            "change": [1, -12, -1, 0],
            "chance_sd": [2, 2, 9, 9],
            "fit_sd": [3, 3, 0, 0],
            "rate_sd": [4, 4, 0, 0],
        }
    )
    shares_pct = uncertainty_shares(Table(changes), inputs).frame.iloc[0, 2:].astype(float)
    # Auto's scenarios are 13 apart; the methods' variances are 2 and 72; Auto's chance is 2², and its response 5².
    variances = np.array([84.5, np.nan, 37, 4, 25])
    np.testing.assert_allclose(shares_pct, 100 * variances / 150.5)


def test_a_refused_second_opinion_is_named_and_a_refused_first_one_raises():
    study = site_study()
    table = changes_by_method(study, [Case("site", "precip", "auto"), Case("site", "precip", "qdm")])
    assert table.frame["method"].nunique() == 1
    assert table.notes[0].code == "other_method_refused"
    with pytest.raises(InputError, match="site has no record of"):
        changes_by_method(study, [Case("site", "flow", "auto"), Case("site", "flow", "sdsm")])
