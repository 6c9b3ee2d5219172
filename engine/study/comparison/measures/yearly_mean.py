"""Indicators that are the mean of a yearly value: totals, wet days, wettest days, flow and temperature."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from engine.core.arrays import Array, divide, mean_present
from engine.core.errors import InputError
from engine.core.notes import merge
from engine.core.series import in_years, members_of
from engine.core.signal_facts import Quantity, SignalErrors, errors_in
from engine.core.time.aggregate import Season, Yearly, yearly
from engine.core.time.calendars import dates_of
from engine.core.variables import WET_DAY_MM
from engine.stats.change import Change, Estimate, Scale, sd_of_members_mean, sd_of_period_mean
from engine.study.cache.stage import Study
from engine.study.comparison.measures.interface import Modelled, Observed, raw_periods
from engine.study.comparison.variability import natural_variability
from engine.study.drought.sources import described_years
from engine.study.inputs.runs import OBSERVED, Run, historical_of
from engine.study.periods import period_of
from engine.study.simulated import ensemble_in_period

YearlyStatistic = Callable[[xr.DataArray, int], Yearly]
"""From a series and the month in which years start, a value for each member and year."""


def yearly_wet_days(rain: xr.DataArray, start_month: int) -> Yearly:
    """The number of days with at least 0.5 mm."""
    is_wet = np.where(np.isnan(rain.values), np.nan, rain.values >= WET_DAY_MM)
    return yearly(rain.copy(data=is_wet), start_month)


def estimate_of(by_year: Array) -> Estimate:
    """The mean of yearly values (member, year), with its chance."""
    by_member = mean_present(by_year, axis=1)
    return Estimate(by_member.mean(), sd_of_period_mean(by_year.mean(axis=0)), sd_of_members_mean(by_member))


@dataclass(frozen=True)
class YearlyMean:
    """The mean of a `statistic` over the compared years and `season`, as uncertain as the signal's `quantity`."""

    study: Study
    station: str
    variable: str
    season: Season
    statistic: YearlyStatistic
    quantity: Quantity
    scale: Scale

    def observed(self) -> Observed:
        """In the baseline years if the record covers them, and otherwise in all its years."""
        return Observed(float(mean_present(self._record.values)), self._record.notes)

    def natural(self, future_length_y: int, baseline_length_y: int) -> float:
        """From the spread of the record's years."""
        natural = natural_variability(self._record.values[0], future_length_y, baseline_length_y)
        if self.scale == "ratio":
            return float(divide(100 * natural, self.observed().value))
        return natural

    def modelled(self, scenario: Run) -> Modelled:
        """Between the means over all members and years."""
        baseline = self._by_year(ensemble_in_period(self.study, self.station, self.variable, historical_of(scenario)))
        ensemble = ensemble_in_period(self.study, self.station, self.variable, scenario)
        future = self._by_year(ensemble)
        about = ensemble.attrs["about"]
        errors = self._errors(scenario, about)
        change = Change.between(estimate_of(baseline.values), estimate_of(future.values), self.scale, errors)
        return Modelled(change, about, merge(baseline.notes, future.notes))

    def in_climate_model(self, scenario: Run) -> float:
        """A model drizzles, so its wet days are counted from the amount that makes them as frequent as the gauge's."""
        periods = raw_periods(self.study, self.station, self.variable, scenario)
        if periods is None:
            return np.nan
        baseline, future = periods
        if self.quantity == "wet_days":
            record_mm = members_of(self.study.inputs.record(self.station, "precip"))
            dry_share = np.mean(record_mm[~np.isnan(record_mm)] < WET_DAY_MM)
            threshold = np.nanquantile(baseline.values, dry_share)
            baseline, future = (rain.copy(data=np.sign(rain.values - threshold).clip(0)) for rain in periods)
        try:
            before, after = (estimate_of(self._by_year(series).values) for series in (baseline, future))
        except InputError:  # its gaps leave no whole year
            return np.nan
        return float(Change.between(before, after, self.scale, SignalErrors()).value)

    def _errors(self, scenario: Run, about: dict[str, str]) -> SignalErrors:
        """Those of the change that the members do not show. `about` are the facts of the scenario's ensemble."""
        return errors_in(about, self.station, self.variable, self.quantity, period_of(self.study, scenario))

    @cached_property
    def _record(self) -> Yearly:
        years = described_years(self.study, self.station, self.variable, OBSERVED)
        return self._by_year(in_years(self.study.inputs.record(self.station, self.variable), years))

    def _by_year(self, series: xr.DataArray) -> Yearly:
        if not self.season.whole_year:
            series = series.where(series.time.copy(data=np.isin(dates_of(series).month, self.season.months)))
        return self.statistic(series, self.study.settings.year_start)
