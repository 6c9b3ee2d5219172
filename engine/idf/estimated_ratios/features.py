"""What daily rain tells of the storms within its days.

A summer thunderstorm falls within an hour or two, on a day of its own. A winter front lasts for many hours, and wets
the days beside it too. So a daily record hints at which of them bring its heaviest rain.
"""

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.maxima import SLIDING_FACTOR, Maxima
from engine.core.notes import count
from engine.core.series import members_of, step_of, subject_of
from engine.core.time.aggregate import yearly_maxima
from engine.core.time.calendars import dates_of
from engine.core.time.steps import DAY
from engine.idf.maxima import check_rain, year_labels
from engine.stats.lmoments import l_moments

Features = dict[str, float]
"""By the names in `LABELS`. Those that the data do not give are absent."""

LABELS = {
    "summer": "the season of its heaviest days",
    "neighbours": "the rain on the days beside its heaviest",
    "size": "its mean annual maximum",
    "spread": "the spread of its annual maxima",
    "latitude": "its latitude",
}

FEWEST_YEARS = 3
_STORMS_A_YEAR = 3
_MOST_MEMBERS = 10
_HEIGHT_OF_SUMMER = 0.55
"""As a share of the year: 20 July, north of the equator."""
_FADING_LATITUDES = (10.0, 30.0)
"""The season counts in full from the second of these, and not at all within the first, where it is always warm."""
_USUAL_SUMMER = 0.17
_USUAL_L_CV = 0.2
_USUAL_L_CV_YEARS = 10
"""The usual L-CV weighs as much as this many years of record."""


def features_of_rain(rain: xr.DataArray, latitude: float | None, start_month: int = 1) -> Features:
    """Describe one station's daily record, or the first members of its ensemble, by its complete years.

    summer
        The mean of cos(2π (s - 0.55)) over the heaviest days, where s is a day's share of the year gone by. It is 1
        for storms in late July, and -1 for storms in January. South of the equator the sign is reversed, and so it
        takes the latitude to know it.
    neighbours
        Of the three days around each of the heaviest, the share that fell on the outer two.

    The heaviest days are three a year on average, and each is wetter than both its neighbours. For the other features,
    see `features_of_maxima`.
    """
    check_rain(rain)
    if step_of(rain) != DAY:
        raise InputError(f"Ratios are estimated from daily rain, and {subject_of(rain)} is finer than that.")
    if "member" in rain.dims:
        rain = rain.isel(member=slice(_MOST_MEMBERS))
    years = yearly_maxima(rain, start_month).years
    _check_length(len(years), subject_of(rain))

    dates = dates_of(rain)
    day_years = year_labels(dates, start_month)
    members_mm = np.where(np.isin(day_years, years), np.nan_to_num(members_of(rain)), 0)
    maxima_mm = np.column_stack([members_mm[:, day_years == year].max(axis=1) for year in years])
    features = _of_fixed_day_maxima(maxima_mm, latitude, subject_of(rain))

    follows_a_day = np.diff(dates.seconds) == 60 * DAY
    beside_mm, is_heaviest = _heaviest_days(members_mm, follows_a_day, _STORMS_A_YEAR * len(years))
    features["neighbours"] = float(np.mean(beside_mm[is_heaviest] / (beside_mm + members_mm)[is_heaviest]))
    if latitude is not None:
        share_of_year = (dates.month - 1 + (dates.day - 0.5) / 31) / 12
        heaviest_shares = share_of_year[np.nonzero(is_heaviest)[1]]
        northern_summer = float(np.mean(np.cos(2 * np.pi * (heaviest_shares - _HEIGHT_OF_SUMMER))))
        features["summer"] = _summer_at(latitude, northern_summer)
    return features


def features_of_maxima(table: Maxima, latitude: float | None) -> Features:
    """Describe a table of sliding 24-hour maxima.

    size
        The logarithm of the mean annual maximum of fixed days, in mm.
    spread
        The L-CV of those maxima. That of n years is drawn towards the usual 0.2, by 10 / (n + 10) of the way.
    latitude
        The distance from the equator in degrees, if it is known.

    >>> table = Maxima("A", np.arange(3), (DAY,), 1.13 * np.array([[[20.0], [30], [40]]]))
    >>> {name: round(value, 3) for name, value in features_of_maxima(table, latitude=-35).items()}
    {'size': 3.401, 'spread': 0.205, 'latitude': 35}
    """
    maxima_mm = table.samples()[table.durations.index(DAY)]
    _check_length(maxima_mm.shape[1], table.station)
    if table.step != DAY:
        maxima_mm = maxima_mm / SLIDING_FACTOR
    return _of_fixed_day_maxima(maxima_mm, latitude, table.station)


def _check_length(year_count: int, subject: str) -> None:
    if year_count < FEWEST_YEARS:
        years = count(year_count, "complete year")
        raise InputError(f"{subject} has {years}; estimating its short durations needs at least {FEWEST_YEARS}.")


def _of_fixed_day_maxima(maxima_mm: Array, latitude: float | None, subject: str) -> Features:
    """`maxima_mm` is (member, year)."""
    if not maxima_mm.any():
        raise InputError(f"{subject} has no rain to estimate its short durations from.")
    with np.errstate(divide="ignore", invalid="ignore"):  # equal maxima have no L-skewness, which is not used
        means_mm, l_scales_mm, _ = l_moments(np.sort(maxima_mm))
    own_weight = maxima_mm.shape[1] / (maxima_mm.shape[1] + _USUAL_L_CV_YEARS)
    l_cv = float(l_scales_mm.mean() / means_mm.mean())
    features = {"size": float(np.log(means_mm.mean())), "spread": own_weight * l_cv + (1 - own_weight) * _USUAL_L_CV}
    if latitude is not None:
        features["latitude"] = abs(latitude)
    return features


def _heaviest_days(members_mm: Array, follows_a_day: Array, storm_count: int) -> tuple[Array, Array]:
    """The rain of each day's two neighbours together, and which days are the heaviest; both as (member, day)."""
    before_mm = np.zeros(members_mm.shape)
    after_mm = np.zeros(members_mm.shape)
    before_mm[:, 1:] = members_mm[:, :-1] * follows_a_day
    after_mm[:, :-1] = members_mm[:, 1:] * follows_a_day
    peaks_mm = np.where((members_mm >= before_mm) & (members_mm > after_mm), members_mm, 0)
    least_mm = np.sort(peaks_mm)[:, [-storm_count]]
    return before_mm + after_mm, (peaks_mm >= least_mm) & (peaks_mm > 0)


def _summer_at(latitude: float, northern_summer: float) -> float:
    """The season as it counts at a latitude: reversed in the south, and fading to the usual one in the tropics.

    >>> [round(_summer_at(latitude, -0.6), 2) for latitude in (40, -40, 5)]
    [-0.6, 0.6, 0.17]
    """
    summer = northern_summer if latitude >= 0 else -northern_summer
    weight = float(np.interp(abs(latitude), _FADING_LATITUDES, (0, 1)))
    return weight * summer + (1 - weight) * _USUAL_SUMMER
