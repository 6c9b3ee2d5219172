"""The threshold, and the peaks over it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, count, listing, merge
from engine.core.series import is_ensemble, notes_of, stations_of, step_of, subject_of
from engine.core.time.steps import DAY, duration_label
from engine.idf.maxima import LONGEST_DURATION, check_rain
from engine.idf.peaks.exposure import Exposure, exposure_of
from engine.idf.peaks.storms import SEPARATION_H, Storms, storms_of
from engine.stats.pareto import Excesses

PROPOSED_PER_YEAR = 5.0
"""The proposed threshold is the highest that this many storms a year pass."""
MIN_PEAKS = 10
_FEWEST_DISTINCT_DEPTHS = 3
_LONGEST_SEPARATION_H = 240
_MANY_PER_YEAR = 20
"""So many storms a year are no longer the tail of the rain."""
_COARSE_SHARE = 0.1
"""A gauge is coarse if its depths rise in steps of more than this share of the mean excess."""
_FEWEST_TIES = 5
_MANY_BROKEN_SHARE = 0.1
_RATE_ROUNDING = 1e-9


@dataclass(frozen=True)
class PeakChoices:
    """Which storms are peaks. None stands for the automatic choice.

    Attributes
    ----------
    threshold_mm
        Of the measured 24-hour depth, or else of the longest duration. Each other duration takes the threshold that
        gives as many peaks a year.
    separation_h
        Peaks with less time between them are one storm. With 0, all windows count that do not overlap.
    """

    threshold_mm: float | None = None
    separation_h: float | None = None

    def __post_init__(self) -> None:
        if self.threshold_mm is not None and not 0 < self.threshold_mm < np.inf:
            raise InputError("The threshold of peaks must be above 0 mm.")
        if self.separation_h is not None and not 0 <= self.separation_h <= _LONGEST_SEPARATION_H:
            raise InputError(f"The separation of peaks must lie between 0 and {_LONGEST_SEPARATION_H} hours.")

    @property
    def hours_apart(self) -> float:
        """The separation, or its default."""
        return SEPARATION_H if self.separation_h is None else self.separation_h


@dataclass(frozen=True, eq=False)
class Peaks:
    """One duration's storms over a threshold."""

    storms: Storms
    threshold_mm: float

    @property
    def per_year(self) -> float:
        """Their mean number in a year without gaps."""
        return float(self.storms.yearly_rates.sum())

    @property
    def excesses(self) -> Excesses:
        """In mm. A storm weighs more if its month was measured less."""
        return Excesses.of(self.storms.depth_mm - self.threshold_mm, self.storms.yearly_rates)


@dataclass(frozen=True, eq=False)
class PeakSeries:
    """A record's peaks at each duration. `reference` is the position of the duration that the threshold is of."""

    station: str
    by_duration: tuple[Peaks, ...]
    reference: int
    exposure: Exposure
    about: dict[str, str]
    notes: Notes

    @property
    def durations(self) -> tuple[int, ...]:
        """In minutes, rising."""
        return tuple(peaks.storms.duration for peaks in self.by_duration)


def usable_counts(storms: Storms) -> Array:
    """The numbers of peaks that some threshold gives, rising. Equal depths are never parted.

    There must be ten peaks or more, of three or more different depths, and a smaller storm below them.
    """
    counts = (np.flatnonzero(np.diff(storms.depth_mm) < 0) + 1)[_FEWEST_DISTINCT_DEPTHS - 1 :]
    return np.asarray(counts[counts >= MIN_PEAKS])


def largest_peaks(storms: Storms, number: int) -> Peaks:
    """The largest storms, over a threshold midway between the least of them and the next.

    A gauge rounds its depths. The storms that it gives as 25 mm or more in steps of 1 mm are those over 24.5 mm.
    """
    return Peaks(storms.largest(number), float(storms.depth_mm[number - 1 : number + 1].mean()))


def peaks_at_rate(storms: Storms, per_year: float, station: str) -> Peaks:
    """The peaks over the highest threshold that is passed so often, or else over the lowest that there is."""
    counts = usable_counts(storms)
    if not len(counts):
        raise InputError(
            f"{station}: the storms of {duration_label(storms.duration)} are too few or too much alike. A fit needs "
            f"more than {MIN_PEAKS}, of several depths."
        )
    rates = np.cumsum(storms.yearly_rates)[counts - 1]
    enough = int(np.searchsorted(rates, per_year - _RATE_ROUNDING))
    return largest_peaks(storms, int(counts[min(enough, len(counts) - 1)]))


