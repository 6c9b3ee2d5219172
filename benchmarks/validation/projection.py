"""Scenarios without predictor files: changed series against their targets, and stated ranges against known futures."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import xarray as xr

from benchmarks.validation import reference
from benchmarks.validation.reference import Rows
from benchmarks.validation.signal import iberia
from engine.core.arrays import Array, band_90
from engine.core.digest import digest
from engine.core.series import make_series, members_of
from engine.core.stations import Station
from engine.core.time.aggregate import yearly_maxima
from engine.core.time.steps import DAY
from engine.core.time.years import Years
from engine.projections.library.patterns import LocalPatterns, ModelPattern
from engine.projections.library.reading import patterns_at
from engine.projections.local_change import Place, local_change
from engine.projections.warming import past_warming_k
from engine.stats.gev import ESTIMATORS
from engine.study.cache.stage import Study
from engine.study.inputs.additions import with_positions
from engine.study.inputs.assembly import Inputs, assemble
from engine.study.inputs.library import looked_up, with_patterns
from engine.study.projection.comparison import projected_changes
from engine.study.projection.weather import weather_pair
from engine.study.settings import StudySettings

_DAILY_RECORDS = {
    "Fort Collins": ("station_fort_collins/FCwx.csv.gz", {"unit": "0.01 in, °F"}, -105.08, 40.58),
    "Novi Sad": ("novi_sad/NoviSadPrecOBS.dat", {"start": "1948-01-01"}, 19.85, 45.33),
    "Oslava": ("rcm_daily_oslava/obs_ctrl.csv.gz", {"column": "p_mm", "variable": "precip"}, 16.1, 49.3),
}
_BASKATONG = (-75.8, 47.2)
_LATE = Years(2081, 2100)
_SAMPLED_CELLS = 300


def library() -> Path:
    return reference.folder() / "climate_library"


def placed(inputs: Inputs, *, with_library: bool = True, without_models: Sequence[str] = ()) -> Inputs:
    """The inputs with their part of the reference library, less the models whose runs are the answer."""
    if not with_library:
        return inputs
    return with_patterns(inputs, [_without(place, without_models) for place in looked_up(inputs, (), library())])


def _without(place: LocalPatterns, models: Sequence[str]) -> LocalPatterns:
    return place.changed(cmip5=[pattern for pattern in place.cmip5 if pattern.model not in models])


def daily_gauges() -> Iterator[tuple[str, Inputs]]:
    """Three long records, and the 13 Spanish ones."""
    for name, (file, options, lon, lat) in _DAILY_RECORDS.items():
        records = [record.assign_coords(station=[name]) for record in reference.records(file, **options)]
        yield name, with_positions(assemble(name, records, [], []), [Station(name, name, lon, lat)])
    yield "Spain, 13 gauges", reference.inputs("spain_ncep_aemet/precip.csv", "spain_ncep_aemet/stations.csv")


def target_misses(inputs: Inputs, scenario: str, typed_pct: float | None = None) -> pd.DataFrame:
    """For each gauge and member, by how many points its changed series misses its own targets."""
    typed = {} if typed_pct is None else {scenario: {"precip": (typed_pct,)}}
    study = Study(inputs, StudySettings(scenarios=(scenario,), typed_changes=typed))
    frames = []
    for gauge in inputs.records:
        pair = weather_pair(study, gauge, ["precip"], scenario)
        today, future = pair.today["precip"], pair.future["precip"]
        assert pair.change.rain_factors is not None
        today_mm = members_of(today)
        wanted_mm = today_mm * pair.change.rain_factors[:, today["time"].dt.month.values - 1]
        misses = {"mean": (np.nansum(members_of(future), axis=1) - np.nansum(wanted_mm, axis=1)) / np.nansum(today_mm)}
        for estimator in ("lmom", "ncm"):
            growth = _day_of_50_years(future, estimator) / _day_of_50_years(today, estimator)
            misses[estimator] = growth - pair.change.storm_factors
        frames.append(100 * pd.DataFrame(misses))
    return pd.concat(frames)


def _day_of_50_years(rain: xr.DataArray, estimator: str) -> Array:
    return ESTIMATORS[estimator](yearly_maxima(rain).values).return_level(50)


def targets_table() -> Rows:
    """The worst member's miss, in the strongest scenarios."""
    rows: Rows = [
        ("Record", "Change", "Series", "Mean", "50-year day, L-moments", "The same, `ncm`", "Series over 3 by either")
    ]
    for name, inputs in daily_gauges():
        cases = {
            "RCP8.5, the library": target_misses(placed(inputs), "RCP8.5"),
            "SSP5-8.5, the library": target_misses(placed(inputs), "SSP5-8.5"),
            "RCP8.5, published rates, mean -20%": target_misses(inputs, "RCP8.5", -20),
        }
        for number, (case, misses) in enumerate(cases.items()):
            worst = (f"{misses[column].abs().max():.1f}" for column in misses)
            rows.append(
                (reference.group_label(name, number), case, len(misses), *worst, (misses.abs() > 3).any(axis=1).sum())
            )
    return rows


