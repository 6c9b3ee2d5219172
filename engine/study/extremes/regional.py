"""The stages of regional frequency analysis. A `site` is a gauge's id, or an ungauged point."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from engine.core.maxima import Maxima
from engine.core.members import Members
from engine.core.notes import SYNTHETIC, merge
from engine.core.stations import Station
from engine.core.table import Table
from engine.idf.curves import FIXED_PERIODS, Curves
from engine.idf.regional.network import Network
from engine.study.cache.stage import Study, stage
from engine.workflows.idf import regional as workflow

_RAREST_GROWTH_FACTOR_Y = 200


def _longest_at_each_duration(records: list[Maxima]) -> Maxima:
    """One gauge's maxima from several sources. Each duration comes from the source that has most years of it."""
    columns: dict[int, pd.Series] = {}
    for record in records:
        for duration in record.durations:
            depths_mm = pd.Series(record.at(duration)[0], record.years).dropna()
            if duration not in columns or len(depths_mm) > len(columns[duration]):
                columns[duration] = depths_mm
    table = pd.DataFrame(columns).sort_index().sort_index(axis=1)
    return Maxima(records[0].station, table.index.to_numpy(), tuple(table.columns.tolist()), np.array([table]))


def _gauge_data(study: Study, station: str) -> Members | Maxima | None:
    """What a gauge brings to the network: its table, its sub-daily record and its daily one."""
    inputs = study.inputs
    sources: list[Members | Maxima] = []
    if station in inputs.maxima:
        sources.append(inputs.maxima[station])
    if station in inputs.subdaily:
        sources.append(Members.of(inputs.subdaily[station]))
    if "precip" in inputs.records.get(station, {}):
        sources.append(Members.of(inputs.record(station, "precip")))
    if len(sources) <= 1:
        return sources[0] if sources else None
    records = []
    for source in sources:
        with suppress(InputError):  # if no source serves, the network names the gauge and the reason
            records.append(
                workflow.measured_maxima(source, study.settings.year_start, study.settings.subdaily.drop_spikes)
            )
    return _longest_at_each_duration(records) if records else sources[-1]


@stage(uses=("subdaily", "year_start"))
def network(study: Study) -> Network:
    """All the study's rain gauges and tables of maxima. Records that were derived from them are not gauges."""
    inputs = study.inputs
    stations = sorted({*inputs.records, *inputs.subdaily, *inputs.maxima} - set(inputs.points))
    data_by_station = {station: data for station in stations if (data := _gauge_data(study, station)) is not None}
    positions = {station: place for station, place in inputs.stations.items() if station not in inputs.points}
    gauges = workflow.network_of(
        data_by_station,
        positions,
        year_start=study.settings.year_start,
        drop_spikes=study.settings.subdaily.drop_spikes,
    )
    return replace(gauges, notes=merge(gauges.notes, [SYNTHETIC] if inputs.synthetic else []))


@stage(uses=("seed", network))
def region_table(study: Study, site: str | Station, minutes: int) -> Table:
    """The gauges of a site's region."""
    return workflow.region_table(network(study), site, minutes, study.settings.seed)


@stage(uses=("seed", network))
def region_tests_table(study: Study, site: str | Station, minutes: int) -> Table:
    """The region's heterogeneity and goodness of fit."""
    return workflow.region_tests_table(network(study), site, minutes, study.settings.seed)


@stage(uses=("idf", "seed", network))
def growth_table(study: Study, site: str | Station, minutes: int) -> Table:
    """The site's growth curve, from 1.1 to 200 years."""
    settings = study.settings
    periods = [period for period in FIXED_PERIODS if period <= _RAREST_GROWTH_FACTOR_Y]
    return workflow.growth_table(network(study), site, minutes, settings.seed, periods, settings.idf)


@stage(uses=("idf", "seed", network))
def point_curves(study: Study, point: Station, return_periods: tuple[float, ...]) -> Curves:
    """The curves of an ungauged point."""
    return workflow.point_curves(network(study), point, study.settings.idf, return_periods, study.settings.seed)


@stage(uses=("idf", "seed", network))
def depth_map_table(study: Study, minutes: int, return_period_y: float, around: Station | None) -> Table:
    """One design depth on a grid over all the gauges, or over those around a place."""
    settings = study.settings
    return workflow.depth_map_table(network(study), minutes, return_period_y, settings.idf, settings.seed, around)
