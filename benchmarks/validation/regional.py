"""Regional frequency analysis: against Hosking and Wallis, on held-out years and gauges, and in known worlds."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from benchmarks.validation import reference
from benchmarks.validation.reference import Rows, group_label
from engine.api.inputs import Input
from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.maxima import SLIDING_FACTOR, Maxima
from engine.core.randomness import generator
from engine.core.stations import Station
from engine.core.time.steps import DAY, duration_label
from engine.idf.curves import return_depths_mm
from engine.idf.fitting import fit_curves
from engine.idf.method import Method
from engine.idf.models import fit_model
from engine.idf.regional.curves import checked_region, gauge_index_mm, pooled_curves
from engine.idf.regional.growth import fit_growth, growth_gev
from engine.idf.regional.holdout import quantile_score
from engine.idf.regional.homogeneity import RegionTests, discordancy, region_tests, regional_ratios
from engine.idf.regional.network import Network, great_circle_km
from engine.idf.regional.region import SAME_PLACE_KM
from engine.io.options import NO_OPTIONS
from engine.stats.lmoments import LMomentRatios
from engine.workflows.idf.regional import FEWEST_NEIGHBOURS_FOR_AUTO, fit_pooled, point_curves, pooling_trial

FOLDERS = {"Canada": "idf_canada_network", "Wupper": "idf_wupper_network", "US": "idf_us_hourly_network"}
PERIODS_Y = (2.0, 10.0, 20.0, 50.0, 100.0)
_METHOD = Method()
_FITTED_YEARS = 15
_FEWEST_YEARS = 25
_FEWEST_LEFT_OUT = 20
_HOUR = 60


# Hosking and Wallis


def book_ratios(region: str) -> LMomentRatios:
    """The gauges of `cascades` or `appalachia`."""
    table = pd.read_csv(reference.folder() / "rfa_hosking_wallis" / f"{region}.csv")
    return LMomentRatios(*(table[column].to_numpy() for column in ("n", "mean", "t", "t_3", "t_4")))


def discordancy_differences(region: str) -> Array:
    """Our D less that of lmomRFA, at each gauge."""
    table = pd.read_csv(reference.folder() / "rfa_hosking_wallis" / "discordancy.csv")
    return np.asarray(discordancy(book_ratios(region)) - table.loc[table["region"] == region, "D"].to_numpy())


def growth_differences(region: str) -> Array:
    """Our GEV growth factors less those of lmomRFA, at probabilities from 0.01 to 0.999."""
    table = pd.read_csv(reference.folder() / "rfa_hosking_wallis" / "growth_curves.csv", index_col=[0, 1])
    factors = table.filter(regex=r"^q0").loc[(region, "gev")]
    l_cv, l_skewness, _ = regional_ratios(book_ratios(region))
    probabilities = np.array([float(label[1:]) for label in factors.index])
    return np.asarray(growth_gev(l_cv, l_skewness).quantile(probabilities) - factors.to_numpy())


def book_tests(region: str, simulations: int) -> RegionTests:
    """H and Z of one of the book's regions."""
    return region_tests(book_ratios(region), generator(1, region), simulations)


def book_table() -> Rows:
    """Ours beside lmomRFA's, each with as many simulations."""

    def listed(values: Sequence[float], decimals: int = 2) -> str:
        return ", ".join(f"{value:.{decimals}f}" for value in values)

    def largest(differences: Array) -> str:
        return f"within {np.abs(differences).max():.0e}"

    cascades = book_tests("cascades", 20_000)
    appalachia = book_tests("appalachia", 5_000)
    return [
        ("Region", "Figure", "Ours", "lmomRFA"),
        ("Cascades", "D of 19 gauges", largest(discordancy_differences("cascades")), ""),
        ("", "GEV growth factors", largest(growth_differences("cascades")), ""),
        ("", "Kappa's parameters", listed(cascades.kappa, 4), "0.9542, 0.1533, 0.1236, -0.2955"),
        ("", "H1, H2, H3", listed(cascades.heterogeneity), "0.56, -1.45, -2.32"),
        ("", "Z of five families", listed(list(cascades.z_by_family.values())), "3.48, -2.86, -1.48, -1.53, -14.64"),
        ("Appalachia", "D of 104 gauges", largest(discordancy_differences("appalachia")), ""),
        ("", "GEV growth factors", largest(growth_differences("appalachia")), ""),
        ("", "H1, H2, H3", listed(appalachia.heterogeneity), "2.18, 1.67, 0.66"),
    ]


