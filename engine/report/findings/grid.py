"""A table of verdicts as a grid: a row for each topic and a column for each scenario."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import pandas as pd

from engine.projections.local_change import PUBLISHED, TYPED
from engine.projections.scenarios import is_what_if
from engine.projections.storms import PUBLISHED_RATE
from engine.report.findings.topics import Topic, in_daily_words, topics_among
from engine.report.labels import rounded_change, signed, signed_end
from engine.report.scenario_names import name_and_code
from engine.study.comparison import verdicts
from engine.study.comparison.groups import headline_rows
from engine.study.findings.warming import WARMING
from engine.study.projection.comparison import WARMING_ALONE
from engine.study.projection.scenarios import METHOD, NOT_KNOWN

Standing = Literal["large", "likely", "little", "typed", "unsure", "unknown"]
"""How far a figure can be leant on: by its verdict, or because it follows exactly from the user's own figures."""

_STANDING_OF_VERDICT: dict[str, Standing] = {
    verdicts.STANDS_OUT: "large",
    verdicts.LIKELY: "likely",
    verdicts.LITTLE_CHANGE: "little",
}
_BASIS_IN_WORDS = {TYPED: "your own figures", PUBLISHED_RATE: PUBLISHED}
_MOST_COLUMNS = 4  # further scenarios start a table of their own


class Column(NamedTuple):
    """A scenario's label, its plain name and its code, and its years as in `2071-2100 against 1976-2005`."""

    scenario: str
    name: str
    code: str
    period: str
    years: str


@dataclass(frozen=True)
class Cell:
    """One row of the verdicts. Time in drought is shown as the share that it comes to, and all else as a change."""

    row: Any

    @property
    def standing(self) -> Standing:
        """A change that rounds to nothing is little, however sure."""
        row = self.row
        if pd.isna(row.change):
            return "unknown"
        if not self.has_range and (row.model == TYPED or is_what_if(row.scenario)):
            return "typed"
        standing = _STANDING_OF_VERDICT.get(row.verdict, "unsure")
        if standing != "unsure" and rounded_change(row.change, row.change_unit) == 0:
            return "little"
        return standing

    @property
    def is_sure(self) -> bool:
        """Whether the direction of the change can be relied on."""
        return self.standing in ("large", "likely")

    @property
    def may_be_large(self) -> bool:
        """Whether it is too uncertain to tell, though its best estimate exceeds natural variability."""
        return self.standing == "unsure" and bool(abs(self.row.change) > self.row.natural)

    @property
    def has_range(self) -> bool:
        """A typed figure has none, and nor has one climate model's warming."""
        return bool(self.row.lower < self.row.upper)

    @property
    def is_share(self) -> bool:
        """Whether it is a share of the time."""
        return bool(self.row.change_unit == "points")

    @property
    def is_of_warming_alone(self) -> bool:
        """Whether it leaves out the change of the mean rain, which is not known."""
        return bool(self.row.indicator.endswith(WARMING_ALONE))

    @property
    def basis(self) -> str:
        """What it rests on."""
        if pd.isna(self.row.global_warming_c):
            return "one climate model" if self.row.models == 1 else f"{self.row.models} climate models"
        return _BASIS_IN_WORDS.get(self.row.model, str(self.row.model))

    @property
    def today(self) -> float:
        """Where no change lies, on the scale of `value`."""
        return float(self.row.baseline) if self.is_share else 0.0

    @property
    def value(self) -> float:
        """The best estimate."""
        return self.today + float(self.row.change)

    @property
    def span(self) -> tuple[float, float]:
        """The 5% and 95% points of `value`."""
        return self.today + self.row.lower, self.today + self.row.upper

    @property
    def figure(self) -> str:
        """As in `+20%`, `+4.7 °C` or `92%`."""
        return f"{self.value:.0f}%" if self.is_share else signed(self.value, self.row.change_unit)

    @property
    def ends(self) -> list[str]:
        """The two numbers of the `span`."""
        return [f"{end:z.0f}" if self.is_share else signed_end(end, self.row.change_unit) for end in self.span]


