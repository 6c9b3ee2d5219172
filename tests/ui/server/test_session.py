"""A visitor's work: what is refused changes nothing, and two tabs share no choices."""

import numpy as np
import pytest

from engine.core.errors import InputError
from engine.io.decisions import Decision
from engine.study.inputs.additions import FILLED, as_file
from engine.study.storage.saved import SavedStudy
from tests.support import as_csv, daily_series, sdsm_files, showers, workspace
from ui.server import session as session_module
from ui.server.session import Session

ONE_YEAR = workspace({"hill.csv": as_csv(daily_series(showers(365)))})
TEN_YEARS = workspace({"hill.csv": as_csv(daily_series(showers(3650)))})


@pytest.fixture
def session():
    session = Session()
    session.load(ONE_YEAR)
    return session


def test_files_past_a_visitors_limit_are_refused(session, monkeypatch):
    monkeypatch.setattr(session_module, "VISITOR_BYTES", 2 * ONE_YEAR.size)
    with pytest.raises(InputError, match="allows a visitor"):
        session.load(TEN_YEARS)
    with pytest.raises(InputError, match="allows a visitor"):
        Session().open(SavedStudy(TEN_YEARS))
    assert session.workspace is ONE_YEAR


def test_a_saved_study_does_not_replace_loaded_files(session):
    with pytest.raises(InputError, match="Save or remove those first"):
        session.open(SavedStudy(TEN_YEARS))
    assert session.workspace is ONE_YEAR


def test_a_file_that_the_decisions_would_empty_is_refused(session):
    session.load(TEN_YEARS)
    session.decide([Decision(first="1971", last="1971")])
    with pytest.raises(InputError, match="no rain at all"):
        session.load(ONE_YEAR)
    assert session.workspace is TEN_YEARS


def test_a_second_tab_has_the_files_and_separate_choices(session):
    second_tab = session.copy()
    second_tab.change(seed=9)
    assert second_tab.workspace is ONE_YEAR
    assert session.settings.seed == 1


def test_an_upload_in_a_second_tab_leaves_the_first_tabs_filled_records(session):
    imputation = daily_series(np.ones((1, 365)), station="hill")
    session.send(FILLED, as_file(FILLED, [imputation]))
    second_tab = session.copy()
    second_tab.load(TEN_YEARS)
    assert session.inputs.record("hill", "precip").sum() == 365
    assert second_tab.inputs.record("hill", "precip").equals(TEN_YEARS.inputs.record("hill", "precip"))


def test_the_choice_of_a_scenario_goes_with_its_files(session):
    session.load(workspace(sdsm_files()))
    session.change(scenarios=["RCP8.5"], models=session.inputs.models, future=(2071, 2080))
    session.load(ONE_YEAR)
    assert session.settings.scenarios == ()
    assert session.settings.models == ()
    assert session.settings.future is None
