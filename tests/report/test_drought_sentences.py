"""The sentences that the Drought page opens with."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from engine.report.drought_sentences import change_sentence, leading_change, other_index_sentence, record_sentence
from engine.study.comparison.verdicts import LIKELY, LITTLE_CHANGE, STANDS_OUT, TOO_UNCERTAIN
from tests.drought.support import RAIN, index_of, rain_with


def row_with(**columns):
    usual = {"scenario": "RCP8.5 (mean of models)", "period": "2071-2100", "indicator": "Time in drought"}
    figures = {"baseline": 16.0, "future": 40.0, "change": 24.0, "lower": 4.0, "upper": 50.0}
    return SimpleNamespace(**{**usual, **figures, **columns})


@pytest.mark.parametrize(
    ("verdict", "is_bold"), [(STANDS_OUT, True), (LIKELY, True), (LITTLE_CHANGE, False), (TOO_UNCERTAIN, False)]
)
def test_only_a_sure_change_is_bold(verdict, is_bold):
    sentence = change_sentence(row_with(verdict=verdict), "Alder", "SPI-12")
    assert bool(sentence.strong) == is_bold
    assert "".join(sentence).startswith("Very high emissions (RCP8.5), 2071-2100: ")
    assert "".join(sentence).endswith("40% of the time, against 16% today (range 20 to 66%, by SPI-12).")


def test_the_warmest_scenario_leads_and_not_the_most_alarming():
    changes = pd.DataFrame({"scenario": ["hot", "mild"], "warming_c": [4.0, 1.0], "change": [2.0, 9.0]})
    assert leading_change(changes).scenario == "hot"


def test_another_index_is_mentioned_only_if_it_differs():
    assert other_index_sentence(row_with(), row_with(change=30.0), "SPEI-12") == ""
    assert "another story: drought 90% of" in other_index_sentence(
        row_with(), row_with(change=74.0, future=90.0), "SPEI-12"
    )


def test_a_record_is_told_by_its_last_state_and_its_worst_drought():
    rain_mm = RAIN.copy()
    rain_mm[119:129] = [150, *np.linspace(2, 4, 8), 150]  # January to August 1981 are dry
    rain_mm[-1] = 1
    sentence = record_sentence(index_of(rain_mm, scale=1), "Alder")
    assert sentence.opening == "In Dec 2000, the last month with a value, Alder "
    assert sentence.strong == "was in extreme drought"
    assert sentence.ending.endswith("its worst drought lasted 8 months, from Jan 1981 to Aug 1981.")


def test_a_usual_rainless_month_at_the_end_is_not_wet_and_does_not_end_the_drought():
    rain_mm = rain_with(slice(3 * 12 + 11, None, 12), 0)  # all Decembers but the first three
    rain_mm[-3:-1] = [150, 2]
    sentence = record_sentence(index_of(rain_mm, scale=1), "Alder")
    assert sentence.strong == "had no rain, which is near normal for the time of year"
    assert sentence.ending.startswith(" (by SPI-1), not yet over the drought that began in Nov 2000;")
