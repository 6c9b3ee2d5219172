"""How far a change can be believed: against its own range, natural variability, and other downscaling methods."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from engine.core.notes import Note, listing, merge, with_code
from engine.core.table import Table
from engine.drought.registry import INDICES
from engine.runoff.registry import LABELS as RIVER_MODELS
from engine.workflows.downscaling.signal_checks import RAIN_STRAYS, misses_the_warming

STANDS_OUT = "stands out"
LIKELY = "likely"
LITTLE_CHANGE = "little change"
TOO_UNCERTAIN = "too uncertain to tell"

AGREEING_SHARE = 0.8
"""Climate models are said to disagree if fewer than this share of them have the sign of their mean."""

RIVER_KEYS = ("flow", *(key for key, definition in INDICES.items() if definition.variable == "flow"))
"""The headline indicators of a river."""

SMALL_CHANGE = {"%": 10.0, "points": 10.0, "°C": 0.5, "days": 7.0}
"""By unit. A range within this much either way means little change, and methods within half of it are close."""

_CLOSE_SHARE = 1 / 3  # of the largest of the methods' changes
_HEAVY_RAIN_KEYS = ("wettest_day", "storm")

_VERDICT_NOTE = Note(
    "verdict_rules",
    "A change is likely if its range leaves out zero and no other method finds the opposite. It stands out if it also "
    "exceeds `natural`, which two periods of an unchanged climate differ by one time in ten. Otherwise it is too "
    "uncertain to tell, unless its whole range is small. So is a change of a river by regression or in rain that "
    "strays from the climate model's, and of heavy rain that misses the warming. Methods agree if they lie within 5 "
    "points, 0.25 °C or a third of each other, and all stand out or none does.",
)


class _Opinions(NamedTuple):
    """What the methods say of one change, as the columns that `verdicts` adds."""

    methods: int
    methods_agree: bool
    lowest_method: float
    highest_method: float
    methods_tried_on: str
    blind_methods: str
    contradicted: bool


def verdicts(by_method: Table) -> Table:
    """The changes by the method in use, each with how far it can be believed.

    For a mean of climate models, the methods are compared on the first of those models.

    Parameters
    ----------
    by_method
        From `changes_by_method`.

    Returns
    -------
    Table
        The first method's row for each station, scenario and indicator, with these columns added:

        verdict, stands_out
            One of `STANDS_OUT`, `LIKELY`, `LITTLE_CHANGE` and `TOO_UNCERTAIN`, and whether it is the first.
        methods, methods_agree
            How many methods gave a change, and whether several did and they agree.
        lowest_method, highest_method, methods_tried_on
            The extremes of their changes, and the climate model that those are of.
        blind_methods
            For heavy rain, those of them whose extremes miss the warming.
    """
    changes = by_method.frame
    blind = {
        (row.station, row.scenario, row.method)
        for row in changes[changes["key"] == "wettest_day"].itertuples()
        if misses_the_warming(row)
    }
    strays = {(note.values["river"], note.values["scenario"]) for note in with_code(by_method.notes, RAIN_STRAYS)}
    rows_by_case: dict[tuple[Any, ...], list[Any]] = {}
    first_run_of_mean: dict[tuple[Any, Any], Any] = {}
    for row in changes.itertuples():
        rows_by_case.setdefault((row.station, row.scenario, row.key), []).append(row)
        if row.headline != row.scenario:
            first_run_of_mean.setdefault((row.station, row.headline), row.scenario)

    added = []
    for (station, scenario, key), rows in rows_by_case.items():
        compared_run = first_run_of_mean.get((station, scenario), scenario)
        opinions = _opinions(rows_by_case[station, compared_run, key], blind)
        is_blind = key in _HEAVY_RAIN_KEYS and (station, scenario, rows[0].method) in blind
        verdict = verdict_of(rows[0])
        rain_strays = key in RIVER_KEYS and (station, rows[0].headline) in strays
        if opinions.contradicted or is_blind or rain_strays or is_regressed_river(rows[0]):
            verdict = TOO_UNCERTAIN
        added.append({"stands_out": verdict == STANDS_OUT, **opinions._asdict(), "verdict": verdict})

    frame = changes.drop_duplicates(["station", "scenario", "key"]).reset_index(drop=True)
    frame = frame.join(pd.DataFrame(added).drop(columns="contradicted"))
    return Table(frame, by_method.about, merge(by_method.notes, [_VERDICT_NOTE]))


def with_lone_verdicts(changes: pd.DataFrame, words: list[str], tried_on: pd.Series) -> pd.DataFrame:
    """Changes that only one method gives, with the columns that `verdicts` adds. `words` are their verdicts."""
    return changes.assign(
        stands_out=[word == STANDS_OUT for word in words],
        methods=1,
        methods_agree=False,
        lowest_method=changes["change"],
        highest_method=changes["change"],
        methods_tried_on=tried_on,
        blind_methods="",
        verdict=words,
    )


def is_regressed_river(row: Any) -> bool:
    """Whether a row rests on downscaled flow. That has no water balance, and its ranges miss a known change."""
    return row.key in RIVER_KEYS and row.method not in RIVER_MODELS.values()


def verdict_of(row: Any) -> str:
    """The verdict on one row of a comparison, by its own range and natural variability."""
    if _sure_sign(row):
        return STANDS_OUT if abs(row.change) > row.natural else LIKELY
    if max(abs(row.lower), abs(row.upper)) <= SMALL_CHANGE[row.change_unit]:
        return LITTLE_CHANGE
    return TOO_UNCERTAIN


def _sure_sign(row: Any) -> int:
    """1 if the range lies above zero, -1 if below, and otherwise 0."""
    return int(row.lower > 0) - int(row.upper < 0)


def _opinions(rows: list[Any], blind: set[tuple[Any, ...]]) -> _Opinions:
    """From each method's row for one run and indicator. A method that is blind to the warming contradicts no other."""
    first = rows[0]
    rows = [row for row in rows if not np.isnan(row.change)] or [first]
    if first.method == RIVER_MODELS["both"]:  # the mean of the structures is no opinion beside them
        rows = rows[1:] or rows
    blind_methods = [row.method for row in rows if (row.station, row.scenario, row.method) in blind]
    sure_signs = {_sure_sign(row) for row in rows if row is first or row.method not in blind_methods}

    sizes = [row.change for row in rows]
    tolerance = max(SMALL_CHANGE[first.change_unit] / 2, _CLOSE_SHARE * np.abs(sizes).max())
    stand_out_alike = len({verdict_of(row) == STANDS_OUT for row in rows}) == 1
    return _Opinions(
        methods=len(rows),
        methods_agree=bool(len(rows) > 1 and np.ptp(sizes) <= tolerance and stand_out_alike),
        lowest_method=min(sizes),
        highest_method=max(sizes),
        methods_tried_on=first.model,
        blind_methods=listing(blind_methods) if first.key in _HEAVY_RAIN_KEYS else "",
        contradicted={-1, 1} <= sure_signs,
    )
