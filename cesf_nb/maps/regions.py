"""One polygon round each tree. All are faces of one planar drawing, so neighbours share their border exactly."""

from typing import Any

import numpy as np
import shapely

from cesf_nb.geometry.records import Array
from cesf_nb.maps.borders import borders
from cesf_nb.maps.outlines import coast, hugging, lines_of
from cesf_nb.maps.scaled import ScaledForest, pairs, places
from cesf_nb.maps.scales import in_units


def _faces(forest: ScaledForest, land: Any) -> Array:
    left, bottom, right, top = land.bounds
    lines = lines_of(*borders(forest, complex(left, bottom), complex(right - left, top - bottom)))
    return shapely.get_parts(shapely.polygonize([shapely.union(shapely.MultiLineString(list(lines)), land.boundary)]))


def _hold(polygons: Array, terminals: Array) -> bool:
    shapely.prepare(polygons)
    return bool(shapely.contains_xy(polygons[terminals["color"]], terminals["x"], terminals["y"]).all())


def _annex(polygons: Array, exclaves: list[Any]) -> None:
    """Give each face that the coast has cut off from its tree to the region with which it shares the longest border."""
    for _ in range(len(exclaves)):
        for exclave in list(exclaves):
            near = shapely.STRtree(polygons).query(exclave, predicate="intersects")
            shared = shapely.length(shapely.intersection(polygons[near], exclave))
            if shared.max(initial=0) > 0:
                heir = near[shared.argmax()]
                polygons[heir] = shapely.union(polygons[heir], exclave)
                exclaves.remove(exclave)


def regions_of(forest: ScaledForest, radius: float | None) -> list[Any]:
    """The polygon of each colour, in data units. `radius` is in data units too."""
    if not forest.terminals:
        return []
    land = coast(forest) if radius is None else hugging(forest, in_units(forest, "radius", radius))
    faces, colors = _faces(forest, land), forest.nodes["color"]
    points = shapely.points(pairs(places(forest.nodes[np.unique(colors, return_index=True)[1]])))
    homes, owners = shapely.STRtree(points).query(faces, predicate="contains")
    polygons = faces[homes[np.argsort(owners)]]
    if not (len(np.unique(homes)) == len(owners) == len(points) and _hold(polygons, forest.nodes[: forest.terminals])):
        raise ValueError(
            "float64 cannot hold a border between trees that lie this close: use a larger clearance or radius, "
            "or leave out points that nearly coincide"
        )
    if radius is None:
        exclaves = np.delete(faces, homes)
        _annex(polygons, list(exclaves[shapely.contains(land, shapely.point_on_surface(exclaves))]))
    return list(shapely.transform(shapely.orient_polygons(polygons), lambda xy: np.ldexp(xy, forest.exponent)))
