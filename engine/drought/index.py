"""The standardised precipitation and streamflow indices, on one routine.

index = the normal quantile of H = q + (1 - q) F(x), where F is fitted to the baseline's values above zero and q is
its share of zeros. The exact quantile is used; the approximation printed by Jahangir and others has wrong constants.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field, field_validator
from scipy.special import ndtri

from engine.core.aggregate import monthly, season_of
from engine.core.arrays import Array, divide
from engine.core.calendars import MONTH_NAMES, Dates, dates_of, days_in_month, month_names
from engine.core.errors import InputError
from engine.core.notes import Caution, Notes, count, listing, merge
from engine.core.series import in_years, members_of, notes_of, stations_of, subject_of, years_of
from engine.core.settings import Settings, Years
from engine.stats.distributions import DISTRIBUTIONS, distribution_named
from engine.stats.goodness import best_fit

INDEX_NAMES = {"precip": "SPI", "flow": "SSI"}
BEST = "best"
MIN_YEARS = 10


class IndexSettings(Settings):
    scale: int = Field(12, ge=1, le=48, title="Scale (months)", description="How many months each value looks back on.")
    distribution: str = Field(
        "gamma",
        title="Distribution",
        description="Best: the smallest K-S statistic, month by month.",
        json_schema_extra={"choices": [*DISTRIBUTIONS, BEST]},
    )
    zeros: Literal["classical", "centred"] = Field(
        "classical",
        title="Rule for zeros",
        description="Classical gives no rain the probability q, the share of zeros; centred gives it q / 2.",
    )
    limit: float = Field(5.0, ge=3, le=8, title="Limit of the index", description="Values beyond it are marked.")

    @field_validator("distribution")
    @classmethod
    def _known(cls, name: str) -> str:
        return name if name == BEST else distribution_named(name).name


@dataclass(frozen=True)
class MonthFit:
    zero_share: float
    distribution: str
    parameters: tuple[float, ...]


@dataclass(frozen=True)
class Standardiser:
    """What was fitted to one station's baseline, by the calendar month in which a window ends.

    `variation` is the year-to-year sd of the windows' values over their mean.
    """

    settings: IndexSettings
    baseline: Years
    fits: dict[int, MonthFit]
    variation: float
    notes: Notes

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "months": window_label(month, self.settings.scale),
                "distribution": fit.distribution,
                "zero_share": fit.zero_share,
                **dict(zip(DISTRIBUTIONS[fit.distribution].parameter_names, fit.parameters, strict=True)),
            }
            for month, fit in self.fits.items()
        )


@dataclass(frozen=True)
class Index:
    """One station's index as (member, month), each value dated by the last month of its window."""

    name: str
    station: str
    dates: Dates
    values: Array
    limited: Array
    about: dict[str, str]
    notes: Notes


def window_label(month: int, scale: int) -> str:
    """`Feb-Jul` for the 6-month window that ends in July."""
    end, start = MONTH_NAMES[month - 1], MONTH_NAMES[(month - scale) % 12]
    return end if scale == 1 else f"{start}-{end}" if scale <= 12 else f"{scale} months to {end}"


def _accumulated(series: xr.DataArray, scale: int) -> tuple[Array, Dates, Notes]:
    """Totals of rain, or mean flows, over the last `scale` months; missing if any of them is."""
    if series.name not in INDEX_NAMES:
        raise InputError(f"Drought indices are for rain and river flow; this is {series.name}.")
    by_month = monthly(series)
    dates, values = dates_of(by_month), members_of(by_month)

    def sums(terms: Array) -> Array:
        padded = np.pad(np.atleast_2d(terms).astype(float), ((0, 0), (scale - 1, 0)), constant_values=np.nan)
        return np.asarray(sliding_window_view(padded, scale, axis=1).sum(axis=2))

    if series.name == "precip":
        return sums(values), dates, notes_of(by_month)
    days = days_in_month(dates.year, dates.month, dates.calendar)
    return sums(values * days) / sums(days), dates, notes_of(by_month)


