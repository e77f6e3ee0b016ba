"""Checks that share no code with the package."""

import numpy as np
import shapely
from scipy.sparse import coo_matrix, csgraph
from scipy.spatial.distance import cdist

from cesf_nb.geometry.records import NODE


def records(points, colors=0):
    """Points as a NODE array."""
    points = np.asarray(points, dtype=float).reshape(-1, 2)
    result = np.zeros(len(points), NODE)
    result["x"], result["y"], result["color"] = points[:, 0], points[:, 1], colors
    return result


def coordinates(nodes):
    return np.column_stack([nodes["x"], nodes["y"]])


def length_of(nodes, segments):
    xy = coordinates(nodes)
    return float(np.hypot(*(xy[segments["u"]] - xy[segments["v"]]).T).sum())


def spanning_length(points, colors):
    """The summed length of each colour's minimum spanning tree, from all pairs."""
    groups = (np.unique(np.asarray(points)[np.asarray(colors) == color], axis=0) for color in np.unique(colors))
    return sum(csgraph.minimum_spanning_tree(coo_matrix(cdist(group, group))).sum() for group in groups)


def assert_valid(nodes, segments, points, colors):
    """By scipy and shapely: one tree for each colour 0..k-1 over `points`, and segments meet only at shared nodes."""
    xy, u, v = coordinates(nodes), segments["u"], segments["v"]
    assert np.isfinite(xy).all()
    np.testing.assert_array_equal(xy[: len(points)], np.reshape(points, (-1, 2)))
    np.testing.assert_array_equal(nodes["color"][: len(points)], colors)
    assert (nodes["color"][u] == segments["color"]).all() and (nodes["color"][v] == segments["color"]).all()
    trees = len(np.unique(colors))
    assert len(segments) == len(nodes) - trees
    if not len(nodes):
        return
    graph = coo_matrix((np.ones(len(u)), (u, v)), shape=(len(xy), len(xy)))
    assert csgraph.connected_components(graph, directed=False)[0] == trees

    lone = np.setdiff1d(np.arange(len(xy)), np.r_[u, v])
    u, v = np.r_[u, lone], np.r_[v, lone]
    is_point = (xy[u] == xy[v]).all(axis=1)
    shapes = np.where(is_point, shapely.points(xy[u]), shapely.linestrings(np.stack([xy[u], xy[v]], axis=1)))
    i, j = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    i, j = i[i < j], j[i < j]
    share_a_node = (u[i] == u[j]) | (u[i] == v[j]) | (v[i] == u[j]) | (v[i] == v[j])
    assert share_a_node.all(), f"segments {i[~share_a_node]} meet {j[~share_a_node]}"
    lines = ~is_point[i] & ~is_point[j]
    assert not shapely.relate_pattern(shapes[i[lines]], shapes[j[lines]], "1********").any(), "segments overlap"


def enters(lines, shapes):
    """By shape and line, whether their interiors meet. Beside numpy 2.2, `relate_pattern` cannot broadcast in 2-d."""
    rows = [shapely.relate_pattern(lines, shape, "T********") for shape in shapes]
    return np.array(rows, bool).reshape(len(shapes), len(lines))
