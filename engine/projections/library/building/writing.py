"""Putting a library's files into its folder, without harm to an earlier library if that fails."""

import contextlib
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from engine.core.errors import InputError


def prepare_folder(out: Path, names: Iterable[str]) -> None:
    """Make the folder and try it, so that one which cannot take these files is refused before a long download."""
    with _refusing_failures(out):
        if out.exists() and not out.is_dir():
            raise InputError(f"{out} is a file, and a library is a folder. Name a folder with --out.")
        for name in names:
            if (out / name).is_dir():
                raise InputError(f"{out / name} is a folder, where the library needs a file of that name.")
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()


def write_files(out: Path, contents: Mapping[str, bytes]) -> None:
    """Write all the files aside, and only then move them into place. Other files in the folder are left alone."""
    with _refusing_failures(out), tempfile.TemporaryDirectory(prefix=".building-", dir=out) as aside:
        for name, content in contents.items():
            Path(aside, name).write_bytes(content)
        for name in contents:
            Path(aside, name).replace(out / name)


@contextlib.contextmanager
def _refusing_failures(out: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"The library cannot be written to {out}: {error.strerror}.") from None
