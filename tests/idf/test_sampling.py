import numpy as np
import pytest

from engine.core.maxima import Maxima
from engine.idf.fitting import fit_curves
from engine.idf.method import Method
from engine.idf.sampling import estimate_of, natural_variability_pct
from engine.stats.gev import Gev, fit_lmom
from tests.idf.support import ideal_sample, maxima_table

TRUTH = Gev(30, 10, -0.1)


def draws(*shape, seed=0):
    return TRUTH.quantile(np.random.default_rng(seed).random(shape))


def ensemble_curves(maxima_mm):
    maxima = Maxima("A", np.arange(maxima_mm.shape[1]), (1440,), maxima_mm[..., None], one_record=False)
    return fit_curves(maxima, Method(), [10], seed=1).cut([1440], [10])


@pytest.mark.parametrize("independent_members", [1, 16])
def test_the_jackknife_gives_the_chance_of_a_depth_whether_or_not_members_share_their_weather(independent_members):
    true_sd_mm = fit_lmom(draws(4000, 30)).return_level(10).std() / np.sqrt(independent_members)
    samples = np.repeat(draws(60, independent_members, 30, seed=1), 16 // independent_members, axis=1)
    stated_mm = [estimate_of(ensemble_curves(maxima_mm)).years_sd.item() for maxima_mm in samples]
    assert np.mean(stated_mm) == pytest.approx(true_sd_mm, rel=0.15)


def test_natural_variability_is_what_two_periods_of_the_true_climate_differ_by():
    first_mm, second_mm = fit_lmom(draws(2, 20_000, 30)).return_level(50)
    true_pct = np.quantile(100 * np.abs(second_mm / first_mm - 1), 0.9)
    record = fit_curves(maxima_table(ideal_sample(TRUTH, 40), (1440,)), Method(), [50], seed=1)
    assert natural_variability_pct(record, 50, (30, 30), np.random.default_rng(1)) == pytest.approx(true_pct, rel=0.08)
