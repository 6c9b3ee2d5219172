"""The settings of a study's rivers."""

from itertools import pairwise
from typing import Literal

from pydantic import Field, field_validator

from engine.core.settings import Settings
from engine.core.time.years import Years

RiverMethod = Literal["both", "gr4j", "ihacres", "regression"]
REGRESSION = "regression"

LARGEST_AREA_KM2 = 7_000_000  # the Amazon's
_HEIGHT_LIMITS_M = (-450, 8850)


class CatchmentSettings(Settings):
    """What the user says of one river's catchment. Whatever is left out is found from the data.

    Attributes
    ----------
    rain_gauges, temperature_gauges
        The stations whose mean is the catchment's weather.
    heights_m
        From its lowest point to its highest, with equal areas between them.
    calibration
        None stands for all the years that have flow and weather.
    """

    area_km2: float | None = Field(None, gt=0, le=LARGEST_AREA_KM2)
    rain_gauges: tuple[str, ...] = ()
    temperature_gauges: tuple[str, ...] = ()
    heights_m: tuple[float, ...] = ()
    calibration: Years | None = None

    @field_validator("heights_m")
    @classmethod
    def _check_heights(cls, heights_m: tuple[float, ...]) -> tuple[float, ...]:
        if len(heights_m) == 1 or any(lower > upper for lower, upper in pairwise(heights_m)):
            raise ValueError("Give two heights or more, from the catchment's lowest point up to its highest")
        if not all(_HEIGHT_LIMITS_M[0] <= height <= _HEIGHT_LIMITS_M[1] for height in heights_m):
            raise ValueError("Heights are in metres above the sea")
        return heights_m


class RiverSettings(Settings):
    """How scenario flow comes about. `catchments` are by the river's gauge."""

    method: RiverMethod = Field(
        "both",
        title="Scenario flow from",
        description="The mean of the two models does best on real rivers. The regression on predictors is that of "
        "Jahangir and others: it has no water balance, and misses a known change.",
    )
    catchments: dict[str, CatchmentSettings] = Field(default_factory=dict)

    def of(self, river: str) -> CatchmentSettings:
        """A river's settings, or the defaults if it has none."""
        return self.catchments.get(river, CatchmentSettings())

    def with_catchment(self, river: str, catchment: CatchmentSettings) -> "RiverSettings":
        """A copy with other settings for one river."""
        return self.changed(catchments={**self.catchments, river: catchment})
