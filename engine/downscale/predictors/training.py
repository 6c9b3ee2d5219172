"""The days and predictors that a regression can be fitted on."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, count, prefixed
from engine.core.predictor_names import predictor_listing
from engine.core.time.calendars import Dates, dates_of
from engine.downscale.predictors.anomalies import AnomalyScale
from engine.downscale.predictors.pairing import Paired, pair, values_on

MIN_DAYS = 365
"""The fewest calibration days that a station needs."""

MIN_WET_DAYS = 30
"""The fewest of those on which it must have rained."""

_MIN_PREDICTOR_SHARE = 0.8  # of the calibration days, on which a predictor must have a value
_ADVISABLE_YEARS = 10
_DAYS_PER_MONTH = 30.4


def usable_part(paired: Paired, wet_day_mm: float | None) -> tuple[Paired, list[Note]]:
    """Leave out the predictors that are constant or mostly missing, and then the days that lack one of the others.

    `wet_day_mm` is the least rain that makes a wet day, or None for other variables. A station with too few days or
    wet days is refused. The notes do not name the station yet.
    """
    if len(paired.target) < MIN_DAYS:
        raise InputError(
            f"{paired.station} has {count(len(paired.target), 'day')} with a value and predictors in the calibration "
            f"years; at least {MIN_DAYS} are needed."
        )
    columns, notes = _usable_predictors(paired)
    rows = np.asarray(~np.isnan(paired.predictors[:, columns]).any(axis=1))
    incomplete_days = int(np.sum(~rows))
    if incomplete_days:
        notes.append(
            Note(
                "downscale_days_left_out",
                "{days} left out for a missing predictor.",
                days=count(incomplete_days, "calibration day"),
                number=incomplete_days,
            )
        )
    usable = Paired(
        station=paired.station,
        target=paired.target[rows],
        previous=paired.previous[rows],
        predictors=paired.predictors[rows][:, columns],
        names=[paired.names[column] for column in np.flatnonzero(columns)],
        dates=paired.dates.at(rows),
    )
    _check_amounts(usable, wet_day_mm)

    # A record of some months only, such as winters, counts a year for each set of those months.
    years = len(usable.target) / (_DAYS_PER_MONTH * len(np.unique(usable.dates.month)))
    if years < _ADVISABLE_YEARS:
        wording = "calibrated on only {years:.0f} years' worth of days; ten or more are advisable."
        notes.append(Caution("downscale_short_calibration", wording, years=years))
    return usable, notes


def _usable_predictors(paired: Paired) -> tuple[Array, list[Note]]:
    """Whether each predictor varies and is mostly present, and a note that names the others."""
    predictors = paired.predictors
    mostly_present = (~np.isnan(predictors)).mean(axis=0) >= _MIN_PREDICTOR_SHARE
    varies = np.fmax.reduce(predictors) > np.fmin.reduce(predictors)
    usable = mostly_present & varies
    if not usable.any():
        raise InputError(f"{paired.station}: every predictor is constant or mostly missing in the calibration years.")
    if usable.all():
        return usable, []
    note = Note(
        "downscale_predictors_left_out",
        "left out as constant or missing on over {share:.0%} of days: {predictors}.",
        share=1 - _MIN_PREDICTOR_SHARE,
        predictors=predictor_listing([paired.names[column] for column in np.flatnonzero(~usable)]),
    )
    return usable, [note]


def _check_amounts(paired: Paired, wet_day_mm: float | None) -> None:
    """Refuse a station that has too few amounts to fit, or only equal ones."""
    if wet_day_mm is None:
        amounts = paired.target
        kind_of_day = "usable day"
    else:
        amounts = paired.target[paired.target >= wet_day_mm]
        kind_of_day = "wet day"
    if len(amounts) < MIN_WET_DAYS or np.ptp(amounts) == 0:
        raise InputError(
            f"{paired.station} has {count(len(amounts), kind_of_day)} to calibrate on; "
            f"it needs {MIN_WET_DAYS}, not all equal."
        )


@dataclass(frozen=True, eq=False)
class Training:
    """One station, ready to be fitted.

    The arrays cover all the candidates' dates, because a day's neighbours matter even where they were not observed.

    Attributes
    ----------
    scale
        What turned the usable predictors into anomalies.
    anomalies
        As (day, predictor), in standard deviations.
    target
        The observations as (day,); NaN where there is none.
    rows
        Whether each day has both an observation and its predictors. These are the days to fit on.
    """

    station: str
    scale: AnomalyScale
    anomalies: Array
    target: Array
    rows: Array
    dates: Dates
    notes: Notes


def prepare_training(
    observed: xr.DataArray, candidates: xr.DataArray, wet_day_mm: float, *, root_skewed: bool = False
) -> Training:
    """Match one station's record with its candidates, check that it can be fitted, and form the anomalies.

    `wet_day_mm` matters for rain only. For `root_skewed`, see `AnomalyScale.fit`.
    """
    usable, notes = usable_part(pair(observed, candidates), wet_day_mm if observed.name == "precip" else None)
    scale = AnomalyScale.fit(usable.predictors, usable.names, usable.dates.month, root_skewed=root_skewed)
    dates = dates_of(candidates)
    anomalies = scale.anomalies(candidates, dates)
    target = values_on(observed, dates)
    return Training(
        station=usable.station,
        scale=scale,
        anomalies=anomalies,
        target=target,
        rows=~np.isnan(target) & ~np.isnan(anomalies[:, 0]),
        dates=dates,
        notes=prefixed(usable.station, notes),
    )
