"""What CMIP5 and CMIP6 share: reading a model's field, turning slopes into percentages, and the packed file."""

from pathlib import Path

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.io.formats.netcdf import netcdf_bytes
from engine.projections.library.building.regridding import LATITUDES, LONGITUDES

DRIEST_BASE_MM_MONTH = 1.0
"""Below this, a percentage of the base means nothing."""

LARGEST_CHANGE_PCT = 300.0

_PACKING_STEPS = {"pr_change": 0.1, "tas_change": 0.01, "pr_base": 0.1}
_INT16 = np.iinfo(np.int16)


def read_field(path: Path, variable: str) -> xr.DataArray:
    """One variable of an archive's NetCDF file, as `(lat, lon)`."""
    try:
        with xr.open_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False) as dataset:
            return dataset[variable].squeeze(drop=True).transpose("lat", "lon").load()
    except (OSError, KeyError, ValueError):
        raise InputError(f"{path} does not hold '{variable}' on a grid of lat and lon.") from None


class PatternStack:
    """The patterns of one generation of models on the library's grid, filled in a model and a layer at a time.

    A layer is a season in CMIP5 and a scenario in CMIP6. Layers that are never set stay NaN.
    """

    def __init__(self, models: list[str], layer_dimension: str, layers: tuple[str, ...], base_period: str) -> None:
        coordinates = {
            "model": ("model", np.array(models, dtype=str)),
            layer_dimension: (layer_dimension, np.array(layers)),
            "lat": ("lat", LATITUDES, {"units": "degrees_north"}),
            "lon": ("lon", LONGITUDES, {"units": "degrees_east"}),
        }
        descriptions = {
            "pr_change": ("% per K", f"precipitation change per K of global warming, as a share of {base_period}"),
            "tas_change": ("K per K", "local warming per K of global warming"),
            "pr_base": ("mm/month", f"the model's own precipitation, {base_period}"),
        }
        shape = (len(models), len(layers), len(LATITUDES), len(LONGITUDES))
        variables = {
            name: (tuple(coordinates), np.full(shape, np.nan), {"units": units, "long_name": long_name})
            for name, (units, long_name) in descriptions.items()
        }
        self.dataset = xr.Dataset(variables, coordinates)
        self._cells = 0
        self._blank_cells = 0
        self._limited_cells = 0
        self._negative_cells = 0

    def set(self, model: str, layer: str, *, slope_mm_month: Array, base_mm_month: Array, tas_change: Array) -> None:
        """Store one layer. Its rain changes by 100 x slope / base, in per cent per K of global warming."""
        is_wet = base_mm_month >= DRIEST_BASE_MM_MONTH
        change_pct = 100 * slope_mm_month / np.where(is_wet, base_mm_month, np.nan)
        self.dataset["pr_change"].loc[model, layer] = np.clip(change_pct, -LARGEST_CHANGE_PCT, LARGEST_CHANGE_PCT)
        self.dataset["tas_change"].loc[model, layer] = tas_change
        self.dataset["pr_base"].loc[model, layer] = np.maximum(base_mm_month, 0)
        self._cells += change_pct.size
        self._blank_cells += int(np.isnan(change_pct).sum())
        self._limited_cells += int((np.abs(change_pct) > LARGEST_CHANGE_PCT).sum())
        self._negative_cells += int((base_mm_month < 0).sum())

    def notes(self, generation: str) -> list[Note]:
        """What was left blank or limited."""
        notes = []
        if self._blank_cells or self._limited_cells:
            notes.append(
                Note(
                    "library_dry_cells",
                    "{generation}: of {cells:,} changes in rain, {blank:,} are left blank because the model's base is "
                    "under {driest:g} mm a month or missing, and {limited:,} are limited to {largest:g}% per K.",
                    generation=generation,
                    cells=self._cells,
                    blank=self._blank_cells,
                    driest=DRIEST_BASE_MM_MONTH,
                    limited=self._limited_cells,
                    largest=LARGEST_CHANGE_PCT,
                )
            )
        if self._negative_cells:
            notes.append(
                Note(
                    "library_negative_base",
                    "{generation}: the fitted base is below zero in {cells:,} of the blank cells, and is set to 0.",
                    generation=generation,
                    cells=self._negative_cells,
                )
            )
        return notes

    def packed(self) -> bytes:
        """The NetCDF file, with each pattern as compressed 16-bit whole numbers of its step."""
        encoding = {}
        for name, step in _PACKING_STEPS.items():
            values = self.dataset[name]
            too_large = (abs(values) > _INT16.max * step).any(values.dims[1:])
            if too_large.any():
                model = values["model"][too_large].item(0)
                raise InputError(f"{model}: {name} passes {_INT16.max * step:g} {values.units}, which no climate has.")
            encoding[name] = {
                "dtype": "int16",
                "scale_factor": step,
                "_FillValue": _INT16.min,
                "zlib": True,
                "shuffle": True,
                "complevel": 9,
            }
        return netcdf_bytes(self.dataset, encoding)
