"""The IDF page's tab of a gauge's neighbours: its region, and what pooling with it changes."""

from contextlib import suppress
from dataclasses import replace

import pandas as pd
import streamlit as st

from engine.core.errors import InputError
from engine.core.notes import count, with_code
from engine.core.time.steps import DAY, duration_label
from engine.idf.regional.curves import OWN_UP_TO_Y, POOLED_FROM_Y
from engine.idf.regional.network import Network
from engine.report.figures import regional as figures
from engine.study.extremes import idf, regional
from engine.study.inputs.runs import OBSERVED
from engine.workflows.idf.regional import FEWEST_NEIGHBOURS_FOR_AUTO, suspect_table
from engine.workflows.idf.regional_tables import shown_duration
from ui.server.session import Session
from ui.views.idf.site import Site, Storm
from ui.views.idf.ungauged import show_map_and_point
from ui.widgets.charts import chart_of
from ui.widgets.leaflet_map import points_of
from ui.widgets.messages import needs, plain, show_notes
from ui.widgets.pickers import pick
from ui.widgets.station_map import NEEDS_POSITIONS, show_points
from ui.widgets.tables import show_table

_REGION = "This gauge's region"
_MAP = "Map and ungauged point"
_NEEDS_GAUGES = (
    "Pooling needs at least two more rain gauges with ten years each, as records or as a table of annual maxima, and a "
    "station table with their positions."
)
_FEWEST_GAUGES = 2


def show_region(session: Session, site: Site, storm: Storm) -> None:
    """The gauge's region with its tests and growth curve; or the map of design depth, with an ungauged point."""
    network = regional.network(session.study)
    if len(network.names) < _FEWEST_GAUGES:
        needs(_NEEDS_GAUGES)
        show_notes(network.notes)
        return
    minutes = None
    try:
        minutes = shown_duration(network, site.name, storm.duration_min)
    except InputError as error:
        needs(str(error))
    else:
        st.markdown(f"{_region_sentence(session, site, minutes)} {_use_sentence(session, site, storm)}")
    if pick("View", [_REGION, _MAP], "region-view", str) == _MAP:
        show_map_and_point(session, site, storm, network)
    elif minutes is not None:
        _show_gauges(session, site, storm, network, minutes)


def _region_sentence(session: Session, site: Site, minutes: int) -> str:
    gauges = regional.region_table(session.study, site.name, minutes).frame.query("used")
    verdict = regional.region_tests_table(session.study, site.name, minutes).frame["verdict"].iloc[0]
    return (
        f"The region of {plain(session.inputs.name_of(site.name))} has **{count(len(gauges), 'gauge')}** with "
        f"{count(gauges['years'].sum(), 'station-year')} of {duration_label(minutes)} maxima, and is {verdict}."
    )


def _use_sentence(session: Session, site: Site, storm: Storm) -> str:
    """Whether today's curves are pooled, and what that does to the picked storm."""
    notes = site.today.notes
    settings = session.settings.idf
    if with_code(notes, "regional_pooled_always"):
        return f"Pooling is **used** at all return periods. {_change_sentence(session, site, storm)}"
    if with_code(notes, "regional_pooled_when_rare"):
        use = f"Pooling is **used** from {POOLED_FROM_Y:g} years, since it did better on held-out years."
        if storm.return_period_y <= OWN_UP_TO_Y:
            return f"{use} The {storm.return_period_y:g}-year storm is the gauge's own."
        return f"{use} {_change_sentence(session, site, storm)}"
    if settings.pooling == "never":
        reason = "it is turned off under Settings"
    elif with_code(notes, "regional_not_better"):
        reason = "it did no better on held-out years"
    else:
        reason = (
            f"by default it needs a fit to measured annual maxima, and {FEWEST_NEIGHBOURS_FOR_AUTO} neighbours with "
            "positions. Settings can force it"
        )
    return f"Pooling is **not used** for the curves: {reason}."


def _change_sentence(session: Session, site: Site, storm: Storm) -> str:
    name = f"{storm.return_period_y:g}-year storm of {duration_label(storm.duration_min)}"
    pooled_mm = site.today_at(storm).depth.item()
    settings = session.settings
    alone = replace(session.study, settings=settings.changed(idf=settings.idf.changed(pooling="never")))
    with suppress(InputError):  # a short record has no curves of its own
        curves = idf.fitted_curves(alone, site.name, OBSERVED)
        if storm.duration_min in curves.durations:
            alone_mm = curves.shown([storm.return_period_y], [storm.duration_min]).depth.item()
            return f"The {name} is **{pooled_mm:.1f} mm**, against {alone_mm:.1f} mm from the gauge alone."
    return f"The {name} is **{pooled_mm:.1f} mm**."


def _show_gauges(session: Session, site: Site, storm: Storm, network: Network, minutes: int) -> None:
    study = session.study
    gauges = regional.region_table(study, site.name, minutes)
    growth = regional.growth_table(study, site.name, minutes)
    duration = duration_label(minutes)
    if minutes != storm.duration_min:
        shown = "the daily maxima" if minutes == DAY else f"the maxima of {duration}"
        st.caption(f"Too few gauges here have measured {duration_label(storm.duration_min)}, so these are {shown}.")
    if network.has_positions:
        _show_map(session, site, gauges.frame, network)
    else:
        st.info(NEEDS_POSITIONS, icon=":material/info:")

    record = network.record(site.name)
    left, right = st.columns(2)
    with left:
        chart_of(figures.growth_figure, growth.frame, pd.Series(record.at(minutes)[0], record.years), duration)
    with right:
        chart_of(figures.ratio_figure, gauges.frame, duration)
    st.caption(
        "A pooled depth is the gauge's mean maximum times the growth factor. Its limits count a storm once, however "
        "many gauges measured it. The GEV suits the region if its line passes near the regional mean."
    )
    show_notes(gauges.notes)

    hidden = ["station", "duration", "duration_h"]
    show_table(gauges, f"{site.name} region", hide=[*hidden, "used", "discordant"])
    with st.expander("Heterogeneity and goodness of fit"):
        st.caption("H1 under 1 is homogeneous, and 2 or more heterogeneous. A family fits if Z is within ±1.64.")
        show_table(regional.region_tests_table(study, site.name, minutes), f"{site.name} region tests", hide=hidden)
    with st.expander("Growth factors"):
        show_table(growth, f"{site.name} growth factors", hide=hidden)
    if network.suspects:
        with st.expander(f"Impossible maxima at all gauges ({len(network.suspects)})"):
            show_table(suspect_table(network), "impossible maxima")


def _show_map(session: Session, site: Site, gauges: pd.DataFrame, network: Network) -> None:
    rows = []
    for gauge, kind in zip(gauges.itertuples(), figures.kinds_of(gauges), strict=True):
        place = network.positions[gauge.gauge]
        rows.append(
            {
                "station": gauge.gauge,
                "name": session.inputs.name_of(gauge.gauge),
                "record": f"{gauge.years} years, mean {gauge.mean_mm:.1f} mm; {gauge.status}",
                "shade": figures.SHADES[kind],
                "lon": place.lon,
                "lat": place.lat,
            }
        )
    pooled_on_top = sorted(rows, key=lambda row: row["shade"] != figures.SHADES["left out"])
    show_points(points_of(pooled_on_top), [site.name], f"region-map-{site.name}", figures.SHADES)
