"""Choosing the columns of a table that hold the values to be read."""

from collections import Counter

from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Caution, Notes, listing
from engine.io.options import ReadOptions
from engine.io.tables.headings import Heading, is_flag, read_heading, role_of, split_words
from engine.io.tables.layouts.dated_table import DatedTable
from engine.io.tables.preamble.statements import legends
from engine.io.tables.quantities import names_another_quantity, only_qualifies
from engine.io.tables.records.unlike_rain import columns_unlike_rain
from engine.io.tables.sampling import may_hold_values
from engine.io.tables.vocabulary import COUNTER_WORDS, LABEL_WORDS, normalised

_MOST_FINDINGS = 4
_MOST_SHARE_LIKE_A_QUANTITY = 0.2


def choose_value_columns(
    table: DatedTable, options: ReadOptions, stated_variable: str | None
) -> tuple[dict[int, Heading], Notes]:
    """The columns to read, with what their headings say, and cautions about those that were taken for no gauge.

    That is the column that the user names; or else the columns that name a variable; or else, in a table with a
    column for each station, all columns of numbers that may be gauges. `stated_variable` is the one that the user, the
    file's name or its preamble gives.
    """
    file_name = table.body.name
    if options.column is not None:
        column = _column_named(options.column, table.headings, file_name)
        heading = read_heading(table.headings[column])
        if options.variable is None and column in _other_quantities(table, {column: heading}, options):
            _ask(f"{file_name}: '{heading.text}' seems to be no rain. Say which variable it is.", "variable", options)
        return {column: heading}, ()

    all_candidates = _with_legends(_candidate_columns(table), table)
    others = _other_quantities(table, all_candidates, options)
    candidates = {column: heading for column, heading in all_candidates.items() if column not in others}
    if not candidates:
        names = listing([heading.text for heading in all_candidates.values()])
        problem = f"{file_name}: no heading names rain, flow or temperature. It has: {names}."
        return all_candidates, _ask(
            f"{problem} To read one all the same, choose it and its variable.", "column", options
        )

    variable_columns = _columns_naming_a_variable(candidates)
    none_is_a_variable_alone = not any(only_qualifies(heading.remainder) for heading in variable_columns.values())
    if none_is_a_variable_alone and len(variable_columns) < len(candidates) / 2:
        gauges = {column: _as_station_name(heading) for column, heading in candidates.items()}
        measured = [all_candidates[column].text for column in others if _is_measured(table, column)]
        if not variable_columns or not _is_mostly_other_quantities(table, list(gauges), len(measured)):
            return _rain_gauges_among(gauges, measured, table, options, stated_variable)

    wanted = {column: heading for column, heading in variable_columns.items() if heading.variable == options.variable}
    if wanted or not options.variable:
        return wanted or variable_columns, ()
    message = f"{file_name}: no heading names {options.variable}. It has: {listing(table.headings)}."
    if len(candidates) > 1:
        raise NeedsOption(message, "column")
    is_spelled_out = any(len(heading.text) > 1 for heading in variable_columns.values())
    if options.variable == "precip" and is_spelled_out:
        return variable_columns, _ask(message, "column", options)
    return variable_columns, ()


def _ask(message: str, option: str, options: ReadOptions) -> Notes:
    """Raise a question. If the user wants the file read all the same, it is a caution."""
    if options.unusual != "keep":
        raise NeedsOption(message, option)
    return (Caution("read_column_in_doubt", "{doubt}", doubt=message),)


def _with_legends(candidates: dict[int, Heading], table: DatedTable) -> dict[int, Heading]:
    """The headings with the variables that the preamble gives for them. Several of one variable stay gauges' names."""
    legend_by_heading = legends(table.preamble, table.headings)
    variables = Counter(legend.variable for legend in legend_by_heading.values())
    described = dict(candidates)
    for column, heading in candidates.items():
        legend = legend_by_heading.get(heading.text)
        if legend and legend.variable and not heading.variable and len(candidates) > 1:
            remainder = heading.text if variables[legend.variable] > 1 else ""
            described[column] = heading._replace(variable=legend.variable, remainder=remainder)
    return described


def _other_quantities(table: DatedTable, candidates: dict[int, Heading], options: ReadOptions) -> list[int]:
    """The columns that are something else by their heading, or by the preamble's line about them."""
    if options.tip_mm and len(candidates) == 1:  # the column counts the tips
        return []
    legend_by_heading = legends(table.preamble, table.headings)
    others = []
    for column, heading in candidates.items():
        legend = legend_by_heading.get(heading.text)
        if legend and legend.variable:
            continue
        if names_another_quantity(heading.text) or (legend and legend.is_another_quantity and not heading.variable):
            others.append(column)
    return [] if _are_codes_of_gauges(candidates, others) else others


