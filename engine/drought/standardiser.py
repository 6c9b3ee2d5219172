"""Fitting an index's distributions to a baseline, for any number of stations at once."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array, divide
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, count, merge
from engine.core.series import at_station, stations_of, subject_of
from engine.core.time.aggregate import season_of
from engine.core.time.jalali import month_name
from engine.core.time.years import Years
from engine.drought.interface import IndexDefinition
from engine.drought.mixtures import UNDEFINED, Mixtures, fit_mixtures
from engine.drought.months import window_label
from engine.drought.registry import definition_for
from engine.drought.settings import BEST, BEST_OF_FOUR, EMPIRICAL, IndexSettings
from engine.drought.windows import Windows, by_calendar_month, windows_of
from engine.stats.distributions import DISTRIBUTIONS, INDEX_DISTRIBUTIONS, JAHANGIR_FOUR, Distribution

MIN_YEARS = 10
"""A calendar month with fewer baseline years has no index."""

_ADVISABLE_YEARS = 30
_MANY_ZEROS = 0.16  # above this share of zeros, the classical rule gives a month without rain an index above -1


@dataclass(frozen=True, eq=False)
class Standardiser:
    """The distributions that were fitted to each station's baseline.

    Attributes
    ----------
    definition, settings
        The index, and its settings with the distribution filled in.
    stations
        All stations of the baseline, fitted or not.
    mixtures
        Row 12 x station + month - 1 is for that station's windows that end in that month.
    jalali
        Whether the months are Jalali.
    baselines, notes
        For each station that could be fitted, the years that it was fitted on, and what limits that fit.
    refusals
        For each other station, why not.
    """

    definition: IndexDefinition
    settings: IndexSettings
    stations: list[str]
    mixtures: Mixtures
    jalali: bool
    baselines: dict[str, Years]
    notes: dict[str, Notes]
    refusals: dict[str, InputError]

    def table(self, station: str) -> pd.DataFrame:
        """A row for each calendar month that has a fit: its distribution, share of zeros and parameters."""
        mixtures = self.mixtures
        first_row = 12 * self.stations.index(station)
        fits = []
        for month in range(1, 13):
            row = first_row + month - 1
            if mixtures.chosen[row] == UNDEFINED:
                continue
            fit = {
                "months": window_label(month, self.settings.months, self.jalali),
                "distribution": EMPIRICAL,
                "zero_share": mixtures.zero_share[row],
            }
            if mixtures.candidates:
                distribution = mixtures.candidates[mixtures.chosen[row]]
                fit["distribution"] = distribution.name
                fit.update(zip(distribution.parameter_names, mixtures.parameters[:, row], strict=False))
            fits.append(fit)
        return pd.DataFrame(fits)

    def with_notes(self, notes: Notes) -> "Standardiser":
        """The same fit, with more notes in front of each station's."""
        return replace(self, notes={station: merge(notes, fit_notes) for station, fit_notes in self.notes.items()})

    def renamed(self, station: str) -> "Standardiser":
        """The first station's fit under another name, so that it applies to the station of that name."""
        first = self.stations[0]
        return replace(
            self, stations=[station], baselines={station: self.baselines[first]}, notes={station: self.notes[first]}
        )


