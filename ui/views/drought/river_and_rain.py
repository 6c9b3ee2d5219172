"""The Drought page's tab on how a river's index follows the rain's."""

import streamlit as st

from engine.core.notes import count
from engine.drought.classes import dry_classes
from engine.drought.response import RIVER_INDEX, Response
from engine.report.figures import drought as figures
from engine.report.figures.time_axis import was_dated_in_jalali
from engine.study.cache.stage import Study
from engine.study.drought import network
from ui.widgets.charts import chart
from ui.widgets.downloads import table_downloads
from ui.widgets.messages import needs, show_notes
from ui.widgets.pickers import pick
from ui.widgets.tables import show_table


def show(study: Study, station: str) -> None:
    """For a river and a rain gauge that the visitor picks; at first the open gauge and the nearest other."""
    name_of = study.inputs.name_of
    rivers = sorted(study.inputs.rivers, key=lambda river: river != station)  # the open gauge first
    if not rivers or not network.rain_gauges_for(study, rivers[0]):
        needs("This needs a record of river flow and one of rain.")
        return
    with st.container(horizontal=True, gap="large"):
        river = st.selectbox("River", rivers, format_func=name_of, width=260)
        gauges = network.rain_gauges_for(study, river)
        gauge = st.selectbox(
            "Rain gauge",
            gauges,
            index=gauges.index(station) if station in gauges else 0,
            format_func=name_of,
            width=260,
            help="Nearest to the river first.",
        )
        scales = sorted({1, study.settings.drought.months})
        river_scale = pick(f"Scale of {RIVER_INDEX.abbreviation}", scales, "river-scale", str)
    with st.spinner("Comparing…", show_time=True):
        response = network.river_response(study, river, gauge, river_scale)
    _show_response(response, name_of(river), name_of(gauge))
    st.page_link("pages/rivers.py", label="The same for each scenario is on the Rivers page", icon=":material/waves:")


def _show_response(response: Response, river: str, gauge: str) -> None:
    best = response.correlations.frame.iloc[0]
    lag_months = int(best["lag_months"])
    when = f"{count(lag_months, 'month')} earlier" if lag_months else "the same month"
    st.markdown(
        f"{response.river_name} follows **{response.rain_name} of {when}** best, with r = {best['correlation']:.2f} "
        f"over {best['months']:g} months. The two are in the same class in {response.scores['same_class_pct']:.0f}% "
        f"of them (kappa {response.scores['kappa']:.2f}; 0 is chance and 1 is perfect)."
    )
    rain_label = f"{response.rain_name}, {gauge}"
    river_label = f"{response.river_name}, {river}"
    jalali_axis = was_dated_in_jalali(response.pairs.notes)
    chart(figures.overlay_figure(response.pairs.frame, rain_label, river_label, jalali_axis))
    chart(figures.correlations_figure(response.correlations.frame, response.river_name))
    with st.container(horizontal=True):
        table_downloads(response.pairs, f"{river} {gauge} paired", "Series:")
        table_downloads(response.correlations, f"{river} {gauge} correlations", "Correlations:")
    breaks = " and ".join(f"±{-dry_class.bound:g}" for dry_class in reversed(dry_classes(response.river_name)))
    st.caption(
        f"Months by class. Both indices are put in {RIVER_INDEX.abbreviation}'s classes, which break at {breaks}."
    )
    show_table(response.classes, f"{river} {gauge} agreement")
    show_notes(response.classes.notes)
