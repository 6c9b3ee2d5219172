"""Which weather and which area a river is given."""

import json

import numpy as np
import pytest

from engine.core.errors import InputError
from engine.study.cache.stage import Study
from engine.study.demo import demo_inputs
from engine.study.inputs.additions import with_additions
from engine.study.rivers.catchment import catchment_of
from engine.study.rivers.weather import catchment_records, weather_station
from engine.study.settings import StudySettings
from tests.runoff.support import catchment_csv, catchment_days
from tests.support import workspace

DAYS = catchment_days(6)
WEATHER = DAYS.drop(columns="flow")
STATIONS = b"id,lon,lat\nAller,10,45\nHill,10.1,45.1\nDale,10.3,45.1\n"


def study_of(files, **catchment):
    inputs = with_additions(workspace(files).inputs, (), (), ())
    return Study(inputs, StudySettings().changed(rivers={"catchments": {"Aller": catchment}}))


def network(**changed):
    tables = {"Aller": DAYS[["flow"]], "Hill": WEATHER, "Dale": WEATHER.assign(precip=2 * WEATHER["precip"]), **changed}
    return {f"{name}.csv": catchment_csv(table) for name, table in tables.items()} | {"stations.csv": STATIONS}


def test_the_demos_rivers_take_their_three_nearest_gauges_and_their_areas():
    catchment = catchment_of(Study(demo_inputs()), "Latian river")
    assert catchment.rain_gauges == catchment.temperature_gauges == ("Latian", "Rudak", "Geophysics")
    assert (catchment.area_km2, catchment.latitude) == (700, 35.8)


def test_own_rain_goes_before_any_gauges_and_takes_their_temperature():
    catchment = catchment_of(study_of(network(Aller=DAYS[["flow", "precip"]]), area_km2=9), "Aller")
    assert (catchment.rain_gauges, catchment.temperature_gauges) == (("Aller",), ("Hill", "Dale"))


def test_the_gauges_are_one_station_in_which_each_stands_in_for_the_other():
    gappy = WEATHER.copy()
    gappy.loc["1972", "precip"] = np.nan
    study = study_of(network(Hill=gappy), area_km2=9)
    catchment = catchment_of(study, "Aller")
    rain_mm = catchment_records(study.inputs, catchment)["precip"].values[:, 0]
    np.testing.assert_allclose(rain_mm, 1.5 * WEATHER["precip"], rtol=0.02)
    weather_study, station, variables = weather_station(study, catchment)
    assert (list(weather_study.inputs.records), variables) == (["Aller's catchment"], ("precip", "tmean"))
    assert weather_study.inputs.stations[station].lon == 10.1


def test_an_outline_gives_the_only_river_its_area_and_the_basins_mean():
    ring = [[10, 45], [10, 45.2], [10.4, 45.2], [10.4, 45], [10, 45]]
    outline = {"type": "Feature", "properties": {}, "geometry": {"type": "Polygon", "coordinates": [ring]}}
    catchment = catchment_of(study_of(network() | {"Upper.geojson": json.dumps(outline)}), "Aller")
    assert catchment.rain_gauges == ("Upper (basin mean)",)
    assert catchment.area_km2 == pytest.approx(0.2 * 111.13 * 0.4 * 78.71, rel=0.002)  # km in a degree at 45.1° N


def test_several_gauges_without_positions_must_be_chosen():
    files = {name: content for name, content in network().items() if name != "stations.csv"}
    with pytest.raises(InputError, match="Give the positions, or choose the gauges"):
        catchment_of(study_of(files, area_km2=9), "Aller")
    with pytest.raises(InputError, match="Oker, chosen for Aller, has no daily rain"):
        catchment_of(study_of(files, area_km2=9, rain_gauges=["Oker"]), "Aller")
