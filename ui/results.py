"""Charts, tables and downloads."""

import io
import zipfile
from collections.abc import Callable, Sequence
from typing import Literal

import plotly.graph_objects as go
import streamlit as st
import xarray as xr

from engine.core.notes import SYNTHETIC
from engine.core.table import Table
from engine.io.ensembles import ensemble_bytes
from engine.io.export import csv_text, safe_name
from engine.io.sdsm_ensembles import out_and_sim
from engine.report.labels import decimals_of, label_of, rounded
from engine.report.style import colours_of, marked_synthetic
from engine.report.workbook import MAX_ROWS, workbook_bytes
from ui.session import current

_ROWS_IN_FULL = 25
_CHART_CONFIG = {"displaylogo": False, "modeBarButtons": [["toImage", "zoom2d", "pan2d", "resetScale2d"]]}


def colours() -> dict[str, str]:
    return colours_of(current().inputs.runs.values())


def chart(figure: go.Figure) -> None:
    shown = marked_synthetic(figure) if current().inputs.synthetic else figure
    st.plotly_chart(shown, config=_CHART_CONFIG, alt=figure.layout.title.text)


def _button(label: str, name: str, suffix: str, build: Callable[[], bytes], synthetic: bool) -> None:
    file_name = f"{safe_name(name)}{'_synthetic' if synthetic else ''}.{suffix}"
    key = f"download-{name}-{suffix}"
    st.download_button(label, build, file_name, on_click="ignore", icon=":material/download:", key=key)


def downloads(table: Table, name: str, label: str = "") -> None:
    """The table as CSV and Excel, with its settings and notes. Files are built on the click."""
    synthetic = SYNTHETIC in table.notes
    with st.container(horizontal=True, vertical_alignment="center"):
        _button(
            f"{label} CSV".strip(),
            name,
            "csv",
            lambda: csv_text(table, with_provenance=True).encode("utf-8-sig"),
            synthetic,
        )
        if len(table.frame) <= MAX_ROWS:
            _button(f"{label} Excel".strip(), name, "xlsx", lambda: workbook_bytes({"results": table}), synthetic)


def show_table(table: Table, name: str, hide: Sequence[str] = ()) -> None:
    """The table, and downloads of the very same rounded numbers. `hide` names columns only for the files."""
    frame = rounded(table.frame)
    config = {
        column: st.column_config.NumberColumn(label_of(column), format=f"%.{decimals_of(values)}f")
        if values.dtype.kind == "f"
        else st.column_config.Column(label_of(column))
        for column, values in frame.items()
    }
    shown = [column for column in frame.columns if column not in hide]
    height: Literal["content", "auto"] = "content" if len(frame) <= _ROWS_IN_FULL else "auto"
    st.dataframe(
        frame, height=height, column_config=config, column_order=shown, hide_index=True, placeholder="", alt=name
    )
    downloads(table.with_frame(frame), name)


def ensemble_download(label: str, name: str, build: Callable[[], xr.DataArray]) -> None:
    _button(label, name, "nc", lambda: ensemble_bytes([build()]), current().inputs.synthetic)


def sdsm_download(name: str, build: Callable[[], xr.DataArray]) -> None:
    """An ensemble as SDSM's two files, in a zip."""
    synthetic = current().inputs.synthetic

    def archive() -> bytes:
        out, stem = io.BytesIO(), safe_name(name) + "_synthetic" * synthetic
        with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as files:
            for suffix, content in zip(("OUT", "SIM"), out_and_sim(build()), strict=True):
                files.writestr(f"{stem}.{suffix}", content)
        return out.getvalue()

    _button("SDSM .OUT and .SIM", name, "zip", archive, synthetic)
