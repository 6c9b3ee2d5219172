"""What the name of a run says: its role, its scenario and its climate model."""

import re

from engine.core.predictors import Role
from engine.io.tables.dates.undated import without_years

REANALYSIS_NAME = re.compile(
    r"""
      ncep | reanalys
    | ncar (?! [-_. ]? (?:ccsm|cesm|pcm|cam|wrf|regcm) )   # NCAR has climate models too
    | (?<![a-z]) (?:era|jra|merra|20cr|cfsr|narr) (?:i|int|interim|v)? (?![a-z])
    """,
    re.IGNORECASE | re.VERBOSE,
)
"""Matches the names of files and folders that hold a reanalysis."""

UNNAMED_MODEL = "model"
"""The climate model of a run whose name mentions none."""

LATEST_END_OF_PAST = 2035
"""A run that goes on beyond this year can only be a scenario."""

_SCENARIO = re.compile(
    r"""
      rcp [-_ ]? (?P<rcp_whole>\d) \.? (?P<rcp_tenth>\d)                       # rcp85, RCP8.5
    | ssp [-_ ]? (?P<ssp>\d) [-_ ]? (?P<ssp_whole>\d) \.? (?P<ssp_tenth>\d)    # ssp245, SSP2-4.5
    | (?<![a-z]) (?P<sres>a1b|a2|b1|b2) a? (?![a-z\d])                         # the older SRES: A1B, a2a
    """,
    re.IGNORECASE | re.VERBOSE,
)
_PERIOD_WORD = re.compile(r"hist(?:orical)?|control|ctrl|20c3m|baseline|future", re.IGNORECASE)
_NCAR = re.compile("ncar", re.IGNORECASE)


def scenario_in(name: str) -> str | None:
    """The scenario that a run's name mentions, in its usual spelling.

    >>> scenario_in("CanESM2_rcp85"), scenario_in("ssp245"), scenario_in("h3a2a_1961-2099"), scenario_in("ncep")
    ('RCP8.5', 'SSP2-4.5', 'A2', None)
    """
    match = _SCENARIO.search(name)
    if not match:
        return None
    if match["sres"]:
        return match["sres"].upper()
    if match["ssp"]:
        return f"SSP{match['ssp']}-{match['ssp_whole']}.{match['ssp_tenth']}"
    return f"RCP{match['rcp_whole']}.{match['rcp_tenth']}"


def model_in(name: str) -> str:
    """The climate model in a run's name: what is left without its scenario and years.

    >>> model_in("CanESM2_rcp85_2006_2100"), model_in("historical")
    ('CanESM2', 'model')
    """
    rest = _SCENARIO.sub(" ", without_years(name))
    rest = _PERIOD_WORD.sub(" ", rest)
    words = [word.strip("-") for word in re.split(r"[\s_]+", rest)]
    distinct_words = dict.fromkeys(word for word in words if word)
    return " ".join(distinct_words) or UNNAMED_MODEL


def role_in(name: str) -> Role | None:
    """The role that a run's name gives away, if it does.

    No reanalysis has an RCP or an SSP, and beside the word `historical` NCAR is the maker of a climate model.

    >>> [role_in(name) for name in ("NCEP-NCAR", "NCAR_historical", "MIROC6_ssp585_adjusted-to-ERA5", "CanESM2")]
    ['reanalysis', 'historical', 'scenario', None]
    """
    period_word = _PERIOD_WORD.search(name)
    is_past = period_word is not None and period_word[0].lower() != "future"
    scenario = scenario_in(name) or ""
    telling_part = _NCAR.sub("", name) if period_word or scenario else name
    if REANALYSIS_NAME.search(telling_part) and not scenario.startswith(("RCP", "SSP")):
        return "reanalysis"
    if is_past:
        return "historical"
    return "scenario" if scenario else None