# Real networks


def _table_of(name: str) -> pd.DataFrame:
    return pd.read_csv(reference.folder() / FOLDERS[name] / "annual_maxima.csv.gz", dtype={"id": str, "station": str})


@functools.cache
def records_of(name: str) -> list[Maxima]:
    """A network's maxima, read as the commands read them. The US table has other figures beside its maxima."""
    if name != "US":
        return Input(reference.folder() / FOLDERS[name] / "annual_maxima.csv.gz", "file").maxima(NO_OPTIONS)
    hours = (1, 2, 3, 6, 12, 24)
    columns = [f"h{hour}" for hour in hours]
    return [
        Maxima(station, rows["year"].to_numpy(), tuple(_HOUR * hour for hour in hours), rows[columns].to_numpy()[None])
        for station, rows in _table_of(name).groupby("id")
    ]


@functools.cache
def network(name: str) -> Network:
    """One of the `FOLDERS`, screened."""
    stations = Input(reference.folder() / FOLDERS[name] / "stations.csv", "stations").stations()
    return Network.of(records_of(name), {station.id: station for station in stations})


def screening(name: str) -> tuple[set[tuple[str, int]], set[tuple[str, int]]]:
    """The station-years that reading and screening keep out, and those that the table's own `suspect` column marks."""
    table = _table_of(name).rename(columns={"id": "station"})
    table = table[table.filter(regex=r"^(min\d|h\d|depth)").notna().any(axis=1)]
    listed = set(zip(table["station"], table["year"], strict=True))
    read = {(record.station, year) for record in records_of(name) for year in record.years.tolist()}
    marked = table[table["suspect"] == 1] if "suspect" in table else table[:0]
    kept_out = (listed - read) | {(suspect.station, suspect.year) for suspect in network(name).suspects}
    return kept_out, set(zip(marked["station"], marked["year"], strict=True))


def screening_table() -> Rows:
    """What the screening finds, against the marks that come with two of the tables."""
    rows: Rows = [("Network", "Station-years", "Marked", "Found", "Missed", "Kept out, though not marked")]
    for name in ("Wupper", "US", "Canada"):
        kept_out, marked = screening(name)
        faults = pd.Series([suspect.fault for suspect in network(name).suspects if suspect[:2] not in marked])
        others = ", ".join(f"{number} {fault}" for fault, number in faults.value_counts().items()) or "0"
        station_years = sum(len(record.years) for record in records_of(name))
        rows.append((name, f"{station_years:,}", len(marked), len(marked & kept_out), len(marked - kept_out), others))
    return rows


def _around(gauges: Network, name: str) -> Network:
    """The part of a network that is within reach of a gauge."""
    return _only(gauges, gauges.nearest(gauges.positions.get(name)))


def _only(gauges: Network, rows: Array) -> Network:
    return replace(gauges, names=tuple(gauges.names[row] for row in rows), depths=gauges.depths[rows])


def _long_records(gauges: Network, every: int = 1) -> list[Maxima]:
    """The gauges with 25 years at some durations, at those durations and in the years that have them all."""
    records = []
    for name, depths, years in zip(gauges.names, gauges.depths, gauges.ratios.size, strict=True):
        is_long = years >= _FEWEST_YEARS
        is_whole = ~np.isnan(depths[is_long]).any(axis=0)
        if is_long.any() and is_whole.sum() >= _FEWEST_YEARS:
            durations = tuple(np.compress(is_long, gauges.durations).tolist())
            records.append(Maxima(name, gauges.years[is_whole], durations, depths[is_long][:, is_whole].T[None]))
    return records[::every]


