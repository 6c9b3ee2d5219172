"""Completing a table's series from what its comments and titles state."""

from dataclasses import replace

from engine.core.errors import NeedsOption
from engine.core.notes import Caution, Note, Notes
from engine.core.time.steps import DAY
from engine.core.units import Conversion, conversion_for
from engine.core.variables import VARIABLES
from engine.io.options import ReadOptions
from engine.io.tables.layouts.dated_table import DatedTable
from engine.io.tables.preamble.statements import legends, trace_code, units_in, variable_in
from engine.io.tables.records.locations import SeriesLocation
from engine.io.tables.sampling import sample_of


def with_stated_meanings(
    table: DatedTable, locations: list[SeriesLocation], options: ReadOptions
) -> tuple[list[SeriesLocation], Notes]:
    """The series with the variables and units that only the preamble gives. A column's own line there comes first."""
    if not table.preamble:
        return locations, ()
    legend_by_heading = legends(table.preamble, table.headings)
    general_lines = _general_lines(table)
    general_variable = variable_in(general_lines)
    units_by_variable = {variable: units_in(general_lines, variable) for variable in (*VARIABLES, None)}
    completed = []
    notes: list[Note] = []
    for location in locations:
        legend = legend_by_heading.get(table.headings[location.column])
        variable = location.variable or (legend.variable if legend else None) or general_variable
        unit = location.unit
        if unit is None:
            units = (units_in([legend.text], variable) if legend else []) or units_by_variable[variable]
            unit, doubts = _one_unit(units, variable, table, location, options)
            notes += doubts
        if (variable, unit) != (location.variable, location.unit):
            meaning = " in ".join(filter(None, [variable or "values", unit]))
            wording = "{file}: read as {meaning}, as the lines above the table say."
            notes.append(Note("read_from_preamble", wording, file=table.body.name, meaning=meaning))
        completed.append(replace(location, variable=variable, unit=unit))
    return completed, tuple(dict.fromkeys(notes))


def with_stated_traces(table: DatedTable, locations: list[SeriesLocation]) -> DatedTable:
    """The table with `trace` for the number that its preamble gives as the code of a trace of rain."""
    if not table.preamble:
        return table
    legend_by_heading = legends(table.preamble, table.headings)
    general_code = trace_code(_general_lines(table))
    text = table.body.text
    for column in {location.column for location in locations if location.variable in ("precip", None)}:
        legend = legend_by_heading.get(table.headings[column])
        code = (trace_code([legend.text]) if legend else None) or general_code
        if code:
            text = text.copy() if text is table.body.text else text
            text[(text[:, column] == code) | (text[:, column] == f"{code}.0"), column] = "trace"
    return replace(table, body=replace(table.body, text=text))


def _general_lines(table: DatedTable) -> list[str]:
    """The lines of the preamble that are not about one column."""
    texts = tuple(legend.text for legend in legends(table.preamble, table.headings).values())
    return [line for line in table.preamble if not line.endswith(texts)]


def _one_unit(
    units: list[str], variable: str | None, table: DatedTable, location: SeriesLocation, options: ReadOptions
) -> tuple[str | None, Notes]:
    """The unit among those stated. The user is asked if they differ, or if tenths are stated for decimal numbers."""
    if not units:
        return None, ()
    conversions = {_effect(variable or "precip", unit, table.axis.step_minutes) for unit in units}
    is_bracketed = any(f"({units[0]})" in line for line in table.preamble)  # as in a heading, and so beyond doubt
    if len(conversions) > 1:
        problem = f"{table.body.name}: the lines above the table name several units: {', '.join(units)}."
    elif units[0].startswith("0.") and not is_bracketed and _has_fractions(table, location.column):
        problem = (
            f"{table.body.name} speaks of {units[0]}, but its values have decimals, as if in {units[0][4:].strip()}."
        )
    else:
        return units[0], ()
    if options.unusual != "keep":
        raise NeedsOption(f"{problem} Give the unit of the values.", "unit")
    return None, (Caution("read_unit_in_doubt", "{problem} That is not heeded.", problem=problem),)


def _effect(variable: str, unit: str, step_minutes: int) -> Conversion | None:
    """A unit's conversion. In a daily table, mm and mm/day are the same."""
    conversion = conversion_for(variable, unit)
    if conversion and step_minutes == DAY:
        return conversion._replace(per_day=False)
    return conversion


def _has_fractions(table: DatedTable, column: int) -> bool:
    """Whether a column has numbers that are not whole, other than missing codes such as -99.9."""
    decimals = (cell.replace(",", ".").partition(".")[2] for cell in sample_of(table.body.text[:, column]))
    return any(digits.strip("09") for digits in decimals)
