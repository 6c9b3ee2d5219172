"""Time and memory of reading: RAINSCALE_REFERENCE_DATA=... python -m benchmarks.reading_speed"""

import gzip
import io
import tracemalloc
from pathlib import PurePosixPath

import pandas as pd

from benchmarks.measuring import seconds
from benchmarks.validation.reference import folder
from engine.io.items import Item, read_item
from engine.io.options import NO_OPTIONS
from engine.io.sources import Source


def _read(content: bytes) -> None:
    read_item(Item("rain", "file", (Source(PurePosixPath("rain.csv"), content),)), NO_OPTIONS)


def _cost(content: bytes) -> tuple[float, float]:
    """Seconds, and the most MB that Python and NumPy held for it."""
    taken = seconds(lambda: _read(content))
    tracemalloc.start()
    _read(content)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return taken, peak


def _european_forms(iso_content: bytes) -> None:
    """The same rows with semicolons, decimal commas and the day first. Only pandas is told that."""
    stamp_format = "%d.%m.%Y %H:%M"
    frame = pd.read_csv(io.BytesIO(iso_content), parse_dates=[0])
    content = frame.to_csv(sep=";", decimal=",", date_format=stamp_format, index=False).encode()
    ours = seconds(lambda: _read(content))
    told = seconds(
        lambda: pd.read_csv(io.BytesIO(content), sep=";", decimal=",", parse_dates=[0], date_format=stamp_format)
    )
    print("With semicolons, decimal commas and the day first:")
    print(f"  {ours:.2f} s, against pandas' {told:.2f} s: {ours / told:.2f} times")


def main() -> None:
    whole = gzip.decompress((folder() / "subdaily_climatol_10min/prec10min.csv.gz").read_bytes())
    lines = whole.splitlines(keepends=True)
    taken, peak = _cost(whole)
    tenth_taken, tenth_peak = _cost(b"".join(lines[: len(lines) // 10]))
    bare = seconds(lambda: pd.read_csv(io.BytesIO(whole), parse_dates=[0]))
    print(f"{len(lines) - 1:,} rows in {taken:.2f} s, against pandas' {bare:.2f} s: {taken / bare:.1f} times")
    print(
        f"Against a tenth of them: {taken / tenth_taken:.1f} times the time, {peak / tenth_peak:.1f} times the memory"
    )
    print(f"Peak memory {peak:.0f} MB")
    _european_forms(whole)


if __name__ == "__main__":
    main()
