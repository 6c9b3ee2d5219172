"""Choosing the change in the normals: a scenario's, or a what-if that the visitor types.

A change is one value for the year, four for the seasons or twelve for the months. For a scenario the setting `per`
says which. A what-if has as many values as were stored for it, and at first one.
"""

from dataclasses import dataclass

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.core.errors import InputError
from engine.core.time.calendars import MONTH_NAMES
from engine.core.variables import TEMPERATURES
from engine.downscale.kde.changes import (
    GROUP_COUNTS,
    Changes,
    checked_changes,
    for_each_month,
    group_means,
)
from engine.report.scenario_names import scenario_in_words
from engine.study.cache.stage import Study
from engine.study.generators import monthly as generator
from engine.study.periods import compared_scenarios
from engine.workflows.projection.typed import in_words as changes_in_words
from ui.server.session import Session
from ui.widgets.controls import pick_setting
from ui.widgets.messages import plain, show_refusal

WHAT_IF = "What if"
_SEASON_LABELS = ("Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov")
_NO_CHANGE = (0.0,)


@dataclass(frozen=True)
class _Slider:
    """A variable's label, and the range and step that suit the usual changes."""

    label: str
    lowest: float
    highest: float
    step: float


_SLIDERS = {
    "precip": _Slider("Rain (%)", -60.0, 60.0, 1.0),
    "tmean": _Slider("Temperature (°C)", -2.0, 8.0, 0.1),
    "tmax": _Slider("Maximum temperature (°C)", -2.0, 8.0, 0.1),
    "tmin": _Slider("Minimum temperature (°C)", -2.0, 8.0, 0.1),
}


def choose_change(
    session: Session, one_model: Study, stations: tuple[str, ...], controls: DeltaGenerator
) -> tuple[Changes, str]:
    """The change, and the label of the scenario that it comes from, which is empty for a what-if.

    The scenarios on offer are those of `one_model`. The buttons go into the row `controls`.
    """
    with controls:
        origin = _choose_origin(session, one_model)
    if origin == WHAT_IF:
        stored = _stored_changes(session, stations)
        with controls:
            stored = _choose_what_if_periods(session, stored)
        return _edit_what_if(session, stored), ""

    with controls:
        per = pick_setting("Per", list(GROUP_COUNTS), session.settings.generator.per, "per")
    _store(session, per=per)
    with st.spinner("Taking the scenario's change…", show_time=True):
        changes, source = generator.scenario_change(session.study, stations, origin, GROUP_COUNTS[per])
    st.caption(plain(f"{source}. The change: {changes_in_words(changes) or 'none'}."))
    return changes, origin


def _store(session: Session, **fields: object) -> None:
    session.change(generator=session.settings.generator.changed(**fields))


def _store_changes(session: Session, changes: Changes) -> None:
    """The changes of variables that these stations lack stay as they are."""
    _store(session, changes={**session.settings.generator.changes, **changes})


def _choose_origin(session: Session, one_model: Study) -> str:
    """`WHAT_IF` or a scenario's label. The stored scenario is on offer even if the sidebar leaves it out.

    A choice is stored without its climate model, so it follows the one that is shown. A stored label of another
    model's run stays with that run, and its button says so.
    """
    compared = compared_scenarios(one_model)
    shown_models = {run.model for run in compared}
    named = session.inputs.scenarios_named(session.settings.generator.scenario or "")
    stored = next((run for run in named if run.model in shown_models), named[0] if named else None)

    label_by_button = {WHAT_IF: WHAT_IF}
    stored_button = WHAT_IF
    for run in session.inputs.scenarios:
        button = run.short_label if run.model in shown_models else run.label
        if run is stored:
            stored_button = button
        if run is stored or run in compared:
            label_by_button[button] = run.label
    button = pick_setting("Change from", list(label_by_button), stored_button, "origin", scenario_in_words)
    if button != stored_button:
        _store(session, scenario=None if button == WHAT_IF else button)
    return label_by_button[button]


