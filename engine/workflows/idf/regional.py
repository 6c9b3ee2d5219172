"""From many gauges to pooled curves, for one of them or for an ungauged point.

The tables of `regional_tables` and `regional_map` are offered here too.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from engine.core.errors import InputError
from engine.core.maxima import Maxima
from engine.core.members import Members
from engine.core.notes import Caution, Note, Notes, listing, merge, with_code, without_code
from engine.core.series import step_of
from engine.core.stations import Station
from engine.core.time.steps import DAY
from engine.idf.curves import Curves
from engine.idf.fitting import fit_curves
from engine.idf.maxima import MIN_YEARS, annual_maxima, check_rain, durations_for
from engine.idf.method import Method
from engine.idf.models import without_short_columns
from engine.idf.regional.curves import (
    OWN_UP_TO_Y,
    POOLED_FROM_Y,
    checked_region,
    joined_curves,
    poolable_record,
    pooled_curves,
    ungauged_curves,
)
from engine.idf.regional.growth import Growth, fit_growth
from engine.idf.regional.holdout import pooling_gain
from engine.idf.regional.network import Network
from engine.idf.regional.notes import description, suspect_notes
from engine.idf.regional.region import FEWEST_SITE_YEARS, Region, without_suspects
from engine.idf.sliding import as_sliding
from engine.io.gauge_faults import screen_spikes
from engine.workflows.idf.regional_map import depth_map_table
from engine.workflows.idf.regional_tables import growth_table, region_table, region_tests_table, suspect_table

__all__ = [
    "depth_map_table",
    "fit_pooled",
    "growth_table",
    "network_of",
    "point_curves",
    "region_table",
    "region_tests_table",
    "suspect_table",
]

FEWEST_NEIGHBOURS_FOR_AUTO = 4
_ABOUT_OWN_TAIL = ("idf_outlier", "idf_implausible_shape", "idf_model_disagrees")
"""The notes on a gauge's own rare depths, which pooled ones replace."""


class Trial(NamedTuple):
    """A gauge's screened record, its growth curves, and the `pooling_gain` of its region."""

    record: Maxima
    growth: Growth
    gain: float


def network_of(
    data_by_station: Mapping[str, Members | Maxima],
    positions: Mapping[str, Station],
    *,
    year_start: int,
    drop_spikes: bool,
) -> Network:
    """The network of some records, daily or finer, and tables of maxima. A gauge that gives no maxima is named."""
    records = []
    reasons = []
    for station, data in data_by_station.items():
        try:
            records.append(replace(measured_maxima(data, year_start, drop_spikes), station=station))
        except InputError as error:
            reasons.append(f"{station} ({str(error).rstrip('.')})")
    notes: list[Note] = []
    if reasons:
        notes.append(Note("regional_gauges_passed_over", "Not pooled: {reasons}.", reasons=listing(reasons, 3)))
    unplaced = [record.station for record in records if record.station not in positions]
    if records and len(unplaced) == len(records):
        wording = "No gauge has a position, so all are taken as one region, the longest records first."
        notes.append(Caution("regional_no_positions", wording))
    elif unplaced:
        wording = "Not pooled, having no position: {stations}."
        notes.append(Note("regional_gauges_unplaced", wording, stations=listing(unplaced)))
    return Network.of(records, positions, merge(notes, *(with_code(record.notes, "synthetic") for record in records)))


def measured_maxima(data: Members | Maxima, year_start: int, drop_spikes: bool) -> Maxima:
    """The sliding maxima of a record at its usual durations, or those of a table. An ensemble is refused."""
    member_count = len(data.depths) if isinstance(data, Maxima) else data.count
    if member_count > 1:
        raise InputError("an ensemble is not a gauge's record.")
    if isinstance(data, Maxima):
        return as_sliding(data)
    check_rain(data.first)
    step = step_of(data.first)
    rain = screen_spikes(data.first, drop_spikes) if step < DAY else data.first
    return as_sliding(annual_maxima(rain, durations_for(step), year_start, FEWEST_SITE_YEARS))


