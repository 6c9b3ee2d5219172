"""A basin's mean rain or temperature, from its gauges' records and their Thiessen weights.

geopandas and shapely are slow to import and most studies have no basin, so they are imported where they are used.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import divide
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, count, merge
from engine.core.series import annotated, make_series, notes_of, stations_of, step_of
from engine.core.stations import WGS84_EPSG, Basin, Station
from engine.core.time.aggregate import has_jalali_months, monthly
from engine.core.time.calendars import dates_of
from engine.core.variables import TEMPERATURES

MIN_WEIGHT_PRESENT = 0.8
"""A step has a mean if the gauges with a value carry this share of the weight."""

_ALL_WEIGHT = 1 - 1e-9
_LONGEST_EDGE_DEG = 0.05
"""The outline's edges are cut to this length, so that they keep their course on the projected map."""
_M2_PER_KM2 = 1e6


def thiessen_weights(basin: Basin, gauges: Sequence[Station]) -> pd.DataFrame:
    """The share of a basin that is nearer to each gauge than to any other (Thiessen 1911).

        w_i = A_i / sum_j A_j

    A_i is the area of the basin within gauge i's polygon. It is measured on Lambert's azimuthal equal-area map,
    centred on the basin. Gauges outside the basin count too, and gauges at one spot (to the metre) share its polygon.

    Returns
    -------
    pandas.DataFrame
        A row for each gauge with a share: `station`, `inside` (the basin), `area_km2` and `weight`.

    Examples
    --------
    >>> import shapely
    >>> square = Basin("Square", shapely.box(0, 0, 1, 1).wkb)
    >>> gauges = [Station("A", "A", 0.1, 0.5), Station("B", "B", 0.4, 0.5)]
    >>> thiessen_weights(square, gauges)["weight"].round(2).tolist()
    [0.25, 0.75]
    """
    import geopandas as gpd
    import shapely

    outline = shapely.from_wkb(basin.wkb)
    points = gpd.GeoSeries.from_xy([gauge.lon for gauge in gauges], [gauge.lat for gauge in gauges], crs=WGS84_EPSG)
    equal_area_map = f"+proj=laea +lon_0={outline.centroid.x} +lat_0={outline.centroid.y}"
    fine_outline = gpd.GeoSeries([shapely.segmentize(outline, _LONGEST_EDGE_DEG)], crs=WGS84_EPSG)
    mapped_outline = shapely.make_valid(fine_outline.to_crs(equal_area_map)[0])
    mapped_points_m = points.to_crs(equal_area_map).get_coordinates().round()

    spots, spot_of_gauge, gauges_at_spot = np.unique(mapped_points_m, axis=0, return_inverse=True, return_counts=True)
    if len(spots) > 1:
        polygons = shapely.voronoi_polygons(shapely.multipoints(spots), extend_to=mapped_outline, ordered=True).geoms
    else:
        polygons = [mapped_outline]
    spot_area_m2 = np.array([polygon.intersection(mapped_outline).area for polygon in polygons])
    area_km2 = (spot_area_m2 / gauges_at_spot)[spot_of_gauge] / _M2_PER_KM2
    table = pd.DataFrame(
        {
            "station": [gauge.id for gauge in gauges],
            "inside": points.within(outline),
            "area_km2": area_km2,
            "weight": area_km2 / area_km2.sum(),
        }
    )
    return table[area_km2 > 0].reset_index(drop=True)


def mean_station(basin: Basin) -> Station:
    """The station that stands for a basin's mean, at a point that is surely inside the outline."""
    import shapely

    point = shapely.from_wkb(basin.wkb).representative_point()
    return Station(basin.mean_name, basin.mean_name, point.x, point.y)


def outline_area_km2(basin: Basin) -> float:
    """The area within a basin's outline, on the WGS 84 ellipsoid."""
    import pyproj
    import shapely

    outline = shapely.orient_polygons(shapely.from_wkb(basin.wkb))  # so that holes are taken off, and parts added up
    area_m2, _ = pyproj.Geod(ellps="WGS84").geometry_area_perimeter(outline)
    return float(abs(area_m2) / _M2_PER_KM2)


