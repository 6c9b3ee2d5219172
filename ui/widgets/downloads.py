"""Download buttons. A file is built only on the click, and on another thread, which cannot reach the session."""

from collections.abc import Callable

import pandas as pd
import streamlit as st
import xarray as xr

from engine.core.members import Members
from engine.core.notes import SYNTHETIC, merge
from engine.core.series import notes_of
from engine.core.table import Table
from engine.core.time.calendars import dates_of
from engine.io.archives import zip_bytes
from engine.io.export import csv_text, provenance, safe_name
from engine.io.formats.ensembles import ensemble_bytes
from engine.io.formats.sdsm_ensembles import out_and_sim
from engine.io.formats.swmm import swmm_file
from engine.report.workbook import MAX_ROWS, workbook_bytes
from ui.server.cache import queued
from ui.server.private_files import PLACEHOLDER_NAME, PLACEHOLDER_TYPE, PrivateFile, hold, owner_of
from ui.server.session import current


def download(label: str, name: str, suffix: str, build: Callable[[], bytes], *, synthetic: bool) -> None:
    """A button for the file that `build` returns. The name of a file of synthetic data says so.

    The file is built in the server's queue, and only this browser can fetch it.
    """
    file_name = f"{_file_stem(name, synthetic)}.{suffix}"
    owner = owner_of(st.context.cookies)

    def build_and_hold() -> bytes:
        return hold(PrivateFile(file_name, queued(build), owner))

    st.download_button(
        label,
        build_and_hold,
        file_name=PLACEHOLDER_NAME,
        mime=PLACEHOLDER_TYPE,
        on_click="ignore",
        icon=":material/download:",
        key=f"download-{name}-{suffix}",
    )


def table_downloads(table: Table, name: str, label: str = "") -> None:
    """Buttons for a table as CSV and as Excel, with its settings and notes. `label` goes before the format's name."""
    synthetic = SYNTHETIC in table.notes

    def as_csv() -> bytes:
        return csv_text(table, with_provenance=True).encode("utf-8-sig")

    def as_workbook() -> bytes:
        return workbook_bytes({"results": table})

    with st.container(horizontal=True, vertical_alignment="center"):
        download(f"{label} CSV".strip(), name, "csv", as_csv, synthetic=synthetic)
        if len(table.frame) <= MAX_ROWS:
            download(f"{label} Excel".strip(), name, "xlsx", as_workbook, synthetic=synthetic)


def ensemble_download(label: str, name: str, build: Callable[[], xr.DataArray | list[xr.DataArray] | Members]) -> None:
    """A button for one ensemble, or those of several variables, as NetCDF."""
    positions = list(current().inputs.stations.values())

    def as_netcdf() -> bytes:
        ensembles = build()
        if isinstance(ensembles, xr.DataArray):
            ensembles = [ensembles]
        return ensemble_bytes(ensembles, positions)

    download(label, name, "nc", as_netcdf, synthetic=current().inputs.synthetic)


def swmm_download(name: str, build: Callable[[], Members], sample: xr.DataArray) -> None:
    """A button for a zip of SWMM's rain file and a read-me. `sample` is any part of the rain, for its calendar."""
    if dates_of(sample).calendar == "360_day":
        st.button("SWMM rain file", disabled=True, help="SWMM cannot take a 360-day calendar.")
        return
    synthetic = current().inputs.synthetic

    def as_zip() -> bytes:
        rain = build()
        rain_file, notes = swmm_file(rain)
        facts = provenance(Table(pd.DataFrame(), rain.first.attrs["about"], merge(notes, notes_of(rain.first))))
        read_me = "".join(f"{key}: {value}\n" for key, value in facts)
        return zip_bytes({f"{_file_stem(name, synthetic)}.dat": rain_file, "README.txt": read_me.encode()})

    download("SWMM rain file", f"{name} swmm", "zip", as_zip, synthetic=synthetic)


def sdsm_download(name: str, build: Callable[[], xr.DataArray]) -> None:
    """A button for a zip of an ensemble as SDSM's two files."""
    synthetic = current().inputs.synthetic

    def as_zip() -> bytes:
        stem = _file_stem(name, synthetic)
        out_file, sim_file = out_and_sim(build())
        return zip_bytes({f"{stem}.OUT": out_file, f"{stem}.SIM": sim_file})

    download("SDSM .OUT and .SIM", name, "zip", as_zip, synthetic=synthetic)


def _file_stem(name: str, synthetic: bool) -> str:
    if synthetic:
        return f"{safe_name(name)}_synthetic"
    return safe_name(name)
