"""Peaks over a threshold: IDF curves from all large storms, and not only from each year's largest.

`exposure` counts the time that was measured, `storms` finds the separate storms in it, `threshold` keeps the largest,
and `fitting` gives their curves. A return period here is the mean interval between storms, so it may be under a year.
"""
