"""Looking up positions in a climate library."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.io.formats.netcdf import read_trusted
from engine.projections.library import layout
from engine.projections.library.patterns import SEASONS, LocalPatterns, ModelPattern
from engine.projections.scenarios import usual_spelling

_DECIMALS = 3  # the files hold fewer, and more would only be the noise of unpacking
_RANKING_PERIOD = "2081-2100"
_LEVEL_COLUMNS = ["1.5", "2.0", "3.0", "4.0"]


def patterns_at(folder: Path, positions: Sequence[tuple[float, float]]) -> list[LocalPatterns]:
    """The library at each (lon, lat). A position outside its grid, as in Antarctica, is passed over."""
    library = _opened(folder, stamp_of(folder))
    return [patterns for lon, lat in positions if (patterns := library.at(lon, lat))]


def check_library(folder: Path) -> None:
    """Refuse a library that cannot be read. One that can stays in memory."""
    _opened(folder, stamp_of(folder))


def stamp_of(folder: Path) -> tuple[tuple[int, int], ...]:
    """The sizes and times of a library's files, which change when it is built again."""
    statuses = [(folder / name).stat() for name in layout.FILES]
    return tuple((status.st_size, status.st_mtime_ns) for status in statuses)


@dataclass(frozen=True)
class _Library:
    """A whole library in memory. The patterns' last axes are (lat, lon)."""

    cmip5: xr.Dataset
    cmip6: xr.Dataset
    cmip5_warming_k: dict[str, float]
    cmip6_warming_k: dict[str, float]
    regions: list[tuple[str, str, shapely.Geometry]]
    wettest_day_pct: dict[str, dict[str, float]]

    def at(self, lon: float, lat: float) -> LocalPatterns | None:
        row = _cell_holding(lat, self.cmip5["lat"].values)
        column = _cell_holding(lon, self.cmip5["lon"].values)
        if row is None or column is None:
            return None
        rain5, temperature5 = (self.cmip5[name].values[..., row, column] for name in ("pr_change", "tas_change"))
        rain6, temperature6 = (self.cmip6[name].values[..., row, column] for name in ("pr_change", "tas_change"))
        cmip6 = {}
        for number, scenario in enumerate(self.cmip6["scenario"].values):
            cmip6[usual_spelling(str(scenario))] = _models(
                self.cmip6, rain6[:, [number]], temperature6[:, [number]], self.cmip6_warming_k
            )
        region, wettest_day_pct = self._region_holding(lon, lat)
        return LocalPatterns(
            lon=lon,
            lat=lat,
            cell_lon=float(self.cmip5["lon"].values[column]),
            cell_lat=float(self.cmip5["lat"].values[row]),
            cmip5=_models(self.cmip5, rain5, temperature5, self.cmip5_warming_k),
            cmip6=cmip6,
            region=region,
            wettest_day_pct=wettest_day_pct,
        )

    def _region_holding(self, lon: float, lat: float) -> tuple[str, dict[str, float]]:
        for acronym, name, outline in self.regions:
            if acronym in self.wettest_day_pct and shapely.intersects_xy(outline, lon, lat):
                return name, self.wettest_day_pct[acronym]
        return "", {}


def _cell_holding(degrees: float, centres: Array) -> int | None:
    nearest = int(np.abs(centres - degrees).argmin())
    half_width = abs(centres[1] - centres[0]) / 2
    return nearest if abs(centres[nearest] - degrees) <= half_width else None


def _models(
    patterns: xr.Dataset, rain_pct: Array, temperature_k: Array, warming_k: dict[str, float]
) -> tuple[ModelPattern, ...]:
    """From a cell's values (model, season). A model that has no run of the scenario has none."""
    models = []
    for name, rain, temperature in zip(patterns["model"].values.tolist(), rain_pct, temperature_k, strict=True):
        if not np.isnan(temperature).any():
            pattern = ModelPattern(
                model=name,
                rain_pct=tuple(None if np.isnan(rate) else round(rate, _DECIMALS) for rate in rain.tolist()),
                temperature_k=tuple(round(rate, _DECIMALS) for rate in temperature.tolist()),
                warming_k=warming_k.get(name),
            )
            models.append(pattern)
    return tuple(models)


@lru_cache(maxsize=1)
def _opened(folder: Path, stamp: object) -> _Library:
    """`stamp` is only there to be part of the cache's key."""
    with _named_if_damaged(folder / layout.CMIP5_PATTERNS) as path:
        cmip5 = _patterns(path, "season").sel(season=["ANN", *SEASONS])
    with _named_if_damaged(folder / layout.CMIP6_PATTERNS) as path:
        cmip6 = _patterns(path, "scenario").sel(lat=cmip5["lat"], lon=cmip5["lon"])
    with _named_if_damaged(folder / layout.CMIP5_WARMING) as path:
        cmip5_warming_k = _warming_by_model(path, "rcp85")
    with _named_if_damaged(folder / layout.CMIP6_WARMING) as path:
        cmip6_warming_k = _warming_by_model(path, "ssp585")
    with _named_if_damaged(folder / layout.REGIONS) as path:
        regions = [
            (
                feature["properties"]["Acronym"],
                feature["properties"]["Name"],
                shapely.geometry.shape(feature["geometry"]),
            )
            for feature in json.loads(path.read_bytes())["features"]
        ]
    with _named_if_damaged(folder / layout.WETTEST_DAY) as path:
        wettest_day_pct = _wettest_day_rates(pd.read_csv(path, comment="#"))
    return _Library(cmip5, cmip6, cmip5_warming_k, cmip6_warming_k, regions, wettest_day_pct)


@contextmanager
def _named_if_damaged(path: Path) -> Iterator[Path]:
    try:
        yield path
    except (OSError, EOFError, ValueError, KeyError, RuntimeError):
        raise InputError(
            f"The climate library's file {path.name} is damaged. Copy it again, or run rainscale library."
        ) from None


def _patterns(path: Path, second_dimension: str) -> xr.Dataset:
    return read_trusted(path, ["pr_change", "tas_change"]).transpose("model", second_dimension, "lat", "lon")


def _warming_by_model(path: Path, experiment: str) -> dict[str, float]:
    table = pd.read_csv(path, comment="#")
    rows = table[(table["exp"] == experiment) & (table["period"] == _RANKING_PERIOD)].dropna(subset="mean")
    return dict(zip(rows["model"], rows["mean"], strict=True))


def _wettest_day_rates(table: pd.DataFrame) -> dict[str, dict[str, float]]:
    """By region and model, the growth in per cent for each K.

    It is the least-squares slope through the origin of ln(1 + change) on the warming level, over all of a model's runs
    and the levels that they reach.
    """
    changes = table.melt(["abbrevs", "model"], _LEVEL_COLUMNS, "level", "change_pct").dropna()
    level_k = changes["level"].astype(float)
    terms = changes.assign(product=level_k * np.log1p(changes["change_pct"] / 100), square=level_k**2)
    sums = terms.groupby(["abbrevs", "model"])[["product", "square"]].sum()
    rates_pct = (100 * np.expm1(sums["product"] / sums["square"])).round(_DECIMALS)
    return {region: rates.droplevel(0).to_dict() for region, rates in rates_pct.groupby(level=0)}
