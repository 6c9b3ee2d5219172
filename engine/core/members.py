"""Ensembles that are too large to hold at once."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.series import at_station, derived, stations_of, step_of

MAX_VALUES = 250_000_000


@dataclass(frozen=True, eq=False)
class Members:
    """`first` has the axes, the attributes and the first member. `each()` gives every member as (time, station)."""

    first: xr.DataArray
    count: int
    each: Callable[[], Iterator[Array]]

    @classmethod
    def of(cls, series: xr.DataArray) -> "Members":
        """A record counts as one member."""
        if "member" not in series.dims:
            return cls(series, 1, lambda: iter([series.values]))
        return cls(series.isel(member=[0]), series.sizes["member"], lambda: iter(series.values))

    def at(self, station: str) -> "Members":
        own, column = at_station(self.first, station), stations_of(self.first).index(station)
        return Members(own, self.count, lambda: (values[:, [column]] for values in self.each()))

    def whole(self) -> xr.DataArray:
        if "member" not in self.first.dims:
            return self.first
        if self.count * self.first.size > MAX_VALUES:
            gigabytes = self.count * self.first.size * 8 / 1e9
            raise InputError(f"The ensemble would take {gigabytes:.1f} GB. Ask for fewer members or stations.")
        values = np.empty((self.count, *self.first.shape[1:]))
        for member, own in enumerate(self.each()):
            values[member] = own
        return derived(self.first, values, self.first.indexes["time"], step_of(self.first))