def weighted_mean(
    records: Sequence[xr.DataArray], weights: Mapping[str, float], name: str, least_weight: float = MIN_WEIGHT_PRESENT
) -> xr.DataArray:
    """The weighted mean of one variable's records, in which the other gauges stand in for a missing one.

        rain:          x = sum_P(w_i x_i) * sum(w_i m_i) / sum_P(w_i m_i)
        temperature:   x = sum_P(w_i (x_i - m_i)) / sum_P(w_i) + sum(w_i m_i)

    Gauge i has the value x_i, the long-term mean m_i and the weight w_i, scaled so that all weights add up to 1.
    sum_P is over the gauges that have a value at the step. With none missing, both are the plain weighted mean. A step
    is missing if sum_P(w_i) is under `least_weight`.

    Parameters
    ----------
    records
        If their time steps differ, the mean is monthly.
    weights
        By station.
    name
        The station of the result.

    Examples
    --------
    >>> days = pd.date_range("2000-01-01", periods=2)
    >>> rain = make_series(np.array([[1, 3], [1, np.nan]]), days, ["A", "B"], "precip", 1440)
    >>> weighted_mean([rain], {"A": 0.9, "B": 0.1}, "Basin").values.round(2).ravel().tolist()
    [1.2, 1.2]
    """
    records = _on_one_step(records)
    network = xr.concat(records, "station", join="outer")
    weight = np.array([weights[station] for station in stations_of(network)])
    weight = weight / weight.sum()
    long_term_mean = np.nanmean(network.values, axis=0)
    basin_long_term_mean = weight @ long_term_mean

    is_present = ~np.isnan(network.values)
    weight_present = is_present @ weight
    weighted_sum = np.nan_to_num(network.values) @ weight
    usual_weighted_sum = is_present @ (weight * long_term_mean)
    if network.name in TEMPERATURES:
        mean = divide(weighted_sum - usual_weighted_sum, weight_present) + basin_long_term_mean
    else:
        scaled_up = divide(weighted_sum * basin_long_term_mean, usual_weighted_sum)
        mean = np.where(weight_present > _ALL_WEIGHT, weighted_sum, scaled_up)
    has_mean = weight_present >= least_weight

    notes = merge(*map(notes_of, records))
    incomplete_steps = int(np.sum(has_mean & (weight_present < _ALL_WEIGHT)))
    if incomplete_steps:
        note = Note(
            "basin_gauge_missing",
            "{name}: in {steps} a gauge is missing, and the others stand in.",
            name=name,
            steps=count(incomplete_steps, "step"),
        )
        notes = (*notes, note)
    return make_series(
        np.where(has_mean, mean, np.nan)[:, None],
        network.indexes["time"],
        stations=[name],
        variable=str(network.name),
        step_minutes=step_of(network),
        notes=notes,
    )


def _on_one_step(records: Sequence[xr.DataArray]) -> Sequence[xr.DataArray]:
    """The records as they are, or as monthly ones if their steps differ. Different calendars are refused."""
    if len({step_of(record) for record in records}) > 1:
        jalali = any(map(has_jalali_months, records))
        records = [monthly(record, jalali=jalali) for record in records]
    calendars = {(dates_of(record).calendar, has_jalali_months(record)) for record in records}
    if len(calendars) > 1:
        raise InputError("The gauges' records are in different calendars, so they have no basin mean.")
    return records


def basin_mean(records: Mapping[str, xr.DataArray], weights: pd.DataFrame, name: str) -> xr.DataArray:
    """The `weighted_mean` of one variable's records, with notes on how far a basin's mean can be trusted.

    `records` are by station, and `weights` are what `thiessen_weights` gives for those stations.
    """
    weight_of = dict(zip(weights["station"], weights["weight"], strict=True))
    mean = weighted_mean([records[station] for station in weight_of], weight_of, name)
    notes = [
        Note(
            "basin_thiessen_weights",
            "{name} has Thiessen weights, which ignore altitude. An areal mean has smaller storms than a gauge.",
            name=name,
        )
    ]
    if not weights["inside"].any():
        notes.append(
            Caution("basin_no_gauge_inside", "No gauge of {variable} lies inside the basin.", variable=mean.name)
        )
    return annotated(mean, notes)
