"""Columns that say which station or variable a row is of, under headings that do not say so.

Such a column shows itself by explaining repeated dates: among the rows of each of its labels, no date comes twice.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import NeedsOption
from engine.core.notes import Caution, Note, Notes, listing
from engine.io.options import ReadOptions
from engine.io.tables.cells import Cells
from engine.io.tables.headings import columns_by_role, read_heading, role_of, split_words
from engine.io.tables.numbers import is_value
from engine.io.tables.quantities import names_another_quantity, only_qualifies
from engine.io.tables.sampling import sample_of
from engine.io.tables.vocabulary import KIND_OF_VALUE_WORDS, QUALITY_WORDS, normalised

_TIME_ZONE = re.compile(r"[A-Z]{1,2}[SD]T|[CEWM]ET|MES?Z|UTC.*|GMT.*|[+-]\d\d:?\d\d")
_ROLES_OF_LABELS = (None, "label", "station", "name", "lon", "lat", "altitude")
_MOST_CANDIDATES = 12  # a table with more columns of few values has a column for each gauge
_MOST_COLUMNS_TOGETHER = 3
_MOST_SHARE_UNEXPLAINED = 0.02  # a few dates may still come twice, by a slip
_LEAST_SHARE_REPEATED = 0.2  # of the smallest label's rows; fewer repeats may well be slips
_LEAST_COVER_OF_A_NUMBER = 0.8  # a code has a row on most dates between its first and last; a measurement does not
_PART_OF_TIME = {
    frozenset(range(1, 13)): "month",
    frozenset(range(1, 32)): "day",
    **{
        frozenset(per_hour * hour for hour in range(first, first + 24, step)): "hour"
        for step in (1, 2, 3, 4, 6)
        for first in range(step + 1)
        for per_hour in (1, 100)  # as 15, and as 1500
    },
}


def with_label_columns(
    headings: list[str], body: Cells, times: Array, options: ReadOptions, value_columns: Sequence[int] = ()
) -> tuple[list[str], Cells, Notes]:
    """The table with its columns of stations and variables headed as such, and a note that says so.

    `times` has a whole number for each row, the same for rows of one date. `value_columns` are known to hold values.

    Examples
    --------
    >>> text = np.array([["North", "1"], ["North", "0"], ["South", "2"], ["South", "7"]], object)
    >>> body = Cells("rain.csv", text, np.arange(4))
    >>> with_label_columns(["Region", "rain"], body, np.array([0, 1, 0, 1]), ReadOptions())[0]
    ['station (Region)', 'rain']
    """
    if headings and not any(headings):  # the columns are called by their numbers
        numbers = [str(column + 1) for column in range(len(headings))]
        headings, body, notes = with_label_columns(numbers, body, times, options, value_columns)
        return ["" if heading in numbers else heading for heading in headings], body, notes
    if options.station_column:
        was_done_on_unfolding = _station_heading(options.station_column.split(",")).lower() in map(str.lower, headings)
        if not was_done_on_unfolding:
            headings, body = _as_stations(headings, body, _columns_named(options.station_column, headings, body.name))

    roles = columns_by_role(headings)
    station_column = roles.get("station", roles.get("name"))
    known = [column for column in (station_column, roles.get("variable")) if column is not None]
    others = [column for column in range(len(headings)) if column not in {*known, *value_columns}]
    if "member" in roles or len(others) + bool(value_columns) < 2:
        return headings, body, ()
    if not known and np.bincount(times).max() == 1:
        return headings, body, ()
    candidates = [column for column in others if _may_be_labels(headings[column], body.text[:, column], options)]
    if not candidates:
        return headings, body, ()

    codes = {column: pd.factorize(body.text[:, column])[0] for column in known}
    if station_column is not None and codes[station_column].max() + 1 == body.row_count:  # an id for each row
        known.remove(station_column)
    if _are_unique([*(codes[column] for column in known), times]):
        return headings, body, ()
    keys = _combined([times, *(codes[column] for column in known)])
    columns = _explaining_columns(headings, body, keys, candidates, options)
    if not columns:
        return headings, body, ()
    names = listing([headings[column] for column in columns])
    if options.duplicates:
        wording = "{file}: its dates repeat once for each {names}. Those may be stations, and are read as one."
        return headings, body, (Caution("read_labels_merged", wording, file=body.name, names=names),)

    for column in columns:
        _refuse_part_of_time(headings[column], body.text[:, column], body.name, options)

    headings = list(headings)
    for column in columns:
        if "variable" not in roles and _holds_variables(headings[column], body.text[:, column]):
            headings[column] = f"variable ({_plain(headings[column])})"
            columns = [other for other in columns if other != column]
            break
    if columns:
        first_column = [station_column] if station_column is not None and station_column in known else []
        headings, body = _as_stations(headings, body, [*first_column, *columns])
    wording = "{file}: its dates repeat once for each {names}, so each is read as a series of its own."
    return headings, body, (Note("read_label_columns", wording, file=body.name, names=names),)


def _refuse_part_of_time(heading: str, column: Array, file_name: str, options: ReadOptions) -> None:
    """Labels that are just the hours of a day, or the like, are more likely a part of the time than stations."""
    labels = pd.unique(column)
    if options.unusual == "keep" or not all(label.isascii() and label.isdigit() for label in labels):
        return
    part = _PART_OF_TIME.get(frozenset(map(int, labels)))
    if part:
        raise NeedsOption(
            f"{file_name}: its dates repeat once for each {heading}, whose values look like {part}s. If they are, "
            f"head that column '{part}' in the file. If it names the stations, choose it.",
            "station_column",
        )


def _plain(heading: str) -> str:
    return re.sub(r"[()\[\]]", "", heading).strip()


def _station_heading(names: Sequence[str]) -> str:
    return f"station ({', '.join(map(_plain, names))})"


def _columns_named(names: str, headings: list[str], file_name: str) -> list[int]:
    """The columns with one heading or several, as in `site,depth`."""
    lowered = [heading.lower() for heading in headings]
    wanted = [names] if names.lower() in lowered else [name.strip() for name in names.split(",")]
    for name in wanted:
        if name.lower() not in lowered:
            message = f"{file_name} has no column '{name}'. It has: {listing([text for text in headings if text])}."
            raise NeedsOption(message, "station_column")
    return [lowered.index(name.lower()) for name in wanted]


def _as_stations(headings: list[str], body: Cells, columns: list[int]) -> tuple[list[str], Cells]:
    """The table with some columns' labels, joined by blanks, as its only column of stations."""
    labels = body.text[:, columns[0]]
    for column in columns[1:]:
        labels = labels + " " + body.text[:, column]
    station_heading = _station_heading([headings[column] for column in columns])
    new_headings = []
    for column, heading in enumerate(headings):
        is_replaced = column in columns or role_of(heading) == "station"
        is_position = role_of(heading) in ("lon", "lat", "altitude")
        new_headings.append(f"label ({_plain(heading)})" if is_replaced and not is_position else heading)
    if role_of(new_headings[columns[0]]) == "label" and len(columns) == 1:
        new_headings[columns[0]] = station_heading
        return new_headings, body
    return [*new_headings, station_heading], replace(body, text=np.column_stack([body.text, labels]))


