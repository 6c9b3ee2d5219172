"""Fitting the depth ratios that carry daily rain to short durations. `make ratios` runs it."""
