"""The checks of plausibility on the public reference records."""

import pytest

from benchmarks.validation import plausibility, reference
from engine.core.time.aggregate import yearly
from engine.study.cache.stage import Study
from engine.study.records.decisions import with_decisions
from engine.study.records.doubts import decisions_for, doubts_about

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("data")]


def test_no_sound_record_raises_a_question():
    verdicts = [plausibility.verdict(record) for record in plausibility.single_records()]
    assert len(verdicts) > 800
    assert "question" not in verdicts


@pytest.mark.parametrize(
    ("daily", "monthly"), [("tabriz", "tabriz_40706"), ("tehran", "tehran_40754"), ("zanjan", "zanjan_40729")]
)
def test_one_decision_brings_a_faulty_record_near_the_official_one(daily, monthly):
    inputs = reference.inputs(f"iran_synop_daily/{daily}_*.csv", f"iran_rbsn_monthly/{monthly}.csv")
    faulty = next(iter(inputs.records))
    assert doubts_about(Study(inputs), [monthly]) == ()
    cleaned = with_decisions(inputs, decisions_for(doubts_about(Study(inputs), [faulty])))
    rain = cleaned.record(faulty, "precip")
    assert rain.max() < 60
    assert not {2005, 2006} & set(yearly(rain).years[yearly(rain).values[0] > 0])
