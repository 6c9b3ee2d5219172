"""IDF curves from annual maxima."""

from collections.abc import Sequence

from engine.core.maxima import Maxima
from engine.core.notes import merge
from engine.core.randomness import generator
from engine.core.time.steps import duration_label
from engine.idf.curves import FIXED_PERIODS, Curves, FittedSample, checked_periods, return_depths_mm
from engine.idf.diagnostics import disagreement_notes, misfit_notes, outlier_notes
from engine.idf.limits import plausible_models
from engine.idf.method import Method
from engine.idf.models import fit_model, reference_index, scaling_law, without_short_columns
from engine.stats.gev import Gev


def fit_curves(maxima: Maxima, method: Method, return_periods: Sequence[float], seed: int) -> Curves:
    """Fit IDF curves to one station's annual maxima.

    Members are fitted one by one, and the curve is the mean of their curves. The limits of a climate ensemble are the
    spread of those curves. The limits of a record, or of disaggregations of one, come from `plausible_models`.

    Parameters
    ----------
    maxima
        Durations with under ten years are left out.
    method
        Its default model is the joint one.
    return_periods
        In years. The curves hold these, and a fixed set from 1.1 to 1,000 years.
    seed
        For a record's limits.
    """
    periods = checked_periods([*return_periods, *FIXED_PERIODS])
    method = method.with_defaults("joint")
    maxima = without_short_columns(maxima)
    member_fits, fit_notes = fit_model(maxima, method)
    member_depths_mm = return_depths_mm(member_fits, periods)

    if maxima.one_record:
        models = plausible_models(maxima, method, generator(seed, "idf", maxima.station))
        spread_depths_mm = return_depths_mm(models, periods)
    else:
        spread_depths_mm = member_depths_mm

    single_fit = None
    if len(maxima.depths) == 1:
        single_fit = Gev(*(parameter[0] for parameter in member_fits))

    notes = merge(maxima.notes, fit_notes)
    if single_fit is not None and len(maxima.durations) > 1 and method.model != "independent":
        notes = merge(notes, disagreement_notes(maxima, method, single_fit, generator(seed, "alone", maxima.station)))
    notes = merge(notes, misfit_notes(maxima, member_fits))
    if single_fit is not None:
        notes = merge(notes, outlier_notes(maxima, single_fit))

    return Curves(
        station=maxima.station,
        durations=maxima.durations,
        return_periods=periods,
        depth=member_depths_mm.mean(axis=0),
        members=spread_depths_mm,
        years=len(maxima.years),
        about=_facts(maxima, method, seed, single_fit),
        notes=notes,
        may_cross=method.model == "independent",
        maxima=None if single_fit is None else maxima,
        fit=single_fit,
        sample=FittedSample(
            maxima_mm=maxima.samples()[reference_index(maxima)],
            one_record=maxima.one_record,
            estimator=str(method.estimator),
            gumbel=method.distribution == "gumbel",
        ),
    )


def _meaning_of_limits(maxima: Maxima) -> str:
    if not maxima.one_record:
        return "5% and 95% points of the members"
    meaning = "90% limits for the record's length, if the distribution and the model hold"
    if len(maxima.depths) > 1:
        meaning += "; the chance in the disaggregation is included, but not its errors"
    return meaning


def _facts(maxima: Maxima, method: Method, seed: int, single_fit: Gev | None) -> dict[str, str]:
    about = {
        **maxima.about,
        "IDF method": method.description(len(maxima.durations)),
        "units": "mm and mm/h",
        "seed": str(seed),
        "years of maxima": f"{len(maxima.years)} in {maxima.years[0]}-{maxima.years[-1]}",
        "limits": _meaning_of_limits(maxima),
    }
    if method.model == "power_law" and len(maxima.durations) > 1:
        about[f"scaling law, {maxima.station}"] = str(scaling_law(maxima))
    if single_fit is not None:
        reference = reference_index(maxima)
        location, scale, shape = (parameter[reference] for parameter in single_fit)
        duration = duration_label(maxima.durations[reference])
        about[f"GEV at {duration}, {maxima.station}"] = f"e={location:.4g} mm, a={scale:.4g} mm, k={shape:.3f}"
    return about
