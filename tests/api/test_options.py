"""Options given in Python mean what they mean on the command line."""

import inspect
import re

import numpy as np
import pytest

import rainscale as api
from engine.api.options import Items, Option
from engine.cli.main import COMMANDS
from engine.core.time.years import Years
from tests.support import as_csv, daily_series, showers


@pytest.fixture
def rain_file(tmp_path):
    path = tmp_path / "rain.csv"
    path.write_text(as_csv(daily_series(showers(7305))))
    return path


@pytest.mark.parametrize(
    ("given", "items"),
    [
        ("1h,3h", ("1h,3h",)),
        (["1h", "3h"], ("1h", "3h")),
        (12, ("12",)),
        (np.array([1, 3]), ("1,3",)),
        ((-3.7, 40.4), ("-3.7,40.4",)),
        ([(-3.7, 40.4), (0, 1, 650)], ("-3.7,40.4", "0,1,650")),
        ({"precip": "-5%", "tmean": (1, 2, 3, 2)}, ("precip=-5%", "tmean=1,2,3,2")),
        (None, ()),
    ],
)
def test_several_values_become_what_would_be_typed(given, items):
    assert Option("name", Items, "", default=()).checked(given) == items


@pytest.mark.parametrize("given", ["1961-1990", (1961, 1990), [1961, 1990], Years(1961, 1990)])
def test_years_are_text_or_a_pair(given):
    assert Option("baseline", Years, "", default=None).checked(given) == Years(1961, 1990)


@pytest.mark.parametrize("name", [name for name in COMMANDS if name not in ("app", "library")])
def test_a_function_has_the_options_of_its_command(name, rainscale):
    flags = set(re.findall(r"^  --([a-z-]+)", rainscale(name, "--help").out, flags=re.MULTILINE)) - {"help"}
    options = list(inspect.signature(getattr(api, name)).parameters)
    if name != "gauges":  # every other command takes a file first
        options.pop(0)
    assert {option.replace("_", "-") for option in options} == flags


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"year_start": 13}, "--year-start cannot be 13"),
        ({"seed": -1}, "--seed cannot be -1"),
        ({"seed": 1.5}, "--seed cannot be 1.5"),
        ({"distribution": "cauchy"}, "--distribution cannot be 'cauchy'"),
        ({"warming": float("nan")}, "--warming cannot be nan"),
        ({"train": 5}, "train must be a path, a pandas object or an xarray object, not int"),
    ],
)
def test_a_bad_value_is_refused_by_name(rain_file, options, message):
    with pytest.raises(api.InputError, match=message):
        api.idf(rain_file, **options)


def test_an_unknown_option_is_a_type_error(rain_file):
    with pytest.raises(TypeError, match="colour"):
        api.read(rain_file, colour="red")


def test_out_writes_the_commands_file_and_never_an_input(rain_file, tmp_path, rainscale):
    table = api.read(rain_file, out=tmp_path / "out.csv")
    assert len(table) == 7305
    assert (tmp_path / "out.csv").read_text() == rainscale("read", rain_file).out
    before = rain_file.read_text()
    with pytest.raises(api.InputError, match="also an input"):
        api.read(rain_file, out=rain_file)
    assert rain_file.read_text() == before


def test_an_open_question_names_the_keyword(tmp_path):
    (tmp_path / "rain.dat").write_text("1\n0\n2\n")
    with pytest.raises(api.InputError, match="Use start="):
        api.read(tmp_path / "rain.dat")
