"""What is led with, what is planned for, and what is said quietly."""

import html
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.core.table import Table
from engine.report.findings import grid_html, summary_html
from engine.report.findings.grid import grid_of
from engine.study.comparison.verdicts import verdicts
from tests.report.test_sentences import RAIN

WARMTH = {"key": "tmax", "indicator": "Maximum temperature", "change_unit": "°C", "natural": 0.5, "reach": 1}
STORM = {"key": "storm", "indicator": "50-year storm, 24 h", "natural": 40}
SPEI = {"key": "spei", "indicator": "Time in drought (SPEI-12 ≤ -1)", "change_unit": "points", "observed": 17}
LOW = {"scenario": "RCP2.6"}


def judged(*rows):
    """Each row is a change of rain under RCP8.5, apart from what it states."""
    usual = {**RAIN, "unit": "mm", "observed": 200, "baseline": 17}
    frame = pd.DataFrame([usual | row for row in rows])
    lower, upper = frame["change"] - frame["reach"], frame["change"] + frame["reach"]
    return verdicts(Table(frame.assign(headline=frame["scenario"], lower=lower, upper=upper))).frame


def words(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", "", markup)).split())


def grid(*rows):
    frame = judged(*rows)
    return grid_html(frame, dict.fromkeys(frame["scenario"], "red"))


def test_what_is_sure_in_every_scenario_leads_and_is_planned_for():
    frame = judged(
        *({"change": 1, "reach": 44} | scenario for scenario in (LOW, {})),
        *(SPEI | LOW | {"change": 30}, SPEI | {"change": 79}),
        *(WARMTH | LOW | {"change": 1.4}, WARMTH | {"change": 4.7}),
    )
    assert words(summary_html(frame, "Alder")) == (
        "Alder can expect warming and more drought by 2071-2100, in every scenario. "
        "Plan for 1.4 to 4.7 °C of warming and drought in 47 to 96% of months, counting evaporation (today 17%). "
        "Central figures, by scenario."
    )


def test_what_is_sure_in_some_is_tested_against_at_its_greatest_estimate_even_if_that_is_unsure():
    text = words(summary_html(judged(LOW | {"change": -11}, {"change": -20, "reach": 25})))
    assert text.startswith("No change at A by 2071-2100 is sure in every scenario. Test against 20% less rain.")


def test_scenarios_that_are_sure_of_opposites_give_no_advice():
    assert "for" not in words(summary_html(judged(LOW | {"change": 15}, {"change": -15})))


def test_a_scenario_that_lacks_a_topic_is_not_sure_of_it():
    frame = judged(WARMTH | LOW | {"change": 2}, WARMTH | {"change": 4}, STORM | {"change": 20})
    text = words(summary_html(frame))
    assert "can expect warming by" in text
    assert "Test against a 50-year storm 20% heavier." in text


def test_a_change_that_cannot_be_told_has_no_figure_and_is_said_once():
    markup = grid({"change": 1, "reach": 44}, LOW | {"change": 9, "reach": 44}, WARMTH | {"change": 4.7})
    assert words(markup).endswith("Cannot be told: total rain (anything from −43 to +53%).")
    assert "+1%" not in markup
    assert markup.count('scope="row"') == 1


def test_topics_come_in_their_order_under_plain_names():
    text = words(grid(SPEI | {"change": 79}, {"change": -20}, STORM | {"change": 20}, WARMTH | {"change": 4.7}))
    places = [text.index(word) for word in ("Very high emissions RCP8.5", "Warming", "Storms", "Rain", "Drought")]
    assert places == sorted(places)
    assert "+20% likely +17 to +23" in text
    assert "17→96% large, sure 93 to 99" in text


def test_an_unsure_change_says_if_it_may_be_large():
    text = words(
        grid(LOW | {"change": -11}, {"change": -20, "reach": 25}, {"scenario": "S", "change": -5, "reach": 25})
    )
    assert "−20% may be large −45 to +5 −5% −30 to +20" in text


def test_an_end_near_zero_shows_on_which_side_it_lies():
    text = words(grid(LOW | {"change": 6, "reach": 6.2}, {"change": 6, "reach": 5.8}))
    assert "−0.2 to +12" in text
    assert "+0.2 to +12" in text


def test_a_typed_figure_is_never_called_sure_and_a_users_name_stays_text():
    what_if = {"scenario": "What if: <i>dry</i>", "station": "<u>A</u>", "change": -30, "reach": 0}
    assert "−30% your figure" in words(grid(what_if))
    assert words(summary_html(judged(what_if))) == "What your own figures mean for <u>A</u>."
    assert "What if: &lt;i&gt;dry" in grid(what_if)


def test_many_scenarios_are_all_shown_in_several_tables():
    markup = grid(*({"scenario": f"S{number}", "change": 20} for number in range(7)))
    assert (markup.count("<table"), markup.count('class="scenario"')) == (2, 7)


@given(st.lists(st.tuples(st.floats(-60, 60), st.floats(0.1, 50)), min_size=1, max_size=4))
def test_only_a_range_that_leaves_out_zero_is_sure_and_all_is_drawn_within_its_scale(changes):
    rows = [{"scenario": f"S{i}", "change": change, "reach": reach} for i, (change, reach) in enumerate(changes)]
    findings = grid_of(judged(*rows))
    (row,) = [*findings.rows, *findings.untold]
    for cell in row.cells.values():
        low, high = cell.span
        assert not (cell.is_sure and low <= 0 <= high)
        positions = [row.position_pct(value) for value in (low, cell.value, high)]
        assert positions == sorted(positions)
        assert np.clip(positions, 0, 100) == pytest.approx(positions)
