"""One station's distribution for each day, as a rising function of a standard normal variable."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, ndtr, ndtri

from engine.core.arrays import Array
from engine.core.calendars import Dates
from engine.downscale.auto.amounts import Amounts, fit_amounts
from engine.downscale.auto.features import season
from engine.downscale.ridge import Ridge, fit_logistic, fit_ridge, newton_logistic
from engine.downscale.training import monthly_means, year_blocks
from engine.downscale.transforms import Transform, fit_transform

Daily = Callable[[Array], Array]
"""Standard normal values (..., day) -> the variable's values on those days."""

_FOLDS = 5
_MONTH_WEIGHT = 3
_PRIOR_DAYS = 10  # how many days' weight the whole year has in a month's own mean
_LEVELS = np.linspace(-2.8, 2.8, 29)


def _shrunk_means(values: Array, month: Array) -> Array:
    days, totals = np.bincount(month, minlength=13), np.bincount(month, values, 13)
    return np.asarray((totals + _PRIOR_DAYS * values.mean()) / (days + _PRIOR_DAYS))


def _second_stage(weather: Array, depth: Array, cycle: Array) -> Array:
    """Terms that let the two linear scores bend, work together, and matter more in some seasons."""
    bends = [np.maximum(weather - knot, 0) for knot in (-1, 1)]
    pair = np.column_stack([weather, depth])
    return np.column_stack([np.ones(len(cycle)), pair, *bends, cycle, pair * cycle[:, :1], pair * cycle[:, 1:]])


@dataclass(frozen=True, eq=False)
class Rain:
    """`regressions` give two scores, of occurrence and of depth; second stages make a chance and a score of them."""

    regressions: tuple[Ridge, ...]
    wet_logits: Array
    root_means: Array
    occurrence: Array
    depth: Array
    amounts: Amounts

    def from_scores(self, scores: Array, dates: Dates) -> Daily:
        terms = _second_stage(scores[:, 0], scores[:, 1], season(dates))
        chance = expit(self.wet_logits[dates.month] + terms @ self.occurrence)
        score = self.root_means[dates.month] + terms @ self.depth
        threshold = -ndtri(chance)

        def daily(normal: Array) -> Array:
            wet, values = normal > threshold, np.zeros(normal.shape) + 0 * chance
            day = np.nonzero(wet)[-1]
            values[wet] = self.amounts.at(score[day], -ndtri(np.minimum(ndtr(-normal[wet]) / chance[day], 1)))
            return values

        return daily


def fit_rain(x: Array, rain: Array, dates: Dates) -> tuple[Rain, Array]:
    """The model, and the calibration days' held-out scores. Any rain at all makes a day wet."""
    wet, blocks, month = rain > 0, year_blocks(dates.year, _FOLDS), dates.month
    wet_logits = logit((np.bincount(month, wet, 13) + 0.5) / (np.bincount(month, minlength=13) + 1))
    occurrence = fit_logistic(x, wet, wet_logits[month], blocks)
    roots = np.sqrt(rain)
    root_means = _shrunk_means(roots[wet], month[wet])
    # Dry days weigh nothing in the fit, but they too get a held-out score.
    depth = fit_ridge(x, roots - root_means[month], blocks, 1.0 * wet)
    scores = np.column_stack([occurrence.held_out, depth.held_out])
    terms = _second_stage(scores[:, 0], scores[:, 1], season(dates))
    # The months' own intercepts are corrected here: a dry season lies lower than its plain frequency suggests.
    with_months = np.column_stack([terms, _MONTH_WEIGHT * np.eye(13)[month]])
    chance = newton_logistic(with_months, wet, wet_logits[month], 1.0, np.eye(with_months.shape[1])[1])
    wet_logits = wet_logits + _MONTH_WEIGHT * chance[-13:]
    second = fit_ridge(terms[wet], (roots - root_means[month])[wet], year_blocks(dates.year[wet], _FOLDS))
    amounts = fit_amounts(root_means[month[wet]] + second.held_out, rain[wet])
    return Rain((occurrence, depth), wet_logits, root_means, chance[:-13], second.slopes, amounts), scores


@dataclass(frozen=True, eq=False)
class Continuous:
    """Temperature or log flow: a regression plus the held-out errors of that time of year, `errors[month, level]`."""

    regressions: tuple[Ridge, ...]
    means: Array
    errors: Array
    transform: Transform

    def from_scores(self, scores: Array, dates: Dates) -> Daily:
        centre, month = self.means[dates.month] + scores[:, 0], dates.month

        def daily(normal: Array) -> Array:
            # Beyond the outermost levels the last segment goes on, so the record can be passed.
            spot = (normal - _LEVELS[0]) / (_LEVELS[1] - _LEVELS[0])
            column = np.clip(spot, 0, len(_LEVELS) - 2).astype(int)
            low, high = self.errors[month, column], self.errors[month, column + 1]
            return self.transform.back(centre + low + (spot - column) * (high - low))

        return daily


def fit_continuous(x: Array, values: Array, dates: Dates, variable: str) -> tuple[Continuous, Array]:
    transform, month = fit_transform("log" if variable == "flow" else "none", values), dates.month
    target = transform.forward(values)
    means = monthly_means(target, month)
    fit = fit_ridge(x, target - means[month], year_blocks(dates.year, _FOLDS))
    errors, table = target - means[month] - fit.held_out, np.full((13, len(_LEVELS)), np.nan)
    for number in np.unique(month):
        own, near = errors[month == number], errors[np.isin((month - number) % 12, (11, 0, 1))]
        shape = np.quantile(near - near.mean(), ndtr(_LEVELS)) * own.std() / max(near.std(), 1e-12)
        shape[0], shape[-1] = shape[1] - (shape[4] - shape[1]) / 3, shape[-2] + (shape[-2] - shape[-5]) / 3
        table[number] = own.mean() + shape
    return Continuous((fit,), means, table, transform), fit.held_out[:, None]
