"""The IDF page's answer: what the picked storm brings today and what becomes of it, in words and in a chart."""

import re
from typing import NamedTuple

import streamlit as st

from engine.core.notes import Caution, count, with_code
from engine.core.time.steps import DAY, duration_label
from engine.report.design_table import is_modelled_below_a_day
from engine.report.figures.idf import storm_figure
from engine.report.scenario_names import scenario_in_words
from engine.study.inputs.runs import OBSERVED
from engine.workflows.idf.design_table import Quantity, number_text
from engine.workflows.idf.outlook import CHANGE_COLUMNS, Outlook, future_period_texts
from ui.views.idf.site import Site, Storm
from ui.widgets.change_words import change_in_words, is_clear
from ui.widgets.charts import chart_of
from ui.widgets.messages import plain

_SPOKEN_WITH_A_VOWEL = re.compile(r"8|1[18]\b")  # eight, eighty, eleven, eighteen
_MISSES_THE_WARMING = "signal_extremes_too_low"


class _Change(NamedTuple):
    """Of one storm's depth, with its 5% and 95% points."""

    change_pct: float
    lower_pct: float
    upper_pct: float


def lead_sentence(site: Site, storm: Storm, quantity: Quantity, place: str) -> str:
    """Today's storm at the `place`, and its change in the scenario that raises it most."""
    sentence = _today_in_words(site, storm, quantity, place)
    outlooks = site.outlooks
    if not outlooks:
        return f"{sentence}."
    label = max(outlooks, key=lambda label: _change_of(outlooks[label], storm).change_pct)
    frame = site.table.frame
    period = frame.loc[frame["scenario"] == label, "period"].iloc[0]
    scenario = scenario_in_words(label)
    when = plain(f"under {scenario}" if period in label else f"in {period}, under {scenario}")
    return f"{sentence}; {when}, its depth {_change_in_words(outlooks[label], storm)}."


def show_chart(site: Site, storm: Storm, quantity: Quantity) -> None:
    """The picked duration in every scenario, and a pointer to any cautions."""
    chart_of(
        storm_figure,
        site.table.frame,
        storm.duration_min / 60,
        storm.return_period_y,
        quantity,
        site.colours,
        site.today.maxima,
    )
    caption = "Whiskers and brackets are 90% limits."
    cautions = [note for note in site.table.notes if isinstance(note, Caution)]
    if cautions:
        caption += f" :material/warning: See {count(len(cautions), 'caution')} under the design table."
    st.caption(caption)


def show_scenario_sentences(site: Site, storm: Storm) -> None:
    """What becomes of the picked storm in each scenario."""
    lines = [
        f"- {plain(scenario_in_words(label))}: {_scenario_in_words(outlook, storm)}"
        for label, outlook in site.outlooks.items()
    ]
    if lines:
        st.markdown("\n".join([f"The {_name_of(storm)} in each scenario:", *lines]))


def _name_of(storm: Storm) -> str:
    return f"{storm.return_period_y:g}-year storm of {duration_label(storm.duration_min)}"


def _today_in_words(site: Site, storm: Storm, quantity: Quantity, place: str) -> str:
    point = site.today_at(storm)
    depth_mm = point.depth.item()
    lower_mm, upper_mm = (number_text(limit.item()) for limit in point.limits)
    subject = f"Today's {_name_of(storm)} at {place}"
    if OBSERVED not in site.results:
        subject = f"In {site.today_label}, the {_name_of(storm)}"
    is_estimated = storm.duration_min < DAY and is_modelled_below_a_day(site.table.notes)
    verb = "brings an estimated" if is_estimated else "brings"
    sentence = f"{plain(subject)} {verb} **{number_text(depth_mm)} mm** ({lower_mm} to {upper_mm})"
    if quantity == "intensity":
        sentence += f", or {number_text(depth_mm * 60 / storm.duration_min)} mm/h"
    return sentence


def _change_of(outlook: Outlook, storm: Storm) -> _Change:
    columns = outlook.columns([storm.return_period_y])
    row = outlook.today.durations.index(storm.duration_min)
    return _Change(*(float(columns[name][row]) for name in CHANGE_COLUMNS))


def _is_trusted(outlook: Outlook) -> bool:
    """As on the Overview, a method whose heavy rain misses the warming cannot tell the change."""
    return not with_code(outlook.future.notes, _MISSES_THE_WARMING)


def _change_in_words(outlook: Outlook, storm: Storm) -> str:
    return change_in_words(*_change_of(outlook, storm), trusted=_is_trusted(outlook))


def _scenario_in_words(outlook: Outlook, storm: Storm) -> str:
    best, soonest, latest = future_period_texts(outlook, storm.return_period_y, storm.duration_min)
    change = _change_of(outlook, storm)
    is_sure = _is_trusted(outlook) and is_clear(round(change.lower_pct), round(change.upper_pct))
    becomes = "It becomes" if is_sure else "It may become"
    return f"its depth {_change_in_words(outlook, storm)}. {becomes} {_storm_of(best)} ({soonest} to {latest})."


def _storm_of(return_period: str) -> str:
    """As in "a 5-year storm" or "an 8-year storm". A period beyond the curves is in words, such as "over 500"."""
    if not return_period[0].isdigit():
        return f"a storm of {return_period} years"
    article = "an" if _SPOKEN_WITH_A_VOWEL.match(return_period) else "a"
    return f"{article} {return_period}-year storm"
