"""The regions of a map whose border has islands, which no tree can reach."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from cesf_nb.forest_data import ForestData
from cesf_nb.geometry.records import Array, coordinates_of
from cesf_nb.maps.map_builder import MapGeometry, build_map
from cesf_nb.maps.scaled_forest import scale_forest
from cesf_nb.maps.shapely_geometry import polygon_parts
from cesf_nb.terrain.corners import corners_of, polygons_of

_INLAND_DEPTH = 1e-3  # A point is moved this far inland, as a share of the root of the land's area.
_MAX_INLAND_DEPTH = 0.1  # The same, as a share of the way that it had to the coast.


class Ground(NamedTuple):
    """The land that a map shares out, if it has a border. The mainland counts as an island."""

    islands: Array
    """Polygons, which may hold obstacles."""
    shared: ForestData | None
    """A forest on those islands that have rows which the map's own forest could not join.

    It has a tree for each colour on each of them. Its labels are pairs of an island's number and a colour.
    """
    is_cropped: bool = False
    """Whether the `islands` are only a part of the border."""
    sea: Array | None = None
    """The lowest and the highest (x, y) of a box in which all that is not inside the border is known to be sea."""


def build_map_with_islands(
    forest: ForestData, ground: Ground | None, clearance: float | None, radius: float | None
) -> MapGeometry:
    """Make the map of a forest. An island without any tree goes to the nearest point, unless there is a `radius`."""
    if ground is None:
        return _build_map_of(forest, clearance, radius)
    if ground.is_cropped:
        forest = forest._replace(terrain=forest.terrain._replace(within=corners_of(ground.islands)))
    geometry = _build_map_of(forest, clearance, radius)

    tree = shapely.STRtree(ground.islands)
    homes = tree.nearest(shapely.point_on_surface(geometry.polygons)).tolist()
    pieces = {(island, color): geometry.polygons[color] for color, island in enumerate(homes)}
    neighbours = geometry.neighbours
    if ground.shared is not None:
        shared = _build_map_of(ground.shared, clearance, radius)
        pieces |= dict(zip(ground.shared.labels, shared.polygons))  # type: ignore[arg-type]
        pairs = np.array(ground.shared.labels)[:, 1][shared.neighbours]
        neighbours = np.unique(np.r_[neighbours, pairs], axis=0)
    if radius is None:
        pieces |= _give_to_nearest(ground.islands, {island for island, _ in pieces}, forest)

    by_color: list[list[Geometry]] = [[] for _ in forest.labels]
    for (_, color), piece in pieces.items():
        by_color[color] += list(shapely.get_parts(piece))
    polygons = [parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts) for parts in by_color]
    return geometry._replace(polygons=polygons, neighbours=neighbours, is_cropped=ground.is_cropped, sea=ground.sea)


def move_ashore(points: Array, polygons: Array) -> Array:
    """Return for each of some shapely Points the nearest place that is just inside its polygon, as (x, y)."""
    depths = _INLAND_DEPTH * np.sqrt(shapely.area(polygons))
    distances = shapely.distance(points, polygons)
    depths = np.minimum(depths, _MAX_INLAND_DEPTH * distances)
    shores = shapely.intersection(polygons, shapely.buffer(points, 2 * distances))
    inland = shapely.buffer(shores, -depths)
    inland = np.where(shapely.is_empty(inland), shapely.point_on_surface(polygons), inland)
    return shapely.get_coordinates(shapely.shortest_line(inland, points))[::2]


def _build_map_of(forest: ForestData, clearance: float | None, radius: float | None) -> MapGeometry:
    trees = forest.only_joined()
    scaled = scale_forest(trees.nodes, trees.segments, trees.n_terminals, trees.terrain)
    rows = forest.nodes[: forest.n_terminals]
    return build_map(scaled, clearance, radius, near=rows[~forest.joined & (rows["color"] >= 0)])


def _give_to_nearest(islands: Array, taken: set[int], forest: ForestData) -> dict[tuple[int, int], Geometry]:
    """Return each island that is not `taken`, less the obstacles, by its number and the colour of the nearest row."""
    numbers = np.setdiff1d(np.arange(len(islands)), list(taken))
    rows = forest.nodes[: forest.n_terminals]
    rows = rows[rows["color"] >= 0]
    nearest = shapely.STRtree(shapely.points(coordinates_of(rows))).nearest(islands[numbers])

    obstacles = polygons_of(forest.terrain.obstacles)
    obstacle_tree = shapely.STRtree(obstacles)
    pieces = {}
    for number, color in zip(numbers.tolist(), rows["color"][nearest].tolist()):
        free = islands[number] - shapely.union_all(obstacles[obstacle_tree.query(islands[number])])
        pieces[number, color] = shapely.MultiPolygon(list(shapely.orient_polygons(polygon_parts(free)[0])))
    return pieces
