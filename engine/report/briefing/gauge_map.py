"""The report's one map: all the study's gauges by their mean annual rain, with the first page's gauges marked."""

import base64
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.core.notes import count
from engine.report.maps import map_png
from engine.study.cache.stage import Study
from engine.study.records.normals import gauge_normals

WIDTH_PX = 300
_HEIGHT_PX = 150

_MARKS = ("#D55E00", "#CC79A7")  # the page's gauge, and its river
_DRY_TO_WET = ("#deebf7", "#9ecae1", "#4292c6", "#084594")
_NO_VALUE = "#ffffff"


class GaugeMap(NamedTuple):
    """The picture as a `data:` address, and what it shows in words."""

    address: str
    description: str


def gauge_map(study: Study, marked: Sequence[str]) -> GaugeMap | None:
    """None if the first of the `marked` stations has no position."""
    inputs = study.inputs
    if marked[0] not in inputs.stations:
        return None
    marks = {station: shade for station, shade in zip(marked, _MARKS, strict=False) if station in inputs.stations}
    others = [station for station in inputs.records if station not in marks and station in inputs.stations]
    normals = gauge_normals(study, "precip").frame.set_index("station")
    rain_mm = normals["value"].reindex(others).astype(float)
    shades, rain_legend = _shades(rain_mm)
    rows = []
    for station, shade in (marks | shades).items():
        position = inputs.stations[station]
        rows.append({"name": position.name, "lon": position.lon, "lat": position.lat, "shade": shade})

    names = [inputs.stations[station].name for station in marks]
    title = f"{normals['subject'].iloc[0]} at the other gauges" if rain_mm.notna().any() else ""
    unplaced = sum(station not in inputs.stations for station in inputs.records)
    picture = map_png(
        pd.DataFrame(rows),
        dict(zip(names, marks.values(), strict=True)) | rain_legend,
        "",
        synthetic=inputs.synthetic,
        basin=inputs.basin,
        caption=_caption(title, unplaced),
        width_px=WIDTH_PX,
        height_px=_HEIGHT_PX,
    )
    description = f"A map of {' and '.join(names)}"
    if others:
        description += f", with {count(len(others), 'other gauge')}"
    return GaugeMap("data:image/png;base64," + base64.b64encode(picture).decode(), description)


def _caption(title: str, unplaced: int) -> str:
    sentences = [f"{title}."] if title else []
    if unplaced:
        sentences.append(f"Without a position: {count(unplaced, 'gauge')}.")
    return " ".join(sentences)


def _shades(rain_mm: pd.Series) -> tuple[dict[str, str], dict[str, str]]:
    """A colour for each station, and the legend. The classes hold about equally many gauges, between round limits."""
    known_mm = rain_mm.dropna()
    shades = dict.fromkeys(rain_mm.index, _NO_VALUE)
    legend = {}
    if len(known_mm):
        edges_mm = sorted({float(f"{edge:.2g}") for edge in known_mm.quantile([0.25, 0.5, 0.75])})
        names = [f"under {edges_mm[0]:g}", *(f"{low:g}–{high:g}" for low, high in pairwise(edges_mm))]
        names.append(f"from {edges_mm[-1]:g}")
        classes = np.searchsorted(edges_mm, known_mm, side="right")
        shades |= {station: _DRY_TO_WET[number] for station, number in zip(known_mm.index, classes, strict=True)}
        legend = {f"{names[number]} mm": _DRY_TO_WET[number] for number in np.unique(classes)}
    if rain_mm.isna().any():
        legend["no value"] = _NO_VALUE
    return shades, legend
