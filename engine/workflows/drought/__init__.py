"""From records or ensembles to a drought index: choose the baseline, fit it, and measure against it.

`analysis` does all of that for one station or many. A study calls the steps of `baseline` one by one, so that it can
cache a fit for several scenarios. `tables` has the tables of the result.
"""
