"""Fitting the twelve months to a record and a change, and generating an ensemble."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.members import MAX_VALUES
from engine.core.notes import Caution, Note, Notes, count, listing, merge
from engine.core.randomness import generator
from engine.core.series import make_series
from engine.core.time.calendars import DAY_SECONDS, time_index
from engine.core.time.jalali import first_days
from engine.core.time.steps import MONTH
from engine.core.time.years import Years
from engine.downscale.kde.balanced import BalancedMonth, fit_balanced_month
from engine.downscale.kde.bandwidth import cross_validated_bandwidth, rule_bandwidth
from engine.downscale.kde.changes import Changes, complete_changes, describe_changes, for_each_month
from engine.downscale.kde.options import KdeOptions
from engine.downscale.kde.persistence.process import Persistence
from engine.downscale.kde.persistence.totals import usable_windows
from engine.downscale.kde.published import PublishedMonth, fit_published_months
from engine.downscale.kde.record import MonthlyRecord

_BATCH_MEMBERS = 50
"""Members are drawn in batches of this size, each of which picks from all parts of the sample."""

_RANK_CORRELATION = 0.971
"""The correlation of 50 normal values with the normal scores of their strata, which stand in for them."""

_LONG_SPELL_MONTHS = 36
"""A record that is too short to show how totals of this length vary gets a note."""

_METHOD_LABELS = {
    "balanced": "KDE generator, balanced",
    "paper": "KDE generator with strategic resampling, as published",
}
_NO_MEMORY = Note(
    "generator_no_memory",
    "Months are generated one by one, so wet, dry or warm spells of several months come only by chance.",
)
_SHARED_MEMORY = Note(
    "generator_shared_memory",
    "The persistence is that of the stations' mean. Spells that one station has alone are not kept.",
)


@dataclass(frozen=True, eq=False)
class MonthlyGenerator:
    """A record's twelve calendar months, fitted to a change.

    Attributes
    ----------
    changes
        One for every variable of the record.
    targets
        The changed normals as (month, column), in mm or °C.
    months
        The model of each month, from January on.
    persistence
        What ties balanced months together. None for the published ones, which are independent.
    """

    record: MonthlyRecord
    changes: Changes
    targets: Array
    months: Sequence[BalancedMonth | PublishedMonth]
    persistence: Persistence | None
    about: Mapping[str, str]
    notes: Notes

    def values(self, members: int, year_count: int, seed: int) -> tuple[Array, Notes]:
        """Generate values (member, year, month, column), with notes on any that had to be mended.

        The same seed gives the same random numbers under every change, so ensembles differ by the change alone.
        """
        record = self.record
        if members * year_count * 12 * len(record.columns) > MAX_VALUES:
            raise InputError("The ensemble would take over 2 GB. Ask for fewer members, years or stations.")
        values = np.empty((members, year_count, 12, len(record.columns)))
        for first_member in range(0, members, _BATCH_MEMBERS):
            rng = generator(seed, "kde", " ".join(record.stations), first_member)
            batch = values[first_member : first_member + _BATCH_MEMBERS]
            batch[:] = self._draw_batch(rng, year_count)[: len(batch)]
        notes = (*_raise_negative_rain(values, record), *_sort_temperatures(values, record))
        return values, notes

    def ensembles(self, members: int, years: Years, seed: int, label: str = "") -> list[xr.DataArray]:
        """An ensemble (member, time, station) for each variable. `label` names the scenario; else the change does."""
        record = self.record
        values, mending_notes = self.values(members, years.length, seed)
        notes = merge(self.notes, mending_notes)
        month_numbers = np.arange(12 * years.first, 12 * years.last + 12)
        time = time_index(first_days(month_numbers, "standard", record.jalali) * DAY_SECONDS, "standard")
        about = {
            **self.about,
            "scenario": label or describe_changes(self.changes),
            "period": str(years),
            "members": str(members),
            "seed": str(seed),
        }
        ensembles = []
        for variable in record.variables:
            of_variable = record.columns.get_level_values(0) == variable
            stations = record.columns[of_variable].get_level_values(1)
            by_station = values[..., of_variable].reshape(members, len(time), -1)
            ensembles.append(make_series(by_station, time, stations, variable, MONTH, notes=notes, about=about))
        return ensembles

    def _draw_batch(self, rng: np.random.Generator, year_count: int) -> Array:
        """Values (member, year, month, column) for one whole batch of members."""
        record = self.record
        batch = np.empty((_BATCH_MEMBERS, year_count, 12, len(record.columns)))
        if self.persistence is not None:
            hidden = self.persistence.simulate(rng, _BATCH_MEMBERS, 12 * year_count)
            wetness, warmth = (_stratified_by_rank(rng, series) for series in hidden)
        for month, model in enumerate(self.months):
            if isinstance(model, BalancedMonth):
                picks = record.year_grids[month].pick(model.weights, wetness[:, month::12], warmth[:, month::12])
            else:
                picks = _stratified_uniform(rng, year_count)
            normal = _antithetic_normal(rng, year_count, len(record.samples[month]))
            batch[:, :, month] = model.draw(picks, normal)
        return batch


def fit_generator(record: MonthlyRecord, changes: Changes, options: KdeOptions) -> MonthlyGenerator:
    """Fit each calendar month so that its means are the record's normals after the change.

    The target for rain is normal (1 + change / 100), and that for a temperature is normal + change.
    """
    changes, change_notes = complete_changes(changes, record.variables)
    targets = _changed_normals(record, changes)
    if options.bandwidth == "cross_validated":
        bandwidths = [cross_validated_bandwidth(sample) for sample in record.samples]
    else:
        bandwidths = [rule_bandwidth(sample) for sample in record.samples]

    months: Sequence[BalancedMonth | PublishedMonth]
    if options.method == "paper":
        months = fit_published_months(record, changes, targets, bandwidths)
        persistence = None
        persistence_notes: Notes = (_NO_MEMORY,)
    else:
        months = [
            fit_balanced_month(record.samples[month], record.is_rain, targets[month], bandwidths[month])
            for month in range(12)
        ]
        persistence, persistence_notes = _persistence_before_smoothing(record, float(np.mean(bandwidths)))
    about = {
        "method": _METHOD_LABELS[options.method],
        "bandwidth": f"{np.mean(bandwidths):.2f} sd ({options.bandwidth})",
        "change": describe_changes(changes),
        "baseline": str(record.years),
    }
    return MonthlyGenerator(
        record=record,
        changes=changes,
        targets=targets,
        months=months,
        persistence=persistence,
        about=about,
        notes=merge(record.notes, change_notes, persistence_notes),
    )


def _persistence_before_smoothing(record: MonthlyRecord, bandwidth: float) -> tuple[Persistence, Notes]:
    """The record's persistence, made stronger by what generating takes from it, with notes on where it falls short.

    The picked year carries 1 / (1 + h²) of a month's variance. The rest is the kernel's noise, which has no memory.
    """
    persistence = record.persistence.scaled((1 + bandwidth**2) / _RANK_CORRELATION**2)
    stations = listing(record.stations)
    notes = []
    if len(record.stations) > 1:
        notes.append(_SHARED_MEMORY)
    longest_window = usable_windows(record.month_count)[-1]
    if longest_window < _LONG_SPELL_MONTHS:
        notes.append(
            Note(
                "generator_short_memory",
                "{stations}: the record is too short to show persistence beyond {window} months.",
                stations=stations,
                window=longest_window,
            )
        )
    kept_pct = round(100 * persistence.attainable_share)
    if kept_pct < 100:
        notes.append(
            Note(
                "generator_persistence_limited",
                "{stations}: the generator can keep only {kept_pct}% of the record's covariance between months.",
                stations=stations,
                kept_pct=kept_pct,
            )
        )
    return persistence, tuple(notes)


def _changed_normals(record: MonthlyRecord, changes: Changes) -> Array:
    """As (month, column). Changes that would put a station's temperatures out of order are refused."""
    monthly_changes = np.column_stack([for_each_month(changes[variable]) for variable, _ in record.columns])
    targets = np.where(record.is_rain, record.normals * (1 + monthly_changes / 100), record.normals + monthly_changes)
    for station, columns in record.temperature_columns().items():
        crossed = _out_of_order(targets[:, columns])
        if crossed.any():
            month = record.month_names[crossed.argmax()]
            raise InputError(f"{station}: with these changes the normals of tmin, tmean and tmax cross in {month}.")
    return targets


