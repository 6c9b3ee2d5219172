"""Units as files spell them, and their conversion to the standard ones."""

import re
import unicodedata
from typing import NamedTuple

from engine.core.arrays import Array
from engine.core.errors import NeedsOption
from engine.core.notes import Note, Notes
from engine.core.variables import TEMPERATURES


class Conversion(NamedTuple):
    """How values in a file's unit become values in the standard `unit`: standard = value * factor + offset.

    `per_day` marks a rate of rain. Its factor gives mm a day, and is multiplied by the step's length in days.
    """

    unit: str
    factor: float = 1.0
    offset: float = 0.0
    per_day: bool = False


def _by_spelling(rows: dict[str, Conversion]) -> dict[str, Conversion]:
    """An entry for each spelling, from keys that list several. They are written as `_normalised` leaves them."""
    return {spelling: conversion for spellings, conversion in rows.items() for spelling in spellings.split()}


_RAIN = _by_spelling(
    {
        "mm millimetres millimeters kgm-2 kg/m2 l/m2 mm/month میلیمتر میلی‌متر ميليمتر": Conversion("mm"),
        "0.1mm tenths 1/10mm": Conversion("mm", 0.1),
        "cm": Conversion("mm", 10),
        "m": Conversion("mm", 1000),
        "in inch inches": Conversion("mm", 25.4),
        "0.01in hundredths 1/100in": Conversion("mm", 0.254),
        "mm/day mm/d mmday-1 mmd-1 mmperday mm/tag mm/jour mm/j mm/dia mm/día": Conversion("mm", per_day=True),
        "mm/h mm/hr mm/hour mmh-1 mmhr-1 mmh mmhr mmperhour mm/std mm/hora mm/heure": Conversion(
            "mm", 24, per_day=True
        ),
        "mm/year mm/yr mm/a": Conversion("mm", 1 / 365.25, per_day=True),
        "mm/min mmmin-1": Conversion("mm", 1440, per_day=True),
        "cm/h cm/hr": Conversion("mm", 240, per_day=True),
        "in/h in/hr in/hour inch/h inch/hr inch/hour inches/h inches/hr inches/hour": Conversion(
            "mm", 24 * 25.4, per_day=True
        ),
        "in/day in/d inch/day inches/day": Conversion("mm", 25.4, per_day=True),
        **{f"mm/{minutes}min": Conversion("mm", 1440 / minutes, per_day=True) for minutes in (1, 5, 10, 15, 30, 60)},
        **{f"mm/{hours}h mm/{hours}hr": Conversion("mm", 24 / hours, per_day=True) for hours in (1, 3, 6, 12, 24)},
        "kgm-2s-1 kg/m2/s mm/s mms-1": Conversion("mm", 86_400, per_day=True),
    }
)
_FLOW = _by_spelling(
    {
        "m3/s m3s-1 m3s cms cumecs مترمکعببرثانیه مترمکعبدرثانیه": Conversion("m³/s"),
        "l/s ls-1 ls لیتربرثانیه": Conversion("m³/s", 0.001),
        "cfs ft3/s ft3s-1": Conversion("m³/s", 0.3048**3),
        "ml/day ml/d": Conversion("m³/s", 1000 / 86_400),
        "mm/day mm/d mmday-1 mmd-1 mmd": Conversion("mm/day"),
    }
)
_TEMPERATURE = _by_spelling(
    {
        "c degc celsius degreescelsius degreecelsius degreesc": Conversion("°C"),
        "سلسیوس سانتیگراد درجهسلسیوس درجهسانتیگراد": Conversion("°C"),
        "0.1c 0.1degc tenths": Conversion("°C", 0.1),
        "k degk kelvin": Conversion("°C", 1, -273.15),
        "f degf fahrenheit": Conversion("°C", 5 / 9, -160 / 9),
    }
)
_PREDICTOR_FIELDS = {
    **_TEMPERATURE,
    **_by_spelling(
        {
            "pa pascals": Conversion("hPa", 0.01),
            "hpa mb mbar millibar millibars": Conversion("hPa"),
            "kg/kg kgkg-1": Conversion("g/kg", 1000),
            "g/kg gkg-1 grams/kg": Conversion("g/kg"),
            "m2s-2 m2/s2": Conversion("m", 1 / 9.80665),  # geopotential, by standard gravity to a height
            "m gpm": Conversion("m"),
            "m/s ms-1": Conversion("m/s"),
        }
    ),
}


