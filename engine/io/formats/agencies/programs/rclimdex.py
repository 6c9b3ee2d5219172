"""The station files of RClimDex and Climpact: year, month, day, rain in mm, and tmax and tmin in °C.

-99.9 is missing. With headings such a file is a plain table. Without them it is known by how its numbers behave.
"""

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.notes import Caution
from engine.io.formats.agencies.interface import Agency, Candidate, Translation
from engine.io.formats.agencies.tabular import RAIN, TMAX, TMIN, ProviderTable
from engine.io.tables.cells import Cells
from engine.io.tables.numbers import is_value

_KEYS = ["year", "month", "day"]
_MEANINGS = {"prcp": RAIN, "tmax": TMAX, "tmin": TMIN}
_HIGHEST_MISSING_CODE = -99
_HOTTEST_C = 60
_LEAST_SHARE_IN_ORDER = 0.95  # these files are made to be checked, so some of their days are wrong
_LEAST_SHARE_OF_DRY_DAYS = 0.1


def _translate(file: Candidate, cells: Cells, row: int) -> Translation | None:
    if row > 0 or cells.column_count != len(_KEYS) + len(_MEANINGS) or (file.options.column or "").isdigit():
        return None
    first_row = cells.text[0]
    if len(first_row[0]) != len("YYYY") or not all(is_value(text) for text in first_row if text):
        return None
    table = ProviderTable(file, [*_KEYS, *_MEANINGS], cells.without_empty_rows())
    year, month, day, rain, tmax, tmin = (_numbers(table[heading]) for heading in table.headings)
    are_dates = np.all((year >= 1000) & np.isin(month, range(1, 13)) & np.isin(day, range(1, 32)))
    if not are_dates or not _are_rain_and_temperatures(rain, tmax, tmin):
        return None
    wording = "{file} has no headings. Its columns are taken as year, month, day, rain, tmax and tmin."
    caution = Caution("rclimdex_columns_assumed", wording, file=table.name)
    dates = table["year"] + "-" + table["month"] + "-" + table["day"]
    return table.translation("file of RClimDex or Climpact", dates, _MEANINGS, keys=_KEYS, notes=[caution])


def _numbers(texts: Array) -> Array:
    """NaN for what is missing or is no number."""
    codes, distinct = pd.factorize(texts)
    numbers = pd.to_numeric(pd.Series([text.replace(",", ".") for text in distinct]), errors="coerce").to_numpy(float)
    return np.where(numbers > _HIGHEST_MISSING_CODE, numbers, np.nan)[codes]


def _are_rain_and_temperatures(rain: Array, tmax: Array, tmin: Array) -> bool:
    """Three rain gauges fail this, and so do three temperatures. A station may lack its rain or its temperatures."""
    measured = rain[~np.isnan(rain)]
    if len(measured) and np.mean(measured < 1) < _LEAST_SHARE_OF_DRY_DAYS:
        return False
    if np.sum(measured < 0) > (1 - _LEAST_SHARE_IN_ORDER) * len(measured):
        return False
    has_both = ~np.isnan(tmax + tmin)
    if not has_both.any():
        return bool(len(measured) and np.isnan(tmax).all() and np.isnan(tmin).all())
    is_in_order = (tmax > tmin) & (tmax < _HOTTEST_C)
    return bool(is_in_order[has_both].mean() >= _LEAST_SHARE_IN_ORDER)


AGENCY = Agency(translate_table=_translate)
