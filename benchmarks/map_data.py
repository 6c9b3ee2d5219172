"""Make the backdrop of the maps in `data/map/`, from public data. docs/maps.md says where to get the three inputs.

python -m benchmarks.map_data SHADED_RELIEF_JPG NATURAL_EARTH_FOLDER CITIES_JSON
"""

import io
import json
import sys
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from PIL import Image, ImageDraw
from scipy import ndimage

from engine.report.maps.geography import FOLDER, STEP_DEG
from engine.report.maps.relief import FLAT_GREY, PIXELS_PER_DEG, TILE_DEG, tile_name

_TOLERANCE_DEG = 0.004
_TINT_BLUR_PX = 5  # what varies more slowly than this is the source's colouring by height and climate
_SHORE_PX = 2  # the source's water bleeds this far into the land
_JPEG_QUALITY = 78
_LAYERS = {
    "land": "physical/ne_10m_land.shp",
    "lakes": "physical/ne_10m_lakes.shp",
    "rivers": "physical/ne_10m_rivers_lake_centerlines.shp",
    "borders": "cultural/ne_10m_admin_0_boundary_lines_land.shp",
}


def main(shaded_relief: Path, natural_earth: Path, cities: Path) -> None:
    """Write the files, and print their sizes."""
    layers = {name: _simple_parts(natural_earth / path) for name, path in _LAYERS.items()}
    for name, shapes in layers.items():
        _write_shapes(shapes, FOLDER / f"{name}.npz")
    _write_relief(_hill_shading(shaded_relief, layers["land"], layers["lakes"]))
    _write_towns(cities)
    for path in sorted(FOLDER.iterdir()):
        print(f"{path.name}: {path.stat().st_size / 1e6:.2f} MB")


def _simple_parts(path: Path) -> np.ndarray:
    """A layer's single lines or polygons, simplified and on the grid of the stored coordinates."""
    features = gpd.read_file(path)
    features = features[features["featurecla" if "featurecla" in features else "FEATURECLA"] != "Null island"]
    parts = shapely.get_parts(features.geometry.dropna().to_numpy())
    simple = shapely.make_valid(shapely.simplify(parts, _TOLERANCE_DEG), method="structure", keep_collapsed=False)
    on_grid = shapely.get_parts(shapely.set_precision(simple, STEP_DEG))
    return on_grid[~shapely.is_empty(on_grid)]


def _write_shapes(shapes: np.ndarray, path: Path) -> None:
    """Each vertex is stored as its steps from the one before: small numbers, which pack well."""
    kind, lon_lat, offsets = shapely.to_ragged_array(shapes)
    steps = np.diff(np.round(lon_lat / STEP_DEG).astype("int32"), axis=0, prepend=0).astype("int32")
    arrays = {f"offsets_{level}": values for level, values in enumerate(offsets)}
    np.savez_compressed(path, kind=int(kind), steps=np.ascontiguousarray(steps.T), **arrays)


def _hill_shading(path: Path, land: np.ndarray, lakes: np.ndarray) -> Image.Image:
    """The source's light and shadow without its colours: each pixel's brightness over that of the land around it."""
    source = Image.open(path).convert("L").resize((360 * PIXELS_PER_DEG, 180 * PIXELS_PER_DEG))
    mask = Image.new("1", source.size)
    for polygons, is_land in ((land, 1), (lakes, 0)):
        for polygon in polygons:
            ImageDraw.Draw(mask).polygon(_pixels(polygon.exterior), fill=is_land)
            for hole in polygon.interiors:
                ImageDraw.Draw(mask).polygon(_pixels(hole), fill=1 - is_land)
    inland = ndimage.binary_erosion(np.asarray(mask), iterations=_SHORE_PX)
    brightness = np.asarray(source, dtype="float32")
    land_share = ndimage.gaussian_filter(inland.astype("float32"), _TINT_BLUR_PX)
    tint = ndimage.gaussian_filter(brightness * inland, _TINT_BLUR_PX) / np.maximum(land_share, 1e-6)
    ratio = np.where(inland, brightness / np.maximum(tint, 1), 1)
    return Image.fromarray(np.clip(np.round(FLAT_GREY * ratio), 0, 255).astype("uint8"))


def _pixels(ring: shapely.LinearRing) -> list[tuple[float, float]]:
    return [((lon + 180) * PIXELS_PER_DEG, (90 - lat) * PIXELS_PER_DEG) for lon, lat in ring.coords]


def _write_relief(shading: Image.Image) -> None:
    side_px = TILE_DEG * PIXELS_PER_DEG
    with zipfile.ZipFile(FOLDER / "relief.zip", "w") as archive:
        for row in range(180 // TILE_DEG):
            for column in range(360 // TILE_DEG):
                tile = shading.crop((column * side_px, row * side_px, (column + 1) * side_px, (row + 1) * side_px))
                content = io.BytesIO()
                tile.save(content, "JPEG", quality=_JPEG_QUALITY, optimize=True)
                archive.writestr(zipfile.ZipInfo(tile_name(row, column)), content.getvalue())


def _write_towns(path: Path) -> None:
    cities = pd.DataFrame(json.loads(path.read_text(encoding="utf-8")).values())
    towns = pd.DataFrame(
        {
            "name": cities["name"],
            "lon": cities["longitude"].round(3),
            "lat": cities["latitude"].round(3),
            "population": cities["population"],
        }
    )
    largest_first = towns.sort_values(["population", "name"], ascending=[False, True]).drop(columns="population")
    largest_first.to_csv(FOLDER / "towns.csv.xz", index=False)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
