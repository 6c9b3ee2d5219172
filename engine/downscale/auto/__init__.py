"""Rainscale's default downscaler: a calibrated distribution for every day, sampled with correlated noise.

1. Ridge regressions on the `features` of the predictors give each day one or two scores.
2. The scores set the day's distribution: see `rain` and `amounts`, or `continuous` for temperature and flow.
3. One normal variable for each day and station picks a value from it. `dependence` finds how those variables must
   correlate between days and between stations.
4. A scenario's predictors give its weather alone. `rain_signal` and `continuous_signal` add its warming.

`model` puts the steps together.
"""

from engine.downscale.auto.model import Auto, AutoOptions, fit

__all__ = ["Auto", "AutoOptions", "fit"]
