"""Studies as files: a zip that holds `study.toml` and the data, or the TOML file alone, which names data files.

The zip, which ends in `.rainscale`, holds::

    study.toml
    data/NUMBER/PATH     the files of each item, numbered in the order of the manifest's items
    made/NAME            the results that were sent on between pages
    library.json         what the study uses of the climate library, with its credits
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path, PurePosixPath

from pydantic import ValidationError

from engine.core.errors import InputError
from engine.core.notes import listing
from engine.core.settings import Settings
from engine.io.archives import DamagedArchive, open_zip, zip_bytes
from engine.io.items import Item, data_among, sort_sources
from engine.io.options import NO_OPTIONS
from engine.io.sources import Source, load, unpack
from engine.projections.library.layout import CREDITS
from engine.projections.library.patterns import LocalPatterns
from engine.study.demo import demo_inputs
from engine.study.inputs.additions import with_additions, with_positions
from engine.study.inputs.assembly import Inputs
from engine.study.inputs.choices import Choices
from engine.study.inputs.library import looked_up, with_library_at_hand, with_patterns
from engine.study.inputs.workspace import Workspace
from engine.study.storage.manifest import Manifest, manifest_text, read_manifest

SUFFIX = ".rainscale"
_MANIFEST_NAME = "study.toml"
_LIBRARY_NAME = "library.json"
_PART_OF_STUDY = re.compile(r"study\.toml|library\.json|data/\d+/.+|made/.+")


@dataclass(frozen=True, eq=False)
class SavedStudy:
    """All that it takes to compute a study again: the files, and the user's choices. No workspace means the demo.

    Its results do not depend on the machine. It uses only the patterns that it has kept; see `with_library`.
    """

    workspace: Workspace | None
    choices: Choices = field(default_factory=Choices)
    needs_library: bool = False
    has_library: bool = False

    @cached_property
    def inputs(self) -> Inputs:
        """The files as they are read, with all that the user has added."""
        inputs = with_patterns(self._added_inputs, looked_up(self._added_inputs, self._used_patterns, None))
        return with_library_at_hand(inputs) if self.has_library else inputs

    def with_library(self, library: Path | None) -> "SavedStudy":
        """The study with its part of a machine's climate library, where it has kept none of its own.

        If there is neither, it is marked to use none, so that it gives the same numbers on a machine that has one.
        """
        if self.needs_library and library is None:
            raise InputError("The study was made with the climate library. Name one with --library, or save it whole.")
        choices = self.choices
        if not choices.use_library:
            return self
        patterns = looked_up(self._added_inputs, choices.kept_patterns, library)
        use_library = bool(patterns) or library is not None
        choices = replace(choices, use_library=use_library, kept_patterns=patterns)
        return SavedStudy(self.workspace, choices, has_library=use_library)

    @property
    def _used_patterns(self) -> list[LocalPatterns]:
        return self.choices.kept_patterns if self.choices.use_library else []

    @cached_property
    def _added_inputs(self) -> Inputs:
        choices = self.choices
        placed = with_positions(self.workspace.inputs if self.workspace else demo_inputs(), choices.positions)
        return with_additions(placed, choices.decisions, list(choices.sent_results.values()), choices.points)


class _KeptLibrary(Settings):
    """The contents of `library.json`."""

    credits: str
    places: list[LocalPatterns]


def study_toml(saved: SavedStudy) -> str:
    """A study as a TOML file for `rainscale run`. Results that were sent on between pages are not in it."""
    comment = "# Keep this beside the data files, and run it with: rainscale run study.toml\n"
    return comment + manifest_text(saved.workspace, saved.choices, data_inside=False)


def study_bytes(saved: SavedStudy) -> bytes:
    """A study as a `.rainscale` file. The same study always gives the same bytes."""
    files = {_MANIFEST_NAME: manifest_text(saved.workspace, saved.choices, data_inside=True).encode()}
    entries = saved.workspace.entries if saved.workspace else {}
    for number, entry in enumerate(entries.values()):
        for source in entry.item.sources:
            files[f"data/{number}/{source.path}"] = source.content
    for name, source in saved.choices.sent_results.items():
        files[f"made/{name}"] = source.content
    if saved.choices.use_library and saved.choices.kept_patterns:
        kept = _KeptLibrary(credits=str(CREDITS), places=saved.choices.kept_patterns)
        files[_LIBRARY_NAME] = kept.model_dump_json().encode()
    return zip_bytes(files)


def is_saved_study(file: bytes | Path, name: str) -> bool:
    """Whether a file is a saved study: by its ending, or by what it holds if it was renamed to .zip."""
    suffix = PurePosixPath(name).suffix.lower()
    if suffix != ".zip" or (isinstance(file, Path) and not file.is_file()):
        return suffix == SUFFIX
    try:
        with open_zip(file, name) as archive:
            names = [entry.filename for entry in archive.entries]
    except InputError:
        return False  # whoever reads it as data says what is wrong with it
    return _MANIFEST_NAME in names and all(map(_PART_OF_STUDY.fullmatch, names))


def open_study(content: bytes, name: str) -> SavedStudy:
    """Open the bytes of a `.rainscale` file. Only what is inside it is read, whatever paths it names."""
    try:
        with open_zip(content, name) as archive:

            def data_file(item_number: int, path: str) -> Source:
                return Source(PurePosixPath(path), archive.read(f"data/{item_number}/{path}"), origin=path)

            manifest = read_manifest(archive.read(_MANIFEST_NAME), name)
            items = _listed_items(manifest, data_file)
            sent_results = {file: Source(PurePosixPath(file), archive.read(f"made/{file}")) for file in manifest.made}
            patterns = []
            if manifest.library == "kept":
                patterns = _KeptLibrary.model_validate_json(archive.read(_LIBRARY_NAME)).places
    except (DamagedArchive, KeyError, ValidationError):
        raise InputError(f"{name} is not a saved study, or it is damaged.") from None
    return _study_from(manifest, items, sent_results, patterns, name)


def load_study(path: Path) -> SavedStudy:
    """Open a `.rainscale` or TOML file on this machine. The paths in a TOML file start from its folder."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such file.")
    if is_saved_study(path, path.name):
        return open_study(path.read_bytes(), path.name)
    manifest = read_manifest(path.read_bytes(), path.name)
    if manifest.made or manifest.library == "kept":
        raise InputError(f"{path.name} is part of a saved study. Run the {SUFFIX} file itself.")
    if manifest.items:
        items = _listed_items_beside(path, manifest)
    else:
        sources = [source for name in manifest.data for source in load(path.parent / name)]
        items = sort_sources(data_among(sources))
    return _study_from(manifest, items, {}, [], path.name)


