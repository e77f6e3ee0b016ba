"""The one lower bound that knows obstacles: the exact shortest way between just two terminals."""

import numpy as np

from cesf_nb.bounds.round_down import round_down_exact_bound
from cesf_nb.extras import require
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.scaling import shapely_exponent
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.layout.answer import SOLVED, Answer
from cesf_nb.search.obstacles.shortest_path import shortest_path_corridor
from cesf_nb.terrain.corners import polygons_of
from cesf_nb.terrain.wall_mesh import MIN_WALL_GAP, triangulate_with_walls


def with_path_bound(answer: Answer, terminals: Array, walls: Array, terrain: Terrain) -> Answer:
    """The answer with that bound, where it holds."""
    is_path = len(terminals) == 2 and terminals[0]["color"] == terminals[1]["color"]
    if answer.status != SOLVED or not is_path or len(walls) == 0 or _has_narrow_gap(terrain):
        return answer
    mesh, _ = triangulate_with_walls(terminals, walls)
    _, length = shortest_path_corridor(mesh)
    return answer._replace(lower_bound=max(answer.lower_bound, round_down_exact_bound(length)))


def _has_narrow_gap(terrain: Terrain) -> bool:
    """Whether two outlines meet, or nearly so. A valid tree may pass between them, but the shortest way does not."""
    shapely = require("shapely")
    exponent = shapely_exponent(terrain.obstacles, terrain.within)
    shapes = np.r_[polygons_of(terrain.obstacles, exponent), polygons_of(terrain.within, exponent)]
    outlines = shapely.multilinestrings(shapely.get_rings(shapes))
    largest = np.abs(shapely.bounds(outlines)).max()
    return not shapely.is_simple(outlines) or shapely.minimum_clearance(outlines) <= 4 * MIN_WALL_GAP * largest
