"""Whether a column of rain holds rates or the depths of its steps."""

import re

from engine.core.errors import NeedsOption
from engine.core.notes import Caution, Notes
from engine.core.time.steps import DAY, step_label
from engine.core.units import conversion_for
from engine.io.options import ReadOptions

_SAYS_RATE = re.compile(r"(?i:intensi[tdv]|rainrate|شدت)|(?<![a-z])rate(?![a-z])|Rate(?![a-z])|(?<![A-Z])RATE")
_HOUR = 60


def is_rate(unit: str) -> bool:
    """Whether a unit of rain is a depth in a given time, as mm/h is."""
    conversion = conversion_for("precip", unit)
    return conversion is not None and conversion.per_day


def rain_unit(unit: str, heading: str, step_minutes: int, file_name: str, options: ReadOptions) -> tuple[str, Notes]:
    """The unit to read rain in: the file's, unless the user says that the values are of the other kind.

    Examples
    --------
    >>> rain_unit("mm", "rain", 10, "rain.csv", ReadOptions(rain_as="rate"))[0]
    'mm/h'
    >>> rain_unit("mm/day", "rain", 60, "rain.csv", ReadOptions(rain_as="total"))[0]
    'mm'
    """
    if is_rate(unit):
        if options.rain_as in ("total", "running"):
            return next((depth for depth in ("in", "cm") if unit.lower().startswith(depth)), "mm"), ()
        return unit, ()
    as_rate = f"{unit}/h" if step_minutes < DAY else f"{unit}/day"
    if options.rain_as == "rate":
        if not is_rate(as_rate):
            raise NeedsOption(f"{file_name}: give the unit of its rates, such as mm/h or mm/day.", "unit")
        return as_rate, ()
    if options.rain_as or options.unit or step_minutes in (_HOUR, DAY) or not _SAYS_RATE.search(heading):
        return unit, ()
    if options.unusual == "keep":
        wording = "{file}: '{heading}' may be a rate, but is read as the depth of each step."
        return unit, (Caution("read_rate_as_depth", wording, file=file_name, heading=heading),)
    message = (
        f"{file_name}: '{heading}' names a rate, but no unit of one. Say whether the rain is given as a rate, "
        f"in {as_rate}, or as the total of each {step_label(step_minutes)} step."
    )
    raise NeedsOption(message, "rain_as")
