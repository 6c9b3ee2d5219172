"""The IPCC's reference regions, from their zipped shapefile to GeoJSON."""

import json
from pathlib import Path

import numpy as np
import shapefile
import shapely

_STRAIGHT_DEG = 1e-6
"""A point this close to the line between its neighbours adds nothing to an outline."""

_DECIMALS = 3


def regions_geojson(zipped_shapefile: Path) -> bytes:
    """Each region's attributes and outline. The shapefile has many points along each straight edge, which go."""
    features = []
    with shapefile.Reader(zipped_shapefile) as reader:
        for region in reader.iterShapeRecords():
            outline = shapely.geometry.shape(region.shape).simplify(_STRAIGHT_DEG)
            outline = shapely.transform(outline, lambda points: np.round(points, _DECIMALS))
            features.append(
                {
                    "type": "Feature",
                    "properties": region.record.as_dict(),
                    "geometry": shapely.geometry.mapping(outline),
                }
            )
    return json.dumps({"type": "FeatureCollection", "features": features}, separators=(",", ":")).encode()
