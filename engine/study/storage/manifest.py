"""`study.toml`: the text that states a study's files, how to read them, and the user's choices.

Its keys are a stored format. A study that an earlier release saved must open in every later one.
"""

import tomllib
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, Literal

import tomli_w
from pydantic import Field, ValidationError

from engine import __version__
from engine.core.errors import InputError
from engine.core.settings import Settings
from engine.core.stations import Station
from engine.io.decisions import Decision
from engine.io.items import Kind
from engine.io.options import NO_OPTIONS, ReadOptions
from engine.study.inputs.choices import Choices
from engine.study.inputs.workspace import Workspace
from engine.study.settings import StudySettings

FORMAT = 3
"""The version of the format. A file that states a higher one is refused."""
_LAST_FORMAT_WITHOUT_POOLING = 2

LibraryUse = Literal["any", "none", "kept", "needed"]


class ItemFiles(Settings):
    """The files that are read as one item, by their paths within the data."""

    kind: Kind
    files: tuple[str, ...]


class Manifest(Settings):
    """The keys of `study.toml`.

    Attributes
    ----------
    format, version
        The version of the format, and the release of Rainscale that wrote the file.
    demo
        Whether the study is of the demo, in which case it has no data files.
    data
        The files and folders beside the TOML file that hold the data. A saved study has its data inside instead.
    gauges, settings, decisions, points, positions
        As in `Choices`.
    library
        What the study does about the climate library. `any`: it uses the machine's, if there is one. `none`: it uses
        none. `kept`: a saved study holds its own part of one. `needed`: a TOML file is refused without one.
    made
        The file names of the results that were sent on between pages. Only a saved study holds such files.
    read
        By item, the options for reading it.
    items
        By item, its files. A TOML file written by hand may leave this out; the files are then sorted afresh.
    """

    format: int = FORMAT
    version: str = ""
    demo: bool = False
    data: tuple[str, ...] = ()
    gauges: list[str] | None = None
    made: tuple[str, ...] = ()
    settings: StudySettings = StudySettings()
    read: dict[str, ReadOptions] = Field(default_factory=dict)
    items: dict[str, ItemFiles] = Field(default_factory=dict)
    decisions: tuple[Decision, ...] = ()
    points: tuple[Station, ...] = ()
    positions: tuple[Station, ...] = ()
    library: LibraryUse = "any"


def manifest_text(workspace: Workspace | None, choices: Choices, *, data_inside: bool) -> str:
    """A study as TOML. Every setting is written, so that a later release's defaults cannot change the study.

    Parameters
    ----------
    workspace
        None for a study of the demo.
    choices
        What the user has chosen and added.
    data_inside
        True for the manifest of a saved study, and False for a TOML file that will lie beside its data files.
    """
    entries = workspace.entries if workspace else {}
    data_files = []
    read_options = {}
    items = {}
    for name, entry in entries.items():
        data_files += [source.origin for source in entry.item.sources]
        stated_options = entry.options.model_dump(exclude_defaults=True)
        if stated_options:
            read_options[name] = stated_options
        items[name] = {"kind": entry.item.kind, "files": [str(source.path) for source in entry.item.sources]}

    always_written = {
        "format": FORMAT,
        "version": __version__,
        "gauges": choices.gauges,
        "library": _library_use(choices, data_inside),
    }
    written_unless_empty = {
        "demo": workspace is None,
        "data": [] if data_inside else list(dict.fromkeys(data_files)),
        "made": list(choices.sent_results) if data_inside else [],
        "read": read_options,
        "decisions": [decision.model_dump() for decision in choices.decisions],
        "points": [asdict(point) for point in choices.points],
        "positions": [asdict(position) for position in choices.positions],
        "settings": choices.settings.model_dump(),
        "items": items,
    }
    document = always_written | {key: value for key, value in written_unless_empty.items() if value}
    return tomli_w.dumps(_without_none(document))


def _library_use(choices: Choices, data_inside: bool) -> LibraryUse:
    if not choices.use_library:
        return "none"
    if not choices.kept_patterns:
        return "any"
    return "kept" if data_inside else "needed"


def _without_none(value: Any) -> Any:
    """TOML has no null, so a key whose value is None is left out, at any depth."""
    if isinstance(value, Mapping):
        return {key: _without_none(inner) for key, inner in value.items() if inner is not None}
    if isinstance(value, list | tuple):
        return [_without_none(inner) for inner in value]
    return value


def read_manifest(content: bytes, name: str) -> Manifest:
    """Parse and check a `study.toml`. `name` is what a refusal calls the file."""
    try:
        document = tomllib.loads(content.decode("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError, RecursionError) as error:
        raise InputError(f"{name} is not valid TOML in UTF-8: {error}.") from None
    stated_format = document.get("format")
    if isinstance(stated_format, int) and stated_format > FORMAT:
        raise InputError(f"{name} has format {stated_format}, from a later Rainscale than {__version__}. Upgrade.")
    try:
        manifest = Manifest.model_validate(document)
    except ValidationError as error:
        raise InputError(f"{name}, {_first_fault(error)}.") from None
    return _migrated(manifest)


def _migrated(manifest: Manifest) -> Manifest:
    """A study in format 1 or 2 keeps what was so when it was saved, unless it says otherwise.

    Each gauge's IDF curves were fitted alone. And a record that looked misread raised no question, so it must not stop
    the study from opening now: it gets a caution.
    """
    if manifest.format > _LAST_FORMAT_WITHOUT_POOLING:
        return manifest
    settings = manifest.settings
    if "pooling" not in settings.idf.model_fields_set:
        settings = settings.changed(idf=settings.idf.changed(pooling="never"))
    names = dict.fromkeys([*manifest.items, *manifest.read])
    read = {name: manifest.read.get(name, NO_OPTIONS).changed(unusual="keep") for name in names}
    return manifest.changed(settings=settings, read=read)


def _first_fault(error: ValidationError) -> str:
    """The key and what is wrong with it, as in `membres: there is no such key`."""
    fault = error.errors()[0]
    key = ".".join(map(str, fault["loc"]))
    if fault["type"] == "extra_forbidden":
        return f"{key}: there is no such key"
    reason = fault["msg"].split(", ", 1)[-1]  # without pydantic's "Value error, "
    return f"{key}: {reason.rstrip('.')}"
