"""A drought index of one station or of many, with the years that its tables describe."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import xarray as xr

from engine.core.errors import InputError
from engine.core.notes import Note, Notes, merge
from engine.core.series import at_station, is_ensemble, stations_of, subject_of
from engine.core.time.years import Years
from engine.drought.index import Index, standardise_all
from engine.drought.interface import Records
from engine.drought.months import covered_years
from engine.workflows.drought.baseline import (
    IndexRequest,
    choose_baseline,
    fit_baseline,
    index_against,
    self_baseline,
)
from engine.workflows.periods import compared_years


@dataclass(frozen=True)
class Analysis:
    """An index, and the years that its tables describe.

    Attributes
    ----------
    index
        Its values, for all years.
    all_years
        What the tables that follow the index through time hold.
    period
        What the tables that describe one climate hold.
    period_notes
        They go with a table of `period`, if that is only part of the series.
    period_label
        What the tables call the years, if the series' dates are not those of the climate that it stands for.
    """

    index: Index
    all_years: Years
    period: Years
    period_notes: Notes = ()
    period_label: str | None = None

    def with_notes(self, notes: Notes) -> "Analysis":
        """The same, with more notes on the index."""
        return replace(self, index=replace(self.index, notes=merge(self.index.notes, notes)))


def with_periods(index: Index, series: xr.DataArray, future: Years | None, *, has_baseline: bool = True) -> Analysis:
    """Choose the years that stand for an index's climate.

    Parameters
    ----------
    index, series
        The index, and what it was computed from, which may hold other stations too.
    future
        The chosen years. By default they are an ensemble's last 30, and all years of a record.
    has_baseline
        False if neither baseline years nor a baseline series were given. No change is measured then, so an ensemble
        keeps all its years too.
    """
    if future is None and not is_ensemble(series):
        return Analysis(index, all_years=index.dates.years, period=index.dates.years)
    series = at_station(series, index.station)
    available = covered_years(series, index.settings, like=future)
    period = available
    if future is not None or has_baseline:
        period = compared_years(available, future, subject_of(series))
    if period == available:
        return Analysis(index, all_years=available, period=period)
    note = Note(
        "drought_period",
        "Of the years {available}, only {period} are described.",
        available=available,
        period=period,
    )
    return Analysis(index, all_years=available, period=period, period_notes=(note,))


def analyse_station(
    request: IndexRequest,
    records: Records,
    baseline_records: Records | None = None,
    *,
    baseline: Years | None = None,
    future: Years | None = None,
) -> Analysis:
    """One station's index.

    Parameters
    ----------
    request
        The index and its settings.
    records
        The station's records, or its ensembles of one run.
    baseline_records
        What the index is fitted on, such as a scenario's historical run. By default `records` themselves.
    baseline
        The years to fit on. See `choose_baseline` and `self_baseline` for the default.
    future
        The years to describe. See `with_periods` for the default.
    """
    if baseline_records is None:
        reference = self_baseline(request, records, baseline, future)
    else:
        reference = choose_baseline(request, baseline_records, baseline)
    index = index_against(records, reference, fit_baseline(reference))
    has_baseline = baseline_records is not None or baseline is not None
    return with_periods(index, request.main_series(records), future, has_baseline=has_baseline)


def analyse_change(
    request: IndexRequest,
    records: Records,
    baseline_records: Records,
    *,
    baseline: Years | None = None,
    future: Years | None = None,
) -> tuple[Analysis, Analysis]:
    """As `analyse_station`, for the baseline's own series and then for `records`, both against the same fit."""
    reference = choose_baseline(request, baseline_records, baseline)
    standardiser = fit_baseline(reference)
    before = index_against(baseline_records, reference, standardiser)
    after = index_against(records, reference, standardiser)
    return (
        with_periods(before, request.main_series(baseline_records), baseline),
        with_periods(after, request.main_series(records), future),
    )


def analyse_stations(
    request: IndexRequest,
    records: Sequence[xr.DataArray],
    baseline_records: Sequence[xr.DataArray] = (),
    *,
    baseline: Years | None = None,
    future: Years | None = None,
    latitudes: Mapping[str, float] | None = None,
) -> dict[str, Analysis | InputError]:
    """As `analyse_station`, for series that hold any number of stations: each station's analysis or its refusal.

    Stations are matched with those of `baseline_records` by name, and one that has no match is left out. If each
    side has only one station they are matched anyway, since a lone station is often named after its file.
    `latitudes` take the place of the request's, for the stations that they name.
    """
    stations = station_names(records)
    if len(stations) == 1 and len(station_names(baseline_records)) == 1:
        baseline_records = [series.assign_coords(station=records[0]["station"]) for series in baseline_records]
    if request.definition.derivation is None:
        return _analyse_together(request, records, baseline_records, baseline, future)

    baselines = records_by_station(baseline_records)
    outcomes: dict[str, Analysis | InputError] = {}
    for station, station_records in records_by_station(records).items():
        if baselines and station not in baselines:
            continue
        request_there = replace(request, latitude=(latitudes or {}).get(station, request.latitude))
        try:
            outcomes[station] = analyse_station(
                request_there, station_records, baselines.get(station), baseline=baseline, future=future
            )
        except InputError as refusal:
            outcomes[station] = refusal
    return outcomes


def _analyse_together(
    request: IndexRequest,
    records: Sequence[xr.DataArray],
    baseline_records: Sequence[xr.DataArray],
    baseline: Years | None,
    future: Years | None,
) -> dict[str, Analysis | InputError]:
    """The steps of `analyse_station` for all stations of a series at once, which is much faster for a network."""
    outcomes: dict[str, Analysis | InputError] = {}
    has_baseline = bool(baseline_records) or baseline is not None
    for baseline_series in baseline_records or records:
        by_variable = {request.definition.variable: baseline_series}
        try:
            if baseline_records:
                measured = [series for series in records if are_comparable(series, baseline_series)]
                reference = choose_baseline(request, by_variable, baseline)
            else:
                measured = [baseline_series]
                reference = self_baseline(request, by_variable, baseline, future)
            standardiser = fit_baseline(reference)
        except InputError as refusal:
            outcomes.update(dict.fromkeys(stations_of(baseline_series), refusal))
            continue
        outcomes.update(standardiser.refusals)
        for series in measured:
            for station, index in standardise_all(series, standardiser).items():
                try:
                    outcomes[station] = with_periods(index, series, future, has_baseline=has_baseline)
                except InputError as refusal:
                    outcomes[station] = refusal
    return outcomes


def are_comparable(series: xr.DataArray, baseline_series: xr.DataArray) -> bool:
    """Whether a series can be measured against another: both must have the same variable and unit."""
    return series.name == baseline_series.name and series.attrs["units"] == baseline_series.attrs["units"]


def station_names(records: Sequence[xr.DataArray]) -> list[str]:
    """The stations of several series, each once."""
    return list(dict.fromkeys(station for record in records for station in stations_of(record)))


def records_by_station(records: Sequence[xr.DataArray]) -> dict[str, Records]:
    """Series of any stations and variables, sorted by station and then by variable."""
    by_station: dict[str, dict[str, xr.DataArray]] = {}
    for record in records:
        for station in stations_of(record):
            by_station.setdefault(station, {})[str(record.name)] = at_station(record, station)
    return dict(by_station)
