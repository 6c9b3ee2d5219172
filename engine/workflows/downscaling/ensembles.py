"""Simulating a fitted downscaler, and joining the ensembles of several stations."""

from collections.abc import Iterable, Sequence

import xarray as xr

from engine.core.notes import Caution, Notes
from engine.core.series import annotated, joined, stations_of
from engine.core.stations import Station
from engine.downscale.interface import Candidates, Model, SpatialModel
from engine.downscale.temperatures import in_order

_MEMBERS_FOR_BAND = 19  # the fewest whose range holds a further member 90% of the time


def simulate_ensemble(
    model: Model,
    candidates: Candidates,
    *,
    members: int,
    seed: int,
    run: str,
    stream: str | None = None,
    points: Sequence[Station] = (),
) -> xr.DataArray:
    """A model's ensemble (member, time, station) over all the dates of a run's candidates.

    A model that can simulate places without a gauge adds the `points` as further stations.
    """
    if isinstance(model, SpatialModel):
        model = model.with_points(points)
    ensemble = model.simulate(candidates, members, seed, run, stream)
    if members >= _MEMBERS_FOR_BAND:
        return ensemble
    wording = "With under {needed} members the 5-95% ranges are too narrow."
    return annotated(ensemble, [Caution("downscale_few_members", wording, needed=_MEMBERS_FOR_BAND)])


def join_stations(parts: Iterable[xr.DataArray], variables: Sequence[str], notes: Notes) -> list[xr.DataArray]:
    """One ensemble of all stations for each of the `variables` that has any, with `notes` added.

    Each of the `parts` is one variable at one station. A station's temperatures are put in order first.
    """
    by_station: dict[str, dict[str, xr.DataArray]] = {}
    for part in parts:
        by_station.setdefault(stations_of(part)[0], {})[str(part.name)] = part
    ordered = [in_order(by_variable) for by_variable in by_station.values()]
    ensembles = []
    for variable in variables:
        stations = [by_variable[variable] for by_variable in ordered if variable in by_variable]
        if stations:
            ensembles.append(joined(stations, notes))
    return ensembles
