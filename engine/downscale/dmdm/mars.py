"""Friedman's multivariate adaptive regression splines, piecewise linear and cubic."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.core.arrays import Array

_MAX_KNOTS = 64
_MIN_GAIN = 0.001  # in R², below which the forward pass ends


class Hinge(NamedTuple):
    """max(sign x (x[variable] - knot), 0). With `sides`, the corner between those two points is a smooth cubic."""

    variable: int
    knot: float
    sign: int
    sides: tuple[float, float] | None = None

    def __call__(self, x: Array) -> Array:
        u = self.sign * (x[:, self.variable] - self.knot)
        if self.sides is None:
            return np.maximum(u, 0)
        low, high = sorted(self.sign * (side - self.knot) for side in self.sides)
        width, past = high - low, u - low
        cubic = (2 * high + low) / width**2 * past**2 - (high + low) / width**3 * past**3
        return np.where(u <= low, 0, np.where(u >= high, u, cubic))


Term = tuple[Hinge, ...]


def _basis(terms: list[Term], x: Array) -> Array:
    return np.column_stack([np.prod([np.ones(len(x)), *(hinge(x) for hinge in term)], axis=0) for term in terms])


@dataclass(frozen=True, eq=False)
class Mars:
    terms: list[Term]
    weights: Array

    def __call__(self, x: Array) -> Array:
        return np.asarray(_basis(self.terms, x) @ self.weights)


class _Knots:
    """Candidate knots, and sums over the rows above each of them by cumulating bins: the fast update."""

    def __init__(self, x: Array) -> None:
        rows, variables = x.shape
        self.knots = np.quantile(x, np.linspace(0, 1, min(_MAX_KNOTS, max(rows // 5, 2)), endpoint=False), axis=0).T
        size = self.knots.shape[1]
        bins = [v * size + np.searchsorted(self.knots[v], x[:, v], side="right") - 1 for v in range(variables)]
        where = (np.concatenate(bins), np.tile(np.arange(rows), variables))
        self.powers = [sparse.csr_array((x.T.ravel() ** p, where), shape=(variables * size, rows)) for p in range(3)]

    def above(self, power: int, columns: Array) -> Array:
        """The sums of x^power x column over the rows at or above each knot, as (variable, knot, column)."""
        sums = (self.powers[power] @ columns).reshape(*self.knots.shape, -1)
        return np.asarray(np.cumsum(sums[:, ::-1], axis=1)[:, ::-1])

    def dots(self, columns: Array) -> Array:
        """The products of every hinge with each column."""
        return np.asarray(self.above(1, columns) - self.knots[..., None] * self.above(0, columns))


class _Parent:
    """A term, and the products of all its possible children with the orthonormal basis so far."""

    def __init__(self, term: Term, column: Array, knots: _Knots, y: Array) -> None:
        self.term, self.column, self.knots = term, column, knots
        t, (s0, s1, s2) = knots.knots, (knots.above(power, column[:, None] ** 2)[..., 0] for power in range(3))
        # The first knot is the smallest value, so its hinge is the linear term.
        self.norms, self.cross = s2 - 2 * t * s1 + t**2 * s0, s2 - (t + t[:, :1]) * s1 + t * t[:, :1] * s0
        self.floor, self.fit = 1e-7 * self.norms + 1e-12, knots.dots((column * y)[:, None])[..., 0]
        support = knots.above(0, 1.0 * (column != 0)[:, None])[..., 0]
        end = (3 + np.log2(len(t) / 0.05)) * (2 if term else 1)  # Friedman's end span, doubled in interactions
        self.allowed = (support >= end) & (support[:, :1] - support >= end)
        self.free = ~np.isin(np.arange(len(t)), [hinge.variable for hinge in term])

    def absorb(self, directions: Array, y: Array) -> None:
        dots = self.knots.dots(self.column[:, None] * directions)
        self.norms -= np.sum(dots**2, axis=2)
        self.cross -= np.sum(dots * dots[:, :1], axis=2)
        self.fit -= dots @ (directions.T @ y)

    def best(self) -> tuple[float, int, int]:
        """The largest fall in the residual sum of squares by a pair of hinges, and its variable and knot."""
        linear = np.where(self.norms[:, :1] > self.floor[:, :1], self.norms[:, :1], np.inf)
        rest = self.norms - self.cross**2 / linear
        usable = self.allowed & (rest > self.floor)
        bend = np.where(usable, (self.fit - self.cross * self.fit[:, :1] / linear) ** 2 / np.where(usable, rest, 1), 0)
        gains = (self.fit[:, :1] ** 2 / linear + bend) * self.free[:, None]
        variable, knot = np.unravel_index(gains.argmax(), gains.shape)
        return float(gains[variable, knot]), int(variable), int(knot)


def _forward(x: Array, y: Array, max_terms: int, degree: int) -> list[Term]:
    knots, basis = _Knots(x), np.full((len(y), 1), len(y) ** -0.5)
    terms: list[Term] = [()]
    parents = [_Parent((), np.ones(len(y)), knots, y)]
    parents[0].absorb(basis, y)
    while len(terms) < max_terms - 1:
        (gain, variable, knot), parent = max(((one.best(), one) for one in parents), key=lambda found: found[0][0])
        if gain <= _MIN_GAIN * (y @ y):
            break
        known, children = basis.shape[1], []
        for sign in (1, -1):
            hinge = Hinge(variable, float(knots.knots[variable, knot]), sign)
            column = parent.column * hinge(x)
            direction = column - basis @ (basis.T @ column)
            if direction @ direction > 1e-8 * (column @ column):
                basis = np.column_stack([basis, direction / np.linalg.norm(direction)])
                children.append(((*parent.term, hinge), column))
        if not children:
            break
        for one in parents:
            one.absorb(basis[:, known:], y)
        for term, column in children:
            terms.append(term)
            if len(term) < degree:
                parents.append(_Parent(term, column, knots, y))
                parents[-1].absorb(basis, y)
    return terms


def _prune(terms: list[Term], x: Array, y: Array, cost: float) -> list[Term]:
    """Drop terms one by one and keep the set with the least GCV = RSS / n / (1 - (M + cost (M - 1) / 2) / n)²."""
    basis = _basis(terms, x)
    basis /= np.linalg.norm(basis, axis=0)
    gram, moment, kept, best = basis.T @ basis, basis.T @ y, list(range(len(terms))), (np.inf, [0])
    while kept:
        inverse = np.linalg.inv(gram[np.ix_(kept, kept)] + 1e-12 * np.eye(len(kept)))
        weights, used = inverse @ moment[kept], (len(kept) + cost * (len(kept) - 1) / 2) / len(y)
        if used < 1:
            best = min(best, (float(y @ y - weights @ moment[kept]) / (1 - used) ** 2, list(kept)))
        kept.pop(1 + int(np.argmin((weights**2 / np.diag(inverse))[1:])) if len(kept) > 1 else 0)
    return [terms[position] for position in best[1]]


def _fitted(terms: list[Term], x: Array, y: Array) -> Mars:
    return Mars(terms, np.linalg.lstsq(_basis(terms, x), y, rcond=1e-9)[0])


def fit_mars(x: Array, y: Array, max_terms: int = 21, degree: int = 2) -> Mars:
    """Add pairs of hinges, each times an existing term, up to `degree` factors; then prune."""
    centred = y - y.mean()
    return _fitted(_prune(_forward(x, centred, max_terms, degree), x, centred, 3 if degree > 1 else 2), x, y)


def smoothed(model: Mars, x: Array, y: Array) -> Mars:
    """The cubic form: each corner is rounded out to halfway to the next knot or the data's end, then refitted."""

    def rounded(hinge: Hinge, variables: set[int]) -> Hinge:
        kin = [h for term in model.terms if {h.variable for h in term} == variables for h in term]
        ends = x[:, hinge.variable].min(), x[:, hinge.variable].max()
        points = np.unique([*ends, *(h.knot for h in kin if h.variable == hinge.variable)])
        place = int(np.searchsorted(points, hinge.knot))
        if place in (0, len(points) - 1):
            return hinge
        return hinge._replace(sides=((points[place - 1] + hinge.knot) / 2, (points[place + 1] + hinge.knot) / 2))

    terms = [tuple(rounded(hinge, {h.variable for h in term}) for hinge in term) for term in model.terms]
    return _fitted(terms, x, y)
