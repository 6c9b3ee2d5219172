"""The trend in a gauge's measured maxima."""

from contextlib import suppress

import numpy as np

from engine.core.errors import InputError
from engine.core.maxima import Maxima
from engine.core.series import step_of
from engine.core.time.aggregate import daily
from engine.core.time.steps import DAY
from engine.idf.maxima import annual_maxima, durations_for
from engine.idf.sliding import as_sliding
from engine.idf.trend import MIN_YEARS, years_with
from engine.study.cache.stage import Study, stage
from engine.study.extremes.donors import subdaily_record
from engine.workflows.idf.trend import Trends, trends_of


@stage(uses=("subdaily", "year_start"))
def _measured_maxima(study: Study, station: str) -> list[Maxima]:
    """Those of the gauge's table, of its sub-daily record and of its daily record, as far as each gives any."""
    inputs = study.inputs
    start_month = study.settings.year_start
    sources = [inputs.maxima[station]] if station in inputs.maxima else []
    if station in inputs.subdaily:
        with suppress(InputError):  # too few complete years; the daily record then gives the reason, or the maxima
            record = subdaily_record(study, station)
            sources.append(annual_maxima(record, durations_for(step_of(record)), start_month))
    try:
        sources.append(annual_maxima(daily(inputs.record(station, "precip")), [DAY], start_month, fewest_years=1))
    except InputError:
        if not sources:
            raise
    return [as_sliding(maxima) for maxima in sources]


@stage(uses=("seed", _measured_maxima))
def gauge_trend(study: Study, station: str, duration: int) -> Trends:
    """The tests at one duration: the nearest to this one that was measured for long enough, from its longest series."""

    def preference(candidate: tuple[Maxima, int]) -> tuple[int, float, int]:
        maxima, measured = candidate
        years = int(years_with(maxima, measured).sum())
        return min(years, MIN_YEARS), -abs(np.log(measured / duration)), years

    candidates = [(maxima, measured) for maxima in _measured_maxima(study, station) for measured in maxima.durations]
    maxima, nearest = max(candidates, key=preference)
    return trends_of(maxima, study.settings.seed, [nearest])
