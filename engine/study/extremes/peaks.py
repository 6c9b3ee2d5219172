"""A gauge's peaks over a threshold, beside its annual maxima, whichever of the two the settings choose."""

from dataclasses import replace
from typing import Literal

import xarray as xr

from engine.core.errors import InputError
from engine.core.table import Table
from engine.core.time.aggregate import yearly_maxima
from engine.idf.curves import Curves
from engine.idf.maxima import MIN_YEARS
from engine.idf.peaks.threshold import PeakChoices
from engine.study.cache.stage import Study, stage
from engine.study.extremes import idf
from engine.study.extremes.donors import subdaily_record
from engine.study.extremes.subdaily import RAIN_OF_USES, rain_of
from engine.study.inputs.runs import OBSERVED
from engine.workflows.idf import peaks as workflow
from engine.workflows.idf.basis import OwnPeaks

Series = Literal["maxima", "peaks"]


def with_series(study: Study, series: Series) -> Study:
    """The same study, with the same cache, whose curves are fitted to that series."""
    return replace(study, settings=study.settings.changed(idf=study.settings.idf.changed(series=series)))


def has_record(study: Study, station: str) -> bool:
    """Whether a gauge has rain to take peaks from, and not only a table of maxima."""
    return "precip" in study.inputs.records.get(station, {})


def needs_peaks(study: Study, station: str) -> bool:
    """Whether a gauge's record is too short for annual maxima, and yet gives curves of peaks."""
    if not has_record(study, station):
        return False
    try:
        curves_of(study, station, "peaks")
    except InputError:
        return False
    return len(yearly_maxima(rain_of(study, station, OBSERVED), study.settings.year_start).years) < MIN_YEARS


def curves_of(study: Study, station: str, series: Series) -> Curves:
    """The gauge's curves just as they would be with that series in the settings."""
    if series == "peaks" and not has_record(study, station):
        raise InputError(f"Peaks over a threshold need a record of rain; {station} has annual maxima only.")
    return idf.fitted_curves(with_series(study, series), station, OBSERVED)


def peak_tables(study: Study, station: str, duration: int) -> tuple[Table, Table]:
    """The peaks behind the gauge's curves at one of their measured durations, and the table of thresholds."""
    return _peak_tables(with_series(study, "peaks"), station, duration)


@stage(uses=("idf", "subdaily", "year_start", idf.fitted_curves, *RAIN_OF_USES))
def _peak_tables(study: Study, station: str, duration: int) -> tuple[Table, Table]:
    settings = study.settings
    choices = PeakChoices(threshold_mm=settings.idf.threshold_mm, separation_h=settings.idf.separation_h)
    fit = idf.fitted_curves(study, station, OBSERVED).peak_fit
    assert fit is not None
    rain = _fitted_rain(study, station)
    peaks = workflow.peaks_table(rain, [duration, fit.durations[fit.reference]], choices, settings.year_start)
    at_duration = peaks.with_frame(peaks.frame[peaks.frame["duration_h"] == duration / 60])
    return at_duration, workflow.threshold_table(rain, choices, settings.year_start, fit.durations)


def _fitted_rain(study: Study, station: str) -> xr.DataArray:
    if isinstance(idf.short_maxima(study, station, OBSERVED), OwnPeaks):
        return subdaily_record(study, station)
    return rain_of(study, station, OBSERVED)
