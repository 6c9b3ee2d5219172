"""Can I trust this? Named checks of a downscaler, in plain words.

The thresholds are rules of thumb, not tests of significance.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import pandas as pd
import xarray as xr

from engine.core.predictor_names import predictor_in_words
from engine.downscale.predictors.diagnostics import DRIFT_SD, MAX_SHARE_OUTSIDE
from engine.workflows.downscaling.diagnosis import LATE_YEARS, Diagnosis

TAKE_CARE = "⚠ Take care"
"""The verdict on a check that fails."""

_MIN_CALIBRATION_YEARS = 20
_MIN_CRPS_SKILL = 0.1
_MAX_MEAN_ERROR_PCT = 10
_MAX_MEAN_ERROR_DEGREES = 0.5
_MAX_ANNUAL_MAXIMUM_ERROR_PCT = 15
_MIN_INSIDE_BAND_PCT = 80
_MAX_INSIDE_BAND_PCT = 97
_MAX_DRY_SPELL_ERROR = 0.2


class Check(NamedTuple):
    """What is claimed, whether it holds, what was measured, and what would have passed."""

    claim: str
    passed: bool
    measured: str
    wanted: str


def checks_frame(checks: Iterable[Check]) -> pd.DataFrame:
    """A row for each check, as the pages show it."""
    rows = []
    for check in checks:
        verdict = "✓ Yes" if check.passed else TAKE_CARE
        rows.append({"check": check.claim, "verdict": verdict, "found": check.measured, "wanted": check.wanted})
    return pd.DataFrame(rows)


def length_check(calibration_years: int) -> Check:
    """Whether there are enough calibration years."""
    return Check(
        claim="The record is long enough",
        passed=calibration_years >= _MIN_CALIBRATION_YEARS,
        measured=f"{calibration_years} calibration years",
        wanted=f"{_MIN_CALIBRATION_YEARS} or more",
    )


def score_checks(scores: Mapping[str, float], unit: str) -> list[Check]:
    """A check for each of the held-out scores that has a threshold. Not every variable and method has them all."""
    checks = []
    if "crps_skill" in scores:
        checks.append(
            Check(
                claim="It knows more than the calendar",
                passed=scores["crps_skill"] >= _MIN_CRPS_SKILL,
                measured=f"Daily CRPS skill {scores['crps_skill']:.2f}",
                wanted=f"{_MIN_CRPS_SKILL:.2f} or more",
            )
        )
    checks.append(_mean_check(scores, unit))
    if "annual_maximum_error_pct" in scores:
        checks.append(
            Check(
                claim="The extremes are right",
                passed=abs(scores["annual_maximum_error_pct"]) <= _MAX_ANNUAL_MAXIMUM_ERROR_PCT,
                measured=f"Mean annual maximum off by {scores['annual_maximum_error_pct']:+.0f}%",
                wanted=f"Within {_MAX_ANNUAL_MAXIMUM_ERROR_PCT}%",
            )
        )
    if "p_level_pct" in scores:
        checks.append(
            Check(
                claim="The ranges are honest",
                passed=_MIN_INSIDE_BAND_PCT <= scores["p_level_pct"] <= _MAX_INSIDE_BAND_PCT,
                measured=f"{scores['p_level_pct']:.0f}% of months in the 5-95% band",
                wanted=f"{_MIN_INSIDE_BAND_PCT} to {_MAX_INSIDE_BAND_PCT}%",
            )
        )
    if scores.get("dry_spell_observed_d"):
        observed_days = scores["dry_spell_observed_d"]
        modelled_days = scores["dry_spell_modelled_d"]
        checks.append(
            Check(
                claim="Dry spells last as long as real ones",
                passed=abs(modelled_days / observed_days - 1) <= _MAX_DRY_SPELL_ERROR,
                measured=f"{modelled_days:.1f} days against {observed_days:.1f}",
                wanted=f"Within {_MAX_DRY_SPELL_ERROR:.0%}",
            )
        )
    return checks


def _mean_check(scores: Mapping[str, float], unit: str) -> Check:
    """In per cent for rain and flow, and in degrees for temperature."""
    if "mean_error_pct" in scores:
        return Check(
            claim="The mean is right",
            passed=abs(scores["mean_error_pct"]) <= _MAX_MEAN_ERROR_PCT,
            measured=f"Off by {scores['mean_error_pct']:+.0f}%",
            wanted=f"Within {_MAX_MEAN_ERROR_PCT}%",
        )
    return Check(
        claim="The mean is right",
        passed=abs(scores["mean_error"]) <= _MAX_MEAN_ERROR_DEGREES,
        measured=f"Off by {scores['mean_error']:+.1f} {unit}",
        wanted=f"Within {_MAX_MEAN_ERROR_DEGREES}",
    )


def predictor_checks(diagnosis: Diagnosis, variable: str) -> list[Check]:
    """Whether the gauge's day is offset, and whether the predictor that drifts most drifts too far."""
    checks = []
    if variable != "flow":
        measured = "The same day fits"
        if diagnosis.offset_days:
            use = "used" if diagnosis.offset_covered else "not used"
            measured = f"Day t{diagnosis.offset_days:+d} fits best, and is {use}"
        checks.append(
            Check(
                claim="The gauge's day matches the predictors'",
                passed=diagnosis.offset_covered,
                measured=measured,
                wanted="No offset, or its lag in use",
            )
        )
    if diagnosis.drifts_sd:
        predictor, move_sd = next(iter(diagnosis.drifts_sd.items()))
        earlier, later = diagnosis.periods
        checks.append(
            Check(
                claim="The predictors are steady",
                passed=abs(move_sd) <= DRIFT_SD,
                measured=f"{move_sd:+.2f} sd from {earlier} to {later} for {predictor_in_words(predictor)}",
                wanted=f"Within {DRIFT_SD} sd",
            )
        )
    return checks


def range_check(diagnosis: Diagnosis, candidates: xr.DataArray, run: str) -> Check:
    """Whether the `candidates` of the scenario `run` stay within the range that the model was fitted on."""
    predictor, share = diagnosis.most_often_outside(candidates)
    return Check(
        claim=f"{run} stays in the calibration range",
        passed=share <= MAX_SHARE_OUTSIDE,
        measured=f"Outside it on {share:.0%} of the last {LATE_YEARS} years' days: {predictor_in_words(predictor)}",
        wanted=f"At most {MAX_SHARE_OUTSIDE:.0%}",
    )
