"""The settings of the monthly generator's method."""

from typing import Literal

from pydantic import Field

from engine.core.settings import Settings

KdeMethod = Literal["balanced", "paper"]
"""`paper` is the method as Ghamghami and Ghahreman (2013) published it."""

BandwidthChoice = Literal["rule", "cross_validated"]


class KdeOptions(Settings):
    """How each calendar month is modelled, and how wide its kernel is."""

    method: KdeMethod = Field(
        "balanced",
        title="Method",
        description="Balanced keeps the variance, the persistence between months, rain above zero and temperatures "
        "in order, and reaches any target.",
    )
    bandwidth: BandwidthChoice = Field("rule", title="Bandwidth", description="The rule is 1.06 n^(-1/5).")
