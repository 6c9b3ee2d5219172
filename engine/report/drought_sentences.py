"""The sentences that answer how often a place is in drought. Only what is sure is marked as strong."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from engine.core.notes import count
from engine.drought.classes import NORMAL, class_names
from engine.drought.events import events_in
from engine.drought.index import Index
from engine.drought.registry import definition_named
from engine.report.figures.time_axis import month_names
from engine.report.scenario_names import scenario_in_words
from engine.study.comparison.verdicts import LIKELY, LITTLE_CHANGE, STANDS_OUT
from engine.study.projection.comparison import WARMING_ALONE

_ANOTHER_STORY_POINTS = 10


class Sentence(NamedTuple):
    """Plain text, of which the middle part is set in bold. It may hold a user's names."""

    opening: str
    strong: str = ""
    ending: str = ""


def leading_change(changes: pd.DataFrame) -> Any:
    """The row of the warmest scenario, or among equally warm ones that of the largest change."""
    ranked = changes.assign(warming=changes["warming_c"].fillna(0), size=changes["change"].abs())
    return list(ranked.sort_values(["warming", "size"], kind="stable").itertuples())[-1]


def change_sentence(row: Any, place: str, index_name: str) -> Sentence:
    """One row of the comparison, with its verdict: the share of time in drought, its range, and today's share."""
    when = ", ".join(part for part in (scenario_in_words(row.scenario), row.period) if part)
    figures = _figures(row)
    basis = _basis(row, f"by {index_name}")
    is_sure = row.verdict in (STANDS_OUT, LIKELY)
    if is_sure and round(row.change) != 0:
        return Sentence(f"{when}: {place} would be in drought ", figures, f" ({basis}).")
    if is_sure or row.verdict == LITTLE_CHANGE:
        return Sentence(f"{when}: {place} would be in drought about as often as now, {figures} ({basis}).")
    doubt = f"{when}: the change at {place} is too uncertain to tell"
    return Sentence(f"{doubt}; the best estimate is drought {figures} ({basis}).")


def other_index_sentence(shown: Any | None, other: Any, other_name: str) -> str:
    """What another index finds in a scenario, if that differs from the `shown` row or there is none; else nothing."""
    if shown is not None and abs(other.change - shown.change) < _ANOTHER_STORY_POINTS:
        return ""
    subject = f"{other_name} ({definition_named(other_name).meaning})"
    finding = f"drought {_figures(other)} ({_basis(other, f'by {other_name}')})."
    if shown is None:
        return f"{subject} has scenarios. {scenario_in_words(other.scenario)}: {finding}"
    return f"{subject} tells another story: {finding}"


def _figures(row: Any) -> str:
    return f"{row.future:.0f}% of the time, against {row.baseline:.0f}% today"


def _basis(row: Any, subject: str) -> str:
    """The range of the future share if it has one, the `subject`, and what the change leaves out."""
    parts = [subject]
    if row.lower < row.upper:
        parts.insert(0, f"range {row.baseline + row.lower:.0f} to {row.baseline + row.upper:.0f}%")
    return ", ".join(parts) + (WARMING_ALONE if row.indicator.endswith(WARMING_ALONE) else "")


def ensemble_sentence(summary: pd.DataFrame) -> Sentence:
    """The summary of an imported ensemble, which is its last row, against that of its baseline if it has one."""
    row = summary.iloc[-1]
    if pd.isna(row.get("in_drought_pct")):
        return Sentence(f"{row['scenario']} has no value of {row['index']} in {row['period']}.")
    opening = f"{row['scenario']}, {row['period']}: in drought "
    figures = f"{row['in_drought_pct']:.0f}% of the time"
    lower_pct = row["in_drought_lower_pct"]
    upper_pct = row["in_drought_upper_pct"]
    members = "" if pd.isna(lower_pct) else f"nine members in ten {lower_pct:.0f} to {upper_pct:.0f}%, "
    ending = f" ({members}by {row['index']})."
    if len(summary) > 1:
        baseline_pct = summary["in_drought_pct"].iloc[0]
        figures += f", against {baseline_pct:.0f}% in its baseline"
        if lower_pct > baseline_pct or upper_pct < baseline_pct:
            return Sentence(opening, figures, ending)
    return Sentence(opening + figures + ending)


def record_sentence(index: Index, place: str) -> Sentence:
    """The state at a record's last value, and its most severe drought."""
    with_value = np.flatnonzero(~np.isnan(index.values[0]))
    if not len(with_value):
        return Sentence(f"{place} has no value of {index.name}.")
    last = int(with_value[-1])
    dates = _date_names(index)
    events = events_in(index, index.dates.years)
    opening = f"In {dates[last]}, the last {'year' if index.settings.annual else 'month'} with a value, {place} "
    state, is_dry = _state_at(index, last)
    basis = f" ({index.name} {index.values[0, last]:+z.1f})".replace(" -", " −")
    if index.rainless[0, last] and index.values[0, last] > 0:
        basis = f" (by {index.name})"
    if not len(events.first):
        return Sentence(opening, state, f"{basis}; the record holds no drought.")

    worst = int(events.severity.argmax())
    if events.first[worst] <= last <= events.last[worst]:
        ongoing = f"its worst drought, which began in {dates[events.first[worst]]}, was not yet over"
        return Sentence(opening, state, f"{basis}; {ongoing}.")
    if not is_dry and events.first[-1] <= last <= events.last[-1]:
        basis += f", not yet over the drought that began in {dates[events.first[-1]]}"
    steps = int(events.steps[worst])
    length = count(steps, "year" if index.settings.annual else "month")
    if events.cut_short[worst]:
        length += " or more"
    span = f"from {dates[events.first[worst]]} to" if steps > 1 else "in"
    return Sentence(opening, state, f"{basis}; its worst drought lasted {length}, {span} {dates[events.last[worst]]}.")


def _state_at(index: Index, position: int) -> tuple[str, bool]:
    """A record's class in words, and whether that is a class of drought."""
    value = index.classed_values[0, position]
    label = str(class_names(np.array([value]), index.name)[0])
    if label != NORMAL and value < 0:
        return f"was in {label.lower()}", True
    if index.rainless[0, position]:
        water = "flow" if index.definition.variable == "flow" else "rain"
        return f"had no {water}, which is near normal for the time of year", False
    return f"was {label.lower()}", False


def _date_names(index: Index) -> list[str]:
    """Each value's month or year, in the record's own calendar."""
    if index.settings.annual:
        return [str(year) for year in index.months.years]
    return month_names(index.dates.iso())
