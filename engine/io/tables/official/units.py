"""The units that an official IDF table or formula states. A unit that is not stated is asked for, never guessed."""

import re
from typing import Literal, NamedTuple

from engine.core.arrays import Array
from engine.core.errors import InputError

Question = Literal["unit", "duration_unit"]


class RainUnit(NamedTuple):
    """A unit of depth, as mm, or of intensity, as mm/h. `spelling` is a pattern for lower-case text."""

    factor: float
    is_intensity: bool
    spelling: str

    def depth_mm(self, values: Array, duration_min: Array) -> Array:
        """Values in this unit as depths.

        >>> RAIN_UNITS["in/h"].depth_mm(2.0, 30)
        25.4
        """
        if self.is_intensity:
            return values * self.factor * duration_min / 60
        return values * self.factor


_MM = r"(?:mm|millimet(?:er|re)s?)"
_INCH = r"(?:in\.?|inch|inches)"
_HOUR = r"(?:h|hrs?|hours?)"
_MINUTE = r"(?:min|mins|minutes?)"


def _per(length: str, time: str) -> str:
    return rf"{length}(?:\s*(?:/|_|per)\s*{time}|[\s.·]?{time}\^?(?:-1|⁻¹))"


RAIN_UNITS = {
    "mm/h": RainUnit(1.0, True, _per(_MM, _HOUR)),
    "in/h": RainUnit(25.4, True, _per(_INCH, _HOUR)),
    "cm/h": RainUnit(10.0, True, _per("cm", _HOUR)),
    "mm/min": RainUnit(60.0, True, _per(_MM, _MINUTE)),
    "mm/day": RainUnit(1 / 24, True, _per(_MM, "(?:d|day)")),
    "L/s/ha": RainUnit(0.36, True, r"l\s*/\s*\(?s\s*[/·*. ]\s*ha\)?"),
    "mm": RainUnit(1.0, False, _MM),
    "in": RainUnit(25.4, False, r"inch|inches|(?<=[(\[_])in(?=[)\]]|$)|(?<=\bin )in(?=[,;.]|$)"),  # "in" is a word too
    "cm": RainUnit(10.0, False, "cm"),
}
"""By name. Intensities come first, since their spellings hold those of the depths."""

DURATION_UNITS = {"min": 1, "h": 60}
"""The minutes in each."""

_DURATION_SPELLINGS = {"min": _MINUTE, "h": _HOUR}
_ANY_RAIN_UNIT = re.compile(
    r"(?<![a-z])(?:" + "|".join(f"({unit.spelling})" for unit in RAIN_UNITS.values()) + r")(?![a-z/])", re.MULTILINE
)
_STATEMENTS: dict[Question, str] = {"unit": "Unit", "duration_unit": "Durations in"}


class UnitNeeded(InputError):
    """A table or formula that can be read once one of its units is known. `choices` are the possible answers."""

    def __init__(self, message: str, question: Question) -> None:
        super().__init__(message)
        self.question = question
        self.choices = list(RAIN_UNITS if question == "unit" else DURATION_UNITS)


def with_statement(text: str, question: Question, answer: str) -> str:
    """The text under a line that states one of its units. That line overrules whatever else the text says.

    >>> with_statement("i = 40 / t^0.7", "duration_unit", "h")
    'Durations in: h\\ni = 40 / t^0.7'
    """
    _, rest = split_statement(text, question)
    return f"{_STATEMENTS[question]}: {answer}\n{rest}"


def split_statement(text: str, question: Question) -> tuple[str | None, str]:
    """The unit in a line such as `Unit: mm` or `Durations in: min`, if there is one, and the text without that line."""
    pattern = rf"^{_STATEMENTS[question]}: *([^\t\n,;\d]{{1,30}}?)[\t ,;]*(?:\n|\Z)"
    line = re.search(pattern, text, re.IGNORECASE | re.MULTILINE)
    if not line:
        return None, text
    return line[1], text[: line.start()] + text[line.end() :]


def without_rain_units(text: str) -> str:
    """The text in lower case, with blanks for its units of rain. The h of mm/h is then not taken for a duration."""
    return _ANY_RAIN_UNIT.sub(" ", text.lower())


def rain_unit(text: str, stated: str | None, name: str) -> str:
    """A key of `RAIN_UNITS`: the unit that the user has `stated`, or else the only one that the text names.

    >>> rain_unit("Intensity in inches/hour", None, "atlas.csv")
    'in/h'
    """
    names = list(RAIN_UNITS)
    searched = f"({stated})" if stated else text
    named = sorted(
        {names[match.lastindex - 1] for match in _ANY_RAIN_UNIT.finditer(searched.lower()) if match.lastindex}
    )
    if len(named) == 1:
        return named[0]
    if stated:
        problem = f"{name}: '{stated}' is not a known unit. Known are {', '.join(names)}."
    elif named:
        problem = f"{name} names several units: {', '.join(named)}. Say which one holds, as in 'Unit: {named[0]}'."
    else:
        problem = f"{name} does not state the unit of its rain. Add it, as in 'Unit: mm' or 'Unit: mm/h'."
    raise UnitNeeded(problem, "unit")


def duration_unit(text: str, stated: str | None, name: str) -> str:
    """A key of `DURATION_UNITS`: the unit that the user has `stated`, or else the only one that the text names.

    A word that follows a number, as in "24 h", is a duration and states no unit.

    >>> duration_unit("i in mm/h, t in minutes", None, "The formula")
    'min'
    """
    words = re.sub(r"\d[ -]?[a-z]+", " ", without_rain_units(stated or text))
    candidates = [
        unit for unit, spelling in _DURATION_SPELLINGS.items() if re.search(rf"(?<![a-z]){spelling}(?![a-z])", words)
    ]
    if len(candidates) == 1:
        return candidates[0]
    raise UnitNeeded(
        f"{name} does not say whether its durations are minutes or hours. Add that, as in 'Durations in: min'.",
        "duration_unit",
    )