def fit_standardiser(
    series: xr.DataArray,
    settings: IndexSettings,
    baseline: Years | None = None,
    definition: IndexDefinition | None = None,
) -> Standardiser:
    """Fit a distribution to the windows that end in each calendar month, at each station.

    A station that cannot be fitted is listed among the `refusals`. If none can, the first one's refusal is raised.

    Parameters
    ----------
    series
        A record (time, station), or an ensemble (member, time, station), whose members are pooled.
    settings
        The scale, the kind of year, the distribution and its estimator.
    baseline
        The years to fit on; by default all.
    definition
        The index; by default the one that standardises a series of this name.
    """
    definition = definition or definition_for(str(series.name))
    windows = windows_of(series, settings, averaged=definition.averaged)
    settings = settings.changed(distribution=settings.distribution or definition.distribution)
    samples, year_counts = _baseline_samples(windows, settings, baseline)
    candidates = _candidate_distributions(definition, settings)
    mixtures = fit_mixtures(samples, candidates, zeros_apart=not definition.can_be_negative)

    # From here on, arrays are (station, calendar month).
    year_counts = year_counts.reshape(-1, 12)
    is_fitted = mixtures.chosen.reshape(-1, 12) != UNDEFINED
    zero_shares = mixtures.zero_share.reshape(-1, 12)
    is_flawless = (is_fitted & (zero_shares <= _MANY_ZEROS) & (year_counts >= _ADVISABLE_YEARS)).all(axis=1).tolist()
    most_years = year_counts.max(axis=1).tolist()

    stations = stations_of(series)
    jalali = windows.months.rule.jalali
    baselines: dict[str, Years] = {}
    notes: dict[str, Notes] = {}
    refusals: dict[str, InputError] = {}
    for column, (station, available) in enumerate(zip(stations, _available_years(windows, baseline), strict=True)):
        if available is None:
            refusals[station] = InputError(f"{station}: the record holds no values.")
        elif baseline and not available.holds(baseline):
            refusals[station] = InputError(
                f"{station}: the baseline {baseline} is not within the years available, {available}."
            )
        elif most_years[column] < MIN_YEARS:
            record = at_station(series, station)
            refusals[station] = _too_few_years(record, most_years[column], baseline or available, definition, settings)
        else:
            baselines[station] = baseline or available
            notes[station] = ()
            if not is_flawless[column]:
                fits = _MonthlyFits(station, year_counts[column], is_fitted[column], zero_shares[column], jalali)
                notes[station] = fits.notes(settings)
    if not baselines:
        raise refusals[stations[0]]
    return Standardiser(
        definition=definition,
        settings=settings,
        stations=stations,
        mixtures=mixtures,
        jalali=jalali,
        baselines=baselines,
        notes=notes,
        refusals=refusals,
    )


def interannual_variation(
    series: xr.DataArray, definition: IndexDefinition, settings: IndexSettings, years: Years | None = None
) -> float:
    """How much one station's windows vary from year to year.

        V = Σ s / Σ m

    s is the standard deviation and m the mean of the windows that end in a calendar month, and the sums run over the
    calendar months. For a quantity that can be negative, V is the mean of s, in the quantity's unit.

    Parameters
    ----------
    series
        One station's record, or its ensemble, whose members are pooled.
    definition, settings
        The index and its scale.
    years
        By default all.
    """
    windows = windows_of(series, settings, averaged=definition.averaged)
    totals = windows.totals[..., :1]
    if years:
        totals = np.where(windows.months.within(years)[:, None], totals, np.nan)
    samples = [row[~np.isnan(row)] for row in by_calendar_month(totals, windows.first_month)]
    samples = [sample for sample in samples if len(sample)]
    summed_sd = sum(sample.std() for sample in samples)
    if definition.can_be_negative:
        return float(divide(summed_sd, len(samples)))
    return float(divide(summed_sd, sum(sample.mean() for sample in samples)))


def _baseline_samples(windows: Windows, settings: IndexSettings, baseline: Years | None) -> tuple[Array, Array]:
    """The baseline's windows by station and calendar month, and how many years each of those rows has.

    Years are counted in the first member. A row with too few is blanked.
    """
    usable = windows.indexed(settings)
    if baseline:
        usable = usable & windows.months.within(baseline)
    totals = windows.totals
    if not usable.all():
        totals = np.where(usable[:, None], totals, np.nan)
    samples = by_calendar_month(totals, windows.first_month)
    years_in_member = samples.shape[1] // len(totals)
    year_counts = np.sum(~np.isnan(samples[:, :years_in_member]), axis=1)
    samples[year_counts < MIN_YEARS] = np.nan
    return samples, year_counts


def _candidate_distributions(definition: IndexDefinition, settings: IndexSettings) -> list[Distribution]:
    """The distributions to try; none for the non-parametric index."""
    name = str(settings.distribution)
    if name == EMPIRICAL:
        return []
    if name in (BEST, BEST_OF_FOUR):
        names = INDEX_DISTRIBUTIONS if name == BEST else JAHANGIR_FOUR
        candidates = [DISTRIBUTIONS[candidate].with_estimator(settings.estimator) for candidate in names]
        if definition.can_be_negative:
            return [candidate for candidate in candidates if not candidate.positive_only]
        return candidates
    distribution = DISTRIBUTIONS[name].with_estimator(settings.estimator)
    if definition.can_be_negative and distribution.positive_only:
        raise InputError(
            f"{definition.abbreviation}'s {definition.quantity_label} can be negative, which {name} cannot. "
            f"Choose {definition.distribution}."
        )
    if settings.estimator not in (None, distribution.estimator):
        raise InputError(f"{name} is fitted by maximum likelihood only.")
    return [distribution]


