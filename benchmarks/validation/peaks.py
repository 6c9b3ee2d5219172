"""Peaks over a threshold and trends in maxima: against Coles's book, held-out years and known worlds."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.validation import reference
from benchmarks.validation.reference import Rows, group_label
from benchmarks.validation.subdaily import RECORDS
from engine.core.arrays import Array
from engine.core.maxima import Maxima
from engine.core.series import make_series, step_of
from engine.core.time.aggregate import yearly_maxima
from engine.core.time.steps import DAY
from engine.idf.curves import Curves, return_depths_mm
from engine.idf.maxima import annual_maxima, durations_for
from engine.idf.method import Method
from engine.idf.peaks.fitting import SHAPES_OF_RAIN
from engine.idf.peaks.model import PeakModel
from engine.idf.peaks.threshold import PeakChoices, peak_series
from engine.idf.trend import SIGNIFICANT
from engine.stats import pareto
from engine.stats.gev import Gev, fit_lmom
from engine.stats.gev_trend import Follows, fit_stationary, fit_trend
from engine.stats.trend import mann_kendall
from engine.workflows.idf.peaks import fit_peaks
from engine.workflows.idf.trend import trend_table

_FOLLOWS: tuple[Follows, ...] = ("location", "scale", "both")
_SCORED_PERIODS_Y = np.array([2, 10, 50])
_FEWEST_OTHER_YEARS = 10


def daily_record(depth_mm: Array, first_year: int) -> xr.DataArray:
    """Daily values from 1 January."""
    time = pd.date_range(f"{first_year}-01-01", periods=len(depth_mm))
    return make_series(depth_mm[:, None], time, ["A"], "precip", DAY)


def coles_rain_curves() -> Curves:
    """The rain of south-west England over 30 mm, not declustered, by maximum likelihood."""
    depth_mm = pd.read_csv(reference.folder() / "extremes_coles/rain.csv.gz")["rain_mm"].to_numpy(float)
    choices = PeakChoices(threshold_mm=30, separation_h=0)
    return fit_peaks(daily_record(depth_mm, 1914), [DAY], choices, Method(estimator="mle"), [100], seed=1)


def fremantle_rows() -> pd.DataFrame:
    """The rows of the trend table that follow time, by model. The sea levels in m stand in for depths."""
    levels = pd.read_csv(reference.folder() / "extremes_coles/fremantle.csv")
    maxima = Maxima("Fremantle", levels["Year"].to_numpy(), (DAY,), levels["SeaLevel"].to_numpy()[None, :, None])
    return trend_table(maxima, [100], seed=1).frame.query("covariate != 'warming'").set_index("model")


def coles_figures() -> dict[str, tuple[str, float]]:
    """By name, the figure as the book prints it, and ours. The shape has the book's sign."""
    curves = coles_rain_curves()
    tail = curves.parameters().iloc[0]
    trend = fremantle_rows().loc["location"]
    per_year = trend["change"] / 10
    return {
        "Rain: peaks over 30 mm": ("152", float(curves.about["peaks, A"].split()[0])),
        "Rain: scale (mm)": ("7.44", tail["scale_mm"]),
        "Rain: shape": ("0.184", -tail["shape_k"]),
        "Rain: log-likelihood": ("-485.1", float(curves.about["measured tail at 24 h, A"].split()[-1])),
        "Rain: 100-year depth (mm)": ("106.3", curves.shown([100]).depth.item()),
        "Fremantle: location in 1896 (m)": ("1.38", trend["location_first_mm"] - per_year),
        "Fremantle: its rise a year (m)": ("0.00203", per_year),
        "Fremantle: scale (m)": ("0.124", trend["scale_first_mm"]),
        "Fremantle: shape": ("-0.125", -trend["shape_k"]),
        "Fremantle: log-likelihood": ("49.9", trend["log_likelihood"]),
    }


def coles_table() -> Rows:
    """`coles_figures`, with ours to six digits."""
    rows: Rows = [("Figure", "Coles (2001)", "Rainscale")]
    for name, (printed, ours) in coles_figures().items():
        rows.append((name, printed, f"{ours:.6g}"))
    return rows


def _us_records() -> Iterator[xr.DataArray]:
    """Every second gauge, without its suspect years. The defaults were chosen on the others."""
    folder = reference.folder() / "idf_us_hourly_network"
    sound_years = pd.read_csv(folder / "annual_maxima.csv.gz").query("suspect == 0").groupby("id")["year"]
    rain = xr.load_dataset(folder / "daily.nc")["pr"]
    for station in rain["station"].values[1::2]:
        is_sound = rain["time"].dt.year.isin(sound_years.get_group(station).to_numpy())
        yield daily_record(rain.sel(station=station).where(is_sound).values, 1948)


