"""A user's own changes, as they are stored, named and applied."""

from engine.core.arrays import Array
from engine.core.notes import Notes
from engine.core.variables import TEMPERATURES
from engine.downscale.kde.changes import GENERATED_VARIABLES, Changes, complete_changes, for_each_month
from engine.projections.scenarios import WHAT_IF

_WORDS = {"precip": "rain", "tmean": "temperature", "tmax": "highs", "tmin": "lows"}


def by_month(changes: Changes) -> dict[str, Array]:
    """Twelve values for rain if it is given, and for all three temperatures if any is."""
    complete, _ = complete_changes(changes, GENERATED_VARIABLES)
    variables = ["precip"] if "precip" in changes else []
    if any(variable in changes for variable in TEMPERATURES):
        variables += TEMPERATURES
    return {variable: for_each_month(complete[variable]) for variable in variables}


def followed_notes(changes: Changes) -> Notes:
    """A note if the other temperatures follow a change that is given for the highs or the lows alone."""
    return () if "tmean" in changes else complete_changes(changes, GENERATED_VARIABLES)[1]


def in_words(changes: Changes) -> str:
    """The changes on one line.

    >>> in_words({"precip": (-20,), "tmean": (1, 2, 3, 2)})
    'rain -20%, temperature +1/+2/+3/+2 °C'
    """
    parts = []
    for variable, change in changes.items():
        numbers = "/".join(f"{value:+.4g}" for value in change)
        parts.append(f"{_WORDS[variable]} {numbers}{'%' if variable == 'precip' else ' °C'}")
    return ", ".join(parts)


def what_if_name(changes: Changes) -> str:
    """A what-if is named after what it changes.

    >>> what_if_name({"precip": (-20,), "tmean": (0,)})
    'What if: rain -20%'
    """
    changed = {variable: change for variable, change in changes.items() if any(change)}
    return f"{WHAT_IF}: {in_words(changed) or 'no change'}"