def held_out_scores(name: str, splits: int, *, same_years: bool = False, every: int = 1) -> pd.DataFrame:
    """A row for each gauge, split, held-out year and return period, with the scores `alone`, `pooled` and `auto`.

    A gauge with 25 years or more is fitted to 15 of them, drawn at random. Its other calendar years are hidden at all
    gauges. With `same_years` the neighbours keep only the gauge's 15. A score is the mean over durations, each divided
    by the gauge's mean maximum. Gauges without four neighbours are not scored. Both methods see screened maxima.
    """
    frames = []
    for record in _long_records(network(name), every):
        nearby = _around(network(name), record.station)
        for split in range(splits):
            is_fitted = generator(1, record.station, split).permutation(len(record.years)) < _FITTED_YEARS
            fitted = replace(record, years=record.years[is_fitted], depths=record.depths[:, is_fitted])
            is_hidden = np.isin(nearby.years, record.years[~is_fitted])
            if same_years:
                is_hidden = ~np.isin(nearby.years, fitted.years)
            trial = pooling_trial(fitted, replace(nearby, depths=np.where(is_hidden, np.nan, nearby.depths)), _METHOD)
            if trial is None:
                continue
            alone_mm = return_depths_mm(fit_model(fitted, _METHOD)[0], PERIODS_Y)[0]
            pooled_mm = gauge_index_mm(fitted, _METHOD)[:, None] * return_depths_mm(trial.growth.fit, PERIODS_Y)
            observed_mm = record.depths[0, ~is_fitted, :, None]
            mean_mm = record.depths[0].mean(axis=0)[:, None]
            labels = pd.MultiIndex.from_product([record.years[~is_fitted], PERIODS_Y], names=["year", "period"])
            frame = labels.to_frame(index=False).assign(gauge=record.station, split=split, chosen=trial.gain > 0)
            for method, depth_mm in (("alone", alone_mm), ("pooled", pooled_mm)):
                scores = quantile_score(observed_mm, depth_mm, np.array(PERIODS_Y)) / mean_mm
                frame[method] = scores.mean(axis=1).ravel()
            frames.append(frame)
    scores = pd.concat(frames)
    return scores.assign(auto=scores["pooled"].where(scores["chosen"], scores["alone"]))


def gain(scores: pd.DataFrame, method: str, period_y: float) -> tuple[float, float, float]:
    """The share by which a method's score is below the single gauge's, and its 90% range by resampling whole years."""
    by_year = scores[scores["period"] == period_y].groupby("year")[[method, "alone"]].sum().to_numpy()
    resampled = by_year[generator(1, "years").integers(len(by_year), size=(2000, len(by_year)))].sum(axis=1)
    lower, upper = np.quantile(1 - resampled[:, 0] / resampled[:, 1], [0.05, 0.95])
    return 1 - by_year[:, 0].sum() / by_year[:, 1].sum(), lower, upper


def held_out_table() -> Rows:
    """By how much pooling lowers the quantile score of the single gauge's default fit."""
    rows: Rows = [("Network", "Method", "Gauges", "Pooled in", *(f"{period:g} years" for period in PERIODS_Y))]
    for name, splits in (("Canada", 3), ("Wupper", 8)):
        scores = held_out_scores(name, splits)
        cases = [
            ("`always`", scores, "pooled"),
            ("`auto`", scores, "auto"),
            ("`always`, neighbours cut to the same 15 years", held_out_scores(name, splits, same_years=True), "pooled"),
        ]
        for row, (label, case, method) in enumerate(cases):
            share = case.groupby(["gauge", "split"])["chosen"].first().mean() if method == "auto" else 1
            cells = ["{:.1%} ({:.1%} to {:.1%})".format(*gain(case, method, period)) for period in PERIODS_Y]
            if method == "auto":
                cells[:2] = ["the gauge's own", "between"]
            rows.append((group_label(name, row), label, case["gauge"].nunique(), f"{share:.0%}", *cells))
    return rows


def wupper_as_sliding() -> Network:
    """The Wupper network with the 24-hour maxima of its daily gauges raised from fixed days to sliding ones."""
    stations = pd.read_csv(reference.folder() / FOLDERS["Wupper"] / "stations.csv", dtype={"station": str})
    gauges = network("Wupper")
    depths = gauges.depths.copy()
    is_daily = np.isin(gauges.names, stations.loc[stations["res"] == "d", "station"])
    depths[is_daily, gauges.durations.index(DAY)] *= SLIDING_FACTOR
    return replace(gauges, depths=depths)


