"""The IDF page's map of design depth, and the curves of a point on it that has no gauge."""

import streamlit as st

from engine.core.notes import with_code
from engine.core.stations import Station, point_at
from engine.core.table import Table
from engine.core.time.steps import duration_label
from engine.idf.curves import FIXED_PERIODS
from engine.idf.interpolation import with_durations
from engine.idf.regional.index_depth import FEWEST_GAUGES
from engine.idf.regional.network import Network
from engine.report.figures.idf import family_figure
from engine.report.figures.regional import depth_classes
from engine.study.extremes import regional
from engine.workflows.idf.regional_map import map_by_ratio, mapped_durations, point_by_ratios
from ui.server.session import Session
from ui.views.idf.site import Site, Storm
from ui.widgets.charts import chart_of
from ui.widgets.downloads import table_downloads
from ui.widgets.leaflet_map import points_of
from ui.widgets.messages import needs, plain, refusals, show_notes
from ui.widgets.station_map import choose_on_field
from ui.widgets.tables import show_table

_GAUGE_SHADE = "#ffffff"


def show_map_and_point(session: Session, site: Site, storm: Storm, network: Network) -> None:
    """The picked storm's depth around the gauges, and the curves of the point that is clicked or typed."""
    durations = mapped_durations(network)
    if not durations:
        needs(f"A map needs {FEWEST_GAUGES} gauges with ten years each, and a station table with their positions.")
        return
    mapped_min = next((minutes for minutes in durations if minutes >= storm.duration_min), durations[-1])
    around = network.positions.get(site.name)
    rows = network.nearest(around)
    placed = [name for name in network.names if name in network.positions]
    if len(rows) in (0, len(placed)):
        around = None  # all the gauges of a small network share one map
    else:
        placed = [network.names[row] for row in rows]
    with st.spinner("Mapping the depths…"):
        depths = regional.depth_map_table(session.study, mapped_min, storm.return_period_y, around)
    if mapped_min != storm.duration_min:
        depths = map_by_ratio(depths, site.today, storm.duration_min)

    name = f"{storm.return_period_y:g}-year storm of {duration_label(storm.duration_min)}"
    depth_mm = depths.frame["depth_mm"]
    st.markdown(
        f"Around the gauges, today's {name} brings **{depth_mm.min():.1f} to {depth_mm.max():.1f} mm**. "
        "Click the map, or type a position below it, for the curves of that point."
    )
    map_key = f"{session.key}-{around.id if around else None}"
    lon_key = f"point-lon-{map_key}"
    lat_key = f"point-lat-{map_key}"
    middle = depths.frame.iloc[len(depths.frame) // 2]
    st.session_state.setdefault(lon_key, float(middle["lon"]))
    st.session_state.setdefault(lat_key, float(middle["lat"]))
    point = point_at(st.session_state[lon_key], st.session_state[lat_key])

    def move_point(lon: float, lat: float) -> None:
        st.session_state[lon_key] = round(lon, 3)
        st.session_state[lat_key] = round(lat, 3)

    shades, legend = depth_classes(depth_mm.to_numpy())
    gauges = points_of([_gauge_row(session, network.positions[gauge]) for gauge in placed])
    cells = depths.frame.assign(shade=shades)
    choose_on_field(
        gauges, cells, "depth-map", place=point, on_place=move_point, shades=legend, title=f"Map of the {name}"
    )
    st.caption(plain(" ".join(with_code(depths.notes, "regional_map", "regional_borrowed_ratios"))))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for label, limit, key in (("Latitude", 90.0, lat_key), ("Longitude", 180.0, lon_key)):
            st.number_input(label, -limit, limit, step=0.01, format="%.3f", key=key, width=170, persist_state="session")
        table_downloads(depths, "design depth map", "Map as")
    with refusals():
        _show_point(session, site, storm, point)


def _gauge_row(session: Session, gauge: Station) -> dict[str, object]:
    name = session.inputs.name_of(gauge.id)
    return {
        "station": gauge.id,
        "name": name,
        "record": "gauge",
        "shade": _GAUGE_SHADE,
        "lon": gauge.lon,
        "lat": gauge.lat,
    }


def _show_point(session: Session, site: Site, storm: Storm, point: Station) -> None:
    periods = tuple(period for period in site.return_periods_y if period >= FIXED_PERIODS[0])
    curves = point_by_ratios(regional.point_curves(session.study, point, periods), site.today)
    curves = with_durations(curves, [storm.duration_min]).shown(periods)
    if storm.duration_min in curves.durations:
        picked = curves.cut([storm.duration_min], [storm.return_period_y])
        lower_mm, upper_mm = picked.limits
        st.markdown(
            f"At {point.lat:.3f}°, {point.lon:.3f}° it brings **{picked.depth.item():.1f} mm** "
            f"({lower_mm.item():.1f} to {upper_mm.item():.1f})."
        )
    show_notes(curves.notes)
    frame = curves.frame()
    if len(curves.durations) > 1:
        chart_of(family_figure, frame.assign(scenario=point.name), point.name, "depth")
    show_table(Table(frame, curves.about, curves.notes), f"{point.name} idf", hide=["station"])