def _stratified_uniform(rng: np.random.Generator, year_count: int) -> Array:
    """Uniform values (member, year). In each year every member of a batch has another 50th of the range.

    So an ensemble's mean settles quickly.
    """
    stratum = rng.random((_BATCH_MEMBERS, year_count)).argsort(axis=0)
    place_in_stratum = rng.random((_BATCH_MEMBERS, year_count))
    return np.asarray((stratum + place_in_stratum) / _BATCH_MEMBERS)


def _stratified_by_rank(rng: np.random.Generator, hidden: Array) -> Array:
    """As `_stratified_uniform`, but a member's 50th of the range is its rank in `hidden` (member, time)."""
    stratum = hidden.argsort(axis=0).argsort(axis=0)
    return np.asarray((stratum + rng.random(hidden.shape)) / _BATCH_MEMBERS)


def _antithetic_normal(rng: np.random.Generator, year_count: int, sample_size: int) -> Array:
    """Standard normal values (member, year, sample_size). Every second member has the negatives of the one before."""
    normal = rng.standard_normal((_BATCH_MEMBERS // 2, 1, year_count, sample_size))
    return np.hstack([normal, -normal]).reshape(_BATCH_MEMBERS, year_count, sample_size)


def _out_of_order(temperatures_c: Array) -> Array:
    """Where temperatures (..., column) do not rise along their last axis."""
    return np.asarray((np.diff(temperatures_c) < 0).any(axis=-1))


def _raise_negative_rain(values: Array, record: MonthlyRecord) -> Notes:
    """Set negative rain to zero, in place."""
    negative = (values < 0) & record.is_rain
    negative_count = int(np.sum(negative))
    if not negative_count:
        return ()
    values[negative] = 0
    caution = Caution(
        "generator_negative_rain",
        "{values} of rain came out below zero; as 0 they raise the mean.",
        values=count(negative_count, "value"),
        mended_count=negative_count,
    )
    return (caution,)


def _sort_temperatures(values: Array, record: MonthlyRecord) -> Notes:
    """Put each station's tmin, tmean and tmax in order, in place."""
    notes = []
    for station, columns in record.temperature_columns().items():
        crossed_count = int(np.sum(_out_of_order(values[..., columns])))
        if crossed_count:
            values[..., columns] = np.sort(values[..., columns])
            notes.append(
                Note(
                    "generator_temperatures_crossed",
                    "{station}: the temperatures crossed in {months} and were put in order.",
                    station=station,
                    months=count(crossed_count, "month"),
                    mended_count=crossed_count,
                )
            )
    return tuple(notes)
