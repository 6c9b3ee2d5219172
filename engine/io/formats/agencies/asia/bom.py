"""Daily rain and temperatures from the Australian Bureau of Meteorology (BoM): products IDCJAC0009, 0010 and 0011."""

import numpy as np

from engine.io.formats.agencies.interface import Translation, doubtful_values_note
from engine.io.formats.agencies.tabular import RAIN, TMAX, TMIN, ProviderTable, known_by_headings

_HEADINGS = "Product code Bureau of Meteorology station number Year Month Day "
_STATION = "Bureau of Meteorology station number"
_RAIN_PERIOD = "Period over which rainfall was measured (days)"
_MEANINGS = {
    "Rainfall amount (millimetres)": RAIN,
    "Maximum temperature (Degree C)": TMAX,
    "Minimum temperature (Degree C)": TMIN,
}


def _translate(table: ProviderTable) -> Translation | None:
    """The period of the rain stays beside it, so totals of several days are treated as in any other table."""
    if not any(heading in table for heading in _MEANINGS):
        return None
    dates = table["Year"] + "-" + table["Month"] + "-" + table["Day"]
    labels = {}
    if len(set(table[_STATION])) > 1:  # a lone station keeps the file's name, by which saved studies know it
        labels["station"] = table[_STATION]
    if _RAIN_PERIOD in table:
        labels["period (days)"] = table[_RAIN_PERIOD]

    notes = []
    temperature_periods = [heading for heading in table.headings if heading.startswith("Days of accumulation")]
    for heading in temperature_periods:
        spans_days = ~np.isin(table[heading], ["", "1"])
        if spans_days.any():
            notes.append(doubtful_values_note(table.name, "BoM", "several days' extremes", list(dates[spans_days])))
    keys = ("Product code", _STATION, "Year", "Month", "Day", "Quality", _RAIN_PERIOD, *temperature_periods)
    return table.translation("file of BoM", dates, _MEANINGS, labels=labels, keys=keys, notes=notes)


AGENCY = known_by_headings(_HEADINGS, _translate)
