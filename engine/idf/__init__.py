"""Intensity-duration-frequency curves.

From rain to curves: `maxima` takes the annual maxima, `models` fits a GEV for each duration as a `method` says,
`limits` gives the uncertainty, and `fitting` puts these together as `curves`. `sliding` raises the maxima of fixed
steps. Daily rain reaches shorter durations through `daily_curves`, with the ratios of `scaling` or `estimated_ratios`.
`regional` pools gauges, `peaks` fits the storms over a threshold, and `trend` tests the maxima. `change` gives a
scenario's curves. `interpolation`, `formula` and `design` read finished curves.

Throughout, `durations` and `step` are whole minutes, depths are in mm and return periods in years.
"""
