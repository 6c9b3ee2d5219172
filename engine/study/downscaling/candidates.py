"""The candidate predictors of a station, from any run, on the reanalysis's scale."""

from collections.abc import Callable, Sequence

import xarray as xr

from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, listing, merge
from engine.core.series import notes_of
from engine.downscale.predictors.candidates import lag_of, lagged, without_lag
from engine.downscale.predictors.cells import Site, sample, sites_for
from engine.downscale.predictors.rescaling import on_reanalysis_scale
from engine.downscale.signal.kinds import rises_with_warming
from engine.study.cache.stage import Study
from engine.study.inputs.runs import REANALYSIS, Run

CANDIDATES_USES = ("downscale",)
"""What a stage names in its `uses` to call `available_sites` or `candidates_of`."""

MODEL_FIELDS = {
    "precip": ("pr", "precip"),
    "tmean": ("tas", "tmean"),
    "tmax": ("tasmax", "tmax"),
    "tmin": ("tasmin", "tmin"),
}
"""The names under which a climate model's files hold each variable itself."""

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
            notes.append(Note("predictors_not_shared", wording, run=run.predictors.name, fields=listing(lacking)))
            sites = {name: site for name, site in sites.items() if site.field not in lacking}
    return sites, tuple(notes)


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
        sites = _named_sites(sites, wanted)
    elif variable == "flow":
        neutral = {name: site for name, site in sites.items() if not rises_with_warming(name)}
        if 0 < len(neutral) < len(sites):
            sites = neutral
            notes = merge(notes, [_NOT_FOR_FLOW])

    candidates = sample(run.predictors, sites)
    if before_rescaling is not None:
        candidates = before_rescaling(candidates)
    if run.role != "reanalysis":
        candidates = _rescaled(study, run, candidates, sites, variable)
    candidates = lagged(candidates, lags)
    return candidates.assign_attrs(notes=merge(run.predictors.notes, notes, notes_of(candidates)))


def _without_cell(name: str) -> str:
    """`psl` for `psl@NW`."""
    return name.split("@")[0]


def _named_sites(sites: dict[str, Site], wanted: Sequence[str]) -> dict[str, Site]:
    """A candidate's name picks that candidate, and a field's name picks all its cells."""
    known_names = set(sites) | {_without_cell(name) for name in sites}
    for name in wanted:
        if name not in known_names:
            candidates = listing(list(sites), _MAX_CANDIDATES_NAMED)
            raise InputError(f"There is no predictor '{name}'. The candidates are: {candidates}.")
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
        historical=sample(historical.predictors, sites),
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
    field_name = _model_field(study, station, variable, run)
    if field_name is None:
        usual_name = MODEL_FIELDS[variable][0] if variable in MODEL_FIELDS else variable
        raise InputError(
            f"{run.predictors.name} holds no {usual_name} for {station}, which quantile delta mapping "
            f"needs; it holds {listing(list(fields))}. The other methods need reanalysis predictors."
        )
    place = study.inputs.stations.get(station)
    if place is None and fields[field_name].lon is not None:
        raise InputError(f"{station} has no position, which gridded files need. Add it in a station table.")
    site = Site(field_name) if place is None else Site(field_name, place.lon, place.lat)
    values = sample(run.predictors, {variable: site})
    return values.assign_attrs(notes=merge(run.predictors.notes, notes_of(values)))


def has_model_values(study: Study, station: str, variable: str, run: Run) -> bool:
    """Whether a run holds daily values of the variable itself for a gauge."""
    return not run.predictors.monthly and _model_field(study, station, variable, run) is not None


def _model_field(study: Study, station: str, variable: str, run: Run) -> str | None:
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
