import numpy as np
import pytest

from engine.core.notes import with_code
from engine.core.time.aggregate import at_coarser_step
from engine.idf.maxima import annual_maxima
from engine.idf.sliding import as_sliding, sliding_factor
from tests.support import storms


@pytest.mark.parametrize(
    ("minutes", "step", "factor"), [(60, 60, 8 / 7), (10, 5, 16 / 15), (1440, 1440, 1.13), (1440, 60, 1), (60, 1, 1)]
)
def test_the_published_factors(minutes, step, factor):
    assert sliding_factor(minutes, step) == pytest.approx(factor)


def test_raised_clock_hours_come_nearer_to_the_sliding_maxima_of_finer_rain():
    fine = storms(12, step=5)
    true_mm = annual_maxima(fine, [60]).depths.mean()
    clock_hours = annual_maxima(at_coarser_step(fine, 60), [60])
    assert clock_hours.depths.mean() < 0.96 * true_mm
    assert as_sliding(clock_hours).depths.mean() == pytest.approx(true_mm, rel=0.1)


def test_maxima_are_raised_once_and_show_what_was_measured():
    measured = annual_maxima(storms(12), [60, 120, 1440])
    raised = as_sliding(as_sliding(measured))
    np.testing.assert_allclose(raised.depths / measured.depths, np.broadcast_to([8 / 7, 16 / 15, 1], (1, 12, 3)))
    np.testing.assert_allclose(raised.frame()["measured_mm"], measured.frame()["depth_mm"])
    (note,) = with_code(raised.notes, "idf_fixed_steps_raised")
    assert "1.14 at 1 h, 1.07 at 2 h." in note
