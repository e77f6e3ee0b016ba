"""One polygon round each tree. All are faces of one planar drawing, so neighbours share their border exactly."""

from typing import Any

import numpy as np
import shapely

from cesf_nb.geometry.records import Array
from cesf_nb.maps.scaled import ScaledForest, pairs, places


def _annex(polygons: Array, exclaves: list[Any]) -> None:
    """Give each face that the shore has cut off from its tree to the region with which it shares the longest border."""
    while exclaves:
        left = []
        regions = shapely.STRtree(polygons)
        for exclave in exclaves:
            near = regions.query(exclave, predicate="intersects")
            shared = shapely.length(shapely.intersection(polygons[near], exclave))
            if shared.max(initial=0) > 0:
                polygons[near[shared.argmax()]] |= exclave
            else:
                left.append(exclave)
        exclaves = left if len(left) < len(exclaves) else []


def _holding(faces: Array, terminals: Array) -> Array:
    """Two rows, of faces and of the colours of the terminals in or on them."""
    homes, held = shapely.STRtree(shapely.points(pairs(places(terminals)))).query(faces, "intersects")
    return np.stack([homes, terminals["color"][held]])


def regions_of(forest: ScaledForest, lines: Array, land: Any) -> Array | None:
    """The Polygon of each colour, between the lines of the borders and the shore. None if these do not part them."""
    faces = shapely.get_parts(shapely.polygonize(lines))
    terminals = forest.nodes[: forest.terminals]
    firsts = terminals[np.unique(terminals["color"], return_index=True)[1]]
    if len(faces) > len(firsts):
        shapely.prepare(land)
        faces = faces[shapely.intersects(land, shapely.point_on_surface(faces))]
    homes, colors = _holding(faces, firsts)
    if len(homes) > len(firsts):  # where the shore touches itself at a terminal, the others of its colour decide
        (homes, colors), votes = np.unique(_holding(faces, terminals), axis=1, return_counts=True)
        order = np.lexsort((shapely.area(faces[homes]), votes))
        homes = homes[order][::-1]
        colors = colors[order][::-1]
    homes = homes[np.unique(colors, return_index=True)[1]]
    if len(np.unique(homes)) < len(firsts):
        return None
    polygons = faces[homes]
    _annex(polygons, list(np.delete(faces, homes)))
    return polygons
