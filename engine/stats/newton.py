"""Maximising many smooth functions of a few parameters at once."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from engine.core.arrays import Array

_STEP = 1e-4


def _derivatives(height: Callable[[Array], Array], at: Array, centre: Array) -> tuple[Array, Array]:
    shifts = _STEP * np.eye(at.shape[1])
    above, below = (np.column_stack([height(at + sign * shift) for shift in shifts]) for sign in (1, -1))
    hessian = (above + below - 2 * centre[:, None])[:, :, None] * np.eye(len(shifts))
    for i, j in combinations(range(len(shifts)), 2):
        hessian[:, i, j] = hessian[:, j, i] = height(at + shifts[i] + shifts[j]) - above[:, i] - above[:, j] + centre
    return (above - below) / (2 * _STEP), hessian / _STEP**2


def maximise(objective: Callable[[Array, Array], Array], start: Array, rounds: int = 60) -> tuple[Array, Array]:
    """The parameters (problem, parameter) at the local maxima uphill from `start`, and whether each was reached.

    `objective(parameters, rows)` gives the height of the problems in `rows`, or -inf outside the domain. Parameters
    should be of order one. This is Newton's method with step halving, on a Hessian that is made negative definite.
    """
    best, reached, rows = start.copy(), np.zeros(len(start), bool), np.arange(len(start))
    with np.errstate(all="ignore"):
        heights = objective(best, rows)
        for _ in range(rounds):
            gradient, hessian = _derivatives(lambda at, own=rows: objective(at, own), best[rows], heights[rows])  # type: ignore[misc]
            inside = np.isfinite(hessian).all(axis=(1, 2))
            rows, gradient = rows[inside], gradient[inside]
            curvatures, axes = np.linalg.eigh(hessian[inside])
            along = np.einsum("pij,pi->pj", axes, gradient) / np.maximum(np.abs(curvatures), 1e-6)
            step = np.einsum("pij,pj->pi", axes, along)
            gain = np.sum(step * gradient, axis=1)
            step /= np.maximum(np.abs(step).max(axis=1, keepdims=True, initial=0), 1)
            waiting = np.ones(len(rows), bool)
            for _ in range(12):
                own = rows[waiting]
                trial = objective(best[own] + step[waiting], own)
                rose = trial > heights[own]
                best[own[rose]], heights[own[rose]] = best[own[rose]] + step[waiting][rose], trial[rose]
                waiting[np.flatnonzero(waiting)[rose]] = False
                step /= 2
                if not (waiting & (gain > 1e-10)).any():
                    break
            reached[rows] = gain < 1e-8
            rows = rows[~waiting & (gain > 1e-10)]
            if not len(rows):
                break
    return best, reached
