"""A climate library built from a sample of the archives, against a whole one that other code made."""

import contextlib
import gzip
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from benchmarks.validation import reference
from benchmarks.validation.reference import Rows
from engine.projections.library import layout
from engine.projections.library.building.build import build_library

WET_MM_MONTH = 10
PATTERNS = ("pr_change", "tas_change", "pr_base")

POSITIONS = {
    "Tehran": (51.31, 35.69),
    "Tabriz": (46.24, 38.12),
    "Ahvaz": (48.74, 31.34),
    "Bandar Abbas": (56.37, 27.21),
    "Zahedan": (60.90, 29.47),
    "Madrid": (-3.70, 40.42),
    "Perth": (115.86, -31.95),
    "Montreal": (-73.57, 45.50),
}
"""Longitude and latitude."""

# The figures that come with the reference library
STATED_CMIP5_CHANGE = {
    ("Tehran", "ANN"): "-0.5",
    ("Tehran", "DJF"): "+3.2",
    ("Tehran", "MAM"): "-2.7",
    ("Tehran", "JJA"): "-6.2",
    ("Tehran", "SON"): "0.0",
    ("Madrid", "ANN"): "-5.6",
    ("Perth", "ANN"): "-7.2",
    ("Montreal", "ANN"): "+3.8",
}
STATED_SSP585_CHANGE = {"Tehran": "+2.2", "Madrid": "-4.7", "Perth": "-7.2", "Montreal": "+3.4"}
STATED_TEHRAN_SPREAD = {"CMIP5": "-5.3 to 4.4; 24 of 39", "ssp585": "-3.0 to 4.3; 9 of 22"}
STATED_TEHRAN_WARMING = {"CMIP5": "1.30", "ssp585": "1.27"}
STATED_WARMING = {
    "rcp26": "1.68 (26)",
    "rcp45": "2.49 (37)",
    "rcp60": "2.86 (19)",
    "rcp85": "4.36 (39)",
    "ssp119": "1.53 (14)",
    "ssp126": "2.06 (41)",
    "ssp245": "3.01 (42)",
    "ssp370": "4.04 (35)",
    "ssp585": "4.99 (44)",
}
STATED_REGIONS = {"Tehran": "WCA", "Tabriz": "WCA", "Ahvaz": "WCA", "Bandar Abbas": "WCA", "Zahedan": "SAS"}
STATED_WETTEST_DAY = {"1.5": "+9.14", "2.0": "+11.48", "3.0": "+17.70", "4.0": "+24.16"}
STATED_WETTEST_DAY_SPREAD = "16.5 to 36.3 (37)"


class Agreement(NamedTuple):
    """One model of the built library against the reference. The largest differences are those over wet land."""

    model: str
    wet_land_values: int
    rain_pct_per_k: float
    temperature_k_per_k: float
    all_values: int
    unequal_values: int


class Figure(NamedTuple):
    """A check figure as the reference states it, and as we find it."""

    name: str
    stated: str
    measured: str
    agrees: bool


def _text_figure(name: str, stated: str, measured: str) -> Figure:
    return Figure(name, stated, measured, agrees=measured == stated)


def _median_figure(name: str, stated: str, median: float) -> Figure:
    """A median agrees if the stated figure is a rounding of it.

    The median of an even number of values can lie exactly halfway, as 3.45 does, so it is shown with one more decimal.
    """
    decimals = len(stated.partition(".")[2])
    error_in_last_digits = round(abs(median - float(stated)) * 10**decimals, 6)
    return Figure(name, stated, f"{median:+.{decimals + 1}f}", agrees=error_in_last_digits <= 0.5)


def reference_library() -> Path:
    return reference.folder() / "climate_library"


@contextlib.contextmanager
def built_library() -> Iterator[Path]:
    """A temporary library, built from the sample of the archives."""
    with tempfile.TemporaryDirectory() as folder:
        build_library(Path(folder), str(reference.folder() / "climate_library_origin"))
        yield Path(folder)


def agreements(built: Path) -> list[Agreement]:
    """Each built model against the reference. A value that only one of them has makes the largest difference NaN."""
    results = []
    for name in (layout.CMIP5_PATTERNS, layout.CMIP6_PATTERNS):
        our_models = xr.load_dataset(built / name)[list(PATTERNS)]
        their_models = xr.load_dataset(reference_library() / name)[list(PATTERNS)]
        is_land = _is_land(their_models)
        for model in our_models["model"].to_numpy():
            ours = our_models.sel(model=model)
            theirs = their_models.sel(model=model)
            is_wet_land = ((theirs["pr_base"] > WET_MM_MONTH) & is_land).to_numpy()
            difference = abs(ours - theirs)
            is_equal = ((ours == theirs) | (ours.isnull() & theirs.isnull())).to_dataarray()
            results.append(
                Agreement(
                    model=str(model),
                    wet_land_values=int(is_wet_land.sum()),
                    rain_pct_per_k=float(difference["pr_change"].to_numpy()[is_wet_land].max()),
                    temperature_k_per_k=float(difference["tas_change"].to_numpy()[is_wet_land].max()),
                    all_values=is_equal.size,
                    unequal_values=int((~is_equal).sum()),
                )
            )
    return results


def _is_land(grid: xr.Dataset) -> xr.DataArray:
    """Whether each cell's centre lies in a country."""
    countries = [shapely.geometry.shape(feature["geometry"]) for feature in _features(reference.COUNTRIES)]
    lat, lon = xr.broadcast(grid["lat"], grid["lon"])
    inside = [shapely.contains_xy(country, lon.to_numpy(), lat.to_numpy()) for country in countries]
    return xr.DataArray(np.any(inside, axis=0), lat.coords, lat.dims)


