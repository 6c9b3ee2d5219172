"""Scenarios without predictor files: a change for each degree, times the global warming since a record's years."""
