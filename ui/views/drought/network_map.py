"""The drought map: a month's classes over the area, and the area's share in each class through time."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.core.digest import digest
from engine.core.notes import Note, count, merge, with_code
from engine.core.stations import Station
from engine.core.table import Table
from engine.drought.classes import NORMAL, class_labels
from engine.drought.registry import INDICES
from engine.report.figures.drought import CLASS_SHADES
from engine.report.maps.areas import NO_VALUE, REACHES_KM, SharedArea, class_shares, shared_area, usual_reach_km
from engine.report.maps.drought_shares import month_in_words, shares_figure
from engine.report.maps.shades import NO_VALUE_SHADE
from engine.report.maps.view import LAST_LATITUDE_DEG
from engine.study.cache.stage import Study
from engine.study.drought import network
from ui.server.cache import cached
from ui.server.link_picks import picks
from ui.server.session import Session
from ui.widgets import station_map
from ui.widgets.charts import chart_of
from ui.widgets.downloads import table_downloads
from ui.widgets.messages import needs, plain, show_notes
from ui.widgets.pickers import pick_listed
from ui.widgets.tables import show_table

_MONTH_LINK = "month"
_SLIDER_KEY = "drought-map-slider"
_SHADES = {**CLASS_SHADES, NO_VALUE: NO_VALUE_SHADE}


class _Whole(NamedTuple):
    """What the shares are of: an area, or else the gauges, each of which then counts once."""

    name: str
    explanation: str
    weights: pd.Series
    size: float
    area: SharedArea | None = None


def show(session: Session, study: Study, station: str, key: str) -> None:
    """The class of every gauge in one month, by the index with that `key`, and the share of the area in each class."""
    kind = network.kind_of(study, station, key)
    with st.spinner("Computing every gauge…", show_time=True):
        table = network.observed_network(study, key, kind)
    summary = st.container()
    controls = st.container(horizontal=True, vertical_alignment="bottom", gap="small")
    slider_place = st.container()
    with controls:
        month = _pick_month(table.frame, slider_place, jalali=kind.jalali)
        whole = _whole(study, key, table.frame)
        online = station_map.background_switch()
    shares = cached(
        digest("drought shares", study.inputs.digest, study.settings, key, kind, whole.explanation),
        lambda: class_shares(table.frame, whole.weights, whole.size, class_labels(kind.name)),
    )
    month_name = month_in_words(month, jalali=kind.jalali)
    summary.markdown(_sentence(shares.loc[month], whole, month_name, kind.name))

    rows = table.frame[table.frame["month"] == month]
    gauges = _gauges(session, key, rows)
    legend = {f"{label} {_per_cent(share)}": _SHADES[str(label)] for label, share in shares.loc[month].items()}
    if gauges["lon"].isna().all():
        needs(station_map.NEEDS_POSITIONS)
    else:
        areas = _shaded_areas(whole.area, rows) if whole.area else None
        map_key = f"drought-map-{study.inputs.digest[:12]}-{key}"
        title = f"Map of drought by {kind.name}"
        station_map.choose(
            gauges, [station], map_key, session.put_first, legend, online=online, title=title, areas=areas
        )
        title = f"Drought by {kind.name}, {month_name}"
        station_map.image_download(gauges, legend, title, areas=areas, caption=whole.explanation)
    st.caption(plain(whole.explanation))

    chart_of(shares_figure, shares, CLASS_SHADES, f"Share of {whole.name} in each class", month, kind.jalali)
    show_table(table.with_frame(rows), f"classes {month}")
    table_downloads(_shares_table(shares, table, whole), f"{kind.name} shares", "Shares through time:")
    show_notes(with_code(table.notes, network.NOT_ON_MAP))


def _pick_month(values: pd.DataFrame, slider_place: DeltaGenerator, *, jalali: bool) -> str:
    """A slider, and a list in which a month can be typed. Both stand at the same month."""
    months = sorted(values["month"].unique())
    names = {month: month_in_words(month, jalali=jalali) for month in months}
    month = str(
        pick_listed("Month", months, "drought-month", names.__getitem__, _driest_month(values), _MONTH_LINK, 175)
    )

    def store() -> None:
        picks().chosen[_MONTH_LINK] = st.session_state[_SLIDER_KEY]

    if len(months) > 1:
        st.session_state[_SLIDER_KEY] = month
        slider_place.select_slider(
            "Move through time",
            months,
            format_func=names.__getitem__,
            key=_SLIDER_KEY,
            on_change=store,
            help="At first, the network's driest month.",
        )
    return month


def _driest_month(values: pd.DataFrame) -> str:
    """The month with the lowest mean index, among those with at least half as many gauges as the fullest month."""
    by_month = values.groupby("month")["value"].agg(["mean", "size"])
    well_observed = by_month[by_month["size"] >= by_month["size"].max() / 2]
    return str(well_observed["mean"].idxmin())


def _whole(study: Study, key: str, values: pd.DataFrame) -> _Whole:
    """A basin's mean and the ungauged points come from the gauges, so they count only where there is nothing else."""
    inputs = study.inputs
    with_index = list(values["station"].unique())
    stations = [station for station in with_index if station not in inputs.points] or with_index
    placed = [inputs.stations[station] for station in stations if station in inputs.stations]
    placed = [gauge for gauge in placed if abs(gauge.lat) < LAST_LATITUDE_DEG]
    reason = ""
    if INDICES[key].variable == "flow":
        reason = " No area is shaded, because a river's flow does not speak for the land around its gauge."
    elif placed:
        whole = _area_around(study, placed)
        if whole.size > 0:
            return whole
        reason = " No area is shaded, because the map has no land near the gauges."
    explanation = f"The shares are of {count(len(stations), 'gauge')}, and each counts once.{reason}"
    return _Whole("the gauges", explanation, pd.Series(1.0, stations), len(stations))