def _stored_changes(session: Session, stations: tuple[str, ...]) -> Changes:
    """The what-if for the variables that the stations have.

    The change of `tmean` stands for all temperatures, unless a saved study gives others.
    """
    try:
        stored = checked_changes(session.settings.generator.changes)
    except InputError as error:
        show_refusal(error)
        stored = {}
        st.button("Clear the study's changes", on_click=_store, args=(session,), kwargs={"changes": {}})
    recorded = {variable for station in stations for variable in session.inputs.records[station]}
    variables = []
    if "precip" in recorded:
        variables.append("precip")
    if recorded & set(TEMPERATURES):
        given_temperatures = [variable for variable in TEMPERATURES if variable in stored]
        variables += given_temperatures or ["tmean"]
    return {variable: stored.get(variable, _NO_CHANGE) for variable in variables}


def _group_count_of(changes: Changes) -> int:
    return max(len(values) for values in changes.values())


def _regrouped(changes: Changes, group_count: int) -> Changes:
    """Every variable with `group_count` values: means where it has more, and repeats where it has fewer."""
    regrouped = {}
    for variable, values in changes.items():
        regrouped[variable] = values if len(values) == group_count else group_means(for_each_month(values), group_count)
    return regrouped


def _choose_what_if_periods(session: Session, stored: Changes) -> Changes:
    """The what-if for the year, the seasons or the months, as the visitor chooses."""
    stored_per = next(per for per, group_count in GROUP_COUNTS.items() if group_count == _group_count_of(stored))
    per = pick_setting("Per", list(GROUP_COUNTS), stored_per, f"what-if-per-{list(stored)}")
    changes = _regrouped(stored, GROUP_COUNTS[per])
    if per != stored_per:
        _store_changes(session, changes)
    return changes


def _edit_what_if(session: Session, stored: Changes) -> Changes:
    group_count = _group_count_of(stored)
    key = f"change-{session.key}-{group_count}"
    if group_count == GROUP_COUNTS["year"]:
        entered = _year_sliders(stored, key)
    elif group_count == GROUP_COUNTS["season"]:
        entered = _season_sliders(stored, key)
    else:
        entered = _month_table(stored, key)
    checked_changes(entered)
    _store_changes(session, {variable: values for variable, values in entered.items() if values != stored[variable]})
    return entered


def _year_sliders(stored: Changes, key: str) -> Changes:
    entered = {}
    for variable, column in zip(stored, st.columns(len(stored), gap="medium"), strict=True):
        with column:
            entered[variable] = (_slider(variable, "", stored[variable][0], key),)
    return entered


def _season_sliders(stored: Changes, key: str) -> Changes:
    entered = {}
    for variable, stored_values in stored.items():
        values = []
        for season, value, column in zip(_SEASON_LABELS, stored_values, st.columns(len(_SEASON_LABELS)), strict=True):
            with column:
                values.append(_slider(variable, season, value, key))
        entered[variable] = tuple(values)
    return entered


def _slider(variable: str, season: str, stored: float, key: str) -> float:
    """The range is widened to take in a stored value. It does not narrow again, which would reset the slider."""
    slider = _SLIDERS[variable]
    key = f"{key}-{variable}-{season}"
    lowest, highest = st.session_state.get(f"{key}-range", (slider.lowest, slider.highest))
    lowest = min(lowest, stored)
    highest = max(highest, stored)
    st.session_state[f"{key}-range"] = (lowest, highest)
    label = f"{slider.label} {season}".strip()
    return st.slider(label, lowest, highest, value=stored, step=slider.step, format="%+g", key=key)


def _month_table(stored: Changes, key: str) -> Changes:
    """The editor holds the visitor's edits apart from its table, so the table must stay the same while it is open."""
    variables = list(stored)
    key = f"{key}-{variables}"
    if key not in st.session_state:
        st.session_state[f"{key}-start"] = stored
    start: Changes = st.session_state[f"{key}-start"]
    labels = [_SLIDERS[variable].label for variable in variables]
    table = pd.DataFrame([start[variable] for variable in variables], index=labels, columns=MONTH_NAMES)
    rows = st.data_editor(table, key=key).fillna(0).to_numpy(float).tolist()
    return {variable: tuple(row) for variable, row in zip(variables, rows, strict=True)}