def _normalised(unit: str) -> str:
    """In lower case, without degree signs, blanks and the signs of powers: `kg m**-2` becomes `kgm-2`."""
    text = unicodedata.normalize("NFKC", re.sub("[°º]", "", unit))
    text = text.lower().replace("−", "-")
    return re.sub(r"[\s*^_]", "", text)


def conversion_for(variable: str, unit: str) -> Conversion | None:
    """How to convert `unit` for a gauge variable, or None if it is not one of that variable's units."""
    if variable in TEMPERATURES:
        conversions = _TEMPERATURE
    elif variable == "flow":
        conversions = _FLOW
    else:
        conversions = _RAIN
    return conversions.get(_normalised(unit))


def is_unit(text: str) -> bool:
    """Whether the text spells a unit of rain, flow or temperature."""
    return any(_normalised(text) in conversions for conversions in (_RAIN, _FLOW, _TEMPERATURE))


def unit_choices(variable: str) -> tuple[str, ...]:
    """The usual units of a variable, to offer to a user."""
    if variable in TEMPERATURES:
        return ("°C", "0.1 °C", "°F", "K")
    if variable == "flow":
        return ("m3/s", "L/s", "cfs", "ML/day", "mm/day")
    return ("mm", "0.1 mm", "cm", "m", "in", "0.01 in", "mm/h", "mm/day", "kg m-2 s-1")


def to_standard(values: Array, variable: str, unit: str, step_days: Array | float, source: str) -> tuple[Array, str]:
    """The values in the variable's standard unit, and that unit.

    Parameters
    ----------
    unit
        As the file or the user spells it.
    step_days
        The length of the step, or of each step, which turns a rate of rain into a depth, and a depth of flow into a
        rate.
    source
        The file's name, for the refusal of an unknown unit.

    Examples
    --------
    >>> import numpy as np
    >>> depths, unit = to_standard(np.array([2.0]), "precip", "mm/h", step_days=0.25, source="rain.csv")
    >>> depths.tolist(), unit
    ([12.0], 'mm')
    """
    if variable == "flow" and _normalised(unit) == "mm":  # in no list of units, where mm alone must stay rain's
        return values / step_days, "mm/day"
    conversion = conversion_for(variable, unit)
    if conversion is None:
        choices = ", ".join(unit_choices(variable))
        raise NeedsOption(f"{source}: '{unit}' is not a known unit of {variable}. Known are {choices}.", "unit")
    factor = conversion.factor * (step_days if conversion.per_day else 1.0)
    return values * factor + conversion.offset, conversion.unit


def field_to_standard(values: Array, unit: str, is_rain: bool) -> tuple[Array, str]:
    """A daily predictor field in one unit for each quantity, and that unit.

    An unknown unit is kept, since predictors are standardised before they are used.
    """
    conversions = _RAIN if is_rain else _PREDICTOR_FIELDS
    conversion = conversions.get(_normalised(unit))
    if conversion is None:
        return values, _normalised(unit)
    return values * conversion.factor + conversion.offset, conversion.unit


def conversion_notes(file_name: str, variable: str, given_unit: str, unit: str) -> Notes:
    """A note that a variable was converted, unless the two units are one."""
    if conversion_for(variable, given_unit) == conversion_for(variable, unit):
        return ()
    wording = "{file}: {variable} converted from {given} to {unit}."
    return (Note("read_converted", wording, file=file_name, variable=variable, given=given_unit, unit=unit),)
