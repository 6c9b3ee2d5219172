"""Small networks with a known truth."""

import numpy as np
import pandas as pd

from engine.core.maxima import Maxima
from engine.core.stations import Station
from engine.idf.regional.growth import growth_gev
from engine.idf.regional.network import Network

GROWTH = growth_gev(np.array(0.17), np.array(0.22))
DAY_MEAN_MM = 50


def gauge(name, years=40, seed=0, durations=(1440,), mean_mm=DAY_MEAN_MM, growth=GROWTH, probabilities=None):
    """Maxima up to 2020 whose mean grows as the duration to the power 0.3."""
    if probabilities is None:
        probabilities = np.random.default_rng([seed, *name.encode()]).random(years)
    depths = mean_mm * growth.quantile(probabilities)[:, None] * (np.array(durations) / 1440) ** 0.3
    return Maxima(name, np.arange(2021 - len(probabilities), 2021), tuple(durations), depths[None])


def gauges(count=12, **keywords):
    return [gauge(f"G{number:02}", **keywords) for number in range(count)]


def places(records, spacing_deg=0.1):
    """Four to a row, from 10° E 45° N."""
    return {
        record.station: Station(
            record.station, record.station, 10 + spacing_deg * (at % 4), 45 + spacing_deg * (at // 4)
        )
        for at, record in enumerate(records)
    }


def network(records, **moved):
    """`moved` gives some gauges another (lon, lat)."""
    return Network.of(records, places(records) | {name: Station(name, name, *place) for name, place in moved.items()})


def codes(result):
    return {note.code for note in result.notes}


def as_files(records):
    """A table of maxima and a station table."""
    maxima = pd.concat(record.frame() for record in records)
    maxima["minutes"] = (maxima.pop("duration_h") * 60).round().astype(int)
    stations = pd.DataFrame([(place.id, place.lon, place.lat) for place in places(records).values()])
    return {
        "maxima.csv": maxima.to_csv(index=False),
        "stations.csv": stations.to_csv(index=False, header=["id", "lon", "lat"]),
    }
