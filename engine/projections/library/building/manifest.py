"""The list of the public files behind the library, and which climate model or table each belongs to."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from engine.core.paths import DATA

MANIFEST = DATA / "library-manifest.csv"

CMIP5 = "CMIP5"
CMIP6 = "CMIP6"

_PATTERN_NAMES = {
    CMIP5: re.compile(r"PATTERN_(?P<variable>pr|tas)_(?P<layer>[A-Z]{3})_(?P<model>.+)_rcp85\.nc"),
    CMIP6: re.compile(r"(?P<model>.+)_(?P<layer>ssp\d{3})_(?P<variable>pr|tas)_annual_pattern\.nc"),
}

Layer = tuple[str, str]
"""Which of a model's files is meant: the variable (`pr` or `tas`), and the season in CMIP5 or the scenario in CMIP6."""


@dataclass(frozen=True)
class ArchiveFile:
    """One public file. `location` is OWNER/REPOSITORY/COMMIT/PATH, in a folder and under an address alike."""

    location: PurePosixPath
    size_bytes: int
    sha256: str

    @property
    def name(self) -> str:
        return self.location.name

    @property
    def archive(self) -> str:
        """OWNER/REPOSITORY/COMMIT."""
        return "/".join(self.location.parts[:3])


@dataclass(frozen=True)
class Model:
    """A climate model of CMIP5 or CMIP6, and the files of its patterns."""

    generation: str
    name: str
    files: dict[Layer, ArchiveFile]


@dataclass(frozen=True)
class Manifest:
    """The models, and the files that every library needs whichever models it has: tables and region outlines."""

    models: list[Model]
    common_files: list[ArchiveFile]

    @property
    def files(self) -> list[ArchiveFile]:
        """Every file, the common ones first."""
        files = list(self.common_files)
        for model in self.models:
            files.extend(model.files.values())
        return files


def read_manifest(path: Path) -> Manifest:
    """Read a table of `repository,commit,path,bytes,sha256`. Models keep the table's order."""
    models: dict[tuple[str, str], Model] = {}
    common_files = []
    with path.open(encoding="utf-8", newline="") as table:
        rows = list(csv.DictReader(table))
    for row in rows:
        location = PurePosixPath(row["repository"], row["commit"], row["path"])
        file = ArchiveFile(location=location, size_bytes=int(row["bytes"]), sha256=row["sha256"])
        for generation, pattern_name in _PATTERN_NAMES.items():
            parts = pattern_name.fullmatch(file.name)
            if parts:
                model = models.setdefault((generation, parts["model"]), Model(generation, parts["model"], {}))
                model.files[parts["variable"], parts["layer"]] = file
                break
        else:
            common_files.append(file)
    return Manifest(list(models.values()), common_files)
