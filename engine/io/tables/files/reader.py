"""The cells of any file that holds a table."""

import re

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.io.options import ReadOptions
from engine.io.sources import Source
from engine.io.tables.cells import Cells
from engine.io.tables.files.delimited import read_delimited
from engine.io.tables.files.workbooks import is_workbook, read_workbook

_ARABIC_SCRIPT = re.compile("[\u0600-\u06ff]")
_ROWS_SEARCHED_FOR_SCRIPT = 30
_DECIMAL_SLASH = re.compile(r"^(-?\d{1,3})/(\d{1,2})$")


def read_cells(source: Source, options: ReadOptions) -> Cells:
    """The cells of a text file or a workbook, without empty columns and without empty rows at the top and bottom.

    Empty rows inside the table stay, since in a file without dates a row is a day.
    """
    comments: tuple[str, ...] = ()
    if is_workbook(source):
        text, notes = read_workbook(source, options.sheet)
    else:
        text, notes, comments = read_delimited(source, options.encoding)
    is_filled = text != ""
    if not is_filled.any():
        raise InputError(f"{source.name} is empty.")

    text = text[:, is_filled.any(axis=0)]
    if _ARABIC_SCRIPT.search("".join(text[:_ROWS_SEARCHED_FOR_SCRIPT].ravel())):
        text = _without_decimal_slashes(text)
    cells = Cells(source.name, text, row_numbers=np.arange(1, len(text) + 1), notes=notes, preamble=comments)
    filled_rows = np.flatnonzero(is_filled.any(axis=1))
    return cells.rows(slice(filled_rows[0], filled_rows[-1] + 1))


def _without_decimal_slashes(text: Array) -> Array:
    """Persian also writes 12.5 as 12/5."""
    text_of_cell, distinct_texts = pd.factorize(text.ravel())
    with_points = np.array([_DECIMAL_SLASH.sub(r"\1.\2", cell) for cell in distinct_texts], object)
    return with_points[text_of_cell].reshape(text.shape)