def _run_cases() -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame, str, tuple[float, float], tuple[str, ...]]]:
    """Name, past days, future days, scenario, position, and the library's models that may be the same one."""

    def read(name: str) -> pd.DataFrame:
        return pd.read_csv(reference.folder() / name, index_col="date", parse_dates=True)

    past, future = read("rcm_daily_oslava/sim_ctrl.csv.gz"), read("rcm_daily_oslava/sim_scen.csv.gz")
    yield "Oslava, CCLM4", past, future, "RCP4.5", _DAILY_RECORDS["Oslava"][2:], ("CNRM-CM5",)
    quebec = read("gcm_daily_quebec/projections.csv.gz").query("member == 1")
    for model, days in quebec.groupby("model"):
        for scenario in ("RCP4.5", "RCP8.5"):
            future = days[(days["scenario"] == scenario) & (days["horizon"] == "H80")]
            past = days[days["scenario"] == "REF"]
            yield f"Quebec, {model}", past, future, scenario, _BASKATONG, ("ACCESS1-0", "CSIRO-Mk3-6-0")


def real_runs(*, with_library: bool) -> pd.DataFrame:
    """A model's past run as the record, and its own future as the `truth` beside the stated change."""
    frames = []
    for name, past, future, scenario, (lon, lat), same_models in _run_cases():
        days = past[["p_mm", "t_c"]].asfreq("D")
        records = [
            make_series(days[[column]].to_numpy(), days.index.rename("time"), [name], variable, DAY)
            for variable, column in (("precip", "p_mm"), ("tmean", "t_c"))
        ]
        inputs = assemble(digest(name), records, [Station(name, name, lon, lat)], [])
        years = Years(future.index.year.min(), future.index.year.max())
        study = Study(
            placed(inputs, with_library=with_library, without_models=same_models),
            StudySettings(scenarios=(scenario,), future=years),
        )
        wettest = [run["p_mm"].groupby(run.index.year).max().mean() for run in (past, future)]
        truths = {
            "rain": 100 * (future["p_mm"].mean() / past["p_mm"].mean() - 1),
            "wettest_day": 100 * (wettest[1] / wettest[0] - 1),
            "tmean": future["t_c"].mean() - past["t_c"].mean(),
        }
        stated = projected_changes(study, [name], tuple(truths)).frame
        frames.append(stated.assign(truth=stated["key"].map(truths), case=f"{name}, {scenario}"))

    inputs = placed(replace(iberia.iberia_inputs(), runs={}), with_library=with_library, without_models=("CNRM-CM5",))
    study = Study(inputs, StudySettings(scenarios=("RCP8.5",), future=_LATE))
    stated = projected_changes(study, list(inputs.records), ("rain", "wettest_day")).frame
    frames.append(stated.merge(iberia.iberia_truths(), on=["station", "key"]).assign(case="Iberia"))
    return pd.concat(frames, ignore_index=True)


def runs_table() -> Rows:
    """Each kind of change over the real runs. A run's truth holds its chance, which the range does not."""
    rows: Rows = [
        ("Change in", "Runs", "From", "Truths, mean", "Stated, mean", "Mean absolute error", "In range", "With chance")
    ]
    results = {"The library": real_runs(with_library=True), "Published rates": real_runs(with_library=False)}
    for key, quantity in (("rain", "Mean rain, %"), ("wettest_day", "Wettest day, %"), ("tmean", "Temperature, K")):
        for is_iberia, runs in ((False, "Oslava and Quebec"), (True, "Iberia in winter")):
            for basis, frame in results.items():
                frame = frame[(frame["key"] == key) & ((frame["case"] == "Iberia") == is_iberia)].dropna(
                    subset="change"
                )
                if len(frame):
                    rows.append((quantity, runs, basis, *_scores(frame)))
    return rows