def _are_codes_of_gauges(candidates: dict[int, Heading], others: list[int]) -> bool:
    """Whether the few headings that read as a quantity are written as all the rest are, as PET is among BER and LUG."""
    texts = [heading.text for heading in candidates.values()]
    are_alike = len(set(map(len, texts))) == 1 and all(text.isalpha() and text.isupper() for text in texts)
    names_no_variable = not any(heading.variable for heading in candidates.values())
    return are_alike and names_no_variable and len(others) <= _MOST_SHARE_LIKE_A_QUANTITY * len(texts)


def _is_measured(table: DatedTable, column: int) -> bool:
    """Whether a column of something else is of the weather, and not of ids or row numbers."""
    words = split_words(table.headings[column])
    return not words or normalised(words[-1]) not in LABEL_WORDS | COUNTER_WORDS


def _is_mostly_other_quantities(table: DatedTable, columns: list[int], named_count: int) -> bool:
    """Whether half of a table's columns are plainly no rain, counting `named_count` others that say so themselves."""
    return 2 * (len(columns_unlike_rain(table, columns)) + named_count) >= len(columns) + named_count


def _rain_gauges_among(
    columns: dict[int, Heading], measured: list[str], table: DatedTable, options: ReadOptions, variable: str | None
) -> tuple[dict[int, Heading], Notes]:
    """Of the columns that name no variable, those that are gauges. `measured` are the headings of other quantities.

    Beside a column that is plainly something else, an unknown heading is more likely a code for a variable than a
    gauge's name. Then the user is asked, unless rain is known to be what the table holds.
    """
    if variable not in (None, "precip") or not any(table.headings):
        return columns, ()
    reasons = columns_unlike_rain(table, list(columns)) if len(columns) > 1 else {}
    gauges = {column: heading for column, heading in columns.items() if column not in reasons}
    names = listing([heading.text for heading in gauges.values()])
    findings = [f"{columns[column].text} {reason}" for column, reason in reasons.items()]
    findings += [f"{heading} is another quantity" for heading in measured]
    is_plain_value = len(gauges) == 1 and not any(heading.remainder for heading in gauges.values())
    if not findings or not gauges or (not reasons and (variable or is_plain_value)):
        return columns, ()

    problem = f"{table.body.name}: its columns are not all rain gauges: {listing(findings, _MOST_FINDINGS)}."
    if options.unusual == "keep":
        return columns, _ask(problem, "column", options)
    if variable is None and len(gauges) == 1:
        raise NeedsOption(f"{problem} If {names} is rain, choose that column.", "column")
    if variable is None:
        advice = f"If {names} are all rain gauges, give the variable precip. If only one is rain, choose that column."
        raise NeedsOption(f"{problem} {advice}", "variable")
    wording = "{problem} Only {names} read as rain; choose a column to read another."
    return gauges, (Caution("read_columns_unlike_rain", wording, problem=problem, names=names),)


def _column_named(name: str, headings: list[str], file_name: str) -> int:
    """The column with that heading, whose unit may be left off. In a table without headings, columns count from 1."""
    wanted = name.strip().lower()
    matches = [column for column, heading in enumerate(headings) if heading.lower() == wanted]
    if not matches:
        matches = [column for column, heading in enumerate(headings) if heading.lower().split(" (")[0] == wanted]
    if not matches and name.isdigit() and 0 < int(name) <= len(headings) and not headings[int(name) - 1]:
        matches = [int(name) - 1]
    if len(matches) != 1:
        names = [heading or str(number) for number, heading in enumerate(headings, start=1)]
        raise NeedsOption(f"{file_name} has no single column '{name}'. It has: {listing(names)}.", "column")
    return matches[0]


def _candidate_columns(table: DatedTable) -> dict[int, Heading]:
    """The columns that are neither labels nor flags. Columns of text are left out, unless there are no others."""
    unlabelled = {}
    for column, text in enumerate(table.headings):
        if not role_of(text) and not is_flag(text):
            unlabelled[column] = read_heading(text)
    if not unlabelled:
        raise InputError(f"{table.body.name} has dates but no column of values.")

    with_values = {}
    for column, heading in unlabelled.items():
        if heading.variable or may_hold_values(table.body.text[:, column]):
            with_values[column] = heading
    return with_values or unlabelled


def _columns_naming_a_variable(candidates: dict[int, Heading]) -> dict[int, Heading]:
    """A single letter yields to a heading that spells the variable out: beside `rrr`, `p` is not the rain.

    Beside `value`, `Q` is its quality.
    """
    if any(heading.text.lower() == "value" for heading in candidates.values()):
        candidates = {column: heading for column, heading in candidates.items() if heading.text.lower() != "q"}
    spelled_out = {heading.variable for heading in candidates.values() if len(heading.text) > 1}
    return {
        column: heading
        for column, heading in candidates.items()
        if heading.variable and (len(heading.text) > 1 or heading.variable not in spelled_out)
    }


def _as_station_name(heading: Heading) -> Heading:
    """Among the names of stations, `Rain Hill` is one more name."""
    if heading.variable:
        return heading._replace(variable=None, remainder=heading.text)
    return heading
