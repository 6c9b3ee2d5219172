"""IDF curves against published tables, other programs, held-out years and a known truth."""

import re
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.special import ndtr

from benchmarks.validation import reference
from benchmarks.validation.reference import Rows, run_r
from benchmarks.validation.subdaily import RECORDS
from engine.core.arrays import Array, band_90
from engine.core.maxima import Maxima
from engine.core.series import step_of
from engine.core.time.steps import DAY
from engine.idf.fitting import fit_curves
from engine.idf.limits import plausible_models
from engine.idf.maxima import annual_maxima, durations_for
from engine.idf.method import Method
from engine.idf.models import fit_model, scale_by_means
from engine.stats.gev import ESTIMATORS, Gev

RETURN_PERIODS = (2.0, 5.0, 10.0, 20.0, 50.0, 100.0)
"""Those of the published table below. The other programs are compared at them too."""

MEHRABAD_MM_H = np.array(
    [
        [2.642, 3.529, 4.053, 4.508, 5.044, 5.413],
        [1.770, 2.360, 2.710, 3.020, 3.370, 3.627],
        [1.141, 1.531, 1.750, 1.950, 2.189, 2.349],
    ]
)
"""Table 7 of Arfa and Nasseri (2019): 6, 12 and 24 h by 2 to 100 years."""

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
    fit = scale_by_means(Gev(*np.array([[24.19], [9.03], [0.116]])), np.array([[0.5774, 0.7728, 1]]), table, "scaling")
    return np.asarray(100 * (_levels(fit)[0] / np.array([[6], [12], [24]]) / MEHRABAD_MM_H - 1))


def _independent_depths_mm(maxima: Maxima, periods: tuple[float, ...], **method: str) -> Array:
    return fit_curves(maxima, Method(model="independent").changed(**method), periods, 1).shown(periods).depth


def montreal_differences_mm() -> Array:
    """Our Gumbel depths less those that Environment Canada publishes from the same maxima."""
    text = next(reference.folder().glob("idf_eccc/*.txt")).read_text(encoding="latin-1")
    rows = re.findall(r"^ +\d+ (?:min|h) +(.*)$", text.split("Table 2a")[1].split("Table 2b")[0], re.MULTILINE)
    published = np.array([row.split()[:7] for row in rows], float)
    ours = _independent_depths_mm(
        reference.maxima("idf_eccc/*.txt"), (2, 5, 10, 25, 50, 100, 200), distribution="gumbel", estimator="moments"
    )
    return np.asarray(ours - published)


def uccle_errors_pct(estimator: str) -> Array:
    """Depths at four durations and six return periods, against lmoments3 (`lmom`) or R's evd (`mle`)."""
    maxima = reference.maxima("idf_uccle/*.csv")
    if estimator == "lmom":
        from lmoments3 import distr

        fits = [distr.gev(**distr.gev.lmom_fit(sample)) for sample in maxima.depths[0].T]
        theirs = [fit.isf(1 / np.array(RETURN_PERIODS)) for fit in fits]
    else:
        location, scale, shape = run_r(_EVD, maxima=maxima.depths[0]).T
        theirs = list(_levels(Gev(location, scale, -shape)))
    return np.asarray(100 * (_independent_depths_mm(maxima, RETURN_PERIODS, estimator=estimator) / theirs - 1))


def limit_coverage_pct(shape: float, method: Method, minutes: tuple[int, ...] = (DAY,), trials: int = 1000) -> Array:
    """How often the 90% limits from 40 years hold the true 10- and 100-year depths, as (duration, period).

    The truth scales simply, so that every model holds. Neighbouring durations' maxima have a correlation of 0.8.
    """
    rng = np.random.default_rng(0)
    ratios = (np.array(minutes) / DAY) ** 0.3
    truth = Gev(25 * ratios, 8 * ratios, np.full(len(minutes), shape))
    true_depths = _levels(truth, [10, 100])
    columns = np.arange(len(minutes))
    correlation = 0.8 ** np.abs(columns - columns[:, None])
    normal = rng.multivariate_normal(np.zeros(len(minutes)), correlation, (trials, 1, 40))
    hits = np.zeros((len(minutes), 2))
    for depths in truth.quantile(ndtr(normal)):
        models = plausible_models(Maxima("", np.arange(40), minutes, depths), method, rng, 300)
        lower, upper = band_90(_levels(models, [10, 100]))
        hits += (lower <= true_depths) & (true_depths <= upper)
    return 100 * hits / trials


