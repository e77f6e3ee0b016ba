"""A forest's terrain as shapely geometry, in the forest's units."""

from typing import Any

import numpy as np
import shapely

from cesf_nb.geometry.records import Array
from cesf_nb.maps.scaled import ScaledForest, pairs, places
from cesf_nb.terrain.shapes import box_bounds, corners_of, polygons_of, ring_starts

ON_SHORE = 2.0**-50
"""A point that is this near to a side lies on it, but for rounding."""
INSET = 2.0**-42
"""A tree may touch a shape, but it cannot touch an outline that is drawn this far inside."""
_ASKEW = 0.11 + 0.07j  # or the diagonal through a corner would pass through the inset one too


def extent_of_shape(shape: Any) -> float:
    left, bottom, right, top = shape.bounds
    return float(max(right - left, top - bottom))


def areas_of(shapes: Any) -> tuple[Array, Array]:
    """The Polygons among the parts of some shapes, and the shape that each is from."""
    parts, owners = shapely.get_parts(shapes, return_index=True)
    return parts[shapely.area(parts) > 0], owners[shapely.area(parts) > 0]


def allowed(forest: ScaledForest, land: Any) -> Any:
    """The parts of the land that lie within the border and outside all obstacles, and that have a terminal.

    None stands for all land within the border.
    """
    obstacles = polygons_of(forest.terrain.obstacles)
    within = polygons_of(forest.terrain.within)
    if not len(obstacles) + len(within):
        return land
    if len(within):
        border = shapely.multipolygons(within)
        land = border if land is None else shapely.multipolygons(areas_of(land & border)[0])
    parts = areas_of(land - shapely.union_all(obstacles) if len(obstacles) else land)[0]
    return shapely.multipolygons(parts[np.unique(holding(parts, forest.nodes[: forest.terminals])[0])])


def holding(shapes: Array, nodes: Array) -> Array:
    """Two rows, of shapes and of the nodes that lie in or on them."""
    return shapely.STRtree(shapely.points(pairs(places(nodes)))).query(shapes, "dwithin", distance=ON_SHORE)


def shore_of(forest: ScaledForest, land: Any, longest: float | None = None) -> Any:
    """The outline of the land, with a corner at each terminal that lies on it, and no side over the `longest`."""
    shore = land.boundary if longest is None else shapely.segmentize(land.boundary, longest)
    terminals = forest.nodes[: forest.terminals]
    if forest.terrain.is_open:
        return shore
    points = pairs(places(terminals[holding(np.array([shore]), terminals)[1]]))
    return shapely.snap(shore, shapely.multipoints(points), 2 * ON_SHORE) if len(points) else shore


def box_shapes(forest: ScaledForest) -> tuple[Array, Array]:
    """The Polygons that the boxes of each colour form together, and their colours."""
    rows = forest.nodes[forest.boxed]
    bounds = box_bounds(rows, forest.terrain.boxes)
    order = np.flatnonzero((bounds[:, 2:] - bounds[:, :2]).min(axis=1) > 4 * INSET)
    order = order[np.argsort(rows["color"][order], kind="stable")]
    colors, firsts = np.unique(rows["color"][order], return_index=True)
    unions = [shapely.union_all(boxes) for boxes in np.split(shapely.box(*bounds[order].T), firsts)[1:]]
    parts, owners = areas_of(np.array(unions, object))
    return parts, colors[owners]


def sides_of(polygons: Array) -> tuple[Array, Array, Array]:
    """The corners of some polygons, the number of the next with the inside on the left, and the polygon of each."""
    corners = corners_of(shapely.orient_polygons(polygons))
    firsts = np.flatnonzero(ring_starts(corners))
    onward = np.arange(1, len(corners) + 1)
    onward[np.roll(firsts, -1) - 1] = firsts
    return places(corners), onward, corners["shape"]


def inset(polygons: Array, depths: Array) -> tuple[Array, Array]:
    """Polygons whose sides lie tiny `depths` inside these, and the one that each is from.

    `shapely.buffer` would do, but it may round to twelve digits.
    """
    corners = corners_of(shapely.orient_polygons(polygons))
    z, onward, owners = sides_of(polygons)
    depth = depths[owners]
    after = np.exp(1j * np.angle(1j * (z[onward] - z)))
    before = after[np.argsort(onward)]
    z += depth * (before + after) / np.maximum(1 + (before * after.conj()).real, 0.01)
    z += depth * _ASKEW
    corners["x"], corners["y"] = z.real, z.imag
    return areas_of(shapely.make_valid(polygons_of(corners), method="structure"))
