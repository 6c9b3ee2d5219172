"""Files of the CAMELS catchments: their streamflow, and the model's output, which holds the observed runoff too.

Their forcing files are plain tables, and need no translation.
"""

import re

from engine.io.formats.agencies.dialect import RAIN_MM, TMEAN_C, Dialect
from engine.io.formats.agencies.interface import Agency, Candidate, Translation
from engine.io.formats.agencies.tabular import Meaning, ProviderTable, cells_of_lines

_DIALECT = Dialect(
    agency="CAMELS",
    signature=("OBS_RUN", "MOD_RUN"),
    headings={"PRCP": RAIN_MM, "TAIR": TMEAN_C, "OBS_RUN": "flow (mm/day)"},
)
_STREAMFLOW_LINE = re.compile(r"\s*\d{8}\s+\d{4}\s+\d\d?\s+\d\d?\s+-?\d+\.\d+[ \t]+[AMP](?::\S+)?[ \t]*(?:[\r\n]|$)")
_STREAMFLOW_KEYS = ("station", "year", "month", "day", "flag")


def _translate_streamflow(file: Candidate) -> Translation | None:
    """Without headings: the gauge's USGS number, the date, the flow in cubic feet a second, and USGS's flag."""
    if not _STREAMFLOW_LINE.match(file.head):
        return None
    cells = cells_of_lines(file.source.name, file.lines(), 1, separator=None).without_empty_rows()
    headings = ["station", "year", "month", "day", "flow", "flag", *[""] * cells.column_count]
    table = ProviderTable(file, headings[: cells.column_count], cells)
    dates = table["year"] + "-" + table["month"] + "-" + table["day"]
    meanings = {"flow": Meaning("flow", "cfs")}
    labels = {"station": table["station"]}
    return table.translation("streamflow file of CAMELS", dates, meanings, labels=labels, keys=_STREAMFLOW_KEYS)


AGENCY = Agency(translate_text=_translate_streamflow, translate_table=_DIALECT.translate)
