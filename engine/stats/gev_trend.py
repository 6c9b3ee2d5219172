"""A GEV whose parameters follow a covariate x, fitted by maximum likelihood (Coles 2001, chapter 6).

With the location e, the scale a and the shape k of `engine.stats.gev`, and the slope b:

location
    e(x) = e + b x. All quantiles move by the same amount.
scale
    a(x) = a exp(b x). The rare ones move most.
both
    e(x) = e exp(b x) and a(x) = a exp(b x). All quantiles move by the same share.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.stats import chi2

from engine.core.arrays import Array
from engine.stats.gev import ZERO_SHAPE, Gev, fit_lmom, fit_mle
from engine.stats.newton import maximise

Follows = Literal["location", "scale", "both"]

_SMALL_SAMPLE_YEARS = 5.5
"""With no trend, the deviance of n maxima is about n / (n - this) times a chi-square, as simulated at k = -0.1."""

_LIMITS_PROBABILITY = 0.9
_PROFILE_STEP = 0.5
"""The profile is walked in steps of this many rough standard errors, each starting from the fit before."""
_MOST_PROFILE_STEPS = 40


@dataclass(frozen=True)
class GevTrend:
    """A fitted trend.

    Attributes
    ----------
    centre, at_centre
        The covariate's mean, and the GEV there.
    slope, slope_limits
        b, and its 90% limits from the profile likelihood. A limit that cannot be found is NaN.
    deviance
        Twice the gain in log-likelihood over the stationary GEV.
    count
        How many maxima were fitted.
    """

    follows: Follows
    centre: float
    at_centre: Gev
    slope: float
    slope_limits: tuple[float, float]
    log_likelihood: float
    deviance: float
    count: int

    def at(self, covariate: float) -> Gev:
        """The GEV at a value of the covariate."""
        location, scale = _moved(self.follows, *self.at_centre[:2], np.asarray(self.slope * (covariate - self.centre)))
        return Gev(float(location), float(scale), self.at_centre.shape)

    @property
    def p_chi_square(self) -> float:
        """The likelihood-ratio test as textbooks give it. It finds too many trends in a short series."""
        return float(chi2.sf(self.deviance, 1))

    @property
    def p_value(self) -> float:
        """The same test, with the deviance divided by its mean under no trend (a Bartlett correction)."""
        return float(chi2.sf(self.deviance / _mean_deviance(self.count), 1))


def log_likelihood(maxima: Array, fit: Gev) -> Array:
    """Σ (-ln a - (1 - k) y - exp(-y)) along the last axis, with y = -ln(1 - k (x - e) / a) / k; -inf beyond a bound.

    >>> float(log_likelihood(np.array([0.0]), Gev(0.0, 1.0, 0.0)))
    -1.0
    """
    with np.errstate(all="ignore"):
        z = (maxima - fit.location) / fit.scale
        reduced = np.where(np.abs(fit.shape) < ZERO_SHAPE, z, -np.log1p(-fit.shape * z) / fit.shape)
        total = np.sum((fit.shape - 1) * reduced - np.exp(-reduced) - np.log(fit.scale), axis=-1)
    return np.where(np.isfinite(total), total, -np.inf)


def fit_stationary(maxima: Array) -> Gev | None:
    """The GEV of greatest likelihood, or None if there is no maximum with k between -1 and 1."""
    fit = Gev(*map(float, fit_mle(maxima)))
    return None if np.isnan(fit.scale) else fit


def fit_trend(
    maxima: Array, covariate: Array, follows: Follows, stationary: Gev, *, with_limits: bool = True
) -> GevTrend | None:
    """The likelihood's maximum uphill from the `stationary` fit, or None if there is none with k between -1 and 1.

    `maxima` and `covariate` are (year,).
    """
    search = _Search(maxima, covariate, follows)
    start = np.array([[stationary.location / search.unit, np.log(stationary.scale / search.unit), stationary.shape, 0]])
    best, converged = maximise(lambda parameters, _: search.height(parameters), start)
    if not converged[0]:
        return None
    location, log_scale, shape, slope = best[0].tolist()
    to_slope = (search.unit if follows == "location" else 1) / covariate.std()
    lower, upper = to_slope * search.slope_limits(best[0]) if with_limits else (np.nan, np.nan)
    height = len(maxima) * float(search.height(best)[0] - np.log(search.unit))
    return GevTrend(
        follows=follows,
        centre=float(covariate.mean()),
        at_centre=Gev(search.unit * location, search.unit * np.exp(log_scale), shape),
        slope=float(to_slope * slope),
        slope_limits=(float(lower), float(upper)),
        log_likelihood=height,
        deviance=max(2 * (height - float(log_likelihood(maxima, stationary))), 0.0),
        count=len(maxima),
    )


def _mean_deviance(count: int) -> float:
    return count / (count - _SMALL_SAMPLE_YEARS)


def _moved(follows: Follows, location: Array, scale: Array, shift: Array) -> tuple[Array, Array]:
    """The location and the scale, where the slope times the covariate is `shift`."""
    if follows == "location":
        return location + shift, scale
    if follows == "scale":
        return location, scale * np.exp(shift)
    return location * np.exp(shift), scale * np.exp(shift)


class _Search:
    """The likelihood in parameters of order one: e, ln a, k and b, for scaled maxima and a standardised covariate."""

    def __init__(self, maxima: Array, covariate: Array, follows: Follows) -> None:
        self.unit = float(fit_lmom(maxima, gumbel=True).scale)
        self.values = maxima / self.unit
        self.covariate = (covariate - covariate.mean()) / covariate.std()
        self.follows = follows

    def height(self, parameters: Array) -> Array:
        """The mean log-likelihood of parameters (problem, 4)."""
        location, log_scale, shape, slope = parameters.T[..., None]
        location, scale = _moved(self.follows, location, np.exp(log_scale), slope * self.covariate)
        height = log_likelihood(self.values, Gev(location, scale, shape)) / len(self.values)
        return np.where(np.abs(shape[:, 0]) < 1, height, -np.inf)

    def slope_limits(self, best: Array) -> Array:
        """The slopes below and above the best at which the corrected likelihood-ratio test has p = 0.1.

        The root of the deviance is nearly straight in the slope, so it is interpolated between steps.
        """
        count = len(self.values)
        target = np.sqrt(chi2.ppf(_LIMITS_PROBABILITY, 1) * _mean_deviance(count))
        rough_error = 1 / np.sqrt(count)
        if self.follows == "both":
            rough_error /= np.hypot(1, best[0] / np.exp(best[1]))
        steps = _PROFILE_STEP * rough_error * np.array([-1.0, 1.0])
        top = self.height(best[None])[0]

        limits = np.full(2, np.nan)
        last = np.tile(best, (2, 1))
        last_roots = np.zeros(2)
        sides = np.arange(2)
        for _ in range(_MOST_PROFILE_STEPS):
            trial = self._best_at(last[sides, 3] + steps[sides], last[sides, :3])
            roots = np.sqrt(2 * count * np.maximum(top - self.height(trial), 0))
            for side, parameters, root in zip(sides, trial, roots, strict=True):
                if np.isinf(root):  # the step began where some maximum is impossible
                    steps[side] /= 2
                elif root >= target:
                    limits[side] = np.interp(target, [last_roots[side], root], [last[side, 3], parameters[3]])
                else:
                    last[side] = parameters
                    last_roots[side] = root
            sides = np.flatnonzero(np.isnan(limits))
            if not len(sides):
                break
        return limits

    def _best_at(self, slopes: Array, start: Array) -> Array:
        """The best parameters (problem, 4) that have these slopes."""
        others, _ = maximise(lambda trial, rows: self.height(np.column_stack([trial, slopes[rows]])), start)
        return np.column_stack([others, slopes])
