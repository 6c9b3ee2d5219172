"""The faults of a study's records that would make its results wrong. They are said before any result."""

from collections.abc import Iterable

import pandas as pd

from engine.core.notes import Note, Notes, merge, with_code
from engine.core.series import notes_of
from engine.io.decisions import Decision
from engine.io.judgement import LOOKS_MISREAD
from engine.io.low_years import LowYears
from engine.io.tables.records.plausibility import (
    IMPLAUSIBLE_RAIN,
    UNDER_REPORTED,
    YEARS_WITHOUT_RAIN,
    plausibility_cautions,
    under_reported_caution,
)
from engine.quality.outliers import DRY_YEAR, IMPLAUSIBLE
from engine.quality.under_reporting import UNDER_REPORTING, Witness, candidates, low_years, monthly_totals
from engine.study.cache.stage import Study, stage
from engine.study.records.gauges import gauge_records

_CHECK_BY_CODE = {IMPLAUSIBLE_RAIN: IMPLAUSIBLE, YEARS_WITHOUT_RAIN: DRY_YEAR, UNDER_REPORTED: UNDER_REPORTING}


def doubts_about(study: Study, stations: Iterable[str]) -> Notes:
    """The doubts at some stations. A basin's mean and an ungauged point rest on all the gauges."""
    inputs = study.inputs
    stations = list(stations)
    if any(station in inputs.points for station in stations):
        stations = [*stations, *inputs.records]
    gauges = [gauge for gauge in dict.fromkeys(stations) if gauge in inputs.records and gauge not in inputs.points]
    return merge(*(station_doubts(study, gauge) for gauge in gauges))


@stage(uses=())
def station_doubts(study: Study, station: str) -> Notes:
    """Cautions on a gauge's records: that they look misread, hold implausible rain, or under-report."""
    records = list(study.inputs.records[station].values())
    if station in study.inputs.subdaily:
        records.insert(0, study.inputs.subdaily[station])
    misread = with_code(merge(*map(notes_of, records)), LOOKS_MISREAD)
    doubts = [caution for caution in misread if station in caution.values["gauges"]]
    for record in records:
        doubts += with_code(plausibility_cautions(record, dates_assumed=False), IMPLAUSIBLE_RAIN, YEARS_WITHOUT_RAIN)
    low = station_low_years(study, station)
    if low:
        doubts.append(under_reported_caution(station, low.years, low.evidence))
    return merge(doubts)


@stage(uses=())
def station_low_years(study: Study, station: str) -> LowYears | None:
    """The years in which a gauge under-reports its rain, by its own record and by the others of its place."""
    gauges = gauge_records(study.inputs, "precip")
    if station not in gauges:
        return None
    witnesses = [
        Witness(gauge, _monthly_totals(study, gauge), is_same_place)
        for gauge, is_same_place in candidates(station, list(gauges), study.inputs.stations).items()
    ]
    return low_years(gauges[station], witnesses)


@stage(uses=())
def _monthly_totals(study: Study, station: str) -> pd.Series:
    return monthly_totals(study.inputs.record(station, "precip"))


def decisions_for(doubts: Iterable[Note]) -> list[Decision]:
    """The decisions that leave out what some doubts point at. A record that looks misread has none."""
    return [
        Decision(
            first=first,
            last=last,
            station=doubt.values["station"],
            variable="precip",
            reason=_CHECK_BY_CODE[doubt.code].lower(),
        )
        for doubt in with_code(doubts, *_CHECK_BY_CODE)
        for first, last in doubt.values["spans"]
    ]
