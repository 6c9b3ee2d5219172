"""Peaks and trends on the public reference records, with the tolerances of docs/validation.md."""

import pandas as pd
import pytest

from benchmarks.validation import peaks, reference

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("data")]


def test_coles_fits_to_the_digits_printed():
    for name, (printed, ours) in peaks.coles_figures().items():
        decimals = len(printed.partition(".")[2])
        assert f"{ours:.{decimals}f}" == printed, name


def test_fremantles_likelihood_ratio_is_that_of_ismev():
    heights = pd.read_csv(reference.folder() / "extremes_coles/fits.csv").groupby("fit")["loglik"].first()
    ours = peaks.fremantle_rows().loc[["stationary", "location"], "log_likelihood"]
    assert ours.tolist() == pytest.approx(heights[["fremantle_gev", "fremantle_trend"]].tolist(), abs=1e-4)


def test_five_years_of_peaks_beat_five_maxima_on_the_other_years():
    scores = peaks.held_out_scores([peaks.fort_collins()], 5).filter(like="score")
    assert (scores.loc["Peaks"] < scores.loc[["Maxima, GEV", "Maxima, Gumbel"]].min()).all()
