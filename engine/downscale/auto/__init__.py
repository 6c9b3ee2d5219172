"""Rainscale's own downscaler: a calibrated distribution for every day, sampled with noise that has memory and reach."""

from engine.downscale.auto.model import AutoOptions, fit

__all__ = ["AutoOptions", "fit"]
