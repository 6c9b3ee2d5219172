"""The months and years that a comparison really rests on, where a record or a run does not have them all."""

import numpy as np

from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes
from engine.core.time.aggregate import Season, season_of
from engine.study.cache.stage import Study
from engine.study.downscaling.calibration import training_run
from engine.study.inputs.runs import Run
from engine.study.periods import period_of, shown_runs
from engine.study.simulated import downscaled_record

_LEAST_SHARE_OF_YEARS = 0.9


def compared_season(study: Study, station: str, variable: str) -> Season:
    """The months of the record that the runs have too. Runs that differ in those are refused."""
    of_record = season_of(study.inputs.record(station, variable))
    _, _, downscaled = downscaled_record(study, station, variable)
    fitted_months = _months_among(training_run(study, downscaled), of_record.months)
    runs = shown_runs(study)
    months = _months_among(runs[0], fitted_months)
    for run in runs[1:]:
        if _months_among(run, fitted_months) != months:
            raise InputError(
                f"{runs[0].label} covers {_in_words(runs[0])} and {run.label} {_in_words(run)}, so they cannot be "
                "compared. Give both the same months."
            )
    if not months:
        raise InputError(f"{station} covers {of_record}, and {runs[0].label} none of those months.")
    return Season.of(months)


def coverage_notes(study: Study, station: str, variable: str) -> Notes:
    """Cautions if only a part of each year is compared, or a run lacks many of its compared years."""
    notes: list[Note] = []
    season = compared_season(study, station, variable)
    if not season.whole_year:
        wording = (
            "The data cover {season} only, and so do these results. Annual totals, IDF curves "
            "and drought indices over more than {months} months need whole years."
        )
        notes.append(Caution("comparison_of_a_season", wording, season=str(season), months=len(season.months)))

    for run in shown_runs(study):
        period = period_of(study, run)
        dates = run.predictors.dates
        years = len(np.unique(dates.year[dates.within(period)]))
        if years < _LEAST_SHARE_OF_YEARS * period.length:
            wording = "{run} has only {years} of the years {period}, and its results are of those."
            notes.append(Caution("comparison_years_lacking", wording, run=run.label, years=years, period=period))
    return tuple(notes)


def _months_among(run: Run, months: tuple[int, ...]) -> tuple[int, ...]:
    present = np.unique(run.predictors.dates.month)
    return tuple(month for month in months if month in present)


def _in_words(run: Run) -> str:
    season = Season.of(np.unique(run.predictors.dates.month).tolist())
    return "whole years" if season.whole_year else str(season)
