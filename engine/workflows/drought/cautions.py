"""What limits the trust in a drought index."""

from dataclasses import replace

import xarray as xr

from engine.core.notes import Caution, Notes
from engine.core.time.aggregate import season_of
from engine.drought.standardiser import interannual_variation
from engine.workflows.drought.baseline import Baseline, IndexRequest

MODEL_VARIATION = "drought_model_variation"
"""The code of the caution that a model's years vary more or less than the record's."""

_PLAUSIBLE_VARIATION = (3 / 4, 4 / 3)  # a model's over the record's: about twice the sampling error of 30 years


def within_season(request: IndexRequest, record: xr.DataArray) -> tuple[IndexRequest, Notes]:
    """The request with its scale cut to the season, and a caution, if a record has no whole years to fill a window."""
    season = season_of(record)
    if season.whole_year or request.settings.months <= len(season.months):
        return request, ()
    shorter = request.settings.changed(scale=len(season.months), annual=False)
    caution = Caution(
        "drought_scale_cut",
        "{asked} needs whole years. The data cover {season}, so {shown} is shown.",
        asked=request.definition.name_with(request.settings),
        season=str(season),
        shown=request.definition.name_with(shorter),
    )
    return replace(request, settings=shorter), (caution,)


def variation_caution(subject: str, modelled: Baseline, observed: Baseline) -> Notes:
    """A caution if a model's baseline varies much more or much less from year to year than the whole record.

    An index counts a change in the baseline's standard deviations, so too little variation overstates the change.
    """
    definition = modelled.request.definition
    settings = modelled.request.settings
    modelled_variation = interannual_variation(modelled.quantity, definition, settings, modelled.fitted_years)
    ratio = modelled_variation / interannual_variation(observed.quantity, definition, settings)
    lowest, highest = _PLAUSIBLE_VARIATION
    if ratio < lowest:
        effect = "overstated"
    elif ratio > highest:
        effect = "understated"
    else:
        return ()
    caution = Caution(
        MODEL_VARIATION,
        "{subject}: downscaled {quantity} varies {ratio:.0%} as much from year to year as the record, "
        "so changes in drought are likely {effect}.",
        subject=subject,
        quantity=definition.quantity_label,
        ratio=ratio,
        effect=effect,
    )
    return (caution,)


def fitted_to_itself(cure: str) -> Caution:
    """The caution for an ensemble with neither a baseline ensemble nor baseline years. `cure` says how to give one."""
    return Caution(
        "drought_fitted_to_itself", "The ensemble is fitted to itself, so any future looks normal. {cure}", cure=cure
    )
