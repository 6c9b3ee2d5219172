"""Peaks over a threshold: the storms, their rate, the fit, and all that reads its curves."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.validation.peaks import World, coverage_pct
from engine.core.errors import InputError
from engine.core.notes import with_code
from engine.core.time.steps import DAY
from engine.idf.change import change_for_peaks
from engine.idf.curves import FIXED_PERIODS, checked_periods
from engine.idf.design import design_storm
from engine.idf.fitting import fit_curves
from engine.idf.formula import formulas
from engine.idf.interpolation import storm_rarity
from engine.idf.maxima import annual_maxima
from engine.idf.method import Method
from engine.idf.peaks.model import annual_period_y, mean_interval_y
from engine.idf.peaks.storms import decluster
from engine.idf.sampling import natural_variability_pct
from engine.stats.change import Change
from engine.workflows.idf.outlook import Outlook, future_period_texts
from engine.workflows.idf.peaks import PeakChoices, comparison_table, fit_peaks, peaks_table, threshold_table
from tests.support import daily_series, showers, storms

HOURLY_DURATIONS = (60, 180, 360, DAY)


def record(years=20, shape=-0.1, **world):
    return World(shape, **world).record(years, np.random.default_rng(0))


def curves_of(rain, periods=(), durations=(DAY,), threshold_mm=None, **method):
    return fit_peaks(rain, durations, PeakChoices(threshold_mm), Method(**method), periods, seed=1)


def codes(result):
    return {note.code for note in result.notes}


@settings(max_examples=50, deadline=None, derandomize=True)
@given(st.dictionaries(st.integers(0, 60), st.integers(1, 9), min_size=1), st.integers(1, 6))
def test_peaks_keep_their_distance_and_each_other_depth_is_near_a_peak_as_large(depth_at, distance):
    positions = np.array(sorted(depth_at))
    depth_mm = np.array([depth_at[position] for position in positions], float)
    peaks = decluster(positions, depth_mm, distance)
    assert (np.diff(np.sort(positions[peaks])) >= distance).all()
    is_near = np.abs(positions[:, None] - positions[peaks]) < distance
    assert (is_near & (depth_mm[peaks] >= depth_mm[:, None])).any(axis=1).all()


@pytest.mark.parametrize(
    ("separation_h", "kept_mm"), [(0, [200, 300, 250, 220]), (None, [300, 220]), (72, [300])], ids=str
)
def test_days_that_are_too_close_are_one_storm(separation_h, kept_mm):
    depth_mm = showers(1461)
    depth_mm[100:105] = [200, 300, 250, 0, 220]
    peaks = peaks_table(daily_series(depth_mm), [DAY], PeakChoices(separation_h=separation_h)).frame
    assert peaks.query("depth_mm >= 200")["depth_mm"].tolist() == kept_mm
    assert peaks.query("depth_mm == 300")["time"].item() == "1971-04-12"


def test_the_largest_peak_of_each_duration_is_the_largest_annual_maximum():
    rain = storms(10)
    peaks = peaks_table(rain, HOURLY_DURATIONS, PeakChoices(threshold_mm=40)).frame.groupby("duration_h")
    assert peaks["depth_mm"].max().tolist() == pytest.approx(
        annual_maxima(rain, HOURLY_DURATIONS).depths[0].max(axis=0)
    )
    assert peaks["threshold_mm"].first()[24] == 40
    assert peaks.size().between(peaks.size()[24], 1.15 * peaks.size()[24]).all()


@pytest.mark.parametrize("method", [{}, {"estimator": "mle"}, {"estimator": "lmom"}], ids=str)
def test_a_long_record_gives_the_true_depths(method):
    periods = [0.25, 1.0, 10.0]
    depth_mm = curves_of(record(200), **method).cut([DAY], periods).depth[0]
    assert depth_mm == pytest.approx(World(-0.1).true_depths_mm(np.array(periods)), rel=0.05)


@pytest.mark.slow
def test_the_limits_hold_the_truth_about_nine_times_in_ten():
    held_pct, _ = coverage_pct(World(-0.1), 5, Method(), trials=150)
    assert held_pct[:2] == pytest.approx(90, abs=6)


def test_gaps_in_the_stormy_season_do_not_count_as_calm_weather():
    whole = curves_of(record(200, summer_factor=2))
    broken = curves_of(record(200, summer_factor=2, gaps=True))
    assert broken.cut([DAY], [0.25, 1, 2]).depth == pytest.approx(whole.cut([DAY], [0.25, 1, 2]).depth, rel=0.03)
    assert with_code(broken.notes, "peaks_thin_months")[0].values["months"] == "May, Jun, Jul, Aug"


def test_empty_years_change_nothing():
    rain = record(12)
    emptied = curves_of(rain.where(rain["time"].dt.year <= 2006))
    assert emptied.years == 6
    assert emptied.depth == pytest.approx(curves_of(rain.sel(time=slice("2006"))).depth)


def test_dry_days_that_were_left_blank_get_a_caution():
    rain = record()
    assert "peaks_dry_left_blank" in codes(curves_of(rain.where(rain > 0)))
    assert "peaks_dry_left_blank" not in codes(curves_of(rain.where(rain["time"].dt.day > 9)))


def test_a_coarse_gauge_gives_the_fine_gauges_curve_wherever_its_threshold_is_typed():
    fine = curves_of(record(100), threshold_mm=17.5).cut([DAY], [1, 10])
    for threshold_mm in (15, 19.9):
        coarse = curves_of(record(100, resolution_mm=5), threshold_mm=threshold_mm)
        assert with_code(coarse.notes, "peaks_threshold_moved")[0].values["used"] == 17.5
        assert coarse.cut([DAY], [1, 10]).depth == pytest.approx(fine.depth, rel=0.02)


def test_an_exponential_tail_has_the_mean_excess_as_its_scale():
    rain = record()
    excess_mm = peaks_table(rain, [DAY], PeakChoices(20)).frame["depth_mm"] - 20
    depth_mm = curves_of(rain, threshold_mm=20, distribution="gumbel").cut([DAY], [10]).depth.item()
    assert depth_mm == pytest.approx(20 + excess_mm.mean() * np.log(10 * len(excess_mm) / 20))


def test_a_tail_that_is_heavier_than_the_restrained_one_gets_a_caution():
    assert "peaks_heavier_tail" in codes(curves_of(record(30, shape=-0.5)))
    assert "peaks_heavier_tail" not in codes(curves_of(record(30, shape=0)))


def test_the_proposed_threshold_is_marked_and_is_the_one_that_is_fitted():
    rain = record()
    thresholds = threshold_table(rain, PeakChoices(30)).frame.set_index("choice")
    assert thresholds.loc["given", "threshold_mm"] == 30
    assert thresholds.loc["proposed", "threshold_mm"] == curves_of(rain).parameters()["threshold_mm"].item()
    assert 5 <= round(thresholds.loc["proposed", "peaks_per_year"], 6) < 5.2


@pytest.mark.parametrize(
    ("fit", "reason"),
    [
        (lambda: curves_of(record(2)), "2.0 years of measured rain"),
        (lambda: curves_of(record(), threshold_mm=500), "0 peaks over 500 mm"),
        (lambda: curves_of(record(), [0.5], threshold_mm=35), "0.5-year storm lies below it"),
        (lambda: curves_of(record(), estimator="ncm"), "not fitted by non-central moments"),
        (lambda: curves_of(record(), durations=[60]), "1 h is not a multiple"),
        (lambda: curves_of(daily_series(np.zeros(2000))), "too few or too much alike"),
        (lambda: curves_of(daily_series([showers(2000)] * 2)), "is an ensemble"),
        (lambda: PeakChoices(threshold_mm=np.nan), "above 0 mm"),
        (lambda: PeakChoices(separation_h=-1), "between 0 and 240"),
        (lambda: checked_periods([0.5]), "fit peaks over a threshold"),
    ],
)
def test_refusals_name_their_cause(fit, reason):
    with pytest.raises(InputError, match=reason):
        fit()


@pytest.mark.parametrize("model", [None, "independent", "scaling", "power_law"])
def test_a_short_hourly_record_gives_a_design_storm_a_formula_and_a_storms_rarity(model):
    curves = curves_of(storms(5), durations=HOURLY_DURATIONS, model=model)
    assert curves.return_periods == (0.25, 0.5, 1.0, *FIXED_PERIODS)
    depth_mm = curves.shown([0.5], [360]).depth.item()
    assert design_storm(curves, 0.5, 360, 60)["depth_mm"].sum() == pytest.approx(depth_mm)
    assert formulas(curves.shown([0.5, 2, 10]))["largest_error_pct"].max() < 25
    best_y, lower_y, upper_y = storm_rarity(curves, curves.peak_fit.model.depths_mm([0.7])[2, 0], 360)
    assert lower_y < best_y == pytest.approx(0.7, rel=0.02)
    assert best_y < upper_y


def test_the_joint_model_leaves_no_steps_in_a_coarse_gauges_curve():
    rain = storms(10)
    coarse = rain.copy(data=np.diff(2.5 * np.floor(rain.values.cumsum(axis=0) / 2.5), axis=0, prepend=0))
    durations = (60, 120, 180, 360, 720, DAY)
    alone, joint = (curves_of(coarse, durations=durations, model=model).shown([10]) for model in ("independent", None))
    assert formulas(joint)["largest_error_pct"].item() < 0.5 < formulas(alone)["largest_error_pct"].item()
    assert joint.depth == pytest.approx(alone.depth, rel=0.15)


def test_the_parameters_stay_as_measured_when_the_curves_are_raised():
    curves = curves_of(record(), threshold_mm=20)
    row = replace(curves, depth=1.13 * curves.depth).shown([10]).parameters().iloc[0]
    assert (row["threshold_mm"], row["sliding_factor"]) == pytest.approx((20, 1.13))


def test_peaks_and_maxima_of_a_long_record_agree_on_the_same_storm_and_on_its_variability():
    rain = record(200)
    of_peaks = curves_of(rain)
    of_maxima = fit_curves(annual_maxima(rain, [DAY]), Method(), (), seed=1)
    frame = comparison_table(of_peaks, of_maxima, DAY, [0.25, 0.5, float(mean_interval_y(2)), 10]).frame
    assert frame["difference_pct"][1:].abs().max() < 4
    assert np.isnan(frame["maxima_mm"][0])
    assert frame["maxima_mm"][2] == pytest.approx(of_maxima.shown([2]).depth.item())
    natural_pct = [natural_variability_pct(c, 50, (30, 30), np.random.default_rng(0)) for c in (of_peaks, of_maxima)]
    assert natural_pct[0] == pytest.approx(natural_pct[1], rel=0.15)


def test_a_storm_takes_the_change_of_the_same_storm_among_annual_maxima():
    annual_y = (1.1, float(annual_period_y(1)), 5, 50)
    change = Change("ratio", np.ones((1, 4)), np.array([[1.02, 1.05, 1.1, 1.2]]), chance=0.1)
    assert change_for_peaks(change, annual_y, (0.25, 1, 50)).value[0] == pytest.approx([2, 5, 20])


def test_a_model_whose_maxima_grow_by_a_fifth_raises_every_peak_by_a_fifth():
    observed = curves_of(storms(5), durations=HOURLY_DURATIONS)
    maxima = annual_maxima(record(30), [DAY])
    baseline, future = (fit_curves(replace(maxima, depths=f * maxima.depths), Method(), (), 1) for f in (1, 1.2))
    outlook = Outlook.by_change(observed, baseline, future, "unchanged")
    assert Outlook.mean_of([outlook, outlook]).future.depth == pytest.approx(1.2 * observed.depth)

    future_period_y = outlook.columns([1.0])["future_return_period_y"][-1]
    today_mm = observed.shown([1], [DAY]).depth.item()
    assert 1.2 * observed.peak_fit.model.depths_mm([future_period_y])[-1, 0] == pytest.approx(today_mm, rel=0.005)
    assert future_period_texts(outlook, 1.0, DAY)[0] == f"{future_period_y:.2f}"
    with pytest.raises(InputError, match="a product of fits"):
        outlook.future.parameters()
