"""The distributions that can be fitted. Parameters are in SciPy's order, and each fit takes many samples at once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from scipy import stats
from scipy.special import gammainc

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.stats import estimators, generalised_logistic
from engine.stats.estimators import Parameters

Estimator = Literal["lmom", "mle", "moments"]
"""The estimators that a user can ask for in a ranking."""

IndexEstimator = Literal["lmom", "mle"]
"""Those for a drought index."""

ESTIMATOR_WORDS = {"thom": "Thom", "moments": "Moments", "lmom": "L-moments", "mle": "Maximum likelihood"}

_MIN_DIFFERENT_VALUES = {2: 3, 3: 6}  # by the number of fitted parameters
_LEAST_RELATIVE_RANGE = 1e-6  # a sample with a narrower range counts as constant


@dataclass(frozen=True)
class Distribution:
    """A family of distributions, and the ways to fit it.

    Attributes
    ----------
    name, label
        What settings and tables call it, and what people do.
    family
        SciPy's distribution, with `cdf`, `ppf`, `rvs` and so on.
    estimators
        By name. The first is the one that is used.
    fitted_parameters
        How many of the parameters are estimated. The location of gamma and of the log-normal is fixed at 0.
    positive_only
        Whether it needs values above zero.
    parameter_names
        All parameters, fitted or fixed.
    estimator_was_chosen
        Whether the user asked for the estimator. L-moments that were asked for never give way to another estimator.
    """

    name: str
    label: str
    family: Any
    estimators: Mapping[str, Callable[[Array], Parameters]]
    fitted_parameters: int = 3
    positive_only: bool = False
    parameter_names: tuple[str, ...] = ("shape", "location", "scale")
    estimator_was_chosen: bool = False

    @property
    def estimator(self) -> str:
        """The name of the estimator that is used."""
        return next(iter(self.estimators))

    @property
    def min_different_values(self) -> int:
        """How many different values a sample needs."""
        return _MIN_DIFFERENT_VALUES[self.fitted_parameters]

    def with_estimator(self, estimator: str | None) -> "Distribution":
        """The same distribution with another estimator, if it has that one."""
        if estimator is None or estimator not in self.estimators:
            return self
        chosen_first = {estimator: self.estimators[estimator], **self.estimators}
        return replace(self, estimators=chosen_first, estimator_was_chosen=True)

    def varied_enough(self, ordered: Array) -> Array:
        """Which samples, sorted along the last axis, have enough different values to be fitted."""
        different_values = 1 + np.sum(np.diff(ordered) > 0, axis=-1)
        value_range = ordered[..., -1] - ordered[..., 0]
        largest_size = np.abs(ordered[..., [0, -1]]).max(axis=-1)
        has_range = value_range > _LEAST_RELATIVE_RANGE * largest_size
        return np.asarray((different_values >= self.min_different_values) & has_range)

    def why_unfittable(self, sample: Array) -> str | None:
        """Why a sample cannot be fitted, or None if it can."""
        if not self.varied_enough(np.sort(sample)):
            return f"fewer than {self.min_different_values} different values"
        if self.positive_only and sample.min() <= 0:
            return "it needs values above zero"
        return None

    def estimate(self, samples: Array) -> tuple[Array, Array]:
        """Fit each sample, with a second estimator where the first fails.

        Where a likelihood has no maximum, L-moments stand in. Where L-moments would call one of the sample's values
        impossible, maximum likelihood stands in, unless the user asked for L-moments.

        Parameters
        ----------
        samples
            (sample, value).

        Returns
        -------
        The parameters, (parameter, sample), and for each sample the name of the estimator that gave them.
        """
        parameters = np.array(self.estimators[self.estimator](samples))
        estimator_names = np.full(len(samples), self.estimator, object)
        if self.estimator == "lmom" and self.fitted_parameters == 3 and not self.estimator_was_chosen:
            fallback = "mle"
            has_failed = self._excludes_a_value(samples, parameters)
        else:
            fallback = "lmom"
            has_failed = np.isnan(parameters).any(axis=0)
        if has_failed.any() and fallback in self.estimators:
            second_parameters = np.array(self.estimators[fallback](samples[has_failed]))
            has_succeeded = ~np.isnan(second_parameters).any(axis=0)
            mended = np.flatnonzero(has_failed)[has_succeeded]
            parameters[:, mended] = second_parameters[:, has_succeeded]
            estimator_names[mended] = fallback
        return parameters, estimator_names

    def fit_rows(self, samples: Array) -> Array:
        """The parameters of `estimate`, (parameter, sample)."""
        parameters, _ = self.estimate(samples)
        return parameters

    def fit(self, sample: Array) -> tuple[float, ...]:
        """The parameters for one sample.

        >>> DISTRIBUTIONS["normal"].fit(np.array([1.0, 3, 5]))
        (3.0, 2.0)
        """
        return tuple(self.fit_rows(sample[None, :])[:, 0].tolist())

    def cdf_rows(self, values: Array, parameters: Array) -> Array:
        """The probability of not exceeding each of `values` (sample, value), under `parameters` (parameter, sample)."""
        if self.name == "gamma":  # the usual case, without SciPy's checks and copies
            shape, _, scale = parameters
            return np.asarray(gammainc(shape[:, None], values / scale[:, None]))
        return np.asarray(self.family.cdf(values, *parameters[..., None]))

    def _excludes_a_value(self, samples: Array, parameters: Array) -> Array:
        """Which samples have a value outside the range of their fitted distribution."""
        extremes = np.column_stack([samples.min(axis=1), samples.max(axis=1)])
        probabilities = self.cdf_rows(extremes, parameters)
        return np.asarray((probabilities[:, 0] <= 0) | (probabilities[:, 1] >= 1))


_ALL = (
    Distribution(
        name="gamma",
        label="Gamma",
        family=stats.gamma,
        estimators={"thom": estimators.gamma_thom, "lmom": estimators.gamma_lmom, "mle": estimators.gamma_mle},
        fitted_parameters=2,
        positive_only=True,
    ),
    Distribution(
        name="normal",
        label="Normal",
        family=stats.norm,
        estimators={"moments": estimators.normal_moments, "lmom": estimators.normal_lmom, "mle": estimators.normal_mle},
        fitted_parameters=2,
        parameter_names=("location", "scale"),
    ),
    Distribution(
        name="weibull3",
        label="Weibull (3 parameters)",
        family=stats.weibull_min,
        estimators={"mle": estimators.weibull3_mle},
    ),
    Distribution(
        name="fatigue_life3",
        label="Fatigue life (3 parameters)",
        family=stats.fatiguelife,
        estimators={"mle": estimators.fatigue_life3_mle},
    ),
    Distribution(
        name="pearson3",
        label="Pearson III",
        family=stats.pearson3,
        estimators={"lmom": estimators.pearson3_lmom, "mle": estimators.pearson3_mle},
    ),
    Distribution(
        name="lognormal",
        label="Log-normal",
        family=stats.lognorm,
        estimators={"mle": estimators.lognormal_mle, "lmom": estimators.lognormal_lmom},
        fitted_parameters=2,
        positive_only=True,
    ),
    Distribution(
        name="loglogistic",
        label="Log-logistic",
        family=generalised_logistic.FAMILY,
        estimators={"lmom": generalised_logistic.fit_lmom, "mle": generalised_logistic.fit_mle},
    ),
    Distribution(
        name="gev",
        label="GEV",
        family=stats.genextreme,
        estimators={"lmom": estimators.gev_lmom, "mle": estimators.gev_mle},
    ),
    Distribution(
        name="gumbel",
        label="Gumbel",
        family=stats.gumbel_r,
        estimators={"lmom": estimators.gumbel_lmom, "moments": estimators.gumbel_moments, "mle": estimators.gumbel_mle},
        fitted_parameters=2,
        parameter_names=("location", "scale"),
    ),
)
DISTRIBUTIONS = {distribution.name: distribution for distribution in _ALL}

INDEX_DISTRIBUTIONS = tuple(name for name in DISTRIBUTIONS if name != "gumbel")
"""Those that a drought index can follow. Gumbel is for maxima, and an index is of totals."""

JAHANGIR_FOUR = ("gamma", "normal", "weibull3", "fatigue_life3")
"""The distributions that Jahangir et al. (2020) compare."""


def distribution_named(name: str, choices: tuple[str, ...] = tuple(DISTRIBUTIONS)) -> str:
    """The one of the `choices` that a name means, whatever its case and hyphens.

    >>> distribution_named("Log-Normal")
    'lognormal'
    """
    names = {_bare(known): known for known in choices}
    if _bare(name) not in names:
        raise InputError(f"'{name}' is not a known distribution. Choose from {', '.join(names.values())}.")
    return names[_bare(name)]


def _bare(name: str) -> str:
    return name.lower().replace("-", "").replace("_", "")
