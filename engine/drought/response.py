"""How a river's index follows the rain's: at which scale, how much later, and how closely."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.arrays import divide
from engine.core.errors import InputError
from engine.core.notes import merge
from engine.core.table import Table
from engine.drought.classes import class_labels, classify, drought_bound
from engine.drought.definitions import spi, ssi
from engine.drought.index import Index

RAIN_INDEX = spi.DEFINITION
RIVER_INDEX = ssi.DEFINITION
SCALES = (*range(1, 13), 15, 18, 24, 36, 48)
"""The scales of the rain's index that are tried, in months."""
LAGS = range(13)
"""By how many months the river may follow the rain."""

_MIN_SHARED_MONTHS = 60


@dataclass(frozen=True)
class Response:
    """A river's index against the rain's.

    Attributes
    ----------
    rain_name, river_name
        The two indices, as in `SPI-6`; the rain's at its best scale.
    correlations
        A row for each scale and lag, the best first.
    pairs, classes, scores
        At the best scale and lag: the two series, their months by class, and how well the classes agree.
    """

    rain_name: str
    river_name: str
    correlations: Table
    pairs: Table
    classes: Table
    scores: dict[str, float]


def response_of(rain_by_scale: Mapping[int, Index], river: Index) -> Response:
    """Find the scale and lag of the rain's index that a river's index follows best, and compare the two there."""
    by_scale_and_lag = correlations(rain_by_scale, river)
    rain = rain_by_scale[int(by_scale_and_lag["scale"][0])]
    lag_months = int(by_scale_and_lag["lag_months"][0])
    pairs = paired(rain, river, lag_months)
    classes, scores = class_agreement(pairs)
    about = {
        **river.about,
        "rain": f"{rain.name} at {rain.station}, {lag_months} months earlier",
        "river": river.station,
    }
    notes = merge(river.notes, rain.notes)
    return Response(
        rain_name=rain.name,
        river_name=river.name,
        correlations=Table(by_scale_and_lag, about, notes),
        pairs=Table(pairs, about, notes),
        classes=Table(classes, about, notes),
        scores=scores,
    )


def correlations(rain_by_scale: Mapping[int, Index], river: Index) -> pd.DataFrame:
    """Pearson's correlation of the river's index with the rain's: a row for each scale and lag, the highest first."""
    river_values = river.classed_values[0]
    rows = []
    for scale, rain in rain_by_scale.items():
        for lag_months in LAGS:
            rain_values = _by_month_number(rain, lag_months).reindex(river.dates.month_number).to_numpy()
            shared = ~np.isnan(rain_values) & ~np.isnan(river_values)
            if shared.sum() < _MIN_SHARED_MONTHS:
                continue
            correlation = np.corrcoef(rain_values[shared], river_values[shared])[0, 1]
            rows.append({"scale": scale, "lag_months": lag_months, "correlation": correlation, "months": shared.sum()})
    if not rows:
        raise InputError(
            f"The rain and {river.station}'s flow share fewer than {_MIN_SHARED_MONTHS} months of their indices."
        )
    return pd.DataFrame(rows).sort_values("correlation", ascending=False, kind="stable", ignore_index=True)


def paired(rain: Index, river: Index, lag_months: int = 0) -> pd.DataFrame:
    """The months in which both indices have a value, with the rain's taken from `lag_months` earlier.

    The columns are `time`, `rain` and `river`. Rows are labelled by their month number, so gaps can be seen.
    """
    frame = pd.DataFrame({"time": pd.Series(river.dates.iso(), river.dates.month_number)})
    return frame.assign(rain=_by_month_number(rain, lag_months), river=_by_month_number(river)).dropna()


def class_agreement(pairs: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, float]]:
    """How often rain and river are in the same class, and the kappa of Cohen (1960).

        κ = (p - e) / (1 - e)

    p is the share of months in the same class, and e the share that chance would give. The two indices have
    different classes, so both are put in the river's, which makes a perfect agreement possible.

    Parameters
    ----------
    pairs
        From `paired`.

    Returns
    -------
    The number of months by class of rain (rows) and of river (columns), and the scores by name.

    Examples
    --------
    >>> _, scores = class_agreement(pd.DataFrame({"rain": [-1, -1, 0, 0], "river": [-1, 0, 0, 0]}))
    >>> scores["same_class_pct"], scores["kappa"]
    (75.0, 0.5)
    """
    index_name = RIVER_INDEX.abbreviation
    labels = class_labels(index_name)
    rain_classes = classify(pairs["rain"].to_numpy(), index_name)
    river_classes = classify(pairs["river"].to_numpy(), index_name)
    counts = np.zeros((len(labels), len(labels)), int)
    np.add.at(counts, (rain_classes, river_classes), 1)

    same_share = np.trace(counts) / len(pairs)
    chance_share = counts.sum(axis=0) @ counts.sum(axis=1) / len(pairs) ** 2
    in_drought = pairs[["rain", "river"]] <= drought_bound(index_name)
    both_dry_months = in_drought.all(axis=1).sum()
    scores = {
        "same_class_pct": float(100 * same_share),
        "kappa": float(divide(same_share - chance_share, 1 - chance_share)),
        "river_droughts_with_dry_rain_pct": float(divide(100 * both_dry_months, in_drought["river"].sum())),
    }
    frame = pd.DataFrame(counts, columns=[f"River: {label.lower()}" for label in labels])
    frame.insert(0, "rain", labels)
    return frame, scores


def _by_month_number(index: Index, lag_months: int = 0) -> pd.Series:
    """The record's index as it is classed, moved `lag_months` later."""
    return pd.Series(index.classed_values[0], index.dates.month_number + lag_months)
