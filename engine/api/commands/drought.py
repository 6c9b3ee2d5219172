"""`rainscale drought`."""

from dataclasses import replace
from typing import Literal

import pandas as pd
import xarray as xr

from engine.api.command import table_command
from engine.api.inputs import Input, positions_in
from engine.api.options import Items, Month, fill_help, split_items
from engine.api.results import for_each_station
from engine.core.errors import InputError
from engine.core.notes import merge
from engine.core.series import is_ensemble, stations_of
from engine.core.table import Table, stacked
from engine.core.time.years import YearKind, Years
from engine.drought.index import Index
from engine.drought.interface import IndexDefinition
from engine.drought.registry import INDICES, definition_for, measured_indices
from engine.drought.response import RAIN_INDEX, RIVER_INDEX, SCALES, response_of
from engine.drought.settings import IndexSettings
from engine.io.options import NO_OPTIONS, ReadOptions
from engine.io.spellings import spelled_as_records
from engine.stats.distributions import INDEX_DISTRIBUTIONS, IndexEstimator
from engine.workflows.drought.analysis import Analysis, analyse_stations, records_by_station, station_names
from engine.workflows.drought.baseline import Baseline, IndexRequest, indices_at_scales
from engine.workflows.drought.cautions import fitted_to_itself
from engine.workflows.drought.tables import drought_table, fits_table, values_table

TableName = Literal["values", "events", "summary", "classes", "decades", "trend", "fits", "response"]


@table_command("drought")
@fill_help(
    indices=", ".join(f"{key} ({definition.meaning})" for key, definition in INDICES.items()),
    distributions=", ".join(INDEX_DISTRIBUTIONS),
)
def drought(
    file: Input,
    *,
    index: str | None = None,
    scale: Items = (),
    annual: bool = False,
    year: YearKind | None = None,
    year_start: Month = 1,
    distribution: str | None = None,
    estimator: IndexEstimator | None = None,
    baseline: Years | None = None,
    baseline_from: Input | None = None,
    future: Years | None = None,
    zeros: str = "classical",
    limit: float = 5.0,
    pet: Literal["hargreaves", "thornthwaite"] | None = None,
    latitude: float | None = None,
    stations: Input | None = None,
    table: TableName = "values",
    onset: float | None = None,
    recovery: float = 0.0,
    rain: Input | None = None,
    reading: ReadOptions,
) -> Table:
    """A standardised drought index of a record or an ensemble, and the droughts in it.

    Parameters
    ----------
    file
        Daily or monthly records or ensembles of what the index needs.
    index
        One of: {indices}. By default the first that is of a variable in `file`.
    scale
        Months, as in 3 or 1,3,12. By default 12.
    annual
        One value for each year.
    year
        The kind of year; the Jalali ones have Jalali months.
    year_start
        The month in which years start; 10 for a water year.
    distribution
        {distributions}, empirical, best or best_of_four. By default the index's usual one.
    estimator
        By default each distribution's usual one.
    baseline
        The years to fit on, as in 1981-2010. By default all, or the last 30 of an ensemble in `baseline_from`.
    baseline_from
        Fit on this file: a scenario's historical run.
    future
        Print only these years, as in 2041-2070. Without it, the summary and the classes of an ensemble that has a
        baseline describe its last 30 years, and everything else has all years.
    zeros
        The rule for zeros: classical or centred.
    limit
        Hold the index within ± this.
    pet
        The formula for potential evaporation. By default Hargreaves' where there are tmax and tmin.
    latitude
        For potential evaporation, if `stations` does not give it.
    stations
        A station table, for the latitudes.
    table
        What to print.
    onset
        An event starts at this index; by default at moderate drought.
    recovery
        An event lasts while the index is below this.
    rain
        For the table of a river's response: the rain, if `file` has none.
    """
    if annual and scale:
        raise InputError("--annual takes each year's 12 months, so it does not go with --scale.")
    if year and year_start != 1:
        raise InputError("Give either --year or --year-start.")
    if future and table == "response":
        raise InputError("--table response compares whole records, so it does not go with --future.")
    settings = IndexSettings().changed(
        scale=1 if table == "response" else 12,
        annual=annual,
        year=year,
        year_start=year_start,
        distribution=distribution,
        estimator=estimator,
        zeros=zeros,
        limit=limit,
        onset=onset,
        recovery=recovery,
        pet=pet,
        latitude=latitude,
    )
    settings_by_scale = [settings.changed(scale=months) for months in split_items(scale)] or [settings]
    chosen = _chosen_index(index, settings)
    definition, records = _index_and_records(chosen, file, reading, of_river=table == "response")
    baseline_records = _baseline_records(definition, baseline_from, reading)
    latitudes = {}
    if definition.derivation:
        gauges = [gauge for record in records for gauge in stations_of(record)]
        places, _ = spelled_as_records(positions_in(stations), gauges)
        latitudes = {position.id: position.lat for position in places}

    outcomes_by_scale = [
        analyse_stations(
            IndexRequest(definition, scale_settings, latitude),
            records,
            baseline_records,
            baseline=baseline,
            future=future,
            latitudes=latitudes,
        )
        for scale_settings in settings_by_scale
    ]

    def table_of(analysis: Analysis) -> Table:
        if table == "values":
            return values_table(analysis, with_members=is_ensemble(records[0]), period_only=future is not None)
        if table == "fits":
            return fits_table(analysis.index)
        if table == "response":
            return _response_table(analysis.index, _rain_records(file, rain, reading), baseline)
        return drought_table(table, analysis, period_only=future is not None)

    def station_table(station: str) -> Table:
        tables = []
        for outcomes in outcomes_by_scale:
            outcome = outcomes.get(station) or _not_in_baseline(station, definition, records)
            if isinstance(outcome, InputError):
                raise outcome
            tables.append(table_of(outcome))
        return stacked(tables)

    result = for_each_station(station_names(records), station_table)
    if is_ensemble(records[0]) and not baseline_from and not baseline:
        return replace(result, notes=merge(result.notes, [fitted_to_itself("See --baseline-from.")]))
    return result


