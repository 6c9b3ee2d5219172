"""Taking a gauge's candidate predictors from the grid cells around it.

A masked cell, such as one over the sea or below ground, is passed over in all of a model's runs alike. If it were
passed over in one run only, the difference between two cells would be read as a change of climate.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from engine.core.arrays import Array, divide
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, count
from engine.core.predictor_names import predictor_listing
from engine.core.predictors import Field, PredictorSet
from engine.core.stations import Station
from engine.downscale.predictors.candidates import make_candidates
from engine.downscale.predictors.grid_weights import (
    Cell,
    cell_weights,
    corner_cells,
    is_beyond_edge,
    is_masked_at,
    nearby_cells,
    nearest_cell,
    position_of,
)

_MOST_WEIGHT_MASKED = 0.5


class Site(NamedTuple):
    """The name of a field, and where on its grid to read it. A field without a grid needs no position."""

    field: str
    lon: float | None = None
    lat: float | None = None


class _Reading(NamedTuple):
    """The cells that a site is read from, with their weights, and the share of its own cells' weight that is masked."""

    weights: list[tuple[Cell, float]]
    masked_share: float


def sites_for(reanalysis: PredictorSet, name: str, station: Station | None, cells: int) -> dict[str, Site]:
    """Where to read a gauge's candidates, by the candidates' names.

    Parameters
    ----------
    reanalysis
        Its grid defines the cells. Other runs are later interpolated to the same places.
    name
        The gauge's name, for messages.
    station
        Its position. Fields without a grid, or with a single cell, can do without.
    cells
        1 for each field in the nearest cell, under the field's name. 4 for the cells around the gauge, named
        `field@SW`, `field@SE`, `field@NW` and `field@NE`.
    """
    sites = {}
    for field_name, field in reanalysis.fields.items():
        if field.lon is None or field.lat is None:
            sites[field_name] = Site(field_name)
            continue
        single_cell = field.values[0].size == 1
        subject = f"{reanalysis.name}: {name}"
        if station is None:
            if not single_cell:
                raise InputError(f"{name} has no position, which gridded predictors need. Add it in a station table.")
            sites[field_name] = _site(field_name, field, (0, 0))
        elif cells == 1 or single_cell:
            sites[field_name] = _site(field_name, field, nearest_cell(field, station.lon, station.lat, subject))
        else:
            corners = corner_cells(field, station.lon, station.lat, subject)
            corner_of_cell = {cell: corner for corner, cell in corners.items()}  # cells that coincide are listed once
            for cell, corner in corner_of_cell.items():
                sites[f"{field_name}@{corner}"] = _site(field_name, field, cell)
    return sites


def _site(field_name: str, field: Field, cell: Cell) -> Site:
    return Site(field_name, *position_of(field, cell))


def is_masked(predictors: PredictorSet, site: Site) -> bool:
    """Whether a run's field has most of its weight at a site in masked cells."""
    if site.lon is None or site.lat is None:
        return False
    field = predictors.fields[site.field]
    if field.lon is None or not field.masked.any():
        return False
    weights = cell_weights(field, site.lon, site.lat, f"{predictors.name}: the cell of {site.field}")
    return sum(weight for cell, weight in weights if field.masked[cell]) > _MOST_WEIGHT_MASKED


def _reading(predictors: PredictorSet, name: str, site: Site, alike: Sequence[PredictorSet]) -> _Reading:
    """The site's cells that are not masked; or else the nearest such cell close by; or else its cells as they are."""
    if site.lon is None or site.lat is None:
        raise InputError(f"{predictors.name} is gridded and the reanalysis is not. Give both in one format.")
    field = predictors.fields[site.field]
    subject = f"{predictors.name}: the cell of {name}"
    fields_alike = [run.fields[site.field] for run in alike if run is not predictors and site.field in run.fields]
    fields_alike = [other for other in fields_alike if other.lon is not None and not other.masked.all()]

    def is_usable(cell: Cell) -> bool:
        position = position_of(field, cell)
        return not field.masked[cell] and not any(is_masked_at(other, *position) for other in fields_alike)

    weights = cell_weights(field, site.lon, site.lat, subject)
    usable = [(cell, weight) for cell, weight in weights if is_usable(cell)]
    if len(usable) == len(weights):
        return _Reading(weights, masked_share=0)
    if usable:
        total = sum(weight for _, weight in usable)
        return _Reading([(cell, weight / total) for cell, weight in usable], masked_share=1 - total)
    stand_in = next(filter(is_usable, nearby_cells(field, site.lon, site.lat, subject)), None)
    return _Reading(weights, masked_share=0) if stand_in is None else _Reading([(stand_in, 1.0)], masked_share=1)


