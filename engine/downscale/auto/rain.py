"""One station's distribution of rain on each day, as a rising function of a standard normal variable."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, ndtr, ndtri

from engine.core.arrays import Array
from engine.core.time.calendars import Dates
from engine.downscale.auto.amounts import Amounts, fit_amounts
from engine.downscale.auto.dependence import DailyQuantiles
from engine.downscale.auto.features import FOLDS, annual_cycle
from engine.downscale.grouping import (
    MONTH_TABLE_SIZE,
    monthly_counts,
    monthly_totals,
    shrunk_monthly_means,
    year_blocks,
)
from engine.downscale.regression.ridge import Ridge, fit_ridge, fit_ridge_logistic
from engine.stats.logistic import fit_logistic

_PRIOR_DAYS = 10  # how many days' weight the whole year has in a month's mean
_BENDS_AT = (-1, 1)  # the occurrence scores, in logits, at which the second stage may change its slope
_SECOND_STAGE_PENALTY = 1.0
_MONTH_WEIGHT = 3  # above 1, so the penalty holds back a month's intercept less than the other terms


def _second_stage_terms(scores: Array, dates: Dates) -> Array:
    """Terms (day, term) that let the two linear scores bend, work together, and matter more in some seasons.

    The first term is the intercept, and the second is the occurrence score.
    """
    cycle = annual_cycle(dates)
    bends = [np.maximum(scores[:, 0] - knot, 0) for knot in _BENDS_AT]
    return np.column_stack([np.ones(len(cycle)), scores, *bends, cycle, scores * cycle[:, :1], scores * cycle[:, 1:]])


@dataclass(frozen=True, eq=False)
class RainDistribution:
    """The distribution of a day's rain, in two stages.

    The first stage turns the many features into two scores: one of occurrence and one of depth. The second turns those
    into the chance of rain, and into the expected square root of the amount, which selects a distribution of `amounts`.

    Attributes
    ----------
    regressions
        The first stage: of occurrence, and of depth.
    monthly_logits, chance_slopes
        The second stage of the chance: an intercept by month number, and the slopes of its terms.
    monthly_roots, root_slopes
        The same for the square root of the amount, in sqrt(mm).
    """

    regressions: tuple[Ridge, ...]
    monthly_logits: Array
    chance_slopes: Array
    monthly_roots: Array
    root_slopes: Array
    amounts: Amounts

    def second_stage(self, scores: Array, dates: Dates) -> tuple[Array, Array]:
        """For days with these `scores` (day, 2), the chance of rain and the expected square root of its amount."""
        terms = _second_stage_terms(scores, dates)
        chance = expit(self.monthly_logits[dates.month] + terms @ self.chance_slopes)
        return chance, self.monthly_roots[dates.month] + terms @ self.root_slopes

    def quantiles(self, scores: Array, dates: Dates) -> DailyQuantiles:
        """The rain in mm as a function of a standard normal z, for days with these `scores` (day, 2).

        A day with the chance p is wet if ``P(Z > z) < p``. Its amount is then exceeded on a share ``P(Z > z) / p`` of
        similar wet days. A day whose scores are NaN gets NaN.
        """
        chance, expected_root = self.second_stage(scores, dates)
        wet_above = -ndtri(chance)
        dry_day_mm = np.where(np.isnan(chance), np.nan, 0.0)

        def rain_at(normal: Array) -> Array:
            wet = normal > wet_above
            day = np.nonzero(wet)[-1]
            exceedance = np.minimum(ndtr(-normal[wet]) / chance[day], 1)
            rain_mm = np.full(normal.shape, dry_day_mm)
            rain_mm[wet] = self.amounts.at(expected_root[day], -ndtri(exceedance))
            return rain_mm

        return rain_at


def fit_rain(design: Array, rain_mm: Array, dates: Dates) -> tuple[RainDistribution, Array]:
    """Fit both stages. Any rain at all makes a day wet.

    The second stage is fitted to the first stage's held-out scores, and the amounts to the second's. So the
    distributions are as wide as the errors on new days will be.

    Parameters
    ----------
    design
        The calibration days' features, as (day, term).
    rain_mm
        As (day,).

    Returns
    -------
    distribution
    scores
        The calibration days' held-out scores of occurrence and depth, as (day, 2).
    """
    wet = rain_mm > 0
    month = dates.month
    blocks = year_blocks(dates.year, FOLDS)

    # Half a wet day and half a dry one keep the logit of a month that is never wet finite.
    monthly_logits = logit((monthly_totals(wet, month) + 0.5) / (monthly_counts(month) + 1))
    occurrence = fit_ridge_logistic(design, wet, monthly_logits[month], blocks)

    roots = np.sqrt(rain_mm)
    monthly_roots = shrunk_monthly_means(roots[wet], month[wet], _PRIOR_DAYS)
    root_departures = roots - monthly_roots[month]
    # Dry days weigh nothing in the fit, but they too get a held-out score.
    depth = fit_ridge(design, root_departures, blocks, weights=wet.astype(float))

    scores = np.column_stack([occurrence.held_out, depth.held_out])
    terms = _second_stage_terms(scores, dates)
    chance_slopes, monthly_logits = _fit_chance(terms, wet, month, monthly_logits)
    root_fit = fit_ridge(terms[wet], root_departures[wet], year_blocks(dates.year[wet], FOLDS))
    distribution = RainDistribution(
        regressions=(occurrence, depth),
        monthly_logits=monthly_logits,
        chance_slopes=chance_slopes,
        monthly_roots=monthly_roots,
        root_slopes=root_fit.slopes,
        amounts=fit_amounts(monthly_roots[month[wet]] + root_fit.held_out, rain_mm[wet]),
    )
    return distribution, scores


def _fit_chance(terms: Array, wet: Array, month: Array, monthly_logits: Array) -> tuple[Array, Array]:
    """The second stage's slopes, and the months' corrected intercepts.

    The intercepts need correcting because a dry season lies lower than its plain frequency suggests.
    """
    design = np.column_stack([terms, _MONTH_WEIGHT * np.eye(MONTH_TABLE_SIZE)[month]])
    first_stage_alone = np.zeros(design.shape[1])
    first_stage_alone[1] = 1
    coefficients = fit_logistic(
        design, wet, penalty=_SECOND_STAGE_PENALTY, offset=monthly_logits[month], start=first_stage_alone, rough=True
    )
    slopes, month_corrections = np.split(coefficients, [terms.shape[1]])
    return slopes, monthly_logits + _MONTH_WEIGHT * month_corrections
