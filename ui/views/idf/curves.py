"""The IDF page's tabs of the curves themselves, and of how they were fitted."""

import re

import streamlit as st

from engine.core.maxima import Maxima
from engine.core.notes import with_code
from engine.core.table import Table
from engine.core.time.steps import duration_label
from engine.idf.curves import Curves
from engine.idf.formula import FORMULA
from engine.idf.models import scaling_law
from engine.idf.scaling import moment_table
from engine.report.figures import idf as figures
from engine.study.inputs.runs import OBSERVED
from engine.workflows.idf.design_table import Quantity, number_text
from engine.workflows.idf.outlook import SAME_SHAPE, SHARPER, Outlook, future_period_texts
from engine.workflows.idf.tables import formula_table
from ui.views.idf.site import Site, Storm, pick_curves
from ui.widgets.charts import chart, chart_of
from ui.widgets.messages import plain, refusals, show_notes
from ui.widgets.tables import show_table

_SPOKEN_WITH_A_VOWEL = re.compile(r"8|1[18]\b")  # eight, eighty, eleven, eighteen


def show_storm_sentences(site: Site, storm: Storm, quantity: Quantity) -> None:
    """What the picked storm brings today, and what becomes of it in each scenario."""
    sentences = [_sentence_for_today(site, storm, quantity)]
    for label, outlook in site.outlooks.items():
        sentences.append(f"- {plain(label)}: {_sentence_for_scenario(outlook, storm)}")
    st.markdown("\n".join(sentences))


def show_curves(site: Site, storm: Storm, quantity: Quantity) -> None:
    """The picked storm in sentences, the curves through it, and all curves as a chart and a table."""
    show_storm_sentences(site, storm, quantity)
    frame = site.table.frame
    duration_h = storm.duration_min / 60
    left, right = st.columns(2)
    with left:
        chart_of(figures.by_duration_figure, frame, storm.return_period_y, quantity, site.colours)
    with right:
        chart_of(figures.by_return_period_figure, frame, duration_h, quantity, site.colours, site.today.maxima)
    explanation = (
        "A 10-year storm has a 1 in 10 chance of being passed in any year. Whiskers and the ranges in brackets "
        "are 90% limits."
    )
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


def _sentence_for_today(site: Site, storm: Storm, quantity: Quantity) -> str:
    point = site.today_at(storm)
    lower_mm, upper_mm = point.limits
    whose = "Today's" if OBSERVED in site.results else f"In {site.today_label}, the"
    subject = plain(f"{whose} {storm.return_period_y:g}-year storm of {duration_label(storm.duration_min)}")
    sentence = f"{subject} brings **{point.depth.item():.1f} mm** ({lower_mm.item():.1f} to {upper_mm.item():.1f})."
    if quantity == "intensity":
        sentence += f" That is {number_text(point.depth.item() * 60 / storm.duration_min)} mm/h."
    return sentence


def _sentence_for_scenario(outlook: Outlook, storm: Storm) -> str:
    best, soonest, latest = future_period_texts(outlook, storm.return_period_y, storm.duration_min)
    columns = outlook.columns([storm.return_period_y])
    row = outlook.today.durations.index(storm.duration_min)
    change_pct = columns["change_pct"][row]
    lower_pct = columns["change_lower_pct"][row]
    upper_pct = columns["change_upper_pct"][row]
    return (
        f"it becomes **{_storm_of(best)}** ({soonest} to {latest}). The {storm.return_period_y:g}-year depth "
        f"changes by {change_pct:+z.0f}% ({lower_pct:+z.0f} to {upper_pct:+z.0f})."
    )


def _storm_of(return_period: str) -> str:
    """As in "a 5-year storm" or "an 8-year storm". A period beyond the curves is in words, such as "over 500"."""
    if not return_period[0].isdigit():
        return f"a storm of {return_period} years"
    article = "an" if _SPOKEN_WITH_A_VOWEL.match(return_period) else "a"
    return f"{article} {return_period}-year storm"


def _show_scaling(maxima: Maxima, today: Curves) -> None:
    origin = today.about.get("scaling ratios")
    if not origin:
        has_members = len(maxima.depths) > 1
        origin = "disaggregated rain" if has_members else "the record"
    chart(figures.moments_figure(moment_table(maxima), origin))
    st.caption(plain(f"Simple scaling holds where the points follow the lines: {scaling_law(maxima)}."))
