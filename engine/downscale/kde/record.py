"""What the monthly generator learns from: a sample of years for each calendar month."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array, divide
from engine.core.errors import InputError
from engine.core.notes import Note, Notes, count, listing, merge
from engine.core.series import notes_of, stations_of
from engine.core.time.aggregate import has_jalali_months
from engine.core.time.calendars import dates_of
from engine.core.time.jalali import month_name
from engine.core.time.years import Years
from engine.core.variables import TEMPERATURES
from engine.downscale.kde.persistence.fit import fit_persistence
from engine.downscale.kde.persistence.process import Persistence
from engine.downscale.kde.persistence.year_grid import YearGrid

MIN_YEARS = 10


@dataclass(frozen=True, eq=False)
class MonthlyRecord:
    """Monthly rain (mm) and temperatures (°C) at one or more stations, sorted by calendar month.

    Attributes
    ----------
    columns
        The (variable, station) of each column.
    samples
        For each month from January on, an array (year, column) of the years in which every column has a value.
    timeline
        The same values in their order of time, as (year, month, column). An incomplete month is NaN throughout.
    years
        From the first year with such a month to the last.
    jalali
        Whether the months are Jalali ones.
    """

    columns: pd.MultiIndex
    samples: list[Array]
    timeline: Array
    years: Years
    jalali: bool
    notes: Notes

    @classmethod
    def of(cls, all_series: Sequence[xr.DataArray]) -> "MonthlyRecord":
        """From monthly series of one station and one variable each. Every calendar month needs ten complete years."""
        station_names = listing(list(dict.fromkeys(stations_of(series)[0] for series in all_series)))
        jalali = has_jalali_months(all_series[0])
        if any(has_jalali_months(series) != jalali for series in all_series):
            raise InputError(f"{station_names}: some records have Jalali months and some Gregorian ones.")

        table = _by_month_number(all_series)
        complete = table.dropna().sort_index()
        samples = [complete[complete.index % 12 == month].to_numpy() for month in range(12)]
        _refuse_short_samples(samples, station_names, jalali)

        notes = merge(*map(notes_of, all_series))
        incomplete_months = len(table.dropna(how="all")) - len(complete)
        if incomplete_months:
            left_out = Note(
                "generator_incomplete_months",
                "{stations}: {months} left out, since a variable or a station is missing.",
                stations=station_names,
                months=count(incomplete_months, "month"),
                month_count=incomplete_months,
            )
            notes = merge(notes, [left_out])
        years = Years(int(complete.index[0]) // 12, int(complete.index[-1]) // 12)
        every_month = complete.reindex(range(12 * years.first, 12 * years.last + 12))
        timeline = every_month.to_numpy(float).reshape(years.length, 12, -1)
        return cls(columns=table.columns, samples=samples, timeline=timeline, years=years, jalali=jalali, notes=notes)

    @property
    def variables(self) -> list[str]:
        """The variables, each once."""
        return list(self.columns.unique(0))

    @property
    def stations(self) -> list[str]:
        """The stations, each once."""
        return list(self.columns.unique(1))

    @property
    def is_rain(self) -> Array:
        """For each column, whether it holds rain."""
        return np.asarray(self.columns.get_level_values(0) == "precip")

    @property
    def normals(self) -> Array:
        """The mean of each calendar month, as (month, column)."""
        return np.array([sample.mean(axis=0) for sample in self.samples])

    @property
    def month_count(self) -> int:
        """How many complete months there are."""
        return sum(len(sample) for sample in self.samples)

    @property
    def month_names(self) -> list[str]:
        """The names of the months, in the order of `samples`."""
        return [month_name(month, self.jalali) for month in range(1, 13)]

    @cached_property
    def year_grids(self) -> list[YearGrid]:
        """For each month, the years of its sample from dry to wet and from cool to warm."""
        complete = np.isfinite(self.timeline[..., 0])
        samples = [self._rain_and_temperature[complete[:, month], month] for month in range(12)]
        return [YearGrid.of(rain=sample[:, 0], temperature=sample[:, 1]) for sample in samples]

    @cached_property
    def persistence(self) -> Persistence:
        """How far months follow those before them. It is estimated once, and serves for every change."""
        return fit_persistence(self._rain_and_temperature, self.year_grids)

    @cached_property
    def _rain_and_temperature(self) -> Array:
        """The mean of all columns of rain and that of all temperatures, as (year, month, 2); zero if there are none.

        Each column is in the standard deviations of its anomalies, so that all stations count alike.
        """
        anomalies = self.timeline - self.normals
        varies = np.any([np.ptp(sample, axis=0) > 0 for sample in self.samples], axis=0)
        column_weights = np.where(varies, divide(1, np.nanstd(anomalies, axis=(0, 1))), 0)
        means = [
            np.sum(anomalies * column_weights * is_of_kind, axis=-1) / max(is_of_kind.sum(), 1)
            for is_of_kind in (self.is_rain, ~self.is_rain)
        ]
        return np.stack(means, axis=-1)

    def temperature_columns(self) -> dict[str, list[int]]:
        """For each station that has several temperatures, their columns from the lowest temperature up."""
        by_station = {}
        for station in self.stations:
            keys = [(name, station) for name in TEMPERATURES if (name, station) in self.columns]
            if len(keys) > 1:
                by_station[station] = [self.columns.get_loc(key) for key in keys]
        return by_station


def _by_month_number(all_series: Sequence[xr.DataArray]) -> pd.DataFrame:
    """The series side by side. A month's number is 12 times its year, plus 0 for January up to 11."""
    columns = {}
    for series in all_series:
        key = (str(series.name), stations_of(series)[0])
        columns[key] = pd.Series(series.values[:, 0], dates_of(series).month_number)
    return pd.DataFrame(columns)


def _refuse_short_samples(samples: list[Array], station_names: str, jalali: bool) -> None:
    year_counts = [len(sample) for sample in samples]
    fewest = min(year_counts)
    if fewest < MIN_YEARS:
        month = month_name(1 + year_counts.index(fewest), jalali)
        raise InputError(
            f"{station_names}: {month} has every variable in {count(fewest, 'year')}; the generator needs {MIN_YEARS}."
        )
