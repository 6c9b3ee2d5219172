"""`rainscale gauges`."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

from pydantic import Field

from engine.api.command import table_command
from engine.api.inputs import Input
from engine.api.options import Items, split_items
from engine.api.points import points_in
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, listing, merge
from engine.core.stations import Station
from engine.core.table import Table
from engine.io.export import write_file
from engine.io.ghcn.catalogue import Catalogue, catalogue_at
from engine.io.ghcn.service import service_address
from engine.workflows.public_gauges import (
    STATION_TABLE,
    USUAL_GAUGE_COUNT,
    USUAL_MIN_YEARS,
    Gauge,
    fetch_gauges,
    named_gauges,
    nearest_gauges,
    station_table,
)


@table_command("gauges")
def gauges(
    *,
    at: Items = (),
    count: Annotated[int, Field(ge=1, le=1000)] = USUAL_GAUGE_COUNT,
    min_years: Annotated[int, Field(ge=0)] = USUAL_MIN_YEARS,
    temperature: bool = False,
    ids: Items = (),
    download: Path | None = None,
    ghcn_url: str | None = None,
) -> Table:
    """The nearest public gauges of NOAA's GHCN-Daily, and their records. This needs the internet.

    Parameters
    ----------
    at
        The place, as LON,LAT.
    count
        How many gauges to list.
    min_years
        Only gauges whose rain spans so many years. With 0, stations that have only temperature are listed too.
    temperature
        Only gauges that have temperature too, over as many years.
    ids
        List these gauges in place of the nearest, as in USW00094728,USW00014732.
    download
        Write the records of the listed gauges and a station table into this folder, ready for the command run.
    ghcn_url
        The address of a mirror. By default that in RAINSCALE_GHCN_URL, or else NOAA's own.
    """
    places = points_in(at)
    named = split_items(ids)
    if len(places) > 1:
        raise InputError("--at takes one place here.")
    if not places and not named:
        raise InputError("Give a place as --at LON,LAT, or name gauges with --ids.")
    if download is not None:
        _check_folder(download)

    catalogue = catalogue_at(service_address(ghcn_url))
    if named:
        table = named_gauges(catalogue, named, places[0] if places else None)
    else:
        table = nearest_gauges(
            catalogue, places[0], gauge_count=count, min_years=min_years, with_temperature=temperature
        )
    if download is None:
        return table
    download_notes = _download(catalogue, list(table.frame["station"]), download)
    return replace(table, notes=merge(table.notes, download_notes))


def _check_folder(folder: Path) -> None:
    """Refuse, before anything is fetched, a folder that could not take the gauges."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"--download {folder} is not a folder.")
    _stations_in(folder)


def _download(catalogue: Catalogue, ids: list[str], folder: Path) -> Notes:
    """A gauge that fails is named and the rest go on, unless all fail."""
    delivery = fetch_gauges(catalogue, ids, keep=partial(_write_gauge, folder))
    if not delivery.kept:
        raise InputError(delivery.failure_message)
    notes = list(delivery.notes)
    if delivery.failures:
        notes.append(Caution("station_left_out", "{reason}", reason=delivery.failure_message))
    wording = "Written to {folder}: {stations}, with their positions in {table}."
    stations = listing(delivery.kept)
    notes.append(Note("ghcn_downloaded", wording, folder=str(folder), stations=stations, table=STATION_TABLE))
    return tuple(notes)


def _write_gauge(folder: Path, gauge: Gauge) -> None:
    table = station_table(_stations_in(folder), gauge.station)
    write_file(folder / gauge.file.name, gauge.file.content)
    write_file(folder / table.name, table.content)


def _stations_in(folder: Path) -> list[Station]:
    """The stations that have been downloaded into the folder so far."""
    path = folder / STATION_TABLE
    return list(Input(path, "download").stations()) if path.exists() else []
