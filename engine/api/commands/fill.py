"""`rainscale fill`."""

from collections.abc import Sequence

import xarray as xr

from engine.api.command import ensemble_command
from engine.api.inputs import Input, positions_in
from engine.api.options import Items, MemberCount, Seed, named_values
from engine.api.points import points_in
from engine.api.predictors import chosen_set, predictor_sets
from engine.api.results import Ensembles
from engine.core.randomness import DEFAULT_SEED
from engine.core.series import annotated, stations_of
from engine.core.stations import Station
from engine.downscale.glm import GlmOptions
from engine.io.options import ReadOptions
from engine.study.cache.stage import Study
from engine.study.generators import glm
from engine.study.inputs.assembly import Inputs, assemble
from engine.study.settings import StudySettings


@ensemble_command("X.nc for NetCDF, or X.csv or X.xlsx for a table.")
def fill(
    obs: Input,
    *,
    stations: Input | None = None,
    predictors: Input | None = None,
    at: Items = (),
    set: Items = (),
    members: MemberCount = glm.IMPUTATIONS,
    seed: Seed = DEFAULT_SEED,
    reading: ReadOptions,
) -> Ensembles:
    """Fill the gaps of daily rain several times over, given the gauges that reported. Observed values never change.

    Parameters
    ----------
    obs
        Daily rain, best at several gauges.
    stations
        A station table, for the distances. A gauge that has a position but no values is filled throughout.
    predictors
        A reanalysis or other external covariates.
    at
        An ungauged point to fill throughout: LON,LAT or LON,LAT,ALTITUDE.
    set
        A setting of the network GLM, as NAME=VALUE.
    members
        How many imputations.
    seed
        The same seed gives the same numbers.
    """
    records = obs.records_of(reading, ["precip"])
    places = positions_in(stations)
    runs = []
    if predictors is not None:
        as_reanalysis = ReadOptions(role="reanalysis")
        reanalysis = chosen_set(predictor_sets(predictors, as_reanalysis), "reanalysis", predictors)
        runs.append((reanalysis, as_reanalysis))
    inputs = assemble("command", records, places, runs)
    settings = StudySettings().changed(seed=seed, glm={"options": GlmOptions().changed(**named_values(set))})

    empty_gauges = _empty_gauges(records, places, inputs)
    imputed = glm.imputed(Study(inputs, settings), members, [*empty_gauges, *points_in(at)])
    if len(records) == 1:
        imputed = _in_order_of(records[0], imputed)
    # An empty gauge counts as left out only if it has no position, since the others are filled throughout.
    omissions = [note for note in inputs.omissions if note.values["station"] not in stations_of(imputed)]
    return Ensembles([annotated(imputed, omissions)], positions=points_in(at))


def _empty_gauges(records: Sequence[xr.DataArray], places: Sequence[Station], inputs: Inputs) -> list[Station]:
    """The gauges that have a position and a column in a file, but no values."""
    listed = {station for record in records for station in stations_of(record)}
    return [place for place in places if place.id in listed and place.id not in inputs.records]


def _in_order_of(record: xr.DataArray, ensemble: xr.DataArray) -> xr.DataArray:
    """The ensemble with its stations in the record's order, and the points after them."""
    sites = stations_of(ensemble)
    gauges = [station for station in stations_of(record) if station in sites]
    points = [site for site in sites if site not in gauges]
    return ensemble.sel(station=[*gauges, *points])
