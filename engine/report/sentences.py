"""A scenario's changes in plain sentences, as HTML for the details of the Overview and the report.

This module picks what is said. The words are in `templates/answers.html`.
"""

from typing import Any, NamedTuple

import pandas as pd

from engine.core.variables import TEMPERATURES
from engine.projections.local_change import TYPED
from engine.projections.scenarios import WHAT_IF
from engine.report.figures.style import Colours
from engine.report.scenario_names import scenario_in_words
from engine.report.templating import TEMPLATES
from engine.study.comparison import verdicts
from engine.study.comparison.groups import headline_rows
from engine.study.comparison.methods import HEADLINES
from engine.study.projection.comparison import HEADLINE_KEYS, WARMING_ALONE
from engine.study.projection.scenarios import METHOD, NOT_KNOWN

STYLE = TEMPLATES.get_template("answers.css").render()
"""The CSS that the sentences need on any page."""

_KEYS_IN_MODEL = ("rain", "wettest_day")


class _Column(NamedTuple):
    """What is said of one scenario. All rows are of the table of verdicts.

    Attributes
    ----------
    first
        The scenario's first row, which gives its station, its periods, its warming and its models.
    rows
        One for each sentence.
    in_model
        Those of its station that have the climate model's own change to show beside ours.
    projected
        Whether the scenario has no predictors, and rests on the change per degree.
    """

    scenario: str
    colour: str
    first: Any
    rows: list[Any]
    in_model: list[Any]
    projected: bool = False


def answers_html(frame: pd.DataFrame, colours: Colours) -> str:
    """A column of sentences for each scenario. Where several climate models have it, their mean speaks for them.

    `frame` is the table of `verdicts`. Where several stations have an indicator, the first speaks for it. A sentence
    names its station unless that is the first in the table.
    """
    keys = _keys_to_mention(set(frame.loc[frame["method"] != METHOD, "key"]))
    columns = []
    for scenario, rows in headline_rows(frame).groupby("scenario", sort=False):
        row_of_key = {row.key: row for row in rows.drop_duplicates("key").itertuples()}
        name = scenario_in_words(scenario)
        first = next(iter(row_of_key.values()))
        if first.method == METHOD:
            mentioned = [row_of_key[key] for key in _projected_keys(row_of_key)]
            columns.append(_Column(name, colours[scenario], mentioned[0], mentioned, [], projected=True))
            continue
        in_model = [
            row_of_key[key]
            for key in _KEYS_IN_MODEL
            if key in row_of_key and pd.notna(row_of_key[key].model_change) and row_of_key[key].station == first.station
        ]
        mentioned = [row_of_key[key] for key in keys if key in row_of_key]
        columns.append(_Column(name, colours[scenario], first, mentioned, in_model))
    template = TEMPLATES.get_template("answers.html")
    return template.render(
        columns=columns,
        verdicts=verdicts,
        warming_alone=WARMING_ALONE,
        typed=TYPED,
        what_if=WHAT_IF,
        not_known=NOT_KNOWN,
    ).strip()


def _keys_to_mention(available: set[str]) -> list[str]:
    """The indicators, the most important first. The wettest day is mentioned only where there is no design storm."""
    if "storm" in available:
        available = available - {"wettest_day"}
    return [key for key in HEADLINES if key in available]


def _projected_keys(row_of_key: dict[str, Any]) -> list[str]:
    """One temperature, the storm, the rain and the droughts. SPI goes unsaid where the rain is not known."""
    keys = [key for key in HEADLINE_KEYS if key in row_of_key]
    unsaid = [key for key in keys if key in TEMPERATURES][1:]
    if "storm" in keys:
        unsaid.append("wettest_day")
    if "spi" in keys and "rain" in keys and pd.isna(row_of_key["spi"].change):
        unsaid.append("spi")
    return [key for key in keys if key not in unsaid]
