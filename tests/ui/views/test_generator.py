"""The Monthly generator page."""

import re

import pytest

from tests.ui.dashboard import QUICK, Dashboard, session_with


def generator_session(**generator):
    return session_with(gauges=["Mehrabad"], generator=generator, **QUICK)


def generator_page(**generator):
    return Dashboard("generator", generator_session(**generator))


def sliders(dashboard):
    return {slider.label: slider.value for slider in dashboard.app.slider}


def stored(dashboard):
    return dashboard.session.settings.generator


def test_a_what_if_opens_with_one_slider_a_variable_and_leaves_per_alone():
    dashboard = generator_page()
    assert sliders(dashboard) == {"Rain (%)": 0, "Temperature (°C)": 0}
    dashboard.set("Rain (%)", -10.0)
    assert stored(dashboard).changes == {"precip": (-10,)}
    assert stored(dashboard).per == "season"


def test_a_what_if_can_be_split_into_seasons_and_joined_again():
    dashboard = generator_page(changes={"precip": [-10]}, per="month")
    dashboard.set("Per", "season")
    dashboard.set("Rain (%) Jun-Aug", -30.0)
    assert stored(dashboard).changes["precip"] == (-10, -10, -30, -10)
    dashboard.set("Per", "year")
    assert sliders(dashboard) == {"Rain (%)": -15, "Temperature (°C)": 0}
    assert stored(dashboard).per == "month"


def test_a_scenarios_change_is_taken_per_season_unless_the_visitor_says_otherwise():
    dashboard = generator_page(changes={"precip": [-10]})
    dashboard.set("Change from", "RCP8.5")
    assert dashboard.control("Per").value == "season"
    dashboard.set("Per", "year")
    assert stored(dashboard).scenario == "RCP8.5"
    assert stored(dashboard).per == "year"
    dashboard.set("Change from", "What if")
    assert stored(dashboard).scenario is None
    assert sliders(dashboard)["Rain (%)"] == -10


def test_stored_changes_are_shown_used_and_kept_beyond_the_sliders_usual_range():
    changes = {"precip": (-75.5, 0, 0, 90), "tmax": (9.25,)}
    dashboard = generator_page(changes=changes)
    assert list(sliders(dashboard).values()) == [-75.5, 0, 0, 90, 9.25, 9.25, 9.25, 9.25]
    assert stored(dashboard).changes == changes
    assert b"precip -75.5/+0/+0/+90%" in dashboard.download("CSV")[1]
    dashboard.set("Rain (%) Sep-Nov", 10.0)
    dashboard.set("Rain (%) Sep-Nov", 80.0)
    assert stored(dashboard).changes == {"precip": (-75.5, 0, 0, 80), "tmax": (9.25,)}


def test_twelve_stored_changes_are_shown_as_a_table_and_kept():
    changes = {"precip": tuple(month / 3 for month in range(12))}
    dashboard = generator_page(changes=changes)
    assert tuple(dashboard.app.data_editor[0].value.loc["Rain (%)"]) == changes["precip"]
    assert stored(dashboard).changes == changes


def test_a_saved_study_is_not_overwritten_by_what_the_page_showed_before():
    dashboard = generator_page()
    dashboard.set("Rain (%)", -10.0)
    dashboard.go("data")
    saved = generator_session(scenario="RCP8.5", per="year").saved
    settings = saved.choices.settings
    dashboard.session.open(saved)
    dashboard.go("generator")
    assert dashboard.session.settings == settings


def test_impossible_changes_are_refused_and_can_be_cleared():
    dashboard = generator_page(changes={"precip": [1, 2]})
    assert dashboard.errors[0].startswith("precip has 2 changes")
    dashboard.click("Clear the study's changes")
    assert dashboard.errors == []


@pytest.mark.parametrize(
    ("tab", "words"),
    [
        ("Shape parameter", "one S to each month's rain"),
        ("Stress test", "Today a sixth"),
        ("Checks", "at the 5% level"),
        ("Checks", "Long droughts need"),
    ],
)
def test_the_other_tabs(tab, words):
    dashboard = generator_page()
    dashboard.open_tab(tab)
    assert dashboard.errors == []
    assert words in dashboard.text


def test_the_first_sentence_shows_the_change_that_was_asked_for():
    text = generator_page(changes={"precip": [-20]}).text
    generated_mm, normal_mm = re.search(r"averages (\d+) mm a year, where .* give (\d+) mm", text).groups()
    assert int(generated_mm) == pytest.approx(0.8 * int(normal_mm), rel=0.02)
