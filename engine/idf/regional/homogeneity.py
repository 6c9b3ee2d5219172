"""The tests of a region by Hosking and Wallis (1997, chapters 3 to 5): discordancy, heterogeneity and goodness of fit.

Each takes the L-moment ratios of the region's gauges at one duration, as (gauge,).
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.stats import f as f_distribution

from engine.core.arrays import Array
from engine.stats.kappa import Kappa, fit_kappa
from engine.stats.lmoments import LMomentRatios, l_moment_ratios

SIMULATIONS = 500
POSSIBLY_HETEROGENEOUS = 1.0
DEFINITELY_HETEROGENEOUS = 2.0
ACCEPTABLE_Z = 1.64

GEV = "GEV"
_L_KURTOSIS_POLYNOMIALS = {
    "Generalised logistic": (0.16667, 0, 0.83333),
    GEV: (0.10701, 0.11090, 0.84838, -0.06669, 0.00567, -0.04208, 0.03763),
    "Lognormal": (0.12282, 0, 0.77518, 0, 0.12279, 0, -0.13638, 0, 0.11368),
    "Pearson III": (0.12240, 0, 0.30115, 0, 0.95812, 0, -0.57488, 0, 0.19383),
    "Generalised Pareto": (0, 0.20196, 0.95924, -0.20096, 0.04061),
}
"""The source's approximations of the L-kurtosis, in rising powers of the L-skewness."""
FAMILIES = tuple(_L_KURTOSIS_POLYNOMIALS)

_FEWEST_FOR_DISCORDANCY = 5
_DISCORDANCY_LEVEL = 0.1
_HIGHEST_CRITICAL_DISCORDANCY = 3.0


class RegionTests(NamedTuple):
    """H1, H2 and H3; Z for each of the `FAMILIES`; and the distribution that they were simulated from."""

    heterogeneity: tuple[float, ...]
    z_by_family: dict[str, float]
    kappa: Kappa

    @property
    def verdict(self) -> str:
        """What H1 says of the region, in the source's words. It is NaN where nearly all the maxima are equal."""
        if np.isnan(self.heterogeneity[0]):
            return "too odd to be tested"
        if self.heterogeneity[0] < POSSIBLY_HETEROGENEOUS:
            return "acceptably homogeneous"
        if self.heterogeneity[0] < DEFINITELY_HETEROGENEOUS:
            return "possibly heterogeneous"
        return "definitely heterogeneous"


def family_l_kurtosis(family: str, l_skewness: Array | float) -> Array:
    """The L-kurtosis of one of the `FAMILIES` at an L-skewness.

    >>> round(float(family_l_kurtosis("Generalised Pareto", 1 / 3)), 3)  # the exponential's is 1/6
    0.167
    """
    return np.asarray(polyval(l_skewness, _L_KURTOSIS_POLYNOMIALS[family]))


def regional_ratios(gauges: LMomentRatios) -> Array:
    """The regional L-CV, L-skewness and L-kurtosis: the gauges' own, weighted by their years."""
    return np.asarray(np.average(_ratios(gauges), axis=-1, weights=gauges.size))


def discordancy(gauges: LMomentRatios) -> Array:
    """How far each gauge's ratios lie from the others'. NaN in a region of under five gauges, where it says nothing.

        D = (N / 3) (u - ū)' A⁻¹ (u - ū),   A = Σ (u - ū) (u - ū)'

    Here u holds a gauge's L-CV, L-skewness and L-kurtosis, and ū is the plain mean of the N gauges.
    """
    gauge_count = len(gauges.size)
    if gauge_count < _FEWEST_FOR_DISCORDANCY:
        return np.full(gauge_count, np.nan)
    ratios = _ratios(gauges).T
    departures = ratios - ratios.mean(axis=0)
    inverse = np.linalg.pinv(departures.T @ departures)
    return np.asarray(gauge_count / 3 * np.sum(departures @ inverse * departures, axis=1))


def critical_discordancy(gauge_count: int) -> float:
    """The D above which a gauge is discordant: (N - 1) F / (N - 4 + 3 F), and at most 3.

    F is the upper 10 / N per cent point of the F distribution with 3 and N - 4 degrees of freedom.

    >>> [round(critical_discordancy(gauges), 3) for gauges in (5, 10, 15)]
    [1.333, 2.491, 3.0]
    """
    if gauge_count < _FEWEST_FOR_DISCORDANCY:
        return np.inf
    f_point = f_distribution.isf(_DISCORDANCY_LEVEL / gauge_count, 3, gauge_count - 4)
    return min(float((gauge_count - 1) * f_point / (gauge_count - 4 + 3 * f_point)), _HIGHEST_CRITICAL_DISCORDANCY)


def dispersions(ratios: Array, years: Array) -> Array:
    """V1, V2 and V3 of ratios (3, ..., gauge), as (3, ...).

    V1 is the standard deviation of the L-CVs. V2 is the mean distance from the regional point in the plane of L-CV and
    L-skewness, and V3 in that of L-skewness and L-kurtosis. Gauges are weighted by their years.
    """
    weights = years / years.sum()
    l_cv, l_skewness, l_kurtosis = ratios - (ratios @ weights)[..., None]
    return np.array(
        [np.sqrt(l_cv**2 @ weights), np.hypot(l_cv, l_skewness) @ weights, np.hypot(l_skewness, l_kurtosis) @ weights]
    )


def region_tests(gauges: LMomentRatios, rng: np.random.Generator, simulations: int = SIMULATIONS) -> RegionTests:
    """Set a region beside homogeneous ones with the same record lengths, drawn from its kappa distribution.

        H = (V - mean of the simulated V) / their standard deviation
        Z = (the family's L-kurtosis - the regional L-kurtosis + B) / s

    V is each of the `dispersions`. B and s are the bias and standard deviation of the simulated regional L-kurtosis.
    The simulated gauges are independent, as in the source. So shared storms make H too low and Z too far from 0.
    """
    l_cv, l_skewness, l_kurtosis = regional_ratios(gauges).tolist()
    kappa = fit_kappa(l_cv, l_skewness, l_kurtosis)
    by_gauge = [l_moment_ratios(kappa.quantile(rng.random((simulations, int(years))))) for years in gauges.size]
    simulated = np.stack([_ratios(ratios) for ratios in by_gauge], axis=-1)

    simulated_dispersions = dispersions(simulated, gauges.size)
    excess = dispersions(_ratios(gauges), gauges.size) - simulated_dispersions.mean(axis=1)
    heterogeneity = excess / simulated_dispersions.std(axis=1, ddof=1)

    simulated_l_kurtosis = np.average(simulated[2], axis=-1, weights=gauges.size)
    unbiased_l_kurtosis = l_kurtosis - (simulated_l_kurtosis.mean() - l_kurtosis)
    z_by_family = {
        family: float((family_l_kurtosis(family, l_skewness) - unbiased_l_kurtosis) / simulated_l_kurtosis.std(ddof=1))
        for family in FAMILIES
    }
    return RegionTests(tuple(heterogeneity.tolist()), z_by_family, kappa)


def _ratios(gauges: LMomentRatios) -> Array:
    return np.array([gauges.l_cv, gauges.l_skewness, gauges.l_kurtosis])
