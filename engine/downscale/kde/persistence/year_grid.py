"""A calendar month's years, laid out from dry to wet and from cool to warm, so that two numbers pick one."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from engine.core.arrays import Array


@dataclass(frozen=True, eq=False)
class YearGrid:
    """The years in classes of rain from the driest up, and within each class from the coolest up.

    One uniform value picks the class, and a second the year within it. As long as the two are independent, every year
    is drawn with exactly its own chance, however they go on from month to month.

    Attributes
    ----------
    years
        The positions of the years in the month's sample, in the order of the grid.
    class_edges
        Where each class begins in `years`, and at last their number.

    Examples
    --------
    The two dry years are 0 and 2, and of those 2 is the warmer.

    >>> grid = YearGrid.of(rain=np.array([5.0, 40.0, 9.0, 30.0]), temperature=np.array([11.0, 8.0, 12.0, 10.0]))
    >>> int(grid.pick(np.full(4, 0.25), wetness=np.array(0.1), warmth=np.array(0.9)))
    2
    """

    years: Array
    class_edges: Array

    @classmethod
    def of(cls, rain: Array, temperature: Array) -> "YearGrid":
        """From a value of each for every year. There are about sqrt(n) classes for n years.

        Years of equal rain, such as the dry ones, share a class. Where the temperature tells no years apart, each
        amount of rain is a class of its own.
        """
        year_count = len(rain)
        class_count = round(year_count**0.5) if np.ptp(temperature) > 0 else year_count
        drier_years = np.searchsorted(np.sort(rain), rain)
        rain_class = drier_years * class_count // year_count
        years = np.lexsort((temperature, rain_class))
        _, class_starts = np.unique(rain_class[years], return_index=True)
        return cls(years=years, class_edges=np.append(class_starts, year_count))

    def pick(self, weights: Array, wetness: Array, warmth: Array) -> Array:
        """The positions of the years that uniform `wetness` and `warmth` pick. `weights` are the years' chances."""
        chance_before = np.append(0, np.cumsum(weights[self.years]))
        class_bounds = chance_before[self.class_edges]
        rain_class = np.searchsorted(class_bounds[1:-1], wetness)
        place = class_bounds[rain_class] + warmth * np.diff(class_bounds)[rain_class]
        return np.asarray(self.years[np.searchsorted(chance_before[1:-1], place)])

    def response(self, values: Array) -> Array:
        """How far the picked value follows the wetness and the warmth, if all years are equally likely.

        It is the covariance of the value with the normal score of each. For n years, that is

            sum over i of x_i E[z | year i is picked] / n

        Parameters
        ----------
        values
            x as (year, series).

        Returns
        -------
        Array
            As (series, 2): with the wetness, and with the warmth.
        """
        class_sizes = np.diff(self.class_edges)
        size_of_class = np.repeat(class_sizes, class_sizes)
        start_of_class = np.repeat(self.class_edges[:-1], class_sizes)
        year_count = len(self.years)
        place_in_class = np.arange(year_count) - start_of_class
        wetness = _mean_normal_score(start_of_class / year_count, (start_of_class + size_of_class) / year_count)
        warmth = _mean_normal_score(place_in_class / size_of_class, (place_in_class + 1) / size_of_class)
        return np.asarray(values[self.years].T @ np.column_stack([wetness, warmth]) / year_count)


def _mean_normal_score(lower: Array, upper: Array) -> Array:
    """The mean of a standard normal value between two of its quantiles: (f(z_lower) - f(z_upper)) / (upper - lower).

    >>> round(float(_mean_normal_score(np.array(0.5), np.array(1.0))), 3)
    0.798
    """
    lower_density, upper_density = np.exp(-(ndtri([lower, upper]) ** 2) / 2) / np.sqrt(2 * np.pi)
    return np.asarray((lower_density - upper_density) / (upper - lower))