def _listed_items(manifest: Manifest, data_file: Callable[[int, str], Source]) -> list[Item]:
    """The manifest's items. `data_file` fetches a file, given the number of its item and its path."""
    items = []
    for number, (name, listed) in enumerate(manifest.items.items()):
        if listed.files:
            sources = tuple(data_file(number, path) for path in listed.files)
            items.append(Item(name, listed.kind, sources))
    return items


def _listed_items_beside(toml_path: Path, manifest: Manifest) -> list[Item]:
    """The manifest's items, from the files and archives that lie beside a TOML file."""
    folder = toml_path.parent
    absent = [name for name in manifest.data if not (folder / name).is_file()]
    if absent:
        raise InputError(f"{toml_path.name} needs {listing(absent)} beside it.")
    by_path = {}
    for name in manifest.data:
        for source in unpack(name, (folder / name).read_bytes()):
            by_path[str(source.path)] = source
    absent = [path for listed in manifest.items.values() for path in listed.files if path not in by_path]
    if absent:
        raise InputError(f"{toml_path.name} needs {listing(absent)}, which its data files do not hold.")
    return _listed_items(manifest, lambda _, path: by_path[path])


def _study_from(
    manifest: Manifest, items: list[Item], sent_results: dict[str, Source], patterns: list[LocalPatterns], name: str
) -> SavedStudy:
    """Read the items as the manifest says."""
    item_names = [item.name for item in items]
    for item_name in manifest.read:
        if item_name not in item_names:
            raise InputError(f"{name} says how to read '{item_name}', but holds {listing(item_names)}.")
    if manifest.demo == bool(items):
        raise InputError(f"{name} must have either data files or demo = true.")
    workspace = None
    if items:
        workspace = Workspace.of([(item, manifest.read.get(item.name, NO_OPTIONS)) for item in items])
    choices = Choices(
        settings=manifest.settings,
        gauges=manifest.gauges,
        points=list(manifest.points),
        decisions=list(manifest.decisions),
        sent_results=sent_results,
        positions=list(manifest.positions),
        use_library=manifest.library != "none",
        kept_patterns=patterns,
    )
    return SavedStudy(workspace, choices, needs_library=manifest.library == "needed")
