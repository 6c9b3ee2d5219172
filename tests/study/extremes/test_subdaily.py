from dataclasses import replace

import pytest

from engine.core.notes import with_code
from engine.study.extremes import subdaily
from tests.workflows.extremes.support import PLACES, files, study_of


@pytest.fixture(scope="module")
def study():
    return study_of({**files("days.csv", "short.csv", "wetter.csv"), "places.csv": PLACES})


def test_a_plan_names_the_neighbour_that_it_borrows_from(study):
    (caution,) = with_code(subdaily.plan(study, "days", 60).notes, "subdaily_borrowed")
    assert "short, 7 km away" in caution


def test_with_no_subdaily_record_in_reach_the_check_is_above_a_day(study):
    assert subdaily.check(study, "wetter", 90) is None  # the tuned cascade starts from a day
    published = replace(study, settings=study.settings.changed(subdaily={"method": "cascade"}))
    check = subdaily.check(published, "wetter", 90)
    assert check.methods is None
    assert with_code(check.statistics.notes, "check_above_a_day")


def test_a_subdaily_record_can_be_split_from_a_step_below_a_day(study):
    assert 360 in subdaily.starting_steps(study, "short")
    assert subdaily.wettest_days(study, "short", "Observed", 60, coarse=360).sizes["time"] == 5 * 24
    assert subdaily.statistics(study, "short", "Observed", 60, coarse=360).frame["modelled"].notna().all()


def test_the_probabilities_reach_below_a_day_only_with_a_subdaily_record(study):
    assert subdaily.probabilities(study, "days").frame["interval_h"].min() == 6
    assert subdaily.probabilities(study, "wetter").frame["interval_h"].min() == 48
