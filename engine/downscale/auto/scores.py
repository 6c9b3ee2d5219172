"""What a station's regressions make of a run's predictors."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.time.calendars import Dates
from engine.core.time.years import Years


@dataclass(frozen=True, eq=False)
class Scores:
    """Each day's scores. They are NaN on a day without predictors.

    Attributes
    ----------
    values
        As (day, regression).
    errors
        What each fold's jackknife error of the slopes adds to them, as (day, fold, regression).
    """

    values: Array
    errors: Array
    dates: Dates

    def in_years(self, years: Years) -> "Scores":
        """The days of those years that have scores."""
        rows = self.dates.within(years) & ~np.isnan(self.values[:, 0])
        return Scores(self.values[rows], self.errors[rows], self.dates.at(rows))

    def errors_of_shift(self, reference: "Scores") -> Array:
        """Each fold's error in the shift of the mean scores from the reference, as (fold, regression).

        The root of their sum of squares over the folds is the jackknife's standard error.
        """
        return np.asarray(self.errors.mean(axis=0) - reference.errors.mean(axis=0))
