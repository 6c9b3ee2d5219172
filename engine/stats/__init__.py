"""Distributions, estimators, goodness of fit and skill scores."""