def _may_be_labels(heading: str, column: Array, options: ReadOptions) -> bool:
    """Whether a column may tell series apart. Values, marks of quality and time zones do not."""
    if not heading or role_of(heading) not in _ROLES_OF_LABELS or heading.lower() == (options.column or "").lower():
        return False
    if QUALITY_WORDS.intersection(map(normalised, split_words(heading))):
        return False
    meaning = read_heading(heading)
    if (meaning.variable or not meaning.remainder) and is_value(column[0]):
        return False
    return column[0] != "" and not all(map(_TIME_ZONE.fullmatch, sample_of(column)))


def _combined(codes: Sequence[Array]) -> Array:
    """One code from 0 upwards for each combination of codes."""
    combined = np.zeros(len(codes[0]), np.int64)
    for code in codes:
        combined = pd.factorize(combined * (int(code.max()) + 1) + code, sort=True)[0]
    return combined


def _are_unique(codes: Sequence[Array]) -> bool:
    """Whether no two rows have the same codes. For rows in order, as most are, this takes one pass."""
    return bool(pd.Index(np.ravel_multi_index(tuple(codes), [int(code.max()) + 1 for code in codes])).is_unique)


def _repeats(keys: Array) -> int:
    return len(keys) - int(keys.max()) - 1


def _explaining_columns(
    headings: list[str], body: Cells, keys: Array, candidates: list[int], options: ReadOptions
) -> list[int]:
    """The fewest columns that tell apart the rows with equal `keys`. The user is asked if there is a choice."""
    repeats = _repeats(keys)
    codes = {}
    has_text = {}
    for column in sorted(candidates, key=lambda column: role_of(headings[column]) in ("lon", "lat", "altitude")):
        code, labels = pd.factorize(body.text[:, column])
        has_text[column] = not all(map(is_value, sample_of(labels)))
        if 1 < len(labels) <= len(keys) / 2 and "" not in labels and (has_text[column] or _covers_dates(code, keys)):
            codes[column] = code

    choices: dict[bytes, tuple[list[int], Array]] = {}  # columns that group the rows alike are one choice
    for size in range(1, _MOST_COLUMNS_TOGETHER + 1):
        for columns in combinations(list(codes)[:_MOST_CANDIDATES], size):
            labels = pd.factorize(_combined([codes[column] for column in columns]))[0]
            if _repeats(_combined([keys, labels])) <= _MOST_SHARE_UNEXPLAINED * repeats:
                choices.setdefault(labels.tobytes(), (list(columns), labels))
        if choices:
            break
    if not choices:
        return []

    columns_found, labels = next(iter(choices.values()))
    rows_of_label = np.bincount(labels)
    are_many_repeats = repeats >= max(2, _LEAST_SHARE_REPEATED * np.median(rows_of_label))
    if (len(choices) == 1 and are_many_repeats) or options.duplicates:
        return columns_found
    if options.unusual == "keep" or not (are_many_repeats or rows_of_label.min() > repeats):
        return []
    names = " or ".join(",".join(headings[column] for column in columns) for columns, _ in choices.values())
    message = f"{body.name}: its dates repeat, but not within one {names}. If that names the stations, choose it."
    raise NeedsOption(f"{message} If not, say what a repeated date takes.", "station_column")


def _covers_dates(code: Array, keys: Array) -> bool:
    """Whether the rows of a typical label have most of the keys between their first and their last, and several."""
    by_label = pd.Series(keys).groupby(code).agg(["min", "max", "nunique"])
    cover = by_label["nunique"] / (by_label["max"] - by_label["min"] + 1)
    return bool(cover.median() >= _LEAST_COVER_OF_A_NUMBER and by_label["nunique"].min() > 1)


def _holds_variables(heading: str, column: Array) -> bool:
    """Whether a column's heading or its labels show that it names quantities, and not places."""
    if KIND_OF_VALUE_WORDS.intersection(map(normalised, split_words(heading))):
        return True
    meanings = [read_heading(label) for label in pd.unique(column)]
    named = sum(bool(meaning.variable) and only_qualifies(meaning.remainder) for meaning in meanings)
    others = sum(names_another_quantity(meaning.text) for meaning in meanings)
    return named > 0 and 2 * (named + others) >= len(meanings)