def _area_around(study: Study, gauges: Sequence[Station]) -> _Whole:
    basin = study.inputs.basin
    reach_km = pick_listed("A gauge's reach", REACHES_KM, "reach", "{} km".format, usual_reach_km(gauges), width=120)
    area: SharedArea = cached(
        digest("shared area", study.inputs.digest, [gauge.id for gauge in gauges], reach_km),
        lambda: shared_area(gauges, reach_km, basin),
    )
    extent = f"the basin {basin.name}" if basin else f"the land within {reach_km} km of a gauge"
    limit = f", if that is within {reach_km} km" if basin else ""
    explanation = (
        f"The area is {extent}: {area.area_km2:,.0f} km². Each place takes the class of its nearest gauge{limit} "
        "(Thiessen polygons, which ignore altitude). Hatched parts have no value."
    )
    weights = area.parts.set_index("station")["area_km2"]
    return _Whole("the basin" if basin else "the area", explanation, weights, area.area_km2, area)


def _sentence(shares_pct: pd.Series, whole: _Whole, month_name: str, index_name: str) -> str:
    labels = class_labels(index_name)
    in_drought_pct = shares_pct[labels[: labels.index(NORMAL)]].sum()
    if shares_pct[NO_VALUE] == 100:
        return f"In {month_name}, no part of {whole.name} has a value of {index_name}."
    sentence = f"In {month_name}, **{_per_cent(in_drought_pct)} of {whole.name}** had drought by {index_name}."
    if shares_pct[NO_VALUE] > 0:
        sentence += f" There is no value for {_per_cent(shares_pct[NO_VALUE])}."
    return sentence


def _per_cent(share_pct: float) -> str:
    """Rounding turns neither a little into nothing, nor nearly all into all.

    >>> [_per_cent(share) for share in (0, 0.2, 41.6, 99.8, 100)]
    ['0%', 'under 1%', '42%', 'over 99%', '100%']
    """
    share_pct = round(share_pct, 6)
    if 0 < share_pct < 1:
        return "under 1%"
    if 99 < share_pct < 100:
        return "over 99%"
    return f"{share_pct:.0f}%"


def _gauges(session: Session, key: str, rows: pd.DataFrame) -> pd.DataFrame:
    """All that have a record of the index's variable, in the colours of their classes."""
    records = session.inventory.frame
    gauges = records[records["variable"] == INDICES[key].variable].merge(rows, how="left", on="station")
    classes = gauges["class"].fillna(NO_VALUE)
    values = gauges["value"].map(" ({:+.2f})".format, na_action="ignore").astype(object).fillna("")
    return gauges.assign(shade=classes.map(_SHADES), detail=classes.astype(object) + values)


def _shaded_areas(area: SharedArea, rows: pd.DataFrame) -> pd.DataFrame:
    """Of gauges at one spot, the first with a value colours their part."""
    parts = area.parts.merge(rows, how="left", on="station").sort_values("class", key=pd.isna, kind="stable")
    parts = parts.drop_duplicates("geometry")
    shapes = list(zip(parts["geometry"], parts["class"].fillna(NO_VALUE).map(_SHADES), strict=True))
    if not area.beyond_reach.is_empty:
        shapes.append((area.beyond_reach, NO_VALUE_SHADE))
    return pd.DataFrame(shapes, columns=["geometry", "shade"])


def _shares_table(shares: pd.DataFrame, classes: Table, whole: _Whole) -> Table:
    frame = shares.round(2).rename(columns=lambda label: f"{label.lower().replace(' ', '_')}_pct").reset_index()
    note = Note("drought_shares", "{explanation}", explanation=whole.explanation)
    return Table(frame, {**classes.about, "units": f"% of {whole.name}"}, merge([note], classes.notes))
