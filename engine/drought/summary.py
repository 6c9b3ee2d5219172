"""Tables drawn from an index. For an ensemble each figure is taken from every member, and then averaged."""

import numpy as np
import pandas as pd

from engine.core.arrays import Array, divide, mean_present, spread
from engine.core.errors import InputError
from engine.core.settings import Years
from engine.drought.classes import class_labels, class_names, classify, drought_bound, dry_classes
from engine.drought.events import bounds_of, events_of, runs_below
from engine.drought.index import Index
from engine.stats.trend import MIN_VALUES, mann_kendall


def share_at_most(index: Index, bound: float, years: Years) -> Array:
    """For each member, the per cent of the values in `years` that lie at or below `bound`."""
    values = index.values[:, index.months.within(years)]
    return divide(100 * np.sum(values <= bound, axis=1), np.sum(~np.isnan(values), axis=1))


def timeline(index: Index, years: Years) -> pd.DataFrame:
    """`value` is the record's index or the first member's; the median and the 5-95% band are over the members."""
    lower, upper = spread(index.values)
    ensemble = {"median": np.median(index.values, axis=0), "lower": lower, "upper": upper}
    columns = ensemble if len(index.values) > 1 else dict.fromkeys(ensemble, np.nan)
    own = index.values[0]
    gap = np.where(index.measured, np.where(np.isnan(own), "undefined in this month", ""), "a month is missing")
    frame = pd.DataFrame({"time": index.dates.iso(), "value": own, "limited": index.limited[0], **columns})
    frame = frame.assign(**{"class": class_names(own, index.name), "gap": gap})
    frame = frame.assign(jalali_month=index.months.labels) if index.months.rule.jalali else frame
    return frame[index.months.within(years)]


def _with_range(name: str, members: Array) -> dict[str, float]:
    """`name` may hold `{}`, where `_lower` and `_upper` go."""
    known = members[~np.isnan(members)]
    lower, upper = spread(known) if len(known) > 1 else (np.nan, np.nan)
    values = {"": mean_present(members), "_lower": lower, "_upper": upper}
    return {name.format(end): float(value) for end, value in values.items()}


def summary(index: Index, years: Years) -> pd.DataFrame:
    """One row: mean index, time in drought and in each class, the worst value, and the events."""
    inside = index.months.within(years)
    values = index.values[:, inside]
    if np.isnan(values).all():
        return pd.DataFrame(index=[0])
    row: dict[str, object] = {"mean_index": float(mean_present(values))}
    drought = _with_range("in_drought{}_pct", share_at_most(index, drought_bound(index.name), years))
    row["in_drought_pct"], below = drought.pop("in_drought_pct"), 0.0
    for word, bound in dry_classes(index.name):
        share = float(share_at_most(index, bound, years).mean())
        row[f"{word.lower()}_pct"], below = share - below, share
    worst = np.nanargmin(values[0])
    row["worst"] = float(np.nanmin(values, axis=1).mean())
    row["worst_month"] = index.months.labels[inside][worst] if len(values) == 1 else ""
    row["worst_year"] = str(index.months.years[inside][worst]) if len(values) == 1 else ""
    runs, step = runs_below(values, *bounds_of(index)), 12 if index.settings.annual else 1
    events = np.bincount(runs.member, minlength=len(values))
    lengths, longest = step * (runs.last - runs.first + 1), np.zeros(len(values))
    np.maximum.at(longest, runs.member, lengths)
    months = index.dates.month[inside][~np.isnan(values[0])]
    observed_years = len(months) / len(set(months))
    row |= drought | _with_range("events_per_decade{}", 10 * events / observed_years)
    row |= _with_range("length{}_months", divide(np.bincount(runs.member, lengths, len(values)), events))
    row["longest_months"] = float(longest.mean())
    row["severity"] = float(mean_present(divide(np.bincount(runs.member, runs.severity, len(values)), events)))
    return pd.DataFrame([row])


def class_counts(index: Index, years: Years) -> pd.DataFrame:
    """How many values fall in each class."""
    found, labels = classify(index.values[:, index.months.within(years)], index.name), class_labels(index.name)
    counts = np.bincount(found[found >= 0], minlength=len(labels))
    return pd.DataFrame(
        {"class": labels, "count": counts / len(found), "share_pct": divide(100 * counts, counts.sum())}
    )


def decades(index: Index, years: Years) -> pd.DataFrame:
    """The mean index of the years 1991-2000 and so on, or of the part of them that has values."""
    usable = index.months.within(years) & ~np.isnan(index.values[0])
    labels, rows = index.months.years, []
    for decade in np.unique((labels[usable] - 1) // 10):
        own = usable & ((labels - 1) // 10 == decade)
        span = {"decade": str(Years(int(labels[own][0]), int(labels[own][-1]))), "values": int(own.sum())}
        rows.append(span | _with_range("mean_index{}", mean_present(index.values[:, own], axis=1)))
    return pd.DataFrame(rows)


def events(index: Index, years: Years) -> pd.DataFrame:
    return events_of(index, index.months.within(years))


def _overlap(scale: int, months: int) -> Array:
    """The correlation, by lag in years, that yearly means of windows have from sharing their months."""
    weights = np.convolve(np.ones(scale), np.ones(months))
    shared = np.correlate(weights, weights, "full")[len(weights) - 1 :]
    return np.asarray(shared[::12] / shared[0])


def trend(index: Index, years: Years) -> pd.DataFrame:
    """One row on the index's yearly means. For an ensemble: medians, and the share of members with a trend."""
    usable = index.months.within(years) & ~np.isnan(index.values).any(axis=0)
    by_year = pd.DataFrame(index.values[:, usable].T).groupby(index.months.years[usable])
    means = by_year.mean()[by_year.size() >= 0.75 * by_year.size().max()]
    if len(means) < MIN_VALUES:
        raise InputError(f"{index.station} has {len(means)} years of {index.name}; a trend needs {MIN_VALUES}.")
    built_in = _overlap(index.settings.months, 1 if index.settings.annual else 12)
    slopes, p_values, naive = np.array(
        [mann_kendall(means.index.to_numpy(), own, built_in) for own in means.to_numpy().T]
    ).T
    row = {"years": len(means), **_with_range("per_decade{}", 10 * slopes)}
    row |= {"p_trend": np.median(p_values), "p_if_independent": np.median(naive)}
    return pd.DataFrame(
        [row | {"members_with_trend_pct": 100 * np.mean(p_values < 0.05) if len(slopes) > 1 else np.nan}]
    )


TABLES = {"summary": summary, "events": events, "classes": class_counts, "decades": decades, "trend": trend}
