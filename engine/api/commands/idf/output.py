"""What `rainscale idf` reads from finished curves."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from engine.api.options import Items, number_in, split_items
from engine.core.errors import InputError
from engine.core.table import Table
from engine.core.time.steps import parse_duration
from engine.idf.curves import RETURN_PERIODS, SHORTEST_ANNUAL_PERIOD_Y, Curves, checked_periods
from engine.io.sources import load
from engine.workflows.idf import tables
from engine.workflows.idf.choices import IdfChoices
from engine.workflows.idf.design_table import Quantity, engineers_table
from engine.workflows.idf.official import Official, is_formula, official_table, read_official, read_official_file
from engine.workflows.idf.outlook import Outlook


class _Storm(NamedTuple):
    depth_mm: float
    minutes: int


class _DesignStorm(NamedTuple):
    return_period_y: float
    minutes: int
    block_minutes: int


@dataclass(frozen=True)
class Output:
    """What was asked for: a storm's return period, a design storm, a comparison, or else a `kind` of table."""

    kind: str
    quantity: Quantity
    storm: _Storm | None
    design_storm: _DesignStorm | None
    official: Official | None

    @classmethod
    def parsed(
        cls,
        kind: str,
        *,
        quantity: Quantity,
        storm: str | None,
        design_storm: str | None,
        official: str | None,
        official_unit: str | None,
    ) -> "Output":
        """From the options as they were typed."""
        return cls(
            kind=kind,
            quantity=quantity,
            storm=_parse_storm(storm) if storm else None,
            design_storm=_parse_design_storm(design_storm) if design_storm else None,
            official=_read_official(official, official_unit) if official else None,
        )

    @property
    def needs_short_durations(self) -> bool:
        """Whether it is of little use with 24 hours alone."""
        return self.kind in ("design", "formula") or bool(self.storm or self.design_storm or self.official)

    def return_periods(self, items: Items, *, of_peaks: bool) -> tuple[float, ...]:
        """A design storm's, or those that were typed; by default the usual ones, with an official table's."""
        periods_y = [number_in(text, "--return-periods") for text in split_items(items)]
        if self.design_storm is not None:
            periods_y = [self.design_storm.return_period_y]
        elif not periods_y:
            periods_y = list(RETURN_PERIODS)
            if self.official is not None and self.official.cells is not None:
                official_y = self.official.cells["return_period_y"]
                periods_y += [period for period in official_y if of_peaks or period >= SHORTEST_ANNUAL_PERIOD_Y]
        return checked_periods(periods_y, of_peaks)

    def table_of(self, result: Curves | Outlook, choices: IdfChoices) -> Table:
        curves = result.future if isinstance(result, Outlook) else result
        if self.storm is not None:
            rarity = tables.rarity_table({"": curves}, self.storm.depth_mm, self.storm.minutes)
            return rarity.with_frame(rarity.frame.drop(columns="scenario"))
        if self.design_storm is not None:
            design = self.design_storm
            return tables.design_table(curves, design.return_period_y, design.minutes, design.block_minutes)
        if self.kind == "maxima":
            return tables.maxima_table(curves, choices.return_periods, choices.durations)
        if self.kind == "parameters":
            return tables.parameter_table(curves, choices.return_periods, choices.durations)
        if self.kind == "formula":
            return tables.formula_table(curves, choices.return_periods, choices.durations)
        table = tables.curve_table(result, choices.return_periods, choices.durations)
        if self.official is not None:
            return official_table(table, self.official)
        return engineers_table(table, self.quantity) if self.kind == "design" else table


def _fields(text: str, flag: str, example: str) -> Sequence[str]:
    """The comma-separated parts of an option, which must be as many as the example has."""
    fields = split_items([text])
    if len(fields) != len(example.split(",")):
        raise InputError(f"{flag}: '{text}' is not in the form {example}.")
    return fields


def _parse_storm(text: str) -> _Storm:
    depth, duration = _fields(text, "--storm", "40mm,2h")
    return _Storm(number_in(depth.removesuffix("mm"), "--storm"), parse_duration(duration))


def _parse_design_storm(text: str) -> _DesignStorm:
    period, length, block = _fields(text, "--design-storm", "10,6h,10min")
    return _DesignStorm(number_in(period.rstrip("y"), "--design-storm"), parse_duration(length), parse_duration(block))


def _read_official(file_or_formula: str, unit: str | None) -> Official:
    if is_formula(file_or_formula):
        return read_official(file_or_formula, "The formula", unit=unit)
    return read_official_file(load(Path(file_or_formula))[0], unit=unit)
