"""The tests for a trend in one station's annual maxima, as a table. Durations are in minutes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.maxima import Maxima
from engine.core.notes import Caution, Note, Notes, listing, merge
from engine.core.randomness import generator
from engine.core.table import Table
from engine.core.time.steps import duration_label
from engine.idf import trend
from engine.idf.curves import checked_periods, return_depths_mm
from engine.idf.trend import SIGNIFICANT, Covariate, DurationTrend, TrendModel
from engine.projections.warming import past_warming_k
from engine.stats.gev import SIGN_CONVENTION, WIDEST_SHAPE, Gev
from engine.stats.gev_trend import log_likelihood
from engine.stats.trend import pettitt

RANK_TEST = "Mann-Kendall"
STATIONARY = "stationary"

_LEAST_WARMING_K = 0.2
"""Years that span less warming than this say nothing of a change for each K."""
_LAST_KNOWN_YEAR = 2040
"""Later, the warming depends on the scenario."""
_GEV_PARAMETERS = 3

_COLUMNS = (
    *("station", "duration_h", "model", "covariate", "years", "first_year", "last_year"),
    *("change", "change_lower", "change_upper", "change_unit", "p_trend", "p_classical", "log_likelihood", "aic"),
    *("location_first_mm", "location_last_mm", "scale_first_mm", "scale_last_mm", "shape_k"),
)

NO_FORECAST = Note(
    "trend_no_forecast",
    "A trend describes these years, and must not be carried beyond them. For the future, use the scenarios.",
)
GAUGE_CHANGE = Note(
    "trend_gauge_change", "A change of the gauge, of its site or of how it is read also makes a trend. See its history."
)
MANY_TESTS = Note(
    "trend_many_tests",
    "With no trend, one test in twenty still has p under 0.05, so many tests find false trends. Choose the model and "
    "the duration before you look.",
)
_COARSE_WARMING = Note(
    "trend_warming_coarse",
    "Global warming is a line through the IPCC's means of periods: zero until 1900, straight to 1975, steeper since, "
    "and as in SSP2-4.5 after 2020. It rises with time, so a fit to it does not show that warming is the cause.",
)


@dataclass(frozen=True)
class Trends:
    """One station's tests, by duration. `p_of_any` is the chance of so clear a trend at any of them, with none."""

    station: str
    by_duration: dict[int, DurationTrend]
    p_of_any: float
    about: dict[str, str]
    notes: Notes

    def table(self, return_periods: Sequence[float]) -> Table:
        """For each duration, a row for Mann-Kendall's test, for the stationary GEV and for each GEV with a trend.

        `first` and `last` in a column's name mean the first and the last year, as in `depth_10y_last_mm`.
        """
        periods = checked_periods(return_periods)
        rows = [row for tests in self.by_duration.values() for row in _rows(self.station, tests, periods)]
        depth_columns = [depth_column(period, end) for period in periods for end in ("first", "last")]
        return Table(pd.DataFrame(rows, columns=[*_COLUMNS, *depth_columns]), self.about, self.notes)


def depth_column(period_y: float, end: str) -> str:
    """The name of the column of a design depth in the `first` or the `last` year."""
    return f"depth_{period_y:g}y_{end}_mm"


def trends_of(maxima: Maxima, seed: int, durations: Sequence[int] = ()) -> Trends:
    """Test a record's measured maxima, at all their durations or at some. Those with under 20 years are left out."""
    wanted = set(durations or maxima.durations)
    tested = trend.durations_to_test(maxima, sorted(wanted))
    warming = Covariate("warming", "K", np.array([past_warming_k(year) for year in maxima.years]))
    by_duration = {}
    warming_notes = []
    for duration in tested:
        covariates = [trend.time_covariate(maxima.years)]
        present = trend.years_with(maxima, duration)
        if np.ptp(warming.values[present]) >= _LEAST_WARMING_K and maxima.years[present].max() <= _LAST_KNOWN_YEAR:
            covariates.append(warming)
            warming_notes.append(_COARSE_WARMING)
        else:
            warming_notes.append(_no_warming_note(maxima.years[present]))
        by_duration[duration] = trend.duration_trend(maxima, duration, covariates)

    p_of_any = trend.p_of_any_duration(maxima, tested, generator(seed, "trend", maxima.station))
    all_tests = list(by_duration.values())
    notes = merge(
        maxima.notes,
        _left_out_notes(maxima.station, sorted(wanted - set(tested))),
        _fit_notes(maxima.station, all_tests),
        _step_notes(maxima.station, all_tests),
        _many_tests_notes(maxima.station, all_tests, p_of_any),
        [NO_FORECAST, GAUGE_CHANGE, *warming_notes],
    )
    about = {
        **maxima.about,
        "trend method": f"Mann-Kendall with Sen's slope; GEV by maximum likelihood; {SIGN_CONVENTION}",
        "p_trend": "allows for autocorrelation (Mann-Kendall) or few years (likelihood ratio); p_classical does not",
        "limits": "90%",
        "seed": str(seed),
    }
    return Trends(station=maxima.station, by_duration=by_duration, p_of_any=p_of_any, about=about, notes=notes)


def trend_table(maxima: Maxima, return_periods: Sequence[float], seed: int, durations: Sequence[int] = ()) -> Table:
    """`trends_of` the maxima as a table, with the design depths of these return periods; see `Trends.table`."""
    return trends_of(maxima, seed, durations).table(return_periods)


