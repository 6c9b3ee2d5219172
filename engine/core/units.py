"""Units as files spell them, and their conversion to the standard ones."""

import re
import unicodedata
from typing import NamedTuple

from engine.core.arrays import Array
from engine.core.errors import NeedsOption
from engine.core.variables import TEMPERATURES


class Conversion(NamedTuple):
    """standard = value x factor + offset, times the step's length in days if the unit is a rate."""

    unit: str
    factor: float = 1.0
    offset: float = 0.0
    per_day: bool = False


def _table(rows: dict[str, Conversion]) -> dict[str, Conversion]:
    return {spelling: conversion for spellings, conversion in rows.items() for spelling in spellings.split()}


_RAIN = _table(
    {
        "mm millimetres millimeters kgm-2 kg/m2 l/m2 mm/month میلیمتر میلی‌متر ميليمتر": Conversion("mm"),
        "0.1mm tenths 1/10mm": Conversion("mm", 0.1),
        "cm": Conversion("mm", 10),
        "m": Conversion("mm", 1000),
        "in inch inches": Conversion("mm", 25.4),
        "0.01in hundredths 1/100in": Conversion("mm", 0.254),
        "mm/day mm/d mmday-1 mmd-1": Conversion("mm", per_day=True),
        "mm/h mm/hr mm/hour mmh-1": Conversion("mm", 24, per_day=True),
        "in/h in/hr": Conversion("mm", 24 * 25.4, per_day=True),
        "kgm-2s-1 kg/m2/s mm/s mms-1": Conversion("mm", 86_400, per_day=True),
    }
)
_FLOW = _table(
    {
        "m3/s m3s-1 m3s cms cumecs مترمکعببرثانیه مترمکعبدرثانیه": Conversion("m³/s"),
        "l/s ls-1 ls لیتربرثانیه": Conversion("m³/s", 0.001),
        "cfs ft3/s ft3s-1": Conversion("m³/s", 0.3048**3),
        "ml/day ml/d": Conversion("m³/s", 1000 / 86_400),
        "mm/day mm/d mmday-1 mmd-1 mmd": Conversion("mm/day"),
    }
)
_TEMPERATURE = _table(
    {
        "c degc celsius degreescelsius degreecelsius degreesc سلسیوس سانتیگراد درجهسلسیوس درجهسانتیگراد": Conversion(
            "°C"
        ),
        "0.1c 0.1degc tenths": Conversion("°C", 0.1),
        "k degk kelvin": Conversion("°C", 1, -273.15),
        "f degf fahrenheit": Conversion("°C", 5 / 9, -160 / 9),
    }
)
_FIELDS = {
    **_TEMPERATURE,
    **_table(
        {
            "pa pascals": Conversion("hPa", 0.01),
            "hpa mb mbar millibar millibars": Conversion("hPa"),
            "kg/kg kgkg-1": Conversion("g/kg", 1000),
            "g/kg gkg-1 grams/kg": Conversion("g/kg"),
            "m2s-2 m2/s2": Conversion("m", 1 / 9.80665),
            "m gpm": Conversion("m"),
            "m/s ms-1": Conversion("m/s"),
        }
    ),
}


def _plain(unit: str) -> str:
    text = unicodedata.normalize("NFKC", re.sub("[°º]", "", unit)).lower().replace("−", "-")
    return re.sub(r"[\s*^_]", "", text)


def conversion_for(variable: str, unit: str) -> Conversion | None:
    """How to convert `unit` for a gauge variable, or None if it is not one of that variable's units."""
    table = _TEMPERATURE if variable in TEMPERATURES else _FLOW if variable == "flow" else _RAIN
    return table.get(_plain(unit))


def is_unit(text: str) -> bool:
    return any(_plain(text) in table for table in (_RAIN, _FLOW, _TEMPERATURE))


def unit_choices(variable: str) -> tuple[str, ...]:
    if variable in TEMPERATURES:
        return ("°C", "0.1 °C", "°F", "K")
    if variable == "flow":
        return ("m3/s", "L/s", "cfs", "ML/day", "mm/day")
    return ("mm", "0.1 mm", "cm", "m", "in", "0.01 in", "mm/h", "mm/day", "kg m-2 s-1")


def to_standard(values: Array, variable: str, unit: str, step_days: Array | float, source: str) -> tuple[Array, str]:
    """The values in the variable's standard unit, and that unit."""
    conversion = conversion_for(variable, unit)
    if conversion is None:
        choices = ", ".join(unit_choices(variable))
        raise NeedsOption(f"{source}: '{unit}' is not a known unit of {variable}. Known are {choices}.", "unit")
    factor = conversion.factor * (step_days if conversion.per_day else 1.0)
    return values * factor + conversion.offset, conversion.unit


def field_to_standard(values: Array, unit: str, is_rain: bool) -> tuple[Array, str]:
    """A predictor field in one unit per quantity. An unknown unit is kept, since predictors are standardised."""
    conversion = (_RAIN if is_rain else _FIELDS).get(_plain(unit))
    if conversion is None:
        return values, _plain(unit)
    return values * conversion.factor + conversion.offset, conversion.unit
