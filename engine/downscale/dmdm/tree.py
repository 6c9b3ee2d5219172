"""Quinlan's M5 model tree: splits by standard deviation, linear models in the nodes, pruning and smoothing."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array

_SMOOTHING = 15
_MIN_SD_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class Node:
    """`weights` are the intercept and slopes. A leaf has no `split`; others have (variable, cut, below, above)."""

    weights: Array
    rows: int
    error: float
    split: tuple[int, float, "Node", "Node"] | None = None

    def __call__(self, x: Array) -> Array:
        """On the way up from its leaf, a prediction p becomes (n p + 15 q) / (n + 15), q being the parent's own."""
        own = np.asarray(self.weights[0] + x @ self.weights[1:])
        if self.split:
            variable, cut, below, above = self.split
            for child, rows in ((below, x[:, variable] <= cut), (above, ~(x[:, variable] <= cut))):
                own[rows] = (child.rows * child(x[rows]) + _SMOOTHING * own[rows]) / (child.rows + _SMOOTHING)
        return own

    @property
    def leaves(self) -> int:
        return self.split[2].leaves + self.split[3].leaves if self.split else 1


def _best_split(x: Array, y: Array, smallest: int) -> tuple[int, float] | None:
    """The cut with the least size-weighted standard deviation on its two sides."""
    order = np.argsort(x, axis=0)
    values, left = np.take_along_axis(x, order, axis=0), np.arange(1, len(y))[:, None]
    sums, squares = np.cumsum(y[order], axis=0), np.cumsum(y[order] ** 2, axis=0)
    below = np.sqrt(np.maximum(left * squares[:-1] - sums[:-1] ** 2, 0))
    above = np.sqrt(np.maximum((len(y) - left) * (squares[-1] - squares[:-1]) - (sums[-1] - sums[:-1]) ** 2, 0))
    allowed = (values[1:] > values[:-1]) & (left >= smallest) & (len(y) - left >= smallest)
    if not allowed.any():
        return None
    row, variable = np.unravel_index(np.where(allowed, below + above, np.inf).argmin(), allowed.shape)
    return int(variable), float(values[row : row + 2, variable].mean())


def _linear(x: Array, y: Array, variables: set[int]) -> Node:
    """Least squares on some variables, dropping them while the error times (n + v) / (n - v) does not rise."""
    rows, centred, kept = len(y), x - x.mean(axis=0), sorted(variables)
    gram, moment, best = centred.T @ centred + 1e-6 * np.eye(x.shape[1]), centred.T @ y, None
    while True:
        inverse, slopes = np.linalg.inv(gram[np.ix_(kept, kept)]), np.zeros(x.shape[1])
        slopes[kept] = inverse @ moment[kept]
        error = np.sqrt(max(y.var() - slopes @ moment / rows, 0)) * (rows + len(kept) + 1) / (rows - len(kept) - 1)
        if best and error > best.error:
            return best
        best = Node(np.r_[y.mean() - slopes @ x.mean(axis=0), slopes], rows, float(error))
        if not kept:
            return best
        kept.pop(int(np.argmin(slopes[kept] ** 2 / np.diag(inverse))))


def _grow(x: Array, y: Array, smallest: int, least_sd: float, tested: set[int]) -> tuple[Node, set[int]]:
    """A pruned subtree, and the variables tested in it. A node's model uses those, and those tested above it."""
    found = _best_split(x, y - y.mean(), smallest) if len(y) >= 2 * smallest and y.std() > least_sd else None
    if found is None:
        return _linear(x, y, tested), set()
    variable, cut = found
    (below, left), (above, right) = (
        _grow(x[rows], y[rows], smallest, least_sd, tested | {variable})
        for rows in (x[:, variable] <= cut, x[:, variable] > cut)
    )
    used = {variable} | left | right
    node, error = _linear(x, y, used | tested), (below.rows * below.error + above.rows * above.error) / len(y)
    return (node if node.error <= error else replace(node, error=error, split=(variable, cut, below, above))), used


def fit_tree(x: Array, y: Array) -> Node:
    """A leaf holds at least five rows per term and 2% of all rows, since weather is too noisy for M5's four."""
    return _grow(x, y, max(5 * (x.shape[1] + 1), len(y) // 50), _MIN_SD_SHARE * y.std(), set())[0]
