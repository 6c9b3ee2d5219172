"""Changes in the normals: per cent for rain and degrees for temperature, by year, season or month."""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from engine.core.arrays import Array
from engine.core.calendars import MONTH_NAMES
from engine.core.errors import InputError
from engine.core.notes import Notes, listing
from engine.core.variables import TEMPERATURES

Changes = Mapping[str, tuple[float, ...]]
GENERATED = ("precip", *TEMPERATURES)
SEASONS = ("DJF", "MAM", "JJA", "SON")
SIZES = {"year": 1, "season": 4, "month": 12}
GROUPS = {1: np.zeros(12, int), 4: np.arange(1, 13) % 12 // 3, 12: np.arange(12)}
"""For one, four or twelve values, which of them each month takes."""


def by_month(values: Sequence[float]) -> Array:
    return np.asarray(np.array(values, float)[GROUPS[len(values)]])


def regrouped(months: Array, size: int) -> tuple[float, ...]:
    """Twelve monthly values as their means over the year, the seasons or the months."""
    return tuple((np.bincount(GROUPS[size], months) / np.bincount(GROUPS[size])).round(10).tolist())


def checked(changes: Changes) -> Changes:
    for variable, values in changes.items():
        if variable not in GENERATED:
            raise InputError(f"A change is for {listing(GENERATED)}, not for '{variable}'.")
        if len(values) not in GROUPS:
            raise InputError(f"{variable} has {len(values)} changes. Give 1, or 4 from DJF on, or 12 from January on.")
        low, high, unit = (-100, 500, "%") if variable == "precip" else (-20, 20, " °C")
        if not all(low <= value <= high for value in values):
            raise InputError(f"A change of {variable} must lie between {low}{unit} and +{high}{unit}.")
    return changes


def _number(text: str, variable: str, item: str) -> float:
    found = re.fullmatch(r"\s*([+-]?\d+(?:\.\d*)?)\s*(%|°?C|K)?\s*", text.replace("−", "-"))
    if not found or (float(found[1]) and (found[2] == "%") != (variable == "precip")):
        raise InputError(
            f"'{item}' is not a change. Write rain in per cent and temperature in °C: precip=-5%, tmean=+1.4."
        )
    return float(found[1])


def parse_changes(texts: Sequence[str]) -> Changes:
    """Read `precip=-5%`, `tmean=1,2,3,2` and `precip:JJA=-20%`. A later item overrides an earlier one.

    >>> parse_changes(["precip=-5%,tmean=+1.4", "precip:JJA=-20%"])
    {'precip': (-5.0, -5.0, -20.0, -5.0), 'tmean': (1.4,)}
    """
    changes: dict[str, tuple[float, ...]] = {}
    for item in (item.strip() for text in texts for item in re.split(r",(?=\s*[A-Za-z]+[:=])", text)):
        key, _, given = item.partition("=")
        variable, _, period = key.strip().partition(":")
        values = checked({variable: tuple(_number(part, variable, item) for part in given.split(","))})[variable]
        if period:
            names = next((own for own in (SEASONS, MONTH_NAMES) if period.upper() in map(str.upper, own)), ())
            if not names or len(values) > 1:
                raise InputError(f"'{item}' needs one change, for a season such as DJF or a month such as Jul.")
            before = changes.get(variable, (0.0,))
            months, size = by_month(before), max(len(before), len(names))
            months[GROUPS[len(names)] == list(map(str.upper, names)).index(period.upper())] = values[0]
            values = regrouped(months, size)
        changes[variable] = values
    return changes


def completed(changes: Changes, held: Collection[str]) -> tuple[Changes, Notes]:
    """A change for each variable that is held. A temperature without one follows the others, to stay in order."""
    given = {name: values for name, values in changes.items() if name in TEMPERATURES}
    for name, values in changes.items():
        if any(values) and not set(held) & set(TEMPERATURES if name in given else [name]):
            raise InputError(f"There is a change of {name}, but no record of it.")
    followed = given.get("tmean") or next(iter(given.values()), (0.0,))
    if "tmean" not in given and len(given) == 2:
        middle = np.mean([by_month(values) for values in given.values()], axis=0)
        followed = regrouped(middle, max(map(len, given.values())))
    whole = {name: changes.get(name, followed if name in TEMPERATURES else (0.0,)) for name in held}
    following = [name for name in held if name in TEMPERATURES and name not in given]
    notes = [f"{' and '.join(following)}: no change was given, so that of {' and '.join(given)} is taken."]
    return whole, tuple(notes * bool(following and any(followed)))


def described(changes: Changes) -> str:
    parts = (
        f"{name} {'/'.join(f'{value:+.3g}' for value in values)}{'%' if name == 'precip' else ' °C'}"
        for name, values in changes.items()
        if any(values)
    )
    return ", ".join(parts) or "no change"


def change_between(before: Array, after: Array, variable: str, size: int) -> tuple[float, ...]:
    """From two sets of twelve monthly normals. Where it never rained before, nothing changes."""
    old, new = (np.array(regrouped(own, size)) for own in (before, after))
    change = 100 * (np.divide(new, old, np.ones(size), where=old > 0) - 1) if variable == "precip" else new - old
    return tuple(change.round(2).tolist())