def peaks_over(storms: Storms, threshold_mm: float, station: str) -> tuple[Peaks, Notes]:
    """The peaks over a given threshold. For a coarse gauge it is moved midway between two depths, with a note."""
    number = int(np.sum(storms.depth_mm > threshold_mm))
    subject = f"over {threshold_mm:g} mm in {duration_label(storms.duration)}"
    if number < MIN_PEAKS:
        raise InputError(
            f"{station} has {count(number, 'peak')} {subject}; a fit needs at least {MIN_PEAKS}. Lower the threshold, "
            "or leave it to be proposed."
        )
    if len(np.unique(storms.depth_mm[:number])) < _FEWEST_DISTINCT_DEPTHS:
        raise InputError(f"{station}: the peaks {subject} hardly differ, so no distribution can be fitted.")

    peaks = Peaks(storms.largest(number), threshold_mm)
    neighbours_mm = storms.depth_mm[number - 1 : number + 1]
    resolution_mm = float(np.ptp(neighbours_mm))
    has_ties = np.isin(storms.depth_mm, neighbours_mm).sum() >= _FEWEST_TIES
    if not has_ties or resolution_mm <= _COARSE_SHARE * peaks.excesses.mean:
        return peaks, ()
    moved = largest_peaks(storms, number)
    if np.isclose(moved.threshold_mm, threshold_mm):
        return peaks, ()
    note = Note(
        "peaks_threshold_moved",
        "{station}'s depths rise in steps of {step:.3g} mm, so its peaks over {given:g} mm are fitted as those over "
        "{used:.4g} mm, midway between two steps.",
        station=station,
        step=resolution_mm,
        given=threshold_mm,
        used=moved.threshold_mm,
    )
    return moved, (note,)


def check_record(rain: xr.DataArray, durations: Sequence[int]) -> None:
    """Refuse all but one station's record of rain, and durations that its step does not give."""
    if is_ensemble(rain):
        raise InputError(f"Peaks are taken from a record, and {subject_of(rain)} is an ensemble. Fit its maxima.")
    if len(stations_of(rain)) != 1:
        raise InputError(f"Peaks are taken from one station at a time, not from {listing(stations_of(rain))}.")
    check_rain(rain)
    step = step_of(rain)
    for duration in durations:
        if duration % step:
            raise InputError(
                f"{duration_label(duration)} is not a multiple of {subject_of(rain)}'s {duration_label(step)} step."
            )
    if max(durations) > LONGEST_DURATION:
        raise InputError(f"Durations go up to {LONGEST_DURATION // DAY} days.")


def reference_duration(durations: Sequence[int]) -> int:
    """The duration that a given threshold is of: 24 hours, or else the longest."""
    return DAY if DAY in durations else max(durations)


def peak_series(rain: xr.DataArray, durations: Sequence[int], choices: PeakChoices, start_month: int = 1) -> PeakSeries:
    """The declustered peaks of one station's daily or sub-daily record, at durations in minutes."""
    check_record(rain, durations)
    station = stations_of(rain)[0]
    exposure = exposure_of(rain, start_month)
    storms = {duration: storms_of(rain, duration, choices.hours_apart, exposure) for duration in sorted(set(durations))}
    reference = reference_duration(durations)

    threshold_notes: Notes = ()
    if choices.threshold_mm is None:
        reference_peaks = peaks_at_rate(storms[reference], PROPOSED_PER_YEAR, station)
    else:
        reference_peaks, threshold_notes = peaks_over(storms[reference], choices.threshold_mm, station)
    by_duration = tuple(
        reference_peaks if duration == reference else peaks_at_rate(candidates, reference_peaks.per_year, station)
        for duration, candidates in storms.items()
    )
    return PeakSeries(
        station=station,
        by_duration=by_duration,
        reference=list(storms).index(reference),
        exposure=exposure,
        about={**rain.attrs["about"], **_facts(station, reference_peaks, choices, exposure)},
        notes=merge(notes_of(rain), exposure.notes, threshold_notes, _peak_notes(station, reference_peaks, choices)),
    )


def _facts(station: str, peaks: Peaks, choices: PeakChoices, exposure: Exposure) -> dict[str, str]:
    origin = "proposed" if choices.threshold_mm is None else "given"
    return {
        f"peaks, {station}": (
            f"{len(peaks.storms.depth_mm)} over {peaks.threshold_mm:.4g} mm ({origin}) in "
            f"{duration_label(peaks.storms.duration)}, {peaks.per_year:.2f} a year"
        ),
        "separation of peaks": f"{choices.hours_apart:g} h",
        "years measured": f"{exposure.measured_years:.1f} in {exposure.years[0]}-{exposure.years[-1]}",
    }


def _peak_notes(station: str, peaks: Peaks, choices: PeakChoices) -> Notes:
    notes: list[Note] = []
    if choices.hours_apart == 0:
        wording = "With no separation, one storm can give several peaks. The limits take them as independent."
        notes.append(Note("peaks_not_declustered", wording))
    if peaks.per_year > _MANY_PER_YEAR:
        wording = (
            "{station}: {rate:.0f} storms a year pass the threshold. Ordinary rain then decides the fit, and the "
            "limits of rare depths are too narrow. Raise the threshold."
        )
        notes.append(Caution("peaks_threshold_low", wording, station=station, rate=peaks.per_year))
    broken_share = float(peaks.storms.touches_gap.mean())
    if broken_share > _MANY_BROKEN_SHARE:
        wording = "{station}: {share:.0%} of the peaks of {duration} lack a value, so the longer storms are too low."
        duration = duration_label(peaks.storms.duration)
        notes.append(Caution("peaks_touch_gaps", wording, station=station, share=broken_share, duration=duration))
    return tuple(notes)
