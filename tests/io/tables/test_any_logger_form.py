"""One hourly series, written as loggers and agencies write them and in many such ways at once, is the same record."""

import numpy as np
import pandas as pd
from hypothesis import given, note, settings
from hypothesis import strategies as st

from tests.support import storms, workspace

HOURS = pd.date_range("2021-10-11", "2021-11-09 23:00", freq="h")  # Europe's clocks go back on 31 October
HOUR = pd.Timedelta(hours=1)
BERLIN = HOURS.tz_localize("Etc/GMT-1").tz_convert("Europe/Berlin")  # the same moments, if HOURS is its standard time

TIME_FORMS = {
    "iso": {"date": HOURS.strftime("%Y-%m-%dT%H:%M")},
    "day first": {"date": HOURS.strftime("%d.%m.%Y"), "time": HOURS.strftime("%H:%M")},
    "hhmm in UTC": {"date": HOURS.strftime("%Y/%m/%d"), "hour": HOURS.strftime("%H%M UTC")},
    "day of the year": {"year": HOURS.strftime("%Y"), "doy": HOURS.strftime("%j"), "hour": HOURS.strftime("%H")},
    "start and end": {"start": HOURS.strftime("%Y-%m-%dT%H:%M"), "end": (HOURS + HOUR).strftime("%Y-%m-%dT%H:%M")},
    "local clock": {"date": BERLIN.strftime("%Y-%m-%dT%H:%M")},
    "zone offsets": {"date": BERLIN.strftime("%Y-%m-%dT%H:%M%z")},
}
CHANGING_CLOCKS = ("local clock", "zone offsets")


def rain_columns(form, depth_mm):
    """The heading's words, the unit, and the numbers that stand for the depths."""
    if form == "running":
        return "cumulative_rain", "mm", np.cumsum(depth_mm)
    if form == "running, reset daily":
        return "cumulative_rain", "mm", np.cumsum(depth_mm.reshape(-1, 24), axis=1).ravel()
    if form == "rate":
        return "rain", "mm/day", 24 * depth_mm
    return "rain", "mm", depth_mm


def lines_of(columns, separator):
    """The line of headings, and the lines of data. With no separator, the columns have fixed widths."""
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    if separator:
        return [separator.join(row) for row in rows]
    widths = [2 + max(len(row[column]) for row in rows) for column in range(len(columns))]
    return ["".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in rows]


@settings(max_examples=120)
@given(
    time_form=st.sampled_from(list(TIME_FORMS)),
    rain_form=st.sampled_from(["total", "running", "running, reset daily", "rate"]),
    signs=st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("", ".")]),
    heading_in_comment=st.booleans(),
    unit_in_comment=st.booleans(),
    has_position=st.booleans(),
    station_column=st.sampled_from([None, "station", "region"]),
    has_marks=st.booleans(),
    has_battery=st.booleans(),
    seed=st.integers(0, 2),
)
def test_a_loggers_file_reads_like_its_clean_twin(
    time_form, rain_form, signs, heading_in_comment, unit_in_comment, has_position, station_column, has_marks,
    has_battery, seed,
):  # fmt: skip
    separator, decimal_sign = signs
    stations = ["North", "South"] if station_column else ["x"]
    depths_mm = {name: storms(1, seed=seed + 10 * row).values[: len(HOURS), 0] for row, name in enumerate(stations)}
    for depth_mm in depths_mm.values():
        depth_mm[0] = 0  # a running total cannot tell its first step

    columns = {heading: list(texts) * len(stations) for heading, texts in TIME_FORMS[time_form].items()}
    if station_column:
        columns[station_column] = [
            name.upper() if hour == 30 else name for name in stations for hour in range(len(HOURS))
        ]
    texts = []
    for depth_mm in depths_mm.values():
        quantity, unit, numbers = rain_columns(rain_form, depth_mm)
        texts += [f"{number:.1f}".replace(".", decimal_sign) for number in numbers]
    if has_marks:
        texts[50::100] = [f"{text}*" for text in texts[50::100]]
    columns[quantity if unit_in_comment else f"{quantity}({unit})"] = texts
    if has_battery:
        columns["batt"] = [f"12{decimal_sign}{row % 7}" for row in range(len(texts))]

    headings, *data = lines_of(columns, separator)
    comments = ["# Logger 7"]
    if unit_in_comment:
        comments.append(f"# Units: {unit}")
    if has_position and not station_column:
        comments += ["# Latitude: 52.5", "# Longitude: 13.4"]
    if heading_in_comment:
        headings = f"#{headings}" if separator else f"#{headings[1:]}"

    text = "\n".join([*comments, headings, *data])
    note(text[:400])
    inputs = workspace({"x.txt": text}).inputs

    assert sorted(inputs.subdaily) == stations
    for name, depth_mm in depths_mm.items():
        rain = inputs.subdaily[name]
        times = rain.indexes["time"]
        assert (np.diff(times) == HOUR).all()
        if time_form not in CHANGING_CLOCKS:
            assert times.equals(HOURS)
        np.testing.assert_allclose(rain.values[1:, 0], depth_mm[1:], atol=1e-6)
    if has_position and not station_column:
        assert (inputs.stations["x"].lon, inputs.stations["x"].lat) == (13.4, 52.5)
