"""From the public archives, or a copy of them, to a climate library."""

import gzip
import itertools
import shutil
from pathlib import Path

from engine.core.errors import InputError
from engine.core.notes import Note, Notes
from engine.projections.library import layout
from engine.projections.library.building import cmip5, cmip6
from engine.projections.library.building.credits import CREDITS_FILE, credits_text
from engine.projections.library.building.folder_source import FolderSource
from engine.projections.library.building.gathering import Gathered, OnProgress, Source, gather
from engine.projections.library.building.manifest import CMIP5, CMIP6, MANIFEST, read_manifest
from engine.projections.library.building.regions import regions_geojson
from engine.projections.library.building.web_source import WebSource, downloads_folder
from engine.projections.library.building.writing import prepare_folder, write_files

PUBLIC_ARCHIVES = "https://raw.githubusercontent.com/"

WETTEST_DAY_TABLE = "cmip_indices_all_models_one_ens_regional_Rx1day.csv"
REGIONS_SHAPEFILE = "IPCC-WGI-reference-regions-v4.zip"


def _no_progress(step: int, steps: int, done: str) -> None:
    """Show nothing."""


def build_library(out: Path, source: str, on_progress: OnProgress = _no_progress) -> Notes:
    """Build a climate library. Nothing in `out` is replaced until all the new files are ready.

    This is for a process of its own, such as a command: it reads NetCDF without the lock that the dashboard's
    threads share.

    Parameters
    ----------
    out
        The library's folder. It is made if it does not exist.
    source
        A folder or a web address that holds the manifest's files as OWNER/REPOSITORY/COMMIT/PATH.
    on_progress
        Called after each file is checked, and after each model is regridded.

    Returns
    -------
    Notes
        Where the library is, its credits, what was limited, and a caution if it lacks models.
    """
    manifest = read_manifest(MANIFEST)
    archives = _open_source(source, out)
    prepare_folder(out, [*layout.FILES, CREDITS_FILE])
    gathered = gather(manifest, archives, on_progress)

    contents, pattern_notes = _pattern_files(gathered, on_progress)
    contents.update(_common_files(gathered.common))
    contents[CREDITS_FILE] = credits_text(manifest, [*gathered.notes, *pattern_notes]).encode()
    write_files(out, contents)

    built = Note(
        "library_built",
        "The climate library is in {folder}. Models: {cmip5} of CMIP5 and {cmip6} of CMIP6.",
        folder=str(out),
        cmip5=len(gathered.cmip5),
        cmip6=len(gathered.cmip6),
    )
    return (*pattern_notes, layout.CREDITS, built, *_tidy_downloads(archives, gathered), *gathered.notes)


def _open_source(source: str, out: Path) -> Source:
    if source.lower().startswith(("http://", "https://")):
        return WebSource(source, downloads_folder(out))
    try:
        is_folder = bool(source) and Path(source).is_dir()
    except OSError as error:
        raise InputError(f"The source '{source}' cannot be read: {error.strerror}.") from None
    if not is_folder:
        raise InputError(f"The source '{source}' is neither a folder nor an address that starts with http(s)://.")
    return FolderSource(Path(source))


def _pattern_files(gathered: Gathered, on_progress: OnProgress) -> tuple[dict[str, bytes], list[Note]]:
    """The two NetCDF files by name, and the notes on them."""
    numbers = itertools.count(1)

    def on_model(model: str) -> None:
        on_progress(next(numbers), len(gathered.cmip5) + len(gathered.cmip6), f"Regridded {model}")

    temperatures_k = cmip6.base_temperatures(
        absolute_table=gathered.common[cmip6.ABSOLUTE_TABLE], anomaly_table=gathered.common[cmip6.ANOMALY_TABLE]
    )
    seasonal = cmip5.cmip5_patterns(gathered.cmip5, on_model)
    annual = cmip6.cmip6_patterns(gathered.cmip6, temperatures_k, on_model)
    contents = {layout.CMIP5_PATTERNS: seasonal.packed(), layout.CMIP6_PATTERNS: annual.packed()}
    return contents, [*seasonal.notes(CMIP5), *annual.notes(CMIP6)]


def _common_files(paths: dict[str, Path]) -> dict[str, bytes]:
    """The tables and the regions by name. The compressed table carries no date, so that builds are alike."""
    return {
        layout.CMIP5_WARMING: paths[layout.CMIP5_WARMING].read_bytes(),
        layout.CMIP6_WARMING: paths[layout.CMIP6_WARMING].read_bytes(),
        layout.WETTEST_DAY: gzip.compress(paths[WETTEST_DAY_TABLE].read_bytes(), mtime=0),
        layout.REGIONS: regions_geojson(paths[REGIONS_SHAPEFILE]),
    }


def _tidy_downloads(source: Source, gathered: Gathered) -> list[Note]:
    """The downloads of a whole library are removed. Those of a partial one can still save a later build its time."""
    if not isinstance(source, WebSource):
        return []
    if gathered.is_whole:
        shutil.rmtree(source.downloads, ignore_errors=True)
    if not source.downloads.exists():
        return []
    kept = Note(
        "library_downloads_kept",
        "The downloads are kept in {folder}, so that a later build need not fetch them. That folder may be deleted.",
        folder=str(source.downloads),
    )
    return [kept]
