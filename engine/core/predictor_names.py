"""Predictors in the words of meteorology. Commands, settings and downloads know them by their codes."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from engine.core.notes import count, listing

_SDSM_LEVELS = {"_": "near the surface", "1": "at 1000 hPa", "8": "at 850 hPa", "5": "at 500 hPa"}
_SDSM_AIRFLOW = {
    "_f": "wind speed",
    "_u": "westerly wind",
    "_v": "southerly wind",
    "_z": "vorticity",
    "th": "wind direction",
    "zh": "divergence",
}
_SDSM_FIELDS = {
    **{
        f"p{level}{part}": f"{quantity} {place}"
        for level, place in _SDSM_LEVELS.items()
        for part, quantity in _SDSM_AIRFLOW.items()
    },
    "mslp": "sea-level pressure",
    "p500": "height of the 500 hPa level",
    "p850": "height of the 850 hPa level",
    "r500": "relative humidity at 500 hPa",
    "r850": "relative humidity at 850 hPa",
    "rhum": "relative humidity near the surface",
    "s500": "specific humidity at 500 hPa",
    "s850": "specific humidity at 850 hPa",
    "shum": "specific humidity near the surface",
    "sphu": "specific humidity near the surface",
    "temp": "temperature at 2 m",
    "prec": "large-scale precipitation total",
    "prcp": "large-scale precipitation total",
    "dswr": "downward shortwave radiation",
    "lftx": "surface lifted index",
    "pottmp": "potential temperature",
    "pr_wtr": "precipitable water",
}
_SDSM_FILE_NAME = re.compile(
    rf"""
    (?: ncep | ncar | era[5i]? | ces[h248] | (?:h3|c[123])(?:a1|a2|b1|b2)[abc]? ) _?   # the run
    (?P<code> {"|".join(_SDSM_FIELDS)} )
    (?: _? [a-z]{{2}} )? (?: \.dat )?   # the region, as gl or af
    """,
    re.VERBOSE,
)

_SPELLINGS_AT_ONE_LEVEL = {
    "sea-level pressure": "psl slp msl prmsl",
    "surface pressure": "ps",
    "temperature at 2 m": "tas t2m",
    "maximum temperature at 2 m": "tasmax mx2t",
    "minimum temperature at 2 m": "tasmin mn2t",
    "mean temperature": "tmean",
    "maximum temperature": "tmax",
    "minimum temperature": "tmin",
    "dew point at 2 m": "tdps d2m",
    "surface temperature": "ts skt",
    "sea-surface temperature": "tos sst",
    "specific humidity near the surface": "huss q2m",
    "relative humidity near the surface": "hurs rh2m",
    "westerly wind at 10 m": "uas u10",
    "southerly wind at 10 m": "vas v10",
    "wind speed at 10 m": "sfcwind si10",
    "precipitable water": "prw tcwv",
    "total water in the air column": "tcw",
    "precipitation": "pr tp precip",
    "convective precipitation": "prc",
    "cloud cover": "clt tcc",
    "downward shortwave radiation": "rsds ssrd",
    "downward longwave radiation": "rlds strd",
    "convective available potential energy": "cape",
}
_SPELLINGS_ON_LEVELS = {
    "temperature at {} hPa": "ta t air",
    "specific humidity at {} hPa": "hus q shum",
    "relative humidity at {} hPa": "hur r rh rhum",
    "height of the {} hPa level": "zg z hgt gh",
    "westerly wind at {} hPa": "ua u uwnd",
    "southerly wind at {} hPa": "va v vwnd",
    "vertical motion at {} hPa": "wap w omega",
    "vorticity at {} hPa": "vo",
    "divergence at {} hPa": "d",
}
_FIELDS = _SDSM_FIELDS | {code: words for words, codes in _SPELLINGS_AT_ONE_LEVEL.items() for code in codes.split()}
_FIELDS_ON_LEVELS = {code: words for words, codes in _SPELLINGS_ON_LEVELS.items() for code in codes.split()}
_FIELD_WITH_LEVEL = re.compile(r"(?P<code>[a-z]+)_?(?P<hpa>1000|[1-9]\d[05]|(?<=[a-z]{2})[1-7]0)")

_CELLS = {"NW": "north-west cell", "NE": "north-east cell", "SW": "south-west cell", "SE": "south-east cell"}
_NAME = re.compile(
    r"(?P<field>.*?)(?:@(?P<cell>[^@]+?))?(?:\(t(?P<lag>[+-]\d+)\))?(?P<mean>, \d+-day mean)?", re.DOTALL
)


def predictor_in_words(name: str) -> str:
    """A predictor's field, cell and lag in words. A field that is not known stays as it is written.

    >>> predictor_in_words("p5_z@NE")
    'vorticity at 500 hPa, north-east cell'
    >>> predictor_in_words("hus850(t-1)"), predictor_in_words("ncepmslpgl"), predictor_in_words("Nino3.4")
    ('specific humidity at 850 hPa, 1 day before', 'sea-level pressure', 'Nino3.4')
    """
    parts = _NAME.fullmatch(name)
    assert parts is not None
    field = _field_in_words(parts["field"])
    cell = parts["cell"]
    if cell in _CELLS:
        phrases = [field or parts["field"], _CELLS[cell]]
    elif cell and field:
        phrases = [field, f"grid box {cell}"]
    elif cell:
        phrases = [f"{parts['field']}@{cell}"]
    else:
        phrases = [field or parts["field"]]
    if parts["lag"]:
        phrases.append(lag_in_words(int(parts["lag"])))
    return ", ".join(phrases) + (parts["mean"] or "")


def _field_in_words(field: str) -> str | None:
    code = field.lower()
    if file_name := _SDSM_FILE_NAME.fullmatch(code):
        code = file_name["code"]
    if code in _FIELDS:
        return _FIELDS[code]
    with_level = _FIELD_WITH_LEVEL.fullmatch(code)
    if with_level and with_level["code"] in _FIELDS_ON_LEVELS:
        return _FIELDS_ON_LEVELS[with_level["code"]].format(with_level["hpa"])
    return None


def lag_in_words(lag_days: int) -> str:
    """A predictor's day, from the day that is downscaled.

    >>> [lag_in_words(lag_days) for lag_days in (-2, 0, 1)]
    ['2 days before', 'the same day', '1 day after']
    """
    if lag_days == 0:
        return "the same day"
    return f"{count(abs(lag_days), 'day')} {'after' if lag_days > 0 else 'before'}"


def predictors_in_words(names: Iterable[str]) -> dict[str, str]:
    """Each predictor's words, by its name. Two that would read alike keep their codes beside the words.

    >>> list(predictors_in_words(["psl", "mslp", "tas"]).values())
    ['sea-level pressure (psl)', 'sea-level pressure (mslp)', 'temperature at 2 m']
    """
    words_of = {name: predictor_in_words(name) for name in names}
    uses = Counter(words_of.values())
    return {name: words if uses[words] == 1 else f"{words} ({name})" for name, words in words_of.items()}


def predictor_listing(names: Sequence[str], most: int = 8) -> str:
    """Predictors in words for a sentence, parted by semicolons, since their words hold commas.

    >>> predictor_listing(["mslp@NW", "temp", "p500"], most=2)
    'sea-level pressure, north-west cell; temperature at 2 m and 1 more'
    >>> predictor_listing(["psl@SW", "psl@SE", "psl@NW", "psl@NE"])
    'sea-level pressure, all four cells'
    """
    phrases = []
    for name, words in predictors_in_words(names).items():
        field = name.rpartition("@")[0]
        in_all_cells = [f"{field}@{cell}" for cell in _CELLS]
        if name in in_all_cells and set(in_all_cells) <= set(names):
            phrases.append(f"{predictor_in_words(field)}, all four cells")
        else:
            phrases.append(words)
    return listing(list(dict.fromkeys(phrases)), most, separator="; ")
