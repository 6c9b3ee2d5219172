"""The rainfall-runoff models against airGR's exact runs, and against real rivers in years that they have not seen."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.validation import reference
from benchmarks.validation.reference import Rows, group_label
from engine.core.arrays import Array
from engine.core.notes import with_code
from engine.core.series import in_years, members_of
from engine.core.sun import sunshine
from engine.core.time.years import Years
from engine.downscale import auto
from engine.downscale.predictors.candidates import lagged
from engine.runoff.gr4j import gr4j
from engine.runoff.registry import LABELS
from engine.runoff.snow import snow_in_bands
from engine.runoff.weather import oudin
from engine.stats.change import Z_95
from engine.stats.scores import kling_gupta
from engine.study.cache.stage import Study
from engine.study.rivers.models import river_model
from engine.study.settings import LONGEST_LAG_DAYS, StudySettings
from engine.workflows.rivers.model import RiverModel
from engine.workflows.rivers.scores import dry_years
from engine.workflows.rivers.uncertainty import RAIN_RESPONSE_ERROR

REGRESSION = "Regression (`auto`)"


def reference_differences() -> dict[str, float]:
    """The largest difference from airGR in mm a day, by what is compared."""

    def column(frame: pd.DataFrame, name: str) -> Array:
        return frame[[name]].to_numpy(copy=True)

    def one_set(*values: float) -> list[Array]:
        return [np.array([value]) for value in values]

    plain = pd.read_csv(reference.folder() / "gr4j_reference/gr4j_L0123001.csv.gz", parse_dates=["date"])
    water = gr4j(column(plain, "p_mm"), column(plain, "pet_mm"), *one_set(257.238, 1.012, 88.235, 2.208))
    radiation_mj_m2, _ = sunshine(np.degrees(0.8), plain["date"].dt.day_of_year.to_numpy()[:, None])

    snowy = pd.read_csv(reference.folder() / "gr4j_reference/cemaneige_gr4j_L0123002.csv.gz")
    one_band = np.zeros((1, 1))
    snow = snow_in_bands(
        column(snowy, "p_mm"), column(snowy, "t_c"), one_band, one_band + 582.097256461, *one_set(0.962, 2.249)
    )
    snowy_water = gr4j(snow.water_mm, column(snowy, "pet_mm"), *one_set(408.774, 2.646, 131.264, 1.174))
    pairs = {
        "GR4J: flow": (water.flow_mm, column(plain, "q_sim_mm")),
        "CemaNeige and GR4J: flow": (snowy_water.flow_mm, column(snowy, "q_sim_mm")),
        "CemaNeige: snow": (snow.pack_mm, column(snowy, "snowpack_mm")),
        "Oudin's evaporation": (oudin(column(plain, "t_c"), radiation_mj_m2), column(plain, "pet_oudin_mm")),
    }
    return {name: float(np.abs(ours - theirs).max()) for name, (ours, theirs) in pairs.items()}


def reference_table() -> Rows:
    """`reference_differences`."""
    return [("Run", "Largest difference (mm)"), *((name, f"{mm:.1g}") for name, mm in reference_differences().items())]


class Catchment(NamedTuple):
    """A reference file, with the years to calibrate on and those to score."""

    file: str
    latitude: float
    calibration: Years
    scored: Years
    name: str = ""
    heights_m: tuple[float, ...] = ()


def _listed(case: str, calibration: Years, scored: Years) -> list[Catchment]:
    listed = pd.read_csv(reference.folder() / case / "catchments.csv", dtype={"id": str})
    return [Catchment(f"{case}/{id}.csv.gz", lat, calibration, scored) for id, lat in listed[["id", "lat"]].to_numpy()]


def mopex() -> list[Catchment]:
    """18 in the USA."""
    return _listed("flow_mopex_us", Years(1957, 1978), Years(1979, 2000))


def australia() -> list[Catchment]:
    """20, scored in the years of the Millennium Drought."""
    return _listed("flow_australia", Years(1972, 1996), Years(1997, 2009))


def chile_and_france() -> Iterator[Catchment]:
    """Scored in Chile's megadrought, and in the French years that hold the droughts of 2003 to 2007."""
    yield Catchment("flow_chile_france/7336001.csv.gz", -36.02, Years(1981, 2009), Years(2010, 2019), "Cauquenes")
    hypsometry = pd.read_csv(reference.folder() / "flow_chile_france/hypsometry_m.csv")
    for id, latitude, name in (
        ("X031001001", 44.55, "Durance"),
        ("X045401001", 44.45, "Ubaye"),
        ("E645651001", 50.0, "Nièvre"),
    ):
        heights_m = tuple(hypsometry[id].iloc[::10].astype(float))
        yield Catchment(
            f"flow_chile_france/{id}.csv.gz", latitude, Years(2009, 2018), Years(2003, 2007), name, heights_m
        )


@functools.cache
def calibrated(catchment: Catchment) -> RiverModel:
    """With the default settings, as a study does it."""
    inputs = reference.inputs(catchment.file)
    (river,) = inputs.records
    described = {river: {"calibration": catchment.calibration, "heights_m": catchment.heights_m}}
    settings = StudySettings().changed(drought={"latitude": catchment.latitude}, rivers={"catchments": described})
    return river_model(Study(inputs, settings), river)


def _regressed_mm(model: RiverModel) -> Array:
    """The best that the regression can do: the catchment's own rain and temperature at every lag as its predictors."""
    forcing = model.river.forcing
    assert forcing.weather.temperature_c is not None
    names = np.array(["rain", "warmth"], object)
    values = np.hstack([forcing.weather.precip_mm, forcing.weather.temperature_c])
    weather = xr.DataArray(values, {"time": forcing.time, "predictor": names})
    candidates = {model.river.name: lagged(weather, range(-LONGEST_LAG_DAYS, 1))}
    regression = auto.fit(in_years(model.river.flow, model.years), candidates, auto.AutoOptions())
    return np.asarray(members_of(regression.simulate(candidates, members=30, seed=1)).mean(axis=0))


