"""Finding room on a picture for names, so that none covers a gauge or another name."""

import numpy as np

_GAP_PX = 2


class Room:
    """The rectangles of a sheet that are taken."""

    def __init__(self, width: float, height: float) -> None:
        self._width = width
        self._height = height
        self._taken = np.empty((0, 4))

    def take(self, left: float, top: float, right: float, bottom: float) -> None:
        """Keep names off a rectangle."""
        self._taken = np.vstack([self._taken, [left, top, right, bottom]])

    def is_free(self, left: float, top: float, right: float, bottom: float) -> bool:
        """Whether a rectangle lies on the sheet and touches none that is taken."""
        if left < 0 or top < 0 or right > self._width or bottom > self._height:
            return False
        lefts, tops, rights, bottoms = self._taken.T
        return not ((left < rights) & (right > lefts) & (top < bottoms) & (bottom > tops)).any()

    def place(self, x: float, y: float, radius: float, width: float, height: float) -> tuple[float, float] | None:
        """Take the first free place for a name beside a round mark. Gives the middle of its left edge, or None."""
        reach = radius + _GAP_PX
        above = y - reach - height / 2
        below = y + reach + height / 2
        beside = [(x + reach, y), (x - reach - width, y)]
        stacked = [(left, middle) for left in (x - width / 2, x, x - width) for middle in (above, below)]
        for left, middle in [*beside, *stacked]:
            rectangle = (left, middle - height / 2, left + width, middle + height / 2)
            if self.is_free(*rectangle):
                self.take(*rectangle)
                return left, middle
        return None