def _scores(frame: pd.DataFrame) -> tuple[str, ...]:
    error = frame["truth"] - frame["change"]
    reach = np.where(error > 0, frame["upper"] - frame["change"], frame["change"] - frame["lower"])
    in_range = (error.abs() <= reach).sum()
    with_chance = (error.abs() <= np.hypot(reach, frame["natural"])).sum()
    means = (f"{frame['truth'].mean():+.1f}", f"{frame['change'].mean():+.1f}", f"{error.abs().mean():.1f}")
    return (*means, f"{in_range} of {len(frame)}", f"{with_chance} of {len(frame)}")


def _land_places(seed: int) -> list[LocalPatterns]:
    """Random points, evenly over the land between 55° S and 80° N."""
    rng = np.random.default_rng(seed)
    lon = rng.uniform(-180, 180, 5 * _SAMPLED_CELLS)
    lat = np.degrees(np.arcsin(rng.uniform(np.sin(np.radians(-55)), np.sin(np.radians(80)), len(lon))))
    countries = gpd.read_file(reference.COUNTRIES).geometry
    on_land = np.any([shapely.contains_xy(country, lon, lat) for country in countries], axis=0)
    return patterns_at(library(), list(zip(lon[on_land].tolist(), lat[on_land].tolist(), strict=True))[:_SAMPLED_CELLS])


def other_generation(seed: int) -> dict[str, float]:
    """The per cent of CMIP6 models' own changes at 3 K that lie in the range which CMIP5, or no library, gives."""
    past_k = past_warming_k(np.arange(1981, 2011))
    inside: dict[str, list[Array]] = {"rain": [], "temperature": [], "usual warming": []}
    for place in _land_places(seed):
        truths: tuple[ModelPattern, ...] = place.cmip6["SSP5-8.5"]
        rain_pct = np.array([model.rain_pct[0] for model in truths], float) * (3 - past_k)
        warming_c = np.array([model.temperature_k[0] for model in truths]) * (3 - past_k)
        by_models, published = (
            local_change("Global warming of 3 °C", _LATE, past_k, Place(place.lat, patterns), {}, seasons=False)
            for patterns in (place, None)
        )
        if by_models.rain_factors is not None:
            inside["rain"].append(_within(rain_pct[~np.isnan(rain_pct)], 100 * (by_models.rain_factors[:, 0] - 1)))
        inside["temperature"].append(_within(warming_c, by_models.warmings_c["tmean"][:, 0]))
        inside["usual warming"].append(_within(warming_c, published.warmings_c["tmean"][:, 0]))
    return {name: 100 * float(np.concatenate(hits).mean()) for name, hits in inside.items()}


def _within(truths: Array, members: Array) -> Array:
    lower, upper = band_90(members)
    return np.asarray((lower <= truths) & (truths <= upper))


def generation_table() -> Rows:
    """For three draws of places."""
    rows: Rows = [("Seed", "Mean rain, from CMIP5", "Temperature, from CMIP5", "Temperature, with no library")]
    rows += [(seed, *(f"{share:.0f}%" for share in other_generation(seed).values())) for seed in (1, 2, 3)]
    return rows


def seeds_table() -> Rows:
    """How far the generator's chance moves a monthly record's change of time in drought."""
    case = "iran_rbsn_monthly"
    inputs = placed(reference.inputs(f"{case}/rbsn_monthly_77_stations.csv.gz", f"{case}/stations.csv"))
    gauges = {"40754": "Tehran", "40706": "Tabriz", "40718": "Anzali", "40821": "Yazd"}
    frames = [
        projected_changes(
            Study(inputs, StudySettings(scenarios=("RCP8.5",), seed=seed)), list(gauges), ("spi", "spei")
        ).frame
        for seed in range(1, 9)
    ]
    changes = pd.concat(frames).groupby(["station", "key"])["change"]
    rows: Rows = [("Station", "SPI-12, points", "SPEI-12, points")]
    for gauge, name in gauges.items():
        spans = (changes.get_group((gauge, key)) for key in ("spi", "spei"))
        rows.append((name, *(f"{span.min():+.1f} to {span.max():+.1f}" for span in spans)))
    return rows
