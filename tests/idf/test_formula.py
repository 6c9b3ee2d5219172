import numpy as np
import pytest

from engine.idf.curves import RETURN_PERIODS
from engine.idf.formula import formulas
from tests.idf.support import HOURS, true_curves


def test_the_formula_gives_back_its_constants_and_states_its_error():
    curves = true_curves().shown(RETURN_PERIODS)
    constants = formulas(curves)
    np.testing.assert_allclose(constants[["b_h", "n"]], [[0.2, 0.75]] * (1 + len(RETURN_PERIODS)), atol=0.01)

    formula = constants.iloc[0]
    hours = HOURS[:, None]
    depth_mm = hours * formula.a * np.array(RETURN_PERIODS) ** formula.m / (hours + formula.b_h) ** formula.n
    assert 100 * np.abs(depth_mm / curves.depth - 1).max() == pytest.approx(formula.largest_error_pct)
