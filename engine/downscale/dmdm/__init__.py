"""The data-mining downscaling model: five learners for occurrence and for amount, and the best pair of them."""

from engine.downscale.dmdm.model import DmdmOptions, fit

__all__ = ["DmdmOptions", "fit"]
