"""A river's scenarios side by side, with predictors or without: their flows, and their droughts against the rain's."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.errors import InputError
from engine.core.notes import Caution, Note, merge
from engine.core.table import Table
from engine.core.time.years import Years
from engine.drought.classes import drought_bound
from engine.drought.index import Index
from engine.drought.response import RAIN_INDEX, RIVER_INDEX, Response, response_of
from engine.drought.summary import share_at_most
from engine.study import simulated
from engine.study.cache.stage import Study, stage
from engine.study.drought import indices, sources
from engine.study.inputs.runs import OBSERVED
from engine.study.projection.drought import is_rain_known, projected_index
from engine.study.projection.flow import PROJECTED_FLOW_USES, flow_pair, todays_flow
from engine.study.projection.scenarios import cause_of_unknown_rain, usable_scenarios
from engine.study.rivers.catchment import catchment_of
from engine.study.rivers.runs import is_modelled
from engine.study.rivers.weather import weather_station
from engine.workflows.rivers.tables import durations_of, regimes_of

TODAY = "Today, modelled"
"""The flow that the scenarios without predictors are compared with."""

_PAIRS_NOTE = Note(
    "river_against_rain",
    "SPI is that of the catchment's rain, which drives the river. The times in drought are over all members. The "
    "correlation and the classes are of one member: a run's first, or without predictors the middle climate model.",
)


class _Pair(NamedTuple):
    """The two indices of one source, the member that is compared month by month, and the years that are described."""

    rain: Index
    river: Index
    member: int
    years: Years


def _runs(study: Study, river: str) -> list[str]:
    """The labels of the runs whose flow comes out of the river's model."""
    if not is_modelled(study, river, "flow"):
        return []
    runs, _ = simulated.runs_for(study, river, "flow")
    return [run.label for run in runs if run.role != "reanalysis"]


def flow_of(study: Study, river: str, source: str) -> xr.DataArray:
    """The daily flow of a run in its compared years, of a projected scenario, or of `TODAY`."""
    if source in study.inputs.runs and source not in usable_scenarios(study)[0]:
        return simulated.ensemble_in_period(study, river, "flow", study.inputs.runs[source])
    return todays_flow(study, river)["flow"] if source == TODAY else flow_pair(study, river, source).future["flow"]


def flow_sources(study: Study, river: str) -> list[str]:
    """All that `flow_of` takes. Each baseline comes before its scenarios."""
    projected, _ = usable_scenarios(study)
    return [*_runs(study, river), *([TODAY, *projected] if projected else [])]


@stage(uses=(*simulated.SIMULATED_USES, *PROJECTED_FLOW_USES))
def flow_curves(study: Study, river: str) -> tuple[Table, Table]:
    """The monthly regime and the flow-duration curve of each of the `flow_sources`."""
    flows = {source: flow_of(study, river, source) for source in flow_sources(study, river)}
    if not flows:
        raise InputError(f"{river}: none of the chosen scenarios comes out of the river's model.")
    return regimes_of(flows), durations_of(flows)


def _pair(study: Study, river: str, source: str) -> _Pair:
    """With a value in every month, also where the study's indices are annual: a lag is counted in months."""
    drought = study.settings.drought
    study = replace(study, settings=study.settings.changed(drought=drought.changed(annual=False, scale=drought.months)))
    weather_study, station, _ = weather_station(study, catchment_of(study, river))
    if source == OBSERVED or source in _runs(study, river):
        rain = indices.index(weather_study, station, RAIN_INDEX.key, source)
        flow = indices.index(study, river, RIVER_INDEX.key, source)
        return _Pair(rain, flow, 0, sources.described_years(study, river, "flow", source))
    if not is_rain_known(weather_study, station, source):
        raise InputError(f"Its change in mean rain is not known {cause_of_unknown_rain(weather_study, station)}.")
    projected = projected_index(study, river, RIVER_INDEX.key, source)
    middle = int(np.argsort(projected.future_pct, kind="stable")[len(projected.future_pct) // 2])
    rain = projected_index(weather_study, station, RAIN_INDEX.key, source).future
    return _Pair(rain, projected.future, middle, projected.future.dates.years)


_PAIR_USES = (*sources.RUN_USES, indices.index, projected_index)


@stage(uses=_PAIR_USES)
def rain_response(study: Study, river: str, source: str) -> Response:
    """How the river's index follows that of the catchment's rain at the same scale, in the record or in a scenario."""
    pair = _pair(study, river, source)
    rain = _one_member(pair.rain, pair.member, pair.years)
    flow = _one_member(pair.river, pair.member, pair.years)
    return response_of({study.settings.drought.months: rain}, flow)


def _one_member(index: Index, member: int, years: Years) -> Index:
    """One member of an index, without values outside some years."""
    values = np.where(index.dates.within(years), index.values[[member]], np.nan)
    return replace(index, values=values, rainless=index.rainless[[member]])


@stage(uses=(*_PAIR_USES, rain_response))
def rain_against_river(study: Study, river: str) -> Table:
    """A row for the record and for each scenario: the time in drought by either index, and how alike the two are."""
    rows = []
    notes: list[Note] = []
    errors = []
    for source in [OBSERVED, *(source for source in flow_sources(study, river) if source != TODAY)]:
        try:
            pair = _pair(study, river, source)
            response = rain_response(study, river, source)
        except InputError as error:
            errors.append(error)
            wording = "{source} is left out. {reason}"
            notes.append(Caution("river_response_refused", wording, source=source, reason=str(error)))
            continue
        bound = drought_bound(pair.river.name)
        best = response.correlations.frame.iloc[0]
        rows.append(
            {
                "station": river,
                "scenario": source,
                "rain_index": pair.rain.name,
                "river_index": pair.river.name,
                "rain_dry_pct": float(share_at_most(pair.rain, bound, pair.years).mean()),
                "river_dry_pct": float(share_at_most(pair.river, bound, pair.years).mean()),
                "correlation": best["correlation"],
                "lag_months": int(best["lag_months"]),
                "same_class_pct": response.scores["same_class_pct"],
            }
        )
        notes += response.pairs.notes
    if not rows:
        raise errors[0]
    about = {"dry": f"either index at or below {bound:g}, where the river's drought begins"}
    return Table(pd.DataFrame(rows), about, merge(notes, [_PAIRS_NOTE]))
