import numpy as np

from engine.core.notes import with_code
from engine.idf.fitting import fit_curves
from engine.idf.method import Method
from engine.stats.gev import Gev
from tests.idf.support import SHERMAN_MM, daily_curves, ideal_sample, maxima_table, true_curves


def test_a_fit_that_suits_its_maxima_has_no_notes():
    assert true_curves().notes == ()


def test_a_fit_that_one_huge_value_has_broken_is_named():
    depths_mm = ideal_sample(Gev(30, 8, 0), years=30)
    depths_mm[-1] = 900
    table = maxima_table(depths_mm, (1440,))
    (caution,) = with_code(fit_curves(table, Method(estimator="ncm"), [10], seed=1).notes, "idf_misfit")
    assert "misses the median" in caution
    assert with_code(daily_curves(table, [10]).notes, "idf_implausible_shape")


def test_a_duration_that_the_joint_model_does_not_suit_is_named_and_a_short_one_left_out():
    shapes = np.array([0.45, -0.15, -0.15, -0.15, -0.15, -0.15])
    depths_mm = ideal_sample(Gev(SHERMAN_MM, 0.3 * SHERMAN_MM, shapes), years=60)
    depths_mm[8:, 3] = np.nan
    notes = fit_curves(maxima_table(depths_mm), Method(), [10], seed=1).notes
    (disagreement,) = with_code(notes, "idf_model_disagrees")
    assert "fitted alone: " in disagreement
    assert " mm in 10 min against" in disagreement
    (left_out,) = with_code(notes, "idf_short_durations_left_out")
    assert "under 10 years: 3 h" in left_out