def _change_pct(flow_mm: Array, days: Array, base_days: Array) -> Array:
    return np.asarray(100 * (flow_mm[days].mean(axis=0) / flow_mm[base_days].mean(axis=0) - 1))


def held_out_scores(catchment: Catchment, flow_mm: Array) -> dict[str, float]:
    """Of a flow (day,) in the scored years. A miss is that of the driest third's change from all of them, in points."""
    river = calibrated(catchment).river
    days = river.scored_in(catchment.scored)
    observed_mm = river.observed_mm
    by_rain = dry_years(river, days)
    by_flow = pd.Series(observed_mm[days]).groupby(river.year[days]).mean().nsmallest(len(by_rain)).index
    scores = {
        "kge": float(kling_gupta(observed_mm[days], flow_mm[days])),
        "low": float(kling_gupta(np.sqrt(observed_mm[days]), np.sqrt(flow_mm[days]))),
        "volume": 100 * float(flow_mm[days].mean() / observed_mm[days].mean() - 1),
    }
    for name, years in (("miss_by_rain", by_rain), ("miss_by_flow", by_flow)):
        dry_days = days & np.isin(river.year, years)
        scores[name] = abs(float(_change_pct(flow_mm, dry_days, days) - _change_pct(observed_mm, dry_days, days)))
    return scores


def median_scores(catchments: list[Catchment], choice: str) -> dict[str, float]:
    """Over some catchments, of one structure, of `both`, or of the `REGRESSION`."""
    rows = []
    for catchment in catchments:
        model = calibrated(catchment)
        flows_mm = {"both": model.record_flow_mm, **model.record_flows_mm}
        rows.append(held_out_scores(catchment, _regressed_mm(model) if choice == REGRESSION else flows_mm[choice]))
    return {name: float(np.median([row[name] for row in rows])) for name in rows[0]}


_SCORE_HEADINGS = ("KGE", "KGE of low flows", "Volume", "Dry years missed by", "The same, by least flow")


def _score_cells(scores: dict[str, float]) -> tuple[str, ...]:
    formats = {
        "kge": "{:.2f}",
        "low": "{:.2f}",
        "volume": "{:+.0f}%",
        "miss_by_rain": "{:.1f}",
        "miss_by_flow": "{:.1f}",
    }
    return tuple(text.format(scores[name]) for name, text in formats.items())


def held_out_table() -> Rows:
    """The medians of the two networks by each model, and the four other rivers by the default one."""
    rows: Rows = [("Rivers", "Model", *_SCORE_HEADINGS)]
    for name, catchments, choices in (
        ("USA, 18", mopex(), [*LABELS, REGRESSION]),
        ("Australia, 20", australia(), [*LABELS]),
    ):
        for number, choice in enumerate(choices):
            cells = _score_cells(median_scores(catchments, choice))
            rows.append((group_label(name, number), LABELS.get(choice, choice), *cells))
    for catchment in chile_and_france():
        rows.append((catchment.name, LABELS["both"], *_score_cells(median_scores([catchment], "both"))))
    return rows


def _change_and_range(catchment: Catchment, days: Array, base_days: Array) -> tuple[float, float, bool]:
    """The observed and the modelled change in per cent, and whether the model's own errors cover their difference."""
    model = calibrated(catchment)
    by_set_mm = np.hstack([fit.flow_by_set_mm(model.river.forcing.weather) for fit in model.structures.values()])
    observed, modelled, by_set = (
        np.log1p(_change_pct(flow_mm, days, base_days) / 100)
        for flow_mm in (model.river.observed_mm, model.record_flow_mm, by_set_mm)
    )
    sd = np.hypot(by_set.std(ddof=1), RAIN_RESPONSE_ERROR * modelled)
    return 100 * float(np.expm1(observed)), 100 * float(np.expm1(modelled)), bool(abs(observed - modelled) <= Z_95 * sd)


def droughts_table() -> Rows:
    """Real changes of flow that the model did not see, against its own part of a range."""
    networks = {"USA": mopex(), "Australia": australia(), "Chile and France": list(chile_and_france())}
    rows: Rows = [("Rivers", "Change", "Observed, median", "Modelled, median", "In range", "Cautioned in calibration")]
    for name, catchments in networks.items():
        dry, droughts, cautioned = [], [], 0
        for catchment in catchments:
            model = calibrated(catchment)
            river = model.river
            scored = river.scored_in(catchment.scored)
            dry.append(_change_and_range(catchment, scored & np.isin(river.year, dry_years(river, scored)), scored))
            drought = _change_and_range(catchment, scored, river.scored_in(model.years))
            if drought[1] < -20:
                droughts.append(drought)
            cautioned += bool(with_code(model.notes, "river_balance_open", "river_fit_poor", "river_fit_unusable"))
        kinds = {"Driest third of the scored years": dry, "Scored years, where the model falls by over 20%": droughts}
        for number, (kind, changes) in enumerate(kinds.items()):
            if changes:
                observed, modelled, _ = np.median(changes, axis=0)
                in_range = f"{sum(change[2] for change in changes)} of {len(changes)}"
                share = group_label(f"{cautioned} of {len(catchments)}", number)
                rows.append(
                    (group_label(name, number), kind, f"{observed:+.0f}%", f"{modelled:+.0f}%", in_range, share)
                )
    return rows
