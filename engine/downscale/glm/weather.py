"""Running the fitted models day by day, for all members and sites at once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from engine.core.arrays import Array
from engine.downscale.glm.covariates import CONSTANT, LAGGED, SIGNALS, factors
from engine.downscale.glm.dependence import Dependence, Evidence
from engine.downscale.glm.marginals import Amounts, LightRain
from engine.downscale.glm.regression import Linear
from engine.downscale.glm.sites import Sites

_BLOCK_DAYS = 1000


@dataclass(frozen=True, eq=False)
class Margins:
    """The distribution of rain at each site, given the covariates."""

    threshold: float
    occurrence: Linear
    amount: Linear
    amounts: Amounts
    light: LightRain

    def at(self, sites: Sites) -> "Margins":
        """With the gauges' own corrections interpolated to the points."""
        occurrence, amount = (
            Linear(m.terms, sites.from_gauges(m.coefficients)) for m in (self.occurrence, self.amount)
        )
        amounts = replace(self.amounts, centre=sites.from_gauges(self.amounts.centre))
        light = replace(self.light, offsets=sites.from_gauges(self.light.offsets))
        return Margins(self.threshold, occurrence, amount, amounts, light)

    def evidence(self, rain: Array, covariates: Mapping[str, Array], season: Array) -> Evidence:
        """Where a covariate is unknown, so is the state."""
        eta, log_mean = self.occurrence(covariates), self.amount(covariates)
        state = np.where(np.isnan(rain + eta + log_mean), -1, 1 * (rain > 0) + (rain > self.threshold))
        (day, site), chance = np.nonzero(state == 2), np.ones(rain.shape)
        chance[day, site] = self.amounts.chance(
            log_mean[day, site], site, season[day], rain[day, site] - self.threshold
        )
        eta = np.clip(np.nan_to_num(eta), -20, 20)
        return Evidence(season, expit(eta), self.light.chance_of_any(eta, season), state, chance)


def _slopes(margins: Margins, lagged: list[str], covariates: Mapping[str, Array], days: slice, size: int) -> Array:
    """What multiplies 1 and each lagged covariate, as (day, model, 1 + lagged, site)."""
    slopes = np.zeros((size, 2, 1 + len(lagged), margins.occurrence.coefficients.shape[1]))
    for model, linear in enumerate((margins.occurrence, margins.amount)):
        for term, product in zip(linear.terms, linear.coefficients, strict=True):
            place = 0
            for name in factors(term):
                if name in LAGGED:
                    place = 1 + lagged.index(name)
                else:
                    product = product * (covariates[name] if len(covariates[name]) == 1 else covariates[name][days])
            slopes[:, model, place] += product
    return np.nan_to_num(slopes)


def run(
    margins: Margins,
    dependence: Dependence,
    sites: Sites,
    covariates: Mapping[str, Array],
    season: Array,
    noise_on: Callable[[slice], Array],
    observed: Array | None = None,
) -> Array:
    """Rain as (member, day, site), from noise (member, day, kind, site) and a dry start.

    Whatever is `observed` is kept, and is what the next days remember.
    """
    named = {name for linear in (margins.occurrence, margins.amount) for term in linear.terms for name in factors(term)}
    lagged = [name for name in LAGGED if name in named - {CONSTANT}]
    signal, lag = np.array([LAGGED[name] for name in lagged], int).reshape(-1, 2).T
    nearby, gauges, light = sites.nearby / sites.nearby.sum(axis=0), sites.gauges, margins.light
    members = len(noise_on(slice(0, 0)))
    result, past = (
        np.zeros((members, len(season), len(sites.ids))),
        np.zeros((3, len(SIGNALS), members, len(sites.ids))),
    )
    for first in range(0, len(season), _BLOCK_DAYS):
        days = slice(first, min(first + _BLOCK_DAYS, len(season)))
        slopes, noise = _slopes(margins, lagged, covariates, days, days.stop - first), np.moveaxis(noise_on(days), 0, 2)
        for day, slope, own in zip(range(first, days.stop), slopes, noise, strict=True):
            eta, log_mean = slope[:, :1] + np.einsum("kls,lms->kms", slope[:, 1:], past[(day - lag) % 3, signal])
            uniform, wet, any_rain, chance = dependence.outcome(expit(eta), light.chance_of_any(eta, season[day]), own)
            rain, rains = result[:, day], uniform < wet
            rain[rains] = margins.threshold + margins.amounts.amount(
                log_mean[rains], rains.nonzero()[1], season[day], chance
            )
            some = ~rains & (uniform < any_rain)
            rank = (any_rain[some] - uniform[some]) / (any_rain[some] - wet[some])
            rain[some] = light.depths[(rank * (len(light.depths) - 1e-9)).astype(int)]
            if observed is not None:
                np.copyto(rain, observed[day], where=~np.isnan(observed[day]))
            today = past[day % 3]
            today[4], today[5] = rain > margins.threshold, np.log1p(np.maximum(rain - margins.threshold, 0))
            today[:2], today[2:4] = today[4:, :, :gauges].mean(axis=2, keepdims=True), today[4:, :, :gauges] @ nearby
    return result