def fort_collins() -> xr.DataArray:
    """A hundred years of daily rain with no gaps."""
    hundredths_in = pd.read_csv(reference.folder() / "station_fort_collins/FCwx.csv.gz")["Prec"]
    return daily_record(0.254 * hundredths_in.to_numpy(float), 1900)


def _fitted_depths_mm(piece: xr.DataArray, maxima_mm: Array) -> dict[str, Array]:
    """Each way's depths at the scored return periods among annual maxima."""
    depths_mm = {
        "Maxima, GEV": fit_lmom(maxima_mm).return_level(_SCORED_PERIODS_Y),
        "Maxima, Gumbel": fit_lmom(maxima_mm, gumbel=True).return_level(_SCORED_PERIODS_Y),
    }
    (peaks,) = peak_series(piece, [DAY], PeakChoices()).by_duration
    priors = {"Peaks, `mle`": pareto.ANY_SHAPE, "Peaks, exponential": pareto.EXPONENTIAL, "Peaks": SHAPES_OF_RAIN}
    for name, prior in priors.items():
        shape = pareto.likeliest_shape([peaks.excesses], prior)
        scale_mm = pareto.likeliest_scale(peaks.excesses, shape)
        model = PeakModel(*map(np.asarray, (peaks.threshold_mm, scale_mm, shape, peaks.per_year)))
        depths_mm[name] = model.annual_maxima().return_level(_SCORED_PERIODS_Y)
    return depths_mm


def held_out_scores(records: list[xr.DataArray], length_y: int) -> pd.DataFrame:
    """By way of fitting, the means over all pieces of so many complete years, each scored on its record's other years.

    The columns are the quantile scores at 2, 10 and 50 years, and the shares of years above those depths. A year's miss
    u, as a share of the mean maximum, costs u (p - [u < 0]) at the probability p.
    """
    probability = 1 - 1 / _SCORED_PERIODS_Y
    rows = []
    for record in records:
        complete = yearly_maxima(record)
        maxima_mm = complete.values[0]
        if len(maxima_mm) < length_y + _FEWEST_OTHER_YEARS:
            continue
        for first in range(0, len(maxima_mm) - length_y + 1, length_y):
            fitted = slice(first, first + length_y)
            piece = record.isel(time=np.isin(record.indexes["time"].year, complete.years[fitted]))
            for name, depths_mm in _fitted_depths_mm(piece, maxima_mm[fitted]).items():
                misses = (np.delete(maxima_mm, fitted)[:, None] - depths_mm) / maxima_mm.mean()
                rows.append(
                    [name, *np.mean(misses * (probability - (misses < 0)), axis=0), *np.mean(misses > 0, axis=0)]
                )
    columns = [f"{measure}_{period}" for measure in ("score", "above") for period in _SCORED_PERIODS_Y]
    return pd.DataFrame(rows, columns=["way", *columns]).groupby("way", sort=False).mean()


def held_out_table() -> Rows:
    """Quantile scores in per cent against the GEV of the same years' maxima. Lower is better."""
    rows: Rows = [("Record", "Fit", "2 years", "10 years", "50 years", "Years above the 10-year depth", "Above the 50")]
    us_records = list(_us_records())
    cases = [("74 US gauges", us_records, length_y) for length_y in (5, 10, 20)]
    cases += [("Fort Collins", [fort_collins()], length_y) for length_y in (5, 10)]
    for name, records, length_y in cases:
        scores = held_out_scores(records, length_y)
        for index, (way, row) in enumerate(scores.iterrows()):
            against_gev = [f"{excess:+z.0%}" for excess in (row / scores.iloc[0] - 1).iloc[:3]]
            label = group_label(f"{name}, {length_y} years", index)
            rows.append((label, way, *against_gev, f"{row['above_10']:.1%}", f"{row['above_50']:.1%}"))
    return rows


