"""The example catchments of the R package airGR, saved as tables."""

from engine.io.formats.agencies.dialect import RAIN_MM, TMEAN_C, Dialect
from engine.io.formats.agencies.interface import Agency

_DIALECT = Dialect(
    agency="airGR",
    signature=("Ptot", "Qls", "Qmmd"),
    headings={"Ptot": RAIN_MM, "Temp": TMEAN_C, "Qls": "flow (L/s)"},
)

AGENCY = Agency(translate_table=_DIALECT.translate)
