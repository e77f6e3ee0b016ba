"""One polygon round each tree. All are faces of one planar drawing, so neighbours share their border exactly."""

import numpy as np
import shapely
from shapely import Geometry, Polygon

from cesf_nb.geometry.records import Array
from cesf_nb.maps.array_helpers import first_occurrences, to_complex
from cesf_nb.maps.scaled_forest import ScaledForest
from cesf_nb.maps.shapely_geometry import to_points


def polygonize_regions(forest: ScaledForest, lines: Array, land: Geometry) -> Array | None:
    """Return the Polygon of each colour, between the `lines` of the borders and the shore.

    Returns None if the lines do not give each colour a face of its own.
    """
    faces = shapely.get_parts(shapely.polygonize(lines))
    one_per_color = forest.terminals[first_occurrences(forest.terminals["color"])]
    n_colors = len(one_per_color)
    if len(faces) > n_colors:
        shapely.prepare(land)
        faces = faces[shapely.intersects(land, shapely.point_on_surface(faces))]

    homes, colors = _faces_of_terminals(faces, one_per_color)
    if len(homes) > n_colors:  # The shore touches itself at a terminal, so the others of its colour must decide.
        homes, colors = _faces_by_votes(faces, forest.terminals)
    homes = homes[first_occurrences(colors)]
    if len(np.unique(homes)) < n_colors:
        return None

    polygons = faces[homes]
    _annex_exclaves(polygons, list(np.delete(faces, homes)))
    return polygons


def _faces_of_terminals(faces: Array, terminals: Array) -> Array:
    """Two rows: the indices of faces, and the colours of the terminals that lie in or on them."""
    homes, inside = shapely.STRtree(to_points(to_complex(terminals))).query(faces, "intersects")
    return np.stack([homes, terminals["color"][inside]])


def _faces_by_votes(faces: Array, terminals: Array) -> tuple[Array, Array]:
    """The distinct pairs of a face and a colour in it. Those with the most terminals come first, then the largest."""
    (homes, colors), votes = np.unique(_faces_of_terminals(faces, terminals), axis=1, return_counts=True)
    order = np.lexsort((shapely.area(faces[homes]), votes))[::-1]
    return homes[order], colors[order]


def _annex_exclaves(polygons: Array, exclaves: list[Polygon]) -> None:
    """Add each face that the shore has cut off from its tree to the polygon with which it shares the longest border."""
    while exclaves:
        remaining = []
        index = shapely.STRtree(polygons)
        for exclave in exclaves:
            touching = index.query(exclave, predicate="intersects")
            shared_lengths = shapely.length(shapely.intersection(polygons[touching], exclave))
            if shared_lengths.max(initial=0) > 0:
                polygons[touching[shared_lengths.argmax()]] |= exclave
            else:
                remaining.append(exclave)
        if len(remaining) == len(exclaves):
            return
        exclaves = remaining