def fit_standardiser(series: xr.DataArray, settings: IndexSettings, baseline: Years | None = None) -> Standardiser:
    """Fit each calendar month of one station's baseline, by default its whole record. Members are pooled."""
    station, season, scale = stations_of(series)[0], season_of(series), settings.scale
    baseline = baseline or years_of(series)
    in_years(series, baseline, "baseline")
    totals, dates, _ = _accumulated(series, scale)
    usable = dates.within(baseline) & ~np.isnan(totals[0])
    years = np.bincount(dates.month[usable], minlength=13)
    if not season.whole_year and scale > len(season.months) and baseline.length >= MIN_YEARS:
        raise InputError(
            f"{INDEX_NAMES[str(series.name)]}-{scale} needs whole years, and {station} covers {season} only. "
            f"Choose a scale of at most {len(season.months)} months."
        )
    if years.max() < MIN_YEARS:
        found = count(int(years.max()), "year")
        raise InputError(
            f"{subject_of(series)} has {found} of complete {scale}-month values; an index needs at least {MIN_YEARS}."
        )

    names = list(DISTRIBUTIONS) if settings.distribution == BEST else [settings.distribution]
    fits: dict[int, MonthFit] = {}
    undefined: dict[str, list[int]] = {}
    for month in np.flatnonzero(years).tolist():
        sample = totals[:, usable & (dates.month == month)].ravel()
        positive = sample[sample > 0]
        found_fit = best_fit(positive, [DISTRIBUTIONS[name] for name in names]) if years[month] >= MIN_YEARS else None
        if found_fit:
            fits[month] = MonthFit(1 - len(positive) / len(sample), found_fit[0].name, found_fit[1])
        elif years[month] < MIN_YEARS:
            undefined.setdefault(f"there are fewer than {MIN_YEARS} years", []).append(month)
        else:
            reason = "too few different values are above zero" if len(positive) else "every baseline value is zero"
            undefined.setdefault(reason, []).append(month)

    notes: list[str] = [
        Caution(f"{station}: the index is undefined in {month_names(months)}, where {reason}.")
        for reason, months in undefined.items()
    ]
    if dry := [month for month, fit in fits.items() if fit.zero_share > 0.16]:
        effect = "so a zero does not count as drought" if settings.zeros == "classical" else "which limits its range"
        notes.append(Caution(f"{station}: zeros are common in {month_names(dry)}, {effect} there. Try a longer scale."))
    if years.max() < 30 - (scale + 10) // 12:
        notes.append(f"{station}: the index is fitted on {years.max()} years; 30 or more are advisable.")
    samples = [totals[:, usable & (dates.month == month)] for month in fits]
    variation = float(divide(sum(sample.std() for sample in samples), sum(sample.mean() for sample in samples)))
    return Standardiser(settings, baseline, fits, variation, tuple(notes))


def standardise(series: xr.DataArray, standardiser: Standardiser) -> Index:
    """The index of one station's record, or of each member of its ensemble, against a fitted baseline."""
    settings, station = standardiser.settings, stations_of(series)[0]
    totals, dates, notes = _accumulated(series, settings.scale)
    values = np.full(totals.shape, np.nan)
    for month, fit in standardiser.fits.items():
        own, q = totals[:, dates.month == month], fit.zero_share
        probability = q + (1 - q) * DISTRIBUTIONS[fit.distribution].law.cdf(own, *fit.parameters)
        if q > 0:
            probability[own == 0] = q if settings.zeros == "classical" else q / 2
        values[:, dates.month == month] = ndtri(probability)
    limited = np.abs(values) > settings.limit
    name = f"{INDEX_NAMES[str(series.name)]}-{settings.scale}"
    if limited.any():
        held = f"{count(int(limited.sum()), 'value')} of {name} lay beyond ±{settings.limit:g} and were held there"
        held += f": {listing([d[:7] for d in np.array(dates.iso())[limited[0]]])}." if len(values) == 1 else "."
        notes = merge(notes, [f"{subject_of(series)}: {held}"])
    facts = {"index": name, "index settings": settings.described(), "baseline": str(standardiser.baseline)}
    about = {**series.attrs["about"], **facts, "units": "standard deviations"}
    held_values = np.clip(values, -settings.limit, settings.limit)
    return Index(name, station, dates, held_values, limited, about, merge(notes, standardiser.notes))
