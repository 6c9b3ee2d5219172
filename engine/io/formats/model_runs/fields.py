"""CMIP's names for the fields of ERA5, NCEP, JRA and MERRA, with the pressure level in hPa: `psl`, `ta850`, `zg500`."""

import re
from collections.abc import Iterator

import numpy as np
import xarray as xr

from engine.core.arrays import Array

_OTHER_SPELLINGS = {
    "psl": "slp msl mslp prmsl",
    "ps": "sp pres",
    "ta": "t air tmp",
    "hus": "q shum spfh qv",
    "hur": "r rhum rh",
    "zg": "z hgt gh h",
    "ua": "u uwnd ugrd",
    "va": "v vwnd vgrd",
    "wap": "w omega vvel",
    "tas": "2t t2m tmp2m t2mmean",
    "tasmax": "tmax mx2t t2mmax tmax2m",
    "tasmin": "tmin mn2t t2mmin tmin2m",
    "tdps": "2d d2m t2mdew",
    "huss": "qv2m q2m sh2 spfh2m",
    "hurs": "rh2m r2",
    "uas": "u10 10u u10m ugrd10m",
    "vas": "v10 10v v10m vgrd10m",
    "sfcwind": "si10 10si",
    "prw": "tcwv pr_wtr tqv pwat",
    "pr": "tp prate precip precipitation mtpr avg_tprate prectot prectotcorr tprat tprate",
}
_CMIP_NAME = {spelling: name for name, spellings in _OTHER_SPELLINGS.items() for spelling in spellings.split()}
_BY_STANDARD_NAME = {
    "air_pressure_at_mean_sea_level": "psl",
    "air_pressure_at_sea_level": "psl",
    "geopotential": "zg",
    "geopotential_height": "zg",
    "precipitation_flux": "pr",
}
"""Only those of CF's names that say all. `air_temperature` may be a day's mean, its maximum or its minimum."""

_NAME_AT_SURFACE = {"ta": "tas", "hus": "huss", "hur": "hurs", "ua": "uas", "va": "vas"}
_FIELDS_ON_LEVELS = ("zg", "wap", *_NAME_AT_SURFACE)
_SURFACE_FIELDS = {name for name in _OTHER_SPELLINGS if name not in _FIELDS_ON_LEVELS}

FIELD_WORDS = {*_CMIP_NAME, *_OTHER_SPELLINGS}
"""Every spelling of a field that is known, in lower case."""

LEVEL = re.compile(r"(?<!\d)(?P<hpa>1000|925|850|700|600|500|400|300|250|200)(?!\d)(?:hpa|mb)?", re.IGNORECASE)
"""A usual pressure level in a name."""

_JRA_ENDING = re.compile(r"_gds\d+_.*|-(?:pres|hgt|msl|sfc|col)-(?:an|fc)-.*")  # TMP_GDS0_ISBL, tmp-pres-an-ll125
_MERRA_STREAM = re.compile(r"merra2?_?\d00", re.IGNORECASE)  # the 300 of MERRA2_300 is no level
_DAILY_EXTREME = re.compile(r"daily[-_](?P<extreme>max|min)", re.IGNORECASE)  # as the CDS names its daily statistics
_LOWEST_LEVEL_HPA = 10
"""A level below this is taken for a height in metres or a model's level, not for a pressure."""
_HIGHEST_LEVEL_HPA = 1100
"""Levels above this must be in pascals."""


def without_level(name: str) -> str:
    """A name in lower case, without any pressure level."""
    return LEVEL.sub("", name.lower())


def cmip_name(name: str) -> str:
    """CMIP's name for a field that is known by this name alone. An unknown one stays, in lower case.

    >>> [cmip_name(name) for name in ("u10", "T2MMAX", "H500", "omega850", "PRMSL_GDS0_MSL", "cape")]
    ['uas', 'tasmax', 'zg500', 'wap850', 'psl', 'cape']
    """
    quantity = _quantity(name)
    level = LEVEL.search(name)
    return f"{quantity}{level['hpa']}" if level else _NAME_AT_SURFACE.get(quantity, quantity)


def _quantity(name: str) -> str:
    spelling = without_level(_JRA_ENDING.sub("", name.lower())).strip("_")
    return _CMIP_NAME.get(spelling, spelling)


def named_levels(stored: xr.DataArray, file_stem: str) -> Iterator[tuple[str, int | None]]:
    """The CMIP name of each level of a variable, and its position along the dimension `level` if there is one.

    The level may be a coordinate, a part of the variable's name, or only a part of the file's name. A variable without
    any is taken to be at the surface.
    """
    stored_name = str(stored.name)
    quantity = _quantity(stored_name)
    if quantity not in _OTHER_SPELLINGS:
        quantity = _BY_STANDARD_NAME.get(str(stored.attrs.get("standard_name")), quantity)
    levels_hpa = _pressure_levels_hpa(stored)
    if levels_hpa is not None and (quantity not in _SURFACE_FIELDS or len(levels_hpa) > 1):
        for position, level_hpa in enumerate(levels_hpa):
            yield f"{quantity}{level_hpa:.0f}", position if "level" in stored.dims else None
        return

    level = LEVEL.search(stored_name)
    if level is None and quantity not in _SURFACE_FIELDS:
        level = LEVEL.search(_MERRA_STREAM.sub("", file_stem))
    if level is not None:
        yield f"{quantity}{level['hpa']}", None
        return
    name = _NAME_AT_SURFACE.get(quantity, quantity)
    extreme = _DAILY_EXTREME.search(file_stem)
    if name == "tas" and extreme:
        name += extreme["extreme"].lower()
    yield name, None


def _pressure_levels_hpa(stored: xr.DataArray) -> Array | None:
    """None if the variable has no levels, or they are heights above the ground, as NCEP's 10 m wind is."""
    if "level" not in stored.coords:
        return None
    unit = str(stored["level"].attrs.get("units", "")).lower()
    levels = np.atleast_1d(stored["level"].values)
    if unit == "m" or (levels < _LOWEST_LEVEL_HPA).all():
        return None
    if (levels < _LOWEST_LEVEL_HPA).any() and unit not in ("hpa", "mb", "millibar", "millibars"):
        return None
    return levels / 100 if unit == "pa" or levels.max() > _HIGHEST_LEVEL_HPA else levels