def _span_pct(values_pct: Array) -> str:
    """`88-90%`, or `88%` where both ends round alike."""
    ends = dict.fromkeys([f"{values_pct.min():.0f}", f"{values_pct.max():.0f}"])
    return "-".join(ends) + "%"


def limits_table() -> Rows:
    """`limit_coverage_pct` for one duration at several shapes, and for each model across six durations."""
    six_durations = (10, 30, 60, 180, 720, DAY)
    cases: list[tuple[str, Method, float, tuple[int, ...]]] = []
    for shape in (0.1, 0, -0.1, -0.2):
        cases.append(("GEV, one duration", Method(), shape, (DAY,)))
    cases.append(("Gumbel, one duration", Method(distribution="gumbel"), 0, (DAY,)))
    for model in ("joint", "scaling", "power_law"):
        cases.append((f"GEV, `{model}`", Method().changed(model=model), -0.1, six_durations))
    rows: Rows = [("Fit", "True shape k", "10-year depth", "100-year depth")]
    for name, method, shape, durations in cases:
        coverage_pct = limit_coverage_pct(shape, method, durations)
        rows.append((name, f"{shape:g}", *map(_span_pct, coverage_pct.T)))
    return rows


def _quantile_score(maxima: Maxima, method: Method) -> float:
    """The score of the depths at 2 to 50 years, fitted on a random half of the years and scored on the rest.

    A year's miss u, as a share of the mean maximum, costs u (p - [u < 0]) / sqrt(p (1 - p)) at the probability p.
    """
    return_periods_y = np.array([2, 5, 10, 20, 50])
    probability = 1 - 1 / return_periods_y
    depths = maxima.depths[0]
    fitted_years = max(10, len(depths) // 2)
    orders = np.random.default_rng(0).permuted(np.tile(np.arange(len(depths)), (300, 1)), axis=1)
    shuffled = depths[orders]
    levels = _levels(fit_model(replace(maxima, depths=shuffled[:, :fitted_years]), method)[0], return_periods_y)
    misses = (shuffled[:, fitted_years:, :, None] - levels[:, None]) / depths.mean(axis=0)[:, None]
    return float(np.mean(misses * (probability - (misses < 0)) / np.sqrt(probability * (1 - probability))))


def models_table() -> Rows:
    """The quantile score of each model and estimator, in per cent against simple scaling as it was published."""
    records = {name: reference.record(path) for name, path in RECORDS.items() if name != "Rosenthal"}
    cases = {name: annual_maxima(rain, durations_for(step_of(rain))) for name, rain in records.items()}
    cases["Montreal"] = reference.maxima("idf_eccc/*.txt")
    cases["Uccle"] = reference.maxima("idf_uccle/*.csv")

    def scores(method: Method) -> Array:
        return np.array([_quantile_score(maxima, method) for maxima in cases.values()])

    simple_scaling = scores(Method(model="scaling", estimator="ncm"))
    rows: Rows = [("Model", "Estimator", *cases, "Mean")]
    for model, estimator in product(("joint", "independent", "scaling"), ("lmom", "ncm", "mle")):
        excess_pct = 100 * (scores(Method().changed(model=model, estimator=estimator)) / simple_scaling - 1)
        rows.append((f"`{model}`", f"`{estimator}`", *(f"{value:+.1f}" for value in (*excess_pct, excess_pct.mean()))))
    return rows


def estimator_bias_table() -> Rows:
    """The mean error of the 100-year depth in 5,000 records of 30 years from a known GEV."""
    shapes = (0, -0.1, -0.2)
    probabilities = np.random.default_rng(0).random((5000, 30))
    rows: Rows = [("Estimator", *(f"k = {shape:g}" for shape in shapes))]
    for estimator in ("lmom", "ncm"):
        errors = []
        for shape in shapes:
            truth = Gev(25, 8, shape)
            depths_mm = ESTIMATORS[estimator](truth.quantile(probabilities)).return_level(100)
            errors.append(f"{depths_mm.mean() / truth.return_level(100) - 1:+z.0%}")
        rows.append((f"`{estimator}`", *errors))
    return rows
