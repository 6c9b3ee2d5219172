"""Judging what a column holds from a sample of its cells, so that a long file takes no longer than a short one."""

from collections.abc import Callable

from engine.core.arrays import Array
from engine.io.tables.numbers import is_marked_value, is_number

_THINNED_ROWS = 3000
_SAMPLE_CELLS = 300


def thinned(column: Array) -> Array:
    """A few thousand evenly spaced cells of a column, or all of a short one."""
    return column[:: max(1, len(column) // _THINNED_ROWS)]


def sample_of(column: Array) -> list[str]:
    """A few hundred of a column's filled cells, from top to bottom."""
    candidates = thinned(column)
    if not any(candidates):  # the column is nearly empty, so all of it is searched
        candidates = column
    filled = candidates[candidates != ""]
    return list(filled[:: max(1, len(filled) // _SAMPLE_CELLS)])


def share_of(column: Array, test: Callable[[str], object]) -> float:
    """The share of a column's filled cells that pass a test, from 0 to 1. It is 0 for an empty column."""
    sample = sample_of(column)
    passed = sum(1 for cell in sample if test(cell))
    return passed / max(len(sample), 1)


def may_hold_values(column: Array) -> bool:
    """Whether a column is empty, or is mostly numbers and missing codes with at least one number among them."""
    if not any(column):
        return True
    return share_of(column, is_marked_value) >= 0.5 and any(map(is_number, column))
