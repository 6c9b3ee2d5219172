"""Drought indices against other programs' output, on hard records, and their tests against known truths."""

import warnings
from collections import Counter

import numpy as np
import pandas as pd
from scipy import stats
from scipy.signal import lfilter

from benchmarks.validation import reference
from benchmarks.validation.reference import Rows, group_label
from engine.core.arrays import Array
from engine.core.notes import with_code
from engine.core.series import make_series
from engine.core.time.calendars import month_index
from engine.core.time.steps import MONTH
from engine.core.time.years import Years
from engine.drought.definitions.spei import water_balance
from engine.drought.events import event_list
from engine.drought.index import Index, standardise, standardise_all
from engine.drought.settings import EMPIRICAL, IndexSettings
from engine.drought.standardiser import fit_standardiser
from engine.drought.summary import trend
from engine.stats.distributions import DISTRIBUTIONS, INDEX_DISTRIBUTIONS, JAHANGIR_FOUR
from engine.stats.goodness import bootstrap_p_value, ks_statistic

SCALES = (1, 3, 6, 9, 12, 24)
TRUTHS = {
    "gamma": (4, 0, 60),
    "normal": (250, 70),
    "weibull3": (2.2, 100, 170),
    "fatigue_life3": (0.4, 60, 170),
    "pearson3": (0.8, 250, 70),
    "lognormal": (0.3, 0, 240),
    "loglogistic": (-0.15, 240, 40),
    "gev": (0.05, 220, 60),
    "gumbel": (220, 60),
}


def _index(path: str, column: str | None = None, baseline: Years | None = None, **settings: object) -> Index:
    rain = reference.record(path, **({"column": column, "variable": "precip"} if column else {}))
    return standardise(rain, fit_standardiser(rain, IndexSettings().changed(**settings), baseline))


def _differences(ours: Array, theirs: Array) -> Array:
    """Both must lack the same months."""
    assert np.array_equal(np.isnan(ours), np.isnan(theirs))
    return np.asarray((ours - theirs)[~np.isnan(ours)])


def ndmc_differences(station: str) -> Array:
    """Our SPI less that of the NDMC's SPI Generator, at six scales."""
    path = reference.folder() / f"spi_ndmc_iran/{station}_SPI_M_01_03_06_09_12_24.csv"
    table = pd.read_csv(path, skiprows=1, skipinitialspace=True, na_values=["-99"])
    ours = np.vstack([_index(f"spi_ndmc_iran/{station}_input.csv", scale=n).values for n in SCALES])
    return _differences(ours, table[[f"spi{scale}" for scale in SCALES]].to_numpy().T)


def climate_indices_differences(distribution: str) -> Array:
    """Our SPI less that in the reference table of climate_indices, for `gamma` or `pearson3`."""
    path = "spi_climate_indices/spi_reference.csv"
    table = pd.read_csv(reference.folder() / path)
    baseline = Years(1981, 2010) if distribution == "pearson3" else None
    differences = []
    for scale in (1, 6) if distribution == "gamma" else (6,):
        ours = _index(path, "precips_mm_monthly", baseline, scale=scale, distribution=distribution, limit=3.09)
        differences.append(_differences(ours.values[0], table[f"spi_{scale:02}_{distribution}"].to_numpy()))
    return np.concatenate(differences)


def wichita_differences() -> Array:
    """Our SPI-12 by L-moments less that of the R package SPEI."""
    theirs = pd.read_csv(reference.folder() / "spi_spei_wichita/spi_reference.csv")["spi_12_vector"].to_numpy()
    return _differences(_index("spi_spei_wichita/wichita.csv", estimator="lmom").values[0], theirs)


def spei_differences() -> Array:
    """Wichita's SPEI-6 by Thornthwaite and Pearson III, against climate_indices run here."""
    from climate_indices import compute, indices

    latitude = 37.65
    records = reference.records("spi_spei_wichita/wichita.csv")
    weather = {str(record.name): record.sel(time=slice("2010")) for record in records}
    settings = IndexSettings(scale=6, pet="thornthwaite", distribution="pearson3", limit=3.09)
    balance = water_balance(weather, latitude, settings, weather, None)
    rain = weather["precip"].values[:, 0]
    pet = indices.pet(weather["tmean"].values[:, 0].copy(), latitude, 1980)
    theirs = indices.spei(rain, pet, 6, indices.Distribution.pearson, compute.Periodicity.monthly, 1980, 1980, 2010)
    return _differences(standardise(balance, fit_standardiser(balance, settings)).values[0], theirs)


