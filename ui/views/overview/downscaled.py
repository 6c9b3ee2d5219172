"""The Overview's sections for the scenarios that are downscaled from a climate model's predictors."""

from functools import partial

import pandas as pd
import streamlit as st

from engine.core.notes import listing, with_code
from engine.core.table import Table
from engine.projections.library.layout import CREDITS
from engine.report.figures import comparison as figures
from engine.report.figures.projection import cross_check_figure
from engine.report.labels import signed
from engine.report.sentences import STYLE, answers_html
from engine.study.comparison.changes import comparison
from engine.study.comparison.gathering import gathered
from engine.study.comparison.groups import headline_rows
from engine.study.comparison.methods import headline_cases
from engine.study.comparison.models import across_models
from engine.study.comparison.uncertainty import uncertainty_shares
from engine.study.projection.cross_check import cross_check
from engine.workflows.drought.cautions import MODEL_VARIATION
from ui.server.cache import cached
from ui.server.session import Session
from ui.views.overview.results import cache_key, cases_at, cases_in_use, downscaled_changes, downscaled_verdicts
from ui.widgets.charts import chart_of, colours
from ui.widgets.messages import plain, show_notes
from ui.widgets.tables import show_table

_HIDDEN_COLUMNS = [
    "key",
    "model",
    "period",
    "baseline_period",
    "models",
    "headline",
    "models_agreeing",
    "global_warming_c",
]
_CHANGE_PANELS_PER_ROW = 3
_EVERY_METHOD_KEY = "every-method"


def asks_every_method() -> bool:
    """Whether the visitor wants all downscaling methods for a second opinion."""
    return bool(st.session_state.get(_EVERY_METHOD_KEY, False))


def show_details(session: Session, station: str) -> None:
    """The findings in sentences, the changes against natural variability, and where their uncertainty comes from."""
    study = session.study
    cases = cases_at(study, station, session.gauges, every_method=asks_every_method())
    by_method = downscaled_changes(study, cases)
    verdict_table = downscaled_verdicts(study, cases)
    st.html(f"<style>{STYLE}</style>{answers_html(verdict_table.frame, colours())}")
    second_opinion = cached(cache_key(study, cases, "cross-check"), lambda: cross_check(study, verdict_table))
    if second_opinion:
        _say_cross_check(second_opinion)
    show_notes(with_code(verdict_table.notes, MODEL_VARIATION))
    _show_change_ranges(headline_rows(verdict_table.frame))

    uncertainty = cached(cache_key(study, cases, "sources"), lambda: uncertainty_shares(by_method, study.inputs))
    chart_of(figures.uncertainty_figure, uncertainty.frame)
    compared_methods = listing(list(by_method.frame["method"].unique()))
    st.toggle(
        "Ask every downscaling method",
        key=_EVERY_METHOD_KEY,
        help=f"Now compared: {compared_methods}. All of them can take minutes.",
        persist_state="session",
    )


def _say_cross_check(second_opinion: Table) -> None:
    """For each indicator, the scenarios' changes per degree on one line."""
    parts = []
    for indicator, rows in second_opinion.frame.groupby("indicator", sort=False):
        changes = ", ".join(signed(row.check, row.change_unit) for row in rows.itertuples())
        parts.append(f"{indicator}: {changes} ({rows['check_basis'].iloc[0]}).")
    credits = with_code(second_opinion.notes, CREDITS.code)
    st.caption(plain(" ".join(["Cross-check without predictors, in the same order.", *parts, *credits])))


def _show_change_ranges(verdict_rows: pd.DataFrame) -> None:
    """A panel for each indicator, and a line on those whose scenarios cannot be told apart."""
    one_per_case = verdict_rows.drop_duplicates(["key", "scenario"])
    chart_of(figures.change_figure, one_per_case, colours(), _CHANGE_PANELS_PER_ROW)
    overlapping = "; ".join(figures.overlapping_indicators(verdict_rows))
    if overlapping:
        st.caption(plain(f"The scenarios' ranges overlap, so their order may be chance, for: {overlapping}."))


def show_all_indicators(session: Session) -> None:
    """Every variable of the selected gauges. One that is refused is named in a caution, unless all are."""
    study = session.study
    records = [(gauge, variable) for gauge in session.gauges for variable in study.inputs.records[gauge]]
    table = gathered([partial(comparison, study, *record) for record in records], "Select a gauge.")
    by_model = across_models(table, study.inputs)
    if by_model:
        st.markdown("**Across climate models.** Their disagreement, beside the chance within one model.")
        show_table(by_model, "climate models", hide=["period"])
    show_table(table, "comparison", hide=_HIDDEN_COLUMNS)
    show_notes(table.notes)


def show_cross_check(session: Session, station: str) -> None:
    """A gauge's downscaled changes beside those that the change per degree gives."""
    study = session.study
    cases = cases_in_use(study, headline_cases(study, [station]))
    table = cross_check(study, downscaled_changes(study, cases))
    if table is None:
        st.info(
            "The cross-check is for the rain and temperature of an RCP or an SSP, up to 2100.", icon=":material/info:"
        )
        return
    chart_of(cross_check_figure, table.frame, colours())
    show_notes(table.notes)
    show_table(table, f"{station} cross-check", hide=["station", "key", "period"])
