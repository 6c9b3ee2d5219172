"""The values of a standardised index. One routine serves every index and any number of stations."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Note, Notes, count, listing
from engine.core.series import stations_of
from engine.core.time.calendars import Dates
from engine.drought.classes import never_wet_without_water
from engine.drought.interface import IndexDefinition
from engine.drought.months import Months, by_month, window_label
from engine.drought.settings import IndexSettings
from engine.drought.standardiser import Standardiser
from engine.drought.windows import Windows, by_calendar_month, in_time_order, windows_of

_ZERO_WEIGHTS = {"classical": 1.0, "centred": 0.5}  # a zero's probability, over the share of zeros
_WATER_WORDS = {"precip": "rain", "flow": "flow"}


@dataclass(frozen=True)
class Index:
    """One station's index through time.

    Attributes
    ----------
    station
        Its name.
    months
        The last month of each value's window.
    values
        In standard deviations, (member, time). A record is one member.
    limited
        (member, time): which values lay beyond `settings.limit` and were held there.
    rainless
        (member, time): which windows had no rain at all, or for a river no flow.
    measured
        (time,): which windows are whole. Where such a window has no value, the index is undefined in that month.
    standardiser
        The fit that the values are measured against.
    about, notes
        The facts of its making, and what was assumed or limited.
    """

    station: str
    months: Months
    values: Array
    limited: Array
    rainless: Array
    measured: Array
    standardiser: Standardiser
    about: dict[str, str]
    notes: Notes

    @property
    def classed_values(self) -> Array:
        """The values for every class, colour and event: a window without rain, or without flow, is at most 0."""
        return never_wet_without_water(self.values, self.rainless)

    @property
    def definition(self) -> IndexDefinition:
        """Which index this is."""
        return self.standardiser.definition

    @property
    def settings(self) -> IndexSettings:
        """The settings that it was computed with."""
        return self.standardiser.settings

    @property
    def name(self) -> str:
        """As in `SPI-3`."""
        return self.definition.name_with(self.settings)

    @property
    def dates(self) -> Dates:
        """The first day of the last month of each window."""
        return self.months.dates

    @property
    def member_count(self) -> int:
        """1 for a record."""
        return len(self.values)

    @property
    def step_months(self) -> int:
        """The months from one value to the next."""
        return 12 if self.settings.annual else 1


def standardise_all(
    series: xr.DataArray, standardiser: Standardiser, water: xr.DataArray | None = None
) -> dict[str, Index]:
    """The index of each station that the standardiser has a fit for (McKee et al. 1993).

        z = Φ⁻¹(q + (1 - q) F(x))

    x is a window's total or mean, and Φ is the standard normal distribution. q is the share of zeros and F the
    distribution of the other values, both from the baseline's windows that end in the same calendar month. A zero
    gets the probability q, or q / 2 by the centred rule. z is held within ±`settings.limit`.

    The exact normal quantile is used. The approximation printed by Jahangir et al. (2020) has wrong constants.

    Parameters
    ----------
    series
        A record (time, station) or an ensemble (member, time, station), in the unit of the baseline.
    standardiser
        From `fit_standardiser`. Stations are matched by name.
    water
        The rain or flow that `series` is derived from, if it is not that itself. It says which windows are rainless.
    """
    settings = standardiser.settings
    stations = stations_of(series)
    windows = windows_of(series, settings, averaged=standardiser.definition.averaged)
    if windows.months.rule.jalali != standardiser.jalali:
        raise InputError("One of the series and its baseline has Jalali months, and the other has not.")
    positions = np.flatnonzero(windows.indexed(settings))
    if not len(positions):
        raise InputError(f"{stations[0]} holds no whole year.")
    step_months = 12 if settings.annual else 1
    indexed = slice(positions[0], positions[-1] + 1, step_months)
    scores = _normal_scores(windows, stations, standardiser)[..., indexed]
    rainless = _rainless_windows(windows, series, water, standardiser)[..., indexed]
    limited = np.abs(scores) > settings.limit
    np.clip(scores, -settings.limit, settings.limit, out=scores)

    months = windows.months.at(positions)
    measured = np.ascontiguousarray(~np.isnan(windows.totals[0])[positions].T)
    gap_counts = _inner_gap_counts(measured).tolist()
    limited_counts = limited.sum(axis=(1, 2)).tolist()
    rainless_above_zero_counts = (rainless & (scores > 0)).sum(axis=(1, 2)).tolist()
    about = _facts(series, standardiser, months)
    run = series.attrs["about"].get("scenario") if "member" in series.dims else None

    indices = {}
    for column, station in enumerate(stations):
        if station not in standardiser.baselines:
            continue
        subject = f"{station}, {run}" if run else station
        notes = list(windows.notes)
        if limited_counts[column]:
            notes.append(_limit_note(subject, about["index"], limited[column], months, settings.limit))
        if gap_counts[column]:
            notes.append(_gap_note(subject, about["index"], gap_counts[column]))
        notes += standardiser.notes[station]
        if rainless_above_zero_counts[column]:
            notes.append(_rainless_note(station, standardiser.definition))
        indices[station] = Index(
            station=station,
            months=months,
            values=scores[column],
            limited=limited[column],
            rainless=rainless[column],
            measured=measured[column],
            standardiser=standardiser,
            about={**about, "baseline": str(standardiser.baselines[station])},
            notes=tuple(notes),
        )
    return indices


def standardise(series: xr.DataArray, standardiser: Standardiser, water: xr.DataArray | None = None) -> Index:
    """One station's index against one station's baseline, whatever their names. See `standardise_all`.

    Examples
    --------
    Each calendar month has had 10, 20, ..., 110 mm in eleven years. Under a normal distribution the first year lies
    1.51 standard deviations below the mean:

    >>> from engine.core.time.calendars import month_index
    >>> from engine.core.series import make_series
    >>> from engine.core.time.steps import MONTH
    >>> from engine.drought.standardiser import fit_standardiser
    >>> rain_mm = np.repeat(np.arange(10.0, 111, 10), 12)[:, None]
    >>> rain = make_series(rain_mm, month_index(12 * 2001 + np.arange(132), "standard"), ["A"], "precip", MONTH)
    >>> index = standardise(rain, fit_standardiser(rain, IndexSettings(scale=1, distribution="normal")))
    >>> index.name, round(float(index.values[0, 0]), 2)
    ('SPI-1', -1.51)
    """
    station = stations_of(series)[0]
    return standardise_all(series, standardiser.renamed(station), water)[station]


def _normal_scores(windows: Windows, stations: list[str], standardiser: Standardiser) -> Array:
    """The unlimited index of all windows, (station, member, month).

    A station that the standardiser lacks is given the first station's fit here, and is passed over afterwards.
    """
    column_of = {station: column for column, station in enumerate(standardiser.stations)}
    columns = np.array([column_of.get(station, 0) for station in stations])
    mixture_rows = (12 * columns[:, None] + np.arange(12)).ravel()
    samples = by_calendar_month(windows.totals, windows.first_month)
    scores = standardiser.mixtures.normal_scores(samples, mixture_rows, _ZERO_WEIGHTS[standardiser.settings.zeros])
    return in_time_order(scores, len(windows.totals), windows.first_month)


def _rainless_windows(
    windows: Windows, series: xr.DataArray, water: xr.DataArray | None, standardiser: Standardiser
) -> Array:
    """Which of the `windows` of a series had no rain, or no flow: (station, member, month)."""
    definition = standardiser.definition
    is_rainless = np.zeros(windows.totals.shape, bool)
    if definition.quantity in _WATER_WORDS:
        is_rainless = windows.totals == 0
    elif water is not None and definition.variable in _WATER_WORDS:
        monthly_water, _ = by_month(water, standardiser.settings)
        on_same_months = monthly_water.reindex(time=series["time"])
        is_rainless = windows_of(on_same_months, standardiser.settings, averaged=False).totals == 0
    return is_rainless.transpose(2, 0, 1)


def _inner_gap_counts(measured: Array) -> Array:
    """For each row of (station, time), how many windows are missing between its first whole one and its last."""
    from_first = np.logical_or.accumulate(measured, axis=1)
    up_to_last = np.logical_or.accumulate(measured[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(np.sum(from_first & up_to_last & ~measured, axis=1))


def _facts(series: xr.DataArray, standardiser: Standardiser, months: Months) -> dict[str, str]:
    settings = standardiser.settings
    about = {
        **series.attrs["about"],
        "index": standardiser.definition.name_with(settings),
        "index settings": settings.described(),
        "units": "standard deviations",
    }
    if settings.annual or standardiser.jalali:
        about["year"] = window_label(months.rule.start_month - 1, 12, standardiser.jalali)
    return about


def _limit_note(subject: str, index_name: str, limited: Array, months: Months, limit: float) -> Note:
    """How many values were held at the limit; for a record, also in which months."""
    is_record = len(limited) == 1
    return Note(
        "index_limited",
        "{subject}: {values} of {index} lay beyond ±{limit:g} and were held there{months}.",
        subject=subject,
        values=count(int(limited.sum()), "value"),
        index=index_name,
        limit=limit,
        months=f": {listing(months.labels[limited[0]].tolist())}" if is_record else "",
    )


def _gap_note(subject: str, index_name: str, gap_count: int) -> Note:
    return Note(
        "index_gaps",
        "{subject}: a missing month leaves {values} of {index} missing.",
        subject=subject,
        values=count(gap_count, "value"),
        index=index_name,
    )


def _rainless_note(station: str, definition: IndexDefinition) -> Note:
    return Note(
        "index_rainless",
        "{station}: the index is above 0 at some times without any {water}. Those are classed as near normal, never "
        "as wet, are drawn at 0, and do not end a drought. The index's values, means and trend are not altered.",
        station=station,
        water=_WATER_WORDS[definition.variable],
    )
