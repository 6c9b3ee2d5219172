"""Tables as CSV, and writing files so that a failure leaves no half-written one."""

import csv
import io
import re
import uuid
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from engine import __version__
from engine.core.errors import InputError
from engine.core.notes import SYNTHETIC
from engine.core.table import Table

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def as_text(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def provenance(table: Table) -> list[tuple[str, str]]:
    """Version, facts and notes. The mark of synthetic data comes first."""
    rows = [("version", f"Rainscale {__version__}"), *table.about.items()]
    rows += [("note", note) for note in table.notes if note != SYNTHETIC]
    return [("data", SYNTHETIC), *rows] if SYNTHETIC in table.notes else rows


def csv_text(table: Table, *, with_provenance: bool) -> str:
    """The table, under `#` lines that hold its provenance. Without them only synthetic data is still marked."""
    out = io.StringIO()
    for key, value in provenance(table):
        if with_provenance or value == SYNTHETIC:
            # One cell a line: no separator may hand a spreadsheet the start of another.
            line = re.sub(r"([,;\t])[\s\"]*(?=[=+\-@])", r"\1 '", " ".join(f"# {key}: {value}".split()))
            out.write(line.replace('"', "'") + "\n")
    frame = table.frame.rename(columns=as_text)
    for column in frame.columns:
        if not pd.api.types.is_numeric_dtype(frame[column]):
            risky = {value: as_text(value) for value in frame[column].unique() if as_text(value) is not value}
            frame[column] = frame[column].replace(risky) if risky else frame[column]
    frame.to_csv(out, index=False, lineterminator="\n", float_format="%.12g", quoting=csv.QUOTE_MINIMAL)
    return out.getvalue()


def safe_name(text: str) -> str:
    """A user's text as part of a file name."""
    return re.sub(r"[^\w.-]+", "_", text).strip("._") or "unnamed"


def write_file(path: Path, content: bytes | Iterable[bytes]) -> None:
    """Write beside `path`, then move into place."""
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.writelines([content] if isinstance(content, bytes) else content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
