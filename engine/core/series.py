"""Series and ensembles: xarray arrays of (time, station) or (member, time, station).

The array's name is its variable. Its attributes are `units`, `step_minutes`, `notes` and `about` (settings, seed).
"""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array
from engine.core.calendars import dates_of
from engine.core.errors import InputError
from engine.core.notes import Notes, combined_facts, listing, merge
from engine.core.settings import Years
from engine.core.stations import Station
from engine.core.variables import VARIABLES


def make_series(
    values: Array,
    time: pd.Index,
    stations: Sequence[str],
    variable: str,
    step_minutes: int,
    *,
    unit: str | None = None,
    notes: Iterable[str] = (),
    about: Mapping[str, str] | None = None,
) -> xr.DataArray:
    """A series from values of shape (time, station), or an ensemble from (member, time, station)."""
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
    source: xr.DataArray, values: Array, time: pd.Index, step_minutes: int, notes: Iterable[str] = ()
) -> xr.DataArray:
    """New values of the same variable and stations, with the source's notes carried along."""
    return make_series(
        values,
        time,
        stations_of(source),
        str(source.name),
        step_minutes,
        unit=source.attrs["units"],
        notes=merge(notes_of(source), notes),
        about=source.attrs["about"],
    )


def annotated(series: xr.DataArray, notes: Iterable[str] = (), /, **about: object) -> xr.DataArray:
    """The same values with more notes and more facts about their making."""
    facts = {**series.attrs["about"], **{key: str(value) for key, value in about.items()}}
    return series.assign_attrs(notes=merge(notes_of(series), notes), about=facts)


def joined(parts: Sequence[xr.DataArray], notes: Iterable[str] = ()) -> xr.DataArray:
    """Several stations' series on the same dates, as one."""
    about = combined_facts([part.attrs["about"] for part in parts])
    whole = xr.concat(parts, "station", join="exact")
    return whole.assign_attrs(notes=merge(*map(notes_of, parts), notes), about=about)


def placed(series: xr.DataArray, places: Mapping[str, Station]) -> xr.DataArray:
    """The series with its stations' positions, if all of them have one."""
    own = tuple(places[key] for key in stations_of(series) if key in places)
    return series.assign_attrs(places=own if len(own) == series.sizes["station"] else ())


def places_of(series: xr.DataArray) -> tuple[Station, ...]:
    return tuple(series.attrs.get("places", ()))


def notes_of(series: xr.DataArray) -> Notes:
    return tuple(series.attrs.get("notes", ()))


def step_of(series: xr.DataArray) -> int:
    return int(series.attrs["step_minutes"])


def stations_of(series: xr.DataArray) -> list[str]:
    return [str(station) for station in series["station"].values]


def subject_of(series: xr.DataArray) -> str:
    """How messages name one station's series: `Sira`, or `Sira, RCP8.5` for an ensemble."""
    run = series.attrs["about"].get("scenario") if "member" in series.dims else None
    return ", ".join(filter(None, [*stations_of(series), run]))


def at_station(series: xr.DataArray, station: str) -> xr.DataArray:
    """One station's part, still with its station dimension."""
    if station not in stations_of(series):
        raise InputError(f"There is no station '{station}'. The stations are: {listing(stations_of(series))}.")
    return series.sel(station=[station])


def members_of(series: xr.DataArray) -> Array:
    """The values of one station as (member, time); a record is one member."""
    return np.atleast_2d(series.squeeze("station").values)


def has_value(series: xr.DataArray) -> Array:
    """For each time, whether any member or station has a value."""
    return ~np.isnan(series.values).all(axis=(0, 2) if series.ndim == 3 else 1)


def years_of(series: xr.DataArray) -> Years:
    """From the first year with a value to the last."""
    years = dates_of(series).year[has_value(series)]
    if not len(years):
        raise InputError(f"{listing(stations_of(series))}: the record holds no values.")
    return Years(int(years[0]), int(years[-1]))


def trimmed(series: xr.DataArray) -> xr.DataArray:
    """Without the empty years before the first value and after the last."""
    return series.isel(time=dates_of(series).within(years_of(series)))


def in_years(series: xr.DataArray, years: Years, what: str = "period") -> xr.DataArray:
    """The part in `years`, which the series must cover."""
    available = years_of(series)
    if not available.holds(years):
        raise InputError(
            f"{listing(stations_of(series))}: the {what} {years} is not within the years available, {available}."
        )
    return series.isel(time=dates_of(series).within(years))