def ndmc_event_differences() -> Array:
    """Of peak and severity, once the dates and lengths are equal. Their end date is the first month after an event."""
    path = reference.folder() / "spi_ndmc_iran/40706_SPI_DroughtPeriod_12_M_-1.csv"
    theirs = pd.read_csv(path, skiprows=1, skipinitialspace=True)
    spi = _index("spi_ndmc_iran/40706_input.csv")
    ours = event_list(spi, spi.dates.years)
    for column, shift in (("start", 0), ("end", 1)):
        dates = pd.to_datetime(theirs[f"{column}_date"], format="%m/%d/%Y").dt.to_period("M") - shift
        assert dates.astype(str).tolist() == ours[column].tolist()
    assert theirs["duration"].tolist() == ours["length_months"].tolist()
    return np.asarray(np.c_[ours["peak"] - theirs["peak"], ours["severity"] + theirs["sum"]])


def survey(path: str, variable: str, distribution: str, scales: range = range(1, 49)) -> Counter[str]:
    """Counts over all stations and scales. A gap is explained by a missing month, or by a caution on its month."""
    record = reference.record(path, variable=variable)
    counts = Counter[str]()
    for scale in scales:
        fitted = fit_standardiser(record, IndexSettings(scale=scale, distribution=distribution))
        counts["refused"] += len(fitted.refusals)
        for index in standardise_all(record, fitted).values():
            undefined = index.measured & np.isnan(index.values[0])
            said = " ".join(note.values["months"] for note in with_code(index.notes, "index_undefined"))
            months = pd.to_datetime(np.unique(index.dates.month[undefined]).astype(str), format="%m").strftime("%b")
            counts["unexplained"] += sum(month not in said for month in months)
            counts.update(values=np.isfinite(index.values).sum(), infinite=np.isinf(index.values).sum())
            counts.update(undefined=undefined.sum(), limited=index.limited.sum())
    return counts


IRAN = "iran_rbsn_monthly/rbsn_monthly_77_stations.csv.gz"


def baseline_errors(distribution: str) -> Array:
    """For each Iranian station, the mean of SPI-12 and its sd less 1."""
    record = reference.record(IRAN, variable="precip")
    indices = standardise_all(record, fit_standardiser(record, IndexSettings(distribution=distribution)))
    return np.array([(np.nanmean(index.values), np.nanstd(index.values) - 1) for index in indices.values()])


def survey_table() -> Rows:
    """`survey` for each distribution, on the Iranian stations and on a river that is often dry."""
    keys = ("values", "infinite", "undefined", "unexplained", "limited")
    heads = (
        "Values",
        "Infinite",
        "Undefined",
        "Unexplained gaps",
        "At the limit",
        "SPI-12: largest mean",
        "Largest sd - 1",
    )
    rows: Rows = [("Record", "Distribution", *heads)]
    for name, path, variable in (
        ("77 Iranian stations", IRAN, "precip"),
        ("Bingham tributary", "flow_hydromad_australia/BinghamTrib.csv", "flow"),
    ):
        for number, distribution in enumerate([*INDEX_DISTRIBUTIONS, EMPIRICAL]):
            counts = survey(path, variable, distribution)
            assert not counts["refused"]
            errors = ["", ""]
            if path == IRAN:
                errors = [f"{error:.3f}" for error in np.abs(baseline_errors(distribution)).max(axis=0)]
            rows.append(
                (group_label(name, number), f"`{distribution}`", *(f"{counts[key]:,}" for key in keys), *errors)
            )
    return rows


