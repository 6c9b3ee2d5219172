"""Small files of climate models and reanalyses."""

import numpy as np
import pandas as pd
import xarray as xr

from engine.io.formats.netcdf import netcdf_bytes

LAT = [40.0, 42.0]
LON = [10.0, 12.0]


def model_file(name, values, first="1990-01-01", *, unit="K", step="D", attrs=None, lat=LAT, lon=LON):
    """A grid of `values`, which are (time, lat, lon) or the same in every cell."""
    values = np.asarray(values, float)
    if values.ndim == 1:
        values = values[:, None, None] * np.ones((len(lat), len(lon)))
    coords = {"time": pd.date_range(first, periods=len(values), freq=step), "lat": lat, "lon": lon}
    return netcdf_bytes(xr.Dataset({name: (list(coords), values, {"units": unit})}, coords, attrs), {})


def cmip6(experiment, member="r1i1p1f1", model="CanESM5", grid="gn"):
    return {"source_id": model, "experiment_id": experiment, "variant_label": member, "grid_label": grid}
