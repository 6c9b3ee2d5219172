"""Archive files in a folder on this machine."""

from dataclasses import dataclass
from pathlib import Path

import pooch

from engine.core.errors import InputError
from engine.projections.library.building.manifest import ArchiveFile


@dataclass(frozen=True)
class FolderSource:
    """A folder laid out as OWNER/REPOSITORY/COMMIT/PATH. It is only read."""

    folder: Path

    def __str__(self) -> str:
        return str(self.folder)

    def fetch(self, file: ArchiveFile) -> Path | None:
        """Where the file is, or None if the folder lacks it. A file with the wrong content is refused."""
        path = self.folder / file.location
        try:
            sha256 = pooch.file_hash(str(path), "sha256")
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}.") from None
        if sha256 != file.sha256:
            raise InputError(
                f"{path} is not the published file: its SHA-256 hash differs. It has {path.stat().st_size:,} bytes, "
                f"and the published file has {file.size_bytes:,}. It was probably cut or changed, so copy it again."
            )
        return path
