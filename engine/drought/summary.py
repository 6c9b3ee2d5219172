"""Tables that describe an index over some years.

For an ensemble, each figure is taken from every member and then averaged. Columns that end in `lower` and `upper`
are the 5% and 95% points over the members.
"""

import numpy as np
import pandas as pd

from engine.core.arrays import Array, band_90, divide, mean_present
from engine.core.errors import InputError
from engine.core.time.years import Years
from engine.drought.classes import NO_CLASS, class_labels, class_names, classify, drought_bound, dry_classes
from engine.drought.events import events_in
from engine.drought.index import Index
from engine.stats.trend import MIN_VALUES, mann_kendall

TREND_LEVEL = 0.05
"""A trend is said to stand out from chance if its p-value is below this."""

_LEAST_SHARE_OF_YEAR = 0.75  # of the fullest year's values, for a year to count in a trend


def share_at_most(index: Index, bound: float, years: Years) -> Array:
    """For each member, the per cent of its values in `years` that lie at or below `bound`."""
    values = index.values[:, index.months.within(years)]
    return divide(100 * np.sum(values <= bound, axis=1), np.sum(~np.isnan(values), axis=1))


def timeline(index: Index, years: Years) -> pd.DataFrame:
    """A row for each time.

    `value`, `limited`, `class` and `rainless` are the record's or the first member's, and `gap` says why a value is
    missing. `median`, `lower` and `upper` are over the members' `classed_values`, and blank for a record.
    """
    values = index.values[0]
    classed_values = index.classed_values
    frame = pd.DataFrame({"time": index.dates.iso(), "value": values, "limited": index.limited[0]})
    if index.member_count > 1:
        lower, upper = band_90(classed_values)
        frame = frame.assign(median=np.median(classed_values, axis=0), lower=lower, upper=upper)
    else:
        frame = frame.assign(median=np.nan, lower=np.nan, upper=np.nan)
    frame["class"] = class_names(classed_values[0], index.name)
    frame["gap"] = np.select([~index.measured, np.isnan(values)], ["a month is missing", "undefined in this month"], "")
    if index.months.rule.jalali:
        frame["jalali_month"] = index.months.labels
    frame["rainless"] = index.rainless[0]
    return frame[index.months.within(years)]


def summary(index: Index, years: Years) -> pd.DataFrame:
    """One row: the mean index, the time in drought and in each dry class, the worst value, and the events.

    The row has no columns if the index has no value in those years.
    """
    values = index.values[:, index.months.within(years)]
    if np.isnan(values).all():
        return pd.DataFrame(index=[0])
    in_drought = _mean_and_range(share_at_most(index, drought_bound(index.name), years), "in_drought", "_pct")
    row = {
        "mean_index": float(mean_present(values)),
        "in_drought_pct": in_drought["in_drought_pct"],
        **class_shares(index, years),
        **_worst_value(index, years),
        "in_drought_lower_pct": in_drought["in_drought_lower_pct"],
        "in_drought_upper_pct": in_drought["in_drought_upper_pct"],
        **_event_statistics(index, years),
    }
    return pd.DataFrame([row])


def class_counts(index: Index, years: Years) -> pd.DataFrame:
    """A row for each class: how many values fall in it, as a mean over the members, and their share of all."""
    classes = classify(index.classed_values[:, index.months.within(years)], index.name)
    labels = class_labels(index.name)
    counts = np.bincount(classes[classes != NO_CLASS], minlength=len(labels))
    shares_pct = divide(100 * counts, counts.sum())
    return pd.DataFrame({"class": labels, "count": counts / index.member_count, "share_pct": shares_pct})


def decades(index: Index, years: Years) -> pd.DataFrame:
    """A row for each decade, such as 1991-2000, or for the part of it that has values: its mean index."""
    usable = index.months.within(years) & ~np.isnan(index.values[0])
    year_of_value = index.months.years
    decade_of_value = (year_of_value - 1) // 10
    rows = []
    for decade in np.unique(decade_of_value[usable]):
        in_decade = usable & (decade_of_value == decade)
        span = Years(int(year_of_value[in_decade][0]), int(year_of_value[in_decade][-1]))
        means = _mean_and_range(mean_present(index.values[:, in_decade], axis=1), "mean_index")
        rows.append({"decade": str(span), "values": int(in_decade.sum()), **means})
    return pd.DataFrame(rows)


