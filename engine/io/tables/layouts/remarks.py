"""Words after the last column of some rows, such as `Provisional`."""

import re
from collections import Counter
from dataclasses import replace

from engine.core.notes import Notes
from engine.io.tables.cells import Cells
from engine.io.tables.marks import mark_note
from engine.io.tables.numbers import is_value

_MOST_REMARKS_NOTED = 5


def without_remarks(body: Cells, headings: list[str]) -> tuple[Cells, Notes]:
    """The rows without the words beyond the last heading, and notes that count the rows with each.

    Without headings, a remark is a word in a last column that some rows leave empty.
    """
    remarks: Counter[str] = Counter()
    text = body.text
    for column in reversed(range(1, body.column_count)):
        if headings[column]:
            break
        words = Counter(text[:, column])
        may_be_stations = not any(headings) and "" not in words
        if may_be_stations or any(re.search(r"\d", word) or (is_value(word) and word != "*") for word in words):
            break
        del words[""]
        if words:
            remarks += words
            text = text.copy()
            text[:, column] = ""
    notes = tuple(mark_note(body.name, word, rows) for word, rows in remarks.most_common(_MOST_REMARKS_NOTED))
    return replace(body, text=text), notes