def fit_pooled(
    maxima: Maxima,
    network: Network,
    pooling: Literal["auto", "always"],
    method: Method,
    return_periods: Sequence[float],
    seed: int,
) -> Curves:
    """A gauge's curves with the help of its neighbours, in place of `fit_curves`.

    Parameters
    ----------
    maxima
        The gauge's own, measured. They give the index depth as they are.
    pooling
        `always` pools at every return period. It needs five years and two neighbours. `auto` pools from 20 years, if
        there are four neighbours with positions and their held-out years favour it. With no such region it is
        `fit_curves`.
    """
    if pooling == "always":
        record = poolable_record(maxima, network)
        growth = fit_growth(checked_region(network, record), method)
        note = Note("regional_pooled_always", "All return periods are pooled with the neighbours, as chosen.")
        return pooled_curves(record, growth, method, return_periods, seed).with_notes(note, *network.notes)

    trial = pooling_trial(maxima, network, method)
    if trial is None:
        return fit_curves(maxima, method, return_periods, seed).with_notes(*_kept_suspect_notes(maxima, network))
    record, growth, gain = trial
    region = growth.region
    at_site = fit_curves(record, method, return_periods, seed)
    if gain <= 0:
        own_suspects = [suspect for suspect in region.suspects if suspect.station == record.station]
        return at_site.with_notes(*_choice_notes(region, gain), *suspect_notes(own_suspects))
    curves = joined_curves(at_site, pooled_curves(record, growth, method, return_periods, seed))
    notes = merge(
        without_code(at_site.notes, *_ABOUT_OWN_TAIL), _choice_notes(region, gain), curves.notes, network.notes
    )
    return replace(curves, notes=notes)


def point_curves(
    network: Network, point: Station, method: Method, return_periods: Sequence[float], seed: int
) -> Curves:
    """The curves of an ungauged point, at the durations that three gauges around it have."""
    return ungauged_curves(network, point, method, return_periods, seed).with_notes(*network.notes)


def pooling_trial(maxima: Maxima, network: Network, method: Method) -> Trial | None:
    """What `auto` decides by. None unless the gauge could be fitted alone and has four neighbours with positions."""
    if len(maxima.depths) > 1 or not network.has_positions:
        return None
    record = without_short_columns(without_suspects(maxima, network))
    if np.sum(~np.isnan(record.depths[0]), axis=0).min() < MIN_YEARS:
        return None
    try:
        record = poolable_record(record, network)
        region = checked_region(network, record)
    except InputError:
        return None
    if region.neighbour_count < FEWEST_NEIGHBOURS_FOR_AUTO:
        return None
    growth = fit_growth(region, method)
    return Trial(record, growth, pooling_gain(growth))


def _kept_suspect_notes(maxima: Maxima, network: Network) -> Notes:
    """Without a region a record is fitted as it is, but what the screening has seen in it is still said."""
    suspects = [
        suspect
        for suspect in network.suspects
        if suspect.station == maxima.station and suspect.cells(maxima.durations, maxima.years).any()
    ]
    if not suspects:
        return ()
    wording = "These maxima look impossible, and are in the fit: {suspects}. Check them, and blank any that is wrong."
    return (Caution("regional_impossible_values_kept", wording, suspects=listing(suspects, 6)),)


def _choice_notes(region: Region, gain: float) -> Notes:
    if gain > 0:
        note = Note(
            "regional_pooled_when_rare",
            "{station}: depths of {pooled:g} years and rarer are pooled with the neighbours, and those up to {own:g} "
            "years are the gauge's own. On the region's held-out years, pooling scored {gain:.1%} better.",
            station=region.site,
            pooled=POOLED_FROM_Y,
            own=OWN_UP_TO_Y,
            gain=gain,
        )
    else:
        note = Note(
            "regional_not_better",
            "{station}: the curves are the gauge's own. On the held-out years of its region ({region}), pooling scored "
            "{loss:.1%} worse.",
            station=region.site,
            region=description(region, region.main_column),
            loss=abs(gain),
        )
    return (note,)