def trend(index: Index, years: Years) -> pd.DataFrame:
    """One row: Sen's slope a decade and the Mann-Kendall test, on the yearly means of the index.

    For an ensemble the slope is the members' mean and the p-values are their medians, and the row also has the per
    cent of members with a trend. See `engine.stats.trend.mann_kendall`.
    """
    usable = index.months.within(years) & ~np.isnan(index.values).any(axis=0)
    by_year = pd.DataFrame(index.values[:, usable].T).groupby(index.months.years[usable])
    yearly_means = by_year.mean()[by_year.size() >= _LEAST_SHARE_OF_YEAR * by_year.size().max()]
    if len(yearly_means) < MIN_VALUES:
        raise InputError(f"{index.station} has {len(yearly_means)} years of {index.name}; a trend needs {MIN_VALUES}.")
    overlap = overlap_correlations(index.settings.months, values_a_year=12 // index.step_months)
    trends = [mann_kendall(yearly_means.index.to_numpy(), means, overlap) for means in yearly_means.to_numpy().T]
    slopes, p_values, p_if_independent = np.array(trends).T
    row = {
        "years": len(yearly_means),
        **_mean_and_range(10 * slopes, "per_decade"),
        "p_trend": np.median(p_values),
        "p_if_independent": np.median(p_if_independent),
        "members_with_trend_pct": 100 * np.mean(p_values < TREND_LEVEL) if index.member_count > 1 else np.nan,
    }
    return pd.DataFrame([row])


def overlap_correlations(scale: int, values_a_year: int) -> Array:
    """The correlation that yearly means of an index have only because their windows share months.

        r(k) = Σ w(i) w(i + 12 k) / Σ w(i)²

    w(i) is the number of a year's windows that hold month i, and k is the lag in years. Months are taken to be
    independent and equally variable.

    Parameters
    ----------
    scale
        The months in a window.
    values_a_year
        12, or 1 for annual values.

    Returns
    -------
    r(0), r(1) and so on, as far as windows overlap.

    Examples
    --------
    Windows of 24 months that lie a year apart share half their months:

    >>> overlap_correlations(24, values_a_year=1).tolist()
    [1.0, 0.5]
    """
    weights = np.convolve(np.ones(scale), np.ones(values_a_year))
    covariance_by_month = np.correlate(weights, weights, "full")[len(weights) - 1 :]
    return np.asarray(covariance_by_month[::12] / covariance_by_month[0])


def _mean_and_range(by_member: Array, column: str, unit: str = "") -> dict[str, float]:
    """The members' mean, and their 5% and 95% points. `unit` ends the names of the three columns."""
    known = by_member[~np.isnan(by_member)]
    lower, upper = band_90(known) if len(known) > 1 else (np.nan, np.nan)
    return {
        f"{column}{unit}": float(mean_present(by_member)),
        f"{column}_lower{unit}": float(lower),
        f"{column}_upper{unit}": float(upper),
    }


def class_shares(index: Index, years: Years) -> dict[str, float]:
    """The per cent of time in each dry class, driest first."""
    shares_pct = {}
    drier_pct = 0.0
    for word, bound in dry_classes(index.name):
        at_least_as_dry_pct = float(share_at_most(index, bound, years).mean())
        shares_pct[f"{word.lower()}_pct"] = at_least_as_dry_pct - drier_pct
        drier_pct = at_least_as_dry_pct
    return shares_pct


def _worst_value(index: Index, years: Years) -> dict[str, float | str]:
    """The lowest value, and for a record its month and year."""
    in_years = index.months.within(years)
    values = index.values[:, in_years]
    worst = float(np.nanmin(values, axis=1).mean())
    if index.member_count > 1:
        return {"worst": worst, "worst_month": "", "worst_year": ""}
    position = np.nanargmin(values[0])
    return {
        "worst": worst,
        "worst_month": index.months.labels[in_years][position],
        "worst_year": str(index.months.years[in_years][position]),
    }


def _event_statistics(index: Index, years: Years) -> dict[str, float]:
    """How often events come, how long they last and how severe they are."""
    events = events_in(index, years)
    lengths_months = index.step_months * events.steps
    event_counts = np.bincount(events.member, minlength=index.member_count)
    mean_lengths_months = divide(np.bincount(events.member, lengths_months, index.member_count), event_counts)
    mean_severities = divide(np.bincount(events.member, events.severity, index.member_count), event_counts)
    longest_months = np.zeros(index.member_count)
    np.maximum.at(longest_months, events.member, lengths_months)

    # A year counts as observed once for a full set of values, however few calendar months have an index.
    calendar_months = index.dates.month[index.months.within(years) & ~np.isnan(index.values[0])]
    observed_years = len(calendar_months) / len(set(calendar_months))
    return {
        **_mean_and_range(10 * event_counts / observed_years, "events_per_decade"),
        **_mean_and_range(mean_lengths_months, "length", "_months"),
        "longest_months": float(longest_months.mean()),
        "severity": float(mean_present(mean_severities)),
    }
