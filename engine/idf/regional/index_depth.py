"""The mean annual maximum at a point with no gauge, by ordinary kriging of its logarithm.

The logarithms of two gauges' true means are taken to differ with the variance 2 s² (h + 5 km), where h is their
distance. The 5 km stand for what differs within sight, such as a gauge's exposure. Each measured mean has the error of
its years besides. Altitude is not used.
"""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.stations import Station
from engine.idf.maxima import MIN_YEARS
from engine.idf.regional.network import Network, great_circle_km

FEWEST_GAUGES = 3
_MOST_GAUGES = 20
_NUGGET_KM = 5.0
_USUAL_ROUGHNESS = 0.012
"""s, per √km. Means 50 km apart then differ by about 13%. It sets the weights, which hardly depend on it."""
_ROUGHNESS_STEPS = np.linspace(-2.5, 2.5, 21)
"""The values of ln(s / usual s) that are weighed for the limits."""
_ROUGHNESS_PRIOR_SD = 0.7
_CV_PER_L_CV = 1.9
"""The standard deviation of annual maxima is about this many times their L-scale."""


class Kriging(NamedTuple):
    """The gauges around a point at one duration.

    `rows` are the network's. `distances_km` is between them all, with the point last. `error_variances` are those of
    the gauges' `log_means`.
    """

    rows: Array
    distances_km: Array
    log_means: Array
    error_variances: Array

    def semivariances(self, roughness: Array | float) -> Array:
        """Half the variance of the difference of each pair, as (..., place, place) for a roughness (...)."""
        errors = np.append(self.error_variances, 0)
        in_space = np.square(roughness)[..., None, None] * (self.distances_km + _NUGGET_KM)
        return np.asarray((in_space + np.add.outer(errors, errors) / 2) * (1 - np.eye(len(errors))))

    @property
    def nearest_km(self) -> float:
        """The distance from the point to its nearest gauge."""
        return float(self.distances_km[-1, 0])

    @property
    def weights(self) -> Array:
        """Of the gauges. They sum to 1."""
        system = self.semivariances(_USUAL_ROUGHNESS)
        right_side = np.append(system[-1, :-1], 1)
        system[-1, :-1] = system[:-1, -1] = 1
        return np.asarray(np.linalg.solve(system, right_side)[:-1])

    @property
    def index_mm(self) -> float:
        """The mean annual maximum at the point."""
        return float(np.exp(self.weights @ self.log_means))

    def error_sds(self, probabilities: Array) -> Array:
        """Standard deviations of ln(index), at these probabilities of the roughness s given the gauges' means.

        The likelihood is that of the gauges' differences from the first. So the limits are wide among mountains, and
        narrow on a plain.
        """
        semivariances = self.semivariances(_USUAL_ROUGHNESS * np.exp(_ROUGHNESS_STEPS))
        to_first = semivariances[:, 0, 1:-1]
        covariances = to_first[:, :, None] + to_first[:, None, :] - semivariances[:, 1:-1, 1:-1]
        differences = self.log_means[1:] - self.log_means[0]
        misfit = np.linalg.solve(covariances, differences[:, None])[..., 0] @ differences
        log_posterior = (
            -(np.linalg.slogdet(covariances)[1] + misfit + (_ROUGHNESS_STEPS / _ROUGHNESS_PRIOR_SD) ** 2) / 2
        )
        posterior = np.exp(log_posterior - log_posterior.max())

        error_weights = np.append(self.weights, -1)
        sds = np.sqrt(-(semivariances @ error_weights) @ error_weights)
        return np.asarray(sds[np.searchsorted(np.cumsum(posterior), probabilities * posterior.sum())])


def krigings_at(network: Network, point: Station) -> dict[int, Kriging]:
    """By duration, the nearest gauges with ten years. A duration with under three in reach is left out."""
    nearest = network.nearest(point)
    ratios = network.ratios
    krigings = {}
    for column, duration in enumerate(network.durations):
        is_usable = (ratios.size[nearest, column] >= MIN_YEARS) & (ratios.l_cv[nearest, column] > 0)
        rows = nearest[is_usable][:_MOST_GAUGES]
        if len(rows) < FEWEST_GAUGES:
            continue
        gauges = ratios.at((rows, column))
        places = np.vstack([network.lon_lat[rows], [point.lon, point.lat]])
        cv = _CV_PER_L_CV * np.average(gauges.l_cv, weights=gauges.size)
        distances_km = great_circle_km(places[:, None], places[None])
        krigings[duration] = Kriging(rows, distances_km, np.log(gauges.mean), cv**2 / gauges.size)
    return krigings
