"""The rivers' models against airGR, real rivers and the demo's hidden ones."""

import pytest

from benchmarks.validation import hidden_rivers, runoff

pytestmark = pytest.mark.slow


def test_airgrs_runs_are_reproduced(data):
    differences_mm = runoff.reference_differences()
    assert differences_mm["GR4J: flow"] < 1e-5
    assert differences_mm["CemaNeige and GR4J: flow"] < 1e-5
    assert differences_mm["CemaNeige: snow"] < 1e-3
    assert differences_mm["Oudin's evaporation"] < 0.2  # airGR has another formula for the sun's radiation


def test_mopex_in_held_out_and_in_dry_years(data):
    medians = runoff.median_scores(runoff.mopex(), "both")
    assert medians["kge"] >= 0.78
    assert medians["miss_by_rain"] <= 4


@pytest.mark.parametrize("river", ["Latian river", "Namrud", "Firuzkuh", "Sharifabad"])
def test_the_demos_hidden_rivers(river):
    truth_pct = hidden_rivers.hidden_changes()[river]
    row = hidden_rivers.flow_change(hidden_rivers.first_model_study(), river)
    assert row.change == pytest.approx(truth_pct, abs=10)
    assert row.lower < truth_pct < row.upper
