"""Predictors' codes in words."""

import re

import pytest

from engine.core.predictor_names import predictor_in_words, predictors_in_words
from engine.io.formats.model_runs.fields import FIELD_WORDS, cmip_name
from engine.study.demo.predictors import PREDICTOR_NAMES

RAW = re.compile(r"[_@]|[a-z]\d|\(t[+-]")
HADCM3_CODES = (
    "mslp p__f p__u p__v p__z p_th p_zh p5_f p5_u p5_v p5_z p500 p5th p5zh p8_f p8_u p8_v p8_z p850 p8th p8zh "
    "r500 r850 rhum shum temp"
)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("p5_z@NE", "vorticity at 500 hPa, north-east cell"),
        ("p1_u@SW(t+1)", "westerly wind at 1000 hPa, south-west cell, 1 day after"),
        ("p_zh", "divergence near the surface"),
        ("p8th(t-2)", "wind direction at 850 hPa, 2 days before"),
        ("ncepp5_zgl", "vorticity at 500 hPa"),
        ("h3a2p500af.dat", "height of the 500 hPa level"),
        ("ceshs850gl", "specific humidity at 850 hPa"),
        ("mslp@BOX_019X_45Y", "sea-level pressure, grid box BOX_019X_45Y"),
        ("zg500@SE, 30-day mean", "height of the 500 hPa level, south-east cell, 30-day mean"),
        ("ua50", "westerly wind at 50 hPa"),
        ("u10", "westerly wind at 10 m"),
        ("sfcWind", "wind speed at 10 m"),
        ("NAO@NW(t-1)", "NAO, north-west cell, 1 day before"),
    ],
)
def test_known_names(name, words):
    assert predictor_in_words(name) == words


@pytest.mark.parametrize("name", ["Nino3.4", "my_index", "a@b", "t", "r2", "d18", "t30", "attempts", "باد", "", "a\nb"])
def test_a_name_that_is_not_known_stays(name):
    assert predictor_in_words(name) == name


@pytest.mark.parametrize("names", [PREDICTOR_NAMES, HADCM3_CODES.split()])
def test_a_whole_set_of_sdsm_has_distinct_words_and_no_code(names):
    words = list(predictors_in_words(names).values())
    assert len(set(words)) == len(names)
    assert not [phrase for phrase in words if RAW.search(phrase) or "(" in phrase]


def test_every_field_that_the_reader_of_grids_knows_has_words():
    on_levels = ("zg", "wap", "ta", "hus", "hur", "ua", "va")
    names = {cmip_name(spelling) for spelling in FIELD_WORDS} - set(on_levels) | {f"{name}700" for name in on_levels}
    assert not [name for name in names if predictor_in_words(name) == name]
