"""Ensembles of all of a study's gauges at once."""

from collections.abc import Callable, Sequence

import xarray as xr

from engine.core.errors import InputError
from engine.core.notes import Caution, merge
from engine.core.series import at_station
from engine.core.stations import Station
from engine.study.cache.stage import Study
from engine.study.downscaling import calibration
from engine.study.downscaling.ensembles import simulate, with_warnings
from engine.study.downscaling.gaps import refuse_empty
from engine.study.inputs.runs import Run
from engine.workflows.downscaling.ensembles import join_stations


def network_ensembles(
    study: Study,
    variables: list[str],
    run: str,
    points: Sequence[Station] = (),
    flow_of: Callable[[str], xr.DataArray | None] = lambda river: None,
) -> list[xr.DataArray]:
    """For each variable, an ensemble of all gauges, with the correlation between them if the method keeps it.

    A station that is refused is named in a note and the rest go on, unless all are refused. A method that can
    simulate places without a gauge adds the `points`. `flow_of` gives a river's ensemble in place of the regression.
    """
    parts = []
    refusals = []
    notes = []
    for variable in variables:
        ensembles, refusal_by_station = _simulate_stations(study, variable, study.inputs.runs[run], points, flow_of)
        parts += ensembles
        for station, refusal in refusal_by_station.items():
            refusals.append(refusal)
            wording = "{station}'s {variable} is left out. {reason}"
            notes.append(
                Caution("downscale_station_left_out", wording, station=station, variable=variable, reason=str(refusal))
            )
    if not parts:
        raise refusals[0] if refusals else InputError("There is no gauge record to downscale.")
    return join_stations(parts, variables, merge(study.inputs.omissions, notes))


def _simulate_stations(
    study: Study, variable: str, run: Run, points: Sequence[Station], flow_of: Callable[[str], xr.DataArray | None]
) -> tuple[list[xr.DataArray], dict[str, InputError]]:
    """One variable's ensemble at each station and point, and the refusals of the other stations.

    The stations that the method can link are simulated together, and the rest alone.
    """
    by_station = {}
    at_points = []
    if calibration.method_of(study, variable).linked:
        linked_stations, _ = calibration.network_stations(study, variable, None)
        if linked_stations:
            together = simulate(study, linked_stations, variable, run, points=points)
            for station in linked_stations:
                by_station[station] = with_warnings(study, at_station(together, station), station, run)
            at_points = [at_station(together, point.id) for point in points]

    ensembles = []
    refusals = {}
    for station in calibration.stations_recording(study, variable):
        try:
            ensemble = flow_of(station) if variable == "flow" else None
            if ensemble is None:
                ensemble = by_station[station] if station in by_station else simulate(study, (station,), variable, run)
            refuse_empty(ensemble, run, in_every_year=True)
            ensembles.append(ensemble)
        except InputError as error:
            refusals[station] = error
    return ensembles + at_points, refusals
