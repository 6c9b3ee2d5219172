"""The stress test: how much of the time is in drought, over a grid of changes in rain and temperature."""

from itertools import product

import pandas as pd
import xarray as xr

from engine.core.errors import InputError
from engine.core.notes import Note, merge
from engine.core.series import at_station, stations_of
from engine.core.table import Table
from engine.core.time.years import Years
from engine.downscale.kde.generator import fit_generator
from engine.downscale.kde.options import KdeOptions
from engine.downscale.kde.record import MonthlyRecord
from engine.drought.classes import drought_bound
from engine.drought.definitions import spei, spi
from engine.drought.settings import IndexSettings
from engine.drought.summary import share_at_most
from engine.workflows.drought.baseline import Baseline, IndexRequest, fit_baseline, index_against

RAIN_CHANGES_PCT = (-40, -30, -20, -10, 0, 10, 20)
WARMINGS_C = (0, 1, 2, 3, 4, 5, 6)

_MEMBERS = 50
_YEARS = Years(2001, 2040)  # only their number matters

_BLIND_TO_WARMING = Note(
    "stress_test_without_warming", "Without temperature and a latitude the index is SPI, which cannot see warming."
)


def drought_under_changes(
    record: MonthlyRecord,
    site: str,
    *,
    options: KdeOptions,
    index_settings: IndexSettings,
    latitude: float | None,
    seed: int,
) -> Table:
    """The time in drought at one of the record's stations, with a row for each change.

    The index is SPEI, or SPI if there is no temperature or no latitude. It is fitted to the generator's own weather
    with no change. Every change applies to all months alike, and has the same random numbers. A change that the method
    cannot reach has no row.
    """
    variables = [variable for variable, station in record.columns if station == site]
    if "precip" not in variables:
        raise InputError(f"The stress test needs rain, which {site} lacks.")
    sees_warming = bool(spei.needed_variables(variables, index_settings.pet)) and latitude is not None

    def weather_under(rain_change_pct: float, warming_c: float) -> dict[str, xr.DataArray]:
        changes = {"precip": (rain_change_pct,), "tmean": (warming_c,)}
        ensembles = fit_generator(record, changes, options).ensembles(_MEMBERS, _YEARS, seed)
        return {str(series.name): at_station(series, site) for series in ensembles if site in stations_of(series)}

    today = weather_under(0, 0)
    request = IndexRequest(spei.DEFINITION if sees_warming else spi.DEFINITION, index_settings, latitude)
    baseline = Baseline(request, today, years=None)
    standardiser = fit_baseline(baseline)

    warmings_c = WARMINGS_C if sees_warming else (0,)
    rows = []
    for rain_change_pct, warming_c in product(RAIN_CHANGES_PCT, warmings_c):
        try:
            index = index_against(weather_under(rain_change_pct, warming_c), baseline, standardiser)
            in_drought_pct = share_at_most(index, drought_bound(index.name), _YEARS).mean()
        except InputError:  # the published method cannot pass the record's extremes
            continue
        rows.append(
            {
                "index": index.name,
                "rain_change_pct": rain_change_pct,
                "warming_c": warming_c,
                "in_drought_pct": in_drought_pct,
            }
        )

    notes = merge(record.notes, standardiser.notes[site])
    if not sees_warming:
        notes = merge(notes, [_BLIND_TO_WARMING])
    about = {
        **today["precip"].attrs["about"],
        "change": "in the table",
        "scenario": "stress test",
        "station": site,
        "index settings": standardiser.settings.described(),
    }
    return Table(pd.DataFrame(rows), about, notes)
