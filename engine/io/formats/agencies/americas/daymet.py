"""Daymet's files for a single pixel. Every year has 365 days: a leap year has 29 February, and lacks 31 December."""

import re

from engine.io.formats.agencies import stamps
from engine.io.formats.agencies.interface import Translation
from engine.io.formats.agencies.tabular import RAIN, TMAX, TMIN, ProviderTable, found_in, known_by_headings

_HEADINGS = r"year yday .*(?:prcp\W+mm.day|tm(?:ax|in)\W+deg.c)"  # R writes `prcp (mm/day)` as `prcp..mm.day.`
_MEANINGS = {r"prcp\W+mm.day": RAIN, r"tmax\W+deg.c": TMAX, r"tmin\W+deg.c": TMIN}
_LABELS = {"lon": "Longitude", "lat": "Latitude", "altitude": "Elevation"}


def _translate(table: ProviderTable) -> Translation:
    days = stamps.days_of_year(table, table["year"], table["yday"])
    meanings = {
        heading: meaning for heading in table.headings for name, meaning in _MEANINGS.items() if re.match(name, heading)
    }
    labels = {role: found_in(table.preamble, rf"{name}:\s*(-?[\d.]+)") for role, name in _LABELS.items()}
    kind = "file of Daymet, which holds estimates for a grid cell, and none for 31 December of a leap year"
    return table.translation(kind, stamps.iso_days(days), meanings, labels=labels, keys=("year", "yday"))


AGENCY = known_by_headings(_HEADINGS, _translate)
