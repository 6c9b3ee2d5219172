"""The units of a climate model's own rain and temperature, and how a user states them."""

import re

from engine.core.errors import NeedsOption
from engine.core.units import Conversion, conversion_for

MODEL_FIELDS = {
    "precip": ("pr", "precip"),
    "tmean": ("tas", "tmean"),
    "tmax": ("tasmax", "tmax"),
    "tmin": ("tasmin", "tmin"),
}
"""The names under which a climate model's files hold each variable itself."""

_RATES_OF_MODELS = {
    "m/s ms-1": 86_400_000,
    "m/day m/d mday-1 md-1": 1000,
    "kgm-2day-1 kgm-2d-1 kg/m2/day": 1,
    "kg/m2s kgs-1m-2": 86_400,
}
"""Rates that no gauge has, in mm a day. In a gauge's table m/s is the wind."""


def variable_of(field_name: str) -> str | None:
    """The gauge's variable that a model's field is, if any.

    >>> variable_of("tasmax"), variable_of("precip@Vancouver"), variable_of("ta850")
    ('tmax', 'precip', None)
    """
    name = field_name.partition("@")[0]
    return next((variable for variable, names in MODEL_FIELDS.items() if name in names), None)


def model_conversion(variable: str, unit: str) -> Conversion | None:
    """How to convert a model's rain or temperature to mm or °C. None if the unit is not one of that variable's.

    >>> model_conversion("precip", "m day-1").factor, model_conversion("tmean", "m/s")
    (1000, None)
    """
    spelling = re.sub(r"[\s*^_]", "", unit.lower())
    for spellings, mm_a_day in _RATES_OF_MODELS.items():
        if variable == "precip" and spelling in spellings.split():
            return Conversion("mm", mm_a_day, per_day=True)
    return conversion_for(variable, unit)


def stated_unit(variable: str | None, stated: str | None) -> str | None:
    """The unit that a user's list gives for one of a model's variables, if it gives one.

    A unit of rain is the rain's, and a unit of temperature is that of all temperatures at the surface. With a name in
    front, it is that field's alone.

    >>> stated_unit("precip", "mm/day, K"), stated_unit("tmin", "mm/day, K"), stated_unit("tmin", "tasmax=degC")
    ('mm/day', 'K', None)
    """
    chosen = None
    for entry in (stated or "").split(","):
        name, _, unit = (part.strip() for part in entry.rpartition("="))
        if not unit:
            continue
        fitting = [candidate for candidate in MODEL_FIELDS if model_conversion(candidate, unit)]
        if not fitting or (name and variable_of(name) not in fitting):
            raise NeedsOption(
                f"'{entry.strip()}' is no unit of a model's rain or temperature. Known are mm, mm/day, kg m-2 s-1, m, "
                "m/day, m/s, K, degC and degF, as in 'mm/day, K' or 'tasmax=degC'.",
                "unit",
            )
        if name and variable_of(name) == variable:
            return unit
        if not name and variable in fitting:
            chosen = unit
    return chosen
