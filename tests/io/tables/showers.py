"""Rain with known values, and tables of it."""

import numpy as np

from tests.io.support import csv_of


def showers(step_count, seed=0):
    """Spells of a few steps, in whole tips of 0.2 mm. The first step is dry."""
    random = np.random.default_rng(seed)
    is_wet = np.convolve(random.random(step_count) < 0.04, np.ones(5))[:step_count] > 0
    is_wet[0] = False
    return (is_wet * 0.2 * random.geometric(0.2, step_count)).round(1)


def table_of(headings, *columns):
    return csv_of([headings.split(","), *zip(*columns, strict=True)])


def assert_series(record, times, values):
    np.testing.assert_array_equal(record.indexes["time"], times)
    np.testing.assert_allclose(record.values[:, 0], values, atol=1e-6)


def codes_of(record):
    return {note.code for note in record.notes}
