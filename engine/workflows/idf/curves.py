"""From one station's rain, or its annual maxima, to its IDF curves.

There are two steps. `basis_of` settles what the durations rest on, and `curves_from` then fits the curves: to annual
maxima, alone or pooled with the neighbours', or to peaks over a threshold.
"""

from dataclasses import replace

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.maxima import Maxima
from engine.core.members import Members
from engine.core.notes import Notes, merge
from engine.core.series import step_of
from engine.core.time.steps import DAY
from engine.idf.curves import Curves, return_depths_mm
from engine.idf.daily_curves import fixed_day_note, scaled_curves, sliding_day_maxima
from engine.idf.fitting import fit_curves
from engine.idf.interpolation import with_durations
from engine.idf.maxima import annual_maxima
from engine.idf.models import fit_model
from engine.idf.scaling import Scaling, typed_scaling
from engine.idf.sliding import sliding_factor, sliding_notes
from engine.workflows.idf.basis import Basis, OwnPeaks, basis_of, fewest_years, is_subdaily, record_in
from engine.workflows.idf.choices import IdfChoices, ShortDurations
from engine.workflows.idf.peaks import fit_peaks
from engine.workflows.idf.regional import fit_pooled


def curves_from(data: Members | Maxima, basis: Basis, choices: IdfChoices) -> Curves:
    """Fit the curves to `basis_of` the data. Chosen durations between the fitted ones are interpolated."""
    if isinstance(basis, Maxima):
        curves = _maxima_curves(basis, choices)
    elif isinstance(basis, OwnPeaks):
        step = step_of(basis.rain)
        factors = np.array([sliding_factor(duration, step) for duration in basis.durations])
        notes = merge(basis.notes, sliding_notes(basis.durations, step))
        curves = _peak_curves(basis.rain, basis.durations, choices, factors, notes)
    else:
        curves = scaled_curves(_sliding_day_curves(data, basis, choices), basis, choices.method, choices.seed)
    return with_durations(curves, choices.durations)


def idf_curves(data: Members | Maxima, short_durations: ShortDurations | None, choices: IdfChoices) -> Curves:
    """Both steps at once; see `basis_of`."""
    return curves_from(data, basis_of(data, short_durations, choices), choices)


def day_curves(data: Members | Maxima, choices: IdfChoices, scaling: Scaling | None = None) -> Curves:
    """The 24-hour curve alone, from which a model's change is taken.

    `scaling` gives the factor from fixed days to sliding 24 hours, which is otherwise 1.13.
    """
    if is_subdaily(data):
        curves = idf_curves(data, None, replace(choices, durations=(DAY,)))
        return curves.cut([DAY], curves.return_periods)
    return curves_from(data, (scaling or typed_scaling({})).whole_day(), choices)


def raw_day_depth_mm(rain: Members, choices: IdfChoices, return_period_y: float) -> float:
    """One depth of a single daily series, fitted as `day_curves` would, but with no limits and no sliding factor."""
    fit, _ = fit_model(annual_maxima(rain, [DAY], choices.year_start), choices.method)
    return float(return_depths_mm(fit, [return_period_y]).item())


def _sliding_day_curves(data: Members | Maxima, scaling: Scaling, choices: IdfChoices) -> Curves:
    if choices.peaks is not None:
        factors = np.array([scaling.sliding_factor])
        return _peak_curves(record_in(data), (DAY,), choices, factors, (fixed_day_note(scaling),))
    maxima = sliding_day_maxima(data, scaling, choices.year_start, fewest_years(choices))
    return _maxima_curves(maxima, replace(choices, method=choices.method.with_defaults("scaling")))


def _maxima_curves(maxima: Maxima, choices: IdfChoices) -> Curves:
    """Only measured maxima are pooled, and not the members of an ensemble or a disaggregation."""
    pooling = choices.pooling
    if pooling is None or len(maxima.depths) > 1:
        return fit_curves(maxima, choices.method, choices.return_periods, choices.seed)
    return fit_pooled(maxima, pooling.network, pooling.when, choices.method, choices.return_periods, choices.seed)


def _peak_curves(
    record: xr.DataArray, durations: tuple[int, ...], choices: IdfChoices, factors: Array, notes: Notes
) -> Curves:
    """The curves of a record's peaks, times the `factors` (duration,) from its fixed steps to sliding windows."""
    assert choices.peaks is not None
    curves = fit_peaks(
        record, durations, choices.peaks, choices.method, choices.return_periods, choices.seed, choices.year_start
    )
    raised = replace(curves, depth=curves.depth * factors[:, None], members=curves.members * factors[:, None])
    return raised.with_notes(*notes)
