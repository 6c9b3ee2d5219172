"""The IDF page's tabs of the curves themselves, and of how they were fitted."""

import streamlit as st

from engine.core.maxima import Maxima
from engine.core.notes import with_code
from engine.core.table import Table
from engine.idf.curves import Curves
from engine.idf.formula import FORMULA
from engine.idf.models import scaling_law
from engine.idf.scaling import moment_table
from engine.report.figures import idf as figures
from engine.workflows.idf.design_table import Quantity
from engine.workflows.idf.outlook import SAME_SHAPE, SHARPER
from engine.workflows.idf.tables import formula_table
from ui.views.idf.site import Site, Storm, pick_curves
from ui.widgets.charts import chart, chart_of
from ui.widgets.messages import plain, refusals, show_notes
from ui.widgets.tables import show_table


def show_curves(site: Site, storm: Storm, quantity: Quantity) -> None:
    """The picked return period in every scenario, and all curves as a chart and a table."""
    frame = site.table.frame
    chart_of(figures.by_duration_figure, frame, storm.return_period_y, quantity, site.colours)
    explanation = "A 10-year storm has a 1 in 10 chance of being passed in any year. Whiskers are 90% limits."
    for note in with_code(site.table.notes, SAME_SHAPE.code, SHARPER.code):
        explanation += f" {note}"
    st.caption(explanation)
    show_notes(site.table.notes)

    label = pick_curves(site)
    chart_of(figures.family_figure, frame, label, quantity, site.curves[label].maxima)
    show_table(site.table, f"{site.name} idf", hide=["station"])


def show_formula_and_fit(site: Site) -> None:
    """One set of curves: its method, a formula that follows it, its parameters and its annual maxima."""
    label = pick_curves(site)
    curves = site.curves[label]
    st.caption(plain(f"{curves.about['IDF method']}. Limits: {curves.about['limits']}."))
    show_notes(curves.notes)
    with refusals():
        formulas = formula_table(curves, site.return_periods_y)
        st.markdown(plain(f"{FORMULA[0].upper()}{FORMULA[1:]}. The errors are against the curves."))
        show_table(formulas, f"{site.name} {label} formula", hide=["station"])
    if site.short_maxima and len(site.short_maxima.durations) > 1:
        _show_scaling(site.short_maxima, site.today)
    if curves.fit:
        with st.expander("Parameters"):
            parameters = Table(curves.parameters(), curves.about, curves.notes)
            show_table(parameters, f"{site.name} parameters", hide=["station"])
    if curves.maxima:
        with st.expander("Annual maxima"):
            maxima = Table(curves.maxima.frame(), curves.about, curves.notes)
            show_table(maxima, f"{site.name} maxima", hide=["station"])


def _show_scaling(maxima: Maxima, today: Curves) -> None:
    origin = today.about.get("scaling ratios")
    if not origin:
        has_members = len(maxima.depths) > 1
        origin = "disaggregated rain" if has_members else "the record"
    chart(figures.moments_figure(moment_table(maxima), origin))
    st.caption(plain(f"Simple scaling holds where the points follow the lines: {scaling_law(maxima)}."))
