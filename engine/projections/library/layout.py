"""The files of a climate library, where it is looked for, and whom it credits."""

import os
from pathlib import Path

import platformdirs

from engine.core.errors import InputError
from engine.core.notes import Note, listing

CMIP5_PATTERNS = "cmip5_rcp85_seasonal.nc"
CMIP6_PATTERNS = "cmip6_ssp_annual.nc"
CMIP5_WARMING = "cmip5_temperatures_one_ens_1850_1900_no_bounds_check.csv"
CMIP6_WARMING = "cmip6_temperatures_one_ens_1850_1900.csv"
WETTEST_DAY = "Rx1day_all_models.csv.gz"
REGIONS = "ar6_regions.geojson"
FILES = (CMIP5_PATTERNS, CMIP6_PATTERNS, CMIP5_WARMING, CMIP6_WARMING, WETTEST_DAY, REGIONS)

VARIABLE = "RAINSCALE_LIBRARY"
"""The environment variable that names a library."""

CREDITS = Note(
    "library_credits",
    "Climate library: WCRP CMIP5 and CMIP6 model output. Patterns by Lynch, Hartin, Bond-Lamberty and Kravitz (2017) "
    "and by Kravitz and Snyder (2023), MIT licence. Models' warming and wettest days by Mathias Hauser, ETH Zurich, "
    "CC BY-SA 4.0; some models are for non-commercial use only. Regions by Iturbide et al. (2020), CC BY 4.0.",
)


def default_folder() -> Path:
    """Where `rainscale library` builds, and where a library is found unasked: in the user's folder for data."""
    return platformdirs.user_data_path("rainscale", appauthor=False) / "library"


def find_library(named: Path | None = None) -> Path | None:
    """The folder that is named, or else that of `RAINSCALE_LIBRARY`, or else the default one if it holds a library.

    A folder that is named and is no library is refused, so that nobody gets other numbers than they asked for.
    """
    if named is None and os.environ.get(VARIABLE):
        named = Path(os.environ[VARIABLE])
    if named is None:
        folder = default_folder()
        return folder if folder.is_dir() and not _absent_files(folder) else None
    if not named.is_dir():
        raise InputError(f"The climate library {named} is not a folder. Build one with rainscale library.")
    absent = _absent_files(named)
    if absent:
        raise InputError(f"{named} is not a climate library: it lacks {listing(absent)}. Run rainscale library.")
    return named


def _absent_files(folder: Path) -> list[str]:
    return [name for name in FILES if not (folder / name).is_file()]
