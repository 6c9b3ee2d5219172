import numpy as np
import pandas as pd

from engine.core.notes import with_code
from engine.core.time.calendars import dates_of
from engine.idf.curves import RETURN_PERIODS
from engine.stats.gev import fit_lmom
from tests.idf.support import daily_curves, daily_rain


def test_curves_rise_with_duration_and_return_period_and_lie_within_their_limits():
    curves = daily_curves(daily_rain(), RETURN_PERIODS)
    lower, upper = curves.limits
    assert (np.diff(curves.depth, axis=0) > 0).all()
    assert (np.diff(curves.depth, axis=1) > 0).all()
    assert ((lower < curves.depth) & (curves.depth < upper)).all()


def test_the_24_hour_curve_is_that_of_the_daily_maxima_raised_to_sliding_ones_and_says_so():
    rain = daily_rain()
    curves = daily_curves(rain, RETURN_PERIODS)
    maxima_mm = pd.Series(rain.values[:, 0]).groupby(dates_of(rain).year).max().to_numpy()
    np.testing.assert_allclose(curves.depth[-1], 1.13 * fit_lmom(maxima_mm).return_level(RETURN_PERIODS))
    assert "k < 0 is a heavy tail" in curves.about["IDF method"]
    (note,) = with_code(curves.notes, "idf_sliding_factor")
    assert "1.13" in note
