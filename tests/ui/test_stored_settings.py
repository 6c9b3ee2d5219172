"""A saved study's settings show on their pages, and looking at a page never changes one."""

import pytest

from engine.core.settings import Settings
from engine.io.formats.ensembles import ensemble_bytes
from engine.projections.scenarios import BUILT_IN, DEFAULT_PATHWAYS
from engine.study.extremes import imported
from engine.study.settings import StudySettings
from tests.support import as_csv, daily_series, showers, workspace
from tests.ui.dashboard import QUICK, Dashboard, session_with
from ui.shell import PAGES

UNUSUAL = {
    "members": 2,
    "seed": 2**31,
    "year_start": 10,
    "baseline": (1976, 2005),  # the very years that the default stands for
    "future": (2033, 2061),
    "scenarios": ["RCP8.5"],
    "models": ["DemoHot"],
    "downscale": {
        "precip": {
            "method": "sdsm",
            "options": {"period": "season", "bias": 1.125, "stepwise": True},  # the last is the default, spelled out
            "calibration": (1981, 2003),
            "predictors": ["shum", "p5_z"],
            "lags": [-10, 0, 5],
            "cells": 1,
            "standardise": "month",
            "validation": "blocks",
        },
        "tmax": {"method": "sdsm"},
        "tmin": {"method": "sdsm"},
    },
    "subdaily": {
        "method": "cascade",
        "day_start_h": -15,
        "event_gap_h": 0.125,
        "drop_spikes": True,
        "donors": {"Sira": "Mehrabad"},
    },
    "idf": {
        "distribution": "gumbel",
        "estimator": "mle",
        "model": "power_law",
        "return_periods": [1.1, 7 / 3, 10_000],
        "ratios": "typed",
        "typed_ratios": " 1h=0.4, 6h=0.6 ",
        "pooling": "never",
        "series": "peaks",
        "threshold_mm": 12.125,
        "separation_h": 36.5,
        "route": "direct",
        "storm_shape": "unchanged",
    },
    "drought": {
        "scale": 48,
        "annual": True,
        "year": "water",
        "year_start": 4,
        "distribution": "pearson3",
        "estimator": "lmom",
        "zeros": "centred",
        "limit": 3.125,
        "fitted_to": "itself",
        "onset": -0.845,
        "recovery": -0.5,
        "pet": "thornthwaite",
        "latitude": 35.689,
    },
    "rivers": {
        "method": "ihacres",
        "catchments": {
            "Latian river": {
                "area_km2": 700.125,
                "rain_gauges": ["Sira"],
                "temperature_gauges": ["Rudak"],
                "heights_m": [1600, 2412.5, 4000],
                "calibration": (2001, 2004),
            }
        },
    },
    "fit": {"of": "maxima", "months": (11, 2), "year": "water", "estimator": "lmom", "distributions": ["gev", "gamma"]},
    "glm": {
        "options": {
            "threshold_mm": 0.254,
            "dependence": "beta_binomial",
            "external": "none",
            "level": "5%",
            "most_terms": 2,
            "amounts": "gamma",
            "gauge_effects": False,
            "light_rain": False,
            "occurrence": ["altitude1"],
            "amount": ["altitude1"],
        },
        "years_out": (2001, 2003),
        "gauges_out": ["Sira", "Closed long ago"],
    },
    "typed_changes": {"RCP6.0": {"precip": (-7.5, 0, 1, 2), "tmax": (0.125,)}},
    "official_idf": {"Mehrabad": "i = 300 * T^0.2 / (t + 15)^0.8, t in min, i in mm/h"},
    "generator": {
        "method": "paper",
        "bandwidth": "cross_validated",
        "stations": "jointly",
        "years": 7,
        "first_year": 2500,
        "changes": {"precip": [-75.5, 0, 0, 90], "tmax": [9.25]},
        "scenario": "RCP2.6",  # not one of the chosen scenarios
        "per": "month",
    },
}

# The sections that hold controls for settings, beyond what a page shows at first.
SECTIONS = {"glm": ["Simulate", "Terms", "Envelopes"]}