def _available_years(windows: Windows, baseline: Years | None) -> list[Years | None]:
    """For each station, from its first year with a value to its last, counted as the baseline is; None if empty."""
    years = windows.months.years_like(baseline) if baseline else windows.months.dates.year
    first_years = years[windows.has_value.argmax(axis=0)].tolist()
    last_years = years[::-1][windows.has_value[::-1].argmax(axis=0)].tolist()
    available: list[Years | None] = list(map(Years, first_years, last_years))
    for column in np.flatnonzero(~windows.has_value.any(axis=0)):
        available[column] = None
    return available


def _too_few_years(
    record: xr.DataArray, year_count: int, period: Years, definition: IndexDefinition, settings: IndexSettings
) -> InputError:
    """The refusal of a station with too few whole windows: it is too short, or its season is shorter than a window."""
    season = season_of(record)
    season_is_too_short = not season.whole_year and settings.months > len(season.months)
    if season_is_too_short and period.length >= MIN_YEARS:
        return InputError(
            f"{definition.name_with(settings)} needs whole years, and {stations_of(record)[0]} covers {season} only. "
            f"Choose a scale of at most {len(season.months)} months."
        )
    return InputError(
        f"{subject_of(record)} has {count(year_count, 'year')} of complete {settings.months}-month values; "
        f"an index needs at least {MIN_YEARS}."
    )


@dataclass(frozen=True)
class _MonthlyFits:
    """How one station's fits went. Each array has a value for each calendar month."""

    station: str
    year_counts: Array
    is_fitted: Array
    zero_shares: Array
    jalali: bool

    def notes(self, settings: IndexSettings) -> Notes:
        return (*self._undefined_months(), *self._common_zeros(settings), *self._short_baseline(settings))

    def _undefined_months(self) -> list[Note]:
        is_undefined = ~self.is_fitted & (self.year_counts > 0)
        is_short = self.year_counts < MIN_YEARS
        months_by_reason = {
            f"there are fewer than {MIN_YEARS} years": is_undefined & is_short,
            "every baseline value is zero": is_undefined & ~is_short & (self.zero_shares == 1),
            "too few different values are above zero": is_undefined & ~is_short & (self.zero_shares < 1),
        }
        return [
            Caution(
                "index_undefined",
                "{station}: the index is undefined in {months}, where {reason}.",
                station=self.station,
                months=self._names(months),
                reason=reason,
            )
            for reason, months in months_by_reason.items()
            if months.any()
        ]

    def _common_zeros(self, settings: IndexSettings) -> list[Note]:
        is_often_dry = self.is_fitted & (self.zero_shares > _MANY_ZEROS)
        if not is_often_dry.any():
            return []
        effect = "so a zero does not count as drought" if settings.zeros == "classical" else "which limits its range"
        caution = Caution(
            "index_many_zeros",
            "{station}: zeros are common in {months}, {effect} there. Try a longer scale.",
            station=self.station,
            months=self._names(is_often_dry),
            effect=effect,
        )
        return [caution]

    def _short_baseline(self, settings: IndexSettings) -> list[Note]:
        years_before_first_window = (settings.months + 10) // 12  # even a record of 30 years loses these
        most_years = int(self.year_counts.max())
        if most_years >= _ADVISABLE_YEARS - years_before_first_window:
            return []
        note = Note(
            "index_short_baseline",
            "{station}: the index is fitted on {years} years; {advisable} or more are advisable.",
            station=self.station,
            years=most_years,
            advisable=_ADVISABLE_YEARS,
        )
        return [note]

    def _names(self, months: Array) -> str:
        return ", ".join(month_name(position + 1, self.jalali) for position in np.flatnonzero(months).tolist())
