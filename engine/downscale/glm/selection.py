"""Forward selection by likelihood ratio, adjusted for the dependence between a day's gauges.

Refitting every candidate at every step would take hours. One pass over the data gives the score statistic of all of
them, and its update for each added term; only the leader is refitted, and its true gain decides.
"""

from itertools import combinations, pairwise

import numpy as np

from engine.core.arrays import Array
from engine.downscale.glm.covariates import CONSTANT, factors, family_of, interacts
from engine.downscale.glm.regression import Cases

GAINS = {"5%": 1.92, "1%": 3.32}
_CHUNK = 20_000
_FIRST_PASSES = (0.2, 0.55)
"""The shares of the most terms that the first passes may reach. They offer no interactions."""


def _moments(cases: Cases, terms: list[str], eta: Array) -> tuple[Array, Array, Array]:
    """The score, the information, and the score's variance as the daily sums show it."""
    score, (information, variance) = np.zeros(len(terms)), np.zeros((2, len(terms), len(terms)))
    ends = np.unique(np.r_[np.searchsorted(cases.day, cases.day[::_CHUNK]), len(eta)])
    for rows in (slice(*pair) for pair in pairwise(ends)):
        x, (residual, weight) = cases.columns(terms, rows), cases.score(eta[rows], rows)
        daily = np.add.reduceat(x * residual, np.flatnonzero(np.diff(cases.day[rows], prepend=-1)), axis=1)
        x *= np.sqrt(weight)
        score, information, variance = score + daily.sum(axis=1), information + x @ x.T, variance + daily @ daily.T
    return score, information, variance


def _interactions(chosen: list[str]) -> list[str]:
    """Of two terms that are in the model, unless both are earlier weather or both are seasons."""
    pairs = combinations(filter(interacts, chosen), 2)
    return [f"{a}*{b}" for a, b in pairs if {family_of(a), family_of(b)} not in ({"history"}, {"season"})]


def _spatial(term: str) -> bool:
    return all(family_of(name) == "site" for name in factors(term))


def select(cases: Cases, mains: list[str], least_gain: float, most_terms: int) -> dict[str, float]:
    """The chosen terms in order, with each one's adjusted gain in log-likelihood.

    There is at most one purely spatial term for every three gauges, or the surface would swing between them.
    """
    chosen, x = {CONSTANT: np.nan}, np.empty((most_terms + 1, len(cases.y)))
    x[0], most_spatial = 1, len(np.unique(cases.site)) // 3
    beta, height = cases.newton(x[:1], cases.start(1))
    for share in (*_FIRST_PASSES, 0.8, 1, 1, 1, 1):
        before, room = len(chosen), np.ceil(share * most_terms)
        if before > room:
            continue
        terms = list(dict.fromkeys([*chosen, *mains, *([] if share in _FIRST_PASSES else _interactions(list(chosen)))]))
        score, information, variance = _moments(cases, terms, beta @ x[:before])
        spatial, tried = np.array(list(map(_spatial, terms))), np.zeros(len(terms), bool)
        while len(chosen) <= room:
            inside = [terms.index(term) for term in chosen]
            contrast = np.eye(len(terms))  # each candidate less its regression on the model's terms
            contrast[inside] -= np.linalg.solve(information[np.ix_(inside, inside)], information[inside])
            naive, robust = (np.sum(contrast * (matrix @ contrast), axis=0) for matrix in (information, variance))
            free = ~tried & (naive > 1e-6 * np.diag(information)) & ~(spatial & (spatial[inside].sum() >= most_spatial))
            expected = np.divide((score @ contrast) ** 2 / 2, robust, np.zeros(len(terms)), where=free & (robust > 0))
            if expected[best := int(expected.argmax())] < least_gain / 2:
                break
            x[len(chosen)], tried[best] = cases.columns([terms[best]])[0], True
            wider, higher = cases.newton(x[: len(chosen) + 1], np.r_[beta, 0])
            if (gain := (higher - height) * naive[best] / robust[best]) >= least_gain:
                chosen[terms[best]], beta, height = gain, wider, higher
        if len(chosen) == before and share not in _FIRST_PASSES:
            break
    return chosen