SHOWN = {
    "overview": {
        "Ensemble members": 2,
        "Seed": 2**31,
        "Years start in month": 10,
        "Baseline period": "1976-2005",
        "Future period": "2033-2061",
        "Scenarios": ["RCP8.5"],
        "Climate models": ["DemoHot"],
    },
    "downscale": {
        "Method": "sdsm",
        "One equation per": "season",
        "Bias factor": 1.125,
        "Calibration years": "1981-2003",
        "Candidate predictors": ["shum", "p5_z"],
        "Predictors of the days": [-10, 0, 5],
        "Grid cells around a gauge": 1,
    },
    "glm": {"Soft threshold (mm)": 0.254, "Leave out the years": "2001-2003", "Leave out the gauges": ["Sira"]},
    "generator": {"Change from": "RCP2.6", "Per": "month", "Years": 7, "First year": 2500},
    "disaggregate": {"Method": "cascade", "The day starts at (h)": -15, "Dry hours between events": 0.125},
    "idf": {
        "Return periods (years)": ["1.1", "2.3333333333333335", "10000"],
        "Typed ratios": " 1h=0.4, 6h=0.6 ",
        "Leave out suspect spikes": True,
        "Pool with neighbours": "never",
        "Threshold of peaks (mm)": 12.125,
    },
    "rivers": {
        "Scenario flow from": "ihacres",
        "Rain from": ["Sira"],
        "Catchment area (km²)": "700.125",
        "Heights (m)": "1600, 2412.5, 4000",
    },
    "drought": {"Scale (months)": 48, "An event starts at": -0.845, "Latitude for SPEI": 35.689},
    "fit": {"Fit to": "maxima", "Season from": 11, "Season to": 2},
}


def fields_at_their_default(settings):
    names = []
    for name, value in settings:
        if isinstance(value, Settings):
            names += [f"{name}.{inner}" for inner in fields_at_their_default(value)]
        elif value == type(settings).model_fields[name].get_default(call_default_factory=True):
            names.append(name)
    return names


def test_the_unusual_study_leaves_no_setting_at_its_default():
    """So that a new setting is added to it, and the next test covers that too."""
    settings = StudySettings().changed(**UNUSUAL)
    assert fields_at_their_default(settings) == []
    assert fields_at_their_default(settings.downscale_for("precip")) == []


@pytest.mark.parametrize("page", PAGES)
def test_a_page_shows_its_settings_and_changes_none(page):
    session = session_with(gauges=["Latian river" if page == "rivers" else "Mehrabad"], **UNUSUAL)
    before = session.settings
    dashboard = Dashboard(page, session)
    assert dashboard.errors == []
    dashboard.run()
    for title in SECTIONS.get(page, ()):
        dashboard.open_tab(title)
        assert dashboard.errors == []
    assert session.settings.model_dump() == before.model_dump()
    shown = SHOWN.get(page, {})
    assert {label: dashboard.control(label).value for label in shown} == shown


def test_one_edit_changes_one_setting():
    session = session_with(gauges=["Mehrabad"], **UNUSUAL)
    expected = session.settings.model_dump()
    expected["idf"]["estimator"] = "lmom"
    Dashboard("idf", session).set("Estimator", "lmom")
    assert session.settings.model_dump() == expected


def test_a_future_period_outlives_a_visit_though_there_is_no_scenario():
    files = workspace({"hill.csv": as_csv(daily_series(showers(400)))})
    dashboard = Dashboard("data", session_with(files, future=(2041, 2070)))
    assert dashboard.session.settings.future == (2041, 2070)
    assert dashboard.control("Future period").value == "2041-2070"


def test_a_scenario_that_the_data_lack_is_refused_and_can_be_removed():
    dashboard = Dashboard("overview", session_with(gauges=["Mehrabad"], **{**QUICK, "scenarios": ["SSP9"]}))
    assert dashboard.errors == [
        f"There is no scenario 'SSP9'. There are: {', '.join(dict.fromkeys([*DEFAULT_PATHWAYS, *BUILT_IN]))}."
    ]
    dashboard.go("data")
    dashboard.set("Scenarios", ["RCP8.5"])
    assert dashboard.session.settings.scenarios == ("RCP8.5",)


def test_a_climate_model_that_the_data_lack_is_refused_and_can_be_removed():
    dashboard = Dashboard("fit", session_with(gauges=["Mehrabad"], **{**QUICK, "models": ["CanESM2"]}))
    assert dashboard.errors == ["There is no climate model 'CanESM2'. There are: DemoGCM, DemoHot, DemoMild."]
    dashboard.set("Climate models", [])
    assert dashboard.errors == []


def test_years_that_could_not_be_typed_stay():
    """A control run of a climate model may count its years from 1."""
    dashboard = Dashboard("data", session_with(baseline=(850, 879)))
    assert dashboard.errors == []
    assert dashboard.session.settings.baseline == (850, 879)


def test_an_imported_scenario_run_can_be_cut_to_a_future():
    run = daily_series([showers(34_698, seed) for seed in (1, 2)], first_year=2006)
    dashboard = Dashboard("idf", session_with(workspace({"run.nc": ensemble_bytes([run])}), members=2))
    assert "2041-2070" in dashboard.control("Future period").options
    dashboard.set("Future period", "2041-2070")
    (curves,) = imported.idf_curves(dashboard.session.study, *dashboard.session.inputs.ensembles, None).values()
    assert curves.about["period"] == "2041-2070"
    assert dashboard.errors == []