def subdaily_table() -> Rows:
    """The quantile score of peaks against that of a GEV for each duration's maxima, as the mean over the durations."""
    probability = 1 - 1 / _SCORED_PERIODS_Y
    rows: Rows = [("Record", "Years fitted", "Pieces", "2 years", "10 years", "50 years")]
    for name in ("Boulder", "Jornada", "climatol", "Elmdon"):
        rain = reference.record(RECORDS[name])
        maxima = annual_maxima(rain, durations_for(step_of(rain)))
        maxima_mm = maxima.depths[0]
        for index, length_y in enumerate((5, 10)):
            scores = []
            for first in range(0, len(maxima_mm) - length_y + 1, length_y):
                fitted = slice(first, first + length_y)
                piece = rain.isel(time=np.isin(rain.indexes["time"].year, maxima.years[fitted]))
                fit = fit_peaks(piece, maxima.durations, PeakChoices(), Method(), (), seed=1).peak_fit
                assert fit is not None
                ways = (fit.model.annual_maxima(), fit_lmom(maxima_mm[fitted].T))
                depths_mm = np.array([return_depths_mm(way, _SCORED_PERIODS_Y.tolist()) for way in ways])
                others_mm = np.delete(maxima_mm, fitted, axis=0)
                misses = (others_mm[:, None, :, None] - depths_mm) / maxima_mm.mean(axis=0)[:, None]
                scores.append(np.mean(misses * (probability - (misses < 0)), axis=(0, 2)))
            of_peaks, of_maxima = np.mean(scores, axis=0)
            cells = [f"{excess:+z.0%}" for excess in of_peaks / of_maxima - 1]
            rows.append((group_label(name, index), length_y, len(scores), *cells))
    return rows


class World(NamedTuple):
    """Daily rain whose storms come on one day in twelve, and have generalised Pareto depths with a scale of 8 mm.

    Each storm has half its depth again on the next day, so it must be declustered. Storms from May to August are
    `summer_factor` times as large. With `gaps`, every second year lacks those months.
    `resolution_mm` is the gauge's.
    """

    shape: float
    summer_factor: float = 1.0
    gaps: bool = False
    resolution_mm: float = 0.1

    def record(self, years: int, rng: np.random.Generator) -> xr.DataArray:
        """A record of so many years."""
        time = pd.date_range("2001-01-01", f"{2000 + years}-12-31")
        has_storm = (np.arange(len(time)) % 3 == 0) & (rng.random(len(time)) < 1 / 4)
        storm_mm = has_storm * pareto.excess_once_in(1 / rng.random(len(time)), 8.0, self.shape)
        is_summer = np.isin(time.month, (5, 6, 7, 8))
        storm_mm[is_summer] *= self.summer_factor
        depth_mm = self.resolution_mm * np.round((storm_mm + np.r_[0, storm_mm[:-1]] / 2) / self.resolution_mm)
        if self.gaps:
            depth_mm[is_summer & (time.year % 2 == 0)] = np.nan
        return daily_record(depth_mm, 2001)

    def true_depths_mm(self, periods_y: Array) -> Array:
        """The depths that storms pass once in so many years."""
        storms_a_year = 365.25 / 12
        summer_share = 123 / 365.25
        depth_mm = pareto.excess_once_in(np.geomspace(1, 1e6, 2000), 8.0, self.shape)
        share_above = np.geomspace(1, 1e-6, 2000)
        summer_above = np.interp(depth_mm / self.summer_factor, depth_mm, share_above)
        intervals_y = 1 / (storms_a_year * (summer_share * summer_above + (1 - summer_share) * share_above))
        return np.asarray(np.interp(periods_y, intervals_y, depth_mm))


def coverage_pct(world: World, years: int, method: Method, trials: int) -> tuple[Array, Array]:
    """How often the 90% limits hold the true depths of 0.5, 10 and 100 years, and the depths' median error."""
    periods_y = [0.5, 10.0, 100.0]
    true_mm = world.true_depths_mm(np.array(periods_y))
    rng = np.random.default_rng(0)
    held = []
    errors = []
    for seed in range(trials):
        curves = fit_peaks(world.record(years, rng), [DAY], PeakChoices(), method, (), seed).cut([DAY], periods_y)
        lower_mm, upper_mm = curves.limits
        held.append((lower_mm[0] <= true_mm) & (true_mm <= upper_mm[0]))
        errors.append(curves.depth[0] / true_mm - 1)
    return 100 * np.mean(held, axis=0), 100 * np.median(errors, axis=0)


