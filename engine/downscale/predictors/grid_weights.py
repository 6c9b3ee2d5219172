"""Which cells of a grid stand for a place, and with what weights."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.predictors import Field

Cell = tuple[int, int]
"""A row and a column."""

_LONE_CELL_DEGREES = 3.0  # stands for the spacing of a grid that has only one line
_SPACING_TOLERANCE = 1.001  # for rounding in a file's coordinates
_EDGE_TOLERANCE_DEGREES = 1e-6
_NEGLIGIBLE_WEIGHT = 1e-9  # such a cell is not read, so its missing values do no harm
_NEARBY_SPACINGS = 2


class _Bracket(NamedTuple):
    """The positions of the grid lines on either side of a point, and the weight of the eastern or northern one."""

    lower: int
    upper: int
    upper_weight: float

    @property
    def nearest(self) -> int:
        return self.upper if self.upper_weight > 0.5 else self.lower

    @property
    def weighted_lines(self) -> list[tuple[int, float]]:
        return [(self.lower, 1 - self.upper_weight), (self.upper, self.upper_weight)]


def _axes(field: Field) -> tuple[Array, Array]:
    assert field.lon is not None and field.lat is not None
    return field.lon, field.lat


def _is_regular(field: Field) -> bool:
    return _axes(field)[0].ndim == 1


def position_of(field: Field, cell: Cell) -> tuple[float, float]:
    """The longitude and latitude of a cell's centre."""
    lon, lat = _axes(field)
    if _is_regular(field):
        return float(lon[cell[1]]), float(lat[cell[0]])
    return float(lon[cell]), float(lat[cell])


def _degrees_east(grid_lon: Array, lon: float) -> Array:
    """How far each meridian lies east of a point, from -180 to 180, however either counts its longitudes."""
    return (grid_lon - lon + 180) % 360 - 180


def _distances_degrees(field: Field, lon: float, lat: float) -> Array:
    """From a point to each cell (row, column), as the angle of a great circle by the haversine formula."""
    grid_lon, grid_lat = _axes(field)
    if _is_regular(field):
        grid_lat = grid_lat[:, None]
    north = np.sin(np.radians(grid_lat - lat) / 2) ** 2
    east = np.cos(np.radians(grid_lat)) * np.cos(np.radians(lat)) * np.sin(np.radians(grid_lon - lon) / 2) ** 2
    return np.asarray(np.nan_to_num(np.degrees(2 * np.arcsin(np.sqrt(np.minimum(north + east, 1)))), nan=np.inf))


def _spacing_degrees(field: Field, cell: Cell) -> float:
    """The distance from a cell to the farthest of those that share a side with it."""
    distances = _distances_degrees(field, *position_of(field, cell))
    row, column = cell
    sides = np.r_[distances[max(row - 1, 0) : row + 2, column], distances[row, max(column - 1, 0) : column + 2]]
    return float(sides[np.isfinite(sides)].max()) or _LONE_CELL_DEGREES


def _cells_within(distances: Array, reach: float) -> list[Cell]:
    """The nearest first."""
    rows, columns = np.nonzero(distances <= reach * _SPACING_TOLERANCE)
    return [(int(rows[at]), int(columns[at])) for at in np.argsort(distances[rows, columns], kind="stable")]


def _bracket(offsets_degrees: Array) -> _Bracket | None:
    """The grid lines around a point, from each line's coordinate less the point's.

    Up to one spacing beyond the edge the outermost line stands in. Farther out there is no answer.
    """
    order = np.argsort(offsets_degrees)
    ordered = offsets_degrees[order]
    spacing = np.diff(ordered).min() if len(ordered) > 1 else _LONE_CELL_DEGREES
    if np.abs(offsets_degrees).min() > spacing * _SPACING_TOLERANCE:
        return None
    if len(ordered) == 1:
        return _Bracket(0, 0, 0.0)
    upper = int(np.clip(np.searchsorted(ordered, 0, side="right"), 1, len(ordered) - 1))
    weight = -ordered[upper - 1] / (ordered[upper] - ordered[upper - 1])
    return _Bracket(int(order[upper - 1]), int(order[upper]), float(np.clip(weight, 0, 1)))