def _features(path: Path) -> list[dict]:
    return json.loads(path.read_text(encoding="utf-8"))["features"]


def equal_files(built: Path) -> dict[str, bool]:
    """Whether each table, and the regions, have the reference's bytes once unpacked."""
    names = (layout.CMIP5_WARMING, layout.CMIP6_WARMING, layout.WETTEST_DAY, layout.REGIONS)
    return {name: _content(built / name) == _content(reference_library() / name) for name in names}


def _content(path: Path) -> bytes:
    if path.suffix == ".gz":
        return gzip.decompress(path.read_bytes())
    return path.read_bytes()


def place_figures(library: Path) -> list[Figure]:
    """The models' change at four cities. This needs a library with all the models."""
    cmip5 = xr.load_dataset(library / layout.CMIP5_PATTERNS)
    ssp585 = xr.load_dataset(library / layout.CMIP6_PATTERNS).sel(scenario="ssp585")
    figures = []
    for (place, season), stated in STATED_CMIP5_CHANGE.items():
        median = _cell(cmip5, place)["pr_change"].sel(season=season).median().item()
        figures.append(_median_figure(f"{place}, CMIP5, {season}", stated, median))
    for place, stated in STATED_SSP585_CHANGE.items():
        median = _cell(ssp585, place)["pr_change"].median().item()
        figures.append(_median_figure(f"{place}, ssp585", stated, median))
    for name, annual in {"CMIP5": cmip5.sel(season="ANN"), "ssp585": ssp585}.items():
        tehran = _cell(annual, "Tehran")
        changes = tehran["pr_change"].to_series().dropna()
        spread = f"{_range(changes)}; {(changes < 0).sum()} of {len(changes)}"
        figures.append(_text_figure(f"Tehran, {name}: range; models that dry", STATED_TEHRAN_SPREAD[name], spread))
        warming = tehran["tas_change"].median().item()
        figures.append(_text_figure(f"Tehran, {name}: K per K", STATED_TEHRAN_WARMING[name], f"{warming:.2f}"))
    return figures


def _cell(patterns: xr.Dataset, place: str) -> xr.Dataset:
    lon, lat = POSITIONS[place]
    return patterns.sel(lon=lon, lat=lat, method="nearest")


def _range(values: pd.Series) -> str:
    return f"{values.quantile(0.1):.1f} to {values.quantile(0.9):.1f}"


def warming_figures(library: Path) -> list[Figure]:
    """The models' mean global warming in 2081-2100."""
    runs = pd.concat([pd.read_csv(library / name) for name in (layout.CMIP5_WARMING, layout.CMIP6_WARMING)])
    late_runs = runs[runs["period"] == "2081-2100"]
    figures = []
    for scenario, stated in STATED_WARMING.items():
        warming_k = late_runs.loc[late_runs["exp"] == scenario, "mean"]
        measured = f"{warming_k.mean():.2f} ({warming_k.count()})"
        figures.append(_text_figure(f"{scenario}: mean K in 2081-2100 (models)", stated, measured))
    return figures


def region_figures(library: Path) -> list[Figure]:
    """The regions in which five Iranian cities lie."""
    regions = _features(library / layout.REGIONS)
    figures = []
    for place, stated in STATED_REGIONS.items():
        acronyms = [
            region["properties"]["Acronym"]
            for region in regions
            if shapely.contains_xy(shapely.geometry.shape(region["geometry"]), *POSITIONS[place])
        ]
        figures.append(_text_figure(f"{place}: region", stated, ", ".join(acronyms)))
    return figures


def wettest_day_figures(library: Path) -> list[Figure]:
    """The change in the wettest day of the year in West Central Asia."""
    runs = pd.read_csv(library / layout.WETTEST_DAY, comment="#")
    runs = runs[runs["abbrevs"] == "WCA"]
    figures = []
    for level, stated in STATED_WETTEST_DAY.items():
        figures.append(_median_figure(f"WCA's wettest day at {level} K: median %", stated, runs[level].median()))
    spread = f"{_range(runs['4.0'])} ({runs['4.0'].count()})"
    figures.append(_text_figure("WCA's wettest day at 4.0 K: range (runs)", STATED_WETTEST_DAY_SPREAD, spread))
    return figures


def agreement_table() -> Rows:
    """The built models and files against the reference."""
    rows: Rows = [("Model or file", "Values on wet land", "Rain, % per K", "Temperature, K per K", "Unequal")]
    with built_library() as built:
        for result in agreements(built):
            rows.append(
                (
                    result.model,
                    f"{result.wet_land_values:,}",
                    f"{result.rain_pct_per_k:.1f}",
                    f"{result.temperature_k_per_k:.2f}",
                    f"{result.unequal_values:,} of {result.all_values:,}",
                )
            )
        for name, is_equal in equal_files(built).items():
            rows.append((f"`{name}`", "", "", "", "No byte" if is_equal else "Some bytes"))
    return rows


def figures_table() -> Rows:
    """Each check figure beside ours."""
    figures = place_figures(reference_library())
    with built_library() as built:
        figures.extend([*warming_figures(built), *region_figures(built), *wettest_day_figures(built)])
    rows: Rows = [("Figure", "Stated", "Measured", "Agrees")]
    for figure in figures:
        rows.append((figure.name, figure.stated, figure.measured, "Yes" if figure.agrees else "No"))
    return rows
