"""What to expect and to plan for, drawn from the grid of findings by fixed rules.

A change is to be **planned for** if it is sure, in one direction, in every scenario. It is given from its least to its
greatest best estimate. Plans are **tested against** one that is sure in some scenarios, if none is sure of the
opposite. It is then given at the greatest best estimate in that direction, sure or not: a scenario's range is often
widest where its change is largest, and the sure figures alone would understate what may come.
"""

from typing import NamedTuple

from engine.report.findings.grid import Cell, Grid, Row, span_text
from engine.report.labels import signed_number


class Summary(NamedTuple):
    """The parts of the opening sentences.

    Attributes
    ----------
    place, period
        The gauge, and the future years if all scenarios share them.
    scenario_count
        How many are compared.
    is_typed
        Whether all figures follow exactly from the user's own.
    expected
        What is sure in every scenario, as in `heavier storms`.
    plan_for, test_against
        As in `1.4 to 4.8 °C of warming`.
    """

    place: str
    period: str
    scenario_count: int
    is_typed: bool
    expected: list[str]
    plan_for: list[str]
    test_against: list[str]


def summary_of(grid: Grid, place: str) -> Summary:
    """Apply the rules above to each topic of the grid."""
    expected = []
    plan_for = []
    test_against = []
    named_families = set()
    for row in sorted(grid.rows, key=lambda row: not _is_sure_in_all(row, grid)):
        directions = {cell.row.change > 0 for cell in row.known if cell.is_sure}
        if len(directions) != 1 or row.topic.family in named_families:
            continue
        named_families.add(row.topic.family)
        rises = directions.pop()
        if _is_sure_in_all(row, grid):
            expected.append(row.topic.rise if rises else row.topic.fall)
            plan_for.append(_in_words(row, row.known, rises=rises))
        else:
            greatest = max(row.known, key=lambda cell: cell.row.change if rises else -cell.row.change)
            test_against.append(_in_words(row, [greatest], rises=rises))
    periods = {column.period for column in grid.columns}
    return Summary(
        place=place,
        period=periods.pop() if len(periods) == 1 else "",
        scenario_count=len(grid.columns),
        is_typed="typed" in grid.standings and grid.standings <= {"typed", "unknown"},
        expected=expected,
        plan_for=plan_for,
        test_against=test_against,
    )


def _is_sure_in_all(row: Row, grid: Grid) -> bool:
    """A scenario that lacks the topic, or has only a typed figure for it, is not sure of it."""
    return len(row.cells) == len(grid.columns) and all(cell.is_sure for cell in row.cells.values())


def _in_words(row: Row, cells: list[Cell], *, rises: bool) -> str:
    unit = row.first.change_unit
    sizes = sorted(abs(cell.value) for cell in cells)
    if cells[0].is_share:
        size = f"{span_text([f'{share:.0f}' for share in sizes])}% of {row.period_word}"
    else:
        size = span_text([signed_number(change, unit).lstrip("+") for change in sizes])
        size += "%" if unit == "%" else f" {unit}"
    words = (row.topic.amount_up if rises else row.topic.amount_down).format(size)
    remarks = []
    if cells[0].is_share:
        remarks.append(f"today {row.today}")
    if any(cell.is_of_warming_alone for cell in cells):
        remarks.append("from warming alone")
    return f"{words} ({'; '.join(remarks)})" if remarks else words
