"""Daily rain at a network of gauges from two generalised linear models, after Chandler and Wheater (2002)."""

from engine.downscale.glm.model import GlmModel, fit
from engine.downscale.glm.options import GlmOptions

__all__ = ["GlmModel", "GlmOptions", "fit"]
