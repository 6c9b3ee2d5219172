"""What a column heading or a file name says: a variable, a unit, a part of the date, a station."""

import re
from typing import NamedTuple

from engine.core.units import is_unit

_VARIABLE_WORDS = {
    "precip": "precip precips precipitation prcp prec pr rain rainfall ppt rr rrr ptot",
    "flow": "flow discharge streamflow runoff",
    "tmax": "tmax tasmax tx mxt maxt",
    "tmin": "tmin tasmin tn mnt mint",
    "tmean": "tmean tas tavg tmed tg",
}
_VARIABLE_OF = {word: variable for variable, words in _VARIABLE_WORDS.items() for word in words.split()}
_LETTERS = {"p": "precip", "q": "flow", "t": "tmean"}
_TEMPERATURE = {"temp", "temperature"}
_KINDS = {"max": "tmax", "maximum": "tmax", "min": "tmin", "minimum": "tmin"}
_KINDS |= dict.fromkeys(("mean", "avg", "ave", "average"), "tmean")
_FILLERS = {"obs", "observed", "daily", "monthly", "hourly", "total", "amount", "air", "river", "data", "value"}
_NOT_VALUES = {"flag", "flags", "quality", "qc", "attributes", "code", "days", "type", "source"}
_ROLES = {
    "year": "year yr yyyy yy jahr année annee año ano",
    "month": "month mon mo mn monat mois mes",
    "day": "day dy tag jour día dia",
    "hour": "hour hr hh",
    "minute": "minute",
    "date": "date time datetime timestamp dates datum fecha",
    "station": "station stationid stationno stationcode site siteid siteno id gauge gaugeid code stn",
    "name": "name stationname sitename",
    "variable": "variable element parameter",
    "unit": "unit units",
    "member": "member",
    "lon": "lon long lng longitude",
    "lat": "lat latitude",
    "altitude": "altitude alt elevation elev height",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")


class Heading(NamedTuple):
    """`rest` is what remains besides variable and unit, which may be a station's name."""

    text: str
    variable: str | None
    unit: str | None
    rest: str


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))


def role_of(text: str) -> str | None:
    """`year`, `station`, `lon` and so on for a column that holds no measurements."""
    return _ROLE_OF.get(re.sub(r"[\W_]", "", _BRACKETS.sub("", text)).lower())


def is_flag(text: str) -> bool:
    return any(word.lower() in _NOT_VALUES for word in _words(text))


def _split_unit(text: str) -> tuple[str, str | None]:
    if bracket := _BRACKETS.search(text):
        return _BRACKETS.sub(" ", text), bracket[1].strip()
    if len(text) > 1 and is_unit(text) and not text[0].isdigit():
        return "", text
    for gap in re.finditer(r"[\s_,]+", text):
        unit = text[gap.end() :]
        if is_unit(unit) or is_unit(unit := unit.replace("_", "/")):
            return text[: gap.start()], unit
    return text, None


def read_heading(text: str) -> Heading:
    """The meaning of a heading such as `Prec. (mm)`, `Max Temp`, `Tehran_rain` or `NoviSadPrecOBS`."""
    name, unit = _split_unit(text)
    whole = re.sub(r"[\W_]", "", name).lower()
    if whole in _VARIABLE_OF or whole in _LETTERS:
        return Heading(text, _VARIABLE_OF.get(whole) or _LETTERS[whole], unit, "")
    words = _words(name)
    lower = [word.lower() for word in words]
    variable = next((_VARIABLE_OF[word] for word in lower if word in _VARIABLE_OF), None)
    known = {*_VARIABLE_OF, *_FILLERS}
    kind = next((_KINDS[word] for word in lower if word in _KINDS), None)
    if variable is None and (_TEMPERATURE & set(lower) or (kind and "t" in lower)):
        variable, known = kind or "tmean", {*known, *_TEMPERATURE, *_KINDS, "t"}
    if variable is None:
        return Heading(text, None, unit, "" if set(lower) <= _FILLERS else name.strip())
    rest = " ".join(word for word in words if word.lower() not in known)
    return Heading(text, variable, unit, rest)
