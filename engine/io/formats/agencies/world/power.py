"""NASA POWER's CSV files: hourly, daily and monthly, for a point or for the cells of a region.

A preamble between `-BEGIN HEADER-` and `-END HEADER-` gives the position and each parameter's unit. Users often cut it.
"""

from dataclasses import replace

import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Caution, Note
from engine.io.formats.agencies import stamps
from engine.io.formats.agencies.interface import Translation
from engine.io.formats.agencies.tabular import (
    RAIN,
    TMAX,
    TMEAN,
    TMIN,
    Labels,
    Meaning,
    ProviderTable,
    found_in,
    known_by_headings,
    point_labels,
)

_HEADINGS = r"(?:LAT LON )?(?:YEAR (?:MO DY|MM DD|DOY) .*(?:PRECTOT|T2M)|PARAMETER (?:YEAR )?(?:LAT LON )?JAN FEB)"
_RAIN_RATES = ("PRECTOTCORR", "PRECTOT", "IMERG_PRECTOT")
_TEMPERATURES = {"T2M": TMEAN, "T2M_MAX_AVG": TMAX, "T2M_MAX": TMAX, "T2M_MIN_AVG": TMIN, "T2M_MIN": TMIN}
_KEYS = ("LAT", "LON", "YEAR", "MO", "DY", "MM", "DD", "DOY", "HR", "YYYYMMDD", "date")
_NUMBER = r"(-?\d+(?:\.\d+)?)"


def _translate(table: ProviderTable) -> Translation | None:
    parameters = set(table["PARAMETER"]) if "PARAMETER" in table else set(table.headings)
    if "END HEADER" not in table.preamble and not any("PRECTOT" in name for name in parameters):
        return None  # T2M alone is anybody's heading
    notes: list[Note] = []
    if "PARAMETER" in table:
        table = _with_a_row_a_month(table)
        dates = table["date"]
        notes = _monthly_extremes_cautions(table)
    else:
        dates = _dates(table)
    meanings = {"PRECTOTCORR_SUM": RAIN, **_rain_rates(table), **_TEMPERATURES}
    kind = "file of NASA POWER, which holds a model's estimates for a grid cell"
    return table.translation(kind, dates, meanings, labels=_labels(table), keys=_KEYS, notes=notes)


def _dates(table: ProviderTable) -> Array:
    if "DOY" in table:
        days = stamps.days_of_year(table, table["YEAR"], table["DOY"])
    else:
        month, day = (table["MO"], table["DY"]) if "MO" in table else (table["MM"], table["DD"])
        days = stamps.times_in(table, table["YEAR"] + "-" + month + "-" + day, "%Y-%m-%d")
    if "HR" not in table:
        return stamps.iso_days(days)
    return stamps.iso_minutes(days + stamps.whole_numbers(table, table["HR"], range(24), "an hour") * stamps.HOUR)


def _with_a_row_a_month(table: ProviderTable) -> ProviderTable:
    """A monthly file has a row for each parameter, year and cell. Here each parameter gets a column."""
    if "YEAR" not in table:
        raise InputError(
            f"{table.name} is POWER's climatology, a mean of many years. Download a monthly or daily file."
        )
    rows, dates, values = stamps.month_by_month(table, "YEAR", stamps.MONTHS)
    position = [heading for heading in ("LAT", "LON") if heading in table]
    months = pd.DataFrame({heading: table[heading][rows] for heading in ("PARAMETER", *position)}, dtype=object)
    months = months.assign(date=dates, value=values, line=table.body.row_numbers[rows])
    months["repeat"] = months.groupby(["PARAMETER", *position, "date"]).cumcount()  # so that a repeat is asked about
    index = [*position, "date", "repeat"]
    wide = months.pivot(index=index, columns="PARAMETER", values="value").fillna("")
    lines = months.groupby(index)["line"].first().reindex(wide.index)
    columns = {heading: wide.index.get_level_values(heading).to_numpy(object) for heading in index[:-1]}
    columns |= {str(parameter): wide[parameter].to_numpy(object) for parameter in wide.columns}
    return replace(ProviderTable.of_columns(table.file, columns, lines.to_numpy()), preamble=table.preamble)


def _monthly_extremes_cautions(table: ProviderTable) -> list[Note]:
    extremes = [name for name in ("T2M_MAX", "T2M_MIN") if name in table and f"{name}_AVG" not in table]
    if not extremes or table.file.options.variable == "precip":
        return []
    wording = (
        "{file}: a month's {names} may be its extreme, and not the mean of its days. A daily file leaves no doubt."
    )
    return [Caution("power_monthly_extremes", wording, file=table.name, names=" and ".join(extremes))]


def _rain_rates(table: ProviderTable) -> dict[str, Meaning]:
    """Each rate in the unit that the preamble gives. Days and months are always in mm/day, but hours are not."""
    options = table.file.options
    meanings = {}
    for name in _RAIN_RATES:
        unit = found_in(table.preamble, rf"^\W*{name}\b.*\((mm[^)]*)\)")
        is_read = name in table and options.variable in (None, "precip")
        if is_read and "HR" in table and not unit and not options.unit and options.unusual != "keep":
            message = f"{table.name} lacks POWER's header, which says whether hourly rain is in mm/h or in mm/day."
            raise NeedsOption(message, "unit")
        is_hourly_depth = "HR" in table and "day" not in unit
        meanings[name] = Meaning("precip", "mm" if is_hourly_depth else "mm/day")
    return meanings


def _labels(table: ProviderTable) -> Labels:
    if "LAT" in table:
        return point_labels(table["LON"], table["LAT"])
    return {
        "lon": found_in(table.preamble, rf"Longitude\s+{_NUMBER}"),
        "lat": found_in(table.preamble, rf"Latitude\s+{_NUMBER}"),
        "altitude": found_in(table.preamble, rf"= {_NUMBER} meters"),
    }


AGENCY = known_by_headings(_HEADINGS, _translate)