def left_out_gauges(gauges: Network, every: int = 1) -> pd.DataFrame:
    """Each long record's place as an ungauged point, with it and all gauges within 1 km taken away.

    `measured` is the gauge's own fit. It has errors of its own, so it is set against the point's members, each
    multiplied by such an error: one of the gauge's members over its depth, inverted.
    """
    rows = []
    for record in _long_records(gauges, every):
        place = gauges.positions[record.station]
        others = _only(gauges, np.flatnonzero(gauges.distances_km(place) > SAME_PLACE_KM))
        try:
            point = point_curves(others, replace(place, id="point"), _METHOD, (), seed=1).uncrossed()
        except InputError:
            rows.append({"gauge": record.station})
            continue
        at_site = fit_curves(record, _METHOD.changed(model="independent"), (), seed=1)
        for minutes in {_HOUR, DAY} & set(point.durations) & set(at_site.durations):
            for period in (2.0, 100.0):
                estimate = point.cut([minutes], [period])
                measured = at_site.cut([minutes], [period])
                members = estimate.members.ravel() * measured.depth.item() / measured.members.ravel()
                lower, upper = np.quantile(members, [0.05, 0.95])
                row = {
                    "gauge": record.station,
                    "minutes": minutes,
                    "period": period,
                    "error": estimate.depth.item() / measured.depth.item() - 1,
                    "held": estimate.limits[0].item() <= measured.depth.item() <= estimate.limits[1].item(),
                    "held_with_error": lower <= measured.depth.item() <= upper,
                }
                rows.append(row)
    return pd.DataFrame(rows)


def ungauged_table() -> Rows:
    """The ungauged point against the gauge that stood there."""
    rows: Rows = [
        (
            *("Network", "Storm", "Gauges", "Bias", "Median error", "90th percentile"),
            *("Limits hold the gauge's fit", "Allowing for that fit's error"),
        )
    ]
    networks = {"Canada": network("Canada"), "Wupper": network("Wupper"), "Wupper, days raised": wupper_as_sliding()}
    for name, gauges in networks.items():
        results = left_out_gauges(gauges)
        refused = results["error"].isna().sum()
        label = f"{name} ({refused} too far from others)" if refused else name
        results = results.groupby(["minutes", "period"]).filter(lambda case: len(case) >= _FEWEST_LEFT_OUT)
        for row, ((minutes, period), case) in enumerate(results.groupby(["minutes", "period"])):
            errors = case["error"].abs()
            rows.append(
                (
                    *(group_label(label, row), f"{duration_label(int(minutes))}, {period:g} years", len(case)),
                    *(f"{case['error'].median():+.0%}", f"{errors.median():.0%}", f"{errors.quantile(0.9):.0%}"),
                    *(f"{case['held'].mean():.0%}", f"{case['held_with_error'].mean():.0%}"),
                )
            )
    return rows


# Worlds of known truth


class World(NamedTuple):
    """Gauges scattered over about 80 by 80 km, whose daily maxima follow GEVs around L-CV 0.17 and L-skewness 0.22.

    `shared` is how much of each year's maxima comes from storms that reach all gauges. With `one_storm` it is the share
    of years in which such a storm is the largest, so that the greatest storms are shared too. Otherwise it is the
    correlation of neighbours in a Gaussian field, which fades over 100 km. `spread` scales the differences between the
    gauges: at 1, their L-CVs differ by 8% and their L-skewness by 0.025, as standard deviations.
    """

    gauges: int
    site_years: int
    shared: float
    one_storm: bool
    spread: float


WORLDS = {
    "Homogeneous, independent": World(20, 15, shared=0.0, one_storm=False, spread=0),
    "Usual differences, correlation 0.6": World(20, 15, shared=0.6, one_storm=False, spread=1),
    "Usual differences, half the storms shared": World(20, 15, shared=0.5, one_storm=True, spread=1),
    "The same, 50 years at the site": World(20, 50, shared=0.5, one_storm=True, spread=1),
    "The same, 5 years at the site": World(20, 5, shared=0.5, one_storm=True, spread=1),
    "The same, 6 gauges": World(6, 15, shared=0.5, one_storm=True, spread=1),
    "Twice the differences": World(20, 15, shared=0.5, one_storm=True, spread=2),
}
_WORLD_YEARS = 50
_WORLD_PERIODS_Y = (2.0, 20.0, 100.0)


