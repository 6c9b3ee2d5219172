"""The Rivers page's answer: the river's mean flow and what becomes of it, in a sentence and a chart."""

from typing import Any

import streamlit as st

from engine.core.errors import InputError
from engine.core.notes import with_code
from engine.core.table import Table
from engine.report.figures import rivers as figures
from engine.report.figures.style import GREEN, GREY
from engine.report.scenario_names import scenario_in_words
from engine.study.cache.stage import Study
from engine.study.comparison.groups import headline_rows
from engine.study.projection.comparison import WARMING_ALONE
from engine.study.projection.scenarios import projected_scenarios
from engine.study.rivers import models
from engine.study.rivers.runs import is_modelled
from engine.workflows.downscaling.signal_checks import RAIN_STRAYS
from engine.workflows.idf.design_table import number_text
from engine.workflows.rivers.tables import MODELLED, OBSERVED
from ui.views.rivers.scenarios import changes_of
from ui.widgets.change_words import change_in_words
from ui.widgets.charts import chart_of, colours
from ui.widgets.lead import lead
from ui.widgets.messages import plain, show_notes


def show_answer(study: Study, river: str) -> None:
    """The scenario that changes the mean flow most, and all of them as a chart. The figures are the Overview's."""
    name = plain(study.inputs.name_of(river))
    try:
        with st.spinner("Running the scenarios…", show_time=True):
            changes = changes_of(study, river)
    except InputError as error:
        _show_today(study, river, str(error))
        return
    rows = headline_rows(changes.frame).query("key == 'flow'").dropna(subset="change")
    if rows.empty:
        _show_today(study, river, "The Scenarios tab says why.")
        return
    rows = rows.assign(trusted=[_is_trusted(study, changes, row) for row in rows.itertuples()])
    row = max(rows.itertuples(), key=lambda row: abs(row.change))
    lead(f"{name} carries **{number_text(row.observed)} {plain(row.unit)}** on average; {_future(row)}.")
    chart_of(figures.flow_change_figure, rows, colours())
    if not rows["trusted"].all() and not is_modelled(study, river, "flow"):
        st.caption("These changes are by regression, which has no water balance, and so a rough guide only.")
    show_notes(with_code(changes.notes, RAIN_STRAYS))


def _future(row: Any) -> str:
    scenario = scenario_in_words(row.scenario)
    when = f"under {scenario}" if row.period in row.scenario else f"in {row.period}, under {scenario}"
    if row.indicator.endswith(WARMING_ALONE):
        when += WARMING_ALONE
    change = change_in_words(row.change, row.lower, row.upper, trusted=row.trusted)
    return f"{plain(when)}, its mean flow {change}"


def _is_trusted(study: Study, changes: Table, row: Any) -> bool:
    """As on the Overview, neither a regression nor rain that strays from the climate model's can tell the change."""
    if row.scenario in projected_scenarios(study):
        return True
    straying = {note.values["scenario"] for note in with_code(changes.notes, RAIN_STRAYS)}
    return is_modelled(study, row.station, "flow") and row.headline not in straying


def _show_today(study: Study, river: str, reason: str) -> None:
    """Without a change to tell: the river through the year."""
    regime = models.model_table(study, river, "regime")
    gauged = regime.frame[regime.frame["scenario"] == OBSERVED].set_index("month")["flow"]
    unit = regime.about["units"]
    lead(
        f"{plain(study.inputs.name_of(river))} runs highest in **{gauged.idxmax()}**, at {number_text(gauged.max())} "
        f"{plain(unit)}, and lowest in **{gauged.idxmin()}**, at {number_text(gauged.min())}."
    )
    chart_of(figures.regime_figure, regime.frame, unit, {OBSERVED: GREY, MODELLED: GREEN})
    st.caption(plain(f"Its future flow is not computed. {reason}"))