def _chosen_index(key: str | None, settings: IndexSettings) -> IndexDefinition | None:
    """The index that `--index` names, if any. Options that only other indices use are refused."""
    if key is not None and key not in INDICES:
        raise InputError(f"--index cannot be '{key}'. Choose from: {', '.join(INDICES)}.")
    chosen = INDICES[key] if key else None
    usable = chosen.derivation.settings if chosen and chosen.derivation else ()
    for other in INDICES.values():
        if other.derivation is None:
            continue
        names = other.derivation.settings
        if any(name not in usable and getattr(settings, name) is not None for name in names):
            flags = " and ".join(f"--{name}" for name in names)
            raise InputError(f"{flags} go with --index {other.key}.")
    return chosen


def _index_and_records(
    chosen: IndexDefinition | None, file: Input, reading: ReadOptions, *, of_river: bool
) -> tuple[IndexDefinition, list[xr.DataArray]]:
    """The index, which by default follows from what the file holds, and the records that it needs."""
    if chosen is None:
        candidates = [RIVER_INDEX] if of_river else measured_indices()
        records = file.records_of(reading, [definition.variable for definition in candidates])
        return definition_for(str(records[0].name)), records
    if chosen.derivation:
        return chosen, file.records(reading)
    definition = RIVER_INDEX if of_river else chosen
    records = file.records_of(reading, [definition.variable])
    if records[0].name != definition.variable:
        raise InputError(
            f"{definition.abbreviation} needs {definition.variable}, and {file.name} holds {records[0].name}."
        )
    return definition, records


def _baseline_records(definition: IndexDefinition, file: Input | None, reading: ReadOptions) -> list[xr.DataArray]:
    if file is None:
        return []
    if definition.derivation:
        return file.records(reading)
    return file.records_of(reading, [definition.variable])


def _not_in_baseline(station: str, definition: IndexDefinition, records: list[xr.DataArray]) -> InputError:
    if definition.derivation:
        return InputError(f"--baseline-from holds no station named '{station}'.")
    unit = records[0].attrs["units"]
    return InputError(f"--baseline-from holds no {definition.variable} in {unit} for a station named '{station}'.")


def _rain_records(file: Input, rain: Input | None, reading: ReadOptions) -> list[xr.DataArray]:
    """The rain that a river is compared with. The reading options describe `file` only."""
    records = rain.records(NO_OPTIONS) if rain else file.records(reading.changed(variable=None))
    return [record for record in records if record.name == RAIN_INDEX.variable]


def _response_table(river: Index, rain: list[xr.DataArray], baseline: Years | None) -> Table:
    """The correlations of a river's index with the rain's, at the gauge of the same name or at the only one."""
    gauges = records_by_station(rain)
    if river.definition != RIVER_INDEX or river.member_count > 1 or river.settings.annual or not gauges:
        raise InputError("--table response needs a record of flow, month by month, and rain in the file or in --rain.")
    if river.station not in gauges and len(gauges) > 1:
        raise InputError(f"--rain holds several stations, and none named '{river.station}'.")
    gauge = gauges.get(river.station) or next(iter(gauges.values()))
    rain_baseline = Baseline(IndexRequest(RAIN_INDEX, river.settings), gauge, baseline)
    response = response_of(indices_at_scales(gauge, rain_baseline, SCALES), river)
    correlations = response.correlations
    frame = pd.DataFrame({"station": river.station, "index": river.name, **correlations.frame})
    scores = {name: f"{value:.2f}" for name, value in response.scores.items()}
    return Table(frame, {**correlations.about, **scores}, correlations.notes)