@dataclass(frozen=True)
class Row:
    """A topic's cells by scenario. `place` names its station, unless that is the grid's."""

    topic: Topic
    place: str
    cells: dict[str, Cell]

    @property
    def known(self) -> list[Cell]:
        """The cells that have a figure."""
        return [cell for cell in self.cells.values() if cell.standing != "unknown"]

    @property
    def is_told(self) -> bool:
        """Whether anything can be said in any scenario."""
        return any(cell.standing != "unsure" for cell in self.known)

    @property
    def first(self) -> Any:
        """A row of the verdicts, for what all of them share."""
        return (self.known or list(self.cells.values()))[0].row

    @property
    def quantity(self) -> str:
        """What the figures are of, as in `Rain a year`."""
        if self.first.key == WARMING:
            return "Mean temperature"
        return in_daily_words(self.first.indicator.removesuffix(WARMING_ALONE))

    @property
    def period_word(self) -> str:
        """What a share is of."""
        return "years" if "-annual" in self.first.indicator else "months"

    @property
    def today(self) -> str:
        """The value that the change starts from, as in `222 mm`. It is empty if there is none."""
        row = self.first
        if row.change_unit == "points":
            return span_text([f"{share:.0f}" for share in sorted(cell.today for cell in self.known)]) + "%"
        if pd.isna(row.observed):
            return ""
        return f"{amount(row.observed)} {row.unit}"

    @property
    def is_today_modelled(self) -> bool:
        """A share in drought starts from the models' own baseline, which may differ from the record's share."""
        return self.first.change_unit == "points" and self.today != f"{self.first.observed:.0f}%"

    @property
    def why_untold(self) -> str:
        """For a row that `is_told` nowhere: its widest range, or what is lacking."""
        row = self.first
        if not self.known and row.model == NOT_KNOWN:
            return "not known without the climate library"
        if not self.known:
            return str(row.model) if row.verdict == NOT_KNOWN else "cannot be compared"
        if row.method != METHOD and verdicts.is_regressed_river(row):
            return "by regression only"
        lowest = min(self.known, key=lambda cell: cell.span[0]).ends[0]
        highest = max(self.known, key=lambda cell: cell.span[1]).ends[1]
        unit = {"points": f"% of {self.period_word}", "%": "%"}.get(row.change_unit, f" {row.change_unit}")
        return f"anything from {lowest} to {highest}{unit}"

    def position_pct(self, value: float) -> float:
        """Where a value lies on the scale that the row's cells share, from 0 at its left end to 100."""
        points = [point for cell in self.known for point in (*cell.span, cell.value, cell.today) if pd.notna(point)]
        low, high = (0.0, 100.0) if self.known[0].is_share else (min(points), max(points))
        return round(100 * (value - low) / (high - low), 1) if high > low else 50.0


class Grid(NamedTuple):
    """The first station of the verdicts, its scenarios, the topics that can be told, and those that cannot."""

    station: str
    columns: list[Column]
    rows: list[Row]
    untold: list[Row]

    @property
    def years(self) -> str:
        """The compared years if all scenarios share them, and otherwise empty."""
        years = {column.years for column in self.columns}
        return years.pop() if len(years) == 1 else ""

    @property
    def column_groups(self) -> list[list[Column]]:
        """The columns, as many at a time as a page holds."""
        group_count = -(-len(self.columns) // _MOST_COLUMNS)
        size = -(-len(self.columns) // group_count)
        return [self.columns[start : start + size] for start in range(0, len(self.columns), size)]

    @property
    def untold_by_reason(self) -> dict[str, list[str]]:
        """What cannot be told, as in `total rain`, under each reason."""
        subjects: dict[str, list[str]] = {}
        for row in self.untold:
            subject = f"{row.topic.subject} at {row.place}" if row.place else row.topic.subject
            subjects.setdefault(row.why_untold, []).append(subject)
        return subjects

    @property
    def bases(self) -> list[str]:
        """What the figures rest on, as in `3 climate models` or `published rates`."""
        return list(dict.fromkeys(cell.basis for row in self.rows for cell in row.known))

    @property
    def standings(self) -> set[str]:
        """Those that some cell shows."""
        return {cell.standing for row in self.rows for cell in row.cells.values()}


def grid_of(frame: pd.DataFrame) -> Grid:
    """The mean of models speaks for a scenario that several have, and the first station for a topic."""
    verdict_rows = list(headline_rows(frame).itertuples())  # picking from a wide frame would take most of a page's time
    station = verdict_rows[0].station
    rows = []
    for topic in topics_among({row.key for row in verdict_rows}):
        of_topic = [row for key in topic.keys for row in verdict_rows if row.key == key]
        stations = [row.station for row in of_topic]
        speaker = station if station in stations else stations[0]
        cells: dict[str, Cell] = {}
        for row in of_topic:
            if row.station == speaker:
                cells.setdefault(row.scenario, Cell(row))
        rows.append(Row(topic, "" if speaker == station else speaker, cells))
    scenarios = dict.fromkeys(row.scenario for row in verdict_rows)
    columns = [_column(name, [row for row in verdict_rows if row.scenario == name]) for name in scenarios]
    return Grid(station, columns, [row for row in rows if row.is_told], [row for row in rows if not row.is_told])


def amount(value: float) -> str:
    """A measured amount, to about three digits.

    >>> amount(222.3), amount(50.94), amount(1.234), amount(0.04567)
    ('222', '50.9', '1.23', '0.0457')
    """
    text = f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}"
    return text.replace("-", "−")


def span_text(numbers: list[str]) -> str:
    """The first and the last of some numbers, or one if they read alike."""
    return numbers[0] if numbers[0] == numbers[-1] else f"{numbers[0]} to {numbers[-1]}"


def _column(scenario: str, rows: list[Any]) -> Column:
    not_storms = [row for row in rows if row.key != "storm"]  # a table of maxima gives the storm a baseline of its own
    first = (not_storms or rows)[0]
    years = f"{first.period} against {first.baseline_period}".strip()
    return Column(scenario, *name_and_code(scenario), first.period, years)
