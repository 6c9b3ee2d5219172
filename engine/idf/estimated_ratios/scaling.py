"""A gauge's estimated ratios, with their errors, and what the reader must know of them."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.special import ndtri

from engine.core.arrays import Array
from engine.core.maxima import SLIDING_FACTOR, Maxima
from engine.core.notes import Caution, Note, Notes
from engine.core.series import stations_of
from engine.core.time.steps import DAY
from engine.idf.estimated_ratios.features import LABELS, Features, features_of_maxima, features_of_rain
from engine.idf.estimated_ratios.model import (
    ERROR_PERIODS_Y,
    HOURLY_DURATIONS,
    SUBHOURLY_DURATIONS,
    Departure,
    RatioModel,
    fitted_model,
    usual_log_growth,
)
from engine.idf.scaling import Scaling

DURATIONS = (*SUBHOURLY_DURATIONS, *HOURLY_DURATIONS, DAY)

_HOUR_ROW = DURATIONS.index(60)
_OUTSIDE_ERROR_FACTOR = 1.5
"""Outside the fitted climates, errors are taken to be this much larger. It is a judgement."""
_UNAPPLIED_SHARE = 0.5
"""And this share of the effect that was not extrapolated is added to them, as an independent error."""
_MOST_FREQUENT_Y = 1.1
"""More frequent storms have the ratios of this return period."""
_NORMAL_95 = float(ndtri(0.95))


@dataclass(frozen=True, kw_only=True)
class EstimatedScaling(Scaling):
    """Estimated ratios. `ratios` are those of the mean maxima; `ratios_at` lets them vary with the return period.

    Attributes
    ----------
    own_growth, usual_growth
        The weights (duration,) of the gauge's log growth curve at 24 hours, and of the usual one.
    errors
        The standard deviation of the log ratio, as (duration, each of `ERROR_PERIODS_Y`).
    """

    own_growth: Array
    usual_growth: Array
    errors: Array

    def ratios_at(self, day_mm: Array, return_periods_y: Array) -> Array:
        """Each duration's depth over the 24-hour depth, as (..., duration, return period).

        The rarest days of one record say little about its rarest hours. So the shorter a duration is, the less it
        follows the gauge's own growth with the return period, and the more it follows the usual one.

        Parameters
        ----------
        day_mm
            One or more 24-hour curves, as (..., return period).
        return_periods_y
            Of annual maxima, rising, and on both sides of 2.4 years.
        """
        held_periods_y = np.maximum(return_periods_y, _MOST_FREQUENT_Y)
        usual_growth = usual_log_growth(return_periods_y)
        index_weights = np.array([np.interp(0, usual_growth, unit) for unit in np.eye(len(usual_growth))])
        held_weights = np.array(
            [np.interp(usual_log_growth(held_periods_y), usual_growth, unit) for unit in np.eye(len(usual_growth))]
        )
        own_growth = np.log(day_mm) @ (held_weights - index_weights[:, None])
        log_ratios = (
            np.log(self.ratios)[:, None]
            + (self.own_growth - 1)[:, None] * own_growth[..., None, :]
            + self.usual_growth[:, None] * usual_log_growth(held_periods_y)
        )
        return within_longer(np.exp(log_ratios))

    def errors_at(self, return_periods_y: Array) -> Array:
        """`errors` as (duration, return period). Beyond 100 years they go on growing as they did from 10."""
        known = np.log(ERROR_PERIODS_Y)
        wanted = np.log(return_periods_y)
        within = np.array([np.interp(wanted, known, row) for row in self.errors])
        last_slope = np.maximum(self.errors[:, -1] - self.errors[:, -2], 0) / (known[-1] - known[-2])
        return np.asarray(within + np.outer(last_slope, np.maximum(wanted - known[-1], 0)))


def within_longer(ratios: Array) -> Array:
    """Ratios (..., duration, return period), each held at or below those of the longer durations.

    >>> within_longer(np.array([[0.5], [1.1], [1.0]])).ravel().tolist()
    [0.5, 1.0, 1.0]
    """
    return np.minimum.accumulate(ratios[..., ::-1, :], axis=-2)[..., ::-1, :]


def estimated_scaling(
    rain: xr.DataArray | Maxima,
    latitude: float | None,
    start_month: int = 1,
    *,
    longitude: float | None = None,
    model: RatioModel | None = None,
) -> EstimatedScaling:
    """The ratios from 5 minutes to 24 hours that a gauge's daily data suggest.

    Parameters
    ----------
    rain
        One station's daily record or ensemble, or its table of 24-hour maxima, which tells much less.
    latitude
        In degrees north. Without it the season of the storms cannot be used, and the errors are larger.
    start_month
        The month in which years start.
    longitude
        In degrees east. It changes no ratio, but widens the errors in another part of the world than the fitted one.
    model
        By default the one that comes with Rainscale.
    """
    model = model or fitted_model()
    is_abroad = model.is_abroad(latitude, longitude)
    if isinstance(rain, Maxima):
        return scaling_for(features_of_maxima(rain, latitude), rain.station, model, is_abroad=is_abroad)
    return scaling_for(features_of_rain(rain, latitude, start_month), stations_of(rain)[0], model, is_abroad=is_abroad)


def scaling_for(features: Features, station: str, model: RatioModel, *, is_abroad: bool = False) -> EstimatedScaling:
    """Apply the regressions to a gauge's features."""
    hourly = model.hourly_for(features)
    subhourly = model.subhourly
    hourly_log_ratios = hourly.log_ratios(features)
    hour_mm = SLIDING_FACTOR * np.exp(features["size"] + hourly_log_ratios[0])
    log_ratios = np.r_[subhourly.log_ratios(hourly_log_ratios[0], hour_mm), hourly_log_ratios, 0]

    departure = hourly.departure(features)
    reasons = _reasons_to_be_outside(departure, is_abroad)
    hourly_errors = hourly.errors(features)
    if reasons:
        unapplied = _UNAPPLIED_SHARE * departure.unapplied[:, None]
        hourly_errors = np.hypot(_OUTSIDE_ERROR_FACTOR * hourly_errors, unapplied)
    subhourly_errors = subhourly.errors(hourly_errors[0])
    has_heavier_hours = hour_mm > subhourly.heaviest_hour_mm
    if has_heavier_hours and not reasons:
        subhourly_errors = _OUTSIDE_ERROR_FACTOR * subhourly_errors
    errors = np.vstack([subhourly_errors, hourly_errors, np.zeros(len(ERROR_PERIODS_Y))])

    own_growth, usual_growth = hourly.growth_weights(features)
    notes = _cautions(station, features, reasons, errors[_HOUR_ROW, ERROR_PERIODS_Y.index(10)])
    if has_heavier_hours:
        wording = (
            "{station}'s hours are heavier than any in Canada, where the ratios under an hour were measured. Its "
            "IDF curves' limits are widened at those durations."
        )
        notes = (*notes, Note("idf_minutes_extrapolated", wording, station=station))
    return EstimatedScaling(
        durations=DURATIONS,
        ratios=within_longer(np.exp(log_ratios)[:, None])[:, 0],
        source="estimated from daily rain" if "neighbours" in features else "estimated from daily maxima",
        notes=notes,
        own_growth=np.r_[np.multiply(subhourly.growth, own_growth[0]), own_growth, 1],
        usual_growth=np.r_[np.multiply(subhourly.growth, usual_growth[0]), usual_growth, 0],
        errors=errors,
    )


