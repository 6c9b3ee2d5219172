"""Tiny synthetic archives with known answers: the CMIP5 models Old-A and Old-B, and the CMIP6 model New."""

import hashlib
import io

import numpy as np
import shapefile
import xarray as xr

from engine.io.formats.netcdf import netcdf_bytes
from engine.projections.library import layout
from engine.projections.library.building import build, cmip6
from tests.support import zipped

REPOSITORY = "owner/archive"
COMMIT = "abc123"
SECONDS_PER_MONTH = 30.45 * 86_400

RAIN_SLOPES = {"ANN": 2.0, "DJF": 4.0, "MAM": -2.0, "JJA": -6.0, "SON": 0.0}
"""In mm a month per K, on a base of 50 mm."""
WARMING_SLOPES = {"ANN": 0.8, "DJF": 1.2, "MAM": 0.8, "JJA": 0.4, "SON": 0.8}

TABLES = {
    layout.CMIP5_WARMING: "model,exp,period,mean\nOld-A,rcp85,2081-2100,4.00\n",
    layout.CMIP6_WARMING: "model,exp,period,mean\nNew,ssp585,2081-2100,5.00\n",
    cmip6.ABSOLUTE_TABLE: "model,period,mean\nNew,1850-1900,286.5\nNew,1850-1900,287.5\n",
    cmip6.ANOMALY_TABLE: "model,period,mean\nNew,2011-2020,0.8\nNew,2011-2020,1.2\nNew,2081-2100,5.0\n",
    build.WETTEST_DAY_TABLE: "# at +1.5°C\nabbrevs,model,1.5\nBOX,New,9.0\n",
}


def uniform_fields(**values):
    grid = {"lat": [-60.0, 0.0, 60.0], "lon": [0.0, 90.0, 180.0, 270.0]}
    return xr.Dataset({name: (("lat", "lon"), np.full((3, 4), value)) for name, value in values.items()}, grid)


def cmip5_files(model, rain_factor):
    files = {}
    for season, slope in RAIN_SLOPES.items():
        files[f"PATTERN_pr_{season}_{model}_rcp85.nc"] = uniform_fields(pattern=slope * rain_factor, climatology=50.0)
        files[f"PATTERN_tas_{season}_{model}_rcp85.nc"] = uniform_fields(pattern=WARMING_SLOPES[season])
    return files


def cmip6_files(model):
    """At 288 K the model has 100 mm a month. It ran two scenarios."""
    files = {}
    for scenario, slope in {"ssp245": 3.0, "ssp585": -5.0}.items():
        rain = uniform_fields(slope=slope, intercept=100 - slope * 288) / SECONDS_PER_MONTH
        files[f"{model}_{scenario}_pr_annual_pattern.nc"] = rain.expand_dims("param")
        files[f"{model}_{scenario}_tas_annual_pattern.nc"] = uniform_fields(slope=1.25).expand_dims("param")
    return files


def zipped_regions():
    """One square, with a point halfway along its western edge."""
    parts = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts) as writer:
        writer.field("Acronym", "C")
        writer.poly([[(0, 0), (0, 5), (0, 10), (10, 10), (10, 0), (0, 0)]])
        writer.record("BOX")
    return zipped({f"regions.{suffix}": part.getvalue() for suffix, part in parts.items()})


def write_archives(folder, manifest):
    patterns = {**cmip5_files("Old-A", 1), **cmip5_files("Old-B", -2), **cmip6_files("New")}
    contents = {name: netcdf_bytes(dataset, {}) for name, dataset in patterns.items()}
    contents.update({name: text.encode() for name, text in TABLES.items()})
    contents[build.REGIONS_SHAPEFILE] = zipped_regions()
    rows = ["repository,commit,path,bytes,sha256"]
    files = folder / REPOSITORY / COMMIT / "data"
    files.mkdir(parents=True)
    for name, content in contents.items():
        (files / name).write_bytes(content)
        rows.append(f"{REPOSITORY},{COMMIT},data/{name},{len(content)},{hashlib.sha256(content).hexdigest()}")
    manifest.write_text("\n".join(rows))


def remove(folder, pattern):
    paths = list(folder.rglob(pattern))
    assert paths
    for path in paths:
        path.unlink()


def contents_of(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}
