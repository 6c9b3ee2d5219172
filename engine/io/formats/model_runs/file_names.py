"""The part of a gridded file's name that it shares with the other files of its run."""

import re
from collections.abc import Collection

from engine.io.formats.model_runs.fields import FIELD_WORDS, without_level
from engine.io.formats.model_runs.header import CDS_NAME, Header

_UNNAMED_RUN = "predictors"
_DATES_IN_NAME = re.compile(r"(?<![a-zA-Z\d])\d{4,12}(-\d{2,12})?(?![a-zA-Z\d])")
_BETWEEN_WORDS = re.compile(r"[_ ]|(?<!\d)\.|\.(?!\d)")  # not the point in RCP4.5

_USUAL_SPELLINGS = """
    psl slp msl mslp prmsl ta t air hus q shum hur r rhum zg z hgt gh ua u uwnd va v vwnd tas 2t t2m
    pr tp prate precip huss hurs uas vas day daily sfc 2m 10m gauss
"""
_USUAL_WORDS = frozenset(_USUAL_SPELLINGS.split())
"""These are never part of a run's name. Saved links hold such names, so the list must not change."""

_FURTHER_WORDS = re.compile(
    r"""
      (e|cf|aer)day | \d+hr(plev(pt)?|lev)? | e\dhr | hourly | \d+-?hourly | 4xdaily           # tables and steps
    | daily-(mean|sum|max|min|maximum|minimum) | stream-[a-z]+ | data | accum | instant | \d     # downloads
    | sig995 | eatm | surface | single | levels? | pressure | plev\d* | sl | pl                  # levels
    | temperature | dewpoint | total | precipitation | rain | mean | sea | geopotential | height
    | specific | relative | humidity | component | of | wind | maximum | minimum | wtr
    """,
    re.IGNORECASE | re.VERBOSE,
)
"""Words that tell the files of one run apart, and never two runs. They are left out only where that joins files."""

_MERRA_PRODUCT = re.compile(r"(?<=merra2)_\d{3}\.\w+", re.IGNORECASE)  # MERRA2_300.tavg1_2d_slv_Nx
_JRA_PRODUCT = re.compile(r"(anl|fcst)_(p|surf|phy2m|column)\d*(\.\d{3}_[a-z]+)?")  # anl_p125.011_tmp


def name_of_file(header: Header, several_folders: bool) -> str:
    """The file's name without field, level and dates. Among several folders, its folder's name comes first.

    `ta_day_CanESM2_rcp45_20060101-21001231.nc` gives `CanESM2_rcp45`.
    """
    path = header.source.path
    name = "_".join(_words(path.stem, _USUAL_WORDS | _spellings(header.units)))
    return _with_folder(name, path.parent.name, several_folders)


def bare_name(header: Header, variables: Collection[str], several_folders: bool) -> str:
    """As `name_of_file`, but also without CMIP's table, the words of a download, and any of the files' `variables`.

    A folder that is named after a field or a year gives way to the one above it.
    """
    path = header.source.path
    dropped_words = _USUAL_WORDS | FIELD_WORDS | _spellings(variables)

    def bare(name: str) -> str:
        name = _JRA_PRODUCT.sub("JRA", _MERRA_PRODUCT.sub("", CDS_NAME.sub("", name)))
        return "_".join(word for word in _words(name, dropped_words) if not _FURTHER_WORDS.fullmatch(word))

    folder = next((folder for folder in reversed(path.parent.parts) if bare(folder)), "")
    return _with_folder(bare(path.stem), folder, several_folders)


def _spellings(variables: Collection[str]) -> frozenset[str]:
    return frozenset(without_level(name).strip("_") for name in variables)


def _words(name: str, dropped_words: frozenset[str]) -> list[str]:
    words = _BETWEEN_WORDS.split(_DATES_IN_NAME.sub("", name))
    return [word for word in words if without_level(word).strip("-.") not in {"", *dropped_words}]


def _with_folder(name: str, folder: str, several_folders: bool) -> str:
    name = name or folder or _UNNAMED_RUN
    if several_folders and folder.lower() not in name.lower():
        return f"{folder}_{name}"
    return name