def _reasons_to_be_outside(departure: Departure, is_abroad: bool) -> list[str]:
    """In words, what sets a gauge apart from the fitted ones. The same features may mean other storms abroad."""
    reasons = [LABELS[name] for name in departure.features]
    if departure.is_outside and not reasons:
        reasons.append("the mix of its features")
    if is_abroad:
        reasons.append("its part of the world")
    return reasons


def _cautions(station: str, features: Features, reasons: list[str], hour_error: float) -> Notes:
    """`hour_error` is the standard deviation of the log ratio of the 10-year hour."""
    reach = _NORMAL_95 * hour_error
    cautions = [
        Caution(
            "idf_ratios_estimated",
            "{station}: depths under 24 h are estimated from daily data, by ratios learnt from gauges in the United "
            "States and Canada. The true 10-year depth of 1 h may be {below:.0%} lower or {above:.0%} higher for that "
            "reason alone. A sub-daily record near by would be better.",
            station=station,
            below=float(-np.expm1(-reach)),
            above=float(np.expm1(reach)),
        )
    ]
    if "neighbours" not in features:
        wording = (
            "{station} has annual maxima only, which do not show in what season or how fast its storms fall. Where "
            "they come in winter, short durations may be far too high. Give the daily record if there is one."
        )
        cautions.append(Caution("idf_ratios_from_maxima", wording, station=station))
    elif "latitude" not in features:
        wording = (
            "{station} has no position, so summer storms cannot be told from winter ones. Where they come in winter, "
            "short durations may be far too high. Give its latitude."
        )
        cautions.append(Caution("idf_ratios_no_latitude", wording, station=station))
    if reasons:
        wording = (
            "{station} lies outside the climates that the ratios were fitted on, by {reasons}. Its IDF curves' limits "
            "under 24 h are widened for that, and may still be too narrow."
        )
        cautions.append(Caution("idf_ratios_outside_climates", wording, station=station, reasons=" and ".join(reasons)))
    return tuple(cautions)
