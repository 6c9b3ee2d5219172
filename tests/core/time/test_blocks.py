import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from engine.core.time.blocks import Blocks, normal_blocks
from engine.core.time.years import Years


@given(st.integers(1, 300), st.integers(0, 2**31))
def test_the_curve_keeps_every_blocks_mean_and_the_last_block_is_the_last_normal(length, seed):
    years = Years(1901, 1900 + length)
    blocks = Blocks(normal_blocks(years))
    values = np.random.default_rng(seed).normal(size=len(blocks.spans))
    assert sum(span.length for span in blocks.spans) == length
    assert blocks.spans[-1] == (years.latest(30) if length >= 45 else years)
    np.testing.assert_allclose([blocks.mean_weights(span) @ values for span in blocks.spans], values, atol=1e-9)


def test_a_straight_trend_comes_back_in_every_year():
    blocks = Blocks(normal_blocks(Years(2006, 2100)))
    year = np.arange(2006, 2101)
    means = [0.05 * ((span.first + span.last) / 2 - 2005) for span in blocks.spans]
    np.testing.assert_allclose(blocks.weights(year) @ means, 0.05 * (year - 2005), atol=1e-9)
