"""The five learners, fitted together and held out together."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.downscale.dmdm.mars import fit_mars, smoothed
from engine.downscale.dmdm.tree import fit_tree
from engine.downscale.ridge import fit_ridge
from engine.downscale.training import year_blocks

Learner = Callable[[Array], Array]
LEARNERS = ("Linear", "Ridge", "MARS linear", "MARS cubic", "Model tree")


@dataclass(frozen=True, eq=False)
class Linear:
    intercept: float
    slopes: Array

    def __call__(self, x: Array) -> Array:
        return np.asarray(self.intercept + x @ self.slopes)


def fit_learners(x: Array, y: Array, year: Array) -> dict[str, Learner]:
    centre, sd = x.mean(axis=0), np.where(np.ptp(x, axis=0) > 0, x.std(axis=0), np.inf)
    scaled, mars = (x - centre) / sd, fit_mars(x, y)
    plain = np.linalg.lstsq(scaled, y - y.mean(), rcond=1e-8)[0] / sd
    ridge = fit_ridge(scaled, y - y.mean(), year_blocks(year, 5)).slopes / sd
    lines = [Linear(float(y.mean() - slopes @ centre), slopes) for slopes in (plain, ridge)]
    return dict(zip(LEARNERS, [*lines, mars, smoothed(mars, x, y), fit_tree(x, y)], strict=True))


def held_out(x: Array, y: Array, year: Array, used: Array, blocks: Array) -> dict[str, Array]:
    """Each learner's prediction for every row, from a fit to the `used` rows of the other blocks."""
    predictions = {name: np.full(len(y), y[used].mean()) for name in LEARNERS}
    for block in np.unique(blocks):
        train, test = used & (blocks != block), blocks == block
        if train.sum() >= 10:
            for name, learner in fit_learners(x[train], y[train], year[train]).items():
                predictions[name][test] = learner(x[test])
    return predictions
