"""The candidate predictors of a station, from any run, on the reanalysis's scale."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import xarray as xr

from engine.core.errors import InputError
from engine.core.model_units import MODEL_FIELDS
from engine.core.notes import Caution, Note, Notes, listing, merge
from engine.core.predictor_names import predictor_listing
from engine.core.series import notes_of
from engine.downscale.predictors.candidates import lag_of, lagged, without_lag
from engine.downscale.predictors.cells import Site, is_masked, sample, sites_for
from engine.downscale.predictors.rescaling import on_reanalysis_scale
from engine.downscale.signal.kinds import rises_with_warming
from engine.io.formats.model_runs.fields import cmip_name
from engine.study.cache.stage import Study
from engine.study.inputs.runs import REANALYSIS, Run

CANDIDATES_USES = ("downscale",)
"""What a stage names in its `uses` to call `available_sites` or `candidates_of`."""

_MIN_SHARED_YEARS = 5
_MAX_CANDIDATES_NAMED = 30
_NOT_FOR_FLOW = Note(
    "predictors_not_for_flow",
    "Temperature, geopotential height and specific humidity are not offered for river flow. A warm day melts snow and "
    "lifts a river, and a regression would read a warmer century as more water. They can still be chosen by hand.",
)


def reanalysis_of(study: Study) -> Run:
    """The study's reanalysis. A study without one is refused."""
    if REANALYSIS not in study.inputs.runs:
        raise InputError("Downscaling needs reanalysis predictors: an SDSM folder or zip, or gridded NetCDF files.")
    return study.inputs.runs[REANALYSIS]


def available_sites(study: Study, station: str, variable: str) -> tuple[dict[str, Site], Notes]:
    """The reanalysis's candidates that every climate-model run has too, and notes that name the others."""
    reanalysis = reanalysis_of(study).predictors
    cells = study.settings.downscale_for(variable).cells
    sites = sites_for(reanalysis, station, study.inputs.stations.get(station), cells)
    notes = []
    for run in study.inputs.runs.values():
        fields = list(dict.fromkeys(site.field for site in sites.values()))
        lacking = sorted(field for field in fields if field not in run.predictors.fields)
        if len(lacking) == len(fields):
            raise InputError(
                f"{run.predictors.name} has {listing(list(run.predictors.fields))}, and none of the predictors that "
                f"the other runs share: {listing(fields)}."
            )
        if lacking:
            wording = "Not used, because {run} lacks them: {fields}."
            notes.append(
                Note("predictors_not_shared", wording, run=run.predictors.name, fields=predictor_listing(lacking))
            )
            sites = {name: site for name, site in sites.items() if site.field not in lacking}
    sites, masked_notes = _without_masked(study, station, sites)
    return sites, (*notes, *masked_notes)


def _without_masked(study: Study, station: str, sites: dict[str, Site]) -> tuple[dict[str, Site], list[Note]]:
    """The sites that no run has masked. If that is none, those stay for which nearby cells can stand in."""
    runs = list(study.inputs.runs.values())
    masked_in = {name: [run for run in runs if is_masked(run.predictors, site)] for name, site in sites.items()}
    left_out = [name for name in sites if masked_in[name]]
    if len(left_out) == len(sites):
        left_out = [
            name
            for name, site in sites.items()
            if any(np.isnan(sample_run(study, run, {name: site}).values).all() for run in masked_in[name])
        ]
    if not left_out:
        return sites, []
    run_names = listing(list(dict.fromkeys(run.predictors.name for name in left_out for run in masked_in[name])))
    if len(left_out) == len(sites):
        raise InputError(
            f"Around {station}, there are no values of {listing(left_out)} in {run_names}: the cells are masked, as "
            "sea or below ground. Add a field of a higher level, or a wider part of the grid."
        )
    note = Note(
        "predictors_masked",
        "{station}: not used in any run, for lack of values in {runs}, as over the sea or below ground: {names}.",
        station=station,
        names=predictor_listing(left_out),
        runs=run_names,
    )
    return {name: site for name, site in sites.items() if name not in left_out}, [note]


def sample_run(study: Study, run: Run, sites: Mapping[str, Site]) -> xr.DataArray:
    """A run's values (time, predictor) at some sites, from the cells that none of its model's runs has masked."""
    alike = []
    if run.role != "reanalysis":
        others = [other for other in study.inputs.runs.values() if other.role != "reanalysis"]
        alike = [other.predictors for other in others if other.model == run.model]
    if run.historical:
        alike.append(run.historical.predictors)
    return sample(run.predictors, sites, alike)


def candidates_of(
    study: Study,
    station: str,
    variable: str,
    run: Run,
    only: Sequence[str] = (),
    before_rescaling: Callable[[xr.DataArray], xr.DataArray] | None = None,
) -> xr.DataArray:
    """A station's candidates (time, predictor) in one run, with their lags.

    `only` names those that a fitted model needs, to save reading the rest. Without it, the settings decide.
    `before_rescaling` changes a climate model's values while they are still in its own units.
    """
    settings = study.settings.downscale_for(variable)
    wanted = list(settings.predictors)
    lags = list(settings.lags)
    if only:
        wanted = [without_lag(name) for name in only]
        lags = sorted({lag_of(name) for name in only})

    sites, notes = available_sites(study, station, variable)
    if wanted:
        sites = _named_sites(sites, wanted, notes)
    elif variable == "flow":
        neutral = {name: site for name, site in sites.items() if not rises_with_warming(name)}
        if 0 < len(neutral) < len(sites):
            sites = neutral
            notes = merge(notes, [_NOT_FOR_FLOW])

    candidates = sample_run(study, run, sites)
    if before_rescaling is not None:
        candidates = before_rescaling(candidates)
    if run.role != "reanalysis":
        candidates = _rescaled(study, run, candidates, sites, variable)
    candidates = lagged(candidates, lags)
    return candidates.assign_attrs(notes=merge(run.predictors.notes, notes, notes_of(candidates)))


