"""IDF curves and drought indices of ensembles that were made elsewhere, such as SDSM's .OUT files."""

from engine.core.errors import InputError
from engine.core.notes import Caution
from engine.core.series import annotated, step_of, years_of
from engine.core.steps import DAY
from engine.disaggregate.ensemble import plan_for
from engine.drought.index import fit_standardiser, standardise
from engine.idf.curves import Curves, fit_curves
from engine.idf.maxima import annual_maxima, durations_for
from engine.idf.scaling import parse_ratios, scaled_curves, typed_scaling
from engine.study.drought import Spans, shared_settings
from engine.study.idf import CASCADE_STEP, Outlook, cascade_scaling
from engine.study.stage import Study, stage

_OWN_CURVES = Caution(
    "These are the ensembles' own curves, with their model's bias. Apply the change to observed curves."
)
_ITSELF = Caution("The ensemble is fitted to itself, so any future looks normal. Choose a baseline ensemble.")


def _curves(study: Study, name: str) -> Curves:
    rain, settings = study.inputs.ensembles[name], study.settings
    rain, own = annotated(rain, [_OWN_CURVES], scenario=name, period=years_of(rain)), settings.idf
    if step_of(rain) < DAY:
        maxima = annual_maxima(rain, durations_for(step_of(rain)), settings.year_start)
        return fit_curves(maxima, own, own.return_periods, settings.seed)
    if own.typed_ratios and own.ratios in ("auto", "typed"):
        scaling = typed_scaling(parse_ratios(own.typed_ratios.split(",")))
    else:
        members = rain.sizes["member"] if rain.sizes["member"] > 1 else settings.members
        scaling = cascade_scaling(rain, plan_for(rain, CASCADE_STEP), members, settings.seed, settings.year_start)
    return scaled_curves(rain, scaling, own, own.return_periods, settings.seed, settings.year_start)


@stage(ignoring="baseline future downscale subdaily drought fit")
def idf_curves(study: Study, name: str, baseline: str | None) -> dict[str, Curves | Outlook]:
    """An ensemble's curves, after those of a baseline ensemble and with the change from them."""
    own = _curves(study, name)
    if baseline is None:
        return {name: own}
    before = _curves(study, baseline)
    if before.durations != own.durations:
        raise InputError(f"{name} and {baseline} have different steps, so their curves cannot be compared.")
    return {baseline: before, name: Outlook(before, own, before, own)}


@stage(ignoring="members seed future downscale subdaily idf fit")
def drought_spans(study: Study, name: str, baseline: str | None) -> Spans:
    """An ensemble's index, fitted on a baseline ensemble or on its own baseline years."""
    ensembles, years = study.inputs.ensembles, study.settings.baseline
    reference = ensembles[baseline or name]
    if (reference.name, reference.units) != (ensembles[name].name, ensembles[name].units):
        raise InputError(f"{name} and {baseline} differ in variable or unit.")
    fitted, notes = fit_standardiser(reference, shared_settings(study), years), [_ITSELF] * (not baseline and not years)
    series = {source: annotated(ensembles[source], notes, scenario=source) for source in filter(None, (baseline, name))}
    return {source: (standardise(own, fitted), years_of(own)) for source, own in series.items()}
