"""The climate that a drought index is measured against: choosing it, fitting it, and measuring against it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from engine.core.arrays import mean_present
from engine.core.errors import InputError
from engine.core.notes import Note, Notes
from engine.core.series import is_ensemble, subject_of
from engine.core.time.blocks import NORMAL_YEARS
from engine.core.time.years import Years
from engine.drought.index import Index, standardise
from engine.drought.interface import IndexDefinition, Records
from engine.drought.months import by_month, covered_years, years_with_whole_months
from engine.drought.settings import IndexSettings
from engine.drought.standardiser import Standardiser, fit_standardiser
from engine.workflows.periods import compared_years

_TRIED_FACTOR = 1.1
_TRIED_MEMBERS = 3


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
    return standardise(quantity, standardiser, water=baseline.request.main_series(records))


def index_per_log_factor(baseline: Baseline, index: Index) -> float:
    """How far a baseline's own `index` rises if its rain or flow is multiplied by e. A tenth more is tried."""
    variable = baseline.request.definition.variable
    records = {
        name: series.isel(member=slice(_TRIED_MEMBERS), missing_dims="ignore")
        for name, series in baseline.records.items()
    }
    records[variable] = records[variable].copy(data=_TRIED_FACTOR * records[variable].values)
    wetter = index_against(records, baseline, index.standardiser)
    return float(mean_present(wetter.values - index.values[:_TRIED_MEMBERS]) / np.log(_TRIED_FACTOR))


def indices_at_scales(records: Records, baseline: Baseline, scales: Sequence[int]) -> dict[int, Index]:
    """One station's index at several scales; of an ensemble, the first member's.

    A refusal at the first scale is raised. Later scales that the data do not allow are left out.
    """
    definition = baseline.request.definition
    settings = baseline.request.settings.changed(annual=False)
    series, _ = by_month(baseline.quantity_of(records), settings)
    baseline_series, _ = by_month(baseline.quantity, settings)
    water = baseline.request.main_series(records)
    if is_ensemble(series):
        series = series.isel(member=[0])
        water = water.isel(member=[0])
    water, _ = by_month(water, settings)
    indices: dict[int, Index] = {}
    for scale in scales:
        try:
            at_scale = settings.changed(scale=scale)
            standardiser = fit_standardiser(baseline_series, at_scale, baseline.fitted_years, definition)
            indices[scale] = standardise(series, standardiser, water)
        except InputError:
            if not indices:
                raise
    return indices
