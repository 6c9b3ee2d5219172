"""Warnings about the predictors that a station's model uses, and about applying it to a scenario."""

from collections.abc import Collection
from dataclasses import dataclass

import xarray as xr

from engine.core.notes import Caution, Note, Notes, listing, prefixed
from engine.core.predictor_names import lag_in_words, predictor_in_words
from engine.core.time.calendars import dates_of
from engine.core.time.years import Years
from engine.core.variables import WET_DAY_MM
from engine.downscale.predictors.diagnostics import (
    DRIFT_SD,
    MAX_SHARE_OUTSIDE,
    WEAK_CORRELATION,
    CalibrationRange,
    correlation_by_lag,
    day_offset,
    drifts_sd,
)
from engine.downscale.predictors.training import prepare_training
from engine.downscale.signal.kinds import kind_of

LATE_YEARS = 30
"""A run is compared with the calibration range in this many of its last years."""

_MIN_DRIFT_YEARS = 5
_MAX_DRIFTS_NAMED = 3
_SERIOUS_SHARE_OUTSIDE = 4 * MAX_SHARE_OUTSIDE


@dataclass(frozen=True)
class Diagnosis:
    """How well the predictors of a station's model suit its record.

    Attributes
    ----------
    by_lag
        The record's multiple correlation with the predictors of the days t-1, t and t+1.
    offset_days
        The lag that fits clearly best, or 0. It is always 0 for flow, which follows the weather late by its nature.
    offset_covered
        Whether there is no offset, or the model uses the predictors of that day.
    drifts_sd
        How far each predictor's mean moves from the first of the `periods` to the second; the largest first.
    calibration_range
        The predictors' bounds on the calibration days.
    """

    by_lag: dict[int, float]
    offset_days: int
    offset_covered: bool
    drifts_sd: dict[str, float]
    periods: tuple[Years, Years]
    calibration_range: CalibrationRange
    notes: Notes

    @property
    def has_absolute_humidity(self) -> bool:
        """Whether any of the model's predictors measures the water in the air."""
        return any(kind_of(name) == "humidity" for name in self.calibration_range.names)

    def most_often_outside(self, candidates: xr.DataArray) -> tuple[str, float]:
        """The predictor most often outside the calibration range in a run's last 30 years, and the share of days."""
        dates = dates_of(candidates)
        late = dates.within(dates.years.latest(LATE_YEARS))
        values = candidates.sel(predictor=list(self.calibration_range.names)).values
        return self.calibration_range.most_often_outside(values[late], dates.at(late))


def diagnose(
    record: xr.DataArray, candidates: xr.DataArray, *, lags_in_use: Collection[int], shared: Years, fitted_on: Years
) -> Diagnosis:
    """Look for an offset day, for predictors that explain nothing, and for predictors that drift.

    Parameters
    ----------
    record
        One station's calibration part.
    candidates
        The reanalysis's predictors that the station's model uses, over all their years.
    lags_in_use
        The days, relative to day t, whose predictors the model sees.
    shared, fitted_on
        The years that the whole record shares with the reanalysis, and those among them that the model is fitted on.
    """
    variable = str(record.name)
    training = prepare_training(record, candidates, WET_DAY_MM)
    by_lag = correlation_by_lag(training, variable)
    offset_days = 0 if variable == "flow" else day_offset(by_lag)
    offset_covered = offset_days == 0 or offset_days in lags_in_use
    earlier, later = drift_periods(shared, fitted_on)
    drifts = drifts_sd(training, training.dates.within(earlier), training.dates.within(later))

    notes = []
    if offset_days:
        notes.append(_offset_note(by_lag, offset_days, offset_covered))
    best_correlation = max(by_lag.values())
    if best_correlation < WEAK_CORRELATION and variable != "flow":
        wording = "the predictors explain almost nothing (r = {correlation:.2f}). Are the dates right?"
        notes.append(Caution("predictors_explain_nothing", wording, correlation=best_correlation))
    notes += _drift_notes(drifts, earlier, later)

    names = training.scale.names
    values = candidates.sel(predictor=list(names)).values[training.rows]
    return Diagnosis(
        by_lag=by_lag,
        offset_days=offset_days,
        offset_covered=offset_covered,
        drifts_sd=drifts,
        periods=(earlier, later),
        calibration_range=CalibrationRange.of(names, values, training.dates.month[training.rows]),
        notes=prefixed(training.station, notes),
    )


def drift_periods(shared: Years, fitted_on: Years) -> tuple[Years, Years]:
    """The calibration years and the later ones if there are five of those, or else the halves of the shared years.

    Examples
    --------
    >>> print(*drift_periods(Years(1961, 2000), fitted_on=Years(1961, 1990)))
    1961-1990 1991-2000
    >>> print(*drift_periods(Years(1961, 2000), fitted_on=Years(1961, 2000)))
    1961-1980 1981-2000
    """
    if shared.last - fitted_on.last >= _MIN_DRIFT_YEARS:
        return fitted_on, Years(fitted_on.last + 1, shared.last)
    middle = (shared.first + shared.last) // 2
    return Years(shared.first, middle), Years(middle + 1, shared.last)


def _offset_note(by_lag: dict[int, float], offset_days: int, covered: bool) -> Note:
    finding = (
        "the record fits the {which} day's predictors best (r = {best:.2f} against {same_day:.2f}), "
        "so its day is probably offset."
    )
    values = {
        "which": "next" if offset_days > 0 else "previous",
        "best": by_lag[offset_days],
        "same_day": by_lag[0],
        "lag": offset_days,
    }
    if covered:
        return Note("predictors_offset_covered", finding + " The model uses that day too.", **values)
    return Caution(
        "predictors_offset_day", finding + " Add the lag t{lag:+d}, {day}.", day=lag_in_words(offset_days), **values
    )


def _drift_notes(drifts: dict[str, float], earlier: Years, later: Years) -> list[Note]:
    drifting = [f"{predictor_in_words(name)} ({move:+.2f} sd)" for name, move in drifts.items() if abs(move) > DRIFT_SD]
    if not drifting:
        return []
    note = Caution(
        "predictors_drift",
        "predictors drift from {earlier} to {later}: {predictors}. If that is the reanalysis "
        "and not the climate, the downscaled mean drifts with it.",
        earlier=earlier,
        later=later,
        predictors=listing(drifting, _MAX_DRIFTS_NAMED, separator="; "),
    )
    return [note]


def scenario_notes(
    diagnosis: Diagnosis, candidates: xr.DataArray, *, station: str, variable: str, run: str, splits_signal: bool
) -> Notes:
    """What is doubtful about applying a station's model to the `candidates` of the scenario `run`.

    A method that `splits_signal` applies the warming itself, and needs no humidity among its predictors.
    """
    notes = []
    predictor, share = diagnosis.most_often_outside(candidates)
    if share > MAX_SHARE_OUTSIDE:
        kind = Caution if share > _SERIOUS_SHARE_OUTSIDE else Note
        wording = "{station}, {run}: outside its month's calibration range on {share:.0%} of late days: {words}."
        values = {"station": station, "run": run, "predictor": predictor, "share": share}
        notes.append(kind("predictors_outside_range", wording, words=predictor_in_words(predictor), **values))
    if variable == "precip" and not splits_signal and not diagnosis.has_absolute_humidity:
        wording = (
            "{station}: the rain model has no specific humidity among its predictors, so it is blind to the extra "
            "water in warmer air, and its scenarios may come out too dry. Relative humidity does not show that water."
        )
        notes.append(Caution("predictors_without_humidity", wording, station=station))
    return tuple(notes)
