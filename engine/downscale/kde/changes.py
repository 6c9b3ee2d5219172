"""Changes in the normals: per cent for rain and degrees for temperature, by year, season or month.

A normal is the long-term mean of a calendar month.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Literal

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Note, Notes, listing
from engine.core.variables import TEMPERATURES
from engine.downscale.grouping import season_number

Changes = Mapping[str, tuple[float, ...]]
"""For each variable: one value for the year, four from December-February on, or twelve from January on."""

Per = Literal["year", "season", "month"]
"""How finely a change is given."""

GENERATED_VARIABLES = ("precip", *TEMPERATURES)
NO_CHANGE = (0.0,)

GROUP_COUNTS = {"year": 1, "season": 4, "month": 12}
"""How many groups of months there are, and so how many values a change has."""

GROUP_OF_MONTH = {
    1: np.zeros(12, int),
    4: season_number(np.arange(1, 13)),
    12: np.arange(12),
}
"""For one, four or twelve groups: the group of each month from January on."""

_RAIN_LIMITS_PCT = (-100, 500)
_TEMPERATURE_LIMITS_C = (-20, 20)


def for_each_month(change: Sequence[float]) -> Array:
    """A change of one, four or twelve values as twelve, from January on.

    >>> for_each_month([1, 2, 3, 4]).tolist()
    [1.0, 1.0, 2.0, 2.0, 2.0, 3.0, 3.0, 3.0, 4.0, 4.0, 4.0, 1.0]
    """
    return np.asarray(np.array(change, float)[GROUP_OF_MONTH[len(change)]])


def group_means(monthly_values: Array, group_count: int) -> tuple[float, ...]:
    """Twelve monthly values as their means over the year (1 group), the seasons (4) or the months (12).

    >>> group_means(np.arange(1, 13), 4)
    (5.0, 4.0, 7.0, 10.0)
    """
    group = GROUP_OF_MONTH[group_count]
    means = np.bincount(group, monthly_values) / np.bincount(group)
    return tuple(means.round(10).tolist())  # so that the mean of equal values is that value, with no rounding error


def checked_changes(changes: Changes) -> Changes:
    """The same changes, after refusing an unknown variable, a wrong number of values, or an absurd size."""
    for variable, change in changes.items():
        if variable not in GENERATED_VARIABLES:
            raise InputError(f"A change is for {listing(GENERATED_VARIABLES)}, not for '{variable}'.")
        if len(change) not in GROUP_OF_MONTH:
            raise InputError(f"{variable} has {len(change)} changes. Give 1, or 4 from DJF on, or 12 from January on.")
        lowest, highest = _RAIN_LIMITS_PCT if variable == "precip" else _TEMPERATURE_LIMITS_C
        if not all(lowest <= value <= highest for value in change):
            unit = _unit_of(variable)
            raise InputError(f"A change of {variable} must lie between {lowest}{unit} and +{highest}{unit}.")
    return changes


def complete_changes(changes: Changes, variables: Collection[str]) -> tuple[Changes, Notes]:
    """A change for each of a record's variables.

    Rain without a change stays as it is. A temperature without one follows the other temperatures, so that tmin, tmean
    and tmax stay in order. A note says so.

    >>> complete_changes({"tmean": (2.0,)}, ["precip", "tmean", "tmax"])[0]
    {'precip': (0.0,), 'tmean': (2.0,), 'tmax': (2.0,)}
    """
    _refuse_changes_without_a_record(changes, variables)
    given_warmings = {variable: change for variable, change in changes.items() if variable in TEMPERATURES}
    shared_warming = _warming_to_follow(given_warmings)

    complete = {}
    followers = []
    for variable in variables:
        if variable in changes:
            complete[variable] = changes[variable]
        elif variable in TEMPERATURES:
            complete[variable] = shared_warming
            followers.append(variable)
        else:
            complete[variable] = NO_CHANGE

    if not followers or not any(shared_warming):
        return complete, ()
    note = Note(
        "generator_warming_followed",
        "{followers}: no change was given, so that of {followed} is taken.",
        followers=" and ".join(followers),
        followed=" and ".join(given_warmings),
    )
    return complete, (note,)


def describe_changes(changes: Changes) -> str:
    """The changes on one line, without those that are zero.

    >>> describe_changes({"precip": (-5, 0, -20, 0), "tmean": (1.4,), "tmax": (0,)})
    'precip -5/+0/-20/+0%, tmean +1.4 °C'
    """
    parts = []
    for variable, change in changes.items():
        if any(change):
            numbers = "/".join(f"{value:+.3g}" for value in change)
            parts.append(f"{variable} {numbers}{_unit_of(variable)}")
    return ", ".join(parts) or "no change"


def change_of_normals(before: Array, after: Array, variable: str, group_count: int) -> tuple[float, ...]:
    """The change from one climate's normals to another's.

    With B and A the means of the normals before and after over a group of months, rain changes by 100 (A / B - 1) per
    cent, and a temperature by A - B degrees. Where it never rained before, rain does not change.

    Parameters
    ----------
    before, after
        Normals from January on, of shape (12,), in mm or °C.
    variable
        `precip` or a temperature.
    group_count
        1 for the year, 4 for the seasons or 12 for the months.

    Returns
    -------
    tuple
        A change for each group, to two decimals.

    Examples
    --------
    >>> change_of_normals(np.full(12, 50.0), np.full(12, 45.0), "precip", 1)
    (-10.0,)
    """
    means_before = np.array(group_means(before, group_count))
    means_after = np.array(group_means(after, group_count))
    if variable == "precip":
        ratio = np.divide(means_after, means_before, out=np.ones(group_count), where=means_before > 0)
        change = 100 * (ratio - 1)
    else:
        change = means_after - means_before
    return tuple(change.round(2).tolist())


def annual_change(changes: Changes, rain_normals_mm: Array) -> tuple[float, float]:
    """Changes by season or month, summed up as one change of annual rain and one warming.

    The change of rain is the mean of the months' changes, weighted by their normals. The warming is that of tmean, or
    else the mean of the other temperatures'.

    Parameters
    ----------
    rain_normals_mm
        From January on, of shape (12,).

    Returns
    -------
    rain_change_pct, warming_c

    Examples
    --------
    >>> annual_change({"precip": (0, 0, -20, 0), "tmin": (1,), "tmax": (2,)}, np.full(12, 50.0))
    (-5.0, 1.5)
    """
    rain_change_pct = for_each_month(changes.get("precip", NO_CHANGE)) @ rain_normals_mm / rain_normals_mm.sum()
    warmings_c = {name: np.mean(for_each_month(changes[name])) for name in TEMPERATURES if name in changes}
    if "tmean" in warmings_c:
        warming_c = float(warmings_c["tmean"])
    elif warmings_c:
        warming_c = float(np.mean(list(warmings_c.values())))
    else:
        warming_c = 0.0
    return float(rain_change_pct), warming_c


def _unit_of(variable: str) -> str:
    return "%" if variable == "precip" else " °C"


def _refuse_changes_without_a_record(changes: Changes, variables: Collection[str]) -> None:
    """A change of one temperature may stand for another, so any temperature in the record will do for it."""
    for variable, change in changes.items():
        affected = TEMPERATURES if variable in TEMPERATURES else (variable,)
        if any(change) and set(variables).isdisjoint(affected):
            raise InputError(f"There is a change of {variable}, but no record of it.")


def _warming_to_follow(warmings: Changes) -> tuple[float, ...]:
    """That of tmean; or else the mean of tmin's and tmax's; or else the only one."""
    if not warmings:
        return NO_CHANGE
    if "tmean" in warmings:
        return warmings["tmean"]
    given = list(warmings.values())
    if len(given) == 1:
        return given[0]
    monthly_means = np.mean([for_each_month(change) for change in given], axis=0)
    return group_means(monthly_means, max(len(change) for change in given))
