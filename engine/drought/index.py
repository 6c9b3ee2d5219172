"""The standardised precipitation, streamflow and water-balance indices, on one routine for any number of stations.

Each calendar month's baseline is fitted on its own, and the index is the normal quantile of the fitted probability.
The exact quantile is used; the approximation printed by Jahangir and others has wrong constants.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.aggregate import season_of
from engine.core.arrays import Array, divide
from engine.core.calendars import Dates
from engine.core.errors import InputError
from engine.core.jalali import month_name
from engine.core.notes import Caution, Notes, count, listing
from engine.core.series import at_station, stations_of, subject_of
from engine.core.settings import Years
from engine.drought.mixtures import UNDEFINED, Mixtures, fit_mixtures
from engine.drought.settings import BALANCE, EMPIRICAL, INDEX_NAMES, IndexSettings
from engine.drought.windows import Months, Windows, window_label, windows_of

MIN_YEARS = 10
_MANY_ZEROS = 0.16  # from here on, the classical rule puts no rain above -1


@dataclass(frozen=True, eq=False)
class Standardiser:
    """What was fitted to each station's baseline. Row 12 x station + month - 1 is for windows that end in that month.

    `baselines` holds the stations that could be fitted, and `refusals` the others.
    """

    settings: IndexSettings
    stations: list[str]
    mixtures: Mixtures
    jalali: bool
    baselines: dict[str, Years]
    notes: dict[str, Notes]
    refusals: dict[str, InputError]

    def table(self, station: str) -> pd.DataFrame:
        fits, rows = self.mixtures, []
        for month, row in enumerate(12 * self.stations.index(station) + np.arange(12), 1):
            if fits.family[row] != UNDEFINED:
                own = fits.candidates[fits.family[row]] if fits.candidates else None
                months = window_label(month, self.settings.months, self.jalali)
                rows.append(
                    {
                        "months": months,
                        "distribution": own.name if own else EMPIRICAL,
                        "zero_share": fits.zero_share[row],
                    }
                    | dict(zip(own.parameter_names if own else (), fits.parameters[:, row], strict=False))
                )
        return pd.DataFrame(rows)


@dataclass(frozen=True)
class Index:
    """One station's index as (member, time), each value dated by the last month of its window.

    `measured` marks the times whose window is whole; where the index is missing all the same, it is undefined.
    """

    name: str
    station: str
    months: Months
    values: Array
    limited: Array
    measured: Array
    settings: IndexSettings
    about: dict[str, str]
    notes: Notes

    @property
    def dates(self) -> Dates:
        return self.months.dates

    @property
    def kind(self) -> str:
        return self.name.split("-")[0]


def index_name(variable: str, settings: IndexSettings) -> str:
    return f"{INDEX_NAMES[variable]}-{'annual' if settings.annual else settings.scale}"


def _by_cell(totals: Array, first_month: int) -> Array:
    """From (member, time, station) to (12 x station + month - 1, member x year), padded with NaN."""
    _, times, stations = totals.shape
    ends = first_month - 1, -(times + first_month - 1) % 12
    padded = np.pad(totals, ((0, 0), ends, (0, 0)), constant_values=np.nan) if any(ends) else totals
    return padded.reshape(-1, 12, stations).transpose(2, 1, 0).copy().reshape(12 * stations, -1)


def _shown(windows: Windows, settings: IndexSettings) -> Array:
    """Every month, or for annual values each year's last."""
    months = windows.months
    return np.asarray((months.dates.month % 12 + 1 == months.rule.start_month) | (not settings.annual))


def _too_short(series: xr.DataArray, years: int, span: Years, settings: IndexSettings) -> InputError:
    season, scale = season_of(series), settings.months
    if not season.whole_year and scale > len(season.months) and span.length >= MIN_YEARS:
        return InputError(
            f"{index_name(str(series.name), settings)} needs whole years, and {stations_of(series)[0]} covers {season} "
            f"only. Choose a scale of at most {len(season.months)} months."
        )
    found = f"{count(years, 'year')} of complete {scale}-month values"
    return InputError(f"{subject_of(series)} has {found}; an index needs at least {MIN_YEARS}.")


