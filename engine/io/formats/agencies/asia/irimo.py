"""Daily and monthly tables of the Iran Meteorological Organization (IRIMO)."""

from engine.io.formats.agencies.dialect import NOT_READ, RAIN_MM, TMAX_C, TMEAN_C, TMIN_C, Dialect
from engine.io.formats.agencies.interface import Agency

_DIALECT = Dialect(
    agency="IRIMO",
    signature=("station_id", "rrr24"),
    headings={
        "data": "date",  # so it is spelt in the files
        "month": NOT_READ,
        "rrr24": RAIN_MM,
        "tm": TMEAN_C,
        "tm_m": TMEAN_C,
        "tmax": TMAX_C,
        "tmax_m": TMAX_C,
        "tmin": TMIN_C,
        "tmin_m": TMIN_C,
    },
)

AGENCY = Agency(translate_table=_DIALECT.translate)
