"""The land that regions share out, as shapely geometry."""

import math
from typing import Any

import numpy as np
import shapely

from cesf_nb.geometry.records import Array
from cesf_nb.maps.chains import chains
from cesf_nb.maps.limits import allowed, box_shapes, holding, sides_of
from cesf_nb.maps.scaled import ScaledForest, counted, pairs, places
from cesf_nb.maps.scales import pitch_of

_FINEST = 1e-11  # of the largest coordinate: float64 can draw no smaller shape


def lines_of(points: Array, links: Array) -> Array:
    """Rows of two point numbers as few long LineStrings."""
    stops, lines = chains(links)
    return shapely.linestrings(pairs(points[stops]), indices=lines) if len(links) else np.empty(0, object)


def trees_of(forest: ScaledForest) -> Any:
    """All trees as few long lines, and the terminals that are alone in their colour."""
    z = places(forest.nodes)
    links = np.column_stack([forest.segments["u"], forest.segments["v"]])
    return np.r_[lines_of(z, links), shapely.points(pairs(np.delete(z, links.ravel())))]


def _hugging(forest: ScaledForest, radius: float) -> Any:
    """Everything within `radius` of a tree or a box."""
    radius = max(radius, _FINEST)
    shapes = np.r_[trees_of(forest), box_shapes(forest)[0]]
    return shapely.union_all(shapely.buffer(shapely.simplify(shapes, radius / 100), radius, quad_segs=12))


def _coast(forest: ScaledForest) -> Any:
    """A smooth outline without holes, a margin away from the trees and boxes. Groups that lie far apart are islands."""
    z = places(forest.nodes)
    (corners, onward, _) = sides_of(box_shapes(forest)[0])
    u = np.r_[z[forest.segments["u"]], corners]
    v = np.r_[z[forest.segments["v"]], corners[onward]]
    z = np.r_[z, corners]
    extent = max(max(np.ptp(z.real), np.ptp(z.imag)) or 1.0, 100 * _FINEST)
    widest = min(max(0.62 / math.sqrt(forest.terminals), 0.025), 0.12)
    margin = min(max(3 * pitch_of(forest), 0.012 * extent), widest * extent)
    owners, steps = counted((np.abs(v - u) / (margin / 4)).astype(int))
    z = np.r_[z, u[owners] + (steps + 1) * (margin / 4) * ((v - u) / np.abs(v - u))[owners]]
    cells, firsts = np.unique(np.round((z - z[0]) / (margin / 2)), return_index=True)
    z = z[firsts[~np.isin(cells[:, None] + [1, -1, 1j, -1j], cells).all(axis=1)]]  # one a cell, and none deep inland
    bay, cape = 3 * margin, 0.8 * margin  # the least radii of each
    land = shapely.union_all(shapely.buffer(shapely.points(pairs(z)), margin + bay, quad_segs=8))
    land = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(land))))
    land = shapely.buffer(shapely.buffer(land, -bay - cape, quad_segs=16), cape, quad_segs=8)
    shores = shapely.get_exterior_ring(shapely.get_parts(land))
    return shapely.union_all([_rounded(shore, margin / 6) for shore in shores])


def _rounded(ring: Any, step: float) -> Any:
    """The polygon in a ring that is blurred over a few steps, which moves it by less than two."""
    xy = shapely.get_coordinates(ring)
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T))]
    stops = np.linspace(0, along[-1], int(along[-1] / step) + 8, endpoint=False)
    z = np.interp(stops, along, xy[:, 0] + 1j * xy[:, 1])
    for _ in range(16):
        z = z + 0.25 * (np.roll(z, 1) - z + (np.roll(z, -1) - z))
    return shapely.buffer(shapely.Polygon(pairs(z)), 0)


def land_of(forest: ScaledForest, radius: float | None) -> Any:
    """Polygons that cover all trees. Without a radius they reach to the forest's border, or else to a coast."""
    if radius is not None:
        land = allowed(forest, _hugging(forest, radius))
    else:
        land = allowed(forest, None if len(forest.terrain.within) else _coast(forest))
    if forest.terrain.is_open:
        return land
    terminals = forest.nodes[: forest.terminals]
    pinches = terminals[np.bincount(holding(shapely.get_parts(land), terminals)[1], minlength=len(terminals)) > 1]
    x, y = pinches["x"], pinches["y"]  # a tree may pass from part to part here, which a polygon can only by a bridge
    bridges = shapely.box(x - _FINEST, y - _FINEST, x + _FINEST, y + _FINEST)
    return shapely.union_all([land, *bridges]) if len(bridges) else land