def _fit_notes(station: str, years: Array, family: Array, zeros: Array, settings: IndexSettings, jalali: bool) -> Notes:
    """From one station's 12 months."""

    def named(months: Array) -> str:
        return ", ".join(month_name(month + 1, jalali) for month in np.flatnonzero(months).tolist())

    undefined, short = (family == UNDEFINED) & (years > 0), years < MIN_YEARS
    notes: list[str] = [
        Caution(f"{station}: the index is undefined in {named(undefined & months)}, where {reason}.")
        for reason, months in (
            (f"there are fewer than {MIN_YEARS} years", short),
            ("every baseline value is zero", ~short & (zeros == 1)),
            ("too few different values are above zero", ~short & (zeros < 1)),
        )
        if (undefined & months).any()
    ]
    if (dry := (family != UNDEFINED) & (zeros > _MANY_ZEROS)).any():
        effect = "so a zero does not count as drought" if settings.zeros == "classical" else "which limits its range"
        notes.append(Caution(f"{station}: zeros are common in {named(dry)}, {effect} there. Try a longer scale."))
    if years.max() < 30 - (settings.months + 10) // 12:
        notes.append(f"{station}: the index is fitted on {years.max()} years; 30 or more are advisable.")
    return tuple(notes)


def fit_standardiser(series: xr.DataArray, settings: IndexSettings, baseline: Years | None = None) -> Standardiser:
    """Fit each station's baseline, by default its whole record. Members are pooled. Refused if every station is."""
    windows, stations, variable = windows_of(series, settings), stations_of(series), str(series.name)
    months, settings, present = windows.months, settings.settled(variable), windows.present
    usable = _shown(windows, settings) & (months.within(baseline) if baseline else True)
    cells = _by_cell(
        windows.totals if np.all(usable) else np.where(usable[:, None], windows.totals, np.nan), months.dates.month[0]
    )
    years = np.sum(~np.isnan(cells[:, : cells.shape[1] // len(windows.totals)]), axis=1)
    cells[years < MIN_YEARS] = np.nan
    mixtures = fit_mixtures(cells, settings.candidates(variable), zeros=variable != BALANCE)

    labels = months.years_like(baseline) if baseline else months.dates.year
    ends = labels[present.argmax(axis=0)].tolist(), labels[::-1][present[::-1].argmax(axis=0)].tolist()
    years, family, zeros = (own.reshape(-1, 12) for own in (years, mixtures.family, mixtures.zero_share))
    plain = ((family != UNDEFINED) & (zeros <= _MANY_ZEROS) & (years >= 30)).all(axis=1).tolist()
    longest, held = years.max(axis=1).tolist(), present.sum(axis=0).tolist()
    found = Standardiser(settings, stations, mixtures, months.rule.jalali, {}, {}, {})
    for column, (station, own) in enumerate(zip(stations, map(Years, *ends), strict=True)):
        if not held[column]:
            found.refusals[station] = InputError(f"{station}: the record holds no values.")
        elif baseline and not own.holds(baseline):
            text = f"{station}: the baseline {baseline} is not within the years available, {own}."
            found.refusals[station] = InputError(text)
        elif longest[column] < MIN_YEARS:
            found.refusals[station] = _too_short(
                at_station(series, station), longest[column], baseline or own, settings
            )
        else:
            found.baselines[station] = baseline or own
            cases = years[column], family[column], zeros[column]
            found.notes[station] = () if plain[column] else _fit_notes(station, *cases, settings, found.jalali)
    if not found.baselines:
        raise found.refusals[stations[0]]
    return found


def _value_notes(subject: str, name: str, months: Months, limited: Array, lost: int, limit: float) -> Notes:
    notes = [f"{subject}: a missing month leaves {count(lost, 'value')} of {name} missing."] * bool(lost)
    if limited.any():
        held = f"{count(int(limited.sum()), 'value')} of {name} lay beyond ±{limit:g} and were held there"
        notes.insert(
            0, f"{subject}: {held}" + (f": {listing(months.labels[limited[0]])}." if len(limited) == 1 else ".")
        )
    return tuple(notes)


def standardise_all(series: xr.DataArray, standardiser: Standardiser) -> dict[str, Index]:
    """The index of each station that was fitted: of its record, or of each member of its ensemble."""
    settings, stations = standardiser.settings, stations_of(series)
    windows, places = windows_of(series, settings), {name: place for place, name in enumerate(standardiser.stations)}
    if windows.months.rule.jalali != standardiser.jalali:
        raise InputError("One of the series and its baseline has Jalali months, and the other has not.")
    members, first = len(windows.totals), windows.months.dates.month[0]
    rows = (12 * np.array([places.get(station, 0) for station in stations])[:, None] + np.arange(12)).ravel()
    scores = standardiser.mixtures.scores(
        _by_cell(windows.totals, first), rows, 1 if settings.zeros == "classical" else 0.5
    )
    scores = scores.reshape(len(stations), 12, -1).transpose(0, 2, 1).reshape(len(stations), members, -1)
    if not len(shown := np.flatnonzero(_shown(windows, settings))):
        raise InputError(f"{stations[0]} holds no whole year.")
    scores, months = (
        scores[..., first - 1 + shown[0] : first + shown[-1] : 12 if settings.annual else 1],
        windows.months.at(shown),
    )
    limited, measured = np.abs(scores) > settings.limit, np.ascontiguousarray(~np.isnan(windows.totals[0])[shown].T)
    np.clip(scores, -settings.limit, settings.limit, out=scores)
    inside = np.logical_or.accumulate(measured, axis=1) & np.logical_or.accumulate(measured[:, ::-1], axis=1)[:, ::-1]
    lost, marked = np.sum(inside & ~measured, axis=1).tolist(), limited.sum(axis=(1, 2)).tolist()
    name, run = (
        index_name(str(series.name), settings),
        series.attrs["about"].get("scenario") if series.ndim == 3 else None,
    )
    about = {
        **series.attrs["about"],
        "index": name,
        "index settings": settings.described(),
        "units": "standard deviations",
    }
    if settings.annual or standardiser.jalali:
        about["year"] = window_label(months.rule.start_month - 1, 12, standardiser.jalali)
    found = {}
    for column, station in enumerate(stations):
        if station in standardiser.baselines:
            notes = standardiser.notes[station]
            if lost[column] or marked[column]:
                subject = f"{station}, {run}" if run else station
                notes = (*_value_notes(subject, name, months, limited[column], lost[column], settings.limit), *notes)
            own = scores[column], limited[column], measured[column]
            facts = {**about, "baseline": str(standardiser.baselines[station])}
            found[station] = Index(name, station, months, *own, settings, facts, (*windows.notes, *notes))
    return found


def standardise(series: xr.DataArray, standardiser: Standardiser) -> Index:
    """One station's index against one station's baseline, whatever their names."""
    fitted, station = standardiser.stations[0], stations_of(series)[0]
    renamed = {"baselines": {station: standardiser.baselines[fitted]}, "notes": {station: standardiser.notes[fitted]}}
    return standardise_all(series, replace(standardiser, stations=[station], **renamed))[station]  # type: ignore[arg-type]


def at_scales(
    series: xr.DataArray, past: xr.DataArray, settings: IndexSettings, baseline: Years | None, scales: Sequence[int]
) -> dict[int, Index]:
    """One station's index, fitted on `past`, at the first of the scales and at those others that the data allow."""
    found: dict[int, Index] = {}
    for scale in scales:
        try:
            found[scale] = standardise(series, fit_standardiser(past, settings.changed(scale=scale), baseline))
        except InputError:
            if not found:
                raise
    return found


def variation(series: xr.DataArray, settings: IndexSettings, years: Years | None = None) -> float:
    """The year-to-year sd of one station's windows, as a mean of the months; for rain and flow, relative."""
    windows = windows_of(series, settings)
    totals = np.where((windows.months.within(years) if years else True), windows.totals[..., 0], np.nan)
    cells = [
        own for row in _by_cell(totals[..., None], windows.months.dates.month[0]) if len(own := row[~np.isnan(row)])
    ]
    size = len(cells) if series.name == BALANCE else sum(own.mean() for own in cells)
    return float(divide(sum(own.std() for own in cells), size))
