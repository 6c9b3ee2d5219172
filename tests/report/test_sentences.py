import html
import re

import numpy as np
import pandas as pd
import pytest

from engine.core.table import Table
from engine.report.sentences import answers_html
from engine.study.comparison.verdicts import verdicts

RAIN = {
    "station": "A",
    "scenario": "RCP8.5",
    "key": "rain",
    "indicator": "Rain a year",
    "change_unit": "%",
    "period": "2071-2100",
    "baseline_period": "1976-2005",
    "natural": 10,
    "model": "m",
    "models": 1,
    "method": "Auto",
    "warming_c": 4.0,
    "per_degree_pct": np.nan,
    "model_change": np.nan,
    "global_warming_c": np.nan,
    "reach": 3,
}
STORM = {"key": "storm", "natural": 38}
WETTEST = {"key": "wettest_day"}


def answers_to(*rows):
    """Each row is a change of rain, apart from what it states. Its range has the same `reach` to either side."""
    frame = pd.DataFrame([{**RAIN, "headline": row.get("scenario", RAIN["scenario"]), **row} for row in rows])
    frame = frame.assign(lower=frame["change"] - frame["reach"], upper=frame["change"] + frame["reach"])
    return answers_html(verdicts(Table(frame)).frame, dict.fromkeys(frame["scenario"], "red"))


def sentences_in(markup):
    paragraphs = re.findall("<p>(.*?)</p>", markup.replace("<small>", " "), re.DOTALL)
    return [" ".join(html.unescape(re.sub("<.*?>", "", paragraph)).split()) for paragraph in paragraphs]


@pytest.mark.parametrize(
    ("row", "sentence"),
    [
        ({"change": -12}, "Annual rain falls by 12%. Range −15 to −9%. Stands out from natural variability."),
        ({"change": 6}, "Annual rain rises by 6%. Range +3 to +9%. Likely, but within natural variability."),
        ({"change": 1}, "Annual rain changes little. Best estimate +1%, range −2 to +4%."),
        ({"change": 1, "reach": 40}, "Annual rain is too uncertain to tell. Best estimate +1%, range −39 to +41%."),
        (
            {"change": 6, "natural": np.nan},
            "Annual rain rises by 6%. Range +3 to +9%. Not tested against natural variability.",
        ),
        (
            {**STORM, "change": 31, "per_degree_pct": 7},
            "The 50-year storm rises by 31%. Range +28 to +34%; +7% per °C. Likely, but within natural variability.",
        ),
        (
            {"key": "tmax", "indicator": "Maximum temperature", "change_unit": "°C", "change": 4.26, "natural": 0.3},
            "Maximum temperature rises by 4.3 °C. Range +1.3 to +7.3 °C. Stands out from natural variability.",
        ),
        (
            {"key": "spi", "change_unit": "points", "baseline": 16.2, "future": 40.8, "change": 24.6},
            "Time in drought rises from 16% to 41% of months. Range +22 to +28 points. "
            "Stands out from natural variability.",
        ),
    ],
)
def test_each_kind_of_change_has_its_words(row, sentence):
    assert sentences_in(answers_to(row)) == [f"{sentence} One method only."]


def test_a_change_that_is_undefined_gets_no_verdict():
    assert sentences_in(answers_to({"change": np.nan})) == ["Annual rain cannot be compared."]


@pytest.mark.parametrize(
    ("changes", "ending"),
    [
        ((16, 13), "2 methods agree."),
        ((16, 1), "Methods give +1 to +16%."),
        ((11, 9), "Methods give +9 to +11%."),  # one stands out, and the other does not
        ((60, 45), "2 methods agree."),
    ],
)
def test_methods_agree_only_in_both_size_and_verdict(changes, ending):
    (sentence,) = sentences_in(answers_to({"change": changes[0]}, {"change": changes[1], "method": "SDSM"}))
    assert sentence.startswith(f"Annual rain rises by {changes[0]}%")
    assert sentence.endswith(ending)


def test_a_change_that_another_method_contradicts_is_too_uncertain():
    (sentence,) = sentences_in(answers_to({"change": 20}, {"change": -20, "method": "SDSM"}))
    assert sentence.startswith("Annual rain is too uncertain to tell.")


def test_a_method_that_misses_the_warming_is_named_and_contradicts_nothing():
    blind = {"change": -8, "per_degree_pct": -2, "method": "SDSM"}
    sighted = {"change": 31, "per_degree_pct": 7}
    (sentence,) = sentences_in(answers_to(STORM | sighted, WETTEST | sighted, STORM | blind, WETTEST | blind))
    assert sentence.startswith("The 50-year storm rises by 31%.")
    assert sentence.endswith("Methods give −8 to +31%; the warming is missed by SDSM.")
    (alone,) = sentences_in(answers_to(STORM | blind, WETTEST | blind))
    assert alone.startswith("The 50-year storm is too uncertain to tell.")


def test_the_mean_of_models_speaks_for_them_with_its_warming_and_their_own_change():
    mean = {"scenario": "RCP8.5 (mean of models)", "models": 2, "change": -15, "model_change": -17}
    in_mean = {"headline": mean["scenario"], "change": -20}
    markup = answers_to(mean, in_mean, {**in_mean, "scenario": "RCP8.5 (n)", "model": "n"}, {**in_mean, "method": "B"})
    assert markup.count("<section") == 1
    assert "Modelled warming +4.0 °C; 2 climate models." in markup
    assert sentences_in(markup) == [
        "Annual rain falls by 15%. Range −18 to −12%. Stands out from natural variability. 2 methods agree in m.",
        "Before downscaling, the models' own rain changes by −17% (here −15%).",
    ]


def test_a_river_is_named_its_change_is_not_asserted_and_users_text_is_not_markup():
    river = {"station": "<i>Jajrud</i>", "key": "flow", "indicator": "River flow", "change": -25}
    markup = answers_to({"change": 5}, river)
    assert "<i>" not in markup
    assert sentences_in(markup)[1] == (
        "River flow at <i>Jajrud</i> is too uncertain to tell. Best estimate −25%, range −28 to −22%. "
        "One method only. By regression, so a rough guide only."
    )


def test_a_modelled_rivers_change_is_asserted_and_its_two_structures_are_its_methods():
    river = {"key": "flow", "indicator": "River flow"}
    changes = {"GR4J and IHACRES": -25, "GR4J": -24, "IHACRES": -26}
    markup = answers_to(*({**river, "method": method, "change": change} for method, change in changes.items()))
    assert sentences_in(markup) == [
        "River flow falls by 25%. Range −28 to −22%. Stands out from natural variability. 2 methods agree."
    ]
