"""The time in drought as an indicator."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, divide
from engine.core.notes import merge
from engine.core.signal_facts import SignalErrors, errors_in
from engine.drought.classes import drought_bound
from engine.drought.index import Index
from engine.drought.registry import INDICES
from engine.drought.summary import share_at_most
from engine.stats.change import Change, Estimate, sd_of_members_mean, sd_of_period_mean
from engine.study.cache.stage import Study, stage
from engine.study.comparison.measures.interface import Modelled, Observed
from engine.study.comparison.variability import natural_variability
from engine.study.drought import indices, sources
from engine.study.inputs.runs import OBSERVED, Run, historical_of
from engine.study.rivers.runs import flow_errors, is_modelled
from engine.study.simulated import ensemble
from engine.workflows.drought.baseline import index_per_log_factor
from engine.workflows.rivers.statistics import mean_flow


@stage(uses=(*sources.RUN_USES, indices.run_standardiser, indices.index))
def _index_per_log_factor(study: Study, station: str, key: str, historical: str) -> float:
    baseline = sources.baseline_of(study, station, sources.request_for(study, station, key), historical)
    return index_per_log_factor(baseline, indices.index(study, station, key, historical))


@dataclass(frozen=True)
class DroughtTime:
    """The per cent of the compared years' months in which the index with this `key` is in any dry class."""

    study: Study
    station: str
    key: str

    def observed(self) -> Observed:
        """In the baseline years if the record covers them, and otherwise in all its years."""
        return Observed(float(self._estimate(OBSERVED).value), self._index(OBSERVED).notes)

    def natural(self, future_length_y: int, baseline_length_y: int) -> float:
        """From the spread of all the record's years."""
        index = self._index(OBSERVED)
        return natural_variability(
            _share_by_year(index, np.unique(index.dates.year)), future_length_y, baseline_length_y
        )

    def modelled(self, scenario: Run) -> Modelled:
        """An error in the mean of the rain or the flow moves the index, and with it the share's normal quantile."""
        historical = historical_of(scenario).label
        variable = INDICES[self.key].variable
        years = sources.described_years(self.study, self.station, variable, scenario.label)
        if is_modelled(self.study, self.station, variable):
            record = self.study.inputs.record(self.station, variable)
            errors = flow_errors(self.study, self.station, scenario, mean_flow(record))
        else:
            about = ensemble(self.study, self.station, variable, scenario.label).attrs["about"]
            errors = errors_in(about, self.station, variable, "mean", years)
        if self.study.settings.drought.fitted_to != "baseline":  # each run is its own normal, whatever its mean
            errors = SignalErrors()
        elif any(errors):
            slope = abs(_index_per_log_factor(self.study, self.station, self.key, historical))
            errors = SignalErrors(*(slope * sd for sd in errors))

        future = self._index(scenario.label)
        change = Change.between(self._estimate(historical), self._estimate(scenario.label), "share", errors)
        about = {**future.about, "period": str(years)}
        return Modelled(change, about, merge(self._index(historical).notes, future.notes))

    def in_climate_model(self, scenario: Run) -> float:
        """Not worked out: the model's change in mean rain says the same more surely."""
        return np.nan

    def _index(self, source: str) -> Index:
        return indices.index(self.study, self.station, self.key, source)

    def _estimate(self, source: str) -> Estimate:
        index = self._index(source)
        years = sources.described_years(self.study, self.station, INDICES[self.key].variable, source)
        by_member = share_at_most(index, drought_bound(index.name), years)
        by_year = _share_by_year(index, np.arange(years.first, years.last + 1))
        return Estimate(by_member.mean(), sd_of_period_mean(by_year), sd_of_members_mean(by_member))


def _share_by_year(index: Index, years: Array) -> Array:
    """The per cent of all members' months that are dry, in each of those years. NaN for a year without values."""
    in_year = index.dates.year[:, None] == years
    dry_months = np.sum(index.values <= drought_bound(index.name), axis=0)
    return divide(100 * dry_months @ in_year, np.sum(~np.isnan(index.values), axis=0) @ in_year)
