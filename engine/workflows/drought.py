"""From records or ensembles to a drought index: choose the baseline, fit it, and measure against it.

`analyse_station` and `analyse_stations` do all of that. A study calls the steps one by one, so that it can cache a
fit for several scenarios. The tables of the result are in `engine.workflows.drought_tables`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import xarray as xr

from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, merge
from engine.core.series import at_station, stations_of, subject_of
from engine.core.time.aggregate import season_of
from engine.core.time.blocks import NORMAL_YEARS
from engine.core.time.years import Years
from engine.drought.index import Index, standardise, standardise_all
from engine.drought.interface import IndexDefinition, Records
from engine.drought.months import by_month, covered_years, years_with_whole_months
from engine.drought.settings import IndexSettings
from engine.drought.standardiser import Standardiser, fit_standardiser, interannual_variation
from engine.workflows.periods import compared_years

_PLAUSIBLE_VARIATION = (3 / 4, 4 / 3)  # a model's over the record's: about twice the sampling error of 30 years


@dataclass(frozen=True)
class IndexRequest:
    """Which index is wanted, with which settings, and the station's latitude in case the index needs it."""

    definition: IndexDefinition
    settings: IndexSettings
    latitude: float | None = None

    def main_series(self, records: Records) -> xr.DataArray:
        """The series of the variable that the index goes with; if that is lacking, any other."""
        return records.get(self.definition.variable, next(iter(records.values())))


@dataclass(frozen=True)
class Baseline:
    """The climate that an index measures droughts against.

    Attributes
    ----------
    request
        The index.
    records
        Records or ensembles, by variable.
    years
        The years to fit on, or None for all.
    notes
        How those years were chosen.
    years_are_optional
        If nobody asked for `years` and the standardised quantity does not cover them, all its years are fitted
        instead. That happens where temperatures cover fewer years than the rain.
    """

    request: IndexRequest
    records: Records
    years: Years | None
    notes: Notes = ()
    years_are_optional: bool = False

    def quantity_of(self, records: Records) -> xr.DataArray:
        """The series that the index standardises: a record itself, or what is derived from several."""
        request = self.request
        derivation = request.definition.derivation
        if derivation is None:
            return records[request.definition.variable]
        return derivation.compute(records, request.latitude, request.settings, self.records, self.years)

    @cached_property
    def quantity(self) -> xr.DataArray:
        """The standardised quantity of the baseline's records."""
        return self.quantity_of(self.records)

    @cached_property
    def fitted_years(self) -> Years | None:
        """`years`, or None if they are optional and the quantity's whole months do not cover them."""
        if self.years is None or not self.years_are_optional:
            return self.years
        is_covered = years_with_whole_months(self.quantity, self.request.settings).holds(self.years)
        return self.years if is_covered else None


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
    """

    index: Index
    all_years: Years
    period: Years
    period_notes: Notes = ()

    def with_notes(self, notes: Notes) -> "Analysis":
        """The same, with more notes on the index."""
        return replace(self, index=replace(self.index, notes=merge(self.index.notes, notes)))


def is_ensemble(series: xr.DataArray) -> bool:
    """Whether a series is simulated members, and not a record."""
    return "member" in series.dims


def choose_baseline(request: IndexRequest, records: Records, chosen: Years | None) -> Baseline:
    """A baseline for other series: the `chosen` years, by default all of a record and the last 30 of an ensemble."""
    series = request.main_series(records)
    if not is_ensemble(series):
        return Baseline(request, records, chosen)
    if chosen is None:
        available = years_with_whole_months(series, request.settings)
        years = available.latest(NORMAL_YEARS)
    else:
        available = covered_years(series, request.settings, like=chosen)
        years = chosen  # the fit refuses them for each station that lacks them
    if years == available:
        return Baseline(request, records, years)
    note = Note(
        "drought_baseline_years",
        "The index is fitted on {years}, of an ensemble that covers {available}.",
        years=years,
        available=available,
    )
    return Baseline(request, records, years, notes=(note,))


def self_baseline(request: IndexRequest, records: Records, chosen: Years | None, future: Years | None) -> Baseline:
    """A series as the baseline of itself: the `chosen` years, and by default all.

    An ensemble for which only a `future` is chosen is fitted on that, as a study's scenario is when fitted to itself.
    """
    series = request.main_series(records)
    if chosen is None and future is not None and is_ensemble(series):
        chosen = compared_years(covered_years(series, request.settings, like=future), future, subject_of(series))
    if chosen is None:
        return Baseline(request, records, years=None)
    return choose_baseline(request, records, chosen)


def fit_baseline(baseline: Baseline) -> Standardiser:
    """Fit the index's distributions to a baseline."""
    request = baseline.request
    standardiser = fit_standardiser(baseline.quantity, request.settings, baseline.fitted_years, request.definition)
    return standardiser.with_notes(baseline.notes)


