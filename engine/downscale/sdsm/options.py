"""SDSM's settings."""

from typing import Literal

from pydantic import Field

from engine.core.settings import Settings
from engine.core.variables import WET_DAY_MM
from engine.downscale.interface import WetDay
from engine.downscale.regression import Period
from engine.downscale.transforms import TransformName


class SdsmOptions(Settings):
    period: Period = Field("month", title="One equation per")
    transform: Literal["auto", "none", "fourth_root", "log", "inverse_normal", "box_cox"] = Field(
        "auto", title="Transform", description="Auto: fourth root for rain, log for flow, none for temperature."
    )
    lag1: Literal["auto", "yes", "no"] = Field(
        "auto", title="Lag-1 term", description="The day before as a predictor. Auto: for river flow only."
    )
    variance_inflation: int = Field(
        12, ge=0, le=100, title="Variance inflation", description="12 keeps the residual variance; 0 adds no noise."
    )
    bias: float = Field(
        1.0,
        gt=0,
        le=5,
        title="Bias factor",
        description="Multiplies wet-day amounts and flows.",
        json_schema_extra={"variables": ["precip", "flow"]},
    )
    wet_day_mm: WetDay = WET_DAY_MM
    stepwise: bool = Field(True, title="Stepwise selection", description="Off: every candidate is used.")

    def transform_for(self, variable: str) -> TransformName:
        if self.transform != "auto":
            return self.transform
        return "fourth_root" if variable == "precip" else "log" if variable == "flow" else "none"

    def uses_lag1(self, variable: str) -> bool:
        return self.lag1 == "yes" or (self.lag1 == "auto" and variable == "flow")
