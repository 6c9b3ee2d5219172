"""`rainscale fit`."""

import re
from dataclasses import replace
from pathlib import Path

import xarray as xr

from engine.api.command import table_command
from engine.api.inputs import Input
from engine.api.options import Items, Month, Seed, split_items
from engine.api.results import for_each_record, for_each_station
from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Note
from engine.core.randomness import DEFAULT_SEED
from engine.core.table import Table
from engine.core.time.years import YearKind
from engine.io.options import ReadOptions
from engine.stats.distributions import DISTRIBUTIONS, Estimator
from engine.study.settings import FitSettings
from engine.workflows.fitting import USUAL_VARIABLES, rank_sample
from engine.workflows.fitting_samples import Sample, SampleKind, maxima_sample, nile_sample, record_sample

_BRIEF_COLUMNS = ["station", "distribution", "ks", "p_value", "rank"]
_NILE = Path("nile")
_ANY_START = "1900"  # for a list without dates, where dates play no part


@table_command("distributions")
def fit(
    file: Input,
    *,
    of: SampleKind = "annual",
    months: object = None,
    year: YearKind | None = None,
    year_start: Month = 1,
    distribution: Items = (),
    estimator: Estimator | None = None,
    full: bool = False,
    seed: Seed = DEFAULT_SEED,
    reading: ReadOptions,
) -> Table:
    """Rank distributions by K-S, by default on annual totals (annual means for flow and temperature).

    Parameters
    ----------
    file
        A record or a table of annual maxima, or nile for the Nile at Aswan.
    of
        Annual values, maxima, months or all values.
    months
        A season, as in 12-2, or one month.
    year
        The kind of year; the Jalali ones have Jalali months.
    year_start
        The month in which years start; 10 for a water year.
    distribution
        Only these, as in gamma,gev.
    estimator
        For the distributions that have it. By default each one's usual estimator.
    full
        Add the other statistics and the parameters.
    seed
        The same seed gives the same numbers.
    """
    settings = FitSettings().changed(
        of=of,
        months=_season(months),
        year=year,
        estimator=estimator,
        distributions=split_items(distribution) or list(DISTRIBUTIONS),
    )

    def ranked(sample: Sample) -> Table:
        ranking = rank_sample(sample, settings.distributions, settings.estimator, seed)
        verdict = Note("fit_verdict", "{name}: {verdict}", name=sample.name, verdict=ranking.verdict)
        table = replace(ranking.table, notes=(verdict, *ranking.table.notes))
        return table if full else table.with_frame(table.frame[_BRIEF_COLUMNS])

    def ranked_record(record: xr.DataArray) -> Table:
        return ranked(record_sample(record, of, months=settings.months, year=year, year_start=year_start))

    if file.path == _NILE and not _NILE.exists():
        return ranked(nile_sample())
    samples = _maxima_samples(file, reading, of)
    if samples:
        return for_each_station(list(samples), lambda name: ranked(samples[name]))
    needs_dates = of != "values" or settings.months is not None
    return for_each_record(_records(file, reading, needs_dates=needs_dates), ranked_record)


def _season(months: object) -> tuple[str, str] | None:
    """The first and the last month, from `12-2` or `7`, or in Python also from a pair."""
    if months is None or months == "":
        return None
    text = "-".join(map(str, months)) if isinstance(months, tuple | list) else str(months)
    match = re.fullmatch(r"(\d\d?)(?:-(\d\d?))?", text)
    if not match:
        raise InputError(f"--months: '{text}' is not a season. Write its first and last month, as in 12-2.")
    return match[1], match[2] or match[1]


def _maxima_samples(file: Input, reading: ReadOptions, of: SampleKind) -> dict[str, Sample]:
    """By name, a sample for each duration of each table of maxima; none if the file holds records."""
    if of == "values":
        reading = reading.changed(start=reading.start or _ANY_START)
    samples = [maxima_sample(maxima, duration) for maxima in file.maxima(reading) for duration in maxima.durations]
    return {sample.name: sample for sample in samples}


def _records(file: Input, reading: ReadOptions, *, needs_dates: bool) -> list[xr.DataArray]:
    try:
        return file.records_of(reading, USUAL_VARIABLES)
    except NeedsOption as question:
        if question.option != "start" or needs_dates:
            raise
        return file.records_of(reading.changed(start=_ANY_START), USUAL_VARIABLES)