def index_against(records: Records, baseline: Baseline, standardiser: Standardiser) -> Index:
    """One station's index, measured against a baseline and its fit."""
    quantity = baseline.quantity if records is baseline.records else baseline.quantity_of(records)
    return standardise(quantity, standardiser)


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


def indices_at_scales(records: Records, baseline: Baseline, scales: Sequence[int]) -> dict[int, Index]:
    """One station's index at several scales; of an ensemble, the first member's.

    A refusal at the first scale is raised. Later scales that the data do not allow are left out.
    """
    definition = baseline.request.definition
    settings = baseline.request.settings.changed(annual=False)
    series, _ = by_month(baseline.quantity_of(records), settings)
    baseline_series, _ = by_month(baseline.quantity, settings)
    if is_ensemble(series):
        series = series.isel(member=[0])
    indices: dict[int, Index] = {}
    for scale in scales:
        try:
            at_scale = settings.changed(scale=scale)
            standardiser = fit_standardiser(baseline_series, at_scale, baseline.fitted_years, definition)
            indices[scale] = standardise(series, standardiser)
        except InputError:
            if not indices:
                raise
    return indices


def within_season(request: IndexRequest, record: xr.DataArray) -> tuple[IndexRequest, Notes]:
    """The request with its scale cut to the season, and a caution, if a record has no whole years to fill a window."""
    season = season_of(record)
    if season.whole_year or request.settings.months <= len(season.months):
        return request, ()
    shorter = request.settings.changed(scale=len(season.months), annual=False)
    caution = Caution(
        "drought_scale_cut",
        "{asked} needs whole years. The data cover {season}, so {shown} is shown.",
        asked=request.definition.name_with(request.settings),
        season=str(season),
        shown=request.definition.name_with(shorter),
    )
    return replace(request, settings=shorter), (caution,)


def variation_caution(subject: str, modelled: Baseline, observed: Baseline) -> Notes:
    """A caution if a model's baseline varies much more or much less from year to year than the whole record.

    An index counts a change in the baseline's standard deviations, so too little variation overstates the change.
    """
    definition = modelled.request.definition
    settings = modelled.request.settings
    modelled_variation = interannual_variation(modelled.quantity, definition, settings, modelled.fitted_years)
    ratio = modelled_variation / interannual_variation(observed.quantity, definition, settings)
    lowest, highest = _PLAUSIBLE_VARIATION
    if ratio < lowest:
        effect = "overstated"
    elif ratio > highest:
        effect = "understated"
    else:
        return ()
    caution = Caution(
        "drought_model_variation",
        "{subject}: downscaled {quantity} varies {ratio:.0%} as much from year to year as the record, "
        "so changes in drought are likely {effect}.",
        subject=subject,
        quantity=definition.quantity_label,
        ratio=ratio,
        effect=effect,
    )
    return (caution,)


def fitted_to_itself(cure: str) -> Caution:
    """The caution for an ensemble with neither a baseline ensemble nor baseline years. `cure` says how to give one."""
    return Caution(
        "drought_fitted_to_itself", "The ensemble is fitted to itself, so any future looks normal. {cure}", cure=cure
    )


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
