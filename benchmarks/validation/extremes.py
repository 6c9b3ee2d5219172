"""IDF curves against published tables, other programs, held-out years and a known truth."""

import re
from dataclasses import replace
from itertools import product

import numpy as np
from lmoments3 import distr
from scipy.special import ndtr

from benchmarks.validation import reference
from benchmarks.validation.reference import Rows, run_r
from benchmarks.validation.subdaily import RECORDS
from engine.cli.files import maxima_in
from engine.core.arrays import Array, spread
from engine.core.maxima import Maxima
from engine.core.series import step_of
from engine.core.steps import DAY
from engine.idf.curves import RETURN_PERIODS, fit_curves
from engine.idf.limits import plausible_models
from engine.idf.maxima import annual_maxima, durations_for
from engine.idf.models import Method, fit_model, scaled
from engine.io.options import NO_OPTIONS
from engine.stats.gev import Gev

MEHRABAD_MM_H = np.array(
    [
        [2.642, 3.529, 4.053, 4.508, 5.044, 5.413],
        [1.770, 2.360, 2.710, 3.020, 3.370, 3.627],
        [1.141, 1.531, 1.750, 1.950, 2.189, 2.349],
    ]
)
"""Table 7 of Arfa and Nasseri: 6, 12 and 24 h by 2 to 100 years."""

_EVD = """
x <- as.matrix(read.table("maxima"))
fits <- apply(x, 2, function(v) evd::fgev(v, control = list(reltol = 1e-14))$estimate)
write(fits, "result", ncolumns = 3)
"""


def _levels(fit: Gev, periods: object = RETURN_PERIODS) -> Array:
    return Gev(*(np.asarray(parameter)[..., None] for parameter in fit)).return_level(periods)


def mehrabad_errors_pct() -> Array:
    """The parameters were back-fitted from the table, so this checks the formulas, not the estimator."""
    table = Maxima("Mehrabad", np.zeros(1), (360, 720, DAY), np.ones((1, 1, 3)))
    fit = scaled(Gev(*np.array([[24.19], [9.03], [0.116]])), np.array([[0.5774, 0.7728, 1]]), table, "scaling")
    return np.asarray(100 * (_levels(fit)[0] / np.array([[6], [12], [24]]) / MEHRABAD_MM_H - 1))


def _table(pattern: str) -> Maxima:
    return maxima_in(next(reference.folder().glob(pattern)), NO_OPTIONS)[0]


def _alone(maxima: Maxima, periods: tuple[float, ...], **method: str) -> Array:
    return fit_curves(maxima, Method(model="independent").changed(**method), periods, 1).shown(periods).depth


def montreal_differences_mm() -> Array:
    text = next(reference.folder().glob("idf_eccc/*.txt")).read_text(encoding="latin-1")
    rows = re.findall(r"^ +\d+ (?:min|h) +(.*)$", text.split("Table 2a")[1].split("Table 2b")[0], re.MULTILINE)
    published = np.array([row.split()[:7] for row in rows], float)
    ours = _alone(_table("idf_eccc/*.txt"), (2, 5, 10, 25, 50, 100, 200), distribution="gumbel", estimator="moments")
    return np.asarray(ours - published)


def uccle_errors_pct(estimator: str) -> Array:
    """Depths at four durations and six return periods, against lmoments3 (`lmom`) or R's evd (`mle`)."""
    maxima = _table("idf_uccle/*.csv")
    if estimator == "lmom":
        theirs = [distr.gev(**distr.gev.lmom_fit(own)).isf(1 / np.array(RETURN_PERIODS)) for own in maxima.depths[0].T]
    else:
        location, scale, shape = run_r(_EVD, maxima=maxima.depths[0]).T
        theirs = list(_levels(Gev(location, scale, -shape)))
    return np.asarray(100 * (_alone(maxima, RETURN_PERIODS, estimator=estimator) / theirs - 1))


def limit_coverage_pct(shape: float, method: Method, minutes: tuple[int, ...] = (DAY,), trials: int = 1000) -> Array:
    """How often the 90% limits from 40 years hold the true 10- and 100-year depths, as (duration, period).

    The truth scales simply, so that every model holds. Neighbouring durations' maxima have a correlation of 0.8.
    """
    ratios, steps = (np.array(minutes) / DAY) ** 0.3, np.arange(len(minutes))
    truth, rng = Gev(25 * ratios, 8 * ratios, shape + 0 * ratios), np.random.default_rng(0)
    normal = rng.multivariate_normal(0 * steps, 0.8 ** np.abs(steps - steps[:, None]), (trials, 1, 40))
    levels, hits = _levels(truth, [10, 100]), np.zeros((len(minutes), 2))
    for depths in truth.quantile(ndtr(normal)):
        lower, upper = spread(
            _levels(plausible_models(Maxima("", np.arange(40), minutes, depths), method, rng, 300), [10, 100])
        )
        hits += (lower <= levels) & (levels <= upper)
    return 100 * hits / trials


def limits_table() -> Rows:
    minutes = (10, 30, 60, 180, 720, DAY)
    rows: list[tuple[str, ...]] = [("Fit", "True shape k", "10-year depth", "100-year depth")]
    cases: list[tuple[str, Method, float, tuple[int, ...]]]
    cases = [("GEV, one duration", Method(), shape, minutes[-1:]) for shape in (0.1, 0, -0.1, -0.2)]
    cases += [("Gumbel, one duration", Method(distribution="gumbel"), 0, minutes[-1:])]
    cases += [(f"GEV, `{m}`", Method().changed(model=m), -0.1, minutes) for m in ("joint", "scaling", "power_law")]
    for name, method, shape, durations in cases:
        found = limit_coverage_pct(shape, method, durations).T
        spans = ("-".join(dict.fromkeys(f"{end:.0f}" for end in (own.min(), own.max()))) + "%" for own in found)
        rows.append((name, f"{shape:g}", *spans))
    return rows


def models_table() -> Rows:
    """The quantile score of depths at 2 to 50 years, fitted on a random half of the years and scored on the rest."""
    records = {name: reference.record(path) for name, path in RECORDS.items() if name != "Rosenthal"}
    cases = {name: annual_maxima(rain, durations_for(step_of(rain))) for name, rain in records.items()}
    cases |= {"Montreal": _table("idf_eccc/*.txt"), "Uccle": _table("idf_uccle/*.csv")}
    periods = np.array([2, 5, 10, 20, 50])

    def score(maxima: Maxima, method: Method) -> float:
        years, half, p = maxima.depths[0], max(10, len(maxima.years) // 2), 1 - 1 / periods
        drawn = years[np.random.default_rng(0).permuted(np.tile(np.arange(len(years)), (300, 1)), axis=1)]
        levels = _levels(fit_model(replace(maxima, depths=drawn[:, :half]), method)[0], periods)
        misses = (drawn[:, half:, :, None] - levels[:, None]) / years.mean(axis=0)[:, None]
        return float(np.mean(misses * (p - (misses < 0)) / np.sqrt(p * (1 - p))))

    paper = np.array([score(maxima, Method(model="scaling")) for maxima in cases.values()])
    rows: list[tuple[str, ...]] = [("Model", "Estimator", *cases, "Mean")]
    for model, estimator in product(("joint", "independent", "scaling"), ("lmom", "ncm", "mle")):
        method = Method().changed(model=model, estimator=estimator)
        found = 100 * (np.array([score(maxima, method) for maxima in cases.values()]) / paper - 1)
        rows.append((f"`{model}`", f"`{estimator}`", *(f"{value:+.1f}" for value in (*found, found.mean()))))
    return rows