def limits_table(trials: int = 300) -> Rows:
    """`coverage_pct` in several worlds, with the median error in brackets."""
    cases = [(f"k = {shape:g}", World(shape), years, Method()) for shape in (-0.1, 0, -0.2) for years in (5, 30)]
    cases += [(f"k = {shape:g}, by `mle`", World(shape), 30, Method(estimator="mle")) for shape in (0, -0.2)]
    cases.append(("k = -0.1, a gauge in steps of 2.54 mm", World(-0.1, resolution_mm=2.54), 10, Method()))
    cases.append(("k = -0.1, summer storms twice as large", World(-0.1, summer_factor=2), 10, Method()))
    cases.append(("The same, every second summer missing", World(-0.1, summer_factor=2, gaps=True), 10, Method()))
    rows: Rows = [("World", "Years", "0.5-year depth", "10-year depth", "100-year depth")]
    for name, world, years, method in cases:
        held_pct, errors_pct = coverage_pct(world, years, method, trials)
        cells = [f"{held:.0f}% ({error:+z.0f}%)" for held, error in zip(held_pct, errors_pct, strict=True)]
        rows.append((name, years, *cells))
    return rows


def _maxima_mm(years: int, trials: int) -> Array:
    return Gev(30, 10, -0.1).quantile(np.random.default_rng(years).random((trials, years)))


def alarms_pct(series_mm: Array) -> Array:
    """How often each test has p under 0.05 in (trial, year): Mann-Kendall and the three GEVs, as (test, 2).

    The second column is of the classical p-value. A trial with no fit raises no alarm.
    """
    years = np.arange(series_mm.shape[1])
    p_values = np.ones((len(series_mm), 4, 2))
    for trial, depth_mm in enumerate(series_mm):
        p_values[trial, 0] = mann_kendall(years, depth_mm)[1:]
        stationary = fit_stationary(depth_mm)
        for test, follows in enumerate(_FOLLOWS, 1):
            fit = stationary and fit_trend(depth_mm, years / 10, follows, stationary, with_limits=False)
            if fit:
                p_values[trial, test] = fit.p_value, fit.p_chi_square
    return np.asarray(100 * np.mean(p_values < SIGNIFICANT, axis=0))


def _shuffled_us_maxima(years: int, trials: int) -> Array:
    """Real maxima, with their ties and odd years, in a random order."""
    rng = np.random.default_rng(0)
    all_maxima_mm = [yearly_maxima(record).values[0] for record in _us_records()]
    long_enough = [maxima_mm for maxima_mm in all_maxima_mm if len(maxima_mm) >= years]
    return np.array([rng.permutation(long_enough[trial % len(long_enough)])[:years] for trial in range(trials)])


def alarms_table(trials: int = 1000) -> Rows:
    """How often a trend is found, with the classical test's share in brackets."""
    cases = {f"No trend, {years} years": _maxima_mm(years, trials) for years in (20, 30, 60)}
    cases["US gauges' maxima, shuffled, 30 years"] = _shuffled_us_maxima(30, trials)
    for years in (30, 60):
        cases[f"+5% a decade, {years} years"] = _maxima_mm(years, trials) * 1.05 ** (np.arange(years) / 10)
    rows: Rows = [("Maxima", "Mann-Kendall", "`location`", "`scale`", "`both`")]
    for name, series_mm in cases.items():
        rows.append((name, *(f"{ours:.1f}% ({classical:.1f}%)" for ours, classical in alarms_pct(series_mm))))
    return rows


def recovered(follows: Follows, years: int, trials: int) -> tuple[float, Array]:
    """The planted slope a decade, and the slopes that were fitted with their limits, as (trial, 3)."""
    decades = (np.arange(years) - (years - 1) / 2) / 10
    steady_mm = _maxima_mm(years, trials)
    slope = 1.5 if follows == "location" else np.log(1.05)
    planted_mm = {
        "location": steady_mm + slope * decades,
        "scale": 30 + (steady_mm - 30) * np.exp(slope * decades),
        "both": steady_mm * np.exp(slope * decades),
    }[follows]
    slopes = []
    for depth_mm in planted_mm:
        stationary = fit_stationary(depth_mm)
        fit = stationary and fit_trend(depth_mm, decades, follows, stationary)
        if fit:
            slopes.append([fit.slope, *fit.slope_limits])
    return slope, np.array(slopes)


def recovery_table(trials: int = 400) -> Rows:
    """The median of the fitted changes, and how often their 90% limits hold the planted one."""
    rows: Rows = [("Model", "Years", "Planted, a decade", "Median found", "Limits hold it")]
    for follows in _FOLLOWS:
        for years in (30, 60):
            slope, slopes = recovered(follows, years, trials)
            held = np.sum((slopes[:, 1] <= slope) & (slope <= slopes[:, 2])) / trials
            changes = (slope, np.median(slopes[:, 0]))
            texts = [f"{change:+.2f} mm" if follows == "location" else f"{np.expm1(change):+.1%}" for change in changes]
            rows.append((f"`{follows}`", years, *texts, f"{held:.0%}"))
    return rows