def _without_cell(name: str) -> str:
    """`psl` for `psl@NW`."""
    return name.split("@")[0]


def _in_cmip_spelling(name: str, known_names: set[str]) -> str:
    field, at, cell = name.partition("@")
    respelled = f"{cmip_name(field)}{at}{cell}"
    return respelled if respelled in known_names else name


def _named_sites(sites: dict[str, Site], wanted: Sequence[str], notes: Notes) -> dict[str, Site]:
    """A candidate's name picks that candidate, and a field's name picks all its cells. `u10` picks `uas`.

    The `notes` say which candidates are not available, and why.
    """
    known_names = set(sites) | {_without_cell(name) for name in sites}
    wanted = [name if name in known_names else _in_cmip_spelling(name, known_names) for name in wanted]
    for name in wanted:
        if name not in known_names:
            candidates = listing(list(sites), _MAX_CANDIDATES_NAMED)
            raise InputError(
                f"There is no predictor '{name}'. The candidates are: {candidates}. {' '.join(notes)}".strip()
            )
    return {name: site for name, site in sites.items() if name in wanted or _without_cell(name) in wanted}


def _rescaled(study: Study, run: Run, candidates: xr.DataArray, sites: dict[str, Site], variable: str) -> xr.DataArray:
    """A climate model's run at the sites, standardised by its historical run and given the reanalysis's scale."""
    reanalysis = reanalysis_of(study)
    historical = run.model_history
    if historical is None:
        if not (run.predictors.standardised and reanalysis.predictors.standardised):
            raise InputError(f"{run.label} needs the historical run of {run.model}, to standardise its predictors by.")
        wording = "{run}: without its historical run, the predictors are taken as standardised by their provider."
        caution = Caution("predictors_standardised_by_provider", wording, run=run.label)
        return candidates.assign_attrs(notes=merge(notes_of(candidates), [caution]))

    _check_same_units(run, historical, sites)
    years = historical.years.overlap(reanalysis.years)
    if years is None or years.length < _MIN_SHARED_YEARS:
        raise InputError(
            f"{historical.label} ({historical.years}) and the reanalysis ({reanalysis.years}) need at least "
            f"{_MIN_SHARED_YEARS} years in common, to put their predictors on one scale."
        )
    rescaled = on_reanalysis_scale(
        candidates,
        historical=sample_run(study, historical, sites),
        reanalysis=sample(reanalysis.predictors, sites),
        years=years,
        by=study.settings.downscale_for(variable).standardise,
    )
    wording = "{model}'s predictors are standardised with its historical mean and sd of {years}."
    note = Note("predictors_standardised", wording, model=run.model, years=years)
    return rescaled.assign_attrs(notes=merge(notes_of(candidates), [note]))


def _check_same_units(run: Run, historical: Run, sites: dict[str, Site]) -> None:
    for site in sites.values():
        units = {run.predictors.fields[site.field].unit, historical.predictors.fields[site.field].unit}
        if len(units) > 1:
            stated = " and ".join(sorted(unit or "no unit" for unit in units))
            raise InputError(f"{run.label} and its historical run give {site.field} in {stated}. Convert one of them.")


def model_values_of(study: Study, station: str, variable: str, run: Run) -> xr.DataArray:
    """A run's own rain or temperature at a gauge, as its one candidate (time, predictor)."""
    fields = run.predictors.fields
    field_name = model_field(study, station, variable, run)
    if field_name is None:
        usual_name = MODEL_FIELDS[variable][0] if variable in MODEL_FIELDS else variable
        raise InputError(
            f"{run.predictors.name} holds no {usual_name} for {station}, which quantile delta mapping "
            f"needs; it holds {predictor_listing(list(fields))}. The other methods need reanalysis predictors."
        )
    place = study.inputs.stations.get(station)
    if place is None and fields[field_name].lon is not None:
        raise InputError(f"{station} has no position, which gridded files need. Add it in a station table.")
    site = Site(field_name) if place is None else Site(field_name, place.lon, place.lat)
    values = sample_run(study, run, {variable: site})
    if np.isnan(values.values).all():
        raise InputError(
            f"{run.predictors.name} has no values of {field_name} around {station}. Are those cells masked as sea, or "
            "is the gauge's position wrong?"
        )
    return values.assign_attrs(notes=merge(run.predictors.notes, notes_of(values)))


def has_model_values(study: Study, station: str, variable: str, run: Run) -> bool:
    """Whether a run holds daily values of the variable itself for a gauge."""
    return not run.predictors.monthly and model_field(study, station, variable, run) is not None


def model_field(study: Study, station: str, variable: str, run: Run) -> str | None:
    """The gauge's own series, or else the grid, or else the run's only series if the study has only one gauge."""
    fields = run.predictors.fields
    for name in MODEL_FIELDS.get(variable, ()):
        if f"{name}@{station}" in fields:
            return f"{name}@{station}"
        if name in fields:
            return name
        series_at_places = [field for field in fields if field.startswith(f"{name}@")]
        if len(series_at_places) == 1 and len(study.inputs.records) == 1:
            return series_at_places[0]
    return None
