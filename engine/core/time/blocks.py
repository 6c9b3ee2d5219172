"""A run's years in blocks that each stand for one climate, and a smooth curve through values of those blocks."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.time.years import Years

NORMAL_YEARS = 30
"""The length of a climate normal. A longer span of a scenario run mixes its early climate with its late one."""

_SHORTEST_BLOCK_YEARS = 15


def normal_blocks(years: Years) -> tuple[Years, ...]:
    """Blocks of 30 years, counted back from the last year. Fewer than 15 left over join the block after them.

    Examples
    --------
    >>> print(*normal_blocks(Years(2006, 2100)))
    2006-2040 2041-2070 2071-2100
    """
    blocks: list[Years] = []
    last = years.last
    while last - years.first + 1 >= NORMAL_YEARS + _SHORTEST_BLOCK_YEARS:
        blocks.insert(0, Years(last - NORMAL_YEARS + 1, last))
        last -= NORMAL_YEARS
    return (Years(years.first, last), *blocks)


@dataclass(frozen=True)
class Blocks:
    """Spans of years in rising order."""

    spans: tuple[Years, ...]

    @property
    def years(self) -> Years:
        """From the first block's first year to the last one's last."""
        return Years(self.spans[0].first, self.spans[-1].last)

    def weights(self, year: Array) -> Array:
        """Weights (year, block) that turn a value for each block into a value for each of the given years.

        The curve is straight between the middles of the blocks and beyond the outer ones, and its mean over each block
        is that block's value. A year before or after all blocks has no weights, so its value is zero.

        Examples
        --------
        >>> blocks = Blocks((Years(2001, 2002), Years(2003, 2004)))
        >>> (blocks.weights(np.arange(2000, 2005)) @ np.array([1.0, 3.0])).round(9).tolist()
        [0.0, 0.5, 1.5, 2.5, 3.5]
        """
        covered = np.arange(self.years.first, self.years.last + 1)
        through_middles = self._through_middles(covered)
        block_means = [through_middles[(covered >= span.first) & (covered <= span.last)].mean(0) for span in self.spans]
        keeping_means = through_middles @ np.linalg.inv(block_means)
        is_covered = (year >= covered[0]) & (year <= covered[-1])
        return np.where(is_covered[:, None], keeping_means[np.clip(year - covered[0], 0, len(covered) - 1)], 0.0)

    def mean_weights(self, years: Years) -> Array:
        """The weights (block,) that give the curve's mean over some years."""
        return np.asarray(self.weights(np.arange(years.first, years.last + 1)).mean(axis=0))

    def _through_middles(self, year: Array) -> Array:
        if len(self.spans) == 1:
            return np.ones((len(year), 1))
        middles = np.array([(span.first + span.last) / 2 for span in self.spans])
        earlier = np.clip(np.searchsorted(middles, year) - 1, 0, len(middles) - 2)
        later_weight = (year - middles[earlier]) / (middles[earlier + 1] - middles[earlier])
        weights = np.zeros((len(year), len(middles)))
        weights[np.arange(len(year)), earlier] = 1 - later_weight
        weights[np.arange(len(year)), earlier + 1] = later_weight
        return weights
