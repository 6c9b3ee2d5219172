"""Fitting the twelve months to a record and a change, and generating an ensemble."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import Field

from engine.core.aggregate import has_jalali_months
from engine.core.arrays import Array
from engine.core.calendars import DAY_SECONDS, dates_of, time_index
from engine.core.errors import InputError
from engine.core.jalali import first_days, month_name
from engine.core.members import MAX_VALUES
from engine.core.notes import Caution, Notes, count, listing, merge
from engine.core.randomness import generator
from engine.core.series import make_series, notes_of, stations_of
from engine.core.settings import Settings, Years
from engine.core.steps import MONTH
from engine.core.variables import TEMPERATURES
from engine.downscale.kde.changes import GROUPS, Changes, by_month, completed, described
from engine.downscale.kde.months import BalancedMonth, Month, PaperMonth, bandwidth, rank_weights, strength_for

MIN_YEARS = 10
_STRATA = 50
_LABELS = {"balanced": "KDE generator, balanced", "paper": "KDE generator with strategic resampling, as published"}


class KdeOptions(Settings):
    method: Literal["balanced", "paper"] = Field(
        "balanced",
        title="Method",
        description="Balanced keeps the variance, rain above zero and temperatures in order, and reaches any target.",
    )
    bandwidth: Literal["rule", "cross_validated"] = Field(
        "rule", title="Bandwidth", description="The rule is 1.06 n^(-1/5)."
    )


@dataclass(frozen=True, eq=False)
class Record:
    """`samples[month]` has a row for each year in which every column has a value."""

    columns: pd.MultiIndex
    samples: list[Array]
    years: Years
    jalali: bool
    notes: Notes

    @classmethod
    def of(cls, series: Sequence[xr.DataArray]) -> "Record":
        """From monthly series of one station and one variable each."""
        names = listing(list(dict.fromkeys(stations_of(own)[0] for own in series)))
        if len(set(map(has_jalali_months, series))) > 1:
            raise InputError(f"{names}: some records have Jalali months and some Gregorian ones.")
        table = pd.DataFrame(
            {
                (str(own.name), stations_of(own)[0]): pd.Series(own.values[:, 0], dates_of(own).month_number)
                for own in series
            }
        )
        whole, jalali = table.dropna().sort_index(), has_jalali_months(series[0])
        samples = [whole[whole.index % 12 == month].to_numpy() for month in range(12)]
        if (fewest := min(map(len, samples))) < MIN_YEARS:
            month = month_name(1 + list(map(len, samples)).index(fewest), jalali)
            raise InputError(
                f"{names}: {month} has every variable in {count(fewest, 'year')}; the generator needs {MIN_YEARS}."
            )
        lost = len(table.dropna(how="all")) - len(whole)
        notes = [f"{names}: {count(lost, 'month')} left out, since a variable or a station is missing."] * bool(lost)
        return cls(
            table.columns,
            samples,
            Years(int(whole.index[0]) // 12, int(whole.index[-1]) // 12),
            jalali,
            merge(*map(notes_of, series), notes),
        )

    @property
    def variables(self) -> list[str]:
        return list(self.columns.unique(0))

    @property
    def is_rain(self) -> Array:
        return np.asarray(self.columns.get_level_values(0) == "precip")

    @property
    def normals(self) -> Array:
        return np.array([sample.mean(axis=0) for sample in self.samples])

    def in_order(self) -> list[list[int]]:
        """For each station that has several temperatures, their columns from the lowest up."""
        found = (
            [self.columns.get_loc((name, station)) for name in TEMPERATURES if (name, station) in self.columns]
            for station in self.columns.unique(1)
        )
        return [columns for columns in found if len(columns) > 1]


def _paper_months(record: Record, changes: Changes, targets: Array, widths: list[float]) -> list[Month]:
    strength = np.ones(targets.shape)
    for column, (variable, station) in enumerate(record.columns):
        groups = GROUPS[len(changes[variable])]
        for months in (np.flatnonzero(groups == group) for group in np.unique(groups)):
            samples, target = [record.samples[month][:, column] for month in months], targets[months, column].mean()
            strength[months, column] = found = strength_for(samples, target)
            reached = np.mean([rank_weights(len(own), found) @ np.sort(own) for own in samples])
            if abs(reached - target) > 1e-6 * max(abs(target), 1):
                when = (
                    listing([month_name(month + 1, record.jalali) for month in months.tolist()])
                    if len(months) < 12
                    else "the year"
                )
                raise InputError(
                    f"{station}: resampling cannot pass the record's extremes, so {variable} in {when} gets to "
                    f"{reached:.3g} and not to {target:.3g}. The balanced method can."
                )
    return [PaperMonth(*parts) for parts in zip(record.samples, strength, widths, strict=True)]


@dataclass(frozen=True, eq=False)
class Generator:
    """`targets` are the changed normals, as (month, column)."""

    record: Record
    changes: Changes
    targets: Array
    months: list[Month]
    about: Mapping[str, str]
    notes: Notes

    def values(self, members: int, years: int, seed: int) -> tuple[Array, Notes]:
        """As (member, year, month, column). The same seed gives the same luck under every change.

        Each run of 50 members picks from all parts of the sample, so an ensemble's mean settles quickly.
        """
        record, name = self.record, " ".join(self.record.columns.unique(1))
        if members * years * 12 * len(record.columns) > MAX_VALUES:
            raise InputError("The ensemble would take over 2 GB. Ask for fewer members, years or stations.")
        values = np.empty((members, years, 12, len(record.columns)))
        for first in range(0, members, _STRATA):
            rng, size = generator(seed, "kde", name, first), min(_STRATA, members - first)
            for month, model in enumerate(self.months):
                picks = (rng.random((_STRATA, years)).argsort(axis=0) + rng.random((_STRATA, years))) / _STRATA
                normal = rng.standard_normal((_STRATA // 2, 1, years, len(record.samples[month])))
                normal = np.hstack([normal, -normal]).reshape(_STRATA, years, -1)
                values[first : first + size, :, month] = model.draw(picks[:size], normal[:size])
        notes: list[str] = []
        if negative := int(np.sum(below := (values < 0) & record.is_rain)):
            notes.append(Caution(f"{count(negative, 'value')} of rain came out below zero; as 0 they raise the mean."))
            values[below] = 0
        for columns in record.in_order():
            if crossed := int(np.sum((np.diff(values[..., columns]) < 0).any(axis=-1))):
                station = record.columns[columns[0]][1]
                notes.append(f"{station}: the temperatures crossed in {count(crossed, 'month')} and were put in order.")
                values[..., columns] = np.sort(values[..., columns])
        return values, tuple(notes)

    def ensembles(self, members: int, years: Years, seed: int, label: str = "") -> list[xr.DataArray]:
        """One for each variable. `label` names the scenario; by default the change does."""
        (values, notes), record = self.values(members, years.length, seed), self.record
        months = np.arange(12 * years.first, 12 * years.last + 12)
        time = time_index(first_days(months, "standard", record.jalali) * DAY_SECONDS, "standard")
        about = {**self.about, "scenario": label or described(self.changes), "period": str(years)}
        about |= {"members": str(members), "seed": str(seed)}
        found = []
        for variable in record.variables:
            own = record.columns.get_level_values(0) == variable
            shaped, stations = values[..., own].reshape(members, len(time), -1), record.columns[own].get_level_values(1)
            found.append(
                make_series(shaped, time, stations, variable, MONTH, notes=merge(self.notes, notes), about=about)
            )
        return found


def fit_generator(record: Record, changes: Changes, options: KdeOptions) -> Generator:
    changes, notes = completed(changes, record.variables)
    shifts = np.column_stack([by_month(changes[variable]) for variable, _ in record.columns])
    targets = np.where(record.is_rain, record.normals * (1 + shifts / 100), record.normals + shifts)
    for columns in record.in_order():
        if (crossed := (np.diff(targets[:, columns]) < 0).any(axis=1)).any():
            station, month = record.columns[columns[0]][1], month_name(int(crossed.argmax()) + 1, record.jalali)
            raise InputError(f"{station}: with these changes the normals of tmin, tmean and tmax cross in {month}.")
    widths = [bandwidth(sample, options.bandwidth == "cross_validated") for sample in record.samples]
    months: list[Month]
    if options.method == "paper":
        months = _paper_months(record, changes, targets, widths)
    else:
        months = [
            BalancedMonth.of(sample, record.is_rain, target, h)
            for sample, target, h in zip(record.samples, targets, widths, strict=True)
        ]
    about = {"method": _LABELS[options.method], "bandwidth": f"{np.mean(widths):.2f} sd ({options.bandwidth})"}
    about |= {"change": described(changes), "baseline": str(record.years)}
    memory = "Months are generated one by one, so wet, dry or warm spells of several months come only by chance."
    return Generator(record, changes, targets, months, about, merge(record.notes, notes, [memory]))
