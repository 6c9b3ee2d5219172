"""Stages for the scenarios that need no predictor files. Code calls these projected, as against downscaled."""