def draw_world(world: World, rng: np.random.Generator) -> tuple[list[Maxima], dict[str, Station], Array]:
    """The gauges' records, of 20 to 50 years apart from the first; their positions; and the first's true depths."""
    lon_lat = rng.uniform([10, 45], [11, 45.7], (world.gauges, 2))
    l_cv = 0.17 * np.exp(0.08 * world.spread * rng.standard_normal((world.gauges, 1)))
    l_skewness = 0.22 + 0.025 * world.spread * rng.standard_normal((world.gauges, 1))
    means_mm = 50 * np.exp(0.1 * rng.standard_normal((world.gauges, 1)))
    if world.one_storm:
        everywhere = rng.random(_WORLD_YEARS) ** (1 / world.shared)
        probabilities = np.maximum(everywhere, rng.random((world.gauges, _WORLD_YEARS)) ** (1 / (1 - world.shared)))
    else:
        correlation = world.shared * np.exp(-great_circle_km(lon_lat[:, None], lon_lat[None]) / 100)
        np.fill_diagonal(correlation, 1)
        probabilities = ndtr(np.linalg.cholesky(correlation) @ rng.standard_normal((world.gauges, _WORLD_YEARS)))
    growth = growth_gev(l_cv, l_skewness)
    depths_mm = means_mm * growth.quantile(probabilities)

    years = 1971 + np.arange(_WORLD_YEARS)
    lengths = [world.site_years, *rng.integers(20, _WORLD_YEARS + 1, world.gauges - 1)]
    records = [
        Maxima(f"G{gauge}", years[-length:], (DAY,), depths_mm[gauge, None, -length:, None])
        for gauge, length in enumerate(lengths)
    ]
    positions = {f"G{gauge}": Station(f"G{gauge}", "", lon, lat) for gauge, (lon, lat) in enumerate(lon_lat.tolist())}
    return records, positions, (means_mm * growth.return_level(_WORLD_PERIODS_Y))[0]


def _as_if_independent(gauges: Network, record: Maxima, rng: np.random.Generator) -> Network:
    """The same maxima with each neighbour's years shuffled, which hides that they share storms."""
    depths = gauges.depths.copy()
    for row, name in enumerate(gauges.names):
        if name != record.station:
            depths[row] = rng.permutation(depths[row], axis=-1)
    return replace(gauges, depths=depths)


def _trials(world: World, count: int) -> Iterator[tuple[str, Array, Array]]:
    """For each drawn world and method: whether the limits hold the true depths, and the depths' relative errors."""
    for trial in range(count):
        rng = generator(1, "regional world", trial)
        records, positions, true_mm = draw_world(world, rng)
        gauges = Network.of(records, positions)
        site = records[0]
        unshared = fit_growth(checked_region(_as_if_independent(gauges, site, rng), site), _METHOD)
        curves = {
            "always": fit_pooled(site, gauges, "always", _METHOD, (), trial),
            "unshared": pooled_curves(site, unshared, _METHOD, (), trial),
        }
        if world.site_years >= _FITTED_YEARS and world.gauges > FEWEST_NEIGHBOURS_FOR_AUTO:
            curves["auto"] = fit_pooled(site, gauges, "auto", _METHOD, (), trial)
            curves["alone"] = fit_curves(site, _METHOD, (), trial)
        for method, fitted in curves.items():
            shown = fitted.cut([DAY], _WORLD_PERIODS_Y)
            lower, upper = shown.limits
            yield method, (lower[0] <= true_mm) & (true_mm <= upper[0]), shown.depth[0] / true_mm - 1


def world_scores(world: World, count: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """By method and return period, the share of true depths that the limits hold, and the root mean square error."""
    methods, held, errors = zip(*_trials(world, count), strict=True)
    coverage = pd.DataFrame(list(held), list(methods), _WORLD_PERIODS_Y).groupby(level=0).mean()
    squares = pd.DataFrame(np.square(errors), list(methods), _WORLD_PERIODS_Y).groupby(level=0).mean()
    return coverage, squares**0.5


def coverage_table(count: int = 400) -> Rows:
    """How often the 90% limits hold the true depth, at 2, 20 and 100 years."""
    rows: Rows = [
        ("World", "`always`", "`auto`", "If sharing were ignored", "100-year error, pooled", "100-year error, alone")
    ]
    for label, world in WORLDS.items():
        coverage, errors = world_scores(world, count)
        held = {method: ", ".join(f"{share:.0%}" for share in shares) for method, shares in coverage.iterrows()}
        error = {method: f"{value:.0%}" for method, value in errors[100.0].items()}
        rows.append(
            (label, held["always"], held.get("auto", ""), held["unshared"], error["always"], error.get("alone", ""))
        )
    return rows
