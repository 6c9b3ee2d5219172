"""The quantities that Rainscale works with."""

from typing import Literal, NamedTuple

Variable = Literal["precip", "flow", "tmean", "tmax", "tmin"]


class Quantity(NamedTuple):
    """What pages call a variable, and the unit that it is converted to on reading."""

    label: str
    unit: str


VARIABLES: dict[str, Quantity] = {
    "precip": Quantity("Rain", "mm"),
    "flow": Quantity("River flow", "m³/s"),
    "tmean": Quantity("Mean temperature", "°C"),
    "tmax": Quantity("Maximum temperature", "°C"),
    "tmin": Quantity("Minimum temperature", "°C"),
}
TEMPERATURES = ("tmin", "tmean", "tmax")
EVAPORATION = "evaporation"
"""The name of a catchment's potential evaporation in mm. It drives a model of the river, and is no variable."""
WET_DAY_MM = 0.5
"""A day is wet if it has at least this much rain."""


def variable_in_words(variable: object) -> str:
    """A variable as a sentence names it. Any other text stays as it is.

    >>> variable_in_words("tmax"), variable_in_words("evaporation")
    ('maximum temperature', 'evaporation')
    """
    name = str(variable)
    return VARIABLES[name].label.lower() if name in VARIABLES else name
