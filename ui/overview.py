"""The parts of the Overview page."""

from html import escape

import pandas as pd
import streamlit as st

from engine.core.errors import InputError
from engine.core.notes import Caution, merge
from engine.core.table import Table, stacked
from engine.report.comparison import signed
from engine.study.compare import comparison
from engine.study.stage import Study
from ui.messages import with_progress
from ui.results import colours

_HEADLINES = ("rain", "storm", "wettest_day", "spi", "flow", "ssi", "tmean", "tmax", "tmin")
_MEANINGS = {
    "rain": "The mean total.",
    "storm": "The 24-hour depth that has a 1 in 50 chance of being passed in any year.",
    "wettest_day": "The mean of the years' largest daily totals.",
    "spi": "The share of months that are at least moderately dry.",
    "spei": "The same for rain less evaporation, which grows with warming.",
    "ssi": "The share of months in which the river is at least moderately low.",
}
_CARDS_IN_ROW = 3


def compare_gauges(study: Study, gauges: list[str]) -> Table:
    """Every variable of the gauges. One that is refused is named, unless all are."""
    jobs = [(gauge, variable) for gauge in gauges for variable in study.inputs.records[gauge]]
    tables, refused = [], []
    for gauge, variable in with_progress(jobs, [f"Comparing the scenarios at {gauge}" for gauge, _ in jobs]):
        try:
            tables.append(comparison(study, gauge, variable))
        except InputError as error:
            refused.append(error)
    if not tables:
        raise refused[0]
    table = stacked(tables)
    return Table(table.frame, table.about, merge([Caution(error) for error in refused], table.notes))


def _figure(row: pd.Series) -> str:
    unit = row["change_unit"]
    span = f"{signed(row['lower'], unit).split()[0]} to {signed(row['upper'], unit).split()[0]}"
    unclear = " · unclear" if row["lower"] <= 0 <= row["upper"] else ""
    name = escape(row["indicator"].split(" (")[0])
    meaning = escape(f"{row['indicator']}. {_MEANINGS.get(row['key'], '')}")
    return (
        f'<div title="{meaning}"><div style="font-size:.8rem;opacity:.8">{name}</div>'
        f'<div style="font-size:1.65rem;line-height:1.2;white-space:nowrap">{signed(row["change"], unit)}</div>'
        f'<div style="font-size:.78rem;opacity:.7">{span}{unclear}</div></div>'
    )


def _card(scenario: str, rows: pd.DataFrame) -> None:
    first, by_key = rows.iloc[0], rows.set_index("key", drop=False)
    keys = [key for key in _HEADLINES if key in by_key.index and (key != "wettest_day" or "storm" not in by_key.index)]
    period = "" if first["period"] in scenario else first["period"]
    st.html(
        f'<div style="border-top:5px solid {colours()[scenario]};padding-top:.5rem"><b>{escape(scenario)}</b> '
        f'<span style="font-size:.85rem;opacity:.7">{period} against {first["baseline_period"]}</span></div>'
        '<div style="display:grid;grid-template-columns:1fr 1fr;gap:.8rem .5rem;margin-top:.7rem">'
        f"{''.join(_figure(by_key.loc[key]) for key in keys[:4])}</div>"
    )


def cards(frame: pd.DataFrame) -> None:
    """One station's scenarios side by side."""
    scenarios = list(frame.groupby("scenario", sort=False))
    for start in range(0, len(scenarios), _CARDS_IN_ROW):
        places = st.columns(max(min(len(scenarios), _CARDS_IN_ROW), 2))
        for place, (scenario, rows) in zip(places, scenarios[start : start + _CARDS_IN_ROW], strict=False):
            with place, st.container(border=True):
                _card(scenario, rows)
