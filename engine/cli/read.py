"""`rainscale read`."""

from pathlib import Path

from engine.cli.files import maxima_in, records_in
from engine.cli.options import Out, reads_files
from engine.cli.output import check_target, emit
from engine.core.table import Table, long_table, stacked
from engine.io.options import ReadOptions


@reads_files
def read(file: Path, *, out: Out = None, reading: ReadOptions) -> None:
    """Print a file's records, or its annual maxima, in standard units."""
    check_target(out, file)
    tables = [Table(own.frame(), {"units": "mm"}, own.notes) for own in maxima_in(file, reading)]
    emit(stacked(tables or [long_table(record) for record in records_in(file, reading)]), "records", out)
