"""Years in which a rain gauge caught far less than other records of its place did.

The records are compared month by month, so their time steps need not agree.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import run_starts
from engine.core.notes import listing
from engine.core.series import step_of
from engine.core.stations import Station
from engine.core.time.calendars import dates_of, days_in_month
from engine.core.time.steps import DAY, MONTH
from engine.io.low_years import LowYears, scores_by_upper_spread, under_reported_years, with_adjoining
from engine.io.tables.records.plausibility import dry_years, implausible_rows, without_rows
from engine.quality.interface import values_of

UNDER_REPORTING = "Under-reported years"
"""The name of the check."""

_SAME_PLACE_KM = 5
_FARTHEST_NEIGHBOUR_KM = 150
_MOST_CANDIDATES = 10
_MOST_WITNESSES = 3
_WORD = re.compile(r"[^\W\d_]{4,}|\d{5,}")
_LEAST_CORRELATION = 0.6
_FEWEST_SHARED_MONTHS = 60

_FULL_MONTH_SHARE = 0.9
_FEWEST_MONTHS_IN_YEAR = 9
_FEWEST_YEARS = 5
_LEAST_EXPECTED_MM = 100  # one storm more or less makes a drier year
_LEAST_SD_OF_LOG_RATIO = 0.05
_STILL_LOW_SHARE = 0.7
_DRY_YEAR_SHARE = 0.6  # of the gauge's own median


class _Limits(NamedTuple):
    """A year is too low under this share of what a witness leads one to expect, and so many standard deviations."""

    share: float
    sd: float


_AT_THE_SAME_PLACE = _Limits(share=0.6, sd=4)
_AT_A_NEIGHBOUR = _Limits(share=0.4, sd=5)


class Witness(NamedTuple):
    """Another gauge's `monthly_totals`, and whether it stands at the very place of the one that is checked."""

    station: str
    totals_mm: pd.Series
    is_same_place: bool


def monthly_totals(rain: xr.DataArray) -> pd.Series:
    """The totals of the months that are 90% complete, by month number. Implausible values count as missing.

    A record in years or in Jalali months has none.
    """
    dates = dates_of(rain)
    step = step_of(rain)
    if step > MONTH or (step == MONTH and dates.day[0] > 1):
        return pd.Series(dtype=float)
    depth_mm = values_of(rain)
    depth_mm = without_rows(depth_mm, implausible_rows(depth_mm, dates.year, step)[0])
    starts = run_starts(dates.month_number)
    known_steps = np.add.reduceat(~np.isnan(depth_mm), starts, dtype=int)
    days = days_in_month(dates.year[starts], dates.month[starts], dates.calendar)
    is_full = known_steps >= _FULL_MONTH_SHARE * (1 if step == MONTH else days * DAY / step)
    totals_mm = np.add.reduceat(np.nan_to_num(depth_mm), starts)
    return pd.Series(totals_mm[is_full], dates.month_number[starts][is_full])


def candidates(station: str, gauges: list[str], places: Mapping[str, Station]) -> dict[str, bool]:
    """Up to 10 gauges that may bear witness, nearest first, and for each whether it is at the station's very place.

    That is within 5 km. Where a position is lacking, the two must be the only ones whose ids share some word or
    number, as `TABRIZ` and `tabriz_40706` do.
    """
    others = [gauge for gauge in gauges if gauge != station]
    sharing = {word: [gauge for gauge in others if word in _words_of(gauge)] for word in _words_of(station)}
    namesakes = {gauges[0] for gauges in sharing.values() if len(gauges) == 1}
    distance_km = {}
    for gauge in others:
        if station in places and gauge in places:
            distance_km[gauge] = places[station].distance_km(places[gauge])
        else:
            distance_km[gauge] = 0.0 if gauge in namesakes else _FARTHEST_NEIGHBOUR_KM
    nearest = sorted(others, key=distance_km.__getitem__)[:_MOST_CANDIDATES]
    return {
        gauge: distance_km[gauge] <= _SAME_PLACE_KM for gauge in nearest if distance_km[gauge] <= _FARTHEST_NEIGHBOUR_KM
    }


def _words_of(station: str) -> set[str]:
    return set(_WORD.findall(station.lower()))


