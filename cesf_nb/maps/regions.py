"""One polygon round each tree. All are faces of one planar drawing, so neighbours share their border exactly."""

from typing import Any

import numpy as np
import shapely

from cesf_nb.geometry.records import Array
from cesf_nb.maps.borders import borders
from cesf_nb.maps.outlines import coast, hugging, lines_of
from cesf_nb.maps.scales import in_units
from cesf_nb.maps.sketch import Sketch, pairs, places


def _faces(sketch: Sketch, land: Any) -> Array:
    left, bottom, right, top = land.bounds
    lines = lines_of(*borders(sketch, complex(left, bottom), complex(right - left, top - bottom)))
    return shapely.get_parts(shapely.polygonize([shapely.union(shapely.MultiLineString(list(lines)), land.boundary)]))


def _hold(polygons: Array, terminals: Array) -> bool:
    shapely.prepare(polygons)
    return bool(shapely.contains_xy(polygons[terminals["color"]], terminals["x"], terminals["y"]).all())


def _annex(polygons: Array, strays: list[Any]) -> None:
    """Give each face that the coast has cut off from its tree to the region with which it shares the longest border."""
    for _ in range(len(strays)):
        for stray in list(strays):
            near = shapely.STRtree(polygons).query(stray, predicate="intersects")
            shared = shapely.length(shapely.intersection(polygons[near], stray))
            if shared.max(initial=0) > 0:
                heir = near[shared.argmax()]
                polygons[heir] = shapely.union(polygons[heir], stray)
                strays.remove(stray)


def regions_of(sketch: Sketch, radius: float | None) -> list[Any]:
    """The polygon of each colour, in data units. `radius` is in data units too."""
    if not sketch.terminals:
        return []
    land = coast(sketch) if radius is None else hugging(sketch, in_units(sketch, "radius", radius))
    faces, colors = _faces(sketch, land), sketch.nodes["color"]
    points = shapely.points(pairs(places(sketch.nodes[np.unique(colors, return_index=True)[1]])))
    homes, owners = shapely.STRtree(points).query(faces, predicate="contains")
    polygons = faces[homes[np.argsort(owners)]]
    if not (len(np.unique(homes)) == len(owners) == len(points) and _hold(polygons, sketch.nodes[: sketch.terminals])):
        raise ValueError(
            "float64 cannot hold a border between trees that lie this close: use a larger clearance or radius, "
            "or leave out points that nearly coincide"
        )
    if radius is None:
        strays = np.delete(faces, homes)
        _annex(polygons, list(strays[shapely.contains(land, shapely.point_on_surface(strays))]))
    return list(shapely.transform(shapely.orient_polygons(polygons), lambda xy: np.ldexp(xy, sketch.exponent)))
