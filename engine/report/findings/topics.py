"""The topics of the findings, in their order, and the words for each."""

from collections.abc import Collection
from typing import NamedTuple

from engine.study.findings.warming import WARMING


class Topic(NamedTuple):
    """A row of the findings.

    Attributes
    ----------
    keys
        The indicators that can speak for it. The first that a scenario has does.
    title, subject
        Its heading, and its name within a sentence.
    rise, fall
        What to expect, in a few words.
    amount_up, amount_down
        The same with `{}` for the size of the change.
    family
        Of the topics that share one, the summary names only the first.
    """

    keys: tuple[str, ...]
    title: str
    subject: str
    rise: str
    fall: str
    amount_up: str
    amount_down: str
    family: str


def _drought(key: str, title: str, subject: str, noun: str, qualifier: str = "") -> Topic:
    amount = f"{noun} in {{}}{qualifier}"
    return Topic((key,), title, subject, f"more {noun}", f"less {noun}", amount, amount, family=noun)


_WARMING = Topic(
    keys=("tmean", "tmax", "tmin", WARMING),
    title="Warming",
    subject="the temperature",
    rise="warming",
    fall="cooling",
    amount_up="{} of warming",
    amount_down="{} of cooling",
    family="warming",
)
_STORM = Topic(
    keys=("storm",),
    title="Storms",
    subject="the 50-year storm",
    rise="heavier storms",
    fall="lighter storms",
    amount_up="a 50-year storm {} heavier",
    amount_down="a 50-year storm {} lighter",
    family="storms",
)
_WETTEST_DAY = _STORM._replace(
    keys=("wettest_day",),
    subject="the wettest day",
    amount_up="a wettest day {} heavier",
    amount_down="a wettest day {} lighter",
)
_RAIN = Topic(("rain",), "Rain", "total rain", "more rain", "less rain", "{} more rain", "{} less rain", "rain")
_FLOW = Topic(
    keys=("flow",),
    title="River flow",
    subject="river flow",
    rise="more river flow",
    fall="less river flow",
    amount_up="{} more river flow",
    amount_down="{} less river flow",
    family="flow",
)
_SPEI = _drought("spei", "Drought: heat and low rain", "drought with evaporation", "drought", ", counting evaporation")
_SPI = _drought("spi", "Drought: low rain only", "drought by rain alone", "drought")
_SSI = _drought("ssi", "Low flow", "low flow", "low flow")


_IN_DAILY_WORDS = {"Maximum temperature": "Daytime high", "Minimum temperature": "Night-time low"}


def in_daily_words(indicator: str) -> str:
    """An indicator's label, in which the mean of the days' maxima cannot be taken for the hottest day.

    >>> in_daily_words("Maximum temperature in Dec-Feb")
    'Daytime high in Dec-Feb'
    """
    for label, words in _IN_DAILY_WORDS.items():
        indicator = indicator.replace(label, words)
    return indicator


def topics_among(keys: Collection[str]) -> list[Topic]:
    """Those that the indicators with these keys can speak for: warming, then storms, water and drought.

    The wettest day stands in where there is no design storm, and low flow where there is no drought of the rain.
    """
    storms = _STORM if "storm" in keys else _WETTEST_DAY
    droughts = [_SPEI, _SPI] if "spi" in keys or "spei" in keys else [_SSI]
    return [topic for topic in (_WARMING, storms, _RAIN, _FLOW, *droughts) if any(key in keys for key in topic.keys)]
