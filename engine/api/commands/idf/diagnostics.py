"""The tables of `rainscale idf` that describe the data, and need no curves."""

from typing import Literal, get_args

from engine.core.errors import InputError
from engine.core.maxima import Maxima
from engine.core.members import Members
from engine.core.stations import Station
from engine.core.table import Table, stacked
from engine.core.time.steps import DAY
from engine.idf.daily_curves import sliding_day_maxima
from engine.idf.regional.network import Network
from engine.idf.scaling import Scaling
from engine.workflows.idf import regional
from engine.workflows.idf.basis import OwnPeaks, basis_of, record_in
from engine.workflows.idf.choices import IdfChoices
from engine.workflows.idf.peaks import peaks_table, threshold_table
from engine.workflows.idf.trend import trend_table

PeakTable = Literal["peaks", "thresholds"]
RegionTable = Literal["region", "region-tests", "growth"]
NetworkTable = Literal["suspects", "map"]

PEAK_TABLES = get_args(PeakTable)
REGION_TABLES = get_args(RegionTable)
NETWORK_TABLES = get_args(NetworkTable)


def trend_in(data: Members | Maxima, choices: IdfChoices) -> Table:
    """The tests for a trend in the measured maxima."""
    basis = basis_of(data, None, choices)
    maxima = sliding_day_maxima(data, basis, choices.year_start) if isinstance(basis, Scaling) else basis
    assert isinstance(maxima, Maxima)
    return trend_table(maxima, choices.return_periods, choices.seed, choices.durations)


def peak_table(kind: str, data: Members | Maxima, choices: IdfChoices) -> Table:
    """A record's peaks, or the diagnostics of their threshold. Daily rain has those of 24 hours."""
    assert choices.peaks is not None
    basis = basis_of(data, None, choices)
    rain = basis.rain if isinstance(basis, OwnPeaks) else record_in(data)
    if kind == "thresholds":
        return threshold_table(rain, choices.peaks, choices.year_start)
    if not set(choices.durations) <= set(basis.durations):
        raise InputError("--table peaks lists measured storms, and daily rain has those of 24 h only.")
    table = peaks_table(rain, basis.durations, choices.peaks, choices.year_start)
    minutes = (60 * table.frame["duration_h"]).round()
    return table.with_frame(table.frame[minutes.isin(choices.durations or basis.durations)])


def region_table(kind: str, network: Network, site: str | Station, choices: IdfChoices) -> Table:
    """The gauges that are pooled for a site, their tests or their growth curve; by default at 24 hours."""
    tables = []
    for minutes in choices.durations or (DAY,):
        if kind == "region":
            tables.append(regional.region_table(network, site, minutes, choices.seed))
        elif kind == "region-tests":
            tables.append(regional.region_tests_table(network, site, minutes, choices.seed))
        else:
            tables.append(
                regional.growth_table(network, site, minutes, choices.seed, choices.return_periods, choices.method)
            )
    return stacked(tables)


def network_table(kind: str, network: Network, choices: IdfChoices) -> Table:
    """The network's impossible values, or its grid of design depths."""
    if kind == "suspects":
        return regional.suspect_table(network)
    if len(choices.durations) != 1 or len(choices.return_periods) != 1:
        raise InputError(
            "--table map needs one duration and one return period, as in --durations 24h --return-periods 50."
        )
    return regional.depth_map_table(
        network, choices.durations[0], choices.return_periods[0], choices.method, choices.seed
    )
