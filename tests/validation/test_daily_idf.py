"""IDF curves from daily data alone, with the tolerances of docs/validation.md."""

import tomllib

import numpy as np
import pytest

from benchmarks.depth_ratios.fitting import fit_ratio_model, model_text
from benchmarks.depth_ratios.networks import canadian_gauges, us_gauges
from benchmarks.validation import daily_idf
from engine.idf.estimated_ratios.model import RatioModel, fitted_model

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("data")]


def test_the_ten_year_depths_of_states_that_were_left_out():
    scores = daily_idf.scores(us_gauges(), daily_idf.from_record)
    assert len(scores.held) == 148
    assert (np.median(np.abs(scores.errors_pct), axis=0) <= [12, 9, 7]).all()
    assert ((scores.held.mean(axis=0) >= 0.85) & (scores.held.mean(axis=0) <= 0.95)).all()


def test_the_coefficients_that_come_with_rainscale_are_those_of_a_fresh_fit():
    fresh = RatioModel.model_validate(tomllib.loads(model_text(fit_ratio_model(us_gauges(), canadian_gauges()))))
    kept = fitted_model()
    for ours, theirs in zip((*kept.hourly, kept.subhourly), (*fresh.hourly, fresh.subhourly), strict=True):
        for name, numbers in ours.model_dump(exclude={"features"}).items():
            np.testing.assert_allclose(numbers, getattr(theirs, name), rtol=1e-3, atol=1e-9)