def _rows(station: str, tests: DurationTrend, periods: Sequence[float]) -> list[dict[str, object]]:
    rank_row = {
        "model": RANK_TEST,
        "covariate": "time",
        **_change_columns(10 * np.array([tests.ranks.slope, *tests.slope_limits]), "mm per decade"),
        "p_trend": tests.ranks.p_value,
        "p_classical": tests.ranks.p_independent,
    }
    stationary_row: dict[str, object] = {"model": STATIONARY}
    if tests.stationary is not None:
        height = float(log_likelihood(tests.depth_mm, tests.stationary))
        stationary_row |= _gev_columns(tests.stationary, tests.stationary, periods)
        stationary_row |= {"log_likelihood": height, "aic": 2 * (_GEV_PARAMETERS - height)}
    shared = {
        "station": station,
        "duration_h": tests.duration / 60,
        "years": len(tests.years),
        "first_year": int(tests.years[0]),
        "last_year": int(tests.years[-1]),
        "covariate": "",
        "change_unit": "",
    }
    return [{**shared, **row} for row in (rank_row, stationary_row, *(_row(model, periods) for model in tests.models))]


def _row(model: TrendModel, periods: Sequence[float]) -> dict[str, object]:
    row: dict[str, object] = {"model": model.follows, "covariate": model.covariate.name}
    fit = model.fit
    if fit is None:
        return row
    return row | {
        **_change_columns(model.changes, model.change_unit),
        "p_trend": fit.p_value,
        "p_classical": fit.p_chi_square,
        "log_likelihood": fit.log_likelihood,
        "aic": 2 * (_GEV_PARAMETERS + 1 - fit.log_likelihood),
        **_gev_columns(model.in_year(0), model.in_year(-1), periods),
    }


def _change_columns(with_limits: Array, unit: str) -> dict[str, object]:
    change, lower, upper = with_limits
    return {"change": change, "change_lower": lower, "change_upper": upper, "change_unit": unit}


def _gev_columns(first: Gev, last: Gev, periods: Sequence[float]) -> dict[str, float]:
    columns = {"shape_k": first.shape}
    for end, fit in (("first", first), ("last", last)):
        columns[f"location_{end}_mm"] = fit.location
        columns[f"scale_{end}_mm"] = fit.scale
        for period, depth_mm in zip(periods, return_depths_mm(Gev(*map(np.asarray, fit)), periods), strict=True):
            columns[depth_column(period, end)] = depth_mm
    return columns


def _labels(durations: Sequence[int]) -> str:
    return listing([duration_label(duration) for duration in durations])


def _no_warming_note(years: Array) -> Note:
    wording = "No trend is fitted to global warming, which is too small or not known over {first}-{last}."
    return Note("trend_no_warming", wording, first=int(years[0]), last=int(years[-1]))


def _left_out_notes(station: str, durations: Sequence[int]) -> Notes:
    if not durations:
        return ()
    wording = "{station}: not tested, with under {years} years: {durations}."
    return (Note("trend_too_few_years", wording, station=station, years=trend.MIN_YEARS, durations=_labels(durations)),)


def _fit_notes(station: str, all_tests: Sequence[DurationTrend]) -> Notes:
    failed = []
    implausible = []
    for tests in all_tests:
        fits = [model.fit for model in tests.models if model.fit is not None]
        if len(fits) < len(tests.models) or any(np.isnan(fit.slope_limits).any() for fit in fits):
            failed.append(tests.duration)
        if any(abs(fit.at_centre.shape) > WIDEST_SHAPE for fit in fits):
            implausible.append(tests.duration)
    notes = []
    if failed:
        wording = "{station}: at {durations}, the likelihood gives no fit or no limit for some GEVs. Those are empty."
        notes.append(Caution("trend_likelihood_failed", wording, station=station, durations=_labels(failed)))
    if implausible:
        wording = "{station}: at {durations}, a GEV's shape is implausible for rain. Rely on Mann-Kendall's test there."
        notes.append(Caution("trend_implausible_shape", wording, station=station, durations=_labels(implausible)))
    return tuple(notes)


def _step_notes(station: str, all_tests: Sequence[DurationTrend]) -> Notes:
    """Where the ranks show a trend, name the year at which to look in the gauge's history."""
    clearest = min(all_tests, key=lambda tests: tests.ranks.p_value)
    if clearest.ranks.p_value >= SIGNIFICANT:
        return ()
    years_before, _ = pettitt(clearest.depth_mm)
    caution = Caution(
        "trend_or_step",
        "{station}: a new gauge or site would look like the trend at {duration}. If it is such a step, it came about "
        "{year}. Compare with the neighbours before you design with it.",
        station=station,
        duration=duration_label(clearest.duration),
        year=int(clearest.years[years_before]),
    )
    return (caution,)


def _many_tests_notes(station: str, all_tests: Sequence[DurationTrend], p_of_any: float) -> Notes:
    notes = [MANY_TESTS]
    if len(all_tests) > 1:
        wording = "{station}: for a trend at any of the {durations} durations, taken as one test, p = {p:.3f}."
        notes.append(Note("trend_any_duration", wording, station=station, durations=len(all_tests), p=p_of_any))
    return tuple(notes)