def rejections_pct(name: str, size: int = 40, trials: int = 2000) -> Array:
    """How often the bootstrap and the classical test reject a true distribution at the 5% level."""
    distribution = DISTRIBUTIONS[name]
    rng = np.random.default_rng(0)
    samples = distribution.family.rvs(*TRUTHS[name], size=(trials, size), random_state=rng)
    classical = stats.kstwo.sf(ks_statistic(distribution.cdf_rows(samples, distribution.fit_rows(samples))), size)
    bootstrap = [bootstrap_p_value(distribution, sample, rng, 99) for sample in samples]
    return np.asarray(100 * np.mean(np.array([bootstrap, classical]) <= 0.05, axis=1))


def rejections_table() -> Rows:
    """`rejections_pct` for each distribution."""
    names = [*JAHANGIR_FOUR, *(name for name in DISTRIBUTIONS if name not in JAHANGIR_FOUR)]
    return [
        ("True distribution", "Bootstrap", "Classical"),
        *((f"`{name}`", *(f"{share:.1f}%" for share in rejections_pct(name))) for name in names),
    ]


def likelihood_gains(name: str, trials: int = 200) -> Array:
    """Our log-likelihood less SciPy's, for those samples of 40 on which SciPy's fit is regular.

    SciPy starts from the truth. Regular means a density that falls to zero at its bound, which is clear of the sample.
    Below a skewness of 0.001, SciPy's Pearson III density is too noisy to compare.
    """
    distribution = DISTRIBUTIONS[name].with_estimator("mle")
    truth = TRUTHS[name]
    family = distribution.family
    gains = []
    for sample in family.rvs(*truth, size=(trials, 40), random_state=0):
        with warnings.catch_warnings(action="ignore"):
            place = {"floc": 0} if distribution.positive_only else {"loc": truth[-2]}
            theirs = family.fit(sample, *truth[:-2], scale=truth[-1], **place)
        margin = np.array([sample.min(), sample.max()]) + 1e-3 * sample.std() * np.array([-1, 1])
        regular = {"weibull3": theirs[0] > 1, "pearson3": 1e-3 < abs(theirs[0]) < 2, "gev": theirs[0] < 1}.get(
            name, True
        )
        if regular and np.all(family.pdf(margin, *theirs) > 0):
            gains.append(family.logpdf(sample, *distribution.fit(sample)).sum() - family.logpdf(sample, *theirs).sum())
    return np.array(gains)


def likelihood_table() -> Rows:
    """The least and the largest of `likelihood_gains` for each distribution."""
    rows: Rows = [("Distribution", "Regular fits of 200", "Our least gain", "Our largest gain")]
    for name in DISTRIBUTIONS:
        gains = likelihood_gains(name)
        rows.append((f"`{name}`", len(gains), f"{gains.min():+.0e}", f"{gains.max():+.0e}"))
    return rows


def false_trends_pct(scale: int, years: int, memory: float, trials: int = 1000) -> Array:
    """How often our test and the plain one find a trend where there is none. `memory` is the months' lag-1 r."""
    noise = lfilter(
        [np.sqrt(1 - memory**2)], [1, -memory], np.random.default_rng(0).normal(size=(12 * years + 240, trials)), axis=0
    )
    time = month_index(1950 * 12 + np.arange(12 * years), "standard")
    series = make_series(np.exp(0.6 * noise[240:]), time, list(map(str, range(trials))), "precip", MONTH)
    indices = standardise_all(series, fit_standardiser(series, IndexSettings(scale=scale))).values()
    p_values = pd.concat([trend(index, index.dates.years) for index in indices])[["p_trend", "p_if_independent"]]
    return np.asarray(100 * (p_values < 0.05).mean())


def trends_table() -> Rows:
    """`false_trends_pct` at several scales, with and without memory between months."""
    rows: Rows = [("Scale", "Months' lag-1 correlation", "30 years", "60 years", "Plain test, 60 years")]
    for scale, memory in ((1, 0), (12, 0), (48, 0), (1, 0.9), (12, 0.9)):
        short, long = (false_trends_pct(scale, years, memory) for years in (30, 60))
        rows.append((scale, memory, *(f"{share:.0f}%" for share in (short[0], *long))))
    return rows
