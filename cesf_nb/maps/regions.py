"""One polygon round each tree. All are faces of one planar drawing, so neighbours share their border exactly."""

from typing import Any

import numpy as np
import shapely

from cesf_nb.geometry.records import Array
from cesf_nb.maps.scaled import ScaledForest, pairs, places


def _annex(polygons: Array, exclaves: list[Any]) -> None:
    """Give each face that the shore has cut off from its tree to the region with which it shares the longest border."""
    while exclaves:
        left, regions = [], shapely.STRtree(polygons)
        for exclave in exclaves:
            near = regions.query(exclave, predicate="intersects")
            shared = shapely.length(shapely.intersection(polygons[near], exclave))
            if shared.max(initial=0) > 0:
                polygons[near[shared.argmax()]] |= exclave
            else:
                left.append(exclave)
        exclaves = left if len(left) < len(exclaves) else []


def regions_of(forest: ScaledForest, lines: Array, land: Any) -> Array | None:
    """The Polygon of each colour, between the lines of the borders and the shore. None if these do not part them."""
    faces, colors = shapely.get_parts(shapely.polygonize(lines)), forest.nodes["color"]
    points = shapely.points(pairs(places(forest.nodes[np.unique(colors, return_index=True)[1]])))
    if len(faces) > len(points):
        shapely.prepare(land)
        faces = faces[shapely.intersects(land, shapely.point_on_surface(faces))]
    homes, owners = shapely.STRtree(points).query(faces, predicate="intersects")
    order = np.lexsort((-shapely.area(faces[homes]), owners))  # a terminal on the shore may touch several faces
    homes = homes[order[np.diff(owners[order], prepend=-1) > 0]]
    if len(np.unique(homes)) < len(points):
        return None
    polygons = faces[homes]
    _annex(polygons, list(np.delete(faces, homes)))
    return polygons