def low_years(rain: xr.DataArray, witnesses: list[Witness]) -> LowYears | None:
    """The years that are too low by the record's own other years, or by its witnesses.

    A witness counts if the ranks of its monthly anomalies correlate with the gauge's by over 0.6. Records of the same
    place are heard alone; without any, the three neighbours that correlate best. For each, a year's share is

        s(y) = r(y) / median(r),   r(y) = x(y) / w(y)

    with the totals x of the gauge and w of the witness over the months that both have. A year is too low if every
    witness that has it finds it so. A year of the record's own suspicion is cleared if all of them were as dry.
    """
    dates = dates_of(rain)
    step = step_of(rain)
    if step > MONTH:
        return None
    depth_mm = values_of(rain)
    depth_mm = without_rows(depth_mm, implausible_rows(depth_mm, dates.year, step)[0])
    judged_alone = under_reported_years(depth_mm, dates, step)
    totals_mm = monthly_totals(rain) if witnesses else pd.Series(dtype=float)
    tables = {witness.station: _by_year(totals_mm, witness) for witness in _heard(totals_mm, witnesses)}
    tables = {station: table for station, table in tables.items() if len(table)}
    if not tables:
        return judged_alone

    verdicts = pd.concat(tables.values()).groupby(level=0)[["is_too_low", "is_low"]]
    agreed = verdicts.all().drop(dry_years(depth_mm, dates.year), errors="ignore")
    years = with_adjoining(agreed.index[agreed["is_too_low"]].to_numpy(), agreed.index[agreed["is_low"]].to_numpy())
    is_suspected = verdicts.any()["is_low"]
    own_years = [year for year in judged_alone.years if is_suspected.get(year, True)] if judged_alone else []
    if not years:
        return LowYears(own_years, judged_alone.evidence) if judged_alone and own_years else None

    rows = pd.concat(tables, names=["station", "year"]).reset_index()
    worst = rows[rows["year"].isin(years)].sort_values("share").iloc[0]
    evidence = (
        f"{worst['year']} has {worst['gauge_mm']:.0f} mm, where {worst['station']} has {worst['witness_mm']:.0f} mm."
    )
    if len(tables) > 1:
        evidence += f" It was compared with {listing(list(tables))}."
    return LowYears(sorted({*years, *own_years}), evidence)


def _heard(totals_mm: pd.Series, witnesses: list[Witness]) -> list[Witness]:
    correlations = [_rank_correlation(totals_mm, witness.totals_mm) for witness in witnesses]
    best_first = np.argsort(correlations)[::-1]
    alike = [witnesses[index] for index in best_first if correlations[index] > _LEAST_CORRELATION]
    return ([witness for witness in alike if witness.is_same_place] or alike)[:_MOST_WITNESSES]


def _rank_correlation(first_mm: pd.Series, second_mm: pd.Series) -> float:
    """Of the departures from each calendar month's mean; 0 if the two share too few months."""
    months, first_rows, second_rows = np.intersect1d(first_mm.index, second_mm.index, return_indices=True)
    if len(months) < _FEWEST_SHARED_MONTHS:
        return 0.0
    month = months % 12
    ranks = []
    for totals_mm in (first_mm.to_numpy()[first_rows], second_mm.to_numpy()[second_rows]):
        means_mm = np.bincount(month, totals_mm) / np.maximum(np.bincount(month), 1)
        if not np.ptp(totals_mm):
            return 0.0
        ranks.append((totals_mm - means_mm[month]).argsort().argsort())
    return float(np.corrcoef(*ranks)[0, 1])


def _by_year(totals_mm: pd.Series, witness: Witness) -> pd.DataFrame:
    """The two totals of each shared year, the gauge's share of what is expected, and the verdicts on that."""
    months = pd.DataFrame({"gauge_mm": totals_mm, "witness_mm": witness.totals_mm}).dropna()
    by_year = months.groupby(months.index // 12)
    table = by_year.sum()[by_year.size() >= _FEWEST_MONTHS_IN_YEAR]
    table = table[(table > 0).all(axis=1)]
    if len(table) < _FEWEST_YEARS:
        return table[:0]
    ratio = table["gauge_mm"] / table["witness_mm"]
    share = ratio / ratio.median()
    scores = scores_by_upper_spread(np.log(ratio.to_numpy()), _LEAST_SD_OF_LOG_RATIO)
    limits = _AT_THE_SAME_PLACE if witness.is_same_place else _AT_A_NEIGHBOUR
    expects_rain = table["witness_mm"] * ratio.median() >= _LEAST_EXPECTED_MM
    is_too_low = (share < limits.share) & (scores < -limits.sd) & expects_rain
    if not witness.is_same_place:  # a neighbour's wet year is no evidence against an ordinary one
        is_too_low &= table["gauge_mm"] < _DRY_YEAR_SHARE * table["gauge_mm"].median()
    return table.assign(share=share, is_too_low=is_too_low, is_low=share < _STILL_LOW_SHARE)