def _outside(field: Field, lon: float, lat: float, subject: str) -> InputError:
    grid_lon, grid_lat = _axes(field)
    return InputError(
        f"{subject} (lon {lon:g}, lat {lat:g}) lies outside the grid, which spans lon {np.nanmin(grid_lon):g} to "
        f"{np.nanmax(grid_lon):g} and lat {np.nanmin(grid_lat):g} to {np.nanmax(grid_lat):g}."
    )


def _columns_and_rows_around(field: Field, lon: float, lat: float, subject: str) -> tuple[_Bracket, _Bracket]:
    grid_lon, grid_lat = _axes(field)
    columns = _bracket(_degrees_east(grid_lon, lon))
    rows = _bracket(grid_lat - lat)
    if columns is None or rows is None:
        raise _outside(field, lon, lat, subject)
    return columns, rows


def nearest_cell(field: Field, lon: float, lat: float, subject: str) -> Cell:
    """The cell nearest to a point. A point over one spacing beyond the grid is refused, as `subject`."""
    if _is_regular(field):
        columns, rows = _columns_and_rows_around(field, lon, lat, subject)
        return rows.nearest, columns.nearest
    distances = _distances_degrees(field, lon, lat)
    row, column = np.unravel_index(distances.argmin(), distances.shape)
    cell = (int(row), int(column))
    if distances[cell] > _spacing_degrees(field, cell) * _SPACING_TOLERANCE:
        raise _outside(field, lon, lat, subject)
    return cell


def nearby_cells(field: Field, lon: float, lat: float, subject: str) -> list[Cell]:
    """The cells within two spacings of a point, the nearest first."""
    spacing = _spacing_degrees(field, nearest_cell(field, lon, lat, subject))
    return _cells_within(_distances_degrees(field, lon, lat), _NEARBY_SPACINGS * spacing)


def corner_cells(field: Field, lon: float, lat: float, subject: str) -> dict[str, Cell]:
    """The cells around a point as `SW`, `SE`, `NW` and `NE`. Where the grid is not regular, they are the nearest four.

    On a grid of one row or one column they coincide in pairs.
    """
    if _is_regular(field):
        columns, rows = _columns_and_rows_around(field, lon, lat, subject)
        south = [(rows.lower, columns.lower), (rows.lower, columns.upper)]
        north = [(rows.upper, columns.lower), (rows.upper, columns.upper)]
    else:
        from_south = sorted(nearby_cells(field, lon, lat, subject)[:4], key=lambda cell: position_of(field, cell)[1])
        south, north = (
            sorted(pair, key=lambda cell: (position_of(field, cell)[0] - lon + 180) % 360)
            for pair in (from_south[:2], from_south[-2:])
        )
    return {"SW": south[0], "SE": south[-1], "NW": north[0], "NE": north[-1]}


def cell_weights(field: Field, lon: float, lat: float, subject: str) -> list[tuple[Cell, float]]:
    """Bilinear weights on a regular grid. On any other, the nearest cell has all the weight."""
    if not _is_regular(field):
        return [(nearest_cell(field, lon, lat, subject), 1.0)]
    columns, rows = _columns_and_rows_around(field, lon, lat, subject)
    weights = [
        ((row, column), row_weight * column_weight)
        for row, row_weight in rows.weighted_lines
        for column, column_weight in columns.weighted_lines
    ]
    return [(cell, weight) for cell, weight in weights if weight > _NEGLIGIBLE_WEIGHT]


def is_beyond_edge(field: Field, lon: float, lat: float) -> bool:
    """Whether a point lies outside the outermost lines of a regular grid."""
    grid_lon, grid_lat = _axes(field)
    return _is_regular(field) and any(
        offsets.min() > _EDGE_TOLERANCE_DEGREES or offsets.max() < -_EDGE_TOLERANCE_DEGREES
        for offsets in (_degrees_east(grid_lon, lon), grid_lat - lat)
    )


def is_masked_at(field: Field, lon: float, lat: float) -> bool:
    """Whether the cell of a point is masked. A point beyond the grid has no cell, and so is not."""
    if field.lon is None or not field.masked.any():
        return False
    try:
        return bool(field.masked[nearest_cell(field, lon, lat, "")])
    except InputError:
        return False