def _weighted_mean(field: Field, weights: Sequence[tuple[Cell, float]]) -> tuple[Array, int]:
    """The mean (time,) of those cells that have a value, and the number of days on which only some have."""
    values = np.zeros(len(field.values))
    for (row, column), weight in weights:
        values += field.values[:, row, column].astype(float) * weight
    gaps = np.flatnonzero(np.isnan(values))
    if not len(gaps) or len(weights) == 1:
        return values, 0
    in_cells = np.array([field.values[gaps, row, column] for (row, column), _ in weights], float)
    shares = np.array([weight for _, weight in weights])
    values[gaps] = divide(shares @ np.nan_to_num(in_cells), shares @ ~np.isnan(in_cells))
    return values, int(np.sum(~np.isnan(values[gaps])))


def sample(predictors: PredictorSet, sites: Mapping[str, Site], alike: Sequence[PredictorSet] = ()) -> xr.DataArray:
    """A run's candidates (time, predictor) at the sites, interpolated bilinearly where its grid is another.

    Cells that are masked in this run, or in any of those `alike`, are passed over. On a grid that is not regular, such
    as a rotated one, a site takes its nearest cell.
    """
    by_predictor = []
    masked_shares = {}
    patched_days = {}
    beyond_edge = 0
    for name, site in sites.items():
        field = predictors.fields[site.field]
        if field.lon is None:
            by_predictor.append(field.values)
            continue
        reading = _reading(predictors, name, site, alike)
        values, patched_days[name] = _weighted_mean(field, reading.weights)
        by_predictor.append(values)
        masked_shares[name] = reading.masked_share
        assert site.lon is not None and site.lat is not None
        beyond_edge += is_beyond_edge(field, site.lon, site.lat)

    by_day = np.array(by_predictor).T.astype(float, order="C")
    notes = _masked_notes(predictors.name, masked_shares, patched_days)
    if masked_shares:
        notes += _gap_notes(predictors.name, by_day, list(sites))
    if beyond_edge:
        notes.append(
            Note(
                "predictors_beyond_grid",
                "{run}: {predictors} lie just beyond its grid and take the edge's values.",
                run=predictors.name,
                predictors=count(beyond_edge, "predictor"),
                number=beyond_edge,
            )
        )
    return make_candidates(by_day, predictors.time, list(sites), notes)


def _masked_notes(run: str, masked_shares: Mapping[str, float], patched_days: Mapping[str, int]) -> list[Note]:
    notes = []
    if partly := [name for name, share in masked_shares.items() if 0 < share < 1]:
        wording = "{run}: some cells around {names} are masked, as sea or below ground, so the others are used."
        notes.append(Note("predictors_cells_masked", wording, run=run, names=predictor_listing(partly)))
    if wholly := [name for name, share in masked_shares.items() if share == 1]:
        wording = "{run}: the cells of {names} are masked, as sea or below ground, so the nearest with values is used."
        notes.append(Caution("predictors_cell_replaced", wording, run=run, names=predictor_listing(wholly)))
    if patched := [name for name, days in patched_days.items() if days]:
        wording = "{run}: on up to {days} a cell around {names} has no value, so the others are used."
        days = count(max(patched_days.values()), "day")
        notes.append(Note("predictors_cells_with_gaps", wording, run=run, names=predictor_listing(patched), days=days))
    return notes


def _gap_notes(run: str, by_day: Array, names: Sequence[str]) -> list[Note]:
    missing = np.isnan(by_day)
    if not missing.any():
        return []
    note = Note(
        "predictors_with_gaps",
        "{run}: {days} lack a value of {names}.",
        run=run,
        days=count(int(missing.any(axis=1).sum()), "day"),
        names=predictor_listing([names[column] for column in np.flatnonzero(missing.any(axis=0)).tolist()]),
    )
    return [note]
