"""Series and ensembles: xarray arrays of (time, station) or (member, time, station).

The array's name is its variable. Its attributes are:

================  ===========================================================
`units`           as in `VARIABLES`, or mm/day for flow given as a depth
`step_minutes`    see `engine.core.time.steps`
`notes`           what was assumed, left out or limited on the way
`about`           the facts of its making, such as settings and seed, as text
`places`          optional: the stations' positions
================  ===========================================================
"""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Note, Notes, combined_facts, listing, merge
from engine.core.stations import Station
from engine.core.time.calendars import dates_of
from engine.core.time.years import Years
from engine.core.variables import VARIABLES


def make_series(
    values: Array,
    time: pd.Index,
    stations: Sequence[str],
    variable: str,
    step_minutes: int,
    *,
    unit: str | None = None,
    notes: Iterable[Note] = (),
    about: Mapping[str, str] | None = None,
) -> xr.DataArray:
    """A series from values of shape (time, station), or an ensemble from (member, time, station).

    Members are numbered from 1. Without `unit`, the values are in the variable's standard unit.

    Examples
    --------
    >>> rain = make_series(np.zeros((3, 1)), pd.date_range("1990-01-01", periods=3), ["Sira"], "precip", 1440)
    >>> rain.dims, rain.attrs["units"]
    (('time', 'station'), 'mm')
    """
    coords: dict[str, object] = {"time": time, "station": np.array(list(stations), dtype=object)}
    if values.ndim == 3:
        coords = {"member": np.arange(1, len(values) + 1), **coords}
    attrs = {
        "units": VARIABLES[variable].unit if unit is None else unit,
        "step_minutes": step_minutes,
        "notes": merge(notes),
        "about": dict(about or {}),
    }
    return xr.DataArray(values, coords=coords, dims=list(coords), name=variable, attrs=attrs)


def derived(
    source: xr.DataArray, values: Array, time: pd.Index, step_minutes: int, notes: Iterable[Note] = ()
) -> xr.DataArray:
    """New values of the source's variable and stations, with its unit, notes and facts carried along."""
    return make_series(
        values,
        time,
        stations=stations_of(source),
        variable=str(source.name),
        step_minutes=step_minutes,
        unit=source.attrs["units"],
        notes=merge(notes_of(source), notes),
        about=source.attrs["about"],
    )


def annotated(series: xr.DataArray, notes: Iterable[Note] = (), /, **about: object) -> xr.DataArray:
    """The same values with more notes, and with more facts about their making."""
    new_facts = {key: str(value) for key, value in about.items()}
    return series.assign_attrs(notes=merge(notes_of(series), notes), about={**series.attrs["about"], **new_facts})


def joined(parts: Sequence[xr.DataArray], notes: Iterable[Note] = ()) -> xr.DataArray:
    """Several stations' series on the same dates, as one series with the notes and facts of all."""
    about = combined_facts([part.attrs["about"] for part in parts])
    network = xr.concat(parts, "station", join="exact")
    return network.assign_attrs(notes=merge(*map(notes_of, parts), notes), about=about)


def with_places(series: xr.DataArray, places: Mapping[str, Station]) -> xr.DataArray:
    """The series with its stations' positions attached. If any station lacks one, none is attached."""
    stations = stations_of(series)
    if not all(station in places for station in stations):
        return series.assign_attrs(places=())
    return series.assign_attrs(places=tuple(places[station] for station in stations))


def places_of(series: xr.DataArray) -> tuple[Station, ...]:
    """The positions that `with_places` attached, in the order of the stations; empty if there are none."""
    return tuple(series.attrs.get("places", ()))


def notes_of(series: xr.DataArray) -> Notes:
    """The notes that a series carries."""
    return tuple(series.attrs.get("notes", ()))


def step_of(series: xr.DataArray) -> int:
    """The time step in minutes. Compare it with `DAY`, `MONTH` and `YEAR`."""
    return int(series.attrs["step_minutes"])


def stations_of(series: xr.DataArray) -> list[str]:
    """The stations' ids, in the order of the columns."""
    return [str(station) for station in series["station"].values]


def is_ensemble(series: xr.DataArray) -> bool:
    """Whether a series is simulated members, and not a record."""
    return "member" in series.dims


def subject_of(series: xr.DataArray) -> str:
    """How messages name one station's series: `Sira`, or `Sira, RCP8.5` for an ensemble."""
    names = stations_of(series)
    if is_ensemble(series):
        names.append(series.attrs["about"].get("scenario", ""))
    return ", ".join(name for name in names if name)


def at_station(series: xr.DataArray, station: str) -> xr.DataArray:
    """One station's part, still with its station dimension."""
    stations = stations_of(series)
    if station not in stations:
        raise InputError(f"There is no station '{station}'. The stations are: {listing(stations)}.")
    return series.sel(station=[station])


def members_of(series: xr.DataArray) -> Array:
    """The values of a series of one station, as (member, time). A record is one member."""
    return np.atleast_2d(series.squeeze("station").values)


def has_value(series: xr.DataArray) -> Array:
    """For each time, whether any member or station has a value."""
    other_axes = (0, 2) if series.ndim == 3 else 1
    return ~np.isnan(series.values).all(axis=other_axes)


def years_of(series: xr.DataArray) -> Years:
    """From the first year with a value to the last. A series without any value is refused."""
    years = dates_of(series).year[has_value(series)]
    if not len(years):
        raise InputError(f"{listing(stations_of(series))}: the record holds no values.")
    return Years(int(years[0]), int(years[-1]))


def trimmed(series: xr.DataArray) -> xr.DataArray:
    """The series without the empty years before its first value and after its last."""
    return series.isel(time=dates_of(series).within(years_of(series)))


def in_years(series: xr.DataArray, years: Years, what: str = "period") -> xr.DataArray:
    """The part in `years`, which the series must cover. `what` is how a refusal calls those years."""
    available = years_of(series)
    if not available.holds(years):
        raise InputError(
            f"{listing(stations_of(series))}: the {what} {years} is not within the years available, {available}."
        )
    return series.isel(time=dates_of(series).within(years))
