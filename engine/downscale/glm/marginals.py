"""From the two linear predictors to a day's rain at one site."""

from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.special import expit, logit

from engine.core.arrays import Array
from engine.downscale.glm.regression import Cases

_RARITY = np.linspace(0, 14, 561)
"""-ln of the chance that an amount is passed. An exponential tail is a straight line against it."""
_MIN_IN_CLASS, _IN_TAIL = 250, 15


def _observed_quantiles(ratios: Array) -> Array:
    ordered, top = np.sort(ratios), min(_IN_TAIL, len(ratios) // 3)
    rarity = -np.log(1 - np.arange(len(ordered)) / len(ordered))
    slope, edge = ordered[-top:].mean() - ordered[-top - 1], rarity[-top - 1]
    return np.asarray(np.interp(np.minimum(_RARITY, edge), rarity, ordered) + slope * np.maximum(_RARITY - edge, 0))


@dataclass(frozen=True, eq=False)
class Amounts:
    """An amount over its mean has `quantiles[class, rarity]`. The class is of the season, and of how far the log of
    the mean lies above the site's `centre`. That log is held below `highest`.
    """

    quantiles: Array
    centre: Array
    bounds: Array
    highest: float

    @classmethod
    def of(cls, cases: Cases, eta: Array, season: Array, shape: float | None, gauges: int) -> "Amounts":
        """With a `shape`, the gamma distribution; otherwise the observed ratios, with an exponential tail."""
        ratios, highest = cases.y * np.exp(-eta), float(eta.max() + 0.5)
        centre = (np.bincount(cases.site, eta, gauges) + eta.mean()) / (np.bincount(cases.site, minlength=gauges) + 1)
        if shape:
            return cls(np.tile(stats.gamma.isf(np.exp(-_RARITY), shape) / shape, (4, 1)), centre, np.zeros(0), highest)
        sizes = int(np.clip(len(eta) // (4 * _MIN_IN_CLASS), 1, 4))
        bounds = np.quantile(above := eta - centre[cases.site], np.arange(1, sizes) / sizes)
        size, tables = np.searchsorted(bounds, above), []
        for own_season, own_size in np.ndindex(4, sizes):
            own = (size == own_size) & (season == own_season)
            pool = next(rows for rows in (own, size == own_size, size >= 0) if rows.sum() >= min(100, len(eta)))
            tables.append(_observed_quantiles(ratios[pool]))
        return cls(np.array(tables), centre, bounds, highest)

    def _classes(self, eta: Array, site: Array, season: Array | int) -> Array:
        return np.asarray(season * (len(self.bounds) + 1) + np.searchsorted(self.bounds, eta - self.centre[site]))

    def amount(self, eta: Array, site: Array, season: int, chance: Array) -> Array:
        """The amount that is passed with this chance."""
        place = np.minimum(-np.log(chance + 1e-300) / _RARITY[1], len(_RARITY) - 1.001)
        row, below = self._classes(eta, site, season), place.astype(int)
        low = self.quantiles[row, below]
        return np.asarray(
            np.exp(np.minimum(eta, self.highest)) * (low + (place - below) * (self.quantiles[row, below + 1] - low))
        )

    def chance(self, eta: Array, site: Array, season: Array, amount: Array) -> Array:
        classes, ratios, rarity = self._classes(eta, site, season), amount * np.exp(-eta), np.empty(len(eta))
        for row, quantiles in enumerate(self.quantiles):
            rarity[classes == row] = np.interp(ratios[classes == row], quantiles, _RARITY)
        return np.exp(-np.maximum(rarity, 1e-3))


@dataclass(frozen=True, eq=False)
class LightRain:
    """Rain up to the threshold. Unless a day is wet, its logit is `offsets[season, site]` + `slope` x wet's."""

    offsets: Array
    slope: float
    depths: Array

    @classmethod
    def of(cls, rain: Array, eta: Array, season: Array, threshold: float) -> "LightRain":
        """From grids of (day, gauge)."""
        day, site = np.nonzero((rain <= threshold) & ~np.isnan(eta))
        y, x = rain[day, site], eta[day, site]
        if not 0 < np.sum(y > 0) < len(y):
            return cls(np.full((4, rain.shape[1]), -50.0), 0.0, np.zeros(1))
        cases, cell = Cases(True, 1.0 * (y > 0), day, site, {}), season[day] * rain.shape[1] + site
        level, slope = cases.newton(np.array([np.ones(len(x)), x]), cases.start(2), 0.1)[0]
        offsets = np.zeros(4 * rain.shape[1])
        for _ in range(12):
            residual, weight = cases.score(level + slope * x + offsets[cell])
            offsets += np.clip(
                (np.bincount(cell, residual, len(offsets)) - offsets) / (np.bincount(cell, weight, len(offsets)) + 1),
                -1,
                1,
            )
        depths = np.quantile(y[y > 0], (np.arange(100) + 0.5) / 100, method="inverted_cdf")
        return cls(level + offsets.reshape(4, -1), float(slope), depths)

    def chance_of_any(self, eta: Array, season: Array | int) -> Array:
        """Of light rain or more."""
        return np.asarray(1 - expit(-eta) * expit(-self.offsets[season] - self.slope * eta))


def safe_logit(p: Array) -> Array:
    return np.asarray(logit(np.clip(p, 1e-13, 1 - 1e-13)))
