"""Getting the manifest's files from a source, and saying which models it lacks."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from engine.core.errors import InputError
from engine.core.notes import Caution, Notes, listing
from engine.projections.library.building.folder_source import FolderSource
from engine.projections.library.building.manifest import CMIP5, CMIP6, ArchiveFile, Layer, Manifest, Model
from engine.projections.library.building.web_source import WebSource

Source = FolderSource | WebSource

OnProgress = Callable[[int, int, str], None]
"""Told after each step: its number, the number of steps, and what was done."""

ModelPaths = dict[str, dict[Layer, Path]]
"""By a model's name, where each of its files is."""


@dataclass(frozen=True)
class Gathered:
    """Files on this machine whose hashes are right. Only models with all their files are listed."""

    common: dict[str, Path]
    cmip5: ModelPaths
    cmip6: ModelPaths
    is_whole: bool
    notes: Notes


def gather(manifest: Manifest, source: Source, on_progress: OnProgress) -> Gathered:
    """Fetch and check every file that the source has. It may lack models, but no table, and not every model."""
    paths = _fetch_all(manifest, source, on_progress)
    complete: dict[str, ModelPaths] = {CMIP5: {}, CMIP6: {}}
    incomplete = []
    notes = []
    for model in manifest.models:
        lacking = [file.name for file in model.files.values() if file not in paths]
        if not lacking:
            complete[model.generation][model.name] = {layer: paths[file] for layer, file in model.files.items()}
        elif len(lacking) < len(model.files):
            incomplete.append(model.name)
            notes.append(_incomplete_model(model, lacking))

    complete_count = len(complete[CMIP5]) + len(complete[CMIP6])
    if complete_count == 0:
        message = f"{source} has no climate model with all its files, so no library was built."
        if incomplete:
            message += f" It has only some files of {listing(incomplete)}."
        raise InputError(message)
    is_whole = complete_count == len(manifest.models)
    if not is_whole:
        notes.append(_partial_library(manifest, complete))
    return Gathered(
        common={file.name: paths[file] for file in manifest.common_files},
        cmip5=complete[CMIP5],
        cmip6=complete[CMIP6],
        is_whole=is_whole,
        notes=tuple(notes),
    )


def _fetch_all(manifest: Manifest, source: Source, on_progress: OnProgress) -> dict[ArchiveFile, Path]:
    """The common files come first, so a wrong folder or address is refused at once."""
    paths = {}
    files = manifest.files
    for number, file in enumerate(files, start=1):
        path = source.fetch(file)
        if path is not None:
            paths[file] = path
            on_progress(number, len(files), f"Checked {file.name}")
        elif file in manifest.common_files:
            raise InputError(
                f"{source} lacks {file.location}, which every library needs. A source holds the archives' files as "
                "OWNER/REPOSITORY/COMMIT/PATH. A library that is already built needs no building: copy its folder."
            )
    return paths


def _incomplete_model(model: Model, lacking: list[str]) -> Caution:
    return Caution(
        "library_model_incomplete",
        "{model} ({generation}) is left out, because the source lacks {lacking} of its {files} files: {names}.",
        model=model.name,
        generation=model.generation,
        lacking=len(lacking),
        files=len(model.files),
        names=listing(lacking),
    )


def _partial_library(manifest: Manifest, complete: dict[str, ModelPaths]) -> Caution:
    listed = [model.generation for model in manifest.models]
    names = [*complete[CMIP5], *complete[CMIP6]]
    return Caution(
        "library_partial",
        "This library has only {models} of the {all_models} climate models ({cmip5} of {all_cmip5} in CMIP5, {cmip6} "
        "of {all_cmip6} in CMIP6), because the source lacks files of the others. Fewer models can give another median "
        "and too narrow a range. It has {names}.",
        models=len(names),
        all_models=len(listed),
        cmip5=len(complete[CMIP5]),
        all_cmip5=listed.count(CMIP5),
        cmip6=len(complete[CMIP6]),
        all_cmip6=listed.count(CMIP6),
        names=listing(names, most=len(names)),
    )
