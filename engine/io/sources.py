"""Files as named bytes, whether they come from a path, an upload or an archive."""

import gzip
import io
import re
import zipfile
import zlib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath

from engine.core.digest import digest
from engine.core.errors import InputError
from engine.io.limits import LIMITS, within

MAX_UNPACKED_BYTES = LIMITS["bytes when unpacked"]
DAMAGED_ARCHIVE = (zipfile.BadZipFile, OSError, EOFError, zlib.error, RuntimeError, ValueError)
_MAX_DEPTH = 3


@dataclass(frozen=True)
class Source:
    """One file. `path` holds its folders, and an archive counts as a folder. `origin` is the file that it came in."""

    path: PurePosixPath
    content: bytes = field(repr=False)
    origin: str = field(default="", compare=False)

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @property
    def is_netcdf(self) -> bool:
        return self.content.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")) or self.suffix == ".nc"

    @cached_property
    def digest(self) -> str:
        return digest(str(self.path), self.content)


def _hidden(parts: tuple[str, ...]) -> bool:
    return any((part.startswith((".", "~$")) and part != "..") or part == "__MACOSX" for part in parts)


def _members(path: PurePosixPath, content: bytes, room: int) -> list[tuple[PurePosixPath, bytes]]:
    too_large = InputError(f"{path.name} unpacks to more than {MAX_UNPACKED_BYTES / 1e9:g} GB. Split it.")
    if path.suffix.lower() == ".gz":
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as packed:  # measured first, so that a bomb takes no memory
            while len(content) * 1100 > room and packed.read(2**24):
                if packed.tell() > room:
                    raise too_large
        return [(path.with_suffix(""), gzip.decompress(content))]
    within("files in an archive", content.count(b"PK\x01\x02"), path.name)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        entries = [(PurePosixPath(e.filename.replace("\\", "/").lstrip("/")), e) for e in archive.infolist()]
        entries = [(name, entry) for name, entry in entries if not entry.is_dir() and not _hidden(name.parts)]
        if sum(entry.file_size for _, entry in entries) > room:
            raise too_large
        return [(path.with_suffix("") / name, archive.read(entry)) for name, entry in entries]


def unpack(name: str, content: bytes) -> list[Source]:
    """A file itself, or all the files in a zip or gz archive. Nothing is written to disk."""
    waiting, found, room = [(PurePosixPath(name), content, 0)], [], MAX_UNPACKED_BYTES
    while waiting:
        path, content, depth = waiting.pop()
        if path.suffix.lower() not in (".zip", ".gz") or depth == _MAX_DEPTH:
            found.append(Source(path, content, name))
            continue
        try:
            members = _members(path, content, room)
        except InputError:
            raise
        except DAMAGED_ARCHIVE:
            raise InputError(f"{path.name} cannot be unpacked: it is damaged, encrypted or no archive.") from None
        within("files in an archive", len(found) + len(waiting) + len(members), name)
        room -= sum(len(inner) for _, inner in members)
        waiting += [(inner_path, inner, depth + 1) for inner_path, inner in members]
    if not found:
        raise InputError(f"{name} holds no files.")
    return sorted(found, key=lambda source: source.path)


def load(path: Path) -> list[Source]:
    """The files of a path: a file, an archive or a folder. A file's folder is kept if its name has years."""
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder.")
    path = path.absolute() if path.name not in ("", "..") else path.resolve()
    if path.is_dir():
        files = sorted(file for file in path.rglob("*") if file.is_file() and not _hidden(file.relative_to(path).parts))
        root = path.parent
    else:
        dated = re.search(r"(?<!\d)\d{4}[-_–]\d\d", path.parent.name) and path.suffix.lower() != ".zip"
        files, root = [path], path.parent.parent if dated else path.parent
        if path.suffix.lower() == ".shp":
            files += [
                file
                for file in path.parent.iterdir()
                if file.stem == path.stem and file.suffix.lower() in (".shx", ".dbf", ".prj", ".cpg")
            ]
        if path.suffix.lower() == ".out":  # SDSM keeps the dates in a second file
            files += [file for file in path.parent.iterdir() if file.name.lower() == f"{path.stem}.sim".lower()]
    if not files:
        raise InputError(f"{path.name} holds no files.")
    within("files in an archive", len(files), path.name)
    for file in files:
        within("bytes in a file", file.stat().st_size, file.name)
    return [source for file in files for source in unpack(file.relative_to(root).as_posix(), file.read_bytes())]
